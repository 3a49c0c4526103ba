"""The open document and its undo history."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from PySide6.QtCore import QObject, Signal, SignalInstance
from PySide6.QtGui import QUndoCommand, QUndoStack
from PySide6.QtWidgets import QApplication

from engine import Document, face

if TYPE_CHECKING:
    from engine import Fit


class History(QObject):
    """Documents are frozen, so an undo step is just the one before and the one after.

    Results are no steps: undo leaves them as they are, since each says what it was computed from.
    """

    changed = Signal()
    replacing = Signal()  # the last moment of a document
    replaced = Signal()  # by another, in place of `changed`
    results_changed = Signal()
    file_changed = Signal()  # its path, or whether it is modified

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.document = Document()
        self.path: Path | None = None
        self.name = "Untitled"
        self.digest: str | None = None  # of the file at `path`, as this window last read or wrote it
        self.stack = QUndoStack(self)
        self.stack.cleanChanged.connect(self.file_changed)
        self._visit = 0  # of the focus to some field
        cast(QApplication, QApplication.instance()).focusChanged.connect(self._end_gesture)

    def _end_gesture(self) -> None:
        self._visit += 1

    @property
    def modified(self) -> bool:
        return not self.stack.isClean()

    def edit(self, description: str, gesture: object = None, **changes: Any) -> None:
        """Change the document. Edits with one `gesture` are one undo step, until the focus moves."""
        if replace(self.document, **changes) != self.document:
            gesture = None if gesture is None else (gesture, self._visit)
            self.stack.push(_Step(self, face.edited(self.document, **changes), description, gesture))

    def follow(self, *sources: SignalInstance) -> None:
        """Each emits a description, a gesture and the changes, as `edit` takes them."""
        for source in sources:
            source.connect(lambda description, gesture, changes: self.edit(description, gesture, **changes))

    def keep(self, **results: Any) -> None:
        """Store results. Like an edit, they are work that only saving makes safe."""
        if any(getattr(self.document, name) != value for name, value in results.items()):
            self.document = replace(self.document, **results)
            self.stack.resetClean()
            self.results_changed.emit()

    def keep_fit(self, fit: "Fit") -> None:
        """It follows from the document with no help from the user, so it leaves no work unsaved."""
        self.document = replace(self.document, fit_result=fit)

    def start(
        self,
        document: Document,
        path: Path | None,
        name: str = "Untitled",
        modified: bool = False,
        digest: str | None = None,
    ) -> None:
        self.replacing.emit()
        self.stack.clear()
        self.document = document
        self.replaced.emit()
        self.mark_saved(path, digest, name, modified)

    def mark_saved(
        self, path: Path | None, digest: str | None, name: str = "Untitled", modified: bool = False
    ) -> None:
        self.path, self.digest, self.name = path, digest, path.name if path else name
        if modified:
            self.stack.resetClean()
        else:
            self.stack.setClean()
        self.file_changed.emit()

    def show(self, document: Document) -> None:
        results = {name: getattr(self.document, name) for name in ("study_results", "spca", "fit_result")}
        self.document = replace(document, **results)
        self.changed.emit()


class _Step(QUndoCommand):
    def __init__(self, history: History, after: Document, description: str, gesture: object) -> None:
        super().__init__(description)
        self._history, self._gesture = history, gesture
        self._before, self._after = (  # old results would stay in memory as long as the step
            replace(each, study_results=(), spca=()) for each in (history.document, after)
        )

    def id(self) -> int:
        return -1 if self._gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Step) or other._gesture != self._gesture:
            return False
        self._after = other._after
        self.setObsolete(self._after == self._before)
        return True

    def redo(self) -> None:
        self._history.show(self._after)

    def undo(self) -> None:
        self._history.show(self._before)
