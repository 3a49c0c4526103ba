"""The open document and its undo history."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from engine.document import Document


class History(QObject):
    """Documents are frozen, so an undo step is just the one before and the one after."""

    changed = Signal()
    replaced = Signal()  # by another document, just before `changed`
    file_changed = Signal()  # its path, or whether it is modified

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.document = Document()
        self.path: Path | None = None
        self.name = "Untitled"
        self.stack = QUndoStack(self)
        self.stack.cleanChanged.connect(self.file_changed)

    @property
    def modified(self) -> bool:
        return not self.stack.isClean()

    def edit(self, description: str, gesture: object = None, **changes: Any) -> None:
        """Change fields of the document. Successive edits with one `gesture` make one undo step."""
        after = replace(self.document, **changes)
        if after != self.document:
            self.stack.push(_Step(self, after, description, gesture))

    def start(
        self, document: Document, path: Path | None, name: str = "Untitled", modified: bool = False
    ) -> None:
        self.stack.clear()
        self.document = document
        self.replaced.emit()
        self.mark_saved(path, name)
        if modified:
            self.stack.resetClean()
        self.changed.emit()

    def mark_saved(self, path: Path | None, name: str = "Untitled") -> None:
        self.path, self.name = path, path.name if path else name
        self.stack.setClean()
        self.file_changed.emit()

    def show(self, document: Document) -> None:
        self.document = document
        self.changed.emit()


class _Step(QUndoCommand):
    def __init__(self, history: History, after: Document, description: str, gesture: object) -> None:
        super().__init__(description)
        self._history, self._before, self._after, self._gesture = history, history.document, after, gesture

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
