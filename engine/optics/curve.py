"""The resonator's loss against range, as rows between which it is linear.

Ranges are cut into fixed cells, and a cell is split until a polynomial through 11 solutions holds on each
part. What becomes of a part depends on that part alone, so no value depends on the span that is asked.
"""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from engine.base.arrays import Array, Mask
from engine.errors import LimitError
from engine.messages import worded
from engine.monitor import Monitor
from engine.optics.geometry import Optics
from engine.optics.mode import MAX_BANDWIDTH, Shares, one_thread, ray_bounds, solved_shares

_QUICK_BANDWIDTH = 130.0  # of a problem that takes about a millisecond
_SPLIT = 0.47  # off the middle, since evenly spaced points can take a fast ripple for a slow one
_NARROWEST = 1e-7  # a crossing of modes is found to this share of its range
_MAX_WORK = 4e7  # the sum of the squared sizes of the problems: about ten seconds
_CLOSE_BOUNDS = 1e-4  # rays that bound the loss this closely answer for a problem that is too large


class Need(NamedTuple):
    """Where a curve must be right: where its margin, in nepers, is between `lowest` and `highest`."""

    allowance: float = 0.0  # the margin of a cavity with no diffraction and no air
    air: float = 0.0  # what the air takes of it in each metre of range
    lowest: float = -math.inf
    highest: float = math.inf
    bandwidth: float | None = None  # past it rays stand in; if None, what cannot be solved is refused
    resolution: float = _NARROWEST  # no finer share of a range, or of a loss, is needed


class LossCurve(NamedTuple):
    """A repeated range is a jump. Shares are natural logarithms."""

    ranges: Array
    out: Array
    round_trip: Array
    by_rays: Mask  # estimated, where the `Need` asked for more


def shares_at(optics: Optics, distance: float) -> Shares:
    """The lowest-loss mode's shares at `distance` (m). Raises `LimitError`."""
    with one_thread():
        return _shares(optics, distance, None) or _refuse(optics, distance)


def loss_curve(optics: Optics, near: float, far: float, need: Need, monitor: Monitor) -> LossCurve:
    """Rows that cover the ranges from `near` to `far` (m). Raises `LimitError`."""
    octaves = [2.0**power for power in range(math.floor(math.log2(near)), math.floor(math.log2(far)) + 2)]
    edges = [edge for edge in optics.stability_edges() if octaves[0] < edge < octaves[-1]]
    builder = _Builder(optics, near, far, need, monitor)
    with one_thread():
        for start, end in pairwise(sorted({*octaves, *edges})):
            builder.cover(start, end)
    rows = np.concatenate(builder.rows)
    close = np.flatnonzero(np.diff(rows[:, 0]) <= 2 * _NARROWEST * rows[1:, 0])
    rows[close + 1, 0] = rows[close, 0]
    rows = np.delete(rows, close[(rows[close] == rows[close + 1]).all(axis=1)], axis=0)
    ranges, out, round_trip, by_rays = np.ascontiguousarray(rows.T)
    return LossCurve(ranges, np.clip(out, round_trip, 0.0), round_trip, by_rays > 0)


def _shares(optics: Optics, distance: float, bandwidth: float | None) -> Shares | None:
    for limit in (_QUICK_BANDWIDTH, bandwidth or MAX_BANDWIDTH):
        if shares := solved_shares(optics, distance, limit):
            return shares
    least, most = ray_bounds(optics, distance)
    return Shares((least + most) / 4, (least + most) / 2) if most - least < _CLOSE_BOUNDS else None


def _refuse(optics: Optics, distance: float) -> Shares:
    raise LimitError(
        f"At {distance:.4g} m the resonator's Fresnel number is {optics.fresnel_number(distance):,.0f}, "
        f"and its mode fills an aperture. Such a cavity is solved up to {MAX_BANDWIDTH / 2 / math.pi:.0f}. "
        "Go further away, narrow an aperture, or choose a defocus that makes the cavity stable there.",
        "loss_model",
    )


def _points(start: float, end: float) -> list[float]:
    """The ranges that three splits give, and one more near each end. The two parts use them all again."""
    points = [start, end]
    for _ in range(3):
        points = [each for a, b in pairwise(points) for each in (a, _split(a, b))] + [end]
    return [start, _split(*points[:2]), *points[1:-1], _split(*points[-2:]), end]


def _split(start: float, end: float) -> float:
    return start + _SPLIT * (end - start)


_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_points(-1.0, 1.0), 10))
_TO_CURVATURE = chebyshev.chebvander(np.linspace(-1, 1, 17), 8) @ chebyshev.chebder(_TO_SERIES, 2)


@lru_cache(maxsize=256)
def _evenly(steps: int) -> tuple[Array, Array]:
    """Even shares of a part, and what gives the polynomial's values there from those at its points."""
    shares = np.linspace(0, 1, steps + 1)
    return shares, chebyshev.chebvander(2 * shares - 1, 10) @ _TO_SERIES


