"""New, Open, Save and their like, with a prompt before any work is lost."""

from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QDialog, QFileDialog, QWidget

from engine.document import Document
from engine.files.documents import load_document, save_document
from rbcom_gui.documents.history import History
from rbcom_gui.documents.recovery import Autosave
from rbcom_gui.documents.waiting import wait_for
from rbcom_gui.kit.jobs import JobThread, describe_failure
from rbcom_gui.kit.paths import ask_save_path
from rbcom_gui.kit.widgets import Answer, ask, show_problem
from rbcom_gui.tracks.import_dialog import TRACK_FILE_FILTER, TrackImportDialog

_MOST_RECENT = 10
_TRACK_SUFFIXES = {".csv", ".tsv", ".txt", ".tum", ".dat", ".gpx"}


class DocumentCommands(QObject):
    message = Signal(str)

    def __init__(self, window: QWidget, history: History, settings: QSettings) -> None:
        super().__init__(window)
        self._window, self._history, self._settings = window, history, settings
        self.jobs = JobThread(self)

    def new(self) -> None:
        self.start_from("Untitled", Document())

    def start_from(self, name: str, document: Document) -> None:
        if self.may_discard():
            self._history.start(document, None, name)

    def choose_and_open(self) -> None:
        filters = "RBCom documents and images (*.toml *.png);;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self._window, "Open", str(self._folder()), filters)
        if name:
            self.open(Path(name))

    def open(self, path: Path) -> None:
        """Open a document or an exported PNG, or import a track."""
        if path.suffix.lower() in _TRACK_SUFFIXES:
            self.import_track(path)
            return
        # The prompt may save this very file, so it comes before the reading.
        if not self.may_discard():
            return
        try:
            document = wait_for(self.jobs, partial(load_document, path))
        except Exception as error:
            show_problem(self._window, f"“{path.name}” could not be opened.", describe_failure(error))
            return
        is_image = path.suffix.lower() == ".png"  # Save must never write over the picture
        self._history.start(document, None if is_image else path.absolute(), path.stem)
        self._remember(path)

    def save(self) -> bool:
        return self.save_as() if self._history.path is None else self._write(self._history.path)

    def save_as(self) -> bool:
        start = (self._history.path or self._folder() / f"{self._history.name}.toml").with_suffix(".toml")
        answer = ask_save_path(self._window, "Save As", start, ["RBCom documents (*.toml)"])
        return answer is not None and self._write(answer[0])

    def may_discard(self) -> bool:
        """Offer to save a modified document. False if the user would rather keep it open."""
        if not self._history.modified:
            return True
        answer = ask(
            self._window,
            f"Save the changes to “{self._history.name}”?",
            "They are lost if you do not.",
            Answer.Save,
            Answer.Discard | Answer.Cancel,
        )
        return self.save() if answer == Answer.Save else answer == Answer.Discard

    def choose_track(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self._window, "Import Track", str(self._folder()), TRACK_FILE_FILTER
        )
        if name:
            self.import_track(Path(name))

    def import_track(self, path: Path) -> None:
        scenario = self._history.document.scenario
        dialog = TrackImportDialog(path, scenario, self._window)
        if dialog.exec() == QDialog.DialogCode.Accepted:
            self._history.edit("Import track", scenario=scenario.with_values(dialog.values))
        dialog.deleteLater()

    def offer_recovery(self, autosave: Autosave) -> None:
        copy = autosave.abandoned_copy()
        if copy is None:
            return
        origin = copy.origin
        saved = datetime.fromtimestamp(copy.path.stat().st_mtime)
        answer = ask(
            self._window,
            f"RBCom ended before “{origin.name if origin else 'Untitled'}” was saved. Recover the work?",
            f"It was last autosaved on {saved:%Y-%m-%d at %H:%M}. Cancel keeps it for the next start.",
            Answer.Yes,
            Answer.Discard | Answer.Cancel,
        )
        if answer == Answer.Yes and self.may_discard():
            try:
                document = wait_for(self.jobs, partial(load_document, copy.path))
            except Exception as error:
                show_problem(self._window, "The work could not be recovered.", describe_failure(error))
            else:
                autosave.adopt(copy)
                self._history.start(document, origin, modified=True)
                return
        elif answer == Answer.Discard:
            copy.erase()
        copy.lock.unlock()

    def recent_files(self) -> list[Path]:
        names = self._settings.value("recent_files") or []
        return [Path(name) for name in ([names] if isinstance(names, str) else names)]  # type: ignore[attr-defined]

    def clear_recent_files(self) -> None:
        self._settings.remove("recent_files")

    def _write(self, path: Path) -> bool:
        try:
            wait_for(self.jobs, partial(save_document, path, self._history.document))
        except Exception as error:
            show_problem(self._window, f"“{path.name}” was not saved.", describe_failure(error))
            return False
        self._history.mark_saved(path.absolute())
        self._remember(path)
        self.message.emit(f"Saved {path}")
        return True

    def _remember(self, path: Path) -> None:
        paths = dict.fromkeys([path.absolute(), *self.recent_files()])
        self._settings.setValue("recent_files", [str(each) for each in paths][:_MOST_RECENT])

    def _folder(self) -> Path:
        return next((path.parent for path in self.recent_files()), Path.cwd())
