"""The tab that fits the form's scenario to a table of measurements."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QStackedLayout
from typing_extensions import override

from engine import Document, Measurements, Monitor, Scenario, face, read_measurements
from rbcom_gui.fitting.choices import ColumnChoices, ParameterTicks
from rbcom_gui.fitting.report import FitReport
from rbcom_gui.kit.dialogs import local_paths, open_file, show_problem
from rbcom_gui.kit.jobs import JobThread, saying
from rbcom_gui.kit.latest_job import LatestJob
from rbcom_gui.kit.layout import STRETCH, column, held, row, splitter
from rbcom_gui.kit.pane import Pane
from rbcom_gui.kit.widgets import Scrolling, plain_label, primary_button, push_button, say

_INVITATION = (
    "Drop a table here, or paste one from a spreadsheet.\nHead its columns with what you set and what you "
    "measured, such as “Pump (W)” and “Output (mW)”."
)
_TABLES = "Tables (*.csv *.tsv *.txt *.dat *.xlsx *.xls *.ods)"


class FitPane(Pane):
    fitted = Signal(object)  # a new `Fit`, for the document to keep
    study_made = Signal(object)
    example_requested = Signal()
    manual = "fitting.md"

    def __init__(self) -> None:
        super().__init__()
        self._job, self._reader = LatestJob(self, shown_in=self), JobThread(self)
        self._document = Document()
        self._asked: tuple[face.FitSetup | None, Scenario] | None = None
        self._data: tuple[face.FitSetup, face.DataView] | None = None

        self.name, self.notes = plain_label(role="heading"), plain_label(role="muted")
        self.columns, self.parameters, self.report = ColumnChoices(), ParameterTicks(), FitReport()
        self._pages = QStackedLayout(self)
        self._lay_out()
        self.setAcceptDrops(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        QShortcut(QKeySequence.StandardKey.Paste, self, self.paste)  # a field that has the focus comes first
        self.columns.assigned.connect(self._assign)
        self.parameters.ticked.connect(self._choose_keys)
        self.report.apply_button.clicked.connect(self._apply)
        self.report.study_button.clicked.connect(self._make_study)
        self.report.export_button.clicked.connect(self._export)
        self.report.retry_button.clicked.connect(self._request)

    def _lay_out(self) -> None:
        centred = partial(plain_label, alignment=Qt.AlignmentFlag.AlignCenter)
        words = centred("Fit the model to measurements", "heading"), centred(_INVITATION, "muted")
        browse = partial(open_file, self, "Open a Table of Measurements", self.open, _TABLES)
        ways = primary_button("Open a Table…", browse), push_button("Paste", self.paste)
        example = push_button("Example", self.example_requested.emit)
        invitation = column(STRETCH, *words, 6, row(STRETCH, *ways, example, STRETCH), STRETCH)
        self._pages.addWidget(held(invitation))

        remove = partial(self.edit_document, "Remove measurements", fit=None)
        others = push_button("Open…", browse), push_button("Paste", self.paste), push_button("Remove", remove)
        parts = (self.name, row(*others), plain_label("Columns", "heading"), self.columns, self.notes)
        ticks = (plain_label("Parameters to find", "heading"), (self.parameters, 1))
        side = Scrolling(held(column(*parts, *ticks, spacing=6), (0, 4, 6, 0)))
        side.setMinimumWidth(280)
        self._pages.addWidget(halves := splitter(side, self.report, side=True))
        halves.setSizes([280, 2000])

    @override
    def show_document(self, document: Document) -> None:
        self._document = document
        self._pages.setCurrentIndex(document.fit is not None)
        if (document.fit, document.scenario) != self._asked:
            self._request()

    @override
    def start_afresh(self) -> None:
        self._job.forget()
        self._reader.forget()
        self._asked = self._data = None
        self.report.show_points([], "")

    def open(self, path: Path) -> None:
        self._read(partial(read_measurements, path))

    def paste(self) -> None:
        self._take(QApplication.clipboard().mimeData())

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        """A document goes on to the window."""
        paths = local_paths(event.mimeData())
        event.setAccepted(
            paths[0].suffix.lower() not in (".toml", ".png") if paths else event.mimeData().hasText()
        )

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)  # a spreadsheet would otherwise cut its cells
        event.accept()
        self._take(event.mimeData())

    def _take(self, given: QMimeData | None) -> None:
        if given is not None and (paths := local_paths(given)):
            self.open(paths[0])
        else:
            text = "" if given is None else given.text()
            self._read(lambda _: face.pasted_measurements(text))

    def _read(self, read: Callable[[Monitor], Measurements]) -> None:
        def take(data: Measurements) -> None:
            keys = self._document.fit.keys if self._document.fit else ()
            self.edit_document("Load measurements", fit=face.FitSetup(data, keys))

        self._reader.submit(read, take, saying(show_problem, self, "The table was not read."))

    def _assign(self, number: int, use: str) -> None:
        if setup := self._document.fit:
            self.edit_document("Assign a column", fit=replace(setup, data=setup.data.assigned({number: use})))

    def _choose_keys(self, keys: Sequence[str]) -> None:
        if setup := self._document.fit:
            self.edit_document("Choose what to fit", fit=replace(setup, keys=tuple(keys)))

    def _request(self) -> None:
        """The points come first, since a fit may take long."""
        document = self._document
        self._asked = setup, scenario = document.fit, document.scenario
        if setup is None:
            self.start_afresh()
            return
        self.report.show_waiting()
        if self._data is None or self._data[0] != setup:
            self._job.request(lambda _: face.view_data(setup), partial(self._show_data, setup), self._fail)
        elif (view := self._data[1]).problem or not setup.keys:
            self._job.forget()
            hint = view.problem or "Tick the parameters to find."
            self.report.show_points(view.charts, hint, "error" if view.problem else "")
        else:
            stored = self.report.shown.fit if self.report.shown else document.fit_result
            work = partial(face.view_fit, setup, scenario, stored)
            self._job.request(work, self._show_fit, self._fail, self.report.show_progress)

    def _show_data(self, setup: face.FitSetup, view: face.DataView) -> None:
        if setup != self._document.fit:
            return
        if self._data is None or self._data[0].data != setup.data:
            self.report.show_points(view.charts, "")
        self._data = setup, view
        self.name.setText(f"{setup.data.name}: {len(setup.data.lines):,} rows")
        say(self.notes, " ".join(view.notes))
        self.columns.show_columns([each.name for each in setup.data.columns], view)
        self.parameters.show_keys(setup.keys, view.uses)
        self._request()

    def _show_fit(self, view: face.FitView) -> None:
        """During a drag, a fit is drawn on the way, but as an outdated one."""
        self.report.show_fit(view)
        if self._job.pending:
            self.report.show_waiting()
        else:
            self.fitted.emit(view.fit)

    def _fail(self, error: Exception) -> None:
        self.report.show_failure(self._data[1].charts if self._data else [], error)

    def _apply(self) -> None:
        if view := self.report.shown:
            self.edit_document("Apply the fit", scenario=view.fit.applied_to(self._document.scenario))

    def _make_study(self) -> None:
        if view := self.report.shown:
            self.study_made.emit(view.fit.tolerance())

    def _export(self) -> None:
        if view := self.report.shown:
            self.table_export_requested.emit("fit", *view.points_table(), True)
