"""A chart on screen, with its legend, cursor and tools."""

from collections.abc import Callable
from functools import partial
from typing import Protocol, runtime_checkable

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QMenu, QSizePolicy, QToolButton

from engine import Scenario, face
from rbcom_gui.kit.jobs import describe_failure
from rbcom_gui.kit.layout import column, row
from rbcom_gui.kit.messages import host_of
from rbcom_gui.kit.theme import current_look
from rbcom_gui.kit.widgets import elided, plain_label, plain_tooltip, tool_button
from rbcom_gui.plots.canvas import BLANK, Canvas
from rbcom_gui.plots.legend import Legend
from rbcom_gui.plots.pens import small_font
from rbcom_gui.plots.readout import Readout, reading_at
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
        self._source = self._shown = BLANK
        self._undrawn = False
        self.setProperty("role", "card")
        self.canvas = Canvas(x_only=linked)
        self.title = plain_label(role="heading", wrap=False)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.legend = Legend()
        self.readout = Readout(self.title, self.legend, self)
        self.placeholder = plain_label(
            role="muted", parent=self.canvas, alignment=Qt.AlignmentFlag.AlignCenter
        )
        self.placeholder.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.placeholder.hide()

        self.header = row((self.title, 1), spacing=0)
        self._tools: dict[str, QToolButton] = {}  # by their entries in the menu
        self.log_buttons = [self._add_log_button(0, "x"), self._add_log_button(1, "y")]
        fit = tool_button("Show everything (double-click, or Home)", self.fit, icon_name="fit")
        self.add_tool(fit, "Fi&t")
        exports = self._with_exports(QMenu(self))
        self.export_button = tool_button("Export or copy this plot", exports, icon_name="export")
        self.add_tool(self.export_button)
        column(self.header, self.legend, (self.canvas, 1), on=self, margins=(8, 3, 4, 3), spacing=0)

        self.legend.toggled.connect(self.toggle_curve)
        self.canvas.moved.connect(self._keep_zoom)
        self.canvas.fit_requested.connect(self.fit)
        self.canvas.hovered.connect(self._hover)
        self.canvas.clicked.connect(self._click)
        self.canvas.menu_requested.connect(self._open_menu)

    def add_tool(self, button: QToolButton, entry: str = "") -> None:
        """A button in the header. The keyboard reaches it as `entry` in the plot's menu, and not by Tab."""
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.header.addWidget(button)
        if entry:
            self._tools[entry] = button

    def set_chart(self, chart: face.Chart, scenario: Scenario | None = None) -> None:
        """Take new data, and their `scenario` if they have their own. The view stays if the axes do."""
        self.scenario = scenario or self.scenario
        for dimension, (old, new) in enumerate(((self._source.x, chart.x), (self._source.y, chart.y))):
            if not self._linked and (old.label, old.log, self._source.key) != (new.label, new.log, chart.key):
                self.state.log[dimension] = self.state.limits[dimension] = None
        self._source = chart
        self.redraw()

    def show_failure(self, error: Exception) -> None:
        """Say why the plot was not computed. Its old curves would pass for the new ones."""
        self.set_chart(self._shown.emptied(f"{describe_failure(error)} Press F5 to compute."))

    def current_chart(self) -> face.Chart:
        """The chart with the user's zoom, scales and hidden curves."""
        return self._shown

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
        for dimension in (0, 1):
            if self.state.limits[dimension] is None:
                self.state.whole[dimension] = self.canvas.limits(dimension)
        self.placeholder.setVisible(not self.has_data)
        if not self.has_data:
            self.placeholder.setText(chart.placeholder)
            self._place_placeholder()
        if not self._linked:  # whose owner reads the new values
            self.show_readout(None, ())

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

    def show_readout(self, x: float | None, reading: face.Reading) -> None:
        """Put the cursor at `x`, in view coordinates, and `text` above the plot."""
        self.canvas.show_cursor(x)
        self.readout.show_reading(reading)

    def export(self, kind: str) -> None:
        if host := host_of(self, ChartHost):
            host.export_view(self, kind)

    def _add_log_button(self, dimension: int, name: str) -> QToolButton:
        button = tool_button(f"log {name}", tip=f"Logarithmic {name} axis")
        button.setFont(small_font())
        button.setCheckable(True)
        button.clicked.connect(lambda checked: self.set_log(dimension, checked))
        self.add_tool(button, f"Logarithmic &{name} Axis")
        return button

    def _with_exports(self, menu: QMenu) -> QMenu:
        for kind, text in _EXPORTS.items():
            menu.addAction(text, partial(self.export, kind))
        return menu

    def _open_menu(self, at: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        # What acts at once comes before what is ticked.
        for entry, button in sorted(self._tools.items(), key=lambda tool: tool[1].isCheckable()):
            if not button.isHidden():
                _add_entry(menu, entry, button.click, button.isChecked() if button.isCheckable() else None)
        shown = {curve.name: curve.visible for curve in self._shown.curves if curve.name}
        if shown and not self.legend.isHidden():
            curves = menu.addMenu("C&urves")
            for name, visible in shown.items():
                _add_entry(curves, name.replace("&", "&&"), partial(self.toggle_curve, name), visible)
        menu.addSeparator()
        self._with_exports(menu).popup(at)

    def _keep_zoom(self, *moved: bool) -> None:
        canvas, before = self.canvas, self.state.limits[0]
        extents = {n: canvas.extent(n) for n in (0, 1) if moved[n] or self._shown.equal_aspect}
        self.state.zoom(self._source, extents, canvas.projection.area)
        self.redraw()
        if self.state.limits[0] != before:
            self.x_view_changed.emit()

    def _hover(self, position: QPointF | None) -> None:
        placed = self.canvas.placed
        if self._linked:
            self.cursor_moved.emit(None if position is None else position.x())
        elif position is None:
            self.show_readout(None, ())
        else:
            self.show_readout(*reading_at(placed, self.canvas.projection, position))
        if placed.edges:
            self.cell_hovered.emit(None if position is None else placed.cell_at(position.x(), position.y()))

    def _click(self, position: QPointF) -> None:
        placed, at = self.canvas.placed, (position.x(), position.y())
        if (cell := placed.cell_at(*at)) is not None:
            self.cell_clicked.emit(*cell)
        elif (nearest := placed.nearest_point(self.canvas.projection, *at)) and nearest[0] <= _CLICK_RADIUS:
            self.point_clicked.emit(*nearest[1:])

    def _place_placeholder(self) -> None:
        self.placeholder.setGeometry(self.canvas.rect().adjusted(56, 0, -20, -36))

    def _fit_title(self) -> None:
        self.title.ensurePolished()
        self.title.setText(elided(self.title, self._shown.title))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._open_menu(event.globalPos())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.show_readout(None, ())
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


def _add_entry(menu: QMenu, text: str, act: Callable[[], object], checked: bool | None) -> None:
    action = menu.addAction(text)
    action.setCheckable(checked is not None)
    action.setChecked(bool(checked))
    action.triggered.connect(lambda: act())
