"""Any per-frame column against any other, for the form's run and the pins."""

from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QVBoxLayout, QWidget

from engine.charts.columns import column_chart
from engine.charts.model import Chart
from engine.results.quantities import FRAME_COLUMNS
from rbcom_gui.kit.jobs import JobThread, describe_failure
from rbcom_gui.kit.widgets import combo_box, tool_button
from rbcom_gui.live.controller import LiveController
from rbcom_gui.plots.chart_view import ChartView


class ColumnPlotPane(QWidget):
    """It costs nothing until it is first shown, and follows every edit from then on."""

    def __init__(self, controller: LiveController) -> None:
        super().__init__()
        self._controller = controller
        self._jobs = JobThread(self)
        self._used = self._due = False
        self._bins = 0
        self.view = ChartView()
        self.y_column, self.x_column = self._chooser("rate_bps"), self._chooser("range_m")
        controls = QHBoxLayout()
        for text, chooser in (("Plot", self.y_column), ("against", self.x_column)):
            label = QLabel(text)
            label.setBuddy(chooser)
            controls.addWidget(label)
            controls.addWidget(chooser)
        controls.addWidget(tool_button("Swap", on_click=self._swap))
        controls.addStretch()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(controls)
        layout.addWidget(self.view, 1)
        self.view.x_view_changed.connect(self._request)
        self.view.room_changed.connect(self._follow_width)
        controller.results_changed.connect(self._request)

    def charts(self) -> list[Chart]:
        return [self.view.current_chart()] if self.view.has_data else []

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not self._used:
            self._used = True
            self._request()

    def _chooser(self, chosen: str) -> QComboBox:
        chooser = combo_box()
        chooser.setMaxVisibleItems(len(FRAME_COLUMNS))
        for key, column in FRAME_COLUMNS.items():
            chooser.addItem(column.label, key)
        chooser.setCurrentIndex(chooser.findData(chosen))
        chooser.currentIndexChanged.connect(self._choose)
        return chooser

    def _swap(self) -> None:
        x, y = self.x_column.currentIndex(), self.y_column.currentIndex()
        self.x_column.setCurrentIndex(y)
        self.y_column.setCurrentIndex(x)

    def _choose(self) -> None:
        self.view.state.limits, self.view.state.log = [None, None], [None, None]
        self._request()

    def _follow_width(self) -> None:
        if self.view.bins != self._bins:
            self._request()

    def _request(self) -> None:
        """One job at a time, always for the latest view, so that a drag neither starves nor queues them."""
        self._due = self._used and self._jobs.busy
        if self._used and not self._due:
            self._bins = self.view.bins
            keys, state = (self.x_column.currentData(), self.y_column.currentData()), self.view.state
            work = partial(
                column_chart,
                self._controller.layers(),
                *keys,
                state.limits[0],
                bool(state.log[0]),
                bins=self._bins,
            )
            self._jobs.submit(work, self._show, self._show)

    def _show(self, outcome: Chart | Exception) -> None:
        if isinstance(outcome, Chart):
            self.view.set_chart(outcome)
        else:
            describe_failure(outcome)
        if self._due:
            self._request()
