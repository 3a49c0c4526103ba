"""The document's notes."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QFocusEvent, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit

from engine.document import Document


class NotesPane(QPlainTextEdit):
    document_edited = Signal(str, object, object)

    def __init__(self) -> None:
        super().__init__()
        self._notes = ""
        self._visits = 0
        self.setAccessibleName("Notes")
        self.setPlaceholderText("Notes are saved with the document and printed in the report.")
        self.setUndoRedoEnabled(False)  # the document's history has them
        self.setTabChangesFocus(True)
        self.textChanged.connect(self._take_text)

    def show_document(self, document: Document) -> None:
        if (notes := document.notes) != self._notes:
            self._notes = notes
            self.blockSignals(True)
            self.setPlainText(notes)
            self.moveCursor(QTextCursor.MoveOperation.End)
            self.blockSignals(False)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self._visits += 1

    def _take_text(self) -> None:
        if (text := self.toPlainText()) != self._notes:
            self._notes = text
            line = "notes", self._visits, self.blockCount()  # each is an undo step
            self.document_edited.emit("Edit notes", line, {"notes": text})
