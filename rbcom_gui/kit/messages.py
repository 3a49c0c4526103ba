"""The engine's sentences in the window's words.

The engine names parameters, results and methods by their keys, as files and the command line do.
"""

import html
import re
from collections.abc import Iterable, Iterator
from typing import Protocol, runtime_checkable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from engine.optimise.methods import METHODS
from engine.scenario import PARAMETERS
from engine.studies.variables import STUDY_RESULTS, VARIABLES

_FIELDS = {key: parameter.label for key, parameter in PARAMETERS.items()}
_LABELS = (
    {"max_iterations": "Iteration limit"}
    | {key: quantity.label for key, quantity in STUDY_RESULTS.items()}
    | {key: variable.label for key, variable in VARIABLES.items()}
    | _FIELDS
)
_METHOD_LABELS = {"none": "None"} | {name: method.label for name, method in METHODS.items()}
_FIELD_KEYS = {label: key for key, label in _FIELDS.items()}


def _any_of(words: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(words, key=len, reverse=True)))


_CODE_NAME = re.compile(
    r"“[^”]*”"  # the user's own text stays as it is
    rf"|(?<=\bmethod )(?:= “)?(?P<method>{_any_of(_METHOD_LABELS)})\b”?"
    rf"|(?<=[a-z,] )(?P<label>{_any_of(_FIELD_KEYS)})(?!\w)"  # put into words already
    r"|(?<![\w/\\.-])(?P<key>[a-z]+(?:_[a-z0-9]+)+(?![\w/\\]|\.\w)|[a-z]+(?= = )|^[a-z]+(?=: ))"
)


def in_window_words(text: str) -> str:
    return "".join(words for words, _ in _pieces(text))


def named_fields(text: str) -> dict[str, str]:
    """The label of each field of the form that `text` names, by key."""
    return {key: words for words, key in _pieces(text) if key}


@runtime_checkable
class FormHost(Protocol):
    def focus_form(self, key: str = "") -> None: ...


def go_to_field(origin: QWidget, key: str) -> None:
    """Ask the main window, above `origin`, to show a field of its form."""
    widget: QWidget | None = origin
    while widget is not None and not isinstance(widget, FormHost):
        widget = widget.parentWidget()
    if isinstance(widget, FormHost):
        widget.focus_form(key)


class MessageLabel(QLabel):
    """Shows an engine sentence. Each parameter in it is a link to its field, and nothing is markup."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__()
        self._given = self._words = ""
        self.setWordWrap(True)
        self.setProperty("role", role)
        self.setText(text)
        self.linkActivated.connect(self._follow)

    def text(self) -> str:
        return self._words

    def setText(self, text: str) -> None:
        if text == self._given:
            return
        self._given, pieces = text, list(_pieces(text))
        self._words = "".join(words for words, _ in pieces)
        linked = any(key for _, key in pieces)
        self.setTextFormat(Qt.TextFormat.RichText if linked else Qt.TextFormat.PlainText)
        super().setText("".join(_as_html(*piece) for piece in pieces) if linked else self._words)

    def _follow(self, key: str) -> None:
        go_to_field(self, key)


def _pieces(text: str) -> Iterator[tuple[str, str]]:
    """Stretches of words, each with the key of the field that it names, if it does."""
    done = 0
    for match in _CODE_NAME.finditer(text):
        key = match["key"] or _FIELD_KEYS.get(match["label"], "")
        if words := _METHOD_LABELS[match["method"]] if match["method"] else _LABELS.get(key):
            yield text[done : match.start()], ""
            yield words, key if key in _FIELDS else ""
            done = match.end()
    yield text[done:], ""


def _as_html(words: str, key: str) -> str:
    words = html.escape(words).replace("\n", "<br>")
    return f'<a href="{key}">{words}</a>' if key else words
