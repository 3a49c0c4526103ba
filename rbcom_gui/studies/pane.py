"""The Studies tab."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSettings, Qt, Signal
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from engine.charts.model import Chart
from engine.errors import Cancelled
from engine.monitor import Progress
from engine.scenario import Scenario
from engine.studies.charts import file_key
from engine.studies.paper import PANELS
from engine.studies.points import Table
from engine.studies.study import Study, Sweep
from rbcom_gui.kit.jobs import JobThread, describe_failure
from rbcom_gui.kit.widgets import primary_button
from rbcom_gui.studies.editors import SeekEditor, StudyEditor, SweepEditor
from rbcom_gui.studies.fields import choices
from rbcom_gui.studies.gallery import Gallery
from rbcom_gui.studies.placement import PlacementEditor
from rbcom_gui.studies.result_view import ResultView
from rbcom_gui.studies.shelf import Entry, matched, unused_name
from rbcom_gui.studies.work import Shown, StudyJob

_EDITOR_WIDTH = 310


class StudiesPane(QWidget):
    """One study runs at a time, on a job thread that the pane has to itself."""

    studies_edited = Signal(object, str, object)  # the studies, a description, and a gesture for undo
    scenario_chosen = Signal(object)
    table_export_requested = Signal(str, object, object)

    def __init__(self, jobs: JobThread, settings: QSettings) -> None:
        super().__init__()
        self._jobs = jobs
        self._scenario = Scenario()
        self._entries: list[Entry] = []
        self._current: Entry | None = None
        self._running: Entry | None = None
        self._progress = Progress("")
        self.chooser = choices("Study", {})
        self.chooser.setPlaceholderText("No studies yet")
        self.new_button = QPushButton("New study or figure")
        self.new_button.setCheckable(True)
        self.duplicate_button, self.delete_button = QPushButton("Duplicate"), QPushButton("Delete")
        self.run_button, self.stop_button = primary_button("Run study"), QPushButton("Stop")
        self.gallery = Gallery()
        self.sweep_editor, self.seek_editor = SweepEditor(), SeekEditor()
        self.placement = PlacementEditor(settings)
        self.results = ResultView()
        self._pages = QStackedWidget()
        self._lay_out()

        self.chooser.activated.connect(lambda index: self._select(self._entries[index]))
        self.new_button.clicked.connect(self._show_gallery)
        self.duplicate_button.clicked.connect(self._duplicate)
        self.delete_button.clicked.connect(self._delete)
        self.run_button.clicked.connect(self.run)
        self.stop_button.clicked.connect(jobs.stop)
        self.gallery.chosen.connect(self.add_and_run)
        for editor in (self.sweep_editor, self.seek_editor):
            editor.edited.connect(self._edit)
        self.results.scenario_chosen.connect(self.scenario_chosen)
        self.results.export_button.clicked.connect(self._export)
        self.sweep_editor.show_study(PANELS[0].study)  # so that the first click need not build its rows
        self._select(None)

    @property
    def editor(self) -> StudyEditor:
        seeking = self._current is not None and not isinstance(self._current.study, Sweep)
        return self.seek_editor if seeking else self.sweep_editor

    def set_scenario(self, scenario: Scenario) -> None:
        if scenario == self._scenario:
            return
        before = self._current.stale_reason(self._scenario) if self._current else ""
        self._scenario = self.sweep_editor.fixed.scenario = self.seek_editor.fixed.scenario = scenario
        self.gallery.set_scenario(scenario)
        if self._current is not None and (
            self._current.error or self._current.stale_reason(scenario) != before
        ):
            self._current.error = ""
            self._refresh()

    def set_studies(self, studies: tuple[Study, ...]) -> None:
        """Show the document's studies, and turn to the one that changed."""
        before = self._studies()
        if tuple(studies) == before:
            return
        place = max(self.chooser.currentIndex(), 0)
        self._entries = matched(self._entries, studies)
        if self._running is not None and self._running not in self._entries:
            self._jobs.stop()
        kept = (
            [self._current] if self._current in self._entries else self._entries[place:] or self._entries[-1:]
        )
        self._select(next(iter([entry for entry in self._entries if entry.study not in before] + kept), None))
        self._redraw_if_enough()

    def charts(self) -> list[Chart]:
        """The chart of every study that has points; the one on screen keeps the user's view."""
        charts = []
        for key, entry in self._exportable().items():
            chart = (
                self.results.view.current_chart() if entry is self._current else entry.chart(self._scenario)
            )
            charts += [replace(chart, key=key)] if chart else []
        return charts

    def tables(self) -> dict[str, Table]:
        return {key: entry.shown.table for key, entry in self._exportable().items() if entry.shown}

    def open_gallery(self) -> None:
        self._show_gallery(True)
        self.gallery.panel_cards["3"].setFocus(Qt.FocusReason.OtherFocusReason)

    def add_and_run(self, study: Study) -> None:
        """A study that the document already has, unchanged, is only run."""
        entry = next((entry for entry in self._entries if entry.study == study), None)
        self._select(entry or self._add(study, "Add study"))
        self.run()

    def run(self) -> None:
        entry = self._current
        if entry is None or self.editor.study is None or not self.placement.check():
            return
        self._jobs.stop()
        earlier = [each.shown.result for each in self._entries if each.shown]
        job = StudyJob(entry.study, self._scenario, self.placement.choice(), earlier)
        self._running, self._progress, entry.error = entry, Progress("Starting"), ""
        self._jobs.submit(
            job,
            partial(self._finish, entry),
            partial(self._fail, entry, job),
            partial(self._advance, entry),
            supersede=False,
        )
        self._refresh()

    def _advance(self, entry: Entry, progress: Progress) -> None:
        self._progress = Progress(progress.text, progress.fraction)
        if isinstance(progress.partial, Shown):
            entry.shown = progress.partial
        if progress.partial is not None and entry is self._current:
            self._refresh()
        else:
            self._show_activity()

    def _finish(self, entry: Entry, shown: Shown) -> None:
        self._running, entry.shown = None, shown
        self._refresh()

    def _fail(self, entry: Entry, job: StudyJob, error: Exception) -> None:
        self._running = None
        if isinstance(error, Cancelled):  # fetch the points that finished since the last report
            self._jobs.submit(
                lambda _: job.outcome, partial(self._keep, entry), lambda _: None, supersede=False
            )
        else:
            entry.error = describe_failure(error)
        self._refresh()

    def _keep(self, entry: Entry, shown: Shown | None) -> None:
        if shown is not None and shown.result.points:
            entry.shown = shown
            self._refresh()

    def _edit(self, study: Study | None, gesture: object) -> None:
        if self._current is not None and study is not None and study != self._current.study:
            self._current.study, self._current.error = study, ""
            gesture = None if gesture is None else (id(self._current), gesture)
            self.studies_edited.emit(self._studies(), "Edit study", gesture)
            self._redraw_if_enough()
        self._refresh()

    def _redraw_if_enough(self) -> None:
        if self._running is None and self._current and self._current.needs_only_redrawing(self._scenario):
            self.run()

    def _add(self, study: Study, description: str) -> Entry:
        entry = Entry(replace(study, name=unused_name(study.name, (each.name for each in self._studies()))))
        self._entries.append(entry)
        self.studies_edited.emit(self._studies(), description, None)
        return entry

    def _duplicate(self) -> None:
        if self._current is not None:
            shown = self._current.shown
            entry = self._add(self._current.study, "Duplicate study")
            entry.shown = shown
            self._select(entry)

    def _delete(self) -> None:
        if self._current is self._running:
            self._jobs.stop()
        place = self.chooser.currentIndex()
        del self._entries[place]
        self._select(self._entries[min(place, len(self._entries) - 1)] if self._entries else None)
        self.studies_edited.emit(self._studies(), "Delete study", None)

    def _export(self) -> None:
        if self._current is not None and self._current.shown is not None:
            self.table_export_requested.emit(file_key(self._current.study.name), *self._current.shown.table)

    def _studies(self) -> tuple[Study, ...]:
        return tuple(entry.study for entry in self._entries)

    def _exportable(self) -> dict[str, Entry]:
        named: dict[str, Entry] = {}
        for entry in self._entries:
            if entry.shown is not None and entry.shown.result.points:
                stale = "_stale" if entry.stale_reason(self._scenario) else ""
                named[unused_name(f"study_{file_key(entry.study.name)}{stale}", named, "{}_{}")] = entry
        return named

    def _select(self, entry: Entry | None) -> None:
        self._current = entry
        if entry is not None:
            self.editor.show_study(entry.study)
        for editor in (self.sweep_editor, self.seek_editor):
            editor.setVisible(editor is self.editor)
        self._show_gallery(entry is None)
        self._refresh()

    def _show_gallery(self, wanted: bool) -> None:
        wanted = wanted or self._current is None
        self.new_button.setChecked(wanted)
        self._pages.setCurrentIndex(0 if wanted else 1)
        self._show_activity()

    def _refresh(self) -> None:
        entry, names = self._current, [study.name for study in self._studies()]
        if names != [self.chooser.itemText(index) for index in range(self.chooser.count())]:
            self.chooser.clear()
            self.chooser.addItems(names)
        self.chooser.setEnabled(bool(names))
        self.chooser.setCurrentIndex(-1 if entry is None else self._entries.index(entry))
        if entry is None:
            self.results.show_result(None, None, "")
        else:
            self.results.show_result(entry.shown, entry.chart(self._scenario), entry.study.name)
            self.results.show_stale(entry.stale_reason(self._scenario))
        self._show_activity()

    def _show_activity(self) -> None:
        entry, editing = self._current, self._current is not None and not self.new_button.isChecked()
        self.run_button.setEnabled(editing and self.editor.study is not None)
        self.stop_button.setEnabled(self._running is not None)
        for button in (self.duplicate_button, self.delete_button):
            button.setEnabled(editing)
        if entry is not None and entry is self._running:
            self.results.show_progress(self._progress)
        elif entry is not None:
            self.results.show_outcome(entry.error)

    def _lay_out(self) -> None:
        bar = QHBoxLayout()
        bar.addWidget(self.chooser, 1)
        for button in (self.new_button, self.duplicate_button, self.delete_button):
            bar.addWidget(button)
        bar.addSpacing(16)
        bar.addWidget(self.run_button)
        bar.addWidget(self.stop_button)

        editors = QWidget()
        stack = QVBoxLayout(editors)
        stack.setContentsMargins(0, 0, 0, 0)
        stack.addWidget(self.sweep_editor)
        stack.addWidget(self.seek_editor)
        scroll = QScrollArea()
        scroll.setWidget(editors)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        rule = QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken)
        side = QFrame()
        side.setProperty("role", "card")
        side.setFixedWidth(max(_EDITOR_WIDTH, self.fontMetrics().horizontalAdvance("0" * 40)))
        column = QVBoxLayout(side)
        column.setContentsMargins(1, 3, 1, 1)
        column.setSpacing(0)
        for widget in (scroll, rule, self.placement):
            column.addWidget(widget, int(widget is scroll))
        for ground in (editors, scroll.viewport()):
            ground.setAutoFillBackground(False)

        page = QWidget()
        row = QHBoxLayout(page)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(side)
        row.addWidget(self.results, 1)
        self._pages.addWidget(self.gallery)
        self._pages.addWidget(page)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(bar)
        layout.addWidget(self._pages, 1)
