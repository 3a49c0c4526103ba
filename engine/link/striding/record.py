"""A link that keeps one saved state for each event."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from engine.base.arrays import Array
from engine.link import limits
from engine.link.cavity import Cavity
from engine.link.frame_loop import BEAM, FRAME, NO_FRAMES, RUNNING, STRIDE, Beams, Frames, State, Strides
from engine.link.limits import Watch
from engine.link.record import Indices, Record, spread
from engine.link.striding.strides import count_before, replay, take_strides, walk

_LEAST_BATCH, _USUAL_BATCH, _MOST_BATCH = 128, 2048, 32_768  # strides in one call
_REPORT_FROM = 16_384  # strides

# Where events are so close that striding costs more than the frames would, they are walked: the frame loop
# runs them all, and notes the same strides. All four numbers are in frames, or in the cost of so many.
_MOST_CREDIT = 200_000.0  # of what striding has saved, this much may be spent on a stretch where it loses
_MOST_DEBT = 2_000.0  # once it has lost this much more, walk
_WALK = 250_000  # and try striding again after this many
_WALK_BATCH = 32_768  # in one call; a longer stride ends the walk


class StrideRecord(Record):
    def __init__(self, cavity: Cavity) -> None:
        super().__init__(cavity)
        self._room, self._count = np.empty(0, STRIDE), 0
        self._credit, self._walk_until = _MOST_DEBT, 0
        self._beams: list[tuple[int, float]] = []

    @property
    def strides(self) -> Strides:
        return self._room[: self._count]

    @cached_property
    def beams(self) -> Beams:
        """Once every burst has been run."""
        return np.array(self._beams, BEAM)

    def run(self, state: State, watch: Watch) -> tuple[int, State]:
        status = RUNNING
        while status == RUNNING:
            before = self._count
            status, state = self._walk(state) if state.frame < self._walk_until else self._stride(state)
            watch.advanced(state.time, state.frame, self._count)
            if self._count // _REPORT_FROM > before // _REPORT_FROM:
                self._report(state, watch.monitor)
        if state.frame > self.frames:
            self._beams.append((self.frames, state.bandwidth_range))
        self.frames = state.frame
        return status, state

    def _stride(self, state: State) -> tuple[int, State]:
        c, path = self.cavity.constants, self.cavity.path
        room = self._spare_room()
        status, state, filled, credit = take_strides(
            state, c, path, room, limits.MAX_FRAMES, self._credit, NO_FRAMES
        )
        self._count += filled
        self._credit = min(credit, _MOST_CREDIT)
        if credit < 0:
            self._credit, self._walk_until = _MOST_DEBT, state.frame + _WALK
        return status, state

    def _walk(self, state: State) -> tuple[int, State]:
        c, path = self.cavity.constants, self.cavity.path
        status, state, filled = walk(state, c, path, self._spare_room(), _WALK_BATCH, NO_FRAMES)
        self._count += filled
        if filled == 0 and status == RUNNING:
            self._walk_until = 0
        return status, state

    def _spare_room(self) -> Strides:
        """The rows for one call. They are few at first, so that a forecast's probe can end early."""
        if len(self._room) - self._count < _LEAST_BATCH // 2:
            growth = max(_LEAST_BATCH, min(self._count, _USUAL_BATCH), self._count // 16)
            self._room.resize(self._count + growth, refcheck=False)
        return self._room[self._count : self._count + _MOST_BATCH]

    def at(self, indices: Indices) -> Frames:
        out = np.empty(len(indices), FRAME)
        replay(self.strides, self.beams, self.cavity.constants, self.cavity.path, indices, out)
        return out

    def chunks(self, start: int, stop: int, size: int, beam: bool) -> Iterator[Frames]:
        for first in range(start, stop, size):
            end = min(first + size, stop)
            yield self.at(np.arange(first, end, dtype=np.int64)) if beam else self._conditions(first, end)

    def _conditions(self, start: int, stop: int) -> Frames:
        from engine.link.striding.conditions import fill_conditions

        out = np.zeros(stop - start, FRAME)
        fill_conditions(self.strides, self.beams, self.cavity.constants, self.cavity.path, start, out)
        return out

    def indices_at(self, times: Array) -> Indices:
        c, path = self.cavity.constants, self.cavity.path
        return count_before(self.strides, self.beams, self.frames, c, path, times, NO_FRAMES)

    def compensated(self, start: int, stop: int, most: int) -> Indices:
        acted = self._acted[slice(*np.searchsorted(self._acted, [start, stop]))]
        return acted[spread(0, len(acted), most)]

    @cached_property
    def _acted(self) -> Indices:
        """The frames in which the converter acts. Each begins a stride."""
        starts, counts = self.strides["frame"], self.strides["compensations"]
        last = self.at(starts[-1:].copy())["compensations"]
        return starts[np.flatnonzero(np.diff(counts, append=last))]
