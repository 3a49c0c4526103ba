"""From data to view coordinates, which are logarithms on a log axis, and from those to pixels."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF

Array = NDArray[np.float64]
Extent = tuple[float, float]


class Projection(NamedTuple):
    """The extents in view, and the `area` in pixels that they fill. Its methods take numbers or arrays."""

    area: QRectF
    x_extent: Extent
    y_extent: Extent

    def across(self, x: Any) -> Any:
        low, high = self.x_extent
        return (x - low) * (self.area.width() / (high - low)) + self.area.left()

    def down(self, y: Any) -> Any:
        low, high = self.y_extent
        return (high - y) * (self.area.height() / (high - low)) + self.area.top()

    def x_at(self, across: Any) -> Any:
        return self.x_extent[0] + (across - self.area.left()) * self.pixel[0]

    def holds(self, across: float, down: float) -> bool:
        area = self.area
        return area.left() <= across <= area.right() and area.top() <= down <= area.bottom()

    @property
    def pixel(self) -> tuple[float, float]:
        """The width and the height of a pixel, in view coordinates."""
        (left, right), (bottom, top) = self.x_extent, self.y_extent
        return (right - left) / self.area.width(), (top - bottom) / self.area.height()


def to_view(values: Any, log: bool) -> Array:
    """What a log axis cannot place is minus infinity. NaN stays."""
    array: Array = np.asarray(values, float)
    if log:
        with np.errstate(divide="ignore"):
            array = np.log10(np.maximum(array, 0.0))
    return array


def from_view(position: float, log: bool) -> float:
    return 10 ** min(max(position, -300.0), 300.0) if log else position


def clamped(values: Array, extent: Extent, beyond: float) -> Array:
    """`values`, but no further from `extent` than `beyond` times its length. NaN stays."""
    low, high = extent
    return np.minimum(np.maximum(values, low - beyond * (high - low)), high + beyond * (high - low))


def kept_within(extent: Extent, reach: Extent) -> Extent:
    """`extent` moved into `reach`, or all of `reach` if that is no longer."""
    low, high = extent
    if high - low >= (reach[1] - reach[0]) * (1 - 1e-9):
        return reach
    shift = max(reach[0] - low, 0.0) + min(reach[1] - high, 0.0)
    return low + shift, high + shift


def joined(first: Extent, *others: Extent | None) -> Extent:
    lows, highs = zip(first, *filter(None, others), strict=True)
    return min(lows), max(highs)


def span_of(limits: Extent | None, log: bool) -> Extent | None:
    """`limits` in view coordinates, if the axis can show them."""
    if limits is None or (log and min(limits) <= 0):
        return None
    low, high = to_view(limits, log).tolist()
    return (low, high) if high > low else None


def span_around(arrays: Iterable[Array], share: float, flat: float | None = None) -> Extent | None:
    """A view range around the data, with a margin of a `share` of their span, or `flat` if they have none."""
    values = np.concatenate([np.empty(0), *arrays])
    if not (values := values[np.isfinite(values)]).size:
        return None
    low, high = float(values.min()), float(values.max())
    size = max(abs(low), abs(high))
    margin = (high - low) * share if high - low > 1e-9 * size else (flat or 0.05 * size or 1.0)
    return low - margin, high + margin


def with_equal_scales(x_extent: Extent, y_extent: Extent, area: QRectF) -> tuple[Extent, Extent]:
    width, height = area.width(), area.height()
    half = max((x_extent[1] - x_extent[0]) / width, (y_extent[1] - y_extent[0]) / height) / 2  # of a pixel
    x, y = sum(x_extent) / 2, sum(y_extent) / 2
    return (x - width * half, x + width * half), (y - height * half, y + height * half)
