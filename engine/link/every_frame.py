"""Algorithm 1 as printed: every frame is run, and a few states are saved to replay from."""

import bisect
from collections.abc import Iterator
from functools import lru_cache
from operator import attrgetter

import numpy as np

from engine.base.arrays import Array
from engine.link.cavity import Cavity
from engine.link.frame_loop import FRAME, NO_FRAMES, RUNNING, Frames, State, advance
from engine.link.limits import Watch
from engine.link.record import Indices, Record, spread
from engine.monitor import Monitor

_BATCH = 16_384  # frames run in one call
_MAX_SAVED_STATES = 2048  # past this every other one goes, so memory does not grow with K0
_MOST_BATCHES_SEARCHED = 64
_MOST_REMEMBERED = 32_768  # frames, which take 3 MB
_frame = attrgetter("frame")


class FrameRecord(Record):
    def __init__(self, cavity: Cavity) -> None:
        super().__init__(cavity)
        self._starts: list[State] = []  # of the bursts
        self._saved: list[State] = []
        self._batches, self._batches_per_save = 0, 1

    def run(self, state: State, watch: Watch) -> tuple[int, State]:
        start, status = state, RUNNING
        while status == RUNNING:
            status, state = self._advance(state, _BATCH)
            watch.advanced(state.time, state.frame)
            if status == RUNNING:
                self._save(state, watch.monitor)
        if state.frame > start.frame:
            self._starts.append(start)
        self.frames = state.frame
        return status, state

    def _save(self, state: State, monitor: Monitor) -> None:
        self._batches += 1
        if self._batches % self._batches_per_save == 0:
            self._saved.append(state)
        if len(self._saved) > _MAX_SAVED_STATES:
            self._saved, self._batches_per_save = self._saved[1::2], 2 * self._batches_per_save
        if self._batches % 32 == 0:
            self._report(state, monitor)

    def chunks(self, start: int, stop: int, size: int, beam: bool) -> Iterator[Frames]:
        if self.frames <= _MOST_REMEMBERED:
            whole = _whole_of(self, beam) if start < stop else NO_FRAMES
            yield from (whole[first : min(first + size, stop)] for first in range(start, stop, size))
            return
        state = None
        for first in range(start, stop, size):
            frames, state = self._replay(self._state_at(first, state), min(size, stop - first), beam)
            yield frames

    def at(self, indices: Indices) -> Frames:
        out, done, state = np.empty(len(indices), FRAME), 0, None
        while done < len(indices):
            first = int(indices[done])
            end = int(np.searchsorted(indices, first + _BATCH))
            frames, state = self._replay(self._state_at(first, state), int(indices[end - 1]) + 1 - first)
            out[done:end], done = frames[indices[done:end] - first], end
        return out

    def indices_at(self, times: Array) -> Indices:
        out, done, state = np.full(len(times), self.frames), 0, self._starts[0]
        while done < len(times) and state.frame < self.frames:
            for states in (self._starts, self._saved):
                before = bisect.bisect_left(states, times[done], key=attrgetter("time"))
                state = max([state, *states[max(before - 1, 0) : before]], key=_frame)
            first = state.frame
            frames, state = self._replay(state, min(_BATCH, self.frames - first))
            end = max(done, int(np.searchsorted(times, state.time, side="right")))
            out[done:end], done = first + np.searchsorted(frames["time_s"], times[done:end]), end
        return out

    def compensated(self, start: int, stop: int, most: int) -> Indices:
        found, state = [np.empty(0, np.int64)], None
        for batch in spread(0, -((start - stop) // _BATCH), _MOST_BATCHES_SEARCHED).tolist():
            first = start + batch * _BATCH
            before = self._state_at(first, state)
            frames, state = self._replay(before, min(_BATCH, stop - first))
            found.append(
                first + np.flatnonzero(np.diff(frames["compensations"], prepend=before.compensations))
            )
        indices = np.concatenate(found)
        return indices[spread(0, len(indices), most)]

    def _state_at(self, index: int, known: State | None) -> State:
        """The state before frame `index`, from the nearest that is saved or `known`."""
        nearest = [
            states[after - 1]
            for states in (self._starts, self._saved, [known] if known else [])
            if (after := bisect.bisect_right(states, index, key=_frame))
        ]
        state = max(nearest, key=_frame)  # of equals the first, so a burst's start wins over its forerunner
        return self._advance(state, index - state.frame)[1] if index > state.frame else state

    def _replay(self, state: State, count: int, rates: bool = True) -> tuple[Frames, State]:
        out, first, stop = np.empty(count, FRAME), state.frame, state.frame + count
        while state.frame < stop:
            following = bisect.bisect_right(self._starts, state.frame, key=_frame)
            if self._starts[following - 1].frame == state.frame:
                state = self._starts[following - 1]
            end = min(stop, self._starts[following].frame) if following < len(self._starts) else stop
            state = self._advance(state, end - state.frame, out[state.frame - first :], rates)[1]
        return out, state

    def _advance(
        self, state: State, count: int, out: Frames = NO_FRAMES, rates: bool = True
    ) -> tuple[int, State]:
        return advance(state, count, self.cavity.constants, self.cavity.path, out, rates)


@lru_cache(2)
def _whole_of(record: FrameRecord, rates: bool) -> Frames:
    """The last short link's frames: its optimiser and delivery ask for them all, and so does each plot."""
    return record._replay(record._starts[0], record.frames, rates)[0]
