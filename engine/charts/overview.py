"""Any stretch of a run's frames at screen resolution, in time and memory that do not grow with the link."""

import math
from collections.abc import Sequence

import numpy as np

from engine.charts.sampling import AnyColumns, Sampling, sample
from engine.charts.tracing import Trace, Tracer
from engine.monitor import Monitor
from engine.results import Result

Limits = tuple[float, float]

PIXELS = 500  # across a plot, unless its width in pixels is known
_FEWEST_BINS = 100
_NARROWINGS = 6


class Overview:
    """Traces the `columns` of a run, and remembers the last view, which an edit leaves as it is for pins."""

    def __init__(self, result: Result, columns: Sequence[str]) -> None:
        self.result = result
        self.columns = tuple(columns)
        self._last: tuple[object, dict[str, Trace]] = None, {}

    def window(
        self, x_key: str, limits: Limits | None, log: bool, monitor: Monitor, bins: int = PIXELS
    ) -> dict[str, Trace]:
        """Each column between `limits` of `x_key` ("frame" or "time_s"), and one frame beyond."""
        if not self.result.link.frame_count:
            return {}
        frames = self._frames_between(x_key, limits)
        view, (last_view, traces) = (frames, x_key, log, bins), self._last
        if view != last_view:
            tracer = Tracer(sample(self.result, frames, x_key, log, bins, self.columns, monitor))
            traces = {key: tracer.trace(x_key, key) for key in self.columns}
            self._last = view, traces
        return traces

    def against(
        self, x_key: str, y_key: str, limits: Limits | None, log: bool, monitor: Monitor, bins: int = PIXELS
    ) -> Trace:
        """Any column against any other, in detail for the frames at which `x_key` is within `limits`."""
        ordered = x_key in ("frame", "time_s")
        frames = self._frames_between(x_key, limits if ordered else None)
        for _ in range(_NARROWINGS):
            sampling = sample(self.result, frames, x_key, log, bins, (x_key, y_key), monitor)
            closer = frames if ordered or limits is None else _meeting(sampling, x_key, limits) or frames
            if len(closer) > 0.8 * len(frames):
                break
            frames = closer
        return Tracer(sampling).trace(x_key, y_key)

    def values_at(self, x_key: str, x: float, limits: Limits | None = None) -> dict[str, float] | None:
        """Every column of the frame nearest to `x` within `limits`, or None where the link has no frame."""
        link = self.result.link
        if x_key == "frame":
            up = 0.5 <= x < link.frame_count + 0.5
        else:
            up = link.frame_count > 0 and 0 <= x <= link.end_time and not self.is_down(x)
        if not up:
            return None
        frames = self._frames_between(x_key, (x, x))
        rows: AnyColumns = self.result.columns(frames.start, frames.stop)
        low, high = limits or (-math.inf, math.inf)
        inside = np.flatnonzero((rows[x_key] >= low) & (rows[x_key] <= high))
        if not inside.size:
            return None
        nearest = inside[np.abs(rows[x_key][inside] - x).argmin()]
        return {key: column[nearest].item() for key, column in rows.items()}

    def is_down(self, time: float) -> bool:
        outages = self.result.link.outages
        last = int(np.searchsorted(outages[:, 0], time)) - 1
        return last >= 0 and bool(time < outages[last, 1])

    def _frames_between(self, x_key: str, limits: Limits | None) -> range:
        """The indices from the last frame at or before the lower limit to the first at or after the upper."""
        link = self.result.link
        last = link.frame_count - 1
        if limits is None:
            return range(last + 1)
        low, high = limits
        if x_key == "frame":
            first, final = math.floor(low) - 1, math.ceil(high) - 1
        else:
            first = link.index_at(low) - 1 if low > 0 else 0
            final = link.index_at(high) if high < link.end_time else last
        return range(min(max(first, 0), last), min(max(final, 0), last) + 1)


def bins_for(share: float, bins: int) -> int:
    """Fewer for a run that fills a `share` of the view. In steps, so that a pin's traces stay valid."""
    return max(bins >> int(-math.log2(min(max(share, 1e-3), 1.0))), _FEWEST_BINS)


def _meeting(sampling: Sampling, x_key: str, limits: Limits) -> range:
    """The frames from the first step between samples that touches `limits` to the last."""
    x, frames = sampling.columns[x_key], sampling.columns["frame"]
    steps = np.flatnonzero(
        (np.maximum(x[:-1], x[1:]) >= limits[0]) & (np.minimum(x[:-1], x[1:]) <= limits[1])
    )
    return range(frames[steps[0]] - 1, frames[steps[-1] + 1]) if steps.size else range(0)
