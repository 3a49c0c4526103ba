"""The fields of the figure editor, and what its pages have in common."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from engine import face
from rbcom_gui.kit.inputs import line_edit
from rbcom_gui.kit.layout import LayoutPart, column, row
from rbcom_gui.kit.messages import host_of, in_window_words
from rbcom_gui.kit.widgets import plain_label, say, set_role


class Page(QWidget):
    """One tab of the editor."""

    edited = Signal(object, str, object)  # the new figure, the undo step's description, and its gesture
    judged = Signal()  # a field took or refused its text
    shown: face.FigureDraft

    def waiting_field(self, name: str, take: Callable[[str], object], tip: str = "") -> "TextField":
        """One that waits until it is left, and may refuse its text."""
        field = TextField(name, lambda text, _gesture: take(text), tip, live=False)
        field.judged.connect(self.judged)
        return field

    def present(self, shown: face.FigureDraft) -> None:
        self.shown = shown

    def refused(self) -> list[str]:
        """The names of the fields on show that hold a text which they refused."""
        fields = self.findChildren(TextField)
        return [each.edit.accessibleName() for each in fields if each.refusal and each.in_use]

    def forget_refusals(self) -> None:
        """Its fields are about to stand for something else."""
        for each in self.findChildren(TextField):
            each.reset()

    def change(self, description: str, gesture: object = None, **changes: Any) -> None:
        self.edited.emit(replace(self.shown.figure, **changes), description, gesture)

    def change_panel(self, description: str, gesture: object = None, **changes: Any) -> None:
        self.edited.emit(self.shown.with_panel(**changes), description, gesture)


class TextField(QWidget):
    """A line of text, with its problem beneath it. `take` gets the text and the gesture.

    A `live` field passes on every keystroke. Another waits until it is left, and `take` may then refuse the
    text with a `ValueError`.
    """

    judged = Signal()  # its text was taken or refused

    def __init__(
        self, name: str, take: Callable[[str, object], object], tip: str = "", live: bool = True
    ) -> None:
        super().__init__()
        self._take, self._live = take, live
        self._text = self.refusal = ""
        self.edit = line_edit(name, tip, maxLength=1000, minimumWidth=40)
        self.problem = plain_label(role="error", visible=False)
        self.setFocusProxy(self.edit)
        column(self.edit, self.problem, on=self, margins=0, spacing=1)
        (self.edit.textEdited if live else self.edit.editingFinished).connect(self.pass_on)

    @property
    def in_use(self) -> bool:
        """Its row is hidden while the figure has nothing for it to stand for."""
        return self.isVisibleTo(host_of(self, Page))

    def present(self, text: str | None, hint: str = "", problems: Mapping[str, str] | None = None) -> None:
        """What is being typed, or was refused, stays until the document's own text changes."""
        text = text or ""
        if text != self._text or (self._live and text != self.edit.text()):
            self._text, self.refusal = text, ""
            if text != self.edit.text():
                self.edit.setText(text)
                self.edit.setCursorPosition(len(text) if self.edit.hasFocus() else 0)
        self.edit.setPlaceholderText(hint)
        self._say(self.refusal or (problems or {}).get(text, ""))

    def reset(self) -> None:
        self.refusal = ""
        self.edit.setText(self._text)
        self._say("")

    def begin(self) -> None:
        """Invite the user to type over its text."""
        self.edit.setFocus()
        self.edit.selectAll()

    def enter(self, text: str) -> None:
        """As if the user had typed `text`, and left the field."""
        self.edit.setText(text)
        self.pass_on()

    def pass_on(self) -> None:
        if not self.in_use:
            return
        self.refusal = ""
        try:
            if self.edit.text() != self._text:
                self._take(self.edit.text(), id(self) if self._live else None)
        except ValueError as error:
            self.refusal = in_window_words(str(error))
        if not self._live:
            if not self.refusal and self.edit.text() != self._text:  # another spelling of what it held
                self.edit.setText(self._text)
            self._say(self.refusal)
            self.judged.emit()

    def _say(self, problem: str) -> None:
        say(self.problem, problem)
        set_role(self.edit, "invalid" if problem else "")


def field_row(owner: QWidget, *parts: LayoutPart) -> None:
    """Along the top, since a field grows downwards to show its problem."""
    row(*parts, on=owner, margins=0, spacing=4, align=Qt.AlignmentFlag.AlignTop)


def spliced(items: tuple[Any, ...], number: int, *instead: Any) -> tuple[Any, ...]:
    return (*items[:number], *instead, *items[number + 1 :])
