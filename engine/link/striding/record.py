"""A link that keeps one saved state for each event."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from engine.base.arrays import Array
from engine.link import limits
from engine.link.cavity import Cavity
from engine.link.frame_loop import FRAME, NO_FRAMES, RUNNING, Frames, State
from engine.link.record import Indices, Record, spread
from engine.link.striding.strides import STRIDE, Strides, count_before, replay, take_strides
from engine.monitor import Monitor

_GROWTH = 1024  # strides, at the least
_FORECAST_FROM = 100_000  # events


class StrideRecord(Record):
    def __init__(self, cavity: Cavity) -> None:
        super().__init__(cavity)
        self._room, self._count, self._forecast_from = np.empty(0, STRIDE), 0, _FORECAST_FROM

    @property
    def strides(self) -> Strides:
        return self._room[: self._count]

    spans = strides

    def run(self, state: State, monitor: Monitor) -> tuple[int, State]:
        c, path, status = self.cavity.constants, self.cavity.path, RUNNING
        while status == RUNNING:
            monitor.check()
            if self._count == len(self._room):
                self._room.resize(self._count + max(self._count // 16, _GROWTH), refcheck=False)
                if self._count > 16 * _GROWTH:
                    self._report(state, monitor)
            room = self._room[self._count : self._count + 32 * _GROWTH]
            status, state, filled = take_strides(state, c, path, room, limits.MAX_FRAMES, NO_FRAMES)
            self._count += filled
            limits.check(state.frame, self._count)
            if self._count >= self._forecast_from:
                limits.check_forecast(self.cavity, state, self._count, 0)
                self._forecast_from *= 4
        self.frames = state.frame
        return status, state

    def at(self, indices: Indices) -> Frames:
        out = np.empty(len(indices), FRAME)
        replay(self.strides, self.cavity.constants, self.cavity.path, indices, out)
        return out

    def chunks(self, start: int, stop: int, size: int) -> Iterator[Frames]:
        for first in range(start, stop, size):
            yield self.at(np.arange(first, min(first + size, stop), dtype=np.int64))

    def indices_at(self, times: Array) -> Indices:
        out = np.empty(len(times), np.int64)
        count_before(
            self.strides, self.frames, self.cavity.constants, self.cavity.path, times, NO_FRAMES, out
        )
        return out

    def compensated(self, start: int, stop: int, most: int) -> Indices:
        first, end = np.searchsorted(self._starts, [start, stop])
        acted = self._acted[slice(*np.searchsorted(self._acted, [first, end]))]
        return self._starts[acted[spread(0, len(acted), most)]]

    @cached_property
    def _starts(self) -> Indices:
        return self.strides["frame"].copy()

    @cached_property
    def _acted(self) -> Indices:
        """The strides that begin with a compensation."""
        counts = self.strides["compensations"]
        last = self.at(self._starts[-1:])["compensations"]
        return np.flatnonzero(np.diff(counts, append=last))
