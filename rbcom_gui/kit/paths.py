"""Asks where a file should go."""

import re
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from rbcom_gui.kit.widgets import Answer, ask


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
