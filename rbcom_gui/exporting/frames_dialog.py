"""Before a huge CSV: its size, and the choice of a range of frames or every n-th."""

from PySide6.QtWidgets import QWidget

from engine import face
from rbcom_gui.exporting.page_fields import NumberBox
from rbcom_gui.kit.dialogs import Dialog
from rbcom_gui.kit.layout import form
from rbcom_gui.kit.widgets import plain_label, push_button


class FramesDialog(Dialog):
    def __init__(self, size: "face.FramesSize", parent: QWidget) -> None:
        super().__init__("Export Frames", parent)
        self._size, (frames, _, step) = size, size
        self.first, self.last, self.step = (NumberBox(1, frames) for _ in range(3))
        self.outcome = plain_label(role="heading")
        self.save_button = self.add(push_button("Export…"))
        for box, value in ((self.first, 1), (self.last, frames), (self.step, step)):
            box.setGroupSeparatorShown(True)
            box.setValue(value)
            box.valueChanged.connect(self._show_size)
            box.typed.connect(self._show_size)
        whole = plain_label(f"All {frames:,} frames would take about {size.text(frames)}.")
        fields = ("&From frame", self.first), ("&To frame", self.last), ("&One frame in", self.step)
        form(whole, *fields, self.outcome, self.buttons, on=self, spacing=6)
        self.setMinimumWidth(420)
        self._show_size()

    @property
    def rows(self) -> range:
        """Frame indices, from 0."""
        return range(round(self.first.value()) - 1, round(self.last.value()), round(self.step.value()))

    def _show_size(self) -> None:
        count = len(self.rows)
        problem = self.first.problem or self.last.problem or self.step.problem
        problem = problem or ("" if count else "The last frame is before the first.")
        self.outcome.setText(problem or f"{count:,} rows, about {self._size.text(count)}.")
        self.save_button.setEnabled(not problem)
