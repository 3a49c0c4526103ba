"""Autosave: a copy of unsaved work that outlives a crash."""

import uuid
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from engine import Document, face, save_document
from rbcom_gui.documents.history import History
from rbcom_gui.kit.jobs import JobThread, describe_failure, ignore

_DELAY_MS = 1000


@dataclass(frozen=True)
class Copy:
    """The autosaved document of one window. The lock shows whether that window's process is alive."""

    path: Path
    lock: QLockFile

    @classmethod
    def at(cls, path: Path) -> "Copy":
        lock = QLockFile(str(path.with_suffix(".lock")))
        lock.setStaleLockTime(0)  # stale when its process is gone, however old
        return cls(path, lock)

    @property
    def origin(self) -> Path | None:
        """The file that the work belongs to."""
        return Path(text) if (text := self._note(".origin")) else None

    @property
    def digest(self) -> str | None:
        """Of that file, as the window knew it."""
        return self._note(".digest") or None

    def claim(self) -> bool:
        """Take the lock, unless a living process holds it.

        Qt cannot judge a lock file that a power cut left empty, or one that names another computer. The
        system can: it refuses the removal while the owner has the file locked.
        """
        return self.lock.tryLock(0) or (self.lock.removeStaleLockFile() and self.lock.tryLock(0))

    def write(self, document: Document, origin: Path | None, digest: str | None) -> None:
        for suffix, note in ((".origin", origin), (".digest", digest)):
            if self._note(suffix) != str(note or ""):
                with face.atomic_write(self.path.with_suffix(suffix)) as file:
                    file.write(str(note or "").encode("utf-8", "surrogateescape"))
        save_document(self.path, document)

    def erase(self) -> None:
        for suffix in (".toml", ".origin", ".digest"):
            with suppress(OSError):
                self.path.with_suffix(suffix).unlink()

    def _note(self, suffix: str) -> str:
        try:
            return self.path.with_suffix(suffix).read_text("utf-8", "surrogateescape")
        except OSError:
            return ""


class Autosave(QObject):
    failed = Signal(str)

    def __init__(self, history: History, folder: Path, parent: QObject) -> None:
        super().__init__(parent)
        self._history, self._folder = history, folder
        self.jobs = JobThread(self)
        self.copy = Copy.at(folder / f"{uuid.uuid4().hex}.toml")
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.save_now)
        for signal in (history.changed, history.results_changed, history.file_changed):
            signal.connect(self._schedule)

    def abandoned_copy(self, passed_over: Collection[Path] = ()) -> Copy | None:
        """The newest copy whose window is gone, now locked by this one."""
        with suppress(OSError):
            for path in sorted(self._folder.glob("*.toml"), key=lambda path: -path.stat().st_mtime):
                if path not in (self.copy.path, *passed_over) and (copy := Copy.at(path)).claim():
                    return copy
        return None

    def adopt(self, copy: Copy) -> None:
        """Go on saving into a recovered copy, so that the work is on disk at every moment."""
        self._release()
        self.copy = copy

    def save_now(self) -> None:
        self._timer.stop()
        document = self._history.document if self._history.modified else None
        if document is not None and not self.copy.lock.isLocked():
            with suppress(OSError):  # the write then says why
                self._folder.mkdir(parents=True, exist_ok=True)
            self.copy.lock.tryLock(0)
        if document is not None or self.copy.lock.isLocked():
            copy, origin = self.copy, (self._history.path, self._history.digest)
            work = copy.erase if document is None else partial(copy.write, document, *origin)
            self.jobs.submit(lambda _monitor: work(), ignore, self._report)

    def close(self) -> None:
        """After a deliberate exit there is nothing to recover."""
        self._timer.stop()
        self.jobs.shutdown()
        self._release()

    def _release(self) -> None:
        self.copy.erase()
        self.copy.lock.unlock()

    def _schedule(self) -> None:
        if not self._timer.isActive():  # not restarted, or steady editing would put it off for ever
            self._timer.start()

    def _report(self, error: Exception) -> None:
        self.failed.emit(f"Autosave failed, so save your work yourself. {describe_failure(error)}")
