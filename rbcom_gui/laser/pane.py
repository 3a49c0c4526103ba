"""The tab that follows the form's laser in time."""

from functools import partial

from typing_extensions import override

from engine import Cancelled, Document, Scenario, face
from rbcom_gui.kit.flow import FlowLayout
from rbcom_gui.kit.jobs import describe_failure
from rbcom_gui.kit.latest_job import LatestJob
from rbcom_gui.kit.layout import column, held, row
from rbcom_gui.kit.messages import MessageLabel
from rbcom_gui.kit.pane import Pane
from rbcom_gui.kit.widgets import ProgressBar, plain_label, plain_tooltip, push_button, say
from rbcom_gui.laser.controls import LaserControls
from rbcom_gui.plots.chart_grid import ChartGrid
from rbcom_gui.plots.chart_view import ChartView


class LaserPane(Pane):
    manual = "laser.md"

    def __init__(self) -> None:
        super().__init__()
        self._job = LatestJob(self, shown_in=self)
        self._document = Document()
        self._asked: tuple[Scenario, face.LaserSettings] | None = None
        self.shown: face.LaserView | None = None

        self.controls = LaserControls(partial(self.edit_document, "Change the laser's settings"))
        self.restart_button = push_button("Use settling as restart delay", self._take_restart_delay)
        self.retry_button = push_button("Compute", self._request)
        self.export_button = push_button("Export CSV…", self._export)
        self.progress = ProgressBar("Progress of the laser simulation", (70, 8))
        self.duration_error = MessageLabel(role="error", visible=False)
        self.story = MessageLabel()
        self.warning = plain_label(role="warning")
        self.caveat = plain_label(role="muted")
        self.views = {chart.key: ChartView() for chart in face.LASER_CHARTS}
        self._lay_out()

        self.controls.duration.error_changed.connect(partial(say, self.duration_error))
        self.views["laser_spectrogram"].cell_hovered.connect(self._follow_cursor)
        self.start_afresh()

    @override
    def show_document(self, document: Document) -> None:
        self._document = document
        self.controls.show_settings(document.laser)
        if (document.scenario, document.laser) != self._asked:
            self._request()

    @override
    def start_afresh(self) -> None:
        self._job.forget()
        self._asked = None
        self.controls.duration.set_value(None)
        self._show_nothing("Computing…", "")

    @override
    def invalid_field(self) -> str:
        return self.controls.duration.accessibleName() if self.controls.duration.error else ""

    def _lay_out(self) -> None:
        """In a small window the controls wrap, and the plots scroll."""
        buttons = held(row(self.restart_button, self.export_button, self.retry_button, self.progress))
        top = FlowLayout(self.controls, buttons)
        plots = self._plots = ChartGrid(list(self.views.values()), 3, wide=True)
        words = self.duration_error, self.story, self.warning
        column(top, *words, (plots, 1), self.caveat, on=self, margins=(0, 2, 0, 0), spacing=4)

    def _request(self) -> None:
        asked = self._asked = self._document.scenario, self._document.laser
        listeners = self._show, self._fail, self.progress.follow
        self._job.request(lambda monitor: face.view_laser(*asked, monitor), *listeners)
        self.retry_button.hide()
        self._enable_buttons()

    def _show(self, view: "face.LaserView") -> None:
        self.shown = view
        self.caveat.setText(view.caveat)
        self._plots.show_charts(view.charts, 3, view.run.scenario)
        if view.warning:
            self._say(" ".join(view.story), "", f"{view.switching_on} {view.warning}")
        else:
            self._say(" ".join(view.sentences), "")

    def _fail(self, error: Exception) -> None:
        stopped = isinstance(error, Cancelled)
        self._show_nothing("Not computed", describe_failure(error), "muted" if stopped else "error")
        self.retry_button.setVisible(stopped)

    def _show_nothing(self, placeholder: str, reason: str, role: str = "") -> None:
        self.shown = None
        self._plots.show_charts([chart.emptied(placeholder) for chart in face.LASER_CHARTS], 3)
        self._say(reason, role)

    def _say(self, story: str, role: str, warning: str = "") -> None:
        say(self.story, story, role)
        say(self.warning, warning)
        self.progress.hide()
        self.retry_button.hide()
        self._enable_buttons()

    def current(self) -> "face.LaserView | None":
        """What is shown, unless an edit has outdated it."""
        view = self.shown
        return view if view is not None and (view.run.scenario, view.run.settings) == self._asked else None

    def _enable_buttons(self) -> None:
        view = self.current()
        self.export_button.setEnabled(view is not None and not view.run.no_beam)
        self.restart_button.setEnabled(offered := view is not None and bool(view.restart_values))
        self.restart_button.setToolTip(plain_tooltip(view.restart_text) if view and offered else "")

    def _take_restart_delay(self) -> None:
        if (view := self.current()) is not None:
            scenario = self._document.scenario.with_values(view.restart_values)
            self.edit_document("Set restart delay", scenario=scenario)

    def _export(self) -> None:
        if (view := self.current()) is not None:
            self.table_export_requested.emit("laser", view.run.header, view.run.rows(), True)

    def _follow_cursor(self, cell: tuple[int, int] | None) -> None:
        if cell is not None and self.shown is not None and self.shown.spectra is not None:
            self.views["laser_spectrum"].set_chart(self.shown.spectrum_at(cell[0]))
