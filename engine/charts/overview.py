"""Any stretch of a run's frames at screen resolution, in memory that does not grow with the link."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.charts.thinning import extremes, extremes_by_position
from engine.monitor import Monitor
from engine.results import Result

BINS = 500  # across a plot
_KEPT_RUNS = 32_768
_CHUNK_FRAMES = 65_536


class Samples(NamedTuple):
    frame: Array
    time_s: Array
    value: Array


class Overview:
    """Keeps the extremes of `columns` over the whole run, and replays the frames of a closer view."""

    def __init__(self, result: Result, columns: Sequence[str], monitor: Monitor | None = None) -> None:
        self.result = result
        self.columns = tuple(columns)
        count = result.link.frame_count
        self._run_length = math.ceil(count / _KEPT_RUNS)
        self._kept = self._scan(0, count, self._run_length, monitor or Monitor()) if count else {}

    def window(
        self, x_key: str, limits: tuple[float, float] | None, log: bool, monitor: Monitor
    ) -> dict[str, tuple[Array, Array]]:
        """(x, y) of each column between `limits` of `x_key` ("frame" or "time_s"), and one point beyond."""
        if not self._kept:
            return {}
        low, high = limits or (-math.inf, math.inf)
        guide = self._kept[self.columns[0]]
        first, last = guide.frame[_around(getattr(guide, x_key), low, high)][[0, -1]]
        # A log axis stretches the first frames of its range.
        finest = min(last - first, first * math.log(last / first) if log else math.inf) / BINS
        samples = self._kept
        if self._run_length > 2 and finest < self._run_length:
            stop = int(min(last, first + BINS * self._run_length * (20 if log else 1) + 2 * self._run_length))
            closer = self._scan(int(first) - 1, stop, int(finest / 2), monitor)
            samples = {key: _spliced(closer[key], self._kept[key]) for key in closer}
        curves = {}
        for key, each in samples.items():
            part = _around(getattr(each, x_key), low, high)
            x, y = getattr(each, x_key)[part], each.value[part]
            chosen = extremes_by_position(np.log(x) if log else x, y, BINS)
            curves[key] = x[chosen], y[chosen]
        return curves

    def values_at(self, x_key: str, x: float) -> dict[str, float] | None:
        """Every column of the frame at `x`, or None beyond the link's ends."""
        link = self.result.link
        if x_key == "frame":
            index = round(x) - 1
        else:
            index = link.index_at(x) if 0 <= x <= (link.duration or 0) else -1
        if not 0 <= index < link.frame_count:
            return None
        return {key: column[0].item() for key, column in self.result.columns(index, index + 1).items()}

    def _scan(self, start: int, stop: int, run_length: int, monitor: Monitor) -> dict[str, Samples]:
        pieces: dict[str, list[Array]] = {key: [] for key in self.columns}
        for number, chunk in enumerate(self.result.chunks(_CHUNK_FRAMES, start, stop)):
            monitor.check()
            if number % 32 == 31:
                monitor.report("Preparing the plots", number * _CHUNK_FRAMES / (stop - start))
            for key, found in pieces.items():
                chosen = extremes(chunk[key], run_length)
                found.append(np.array([chunk["frame"][chosen], chunk["time_s"][chosen], chunk[key][chosen]]))
        return {key: Samples(*np.concatenate(found, axis=1)) for key, found in pieces.items()}


def _around(x: Array, low: float, high: float) -> slice:
    start = max(int(np.searchsorted(x, low, side="right")) - 1, 0)
    return slice(start, max(int(np.searchsorted(x, high)), start) + 1)


def _spliced(head: Samples, whole: Samples) -> Samples:
    """`head`, then what `whole` has after it."""
    after = int(np.searchsorted(whole.frame, head.frame[-1], side="right"))
    return Samples(*(np.concatenate([new, old[after:]]) for new, old in zip(head, whole, strict=True)))
