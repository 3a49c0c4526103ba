"""The choices that correct how a table is read."""

from collections.abc import Iterable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QGroupBox, QLabel

from engine.tracks.layout import DATE_ORDERS, METRES_IN, SECONDS_IN, UNIT_NAMES, TrackLayout
from rbcom_gui.kit.widgets import combo_box

_FLAT = -1
_LABELS = {False: ("&Time", "&x", "&y", "&z"), True: ("&Time", "L&atitude", "L&ongitude", "&Height")}


def _choices(items: Iterable[tuple[str, object]]) -> QComboBox:
    box = combo_box()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(10)
    for text, value in items:
        box.addItem(text, value)
    return box


def _unit_choices(units: Iterable[str]) -> QComboBox:
    return _choices([("Automatic", None), *((UNIT_NAMES[unit].capitalize(), unit) for unit in units)])


class LayoutForm(QGroupBox):
    """Shows the columns that were detected. Only what the user changes goes into `track_layout`."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__("Columns and units")
        self._picked: list[int | None] = [None] * 4
        self.columns = [_choices([]) for _ in range(4)]
        self.time_unit = _unit_choices((*SECONDS_IN, *DATE_ORDERS))
        self.length_unit = _unit_choices(METRES_IN)
        self.decimal_mark = _choices([("Automatic", None), ("Point: 1.5", "."), ("Comma: 1,5", ",")])
        self.coordinates = _choices([("Automatic", None), ("x, y, z", False), ("Latitude, longitude", True)])
        self._labels = [QLabel(text) for text in _LABELS[False]]
        form = QFormLayout(self)
        form.setVerticalSpacing(4)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for role, (label, box) in enumerate(zip(self._labels, self.columns, strict=True)):
            label.setBuddy(box)
            form.addRow(label, box)
            box.setPlaceholderText("Choose…")
            box.activated.connect(lambda _, role=role: self._pick(role))
        for text, box in (
            ("Time &unit", self.time_unit),
            ("&Length unit", self.length_unit),
            ("&Decimal mark", self.decimal_mark),
            ("Coo&rdinates", self.coordinates),
        ):
            form.addRow(text, box)
            box.activated.connect(self.edited)

    def track_layout(self) -> TrackLayout:
        time, x, y, z = self._picked
        return TrackLayout(
            time=time,
            x=x,
            y=y,
            z=None if z == _FLAT else z,
            flat=z == _FLAT,
            time_unit=self.time_unit.currentData(),
            length_unit=self.length_unit.currentData(),
            decimal_mark=self.decimal_mark.currentData(),
            geodetic=self.coordinates.currentData(),
        )

    def show_columns(self, names: list[str], chosen: list[int | None], geodetic: bool) -> None:
        for role, box in enumerate(self.columns):
            self._labels[role].setText(_LABELS[geodetic][role])
            if not box.count():
                for column, name in enumerate(names):
                    box.addItem(name[:60], column)
                if box is self.columns[-1]:
                    box.addItem("None (a flat track)", _FLAT)
            shown = chosen[role] if self._picked[role] is None else self._picked[role]
            box.setCurrentIndex(-1 if shown is None else box.findData(shown))

    def _pick(self, role: int) -> None:
        self._picked[role] = self.columns[role].currentData()
        self.edited.emit()
