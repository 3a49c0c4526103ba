"""A chart on screen, with its legend, cursor and tools."""

from dataclasses import replace
from functools import partial
from typing import Protocol, runtime_checkable

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QMenu, QSizePolicy, QToolButton, QVBoxLayout

from engine.base.units import format_quantity
from engine.charts.model import Axis, Chart
from engine.scenario import Scenario
from rbcom_gui.kit.theme import current_look
from rbcom_gui.kit.widgets import plain_label, plain_tooltip, tool_button
from rbcom_gui.plots.axis import small_font
from rbcom_gui.plots.canvas import Canvas
from rbcom_gui.plots.legend import Legend
from rbcom_gui.plots.view_state import ViewState

_CLICK_RADIUS = 14  # pixels
_EXPORTS = {
    "image": "Export &Image…",
    "data": "Export &Data…",
    "figure": "Make a &Figure…",
    "copy image": "&Copy Image",
    "copy data": "Copy D&ata",
}


@runtime_checkable
class ChartHost(Protocol):
    """A window that exports the charts inside it."""

    def export_view(self, view: "ChartView", kind: str) -> None: ...


class ChartView(QFrame):
    """A `linked` view shares its x axis with others: its owner moves it and fills in its cursor."""

    point_clicked = Signal(int, int)  # curve, point
    cell_clicked = Signal(int, int)  # along x, along y
    cell_hovered = Signal(object)  # the cell under the cursor, as (along x, along y), or None
    x_view_changed = Signal()
    room_changed = Signal()  # it was resized, or came into sight
    cursor_moved = Signal(object)  # linked views only: x in view coordinates, or None

    def __init__(self, linked: bool = False) -> None:
        super().__init__()
        self.scenario: Scenario | None = None  # what an exported PNG carries, if not the form's
        self.state = ViewState()
        self._linked = linked
        self._source = self._shown = Chart("chart", "", Axis(""), Axis(""))
        self._undrawn = False
        self.setProperty("role", "card")
        self.canvas = Canvas(x_only=linked)
        self.title = plain_label(role="heading")
        self.title.setWordWrap(False)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.legend = Legend()
        self.log_buttons = [self._log_button(0, "log x"), self._log_button(1, "log y")]
        self.readout = plain_label(role="readout")
        self.readout.setWordWrap(False)
        self.readout.setFont(small_font())
        self.placeholder = plain_label(role="muted")
        self.placeholder.setAlignment(Qt.AlignmentFlag.AlignCenter)
        for overlay in (self.readout, self.placeholder):
            overlay.setParent(self.canvas)
            overlay.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            overlay.hide()

        self.header = QHBoxLayout()
        self.header.setSpacing(0)
        self.header.addWidget(self.title, 1)
        fit = tool_button("Show everything (double-click, or Home)", "fit", self.fit)
        for button in (*self.log_buttons, fit, self._export_button()):
            self.header.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 3, 4, 3)
        layout.setSpacing(0)
        layout.addLayout(self.header)
        layout.addWidget(self.legend)
        layout.addWidget(self.canvas, 1)

        self.legend.toggled.connect(self.toggle_curve)
        self.canvas.moved.connect(self._keep_zoom)
        self.canvas.fit_requested.connect(self.fit)
        self.canvas.hovered.connect(self._hover)
        self.canvas.clicked.connect(self._click)

    def set_chart(self, chart: Chart) -> None:
        """Take new data. The view stays if the axes do."""
        for dimension, (old, new) in enumerate(((self._source.x, chart.x), (self._source.y, chart.y))):
            if not self._linked and (old.label, old.log, self._source.key) != (new.label, new.log, chart.key):
                self.state.log[dimension] = self.state.limits[dimension] = None
        self._source = chart
        self.redraw()

    def current_chart(self) -> Chart:
        """The chart with the user's zoom, scales and hidden curves."""
        return self._shown

    def unzoomed_chart(self) -> Chart:
        """The chart with the user's scales and hidden curves, but whole: what a report prints."""
        return replace(self.state, limits=[None, None]).applied_to(self._source)

    @property
    def has_data(self) -> bool:
        return self._source.heat_map is not None or any(len(curve.x) for curve in self._source.curves)

    @property
    def bins(self) -> int:
        """How finely a run is worth tracing here: about once a pixel, in steps."""
        return min(max(100 * round(self.width() / 100), 300), 1000)

    def redraw(self) -> None:
        self._shown = chart = self.state.applied_to(self._source)
        self._undrawn = not self.isVisible()
        if self._undrawn:  # a hidden tab costs nothing
            return
        look = current_look()
        if self.title.accessibleName() != chart.title:
            self.title.setAccessibleName(chart.title)
            self.title.setToolTip(plain_tooltip(chart.title))
            self.canvas.setAccessibleName(f"Plot: {chart.title}")
            self._fit_title()
        self.legend.describe(chart, look)
        for button, axis in zip(self.log_buttons, (chart.x, chart.y), strict=True):
            button.setChecked(axis.log)
        self.canvas.draw(chart, look)
        self.placeholder.setVisible(not self.has_data)
        if not self.has_data:
            self.placeholder.setText(chart.placeholder)
            self._place_placeholder()
        self.show_readout(None, "")

    def fit(self) -> None:
        self.state.limits = [None, None]
        self.redraw()
        self.x_view_changed.emit()

    def set_log(self, dimension: int, log: bool) -> None:
        self.state.log[dimension], self.state.limits[dimension] = log, None
        self.redraw()
        if dimension == 0:
            self.x_view_changed.emit()

    def toggle_curve(self, name: str) -> None:
        self.state.flipped ^= {name}
        self.redraw()

    def show_readout(self, x: float | None, text: str) -> None:
        """Put the cursor at `x`, in view coordinates, and `text` in a corner that is free."""
        self.canvas.show_cursor(x)
        self.readout.setVisible(bool(text))
        if text:
            self.readout.setText(text)
            self.readout.adjustSize()
            area, x_span, _ = self.canvas.projection
            on_left = x is not None and x > sum(x_span) / 2
            left = area.left() + 4 if on_left else area.right() - self.readout.width() - 4
            tops = area.bottom() - self.readout.height() - 4, area.top() + 4
            corners = [QRectF(QPointF(max(left, 0), max(top, 0)), self.readout.size()) for top in tops]
            self.readout.move(min(corners, key=self.canvas.points_under).topLeft().toPoint())

    def export(self, kind: str) -> None:
        host: QObject | None = self.parent()
        while host is not None and not isinstance(host, ChartHost):
            host = host.parent()
        if isinstance(host, ChartHost):
            host.export_view(self, kind)

    def _log_button(self, dimension: int, text: str) -> QToolButton:
        button = tool_button(text)
        button.setFont(small_font())
        button.setCheckable(True)
        button.setToolTip(f"Logarithmic {text[-1]} axis")
        button.clicked.connect(lambda checked: self.set_log(dimension, checked))
        return button

    def _export_button(self) -> QToolButton:
        button = tool_button("Export or copy this plot", "export")
        menu = QMenu(button)
        for kind, text in _EXPORTS.items():
            menu.addAction(text, partial(self.export, kind))
        button.setMenu(menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return button

    def _keep_zoom(self, *moved: bool) -> None:
        for dimension in (0, 1):
            if moved[dimension] or self._shown.equal_aspect:
                self.state.limits[dimension] = self.canvas.limits(dimension)
        self.redraw()
        if moved[0]:
            self.x_view_changed.emit()

    def _hover(self, position: QPointF | None) -> None:
        if self._linked:
            self.cursor_moved.emit(None if position is None else position.x())
        elif position is None:
            self.show_readout(None, "")
        else:
            self.show_readout(*self._reading_at(position))
        if (cells := self.canvas.heat_map) is not None:
            self.cell_hovered.emit(None if position is None else cells.cell_at(position.x(), position.y()))

    def _reading_at(self, position: QPointF) -> tuple[float | None, str]:
        """The values of the cell under the pointer, or of the nearest data point."""
        chart = self._shown
        if chart.heat_map is not None and self.canvas.heat_map is not None:
            if (cell := self.canvas.heat_map.cell_at(position.x(), position.y())) is None:
                return None, ""
            cells, (i, j) = chart.heat_map, cell
            lines = [_reading(chart.x, cells.x[i]), _reading(chart.y, cells.y[j])]
            no_beam = cells.no_beam is not None and cells.no_beam[j, i]
            lines.append("No beam" if no_beam else _reading(cells.axis, cells.values[j, i]))
            return position.x(), "\n".join(lines)
        if (nearest := self.canvas.nearest_point(position)) is None:
            return None, ""
        _, number, index = nearest
        curve = chart.curves[number]
        lines = [curve.name, _reading(chart.x, curve.x[index]), _reading(chart.y, curve.y[index])]
        if curve.band is not None and np.isfinite(ends := [edge[index] for edge in curve.band]).all():
            lines.append("Band: " + " to ".join(format_quantity(end, chart.y.unit, 5) for end in ends))
        return float(self.canvas.curves[number].x[index]), "\n".join(filter(None, lines))

    def _click(self, position: QPointF) -> None:
        if self.canvas.heat_map is not None:
            if (cell := self.canvas.heat_map.cell_at(position.x(), position.y())) is not None:
                self.cell_clicked.emit(*cell)
        elif (nearest := self.canvas.nearest_point(position)) is not None and nearest[0] <= _CLICK_RADIUS:
            self.point_clicked.emit(*nearest[1:])

    def _place_placeholder(self) -> None:
        self.placeholder.setGeometry(self.canvas.rect().adjusted(56, 0, -20, -36))

    def _fit_title(self) -> None:
        self.title.ensurePolished()
        metrics = self.title.fontMetrics()
        self.title.setText(
            metrics.elidedText(self._shown.title, Qt.TextElideMode.ElideRight, self.title.width())
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_title()
        self._place_placeholder()
        self.room_changed.emit()

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        if event.type() == QEvent.Type.StyleChange or (event.type() == QEvent.Type.Show and self._undrawn):
            self.redraw()
        if event.type() == QEvent.Type.Show:
            self.room_changed.emit()
        return handled


def _reading(axis: Axis, value: float) -> str:
    if axis.categories and 0 <= (place := np.rint(value)) < len(axis.categories):
        return axis.categories[int(place)]
    return f"{axis.label}: {format_quantity(float(value), axis.unit, 7) if value == value else 'no value'}"
