"""Notices that something else has written the open file, and asks which version is to stay."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtWidgets import QFrame, QWidget

from engine import face
from rbcom_gui.documents.history import History
from rbcom_gui.kit.dialogs import Answer, ask, choose
from rbcom_gui.kit.jobs import JobThread
from rbcom_gui.kit.layout import row
from rbcom_gui.kit.widgets import plain_label, push_button

_CHOICES = {"Save a Copy…": Answer.Save, "Reload": Answer.Discard, "Overwrite": Answer.Yes}


class ChangedFile(QFrame):
    """A banner, hidden while the file is as the window knows it.

    `acts` save a copy, reload and overwrite, given the file's path.
    """

    def __init__(self, history: History, window: QWidget, *acts: Callable[[Any], object]) -> None:
        super().__init__(window)
        self._acts = dict(zip(_CHOICES.values(), acts, strict=True))
        self._history = history
        self._jobs = JobThread(self)
        self.setProperty("role", "banner")
        self.label = plain_label(role="warning")
        self.buttons = {text: push_button(text, partial(self._click, it)) for text, it in _CHOICES.items()}
        row((self.label, 1), *self.buttons.values(), on=self, margins=(6, 3, 8, 3))
        self.hide()
        history.file_changed.connect(self._hide_if_settled)
        self._noticed_against: str | None = None

    def differs(self, digest: str | None) -> bool:
        """A file that is gone holds nothing that saving could destroy."""
        return None not in (digest, self._history.digest) and digest != self._history.digest

    def check(self) -> None:
        if (path := self._history.path) is not None:
            noticed = partial(self._notice, self._history.digest)
            self._jobs.submit(lambda _monitor: face.file_digest(path), noticed)

    def ask(self) -> None:
        detail = (
            "Another window or program has written it. Reload loses the changes made here, and Overwrite "
            "loses those made there. Save a Copy keeps both."
        )
        self._act(choose(self.window(), self._news(), detail, _CHOICES | {"Cancel": Answer.Cancel}))

    def _news(self) -> str:
        return f"“{self._history.name}” has changed on disk."

    def _notice(self, known: str | None, found: str | None) -> None:
        if known == self._history.digest:  # or the window has itself saved or opened meanwhile
            self._noticed_against = known
            self.label.setText(self._news())
            self.setVisible(self.differs(found))

    def _hide_if_settled(self) -> None:
        if self._history.digest != self._noticed_against:
            self.hide()
        elif self.isVisible():
            self.check()

    def _click(self, answer: Answer) -> None:
        if answer == _CHOICES["Reload"] and self._history.modified:
            question = "Reload, and lose the changes made in this window?"
            answer = ask(self.window(), question, "", Answer.Cancel, _CHOICES["Reload"])
        self._act(answer)

    def _act(self, answer: Answer) -> None:
        if answer in self._acts:
            self._acts[answer](self._history.path)
