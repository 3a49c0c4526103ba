"""The form's controls for what is not typed on one line: a choice, formulas, a table and a track."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QWidget

from engine import InputError, face
from rbcom_gui.forms.field import ValueEdit, first_error, parameter_tooltip
from rbcom_gui.kit.dialogs import open_file
from rbcom_gui.kit.inputs import ComboBox
from rbcom_gui.kit.jobs import JobThread, saying
from rbcom_gui.kit.layout import LayoutPart, column, form, row
from rbcom_gui.kit.widgets import plain_label, plain_tooltip, push_button, say


class _Control(QWidget):
    """To a row of the form, it is what a `ValueEdit` is."""

    edited = Signal(object)
    error_changed = Signal(object)  # a `str` would lose the keys of its message
    editingFinished = Signal()

    def __init__(self, parameter: face.Declaration[Any]) -> None:
        super().__init__()
        self.parameter, self.value, self.error = parameter, parameter.default, ""
        self.setAccessibleName(parameter.label)
        self.setToolTip(parameter_tooltip(parameter))

    def set_value(self, value: Any) -> None:
        self.value = value
        self.set_error("")
        self._show()

    def set_error(self, message: str) -> None:
        if message != self.error:
            self.error = message
            self.error_changed.emit(message)

    def _show(self) -> None:
        raise NotImplementedError

    def _enter(self, value: Any) -> None:
        self.set_value(value)
        self.edited.emit(value)
        self.editingFinished.emit()

    def _fill(self, focus: QWidget, *parts: LayoutPart) -> None:
        column(*parts, on=self, margins=0, spacing=2)
        self.setFocusProxy(focus)
        self._show()


class ChoiceEdit(_Control):
    def __init__(self, parameter: face.Choice) -> None:
        super().__init__(parameter)
        self.box = ComboBox(parameter.label, parameter.options, self._enter)
        self._fill(self.box, self.box)

    def _show(self) -> None:
        self.box.present(self.value)


class FormulasEdit(_Control):
    """A line for each formula, since all together they would not fit."""

    def __init__(self, parameter: face.Formulas) -> None:
        super().__init__(parameter)
        self._split = parameter.split
        single = partial(replace, parameter, unset_text="")
        self.lines = {part: ValueEdit(single(parts=(part,))) for part in parameter.parts}
        for part, line in self.lines.items():
            line.required = True
            line.setAlignment(Qt.AlignmentFlag.AlignLeft)
            line.setAccessibleName(f"{parameter.label} {part}")
            line.edited.connect(self._take)
            line.error_changed.connect(self._take_error)
            line.editingFinished.connect(self.editingFinished)
        rows = form(*((f"{part} =", line) for part, line in self.lines.items()), spacing=2)
        self._fill(self.lines[parameter.parts[0]], rows)

    def _take(self) -> None:
        try:
            self.value = self.parameter.parse([line.value for line in self.lines.values()])
        except InputError as error:
            self.set_error(str(error))
            return
        self._take_error()
        self.edited.emit(self.value)

    def _take_error(self) -> None:
        self.set_error(first_error(self.lines.values()))

    def _show(self) -> None:
        for number, line in enumerate(self.lines.values()):
            line.set_value(self.value and self._split(self.value)[number])


class TableEdit(_Control):
    """The rows come from a file or the clipboard. One that cannot be read leaves them as they were."""

    def __init__(self, parameter: face.Lookup) -> None:
        super().__init__(parameter)
        self.summary, self.problem = plain_label(role="muted"), plain_label(role="error")
        self.file_button = push_button("Open…", partial(open_file, self, parameter.label, self.read))
        tip, clipboard = "Take the rows that were copied from a spreadsheet", QApplication.clipboard()
        self.paste_button = push_button("Paste", lambda: self.read(f"{clipboard.text()}\n"), tip)
        self._jobs = JobThread(self)
        self._fill(self.file_button, self.summary, row(self.file_button, self.paste_button), self.problem)

    def read(self, source: str | Path) -> None:
        if not str(source).strip():
            say(self.problem, "The clipboard holds no text. Copy the rows first.")
            return
        self._jobs.submit(lambda _: self.parameter.parse(source), self._enter, saying(say, self.problem))

    def _show(self) -> None:
        self.problem.hide()
        self.summary.setText(self.parameter.form_text(self.value) or f"Give {self.parameter.range_text}.")


class TrackEdit(_Control):
    """The window answers its two buttons with the import dialog."""

    def __init__(self, parameter: face.Recording) -> None:
        super().__init__(parameter)
        self.summary = plain_label(minimumWidth=1)  # a long name must not widen the form
        tip = "See the track's raw and smoothed range, and trim its start or end"
        self.import_button = push_button("Import…")
        self.adjust_button = push_button("Trim and smooth…", tip=tip)
        self._fill(self.import_button, self.summary, row(self.import_button, self.adjust_button))

    def _show(self) -> None:
        for widget in (self.summary, self.adjust_button):
            widget.setVisible(self.value is not None)
        if (track := self.value) is not None:
            self.summary.setText(self.parameter.form_text(track))
            self.summary.setToolTip(plain_tooltip("\n".join((track.name, *track.notes))))


_CONTROLS: dict[type, Callable[[Any], ValueEdit | _Control]] = {
    face.Choice: ChoiceEdit,
    face.Formulas: FormulasEdit,
    face.Lookup: TableEdit,
    face.Recording: TrackEdit,
}


def edit_for(parameter: face.Declaration[Any]) -> ValueEdit | _Control:
    return _CONTROLS.get(type(parameter), ValueEdit)(parameter)
