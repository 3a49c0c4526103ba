"""New, Open, Save and their like, with a prompt before any work is lost."""

from collections.abc import Callable
from datetime import datetime
from functools import cache, partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from engine import Cancelled, Document, Monitor, Track, face, load_document, save_document
from rbcom_gui.documents.changed_file import ChangedFile
from rbcom_gui.documents.history import History
from rbcom_gui.documents.recovery import Autosave, Copy
from rbcom_gui.documents.waiting import Value, wait_for
from rbcom_gui.kit.commands import Command, Entry, Submenu
from rbcom_gui.kit.dialogs import Answer, ask, ask_save_path, first_notes, open_file, show_problem
from rbcom_gui.kit.jobs import JobThread, describe_failure
from rbcom_gui.panes.pins import with_pin

_Keys = QKeySequence.StandardKey
_MOST_RECENT = 10
_MOST_NOTES = 5
_DOCUMENTS = "RBCom documents and images (*.toml *.png)"
_presets = cache(face.presets)


class DocumentCommands(QObject):
    message = Signal(str)

    def __init__(self, window: QWidget, history: History, settings: QSettings) -> None:
        super().__init__(window)
        self._window, self._history, self._settings = window, history, settings
        self.jobs = JobThread(self)
        self.changed_file = ChangedFile(history, window, self._save_copy, self._read, self._write)

    def commands(self) -> list[Entry]:
        presets = partial(_list_presets, self.start_from)
        return [
            Command("new", "File", "&New", self.new, _Keys.New, "new"),
            Submenu("presets", "File", "New from &Preset", presets, "presets"),
            Command("open", "File", "&Open…", partial(self._choose, "Open", self.open), _Keys.Open, "open"),
            Submenu("recent", "File", "Open &Recent", self._list_recent),
            Command("import_track", "File", "Import &Track…", self.choose_track, "Ctrl+T"),
            Command("save", "File", "&Save", self.save, _Keys.Save, "save", 1),
            Command("save_as", "File", "Save &As…", self.save_as, "Ctrl+Shift+S", group=1),
            Submenu("pin_other", "Run", "Pin An&other Run", self._list_others, group=2),
        ]

    def new(self) -> None:
        self.start_from("Untitled", Document())

    def start_from(self, name: str, document: Document) -> None:
        if self.may_discard():
            self._history.start(document, None, name)

    def start_preset(self, stem: str) -> None:
        self.start_from(*_presets(stem)[0])

    def open(self, path: Path) -> None:
        """Open a document or an exported PNG, or import a track."""
        if path.suffix.lower() in face.TRACK_SUFFIXES:
            self.import_track(path)
        elif self.may_discard():  # the prompt may save this very file, so it comes before the reading
            self._read(path)

    def pin_file(self, path: Path) -> None:
        """Add the scenario of a document or an exported PNG as a pinned run."""
        if (document := self._load(path)) is not None:
            self._pin(path.stem, document)

    def save(self) -> bool:
        path = self._history.path
        return self.save_as() if path is None else self._write_unless_changed(path)

    def save_as(self) -> bool:
        start = (self._history.path or self._folder() / f"{self._history.name}.toml").with_suffix(".toml")
        return self._save_under("Save As", start)

    def may_discard(self) -> bool:
        """Offer to save a modified document. False if the user would rather keep it open."""
        if not self._history.modified:
            return True
        question, others = f"Save the changes to “{self._history.name}”?", Answer.Discard | Answer.Cancel
        answer = ask(self._window, question, "They are lost if you do not.", Answer.Save, others)
        return self.save() if answer == Answer.Save else answer == Answer.Discard

    def choose_track(self) -> None:
        from rbcom_gui.tracks.import_dialog import TRACK_FILE_FILTER

        self._choose("Import Track", self.import_track, TRACK_FILE_FILTER)

    def adjust_track(self) -> None:
        if (track := self._history.document.scenario.track) is not None:
            self.import_track(track, "Adjust track")

    def import_track(self, source: Path | Track, description: str = "Import track") -> None:
        from rbcom_gui.tracks.import_dialog import TrackImportDialog  # which the first screen does not need

        scenario = self._history.document.scenario
        if scenario.track is None:
            scenario = scenario.with_values(face.THE_PAPERS_MOTION)
        dialog = TrackImportDialog(source, scenario, self._window)
        if dialog.run():
            self._history.edit(description, scenario=scenario.with_values(dialog.values).without_ignored())

    def offer_recovery(self, autosave: Autosave) -> None:
        """Ask about each abandoned copy, the newest first, until one is recovered."""
        asked: list[Path] = []
        while (copy := autosave.abandoned_copy(asked)) is not None and not self._recover(copy, autosave):
            copy.lock.unlock()
            asked.append(copy.path)

    def recent_files(self) -> list[Path]:
        names = self._settings.value("recent_files") or []
        return [Path(name) for name in ([names] if isinstance(names, str) else names)]  # type: ignore[attr-defined]

    def _recover(self, copy: Copy, autosave: Autosave) -> bool:
        origin = copy.origin
        saved = datetime.fromtimestamp(copy.path.stat().st_mtime)
        question = (
            f"RBCom ended before “{origin.name if origin else 'Untitled'}” was saved. Recover the work?"
        )
        detail = f"It was last autosaved on {saved:%Y-%m-%d at %H:%M}. Cancel keeps it for the next start."
        answer = ask(self._window, question, detail, Answer.Yes, Answer.Discard | Answer.Cancel)
        if answer == Answer.Discard:
            copy.erase()
        if answer != Answer.Yes or not self.may_discard():
            return False
        if (document := self._load(copy.path, "The work could not be recovered.")) is not None:
            autosave.adopt(copy)
            self._history.start(document, origin, modified=True, digest=copy.digest)
        return document is not None

    def _choose(self, title: str, use: Callable[[Path], None], kind: str = _DOCUMENTS) -> None:
        open_file(self._window, title, use, kind, str(self._folder()))

    def _load(self, path: Path, problem: str = "") -> Document | None:
        notes: list[str] = []
        try:
            document = self._wait("Opening", path, partial(load_document, path, notes.append, None))
        except Cancelled:
            self.message.emit(f"Stopped opening “{path.name}”.")
            return None
        except Exception as error:
            problem = problem or f"“{path.name}” could not be opened."
            show_problem(self._window, problem, describe_failure(error))
            return None
        if notes:
            heading = f"“{path.name}” was read, but please check this."
            show_problem(self._window, heading, first_notes(notes, _MOST_NOTES))
        return document

    def _read(self, path: Path) -> None:
        digest = self._digest(path)  # first, so that no change goes unnoticed
        if (document := self._load(path)) is not None:
            is_image = path.suffix.lower() == ".png"  # Save must never write over the picture
            self._history.start(document, None if is_image else path.absolute(), path.stem, digest=digest)
            self._remember(path)

    def _pin(self, name: str, document: Document) -> None:
        pins = with_pin(self._history.document.pins, name, document.scenario)
        self._history.edit("Pin run", pins=pins)
        self.message.emit(f"Pinned “{pins[-1].name}”")

    def _save_copy(self, original: Path) -> bool:
        taken = [each.stem for each in original.parent.glob("*.toml")]
        name = face.unused_name(f"{original.stem} copy", taken)
        return self._save_under("Save a Copy", original.with_name(f"{name}.toml"))

    def _save_under(self, title: str, start: Path) -> bool:
        answer = ask_save_path(self._window, title, start, ["RBCom documents (*.toml)"])
        if answer is None:
            return False
        path = answer[0].absolute()
        return self._write_unless_changed(path) if path == self._history.path else self._write(path)

    def _write_unless_changed(self, path: Path) -> bool:
        if not self.changed_file.differs(self._digest(path)):
            return self._write(path)
        self.changed_file.ask()
        return not self._history.modified

    def _write(self, path: Path) -> bool:
        document = self._history.document
        try:
            self._wait("Saving", path, partial(save_document, path, document))
        except Cancelled:
            self.message.emit(f"“{path.name}” was not saved. Any older file is intact.")
            return False
        except Exception as error:
            show_problem(self._window, f"“{path.name}” was not saved.", describe_failure(error))
            return False
        digest = self._digest(path)
        # A study may have finished meanwhile.
        self._history.mark_saved(path, digest, modified=self._history.document is not document)
        self._remember(path)
        self.message.emit(f"Saved {path}")
        return True

    def _wait(self, verb: str, path: Path, work: Callable[[Monitor], Value]) -> Value:
        return wait_for(self.jobs, self._window, f"{verb} “{path.name}”", work)

    def _digest(self, path: Path) -> str | None:
        return self._wait("Checking", path, lambda _monitor: face.file_digest(path))

    def _list_recent(self, menu: QMenu) -> None:
        paths = self.recent_files()
        for path in paths:
            menu.addAction(str(path).replace("&", "&&"), partial(self.open, path))
        menu.addSeparator()
        menu.addAction("&Clear List", partial(self._settings.remove, "recent_files")).setEnabled(bool(paths))

    def _list_others(self, menu: QMenu) -> None:
        _list_presets(self._pin, menu)
        menu.addSeparator()
        menu.addAction("From a &Document…", partial(self._choose, "Pin a Document's Run", self.pin_file))

    def _remember(self, path: Path) -> None:
        paths = dict.fromkeys([path.absolute(), *self.recent_files()])
        self._settings.setValue("recent_files", [str(each) for each in paths][:_MOST_RECENT])

    def _folder(self) -> Path:
        return next((path.parent for path in self.recent_files()), Path.cwd())


def _list_presets(use: Callable[[str, Document], None], menu: QMenu) -> None:
    for name, document in _presets():
        menu.addAction(name, partial(use, name, document))
