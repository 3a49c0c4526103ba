"""The document's notes."""

from PySide6.QtGui import QFocusEvent, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit
from typing_extensions import override

from engine.document import Document
from rbcom_gui.kit.pane import Pane


class _Editor(QPlainTextEdit):
    visits = 0

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self.visits += 1


class NotesPane(Pane):
    def __init__(self) -> None:
        super().__init__()
        self._notes = ""
        self.editor = _Editor()
        self.editor.setAccessibleName("Notes")
        self.editor.setPlaceholderText("Notes are saved with the document and printed in the report.")
        self.editor.setUndoRedoEnabled(False)  # the document's history has them
        self.editor.setTabChangesFocus(True)
        self.editor.textChanged.connect(self._take_text)
        self.fill_with(self.editor)

    @override
    def manual_page(self) -> str:
        return "files.md"

    @override
    def show_document(self, document: Document) -> None:
        if (notes := document.notes) != self._notes:
            self._notes = notes
            self.editor.blockSignals(True)
            self.editor.setPlainText(notes)
            self.editor.moveCursor(QTextCursor.MoveOperation.End)
            self.editor.blockSignals(False)

    def _take_text(self) -> None:
        if (text := self.editor.toPlainText()) != self._notes:
            self._notes = text
            line = "notes", self.editor.visits, self.editor.blockCount()  # each is an undo step
            self.document_edited.emit("Edit notes", line, {"notes": text})
