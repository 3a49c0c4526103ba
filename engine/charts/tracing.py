"""From sampled frames to what is drawn: a line through true frames or, where it is too dense, a band."""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from engine.base.arrays import Array, Mask
from engine.charts.sampling import DENSE_PERIOD, Sampling
from engine.link.record import Indices

_NEIGHBOURHOOD = 3 * DENSE_PERIOD + 1  # bins, in which three teeth make a curve dense
_TOOTH = DENSE_PERIOD + 1
_SMOOTHING = np.bartlett(2 * DENSE_PERIOD + 3)
_MOST_DOTS = 4000


class Trace(NamedTuple):
    """Where the `band` of extremes is a number, `y` is their mean. Every other point is a true frame."""

    x: Array
    y: Array
    band: tuple[Array, Array] | None = None
    scattered: bool = False  # x itself is too dense to follow, so no line joins the points


class Tracer:
    """Traces the columns of one `Sampling`. A trace breaks between bursts, unless they too are dense."""

    def __init__(self, sampling: Sampling) -> None:
        self._sampling = sampling
        counts = np.diff(sampling.starts, append=len(sampling.columns["frame"]))
        self._bins = len(counts)
        self._filled = np.flatnonzero(counts)
        self._starts, self._counts = sampling.starts[self._filled], counts[self._filled]
        self._bin_of = np.repeat(self._filled, self._counts)
        self._breaks = np.empty(0, np.int64)  # rows before which the line is lifted
        if len(sampling.burst_starts) > 1:
            bursts = np.searchsorted(sampling.burst_starts, sampling.columns["frame"] - 1, side="right")
            rows = np.flatnonzero(np.diff(bursts)) + 1
            here, before = self._bin_of[rows], self._bin_of[rows - 1]
            restarts = np.bincount(here, np.diff(bursts)[rows - 1], self._bins)
            nearby = _sliding(np.sum, restarts, _NEIGHBOURHOOD)
            self._breaks = rows[(nearby[here] <= 3) | (here - before > DENSE_PERIOD)]

    def trace(self, x_key: str, y_key: str) -> Trace:
        columns = self._sampling.columns
        x, y = np.asarray(columns[x_key], np.float64), np.asarray(columns[y_key], np.float64)
        if len(x) <= self._bins // 2:
            return self._broken(np.arange(len(x)), x, y)
        ordered = x_key in ("frame", "time_s")
        keep = np.zeros(len(x), bool)
        keep[[0, -1]] = keep[self._breaks] = keep[self._breaks - 1] = True
        if ordered and ((y[1:] >= y[:-1]).all() or (y[1:] <= y[:-1]).all()):  # it has no extremes to seek
            keep[self._starts] = True
            return self._broken(np.flatnonzero(keep), x[keep], y[keep])
        low, high = self._extremes(y, keep)
        if not ordered and self._dense(x, *self._extremes(x, keep)).mean() > 0.5:
            keep[np.random.default_rng(0).integers(len(x), size=_MOST_DOTS)] = True
            return Trace(x[keep], y[keep], scattered=True)
        dense = self._dense(y, low, high)
        if not dense.any():
            rows = np.flatnonzero(keep)
            return self._broken(rows, x[rows], y[rows])

        # A dense bin has one point, at its first row. The view's two ends are added, so that it is filled.
        keep &= ~dense[self._bin_of]
        keep[[0, -1]] = keep[self._starts[dense[self._filled]]] = True
        rows = np.flatnonzero(keep)
        bins = self._bin_of[rows]
        low, high = np.fmin(low, -_closed(-low)), np.fmax(high, _closed(high))
        mean = self._means(y, dense)
        mean = np.where(np.isnan(mean), (low + high) / 2, mean.clip(low, high))
        band = [np.where(dense, edge, np.nan)[bins] for edge in (low, high)]
        return self._broken(rows, x[rows], np.where(dense[bins], mean[bins], y[rows]), *band)

    def _extremes(self, values: Array, keep: Mask) -> tuple[Array, Array]:
        """The least and the greatest of each bin, NaN if it is empty. Their rows are marked in `keep`."""
        found = np.full((2, self._bins), np.nan)
        for row, reduce in zip(found, (np.minimum, np.maximum), strict=True):
            row[self._filled] = best = reduce.reduceat(values, self._starts)
            hits = np.flatnonzero(values == np.repeat(best, self._counts))
            keep[hits.take(np.searchsorted(hits, self._starts), mode="clip")] = True
        return found[0], found[1]

    def _dense(self, values: Array, low: Array, high: Array) -> Mask:
        """The bins about which `values` go up and down, visibly, more often than pixels can show."""
        least, most = np.fmin.reduce(low), np.fmax.reduce(high)
        visible = max(1e-3 * (most - least), 1e-9 * max(most, -least))
        steps = np.abs(values[1:] - values[:-1])
        if steps.sum() <= 6 * (most - least) or most - least <= visible:  # most curves end here
            return np.zeros(self._bins, bool)
        travel = _sliding(np.sum, np.bincount(self._bin_of[1:], steps, self._bins), _NEIGHBOURHOOD)
        reach = _sliding(np.fmax.reduce, high, _NEIGHBOURHOOD) - _sliding(np.fmin.reduce, low, _NEIGHBOURHOOD)
        dense = (travel > 5.5 * reach) & (reach > visible) & (_closed(high) + _closed(-low) > 0.2 * reach)
        # A spike or a cliff dwarfs the teeth about it, so a band goes on through bins of its own height.
        height = _sliding(np.fmax.reduce, np.where(dense, high - low, np.nan), _NEIGHBOURHOOD + 2)
        dense |= np.abs(high - low - height) < 0.2 * height
        # Neither a band nor a gap in one is worth drawing for a few bins, unless the spike is there.
        return ~_closed(~_closed(dense)) & ~(high - low > 2 * height)

    def _means(self, values: Array, dense: Mask) -> Array:
        """The mean of each `dense` bin and its dense neighbours, since one bin may hold part of a tooth."""
        sampling = self._sampling
        sums, counts = (
            np.convolve(np.bincount(sampling.probe_bins, weights, self._bins) * dense, _SMOOTHING, "same")
            for weights in (values[sampling.probes], None)
        )
        return np.divide(sums, counts, out=np.full(self._bins, np.nan), where=counts > 0)

    def _broken(self, rows: Indices, x: Array, y: Array, *band: Array) -> Trace:
        if self._breaks.size:
            places = np.unique(np.searchsorted(rows, self._breaks))
            x = np.insert(x, places, x[places - 1])
            y, *edges = (np.insert(values, places, np.nan) for values in (y, *band))
            band = tuple(edges)
        return Trace(x, y, (band[0], band[1]) if band else None)


def _sliding(reduce: Any, values: NDArray[Any], size: int) -> Any:
    """`reduce` over the `size` values about each, or near an end over the first or the last `size`."""
    whole = reduce(sliding_window_view(values, len(values) - size + 1), axis=0)
    return whole.take(np.arange(len(values)) - size // 2, mode="clip")


def _closed(values: NDArray[Any]) -> Any:
    """`values` with every dip that is narrower than a tooth filled in."""
    return _sliding(np.fmin.reduce, _sliding(np.fmax.reduce, values, _TOOTH), _TOOTH)
