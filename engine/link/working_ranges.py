"""The intervals of range in which a beam works. The loss may have any shape, so there may be several."""

import math

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.constants import Constants, bound_rate
from engine.link.losses import Band, LossRows, band_at, losses_in

_NEAREST = 1e-100  # m; it stands in for a range of 0
_BISECTIONS = 64  # of the range's logarithm, which reach rounding


def working_ranges(c: Constants, rows: LossRows, bandwidths: tuple[float, float] = (0.0, 0.0)) -> Array:
    """(n, 2): where (m) the margin is above 0 or, with `bandwidths`, the bound rate above the minimum.

    The bandwidth (Hz) at a range is the first of those, and the second over the range.
    """
    edges = np.empty(2 * rows.shape[1])
    return edges[: _fill_edges(c, rows, bandwidths, edges)].reshape(-1, 2)


@compiled(borrows=True)
def _fill_edges(c: Constants, rows: LossRows, bandwidths: tuple[float, float], edges: Array) -> int:
    """The loss moves one way in each band, so a band holds one edge at most, and a knot another."""
    count, last = 0, rows.shape[1] - 1
    for i in range(last):
        near, far = max(rows[0, i], _NEAREST), rows[0, i + 1]
        if near == far and last > 1:
            continue
        band = band_at(rows, near)
        starts = _works(c, band, near, bandwidths)
        if int(starts) != count % 2:
            edges[count], count = near, count + 1
        if _works(c, band, far, bandwidths) != starts:
            for _ in range(_BISECTIONS):
                middle = math.sqrt(near * far)
                near, far = (middle, far) if _works(c, band, middle, bandwidths) == starts else (near, middle)
            edges[count], count = far if starts else near, count + 1
    edges[count] = rows[0, last]
    return count + count % 2


@compiled
def _works(c: Constants, band: Band, distance: float, bandwidths: tuple[float, float]) -> bool:
    losses, bandwidth = losses_in(c.losses, band, distance), bandwidths[0] + bandwidths[1] / distance
    if bandwidth == 0.0:
        return c.pump / c.centre_saturation + losses.log_retention > 0.0
    return bound_rate(c, losses, bandwidth, 0.0) > c.min_rate
