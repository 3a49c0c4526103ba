"""Before a huge CSV: its size, and the choice of a range of frames or every n-th."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from engine.files.tables.writing import size_text
from rbcom_gui.exporting.page_fields import NumberBox
from rbcom_gui.kit.widgets import plain_label


class FramesDialog(QDialog):
    """All `frames` would take `size` bytes. It starts from every `step`-th."""

    def __init__(self, frames: int, size: int, step: int, parent: QWidget) -> None:
        super().__init__(parent)
        self._frames, self._size = frames, size
        self.setWindowTitle("Export Frames")
        self.first, self.last, self.step = (NumberBox(1, frames) for _ in range(3))
        self.outcome = plain_label(role="heading")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.save_button = buttons.addButton("Export…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.save_button.setDefault(True)
        form = QFormLayout(self)
        form.addRow(plain_label(f"All {frames:,} frames would take about {size_text(size)}."))
        for text, box, value in (
            ("&From frame", self.first, 1),
            ("&To frame", self.last, frames),
            ("&One frame in", self.step, step),
        ):
            box.setGroupSeparatorShown(True)
            box.setValue(value)
            box.valueChanged.connect(self._show_size)
            box.typed.connect(self._show_size)
            form.addRow(text, box)
        form.addRow(self.outcome)
        form.addRow(buttons)
        self.setMinimumWidth(420)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._show_size()

    @property
    def rows(self) -> range:
        """Frame indices, from 0."""
        return range(round(self.first.value()) - 1, round(self.last.value()), round(self.step.value()))

    def _show_size(self) -> None:
        count = len(self.rows)
        size = size_text(self._size * count // self._frames)
        problem = self.first.problem or self.last.problem or self.step.problem
        problem = problem or ("" if count else "The last frame is before the first.")
        self.outcome.setText(problem or f"{count:,} rows, about {size}.")
        self.save_button.setEnabled(not problem)
