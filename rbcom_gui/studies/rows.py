"""Lists of rows that the user adds and removes: ranges to search, spreads and requirements."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, cast

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from engine import Bounds, InputError, Requirement, Scenario, Spread, Study, face
from rbcom_gui.kit.inputs import NarrowBox, line_edit
from rbcom_gui.kit.layout import column, form
from rbcom_gui.kit.widgets import described, plain_label, tool_button
from rbcom_gui.studies.fields import ErrorLabel, RangeField, TargetField, add_lines, beside, on_typing

_SHAPES = {"percent": "Percent", "range": "Range", "normal": "Normal"}
_SHAPE_WORDS = {  # the names of its two numbers, and what stands between them
    "percent": ("Percentage", "", "% either way"),
    "range": ("From", "To", "to"),
    "normal": ("Mean", "Standard deviation", "σ"),
}
_SHAPES_HELP = (
    "Evenly within a percentage of the form's value; evenly over a range; or normal, with a mean and "
    "a standard deviation"
)
_COMPARISONS = {"at_least": "at least", "at_most": "at most"}
_SURVIVE = "survive"


class ItemRow(QWidget):
    """Edits one item of a list."""

    changed = Signal(object)

    def __init__(self, removal: str) -> None:
        super().__init__()
        self.remove, self.error = tool_button(removal, sign="✕"), ErrorLabel()
        self.form = form(on=self, margins=0)

    def show_item(self, item: Any) -> None:
        raise NotImplementedError

    def item(self) -> Any:
        """Raises `ShownError`, after showing it at the field."""
        raise NotImplementedError


class KeyRow(ItemRow):
    """Its item is about one parameter, and `last` is the last that it showed. Another key starts afresh."""

    last: Any

    def __init__(self, removal: str, suggest: Callable[[face.Variable], object]) -> None:
        super().__init__(removal)
        self._suggest, labels = suggest, {key: face.Variable(key).label for key in face.VARIED_KEYS}
        self.key = NarrowBox("Parameter", labels, self._change_key)
        self.key_line = beside((self.key, 1), self.remove)

    def _change_key(self, key: str) -> None:
        if key != self.last.key:
            self.show_item(self._suggest(face.Variable(key)))
            self.changed.emit(None)


class RowList(QWidget):
    """It keeps at least `counts.start` rows. `suggest` gives the item for a new row, or None."""

    changed = Signal(object)

    def __init__(
        self, row: Callable[[], ItemRow], adding: str, suggest: Callable[[], Any], counts: range
    ) -> None:
        super().__init__()
        self.rows: list[Any] = []
        self._new_row, self._suggest, self._counts = row, suggest, counts
        self.add_button = tool_button(adding, self.add)
        self._column = column(
            self.add_button, on=self, margins=0, spacing=10, align=Qt.AlignmentFlag.AlignLeft
        )

    def show_items(self, items: Sequence[Any]) -> None:
        while len(self.rows) > len(items):
            self._drop(self.rows[-1])
        for row, item in zip(self.rows, items, strict=False):
            row.show_item(item)
        self._append(items[len(self.rows) :])

    def items(self) -> tuple[Any, ...]:
        return tuple(row.item() for row in self.rows)

    def keys(self) -> tuple[str, ...]:
        return tuple(row.key.value for row in self.rows)

    def add(self) -> None:
        if (item := self._suggest()) is not None:
            self._append([item])
            self.changed.emit(None)

    def _append(self, items: Iterable[Any]) -> None:
        for item in items:
            row = self._new_row()
            row.show_item(item)
            row.changed.connect(self.changed)
            row.remove.clicked.connect(lambda _=False, row=row: self._remove(row))
            self._column.insertWidget(len(self.rows), row)
            self.rows.append(row)
        self._offer()

    def _drop(self, row: ItemRow) -> None:
        self.rows.remove(row)
        self._column.removeWidget(row)
        row.hide()
        row.deleteLater()

    def _remove(self, row: ItemRow) -> None:
        self._drop(row)
        self._offer()
        self.changed.emit(None)

    def _offer(self) -> None:
        self.add_button.setEnabled(len(self.rows) + 1 in self._counts)
        for row in self.rows:
            row.remove.setVisible(len(self.rows) - 1 in self._counts)


class BoundsRow(KeyRow):
    def __init__(self) -> None:
        super().__init__("Do not change this parameter", lambda it: Bounds(it.key, *it.range))
        self.range = RangeField()
        add_lines(self.form, ("Change", self.key_line), ("From", self.range), self.error)
        self.range.changed.connect(self.changed)

    def show_item(self, item: Bounds) -> None:
        self.last = item
        self.key.present(item.key)
        self.range.show_range(item.key, (item.low, item.high))
        self.error.say("")

    def item(self) -> Bounds:
        self.error.say("")
        ends = self.range.values()
        with self.error.showing():
            return Bounds(self.key.value, *ends)


class SpreadRow(KeyRow):
    """`scenario` gives that of the form, about whose values a new spread lies."""

    def __init__(self, scenario: Callable[[], Scenario]) -> None:
        super().__init__("This parameter is certain", lambda variable: variable.spread(scenario()))
        self._scenario = scenario
        self.shape = NarrowBox("Spread", _SHAPES, self._change_shape, _SHAPES_HELP)
        self.first, self.second = (line_edit("", alignment=Qt.AlignmentFlag.AlignRight) for _ in range(2))
        self._between, self._unit = (plain_label(role="muted", wrap=False) for _ in range(2))
        for edit in (self.first, self.second):
            on_typing(edit, self.changed.emit)
        self.shape.setFixedWidth(self.fontMetrics().horizontalAdvance(_SHAPES["percent"]) + 34)
        numbers = beside(self.shape, (self.first, 1), self._between, (self.second, 1), self._unit)
        add_lines(self.form, self.key_line, numbers, self.error)

    def show_item(self, item: Spread) -> None:
        self.last, parameter, percent = item, face.Variable(item.key).declaration, item.shape == "percent"
        self.key.present(item.key)
        self.shape.present(item.shape)
        *names, between = _SHAPE_WORDS[item.shape]
        for edit, name, text in zip((self.first, self.second), names, item.numbers_text, strict=True):
            described(edit, name, name).setText(text.removesuffix(parameter.shown_unit).strip())
        self._between.setText(between)
        self._unit.setText(parameter.shown_unit)
        for widget in (self.second, self._unit):
            widget.setVisible(not percent)
        self.error.say("", self.first, self.second)

    def item(self) -> Spread:
        key, shape = self.key.value, self.shape.value
        edits, first = (self.first, self.second), self.first.text()
        numbers = partial(face.spread_numbers, key, bare_unit=self._unit.text())
        self.error.say("", *edits)
        with self.error.showing(self.first):
            if shape == "percent":
                self.last = Spread(key, shape, cast(float, first))
                return self.last
            numbers("range", first, first)
        # What was not typed keeps its value, whatever unit is typed beside it.
        shown = zip(edits, (self.last.first, self.last.second), strict=True)
        texts = [edit.text() if edit.isModified() or "%" in edit.text() else old for edit, old in shown]
        with self.error.showing(self.second):
            read = numbers(shape, *texts)
        with self.error.showing():
            self.last = Spread(key, shape, *read)
        return self.last

    def _change_shape(self, shape: str) -> None:
        """Carry the centre and the width over."""
        key = self.last.key
        if shape == self.last.shape:
            return
        try:
            landmarks = self.last.about(face.Variable(key).value_in(self._scenario())).landmarks()
            low, centre, high = (float(f"{x:.4g}") for x in landmarks)
            numbers = {"range": (low, high), "normal": (centre, float(f"{(high - low) / 4:.2g}"))}
            self.show_item(Spread(key, shape, *numbers.get(shape, (10.0,))))
        except InputError:  # it has no width to carry
            low, high = face.Variable(key).range
            self.show_item(Spread(key, shape, *((high, high / 10) if shape == "normal" else (low, high))))
        self.changed.emit(None)


class RequirementRow(ItemRow):
    def __init__(self) -> None:
        super().__init__("Do not require this")
        results = {_SURVIVE: "Survive the track or duration", **face.allowed(Study, "result").options}
        self.result = NarrowBox("Required result", results)
        self.comparison = NarrowBox("Comparison", _COMPARISONS)
        self.comparison.setFixedWidth(self.fontMetrics().horizontalAdvance(_COMPARISONS["at_least"]) + 38)
        self.target = TargetField(self.changed.emit)
        self._target_row = beside(self.comparison, (self.target, 1))
        add_lines(self.form, beside((self.result, 1), self.remove), self._target_row)
        for box in (self.result, self.comparison):
            box.activated.connect(lambda: self.changed.emit(None))

    def show_item(self, item: Requirement) -> None:
        self.result.present(_SURVIVE if item.target is None else item.result)
        self.comparison.present("at_least" if item.target is None else item.goal)
        self.target.show_target(item.result, item.target)
        self._target_row.setVisible(item.target is not None)

    def item(self) -> Requirement:
        result = self.result.value
        self._target_row.setVisible(result != _SURVIVE)
        if result == _SURVIVE:
            return Requirement(_SURVIVE)
        self.target.show_target(result)
        return Requirement(self.comparison.value, result, self.target.checked_value())
