"""The tab in which a user sends symbols with one of the window's schedules."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy
from typing_extensions import override

from engine import Cancelled, Document, InputError, Progress, Result, face
from rbcom_gui.kit.flow import FlowLayout
from rbcom_gui.kit.jobs import JobThread, describe_failure
from rbcom_gui.kit.layout import column, held, row
from rbcom_gui.kit.messages import MessageLabel, joined
from rbcom_gui.kit.pane import Pane
from rbcom_gui.kit.widgets import ProgressBar, Scrolling, plain_label, primary_button, push_button, say
from rbcom_gui.plots.chart_grid import ChartGrid
from rbcom_gui.plots.chart_view import ChartView
from rbcom_gui.symbols.controls import SymbolControls
from rbcom_gui.symbols.figures import FigureRow

_LEAST_PLOT_HEIGHT = 370  # pixels, for both rows; with less they would scroll within the pane
_NORMALISER = (
    "Each symbol is written on the echo of the one sent a round trip before. The normaliser is a second "
    "attenuation w, which first dims every echo to one level, so that old symbols cannot disturb new ones."
)
_INVITATION = "Run sends random symbols through the link, with and without the normaliser."
_NO_SCHEDULE = "There is no schedule to send symbols with. An estimate has none until it is proved."


def _identity(result: Result | None) -> object:
    """What tells one schedule from another, without keeping its arrays alive."""
    if result is None or result.schedule is None:
        return None
    return result.link.scenario, result.schedule.method, result.schedule.history


class SymbolsPane(Pane):
    manual = "symbols.md"

    def __init__(self) -> None:
        super().__init__()
        self._jobs = JobThread(self)
        self._results: dict[str, Result] = {}
        self.shown: face.SymbolView | None = None
        self._source: object = None  # the identity of its schedule
        self._failure: tuple[str, str] | None = None  # its text and role

        self.controls = SymbolControls()
        self.run_button = primary_button("Run", partial(self._start, find_errors=False))
        tip = "Set the extra noise at which a typical frame has 1% errors, and run."
        self.noisy_button = push_button("Run with noise", partial(self._start, find_errors=True), tip)
        self.stop_button = push_button("Stop", self._jobs.stop)
        self.export_button = push_button("Export CSV…", self._export)
        self.progress = ProgressBar("Progress of the symbol simulation", (160, 12))
        self.message = MessageLabel()
        self.figures = FigureRow()
        self.views = [ChartView() for _ in range(4)]
        self._lay_out()

        self.controls.changed.connect(self._settings_changed)
        self.controls.edited.connect(partial(self.document_edited.emit, "Change symbol settings"))
        self.start_afresh()

    def set_results(self, results: Mapping[str, Result]) -> None:
        """The schedules of the window's current scenario, by method name."""

        offered = {method: results[method] for method in face.METHODS if _identity(results.get(method))}
        if _identity(offered.get(self.controls.schedule.value)) != self._chosen_source():
            self._failure = None
        self._results = offered
        self.controls.set_methods({method: face.METHODS[method].label for method in offered})
        self._refresh()

    @override
    def show_document(self, document: Document) -> None:
        self.controls.show_settings(document.symbols, document.symbols_method)
        self._refresh()

    @override
    def start_afresh(self) -> None:
        self.controls.discard_errors()
        self._jobs.stop()
        self.shown = self._failure = None
        self.figures.show_figures([])
        self._plots.show_charts([it.emptied("Press Run to send symbols") for it in face.SYMBOL_CHARTS], 2)
        self._refresh()

    @override
    def invalid_field(self) -> str:
        return next((edit.accessibleName() for edit in self.controls.edits.values() if edit.error), "")

    @property
    def running(self) -> bool:
        return self._jobs.busy

    def current(self) -> "face.SymbolView | None":
        """What is shown, unless it is stale."""
        return None if self.stale else self.shown

    @property
    def stale(self) -> bool:
        """Whether the results shown are for another schedule, or other settings, than those chosen now."""
        if self.shown is None:
            return False
        chosen = self._chosen_source(), self.controls.settings
        return bool(self.controls.error) or (self._source, self.shown.run.settings) != chosen

    def _chosen_source(self) -> object:
        return _identity(self._results.get(self.controls.schedule.value))

    def _lay_out(self) -> None:
        """In a small window the controls wrap, and the pane scrolls so that the plots stay legible."""
        buttons = self.run_button, self.noisy_button, self.stop_button, self.export_button
        top = FlowLayout(self.controls, held(row(*buttons, align=Qt.AlignmentFlag.AlignBottom)))
        status = row((self.message, 1), self.progress)
        plots = self._plots = ChartGrid(self.views, 2)
        plots.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        plots.setMinimumHeight(_LEAST_PLOT_HEIGHT)
        content = column(plain_label(_NORMALISER, "muted"), top, status, self.figures, (plots, 1), spacing=4)
        self.fill_with(Scrolling(held(content), sideways=True, tab_stop=False))

    def _start(self, find_errors: bool) -> None:
        result, settings = self._results[self.controls.schedule.value], self.controls.settings
        try:
            settings.check_size(result.link.frame_count)
        except InputError as error:
            self._fail(error)
            return
        self._failure = None
        self.progress.follow(Progress(""))
        show = partial(self._show, _identity(result), find_errors)
        job = result, settings, find_errors
        self._jobs.submit(lambda it: face.view_symbols(*job, it), show, self._fail, self.progress.follow)
        self._refresh()

    def _show(self, source: object, noise_was_chosen: bool, shown: "face.SymbolView") -> None:
        self._source, self.shown = source, shown
        if noise_was_chosen:
            self.controls.set_extra_noise(shown.run.settings.extra_noise)
        self.figures.show_figures(shown.figures)
        self._plots.show_charts(shown.charts, 2, shown.run.scenario)
        self._refresh()

    def _fail(self, error: Exception) -> None:
        earlier = "The results shown are from the run before." if self.shown else ""
        role = "warning" if isinstance(error, Cancelled) else "error"
        self._failure = joined(describe_failure(error), earlier), role
        self._refresh()

    def _settings_changed(self) -> None:
        self._failure = None
        self._refresh()

    def _export(self) -> None:
        if (view := self.shown) is not None:
            self.table_export_requested.emit("symbols", view.run.header, view.run.rows(), True)

    def _refresh(self) -> None:
        ready = bool(self._results) and not self.controls.error and not self.running
        self.run_button.setEnabled(ready)
        self.noisy_button.setEnabled(ready)
        self.stop_button.setEnabled(self.running)
        self.export_button.setEnabled(self.shown is not None and not self.stale)
        self.progress.setVisible(self.running)
        self.figures.set_stale(self.stale)
        say(self.message, *self._standing())

    def _standing(self) -> tuple[str, str]:
        """The one thing that the user most needs to know now, and its role."""
        if self.controls.error:
            return self.controls.error, "error"
        if self.running:
            return "Sending symbols…", "muted"
        if self._failure is not None:
            return self._failure
        if self.shown is None:
            return _INVITATION if self._results else _NO_SCHEDULE, "muted"
        if self.stale:
            remedy = "Press Run to renew them." if self._results else _NO_SCHEDULE
            return f"Stale: these results are for an earlier schedule or other settings. {remedy}", "warning"
        return self.shown.verdict, "warning" if self.shown.overdrawn else ""
