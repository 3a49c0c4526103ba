"""What the user changed about a chart's view, kept while its data change."""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.charts.model import Axis, Chart, Curve, widened
from rbcom_gui.plots.scales import Span


@dataclass
class ViewState:
    """Lists hold x, then y. None leaves the choice to the chart."""

    log: list[bool | None] = field(default_factory=lambda: [None, None])
    limits: list[Span | None] = field(default_factory=lambda: [None, None])
    flipped: set[str] = field(default_factory=set)  # curves whose visibility the user reversed

    def applied_to(self, chart: Chart) -> Chart:
        if not (self.flipped or any(self.limits) or chart.x.log or chart.y.log or any(self.log)):
            return chart
        x, y = self._axis(chart.x, 0), self._axis(chart.y, 1)
        if chart.heat_map is not None:  # its cells cannot be placed at or below zero
            x = replace(x, log=x.log and bool((chart.heat_map.x > 0).all()))
            y = replace(y, log=y.log and bool((chart.heat_map.y > 0).all()))
        curves = [replace(c, visible=not c.visible) if c.name in self.flipped else c for c in chart.curves]
        if y.log and any((curve.y < 0).any() for curve in curves):  # such as the detuning
            curves = [_by_size(curve) for curve in curves]
            y = replace(y, label=f"|{y.label}|")
        equal_aspect = chart.equal_aspect and not (x.log or y.log)
        return replace(chart, x=x, y=y, curves=tuple(curves), equal_aspect=equal_aspect)

    def _axis(self, axis: Axis, dimension: int) -> Axis:
        chosen = self.log[dimension]
        log = axis.log if chosen is None else chosen
        limits = self.limits[dimension] or axis.limits
        limits = limits and widened(limits, axis.finest)
        return replace(axis, log=log, limits=None if log and limits and limits[0] <= 0 else limits)


def _by_size(curve: Curve) -> Curve:
    if curve.band is None:
        return replace(curve, y=np.abs(curve.y))
    low, high = curve.band
    return replace(curve, y=np.abs(curve.y), band=(np.maximum(low, -high).clip(0), np.maximum(-low, high)))
