"""The parts that the editors of studies share.

Each emits `changed(gesture)`: None for a choice, or a token that stays the same while one field is typed in.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QLayout, QLineEdit, QSizePolicy, QWidget

from engine import InputError, face
from rbcom_gui.forms.field import ValueEdit, ValueField, first_error
from rbcom_gui.kit.layout import LayoutPart, add_rows, column, held, row
from rbcom_gui.kit.messages import MessageLabel
from rbcom_gui.kit.widgets import described, plain_label, say, set_role


class ShownError(InputError):
    """An error that its field shows already."""


def check(edits: Iterable[ValueEdit]) -> None:
    if error := first_error(edits):
        raise ShownError(error)


class ErrorLabel(MessageLabel):
    """Takes no room until there is an error."""

    def __init__(self) -> None:
        super().__init__(role="error", visible=False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def say(self, message: str, *fields: QWidget) -> None:
        say(self, message)
        for field in fields:
            set_role(field, "invalid" if message else "")

    @contextmanager
    def showing(self, *fields: QWidget) -> Iterator[None]:
        """Show an `InputError` here, and pass it on as a `ShownError`."""
        try:
            yield
        except InputError as error:
            self.say(str(error), *fields)
            raise ShownError(str(error), error.key) from None


def add_lines(layout: QFormLayout, *lines: QWidget | tuple[str, QWidget]) -> None:
    """Labels have a least width, so that the fields of several forms line up."""
    label = partial(plain_label, wrap=False, minimumWidth=64)
    add_rows(layout, *((label(line[0]), line[1]) if isinstance(line, tuple) else line for line in lines))


def beside(*parts: LayoutPart) -> QWidget:
    return held(row(*parts, spacing=4))


def on_typing(edit: QLineEdit, report: Callable[[object], object]) -> None:
    token = object()
    edit.textEdited.connect(lambda: report(token))


def tab_in_layout_order(owner: QWidget) -> None:
    """Qt puts a widget that is added late at the end of the window's tab order."""
    for first, second in pairwise(_tab_stops(owner.layout())):
        QWidget.setTabOrder(first, second)


def _tab_stops(layout: QLayout | None) -> Iterator[QWidget]:
    for item in filter(None, map(layout.itemAt, range(layout.count())) if layout else ()):
        widget = item.widget()
        if widget is not None and widget.focusPolicy() != Qt.FocusPolicy.NoFocus:
            yield widget
        else:
            yield from _tab_stops(widget.layout() if widget else item.layout())


class RangeField(QWidget):
    """Two values of one parameter, on one line, with their errors below. Typed in turn, they share a unit."""

    changed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.ends = [ValueEdit(face.DECLARATIONS["speed"]) for _ in range(2)]
        self._typed: dict[ValueEdit, str] = {}  # since the range was shown, or its second end was left
        self.error = ErrorLabel()
        to, self._unit = plain_label("to", "muted", wrap=False), plain_label(role="muted", wrap=False)
        line = row((self.ends[0], 1), to, (self.ends[1], 1), self._unit, spacing=4)
        column(line, self.error, on=self, margins=0, spacing=2)
        for edit in self.ends:
            edit.textEdited.connect(partial(self._share_unit, edit))
            on_typing(edit, self.changed.emit)
            edit.error_changed.connect(lambda: self.error.say(first_error(self.ends)))
        self.ends[1].editingFinished.connect(self._typed.clear)

    def show_range(self, key: str, ends: Iterable[float | None]) -> None:
        parameter = face.Variable(key).declaration
        self._typed.clear()
        self._unit.setText(parameter.shown_unit)
        for edit, name, value in zip(self.ends, ("From", "To"), ends, strict=True):
            edit.declare(replace(parameter, default=parameter.default or parameter.minimum))
            described(edit, name, f"Allowed: {parameter.range_text}. Any unit of that kind may be typed.")
            edit.set_value(value)

    def values(self) -> tuple[float, float]:
        check(self.ends)
        return self.ends[0].value or 0.0, self.ends[1].value or 0.0

    def _share_unit(self, typed_in: ValueEdit, text: str) -> None:
        self._typed[typed_in] = text
        for edit, whole in zip(self._typed, face.with_shared_unit(self._typed.values()), strict=True):
            with suppress(InputError):  # its own text may still do
                value = edit.parameter.parse(whole, edit.parameter.shown_unit)
                if edit is typed_in:  # whose text must stay
                    edit.value = value
                    edit.set_error("")
                edit.set_value(value)


class TargetField(ValueField):
    """A value for a result, in that result's unit."""

    def __init__(self, report: Callable[[object], object]) -> None:
        super().__init__(face.target_parameter("duration_s"))
        self._result = ""
        on_typing(self.edit, report)

    def show_target(self, result: str, value: float | None = None) -> None:
        """Without a `value`, the number stays as far as the result allows."""
        parameter = face.target_parameter(result)
        if result != self._result:
            self._result, value = result, self.edit.value if value is None else value
            self.declare(parameter)
            described(self.edit, "Target", "The value to reach. Any unit of that kind may be typed.")
        if value is not None:
            self.edit.set_value(min(max(value, parameter.minimum), parameter.maximum))

    def checked_value(self) -> float | None:
        check([self.edit])
        return self.edit.value
