"""The document's notes."""

from PySide6.QtCore import QEvent, Signal
from PySide6.QtGui import QFocusEvent, QTextCursor
from PySide6.QtWidgets import QPlainTextEdit

from rbcom_gui.kit.widgets import is_undo_key


class NotesPane(QPlainTextEdit):
    edited = Signal(str, object)  # the text, and the gesture that it is part of

    def __init__(self) -> None:
        super().__init__()
        self._notes = ""
        self._visits = 0
        self.setAccessibleName("Notes")
        self.setPlaceholderText("Notes are saved with the document and printed in the report.")
        self.setUndoRedoEnabled(False)  # the document's history has them
        self.setTabChangesFocus(True)
        self.textChanged.connect(self._take_text)

    def show_notes(self, notes: str) -> None:
        if notes != self._notes:
            self._notes = notes
            self.blockSignals(True)
            self.setPlainText(notes)
            self.moveCursor(QTextCursor.MoveOperation.End)
            self.blockSignals(False)

    def event(self, event: QEvent) -> bool:
        return False if is_undo_key(event) else super().event(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self._visits += 1

    def _take_text(self) -> None:
        if (text := self.toPlainText()) != self._notes:
            self._notes = text
            self.edited.emit(text, ("notes", self._visits, self.blockCount()))  # a line is an undo step
