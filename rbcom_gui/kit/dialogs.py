"""Dialogs, questions and warnings, and where a file is or should go."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, QSize
from PySide6.QtGui import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QMessageBox, QPushButton, QWidget

from engine import face
from rbcom_gui.kit.messages import go_to_field, in_window_words, named_fields

Answer = QMessageBox.StandardButton
Button = QDialogButtonBox.StandardButton
Role = QDialogButtonBox.ButtonRole


class Dialog(QDialog):
    """Its `buttons` begin as the `standard` ones, and end it. Enter presses the one that accepts."""

    def __init__(self, title: str, parent: QWidget | None, standard: Button = Button.Cancel) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.buttons, self.took_detour = QDialogButtonBox(standard), False
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def add(self, button: QPushButton, role: Role = Role.AcceptRole) -> QPushButton:
        self.buttons.addButton(button, role)
        button.setAutoDefault(True)
        return button

    def detour(self) -> None:
        """Accept, by a button that leads on to something else."""
        self.took_detour = True
        self.accept()

    def run(self) -> bool:
        """Whether the user accepted it. Its widgets last only until the next event loop."""
        accepted = self.exec() == QDialog.DialogCode.Accepted
        self.deleteLater()
        return accepted


def _message_box(parent: QWidget | None, kind: QMessageBox.Icon, text: str, detail: str = "") -> QMessageBox:
    """A message box, not yet shown, that never takes its text for markup."""
    box = QMessageBox(kind, "RBCom", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(f"{text}\n\n{detail}".strip())
    return box


def ask(parent: QWidget, question: str, detail: str, default: Answer, others: Answer) -> Answer:
    box = _message_box(parent, QMessageBox.Icon.Question, question, detail)
    box.setStandardButtons(default | others)
    return _answer(box, default)


def choose(parent: QWidget, question: str, detail: str, choices: dict[str, Answer]) -> Answer:
    """As `ask`, with buttons that are named for what they do. The first is the default."""
    box = _message_box(parent, QMessageBox.Icon.Warning, question, detail)
    for text, answer in choices.items():
        box.addButton(answer).setText(text)
    return _answer(box, next(iter(choices.values())))


def _answer(box: QMessageBox, default: Answer) -> Answer:
    box.setDefaultButton(default)
    answer = Answer(box.exec())
    box.deleteLater()
    return answer


def show_problem(parent: QWidget, text: str, detail: str = "") -> None:
    """Keys in `detail` become labels, and a button leads to their field."""
    box = _message_box(parent, QMessageBox.Icon.Warning, text, in_window_words(detail))
    box.setStandardButtons(Answer.Ok)
    for key, label in list(named_fields(detail).items())[-2:]:
        button = box.addButton(f"Go to {label}", QMessageBox.ButtonRole.ActionRole)
        button.clicked.connect(partial(go_to_field, parent, key))
    box.setEscapeButton(Answer.Ok)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def first_notes(notes: Sequence[str], most: int) -> str:
    more = [f"And {len(notes) - most:,} more."] if len(notes) > most else []
    return face.prose([*notes[:most], *more], "\n\n")


def resize_within_screen(window: QWidget, width: int, height: int) -> None:
    frame = QSize(8, 36)  # which the window does not have until it is shown
    window.resize(QSize(width, height).boundedTo(window.screen().availableSize() - frame))


def local_paths(dropped: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in dropped.urls() if url.isLocalFile()]


def open_file(
    parent: QWidget, title: str, use: Callable[[Path], object], kind: str = "", start: str = ""
) -> None:
    """Pass the file that the user chooses to `use`. `kind` is the filter that it is likely to pass."""
    if name := QFileDialog.getOpenFileName(parent, title, start, kind and f"{kind};;All files (*)")[0]:
        use(Path(name))


def ask_save_path(
    parent: QWidget, title: str, start: Path, filters: Sequence[str]
) -> tuple[Path, str] | None:
    """The path and the chosen filter. A name that ends in no filter's suffix gets that of the chosen one."""
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(filters))
    if not name:
        return None
    known, path = _suffixes(*filters), Path(name)
    if path.suffix.lower() not in known:
        path = path.with_name(path.name + (*_suffixes(chosen), start.suffix)[0])
        question = f"“{path.name}” already exists. Replace it?"  # the dialog knew only the name as typed
        if path.exists() and ask(parent, question, "", Answer.No, Answer.Yes) != Answer.Yes:
            return None
    return path, chosen


def _suffixes(*filters: str) -> list[str]:
    return re.findall(r"\*(\.\w+)", " ".join(filters))
