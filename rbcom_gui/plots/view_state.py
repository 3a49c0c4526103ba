"""What the user changed about a chart's view, kept while its data change."""

from dataclasses import dataclass, field, replace

from PySide6.QtCore import QRectF

from engine import face
from rbcom_gui.plots.fitting import PlacedChart
from rbcom_gui.plots.scales import Extent, from_view, joined, kept_within, span_of, with_equal_scales


@dataclass
class ViewState:
    """Lists hold x, then y. None leaves the choice to the chart."""

    log: list[bool | None] = field(default_factory=lambda: [None, None])
    limits: list[Extent | None] = field(default_factory=lambda: [None, None])
    flipped: set[str] = field(default_factory=set)  # curves whose visibility the user reversed
    # What each axis last showed with no zoom. A chart that is traced for its zoom no longer holds that.
    whole: list[Extent | None] = field(default_factory=lambda: [None, None])

    def zoom(self, chart: face.Chart, extents: dict[int, Extent], area: QRectF) -> None:
        """Take the `extents` to which the user moved the axes of `chart`, but stop at its data."""
        placed = PlacedChart(replace(self, limits=[None, None]).applied_to(chart))
        equal, axes = placed.chart.equal_aspect, (placed.chart.x, placed.chart.y)
        fitted = with_equal_scales(*placed.fitted(), area) if equal else placed.fitted()
        at_rest = []
        for dimension, extent in extents.items():
            log, data = axes[dimension].log, joined(fitted[dimension], placed.extents()[dimension])
            reach = joined(data, span_of(self.whole[dimension], log))
            low, high = extent = kept_within(extent, reach)
            self.limits[dimension] = from_view(low, log), from_view(high, log)
            if extent == reach and data == fitted[dimension]:  # else the chart's own limits leave data out
                at_rest.append(dimension)
        # Zoomed right out, an axis follows the data again. But y would then follow a zoom along x.
        if 0 in at_rest and (not equal or 1 in at_rest):
            self.limits[0] = None
        if 1 in at_rest and self.limits[0] is None:
            self.limits[1] = None

    def applied_to(self, chart: face.Chart) -> face.Chart:
        if not (self.flipped or any(self.limits) or chart.x.log or chart.y.log or any(self.log)):
            return chart
        x, y = self._axis(chart.x, 0), self._axis(chart.y, 1)
        if chart.heat_map is not None:  # its cells cannot be placed at or below zero
            x = replace(x, log=x.log and bool((chart.heat_map.x > 0).all()))
            y = replace(y, log=y.log and bool((chart.heat_map.y > 0).all()))
        curves = [replace(c, visible=not c.visible) if c.name in self.flipped else c for c in chart.curves]
        if y.log and any((curve.y < 0).any() for curve in curves):  # such as the detuning
            curves = [curve.by_size() for curve in curves]
            y = replace(y, label=f"|{y.label}|")
        equal_aspect = chart.equal_aspect and not (x.log or y.log)
        return replace(chart, x=x, y=y, curves=tuple(curves), equal_aspect=equal_aspect)

    def _axis(self, axis: face.Axis, dimension: int) -> face.Axis:
        chosen = self.log[dimension]
        log = axis.log if chosen is None else chosen
        limits = self.limits[dimension] or axis.limits
        limits = limits and axis.widened(limits)
        return replace(axis, log=log, limits=None if log and limits and limits[0] <= 0 else limits)
