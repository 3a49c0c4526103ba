"""Where a chart's data lie in view coordinates, and the views that take them in."""

import numpy as np

from engine import face
from rbcom_gui.plots.scales import Array, Extent, Projection, span_around, span_of, to_view

_UNIT_SPAN = (0.0, 1.0)


class PlacedCurve:
    """A curve in view coordinates. A hidden one has no points."""

    def __init__(self, curve: face.Curve, x_log: bool, y_log: bool) -> None:
        self.curve = curve
        shown = slice(None if curve.visible else 0)
        self.x, self.y = to_view(curve.x[shown], x_log), to_view(curve.y[shown], y_log)
        self.band = [to_view(edge[shown], y_log) for edge in curve.band or ()]
        self.bars: list[Array] = []  # left, right, bottom and top
        if curve.style in ("bars", "hbars"):
            logs = x_log, x_log, y_log, y_log
            self.bars = [to_view(e[shown], log) for e, log in zip(curve.rectangles(), logs, strict=True)]

    def heights(self, x_extent: Extent | None) -> list[Array]:
        """Every y between the ends of `x_extent`."""
        inside = slice(None) if x_extent is None else (self.x >= x_extent[0]) & (self.x <= x_extent[1])
        return [values[inside] for values in (self.y, *self.band, *self.bars[2:])]

    def distances(self, projection: Projection, x: float, y: float) -> Array:
        """In pixels, from the pixel (`x`, `y`) to each point or bar. NaN for those out of view."""
        left, right, bottom, top = self.bars or (self.x, self.x, self.y, self.y)
        across = np.maximum(projection.across(left) - x, x - projection.across(right)).clip(0)
        down = np.maximum(projection.down(top) - y, y - projection.down(bottom)).clip(0)
        in_view = (right >= projection.x_extent[0]) & (left <= projection.x_extent[1])
        return np.where(in_view, np.hypot(across, down), np.nan)


class PlacedChart:
    """A chart in view coordinates."""

    def __init__(self, chart: face.Chart) -> None:
        self.chart = chart
        self.curves = [PlacedCurve(curve, chart.x.log, chart.y.log) for curve in chart.curves]
        self.edges: list[Array] = []  # of a heat map's cells, along x and along y
        if (cells := chart.heat_map) is not None and cells.values.size:
            along = (chart.x, cells.x), (chart.y, cells.y)
            self.edges = [to_view(axis.cell_edges(centres), axis.log) for axis, centres in along]
        self._data = {n: each for n, each in enumerate(self.curves) if each.curve.style != "area"}

    def fitted(self) -> tuple[Extent, Extent]:
        """The limits of each axis or, where it has none, its data with a margin."""
        chart = self.chart
        x_extent, y_extent = span_of(chart.x.limits, chart.x.log), span_of(chart.y.limits, chart.y.log)
        flat = None
        if self.edges:
            margins = 0.0, 0.0
        elif chart.equal_aspect:
            margins, flat = (0.1, 0.1), 1e-9  # a flat path has no extent of its own across
        else:
            sides = {label.side for label in chart.labels}
            margins = (
                0.15 if sides & {"left", "right"} else 0.03,
                0.14 if sides & {"above", "below"} else 0.07,
            )
        x_extent = x_extent or span_around(self._widths(), margins[0], flat) or _UNIT_SPAN
        for between in (x_extent, None):  # y follows what is in view or, between two points, their line
            y_extent = y_extent or span_around(self._heights(between), margins[1], flat)
        return x_extent, y_extent or _UNIT_SPAN

    def extents(self) -> tuple[Extent | None, Extent | None]:
        """The least and the greatest of the data, along x and along y."""
        return span_around(self._widths(), 0.0, 1e-300), span_around(self._heights(None), 0.0, 1e-300)

    def cell_at(self, x: float, y: float) -> tuple[int, int] | None:
        if not self.edges:
            return None
        i, j = (int(np.searchsorted(edges, at)) - 1 for edges, at in zip(self.edges, (x, y), strict=True))
        return (i, j) if 0 <= i < len(self.edges[0]) - 1 and 0 <= j < len(self.edges[1]) - 1 else None

    def nearest_point(self, projection: Projection, x: float, y: float) -> tuple[float, int, int] | None:
        """The distance in pixels, the curve and the index of the point in view nearest to (`x`, `y`)."""
        found = []
        for number, curve in self._data.items():
            distances = curve.distances(projection, projection.across(x), projection.down(y))
            if np.isfinite(distances).any():
                index = int(np.nanargmin(distances))
                found.append((float(distances[index]), number, index))
        return min(reversed(found), key=lambda each: each[0], default=None)  # of equals, the one on top

    def _widths(self) -> list[Array]:
        drawn = (each for curve in self._data.values() for each in (curve.x, *curve.bars[:2]))
        return self.edges[:1] or [*drawn, self._ruled("x", self.chart.x.log)]

    def _heights(self, x_extent: Extent | None) -> list[Array]:
        drawn = (each for curve in self._data.values() for each in curve.heights(x_extent))
        return self.edges[1:] or [*drawn, self._ruled("y", self.chart.y.log)]

    def _ruled(self, on: str, log: bool) -> Array:
        return to_view([rule.value for rule in self.chart.rules if rule.on == on], log)