class _Builder:
    def __init__(self, optics: Optics, near: float, far: float, need: Need, monitor: Monitor) -> None:
        self._optics, self._near, self._far, self._need, self._monitor = optics, near, far, need, monitor
        self._solved: dict[float, Shares | None] = {}
        self._work = 0
        self.rows: list[Array] = []

    def cover(self, start: float, end: float) -> None:
        """Add the rows of one part, or of the parts that it splits into."""
        if end <= self._near or start > self._far:
            return
        points = _points(start, end)
        if not all(solved_shares(self._optics, each, _QUICK_BANDWIDTH) for each in points[::5]):
            least, most = np.array([ray_bounds(self._optics, each) for each in points]).T
            if self._is_idle(points, least, most):
                return self._add_rays(points, least, most, needed=False)
            if not all(self._shares(each) for each in points[::5]):
                return self._cover_unsolved(points)
        for some in ([start, *points[3:8:2], end], points):
            if not all(found := [self._shares(each) for each in some]):
                return self._cover_unsolved(points)
            values = np.array(found)[:, :2]
            kept = values[:, 1]
            doubt = np.abs(np.diff(kept)).max() if some is not points else np.abs(_TO_SERIES[4:] @ kept).sum()
            if self._is_idle(some, kept - 2 * doubt, kept + 2 * doubt):
                return self._add(some, values)
        least_loss = -kept.max()  # 5e-4 nepers are 0.002 dB
        tolerance = min(2e-5 + 2e-3 * least_loss, max(5e-4, self._need.resolution * least_loss))
        caution = 1.0 if self._need.resolution > _NARROWEST else 4.0  # the last terms may be small by chance
        if caution * np.abs(_TO_SERIES[8:] @ values).sum(axis=0).max() < tolerance:
            curvature = np.abs(_TO_CURVATURE @ values).max()
            shares, weights = _evenly(math.ceil(math.sqrt(curvature / tolerance)) or 1)
            inner = np.minimum(weights[1:-1] @ values, 0.0)
            return self._add(
                [*(start + (end - start) * shares[:-1]), end], np.vstack([values[0], inner, values[-1]])
            )
        if end - start < 10 * self._need.resolution * end:
            return self._add(points, values)
        before, after = self._crossing(points, values[:, 0]) or (points[5], points[5])
        for part in ((start, before), (after, end)):
            self.cover(*part)

    def _shares(self, distance: float) -> Shares | None:
        if distance not in self._solved:
            self._monitor.check()
            shares = self._solved[distance] = _shares(self._optics, distance, self._need.bandwidth)
            self._work += max(shares.terms, 20) ** 2 if shares else 0
            if self._work > _MAX_WORK and self._need.bandwidth is None:
                raise LimitError(
                    f"Between {self._near:.4g} and {self._far:.4g} m the resonator's loss ripples too finely "
                    + worded("to be followed. Shorten the motion with {max_duration}, or narrow an aperture.")
                )
        return self._solved[distance]

    def _is_idle(self, points: list[float], least: Array, most: Array) -> bool:
        """Whether shares within these bounds all leave a margin at which no accuracy is needed."""
        need = self._need
        return bool(
            need.allowance - need.air * points[0] + most.max() < need.lowest
            or need.allowance - need.air * points[-1] + least.min() > need.highest
        )

    def _cover_unsolved(self, points: list[float]) -> None:
        """Some of these problems are too large. Narrower parts may keep clear of them."""
        start, middle, end = points[::5]
        if end - start > 0.02 * end:
            self.cover(start, middle)
            return self.cover(middle, end)
        if self._need.bandwidth is None:
            _refuse(self._optics, max(start, self._near))
        least, most = np.array([ray_bounds(self._optics, each) for each in points]).T
        return self._add_rays(points, least, most, needed=True)

    def _crossing(self, points: list[float], outs: Array) -> tuple[float, float] | None:
        """Two ranges that closely enclose a jump in the share out, if one step stands out from the rest."""
        slopes = np.diff(outs) / np.diff(points)
        trend = np.sort(slopes)[5]
        steps = np.abs((slopes - trend) * np.diff(points))
        at = int(steps.argmax())
        if steps[at] < 1.5 * (steps.sum() - steps[at]):
            return None
        (low, high), (below, above) = points[at : at + 2], outs[at : at + 2]
        while high - low > self._need.resolution * high:
            middle = (low + high) / 2
            if (shares := self._shares(middle)) is None or abs(above - below) < steps[at] / 4:
                return None  # it is steep, but smooth
            if abs(shares.out - below) < abs(shares.out - above):
                low, below = middle, shares.out
            else:
                high, above = middle, shares.out
        return low, high

    def _add_rays(self, points: list[float], least: Array, most: Array, needed: bool) -> None:
        kept = least + np.minimum((most - least) / 2, 0.4)  # the edge's waves typically add a half
        self._add(points, np.column_stack([kept / 2, kept]), needed)

    def _add(self, ranges: list[float], values: Array, by_rays: bool = False) -> None:
        rows = np.full((len(ranges), 4), float(by_rays))
        rows[:, 0], rows[:, 1:3] = ranges, values
        self.rows.append(rows)
