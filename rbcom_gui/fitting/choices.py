"""What the user says of a table: what each column holds, and which parameters to find."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import cast

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from engine import face
from rbcom_gui.kit.inputs import ComboBox, NarrowBox, line_edit
from rbcom_gui.kit.layout import form, held, row
from rbcom_gui.kit.widgets import described, elided, plain_label, plain_tooltip

_USUAL = ("pump_efficiency", "optics_loss", "saturation_intensity", "linewidth")  # listed first


class ColumnChoices(QWidget):
    assigned = Signal(int, str)  # a column's number, from 1, and what it holds, perhaps with a unit

    def __init__(self) -> None:
        super().__init__()
        self.uses: list[ComboBox] = []
        self.units: list[QLineEdit] = []
        self._headings: list[str] = []
        self._form = form(on=self, margins=0)
        self._form.setRowWrapPolicy(self._form.RowWrapPolicy.WrapLongRows)  # a long name goes above its field

    def show_columns(self, names: Sequence[str], view: face.DataView) -> None:
        if (headings := [name or f"Column {n}" for n, name in enumerate(names, 1)]) != self._headings:
            self._build(headings)
        for box, edit, use, unit in zip(self.uses, self.units, view.uses, view.units, strict=True):
            box.present(use)
            box.setToolTip(plain_tooltip(box.currentText()))
            edit.setText(unit)
            edit.setEnabled(box.currentIndex() > 0)

    def _build(self, headings: list[str]) -> None:
        while self._form.rowCount():
            self._form.removeRow(0)
        self._headings, self.uses, self.units = headings, [], []
        for number, heading in enumerate(headings):
            name = elided(self, heading.replace("_", " "), 250)
            label = described(plain_label(name, wrap=False), tip=heading)
            box = _use_box(heading, partial(self.assigned.emit, number + 1))
            edit = line_edit(f"Unit of {heading}", "The unit of the column's numbers", maxLength=30)
            edit.setFixedWidth(48)
            box.setMinimumWidth(150)
            self._form.addRow(label, held(row((box, 1), edit, spacing=4)))
            edit.editingFinished.connect(partial(self._choose_unit, number))
            self.uses.append(box)
            self.units.append(edit)

    def _choose_unit(self, number: int) -> None:
        if (edit := self.units[number]).isModified():
            edit.setModified(False)
            self.assigned.emit(number + 1, f"{self.uses[number].value} [{edit.text().strip('[]() ')}]")


def _use_box(heading: str, take: Callable[[str], object]) -> ComboBox:
    """A group's name is an item that cannot be picked."""
    labels: dict[str, str] = {}
    for group, uses in face.DataView.choices.items():
        labels |= {f"#{group}": group.upper()} if group else {}
        labels |= sorted(uses.items(), key=lambda it: it[1])
    box = NarrowBox(f"What {heading} holds", labels, take)
    for group in filter(None, face.DataView.choices):
        cast(QStandardItemModel, box.model()).item(box.findData(f"#{group}")).setEnabled(False)
    return box


class ParameterTicks(QListWidget):
    ticked = Signal(tuple)  # the keys, in the list's order

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Parameters to find")
        self.setMinimumHeight(120)
        self.setSpacing(2)
        labels = face.DataView.parameters
        keys = dict.fromkeys([*_USUAL, *sorted(labels, key=labels.__getitem__)])
        self.entries = {key: QListWidgetItem(labels[key], self) for key in keys}
        self.itemChanged.connect(self._tick)

    def show_keys(self, keys: Sequence[str], set_by_rows: Sequence[str]) -> None:
        """What the rows set cannot be found, and is listed only while it is ticked."""
        with QSignalBlocker(self):
            for key, item in self.entries.items():
                item.setCheckState(Qt.CheckState.Checked if key in keys else Qt.CheckState.Unchecked)
                item.setHidden(key in set_by_rows and key not in keys)

    def _tick(self) -> None:
        checked = Qt.CheckState.Checked
        self.ticked.emit(tuple(key for key, item in self.entries.items() if item.checkState() == checked))
