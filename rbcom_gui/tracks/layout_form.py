"""The choices that correct how a file is read."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, cast

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGroupBox, QLabel

from engine import TrackLayout, face
from rbcom_gui.forms.field import ValueField
from rbcom_gui.kit.inputs import NarrowBox, check_box
from rbcom_gui.kit.layout import form, held, row

_FLAT = -1
_LABELS = {False: ("&Time", "&x", "&y", "&z"), True: ("&Time", "L&atitude", "L&ongitude", "&Height")}


def _named(names: Iterable[str]) -> dict[Any, str]:
    return {name: name[:60] for name in names}


_OVERRIDES = {"time_unit": "Time &unit", "length_unit": "&Length unit"}  # by their fields in a `TrackLayout`
_OVERRIDES |= {"decimal_mark": "&Decimal mark", "geodetic": "Coo&rdinates"}
_allowed = partial(face.allowed, TrackLayout)


class LayoutForm(QGroupBox):
    """Shows what was detected, and only the choices that the file has. `track_layout` has the user's."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__("Columns and units")
        self._picked: list[int | str | None] = [None] * 4
        self._body: str | None = None
        self._table: str | None = None
        self._slots: Sequence[str] = ()  # bodies with columns of their own
        self._in_rows: Sequence[str] = ()
        self._needed = False
        self.body, self.table = NarrowBox(take=self._pick_body), NarrowBox(take=self._pick_table)
        self.columns = [NarrowBox(take=partial(self._pick, role)) for role in range(4)]
        for box in (self.body, self.table, *self.columns):
            box.setPlaceholderText("Choose…")
        options = {key: {None: "Automatic", **_allowed(key).options} for key in _OVERRIDES}
        self.overrides = {key: NarrowBox("", labels) for key, labels in options.items()}
        self.rate = ValueField(_allowed("rate").number)
        tip = "Read the rows that the log marks as having no fix"
        self.keep_invalid = check_box("&Keep invalid rows", tip=tip)

        self._roles = form(*zip(_LABELS[False], self.columns, strict=True), ("&Frame rate", self.rate))
        overrides = form(*zip(_OVERRIDES.values(), self.overrides.values(), strict=True), self.keep_invalid)
        self._of_table = held(row((self._roles, 1), (overrides, 1)))
        self._form = form(("Sheet or to&pic", self.table), ("&Body", self.body), self._of_table, on=self)
        for box in self.overrides.values():
            box.activated.connect(self.edited)
        self.keep_invalid.clicked.connect(self.edited)
        self.rate.changed.connect(self.edited)
        for box in (self.body, self.table):
            self._form.setRowVisible(box, False)

    def track_layout(self) -> TrackLayout:
        time, x, y, z = self._picked
        return TrackLayout(
            time=time,
            x=x,
            y=y,
            z=None if z == _FLAT else z,
            flat=z == _FLAT,
            **{key: box.value for key, box in self.overrides.items()},
            body=self._body,
            table=self._table,
            rate=self.rate.edit.value,
            keep_invalid=self.keep_invalid.isChecked(),
        )

    def show_preview(self, preview: "face.Preview") -> None:
        columns = preview.columns
        self.table.present(preview.table, _named(preview.tables))
        self._form.setRowVisible(self.table, len(preview.tables) > 1)
        self._form.setRowVisible(self.body, self.body.count() > 1)
        self._of_table.setVisible(columns is not None)
        self.setTitle(preview.format if columns is None else f"{preview.format}: columns and units")
        self.setVisible(columns is not None or len(preview.tables) > 1 or self._needed)
        if columns is None:
            return
        if columns.bodies:
            self._slots = columns.bodies
            self._offer_bodies(self._body or columns.body)
        self.rate.edit.setPlaceholderText(f"{columns.rate:g}" if columns.rate else "off")
        for role, box in enumerate(self.columns):
            cast(QLabel, self._roles.labelForField(box)).setText(_LABELS[columns.geodetic][role])
            names = {column: name[:60] for column, name in enumerate(preview.names)}
            shown = _FLAT if role == 3 and columns.flat else columns.chosen[role]
            shown = picked if isinstance(picked := self._picked[role], int) else shown
            box.present(shown, names | ({_FLAT: "None (flat)"} if role == 3 else {}))
        self.columns[0].setPlaceholderText("Row count" if columns.rate else "Choose…")

    def _offer_bodies(self, chosen: str | None) -> None:
        merged = {} if self._slots else dict(_allowed("body").options)
        self.body.present(chosen, _named([*self._slots, *self._in_rows]) | merged)
        self._form.setRowVisible(self.body, self.body.count() > 1)

    def offer(self, bodies: Sequence[str]) -> None:
        """Show the choice that a refusal asks for, even where the file is no table."""
        if bodies:
            self._in_rows = bodies
            self._offer_bodies(self._body)
        self._needed = True
        self.show()

    def adopt(self, choices: Mapping[str, object]) -> None:
        """Set the fields to a question's answer, where they can still be changed."""
        for key, value in choices.items():
            if key in self.overrides:
                self.overrides[key].present(value)
            elif key == "flat":
                self._picked[3] = _FLAT
            else:
                self._picked[("time", "x", "y", "z").index(key)] = cast(int | str, value)
        self.edited.emit()

    def _pick(self, role: int, column: int) -> None:
        self._picked[role] = column
        self.edited.emit()

    def _pick_body(self, body: str) -> None:
        self._body = body
        if self._slots:
            self._picked[1:] = [None] * 3
        self.edited.emit()

    def _pick_table(self, table: str) -> None:
        self._table, self._body, self._picked = table, None, [None] * 4
        self._slots = self._in_rows = ()
        self.body.offer({})
        self.edited.emit()
