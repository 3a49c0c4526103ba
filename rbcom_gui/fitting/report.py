"""A fit's words, values and plots. While it is outdated, it says so and nothing can be made of it."""

from collections.abc import Sequence

from PySide6.QtWidgets import QPushButton, QWidget

from engine import Cancelled, Progress, face
from rbcom_gui.kit.flow import FlowLayout
from rbcom_gui.kit.jobs import describe_failure
from rbcom_gui.kit.layout import column
from rbcom_gui.kit.messages import MessageLabel
from rbcom_gui.kit.text_table import TextTable
from rbcom_gui.kit.widgets import plain_label, primary_button, push_button, say
from rbcom_gui.plots.chart_grid import ChartGrid
from rbcom_gui.plots.chart_view import ChartView

_MOST_PLOTS = 8
_NO_POINTS = face.Chart("fit", "Measurements", placeholder="No points")


class FitReport(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.shown: face.FitView | None = None
        self.fresh = True
        self.status = plain_label(role="heading", wrap=False)
        self.story, self.warning = MessageLabel(), MessageLabel(role="warning")
        self.table = TextTable("Fitted values")
        self.table.fit_height()
        tip = "Put the fitted values in the form, as one undo step."
        self.apply_button = primary_button("Apply", tip=tip)
        tip = "Carry the errors and their correlations into a tolerance study."
        self.study_button = push_button("Study the Uncertainty", tip=tip)
        self.export_button, self.retry_button = QPushButton("Export CSV…"), QPushButton("Fit")
        self.views = [ChartView() for _ in range(_MOST_PLOTS)]
        self._plots = ChartGrid(self.views, 2)
        buttons = FlowLayout(self.apply_button, self.study_button, self.export_button, self.retry_button)
        words = (self.status, self.warning, self.story, self.table)
        column(buttons, *words, (self._plots, 1), on=self, margins=(0, 4, 0, 0), spacing=4)
        self.show_points([], "")

    def show_points(self, charts: Sequence[face.Chart], reason: str, role: str = "") -> None:
        self.shown = None
        self._show("Not fitted", "", reason, role, charts or [_NO_POINTS])

    def show_failure(self, charts: Sequence[face.Chart], error: Exception) -> None:
        stopped = isinstance(error, Cancelled)
        self.show_points(charts, describe_failure(error), "muted" if stopped else "error")
        self.retry_button.setVisible(stopped)

    def show_fit(self, view: face.FitView) -> None:
        self.shown, fit = view, view.fit
        self.table.fill(*fit.table())
        more = f" Only the first {_MOST_PLOTS // 2} results are plotted." * (len(view.charts) > _MOST_PLOTS)
        self._show(fit.status_words, face.prose(fit.warnings), fit.verdict + more, "", view.charts)

    def show_waiting(self) -> None:
        self.status.setText("Fitting… (what is shown is outdated)" if self.shown else "Fitting…")
        self._enable(False)

    def show_progress(self, progress: Progress) -> None:
        self.status.setText(f"{progress.text}…" + " (what is shown is outdated)" * bool(self.shown))

    def _show(self, status: str, warning: str, story: str, role: str, charts: Sequence[face.Chart]) -> None:
        self.status.setText(status)
        say(self.warning, warning)
        say(self.story, story, role)
        self.table.setVisible(self.shown is not None and set(self.shown.fit.values.values()) != {None})
        self._plots.show_charts(charts, min(len(charts), 2))
        self._enable(True)

    def _enable(self, fresh: bool) -> None:
        self.fresh = fresh
        fit = self.shown.fit if fresh and self.shown else None
        for widget in (self.table, self.story, self.warning):
            widget.setEnabled(fresh)
        self.apply_button.setEnabled(fit is not None and fit.converged)
        self.study_button.setEnabled(fit is not None and fit.has_errors)
        self.export_button.setEnabled(fit is not None)
        self.retry_button.hide()
