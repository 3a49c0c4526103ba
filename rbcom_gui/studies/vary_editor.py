"""The editor of one varied parameter: a range with a count, or a list."""

from typing import cast

from PySide6.QtCore import Qt

from engine import Vary, face
from rbcom_gui.kit.inputs import NarrowBox, line_edit
from rbcom_gui.kit.widgets import plain_label
from rbcom_gui.studies.fields import RangeField, add_lines, beside, on_typing
from rbcom_gui.studies.rows import KeyRow

_SPACINGS = {"linear": "Linear", "log": "Logarithmic", "list": "Listed values"}
_LONGEST_LIST = 4_000_000  # characters: room for the most points that a sweep takes


class VaryEditor(KeyRow):
    def __init__(self) -> None:
        super().__init__("Do not vary this parameter", self._like_last)
        self.range = RangeField()
        self.spacing = NarrowBox("Spacing", _SPACINGS, self._change_spacing)
        self.count = line_edit("Number of points", alignment=Qt.AlignmentFlag.AlignRight)
        self.count.setFixedWidth(50)
        tip = "Separate values with commas, or with semicolons if they have decimal commas"
        self.listed = line_edit("Values", tip, maxLength=_LONGEST_LIST)
        self._unit, self._points = plain_label(role="muted"), plain_label("points", "muted")
        self._list_row = beside((self.listed, 1), self._unit)
        spacing = beside((self.spacing, 1), self.count, self._points)
        add_lines(self.form, ("Vary", self.key_line), ("Spacing", spacing), ("From", self.range))
        add_lines(self.form, ("Values", self._list_row), self.error)
        self.range.changed.connect(self.changed)
        for edit in (self.count, self.listed):
            on_typing(edit, self.changed.emit)

    def show_item(self, vary: Vary) -> None:
        self.last, parameter = vary, face.Variable(vary.key).declaration
        listed = vary.spacing == "list"
        self.key.present(vary.key)
        self.spacing.present(vary.spacing)
        self.range.show_range(vary.key, face.Variable(vary.key).range if listed else vary.given)
        self.count.setText(str(len(vary)))
        self.listed.setText(", ".join(parameter.form_text(value) or "off" for value in vary.given))
        self.listed.setCursorPosition(0)
        self._unit.setText(parameter.shown_unit)
        self.form.setRowVisible(self.range, not listed)
        self.form.setRowVisible(self._list_row, listed)
        for widget in (self.count, self._points):
            widget.setVisible(not listed)
        self.error.say("", self.count, self.listed)

    def item(self) -> Vary:
        key, spacing = self.key.value, self.spacing.value
        self.error.say("", self.count, self.listed)
        if spacing == "list":
            with self.error.showing(self.listed):
                self.last = Vary.listed(key, self.listed.text())
            return self.last
        ends = self.range.values()
        with self.error.showing(self.count):
            count = Vary(key, ends, cast(int, self.count.text()), "linear").count
        with self.error.showing():
            self.last = Vary(key, ends, count, spacing)
        return self.last

    def _like_last(self, variable: face.Variable) -> Vary:
        vary = variable.vary(max(len(self.last), 2))
        return _as_list(vary) if self.last.spacing == "list" else vary

    def _change_spacing(self, spacing: str) -> None:
        """Carry the values over, as far as the new spacing allows."""
        last = self.last
        if spacing == "list":
            self.show_item(last if last.spacing == "list" else _as_list(last))
        elif self.range.isHidden():
            known = [value for value in last.given if value is not None]
            ends = (min(known), max(known)) if len(known) > 1 else face.Variable(last.key).range
            self.show_item(Vary(last.key, ends, max(len(last), 2)))
            self.spacing.present(spacing)
        self.changed.emit(None)


def _as_list(vary: Vary) -> Vary:
    """A list short enough to edit."""
    shorter = Vary(vary.key, vary.given, min(vary.count, 30), vary.spacing)
    return Vary(vary.key, tuple(float(f"{value:.6g}") for value in shorter.values()))
