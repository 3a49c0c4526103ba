"""The main window. It joins the form, the document, the controller and the panes."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QEvent, QSettings, Qt, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QAbstractButton, QApplication, QMainWindow

from engine import Scenario
from rbcom_gui.app.activity import Activity
from rbcom_gui.app.export_commands import ExportCommands
from rbcom_gui.app.log import Log, bug_report
from rbcom_gui.app.menus import Menus
from rbcom_gui.app.status_bar import StatusBar
from rbcom_gui.app.stored_results import StoredResults
from rbcom_gui.app.tour import Tour
from rbcom_gui.app.workspace import Workspace
from rbcom_gui.documents.commands import DocumentCommands
from rbcom_gui.documents.history import History
from rbcom_gui.documents.recovery import Autosave
from rbcom_gui.exporting.exporter import Exporter
from rbcom_gui.forms.scenario_form import ScenarioForm
from rbcom_gui.help.commands import help_commands
from rbcom_gui.kit.commands import Command, Entry, Submenu
from rbcom_gui.kit.dialogs import Answer, ask, local_paths, resize_within_screen, show_problem
from rbcom_gui.kit.jobs import JobThread
from rbcom_gui.kit.layout import column, held, splitter
from rbcom_gui.kit.theme import Theme
from rbcom_gui.kit.widgets import icon
from rbcom_gui.live.controller import LiveController
from rbcom_gui.plots.chart_view import ChartView

if TYPE_CHECKING:
    from rbcom_gui.help.window import HelpWindow

_Keys = QKeySequence.StandardKey
_PREFERRED_SIZE = 1560, 920


class MainWindow(QMainWindow):
    def __init__(self, settings: QSettings, recovery_folder: Path, log: Log | None = None) -> None:
        super().__init__()
        self._settings, self._log = settings, log
        self.theme = Theme(settings, self)
        self.history = History(self)
        self.controller = LiveController(self)
        self.autosave = Autosave(self.history, recovery_folder, self)
        self.commands = DocumentCommands(self, self.history, settings)
        self.form = ScenarioForm()
        self.workspace = Workspace(self.controller, self.form, self.history, settings)
        self.exporter = Exporter(self, settings)
        self.exports = ExportCommands(self.exporter, self.history, self.controller, self.workspace)
        quiet = self.workspace.linked, self.workspace.headline.second_opinion
        self.activity = Activity(self._stoppable, quiet, self)
        self.status = StatusBar()
        self.help: HelpWindow | None = None
        self.tour: Tour | None = None

        self.splitter = splitter(self.form, self.workspace, side=True)
        self.setCentralWidget(held(column(self.commands.changed_file, (self.splitter, 1))))
        self.setStatusBar(self.status)
        self._connect()
        self.stored = StoredResults(self.history, self.controller, self.workspace.studies)
        self.menus = Menus(self, self._entries(), self.workspace.tabs.annex)
        self.workspace.pins.other_button.setMenu(self.menus.pin_other)
        self.setWindowIcon(icon("rbcom"))
        self.setAcceptDrops(True)
        self.theme.finish()
        self._restore_layout()
        self._show_title()
        self._show_document()
        self._show_activity()
        self._show_steps()

    def _entries(self) -> list[Entry]:
        stack, controller = self.history.stack, self.controller
        return [
            Submenu("export", "File", "&Export", icon="export", group=2),
            Command("quit", "File", "&Quit", self.close, "Ctrl+Q", group=9, role=QAction.MenuRole.QuitRole),
            Command("undo", "Edit", "&Undo", stack.undo, _Keys.Undo, "undo"),
            Command("redo", "Edit", "&Redo", stack.redo, _Keys.Redo, "redo"),
            Command("reset", "Edit", "Reset &All Parameters", self.reset_parameters, icon="reset", group=2),
            Command("run_spca", "Run", "Run &SPCA", self.run_spca, "Ctrl+R"),
            Command("stop", "Run", "S&top", self.activity.stop, "Ctrl+.", "stop"),
            Command("recompute", "Run", "&Compute Again", controller.recompute, "F5"),
            Command("clear_spca", "Run", "C&lear SPCA Results", self.stored.clear_spca),
            Command("go_to_form", "View", "Go to the &Form", self.focus_form, "Ctrl+L", group=1),
            *self.workspace.commands(),
            *self.commands.commands(),
            *self.exports.commands(),
            *self.theme.commands(),
            Command("reset_layout", "View", "&Reset Layout", self.reset_layout, group=2),
            *help_commands(self, self.show_help, self.workspace.manual_page),
            Command("tour", "Help", "&Tour", self.start_tour),
            Command("bug_report", "Help", "Copy Details for a &Bug Report", self.copy_bug_report, group=8),
        ]

    def _connect(self) -> None:
        history, workspace = self.history, self.workspace
        history.changed.connect(self._show_document)
        history.replaced.connect(self._start_afresh)
        history.file_changed.connect(self._show_title)
        history.stack.indexChanged.connect(self._show_steps)
        self.form.validity_changed.connect(self.controller.set_form_valid)
        self.form.track_requested.connect(self.commands.choose_track)
        self.form.adjustment_requested.connect(self.commands.adjust_track)
        workspace.scenario_chosen.connect(self._load_scenario)
        workspace.table_export_requested.connect(self.exports.export_table)

        workspace.pane_built.connect(self.activity.look_again)
        workspace.preset_requested.connect(self.commands.start_preset)
        self.activity.changed.connect(self._show_activity)
        self.controller.results_changed.connect(self._show_activity)
        self.controller.progressed.connect(self.status.show_progress)
        self.exporter.progressed.connect(self.status.show_progress)
        for signal in (self.exporter.message, self.commands.message, self.autosave.failed):
            signal.connect(self.status.say)

    def greet(self, path: Path | None = None) -> None:
        """Once the window is on screen: open `path`, offer lost work, and show a newcomer around."""
        if path is not None:
            self.commands.open(path)
        self.commands.offer_recovery(self.autosave)
        if not self._settings.contains("tour_shown"):
            self._settings.setValue("tour_shown", True)
            self.start_tour()

    def run_spca(self) -> None:
        if not self.form.valid:
            show_problem(self, "A field has an error.", "Correct the field in red, then run SPCA.")
            return
        self.workspace.show_pane(self.workspace.optimisers)
        self.workspace.optimisers.run()

    def copy_bug_report(self) -> None:
        QApplication.clipboard().setText(bug_report(self._log.last_records() if self._log else ""))
        self.status.say("Copied the versions and the last errors. Paste them into your report.")

    def reset_parameters(self) -> None:
        self._load_scenario("Reset parameters", Scenario())

    def focus_form(self, key: str = "") -> None:
        """Go to the field `key`, or to the first."""
        if self.splitter.sizes()[0] == 0:
            self._share_width()
        self.form.go_to(key)

    def show_help(self, page: str) -> None:
        from rbcom_gui.help.window import HelpWindow

        self.help = self.help or HelpWindow(self)
        self.help.show_page(page)

    def start_tour(self) -> None:
        parts = self.form, self.workspace.headline, self.workspace.tabs
        self.tour = self.tour or Tour(self, *parts, self.menus.run_button, self.menus.export_button)
        self.tour.start()

    def export_view(self, view: ChartView, kind: str) -> None:
        self.exports.export_view(view, kind)

    def reset_layout(self) -> None:
        self._settings.remove("layout")
        self.setWindowState(Qt.WindowState.WindowNoState)
        self._restore_layout()

    def _restore_layout(self) -> None:
        settings = self._settings
        geometry, shares = settings.value("layout/geometry"), settings.value("layout/splitter")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            resize_within_screen(self, *_PREFERRED_SIZE)
        if not (isinstance(shares, QByteArray) and self.splitter.restoreState(shares)):
            self._share_width()
        x_axis = self.workspace.x_axis
        x_axis.setCurrentIndex(max(x_axis.findData(settings.value("layout/x_axis")), 0))
        self.workspace.tabs.setCurrentIndex(0)

    def _share_width(self) -> None:
        self.splitter.setSizes([self.form.minimumWidth(), self.width() - self.form.minimumWidth()])

    def _stoppable(self) -> list[JobThread]:
        """Every thread that computes. Saving and opening are left to finish.

        The controller's come last, so that the panes may go on to show what it was left with.
        """
        editor = self.exports.editor
        previews = editor.findChildren(JobThread) if editor else []
        panes = self.workspace.findChildren(JobThread)
        return [*panes, self.exporter.jobs, *previews, *self.controller.threads]

    def _load_scenario(self, description: str, scenario: Scenario) -> None:
        self.history.edit(description, scenario=scenario)
        self.form.show_scenario(scenario, discard_errors=True)

    def _start_afresh(self) -> None:
        document = self.history.document
        self.form.set_baseline(document.scenario)
        self.form.show_scenario(document.scenario, discard_errors=True)
        self.workspace.start_afresh()
        self._show_document()
        if document.fit:
            self.workspace.show_pane(self.workspace.fitting)

    def _show_document(self) -> None:
        document = self.history.document
        self.controller.set_scenario(document.scenario)
        self.controller.set_pins(document.pins)
        self.form.show_scenario(document.scenario)
        self.workspace.show_document(document)

    def _show_title(self) -> None:
        self.setWindowTitle(f"{self.history.name.replace('[*]', '[*][*]')}[*] – RBCom")
        self.setWindowModified(self.history.modified)

    def _show_steps(self) -> None:
        stack = self.history.stack
        self.menus.undo.setText(f"&Undo {stack.undoText().replace('&', '&&')}".strip())
        self.menus.redo.setText(f"&Redo {stack.redoText().replace('&', '&&')}".strip())
        self.menus.undo.setEnabled(stack.canUndo())
        self.menus.redo.setEnabled(stack.canRedo())

    def _show_activity(self) -> None:
        self.status.set_busy(self.controller.busy or self.exporter.jobs.busy)
        self.menus.stop.setEnabled(self.activity.running)
        self.menus.run_spca.setEnabled(not self.controller.spca_runs.running)

    def _may_abandon_export(self) -> bool:
        question = "An export is still being written. Quit and abandon it?"
        return not self.exporter.jobs.busy or ask(self, question, "", Answer.Cancel, Answer.Yes) == Answer.Yes

    def focusNextPrevChild(self, forwards: bool) -> bool:
        """Qt would pass a disabled button's focus on to a field, whose text the next key then replaces."""
        focused = self.focusWidget()
        if isinstance(focused, QAbstractButton) and not focused.isEnabled():
            self.workspace.tabs.setFocus()
            return True
        return super().focusNextPrevChild(forwards)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.activity.look_again()
            self.commands.changed_file.check()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if local_paths(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        for path in local_paths(event.mimeData())[:1]:
            event.acceptProposedAction()
            QTimer.singleShot(0, self, partial(self.commands.open, path))  # a prompt must not block the drag

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.commands.jobs.busy or not (self._may_abandon_export() and self.commands.may_discard()):
            event.ignore()
            return
        self._settings.setValue("layout/geometry", self.saveGeometry())
        self._settings.setValue("layout/splitter", self.splitter.saveState())
        self._settings.setValue("layout/x_axis", self.workspace.x_axis.currentData())
        self.hide()  # a compilation cannot be interrupted, and may take a moment to end
        self.activity.stop()
        self.history.stack.blockSignals(True)  # it announces its own destruction
        self.autosave.close()
        for jobs in self.findChildren(JobThread):
            jobs.shutdown()
        for timer in self.findChildren(QTimer):
            timer.stop()
        event.accept()
