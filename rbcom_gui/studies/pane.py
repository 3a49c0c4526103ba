"""The Studies tab."""

from collections.abc import Iterable

from PySide6.QtCore import QSettings, Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QStackedWidget
from typing_extensions import override

from engine import Document, Scenario, Study, StudyResult, face
from rbcom_gui.kit.inputs import NarrowBox
from rbcom_gui.kit.layout import column, held, row
from rbcom_gui.kit.pane import Pane
from rbcom_gui.kit.widgets import primary_button, push_button, tool_button
from rbcom_gui.studies.editor import StudyEditor
from rbcom_gui.studies.gallery import Gallery
from rbcom_gui.studies.result_view import ResultView
from rbcom_gui.studies.runs import Runs
from rbcom_gui.studies.side_panel import SidePanel

_ROOM_FOR_SETTINGS = 720  # pixels of width; with less they are folded until asked for


class StudiesPane(Pane):
    results_changed = Signal(object)  # as the document keeps them

    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self._scenario = Scenario()
        self._shelf = face.Shelf()
        self._runs = Runs(self, self._shelf)
        self._current: face.ShelfEntry | None = None
        self._announced: tuple[StudyResult, ...] = ()
        self._roomy = True
        self.chooser = NarrowBox("Study", take=lambda number: self._select(self._shelf.entries[number]))
        self.chooser.setPlaceholderText("No studies yet")
        self.new_button = push_button("New study", tip="Start a study, or redraw a figure of the paper")
        tip = "Show the study's settings, or give its plots their room"
        self.settings_button = tool_button("Settings", tip=tip)
        for button in (self.new_button, self.settings_button):
            button.setCheckable(True)
        self.settings_button.setChecked(True)
        self.duplicate_button = tool_button("Duplicate", self._duplicate)
        self.delete_button = tool_button("Delete", self._delete)
        self.run_button = primary_button("Run study", self.run)
        self.stop_button = push_button("Stop", self._runs.stop)
        self.gallery = Gallery()
        self.side = SidePanel(settings)
        self.placement = self.side.placement
        self.results = ResultView()
        self._pages = QStackedWidget()
        self._lay_out()

        self.new_button.clicked.connect(self._show_gallery)
        self.settings_button.toggled.connect(self.side.setVisible)
        self.gallery.chosen.connect(self.add_and_run)
        self.side.edited.connect(self._edit)
        self.results.scenario_chosen.connect(self.scenario_chosen)
        self.results.export_button.clicked.connect(self._export)
        self._runs.changed.connect(self._show_change)
        self._runs.finished.connect(self._redraw_if_enough)  # it may have been edited meanwhile
        self._runs.progressed.connect(self._show_activity)
        self._runs.worth_keeping.connect(self._recall)
        self._runs.worth_keeping.connect(self._announce)
        self._select(None)

    @property
    def editor(self) -> StudyEditor:
        return self.side.editor

    @override
    def manual_page(self) -> str:
        return "studies.md" if self._current is None else self._current.manual_page

    @override
    def show_document(self, document: Document) -> None:
        self.set_scenario(document.scenario)
        self.side.set_schedule(document.schedule)
        self.set_studies(document.studies)

    @override
    def start_afresh(self) -> None:
        self._runs.stop()
        self._shelf.clear()
        self._select(None)

    @override
    def invalid_field(self) -> str:
        invalid = self._current is not None and self.editor.study is None
        return f"Study “{self.chooser.currentText()[:40]}”" if invalid else ""

    def set_scenario(self, scenario: Scenario) -> None:
        if scenario == self._scenario:
            return
        entry = self._current
        before = entry.stale_reason(self._scenario) if entry else ""
        self._scenario = scenario
        self.side.set_scenario(scenario)
        self.gallery.set_scenario(scenario)
        if entry is not None and (entry.error or entry.stale_reason(scenario) != before):
            entry.error = ""
            self._refresh()
        self._recall()

    def set_studies(self, studies: tuple[Study, ...]) -> None:
        """Show the document's studies, and turn to the one that changed."""
        before = self._shelf.studies()
        if tuple(studies) == before:
            return
        place = max(self.chooser.currentIndex(), 0)
        self._shelf.set_studies(studies)
        entries = self._shelf.entries
        kept = [self._current] if self._current in entries else entries[place:] or entries[-1:]
        self._select(next(iter([entry for entry in entries if entry.study not in before] + kept), None))
        if self._runs.running is not None and self._runs.running not in entries:
            self._runs.stop()
        self._recall()
        self._redraw_if_enough()
        self._announce()

    def set_results(self, results: Iterable[StudyResult]) -> None:
        """Take the results of a document that was just opened, after its studies."""
        self._shelf.set_results(results)
        self._announced = self.stored_results()
        self._select(next(iter(self._shelf.entries), None))
        for entry in self._shelf.entries:
            self._runs.prepare_stored(entry)

    def add_results(self, results: Iterable[StudyResult]) -> None:
        """Keep results that an export or a figure has computed."""
        for result in results:
            for entry in self._shelf.entries:
                if entry.study == result.study and entry.result != result and entry is not self._runs.running:
                    entry.store(result)
                    self._runs.prepare_stored(entry)
        self._refresh()
        self._announce()

    def chart_on_show(self) -> tuple[int, int]:
        """The place of the current study in the document, and of the chart in view among the study's."""
        return self.chooser.currentIndex(), self.results.chart_number()

    def stored_results(self) -> tuple[StudyResult, ...]:
        return self._shelf.results()

    def open_gallery(self) -> None:
        self._show_gallery(True)
        self.gallery.panel_cards["3"].setFocus(Qt.FocusReason.OtherFocusReason)

    def add_and_run(self, study: Study) -> None:
        """A study that the document already has, unchanged, is only run."""
        entry = next((entry for entry in self._shelf.entries if entry.study == study), None)
        self._select(entry or self._add(study, "Add study"))
        self.chooser.setFocus()  # from a gallery that hides, Qt would pass it to any field
        self.run()

    def rank_parameters(self) -> None:
        self.add_and_run(face.ranking_study(self._scenario))

    def map_coverage(self) -> None:
        """The document's own map, if it has one."""
        maps = (study for study in self._shelf.studies() if study.is_coverage_map)
        self.add_and_run(next(maps, None) or face.coverage_map(self._scenario))

    def run(self) -> None:
        if self._current is not None and self.editor.study is not None:
            self._start([self._current])

    def run_all(self) -> None:
        """Every study whose result is missing, incomplete or stale."""
        entries = self._shelf.entries
        if due := [entry for entry in entries if not entry.is_done(self._scenario)]:
            self._select(due[0])
            self._start(due)
        elif entries:
            self._show_gallery(False)
            self.results.say("Every study is up to date.")

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if (roomy := self.width() >= _ROOM_FOR_SETTINGS) != self._roomy:
            self._roomy = roomy
            self.settings_button.setChecked(roomy)

    def _start(self, entries: list[face.ShelfEntry]) -> None:
        if self.placement.check():
            self._runs.start(entries, self._scenario, self.placement.choice())
        else:
            self.settings_button.setChecked(True)

    def _announce(self) -> None:
        """Once the present event is over: it may be the opening of another document, with its own results."""
        QTimer.singleShot(0, self, self._announce_now)

    def _announce_now(self) -> None:
        if (results := self._shelf.results()) != self._announced:
            self._announced = results
            self.results_changed.emit(results)

    def _edit(self, study: Study | None, gesture: object) -> None:
        if self._current is not None and study is not None and study != self._current.study:
            self._current.study, self._current.error = study, ""
            if study is not self.editor.study:  # it has become another kind of study
                self.side.show_study(study)
            self._report_edit("Edit study", None if gesture is None else (id(self._current), gesture))
            self._recall()
            self._redraw_if_enough()
        self._refresh()

    def _report_edit(self, description: str, gesture: object = None) -> None:
        self.edit_document(description, gesture, studies=self._shelf.studies())
        self._announce()

    def _recall(self) -> None:
        idle = [entry for entry in self._shelf.entries if entry is not self._runs.running]
        if [entry for entry in idle if entry.recall(self._scenario)]:
            self._refresh()
            self._announce()

    def _redraw_if_enough(self) -> None:
        entry = self._current
        if self._runs.running is None and entry and entry.needs_only_redrawing(self._scenario):
            self.run()

    def _add(self, study: Study, description: str) -> face.ShelfEntry:
        entry = self._shelf.add(study)
        self._report_edit(description)
        return entry

    def _duplicate(self) -> None:
        if self._current is not None:
            shown = self._current.shown
            entry = self._add(self._current.study, "Duplicate study")
            entry.shown = shown
            self._select(entry)

    def _delete(self) -> None:
        if self._current is None:
            return
        if self._current is self._runs.running:
            self._runs.stop()
        place, entries = self.chooser.currentIndex(), self._shelf.entries
        self._shelf.remove(self._current)
        self._select(entries[min(place, len(entries) - 1)] if entries else None)
        self._report_edit("Delete study")

    def _export(self) -> None:
        if self._current is not None and self._current.shown is not None:
            self.table_export_requested.emit(*self._current.points_file(self._current.shown))

    def _select(self, entry: face.ShelfEntry | None) -> None:
        if entry is not self._current:
            self.results.forget_view()
        self._current = entry
        if entry is not None:
            self.side.show_study(entry.study)
        self._show_gallery(entry is None)
        self._refresh()

    def _show_gallery(self, wanted: bool) -> None:
        wanted = wanted or self._current is None
        self.new_button.setChecked(wanted)
        self._pages.setCurrentIndex(0 if wanted else 1)
        self._show_activity()

    def _show_change(self, entry: face.ShelfEntry) -> None:
        if entry is self._current:
            self._refresh()
        else:
            self._show_activity()

    def _refresh(self) -> None:
        entry, entries = self._current, self._shelf.entries
        names = {number: each.study.name for number, each in enumerate(entries)}
        self.chooser.present(entry and entries.index(entry), names)
        self.chooser.setEnabled(bool(entries))
        self.results.show_entry(entry, self._scenario)
        self._show_activity()

    def _show_activity(self) -> None:
        entry, running = self._current, self._runs.running
        editing = entry is not None and not self.new_button.isChecked()
        self.run_button.setEnabled(editing and self.editor.study is not None)
        self.results.export_button.setEnabled(self.results.shown is not None and not self.invalid_field())
        self.stop_button.setEnabled(running is not None)
        for button in (self.duplicate_button, self.delete_button, self.settings_button):
            button.setEnabled(editing)
        if entry is not None and entry is running:
            self.results.show_progress(self._runs.progress)
        elif entry is not None:
            self.results.show_outcome(entry.error)
        self.results.show_other_run(None if running in (None, entry) else running, self._runs.progress)

    def _lay_out(self) -> None:
        tools = self.new_button, self.duplicate_button, self.delete_button, self.settings_button
        bar = row((self.chooser, 1), *tools, self.run_button, self.stop_button)
        self._pages.addWidget(self.gallery)
        self._pages.addWidget(held(row(self.side, (self.results, 1))))
        column(bar, (self._pages, 1), on=self, margins=0)
