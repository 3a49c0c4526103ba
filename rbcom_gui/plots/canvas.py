"""The drawing area of a chart: a pyqtgraph `PlotItem` with a fixed range, fed from a `Chart`."""

from functools import cached_property

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QFocusEvent, QResizeEvent

from engine import face
from rbcom_gui.kit.theme import DARK, Look, current_look
from rbcom_gui.plots.axis import RIGHT_MARGIN, GridAxis, Ruler
from rbcom_gui.plots.curves import draw_backdrop, draw_curve
from rbcom_gui.plots.fitting import PlacedChart
from rbcom_gui.plots.heat_map import ColourBar, draw_cells
from rbcom_gui.plots.marks import RuleLine, draw_rules_and_labels, draw_shades
from rbcom_gui.plots.navigation import Navigator
from rbcom_gui.plots.pens import NO_PEN, line_pen
from rbcom_gui.plots.scales import Extent, Projection, from_view, with_equal_scales
from rbcom_gui.plots.stage import Stage

BLANK = face.Chart("chart", "")

_TOP_MARGIN = 7
_BELOW_ALL, _ABOVE_ALL = -1000, 1_000_000


def _ink(chart: face.Chart, look: Look) -> Look:
    """The look of what is drawn inside the axes, which over a dark heat map is the dark one."""
    return DARK if chart.heat_map is not None and chart.heat_map.colours != "viridis" else look


class Canvas(Navigator):
    _look: Look | None = None  # until it is first drawn; pyqtgraph resizes the widget while it is being made

    def __init__(self, x_only: bool) -> None:
        super().__init__(x_only)
        self.placed = PlacedChart(BLANK)
        self.projection = Projection(QRectF(0, 0, 1, 1), *self.placed.fitted())
        self.colour_bar: ColourBar | None = None
        self._cursor: float | None = None
        self.setMinimumSize(150, 84)
        self.setBackground(current_look().panel)

    @cached_property
    def plot(self) -> pg.PlotItem:
        """Made on first use, since that takes long and most plots start out of sight."""
        axes = {side: GridAxis(side) for side in ("bottom", "left")}
        plot = pg.PlotItem(viewBox=self.view_box, axisItems=axes, enableMenu=False)
        plot.hideButtons()
        for side in ("top", "right"):  # though hidden, they would be labelled anew at every move
            plot.getAxis(side).unlinkFromView()
        plot.layout.setContentsMargins(2, _TOP_MARGIN, 0, 2)
        plot.layout.setColumnMinimumWidth(3, RIGHT_MARGIN)
        for axis in axes.values():
            axis.setZValue(_BELOW_ALL)
        self.rulers = Ruler(axes["bottom"]), Ruler(axes["left"])
        self.cursor_line = RuleLine()
        self.cursor_line.setZValue(_ABOVE_ALL)
        self.cursor_line.hide()
        plot.addItem(self.cursor_line, ignoreBounds=True)
        self._stage = Stage(plot)
        self.setCentralItem(plot)
        return plot

    def draw(self, chart: face.Chart, look: Look) -> None:
        self.placed = PlacedChart(chart)
        if self._look is None and not (chart.curves or chart.heat_map):
            self.setBackground(look.panel)  # and no axes yet, so that the window opens sooner
        else:
            self._lay_out(look)

    def limits(self, dimension: int) -> Extent:
        """The range in view along x (0) or y (1), in data units."""
        log = (self.placed.chart.x, self.placed.chart.y)[dimension].log
        low, high = self.extent(dimension)
        return from_view(low, log), from_view(high, log)

    def show_cursor(self, x: float | None) -> None:
        self._cursor = x
        if self._look is None:
            return
        low, high = self.projection.x_extent
        self.cursor_line.setVisible(x is not None and bool(low <= x <= high))
        if x is not None:
            pen = line_pen(_ink(self.placed.chart, self._look).muted, thin=True)
            self.cursor_line.place("x", x, self.projection, pen)

    def _lay_out(self, look: Look) -> None:
        """Set the range, then the items: pyqtgraph then paints once, and finds nothing to change."""
        plot, chart, box = self.plot, self.placed.chart, self.view_box
        plot.layout.activate()
        height = max(box.height(), 1)
        if chart.heat_map is not None and self.placed.edges:
            self.colour_bar = self.colour_bar or ColourBar(plot)
            self.colour_bar.show(chart.heat_map, height, look)
        elif self.colour_bar is not None:
            self.colour_bar.hide()
        x_extent, y_extent = fitted = self.placed.fitted()
        x_axis, y_axis = chart.x, chart.y
        for _ in range(1 + 2 * chart.equal_aspect):  # equal scales change the labels, and so the room
            self.rulers[1].show(y_axis, y_extent, height, look)
            plot.layout.activate()
            area = QRectF(box.x(), box.y(), max(box.width(), 1), height)
            if chart.equal_aspect:
                x_extent, y_extent = with_equal_scales(*fitted, area)
                x_axis, y_axis = chart.in_one_unit(x_extent, y_extent)
        self.rulers[0].show(x_axis, x_extent, area.width(), look)
        self.projection = Projection(area, x_extent, y_extent)
        box.finest_x = chart.x.finest
        if chart.x.log:
            box.finest_x = float(np.log1p(chart.x.finest / from_view(x_extent[0], True)) / np.log(10))
        box.setRange(xRange=x_extent, yRange=y_extent, padding=0, disableAutoRange=False)
        box.updateMatrix()
        if look is not self._look:
            self._look = look
            self.setBackground(look.panel)
            self._show_focus()
        with self._stage.drawing():
            self._feed(self._stage, self.projection, _ink(chart, look))
        self.show_cursor(self._cursor)

    def _feed(self, stage: Stage, projection: Projection, look: Look) -> None:
        chart = self.placed.chart
        if chart.heat_map is not None and self.placed.edges:
            draw_cells(stage, chart.heat_map, self.placed.edges, projection, self.devicePixelRatioF(), look)
        draw_shades(stage, chart, projection, look)
        for draw in (draw_backdrop, draw_curve):
            for placed in self.placed.curves:
                draw(stage, placed, projection, look.curve(placed.curve.colour))
        draw_rules_and_labels(stage, chart, projection, look)

    def _show_focus(self) -> None:
        self.view_box.setBorder(line_pen(current_look().accent) if self.hasFocus() else NO_PEN)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._look is not None:
            self._lay_out(self._look)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self._show_focus()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.hovered.emit(None)  # the cursor that the keys move
        self._show_focus()
