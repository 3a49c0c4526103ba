"""What the forms of all kinds of study share."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from engine import InputError, OwnSchedule, Study, face
from rbcom_gui.kit.inputs import ComboBox, NarrowBox, line_edit
from rbcom_gui.kit.layout import column, form, held
from rbcom_gui.kit.widgets import plain_label
from rbcom_gui.studies.fields import ErrorLabel, ShownError, add_lines, on_typing, tab_in_layout_order
from rbcom_gui.studies.fixed_editor import FixedEditor
from rbcom_gui.studies.rows import RowList
from rbcom_gui.studies.vary_editor import VaryEditor

_METHOD_HELP = (
    "Throughput and efficiency need one. Estimate is far quicker on a link with many events, "
    "but proves nothing."
)


class StudyEditor(QWidget):
    """Emits `edited(study, gesture)` for each valid state. `study` is None while a field has an error.

    A control that is bound to a field of the study is filled from it, and read for it.
    """

    edited = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.study: Study | None = None
        self.offered_schedule: OwnSchedule | None = None  # the document's
        self._schedule: OwnSchedule | None = None
        self._bound: dict[str, tuple[Callable[[], Any], Callable[[Any], object]]] = {}
        self.name = line_edit("Name", maxLength=face.allowed(Study, "name").counts[-1])
        results, methods = (face.allowed(Study, key).options for key in ("result", "method"))
        self.result = NarrowBox("Result", results, lambda _: self.read())
        self.method = NarrowBox("Optimiser", methods, self._choose_method, _METHOD_HELP)
        self.fixed = FixedEditor()
        self.floor = RowList(VaryEditor, "", lambda: None, range(2, 3))
        self.floor.add_button.hide()
        self._floor_section = held(column(plain_label("The floor", "heading"), self.floor, spacing=8))
        self.name_error, self.result_error, self.error = ErrorLabel(), ErrorLabel(), ErrorLabel()
        # By an error's key: where it shows, and the field that it marks. Any other shows in `error`.
        self.error_places: dict[str | None, tuple[ErrorLabel, list[QWidget]]] = {
            "name": (self.name_error, [self.name]),
            **{key: (self.result_error, []) for key in ("result", "method", "floor")},
        }
        self.form = form(margins=0)
        self.column = column(self.form, on=self, margins=8, spacing=8)
        self._choosing_method = False
        self._bind(name=self.name)
        self.fixed.changed.connect(self.read)
        self.floor.changed.connect(self.read)

    def show_study(self, study: Any) -> None:
        self.study, self._schedule = study, study.schedule
        for field, (_, present) in self._bound.items():
            present(getattr(study, field))
        self._show(study)
        self.result.present(study.result)
        self.method.present(study.method)
        self.fixed.show_values(study.fixed)
        self.floor.show_items(study.floor)
        self._floor_section.setVisible(bool(study.floor))
        self._clear_errors()
        tab_in_layout_order(self)

    def read(self, gesture: object = None) -> None:
        self._clear_errors()
        self.study = None
        try:
            self.study = self._build()
        except ShownError:
            pass
        except InputError as error:
            label, fields = self.error_places.get(error.key, (self.error, []))
            label.say(str(error), *fields)
        else:
            self.method.present(self.study.method)
            if self.study.fixed != self.fixed.values():  # a varied key cannot stay fixed
                self.fixed.show_values(self.study.fixed)
        tab_in_layout_order(self)
        self.edited.emit(self.study, gesture)

    def _bind(self, **controls: ComboBox | QCheckBox | QLineEdit | RowList) -> None:
        for field, control in controls.items():
            if isinstance(control, RowList):
                control.changed.connect(self.read)
                self._bound[field] = control.items, control.show_items
            elif isinstance(control, QLineEdit):
                on_typing(control, self.read)
                self._bound[field] = control.text, partial(_show_text, control)
            elif isinstance(control, QCheckBox):
                control.clicked.connect(lambda: self.read())
                self._bound[field] = control.isChecked, control.setChecked
            else:
                control.activated.connect(lambda: self.read())
                self._bound[field] = partial(getattr, control, "value"), control.present

    def _show(self, study: Any) -> None:
        """Fill the fields of its own kind that are not bound."""
        raise NotImplementedError

    def _build(self) -> Study:
        raise NotImplementedError

    def _arguments(self, keys: Iterable[str]) -> dict[str, Any]:
        """Those of every study and those that are bound.

        The result is suited to `keys`, and the method to the results.
        """
        shared = {field: read() for field, (read, _) in self._bound.items()}
        required = [each.result for each in shared.get("require", ())]
        result, method, covers = face.suited(keys, self.result.value, required, self.method.value)
        method = self.method.value if self._choosing_method else method
        self.result.present(result)
        shared |= {"fixed": self.fixed.values(), "result": result, "method": method}
        self._floor_section.setVisible(covers)
        if covers and not self.floor.rows:
            self.floor.show_items(face.suggested_floor(self.fixed.scenario))
        shared["floor"] = self.floor.items() if covers else ()
        if method == face.OWN and not (self._schedule or self.offered_schedule):
            raise InputError("Type your schedule on the Optimisers tab first.", "method")
        return shared | {"schedule": self._schedule or self.offered_schedule if method == face.OWN else None}

    def _spare(self, varied: RowList, *usual: str) -> face.Variable | None:
        """One that could be varied too."""
        spare = {*self.fixed.keys_in_use()} - {*varied.keys()}
        return next((face.Variable(key) for key in (*usual, *face.VARIED_KEYS) if key in spare), None)

    def _lay_out(self, lines: Iterable[QWidget | tuple[str, QWidget]], *below: QWidget | str) -> None:
        """`lines` follow the name. A text `below` them is a heading."""
        add_lines(self.form, ("Name", self.name), self.name_error, *lines)
        for part in (*below, self._floor_section, "Fixed in this study", self.fixed):
            self.column.addWidget(plain_label(part, "heading") if isinstance(part, str) else part)
        self.column.addStretch()

    @property
    def _result_lines(self) -> list[QWidget | tuple[str, QWidget]]:
        return [("Result", self.result), ("Optimiser", self.method), self.result_error]

    def _choose_method(self, _method: str) -> None:
        self._choosing_method = True
        self.read()
        self._choosing_method = False

    def _clear_errors(self) -> None:
        self.error.say("")
        for label, fields in self.error_places.values():
            label.say("", *fields)


def _show_text(edit: QLineEdit, value: object) -> None:
    if edit.text() != str(value):
        edit.setText(str(value))
        edit.setCursorPosition(0)
