"""Asks where a file should go."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from rbcom_gui.kit.widgets import Answer, ask


def ask_save_path(
    parent: QWidget, title: str, start: Path, filters: Sequence[str]
) -> tuple[Path, str] | None:
    """The path, with the suffix of `start` added if it was left off, and the chosen filter."""
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(filters))
    if not name:
        return None
    path = Path(name)
    if path.suffix.lower() != start.suffix:
        path = path.with_name(path.name + start.suffix)
        question = f"“{path.name}” already exists. Replace it?"  # the dialog knew only the name as typed
        if path.exists() and ask(parent, question, "", Answer.No, Answer.Yes) != Answer.Yes:
            return None
    return path, chosen
