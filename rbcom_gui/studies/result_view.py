"""A study's result: its charts and tables, and its answer in words."""

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QTabBar, QWidget

from engine import InputError, Point, Progress, Scenario, face
from rbcom_gui.kit.inputs import NarrowBox
from rbcom_gui.kit.layout import column, row
from rbcom_gui.kit.messages import MessageLabel
from rbcom_gui.kit.text_table import TextTable
from rbcom_gui.kit.widgets import ProgressBar, Scrolling, plain_label, push_button, say, set_role, tool_button
from rbcom_gui.plots.chart_view import ChartView
from rbcom_gui.studies.point_model import PointTableView

_MESSAGE_SHARE = 0.22  # of the height; a longer message scrolls


class ResultView(QWidget):
    """It has a tab for each of the study's charts and tables."""

    scenario_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.shown: face.ShownResult | None = None
        self._charts: list[face.Chart] = []
        self._wanted = ""  # the tab that the user chose
        self.view, self.table, self.findings = ChartView(), PointTableView(), TextTable("Findings")
        self.model = self.table.points
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.tab_list = NarrowBox("Chart or table")  # stands in for the tabs where they do not fit
        self._pages = QStackedWidget()
        self._pages.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.view.canvas.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._plot_area = Scrolling(self.view)
        for page in (self._plot_area, self.table, self.findings):
            self._pages.addWidget(page)
        self.stale_label, self.other_run = plain_label(role="warning"), plain_label(role="muted")
        self.warnings = MessageLabel(role="warning")
        self.export_button = tool_button("Export points…")
        self.answer_button = push_button("Use this value", self._use_answer)
        self.bar = ProgressBar("Progress of the study", (120, 12))
        self.message = MessageLabel()
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._message_area = Scrolling(self.message)
        self._lay_out()

        self.tabs.currentChanged.connect(self._turn)
        self.tab_list.activated.connect(self.tabs.setCurrentIndex)
        self.view.point_clicked.connect(self._click_curve)
        self.view.cell_clicked.connect(self._click_cell)
        self.table.activated.connect(self._activate_row)

    def forget_view(self) -> None:
        self._wanted = ""

    def show_entry(self, entry: face.ShelfEntry | None, scenario: Scenario) -> None:
        shown = entry.shown if entry else None
        if shown is not self.shown:
            self.shown = shown
            self.table.show_points(shown)
        waiting = "Opening the result…" if entry and entry.stored else "Press Run to compute this study."
        empty = face.Chart("study", entry.study.name if entry else "", placeholder=waiting)
        self._charts = (entry.charts(scenario) if entry else []) or [empty]
        self.view.scenario = shown.scenario if shown else None
        self.answer_button.setVisible(shown is not None and shown.result.answer is not None)
        several = shown is not None and len(shown.result.study.keys) > 1
        self.answer_button.setText("Use these values" if several else "Use this value")
        say(self.stale_label, entry.stale_reason(scenario) if entry else "")
        say(self.warnings, face.prose(shown.warnings if shown else ()))
        self._show_tabs()

    def show_progress(self, progress: Progress) -> None:
        self.bar.follow(progress)
        self.say(progress.timed_text())

    def show_other_run(self, entry: face.ShelfEntry | None, progress: Progress) -> None:
        say(self.other_run, f"Running “{entry.study.name[:40]}”: {progress.timed_text()}" if entry else "")

    def show_outcome(self, error: str = "") -> None:
        """Say `error`, or else how the shown result came out."""
        self.bar.hide()
        if error or self.shown is None:
            self.say(error, "error")
        else:
            self.say(self.shown.outcome(), "error" if self.shown.result.status == "failed" else "")

    def say(self, text: str, role: str = "") -> None:
        self.message.setText(text)
        set_role(self.message, role)
        self._fit_message()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_message()
        self._fit_tabs()

    def _fit_tabs(self) -> None:
        fits = self.tabs.sizeHint().width() + self.export_button.sizeHint().width() + 12 <= self.width()
        self.tabs.setVisible(fits)
        self.tab_list.setVisible(not fits)

    def _fit_message(self) -> None:
        beside: list[QWidget] = [widget for widget in (self.bar, self.answer_button) if not widget.isHidden()]
        beside.append(self._message_area.verticalScrollBar())
        width = self.width() - sum(widget.sizeHint().width() + 8 for widget in beside)
        needed = min(self.message.heightForWidth(width), round(_MESSAGE_SHARE * self.height()))
        self._message_area.setFixedHeight(max(needed, 2 * self.fontMetrics().lineSpacing()) + 2)

    def _show_tabs(self) -> None:
        names = ["Plot", "Points"]
        if self.shown is not None:
            findings = [name.capitalize() for name in self.shown.tables if name != "points"]
            names = [*(drawing.view for drawing in self.shown.drawings), *findings, "Points"]
        self.tabs.blockSignals(True)
        if names != [self.tabs.tabText(index) for index in range(self.tabs.count())]:
            while self.tabs.count():
                self.tabs.removeTab(0)
            for name in names:
                self.tabs.addTab(name)
            self.tab_list.offer(dict(enumerate(names)))
            self._fit_tabs()
        self.tabs.setCurrentIndex(names.index(self._wanted) if self._wanted in names else 0)
        self.tabs.blockSignals(False)
        self._show_page()

    def _turn(self, index: int) -> None:
        self._wanted = self.tabs.tabText(index)
        self._show_page()

    def _show_page(self) -> None:
        index = self.tabs.currentIndex()
        self.tab_list.setCurrentIndex(index)
        page: QWidget = self._plot_area if index < len(self._charts) else self.table
        if self.shown is not None and len(self._charts) <= index < self.tabs.count() - 1:
            page = self.findings
            table = self.shown.tables[self.tabs.tabText(index).lower()]
            self.findings.fill(table.titles, table.texts)
        self._pages.setCurrentWidget(page)
        chart = self._charts[self.chart_number()]
        self.view.canvas.setMinimumHeight(self.fontMetrics().height() * (len(chart.y.categories) + 4))
        self.view.set_chart(chart)

    def chart_number(self) -> int:
        return self.tabs.currentIndex() if self.tabs.currentIndex() < len(self._charts) else 0

    def _click_curve(self, curve: int, index: int) -> None:
        if self.shown is not None and len(rows := self.shown.drawings[self.chart_number()].curve_rows[curve]):
            self._load(self.shown.result.data[rows[index]])

    def _click_cell(self, i: int, j: int) -> None:
        cells = None if self.shown is None else self.shown.drawings[self.chart_number()].cell_rows
        if self.shown is not None and cells is not None and cells[j, i] >= 0:
            self._load(self.shown.result.data[cells[j, i]])

    def _activate_row(self, index: QModelIndex) -> None:
        if self.shown is not None:
            self._load(self.shown.listed[index.row()])

    def _use_answer(self) -> None:
        if self.shown is not None and (answer := self.shown.result.answer) is not None:
            self.scenario_chosen.emit(self.shown.result.scenario_of(answer))

    def _load(self, point: Point) -> None:
        assert self.shown is not None
        result = self.shown.result
        try:
            self.scenario_chosen.emit(result.scenario_of(point))
        except InputError as error:
            self.say("At " + self.shown.values_text(point) + ": " + str(error), "error")
            return
        if point.problem(result.study.result):
            self.say(self.shown.problem_at(point), "error")
        else:
            self.say("Loaded " + self.shown.values_text(point) + " into the form.")

    def _lay_out(self) -> None:
        top = row((self.tabs, 1), (self.tab_list, 1), self.export_button)
        bottom = row((self._message_area, 1), self.bar, self.answer_button)
        notes = self.stale_label, self.warnings, bottom, self.other_run
        column(top, (self._pages, 1), *notes, on=self, margins=0, spacing=3)
        for widget in (self.answer_button, self.stale_label, self.warnings, self.other_run):
            widget.hide()
