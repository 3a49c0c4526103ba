"""The engine's messages in the window's words: each key that one names is shown as its label."""

import html
from typing import Any, Protocol, runtime_checkable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from engine import face


def in_window_words(text: str) -> str:
    """It keeps its keys, so that a label can still link them."""
    return face.from_parts(face.parts_of(text), face.GLOSSARY)


def joined(*sentences: str) -> str:
    """Those that are not empty, in the window's words."""
    return in_window_words(face.prose(sentences))


def named_fields(text: str) -> dict[str, str]:
    """The label of each field of the form that `text` names, by key."""
    return {key: face.GLOSSARY[key] for key in face.parts_of(text)[1::2] if key in face.DECLARATIONS}


@runtime_checkable
class FormHost(Protocol):
    def focus_form(self, key: str = "") -> None: ...


def host_of(widget: QWidget | None, kind: type) -> Any:
    """The nearest of `widget` and its parents that is a `kind`, if any is."""
    return widget if widget is None or isinstance(widget, kind) else host_of(widget.parentWidget(), kind)


def go_to_field(origin: QWidget, key: str) -> None:
    """Ask the main window, above `origin`, to show a field of its form."""
    if host := host_of(origin, FormHost):
        host.focus_form(key)


class MessageLabel(QLabel):
    """Shows an engine sentence. Each parameter in it is a link to its field, and nothing is markup."""

    def __init__(self, text: str = "", role: str = "", **properties: Any) -> None:
        super().__init__(wordWrap=True, **properties)
        self._words, self._parts = "", face.parts_of("")
        self.setProperty("role", role)
        self.setText(text)
        self.linkActivated.connect(lambda key: go_to_field(self, key))

    def text(self) -> str:
        return self._words

    def setText(self, text: str) -> None:
        if (parts := face.parts_of(text)) == self._parts:
            return
        self._parts, self._words, linked = parts, in_window_words(text), named_fields(text)
        self.setTextFormat(Qt.TextFormat.RichText if linked else Qt.TextFormat.PlainText)
        super().setText(_as_html(text) if linked else self._words)


def _as_html(text: str) -> str:
    links = {key: f'<a href="{key}">{html.escape(label)}</a>' for key, label in named_fields(text).items()}
    parts = [html.escape(part).replace("\n", "<br>") for part in face.parts_of(text)]
    return face.from_parts(parts, face.GLOSSARY | links)
