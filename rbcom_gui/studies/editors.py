"""The forms of a sweep and of a goal seek."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QLabel, QVBoxLayout, QWidget

from engine.errors import InputError
from engine.results.quantities import SCHEDULE_RESULTS
from engine.studies.starters import suggested_range, suggested_vary
from engine.studies.study import MAX_NAME_LENGTH, Seek, Study, Sweep, target_parameter
from engine.studies.variables import GAIN_RESULTS, PROBES, STUDY_RESULTS, VARIABLES, Vary
from rbcom_gui.forms.field import QuantityField
from rbcom_gui.kit.widgets import plain_label, tool_button
from rbcom_gui.studies.fields import (
    ORDERED_KEYS,
    ErrorLabel,
    FixedEditor,
    RangeField,
    TextEdit,
    add_row,
    choices,
    choose,
    clear,
    form_layout,
    key_choices,
    on_typing,
    tab_in_layout_order,
)
from rbcom_gui.studies.vary_editor import VaryEditor

_METHODS = {"none": "None: link only", "exact": "Exact", "spca": "SPCA", "spca-printed": "SPCA as printed"}
_GOALS = {
    "at_least": "Reach at least",
    "at_most": "Stay at or below",
    "maximise": "Maximise",
    "minimise": "Minimise",
    "survive": "Survive the track or duration",
}
_RESULTS = {key: label + " in dB" * (unit == "dB") for key, (label, unit) in STUDY_RESULTS.items()}


class StudyEditor(QWidget):
    """Emits `edited(study, gesture)` for each valid state. `study` is None while a field has an error."""

    edited = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.study: Study | None = None
        self.name = TextEdit("Name")
        self.name.setMaxLength(MAX_NAME_LENGTH)
        self.result = choices("Result", _RESULTS)
        self.method = choices("Optimiser", _METHODS)
        self.method.setToolTip("Chooses each point's schedule. Throughput and efficiency need one.")
        self.fixed = FixedEditor()
        self.name_error, self.result_error, self.error = ErrorLabel(), ErrorLabel(), ErrorLabel()
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(8, 8, 8, 8)
        self.column.setSpacing(8)
        on_typing(self.name, self.read)
        self.result.activated.connect(self._change_result)
        self.method.activated.connect(lambda: self.read())
        self.fixed.changed.connect(self.read)

    def show_study(self, study: Any) -> None:
        self.study = study
        if self.name.text() != study.name:
            self.name.setText(study.name)
            self.name.setCursorPosition(0)
        choose(self.result, study.result)
        choose(self.method, study.method)
        self.fixed.show_values(study.fixed)
        self._clear_errors()

    def read(self, gesture: object = None) -> None:
        self._clear_errors()
        try:
            self.study = self._build()
        except InputError as error:
            self.study = None
            if error.key == "name":
                self.name_error.say(str(error), self.name)
            elif error.key in ("result", "method"):
                self.result_error.say(str(error))
            elif not self._field_shows(str(error)):
                self.error.say(str(error))
        else:
            choose(self.method, self.study.method)
            if self.study.fixed != self.fixed.values():  # a varied key cannot stay fixed
                self.fixed.show_values(self.study.fixed)
        tab_in_layout_order(self)
        self.edited.emit(self.study, gesture)

    def _build(self) -> Study:
        raise NotImplementedError

    def _shared(self) -> dict[str, Any]:
        chosen = {"result": self.result.currentData(), "method": self.method.currentData()}
        return {"name": self.name.text(), "fixed": self.fixed.values(), **chosen}

    def _finish_layout(self) -> None:
        self.column.addWidget(plain_label("Fixed in this study", "heading"))
        self.column.addWidget(self.fixed)
        self.column.addStretch()

    def _field_shows(self, message: str) -> bool:
        labels = self.findChildren(QLabel)
        return any(label.text() == message and not label.isHidden() for label in labels)

    def _clear_errors(self) -> None:
        self.name_error.say("", self.name)
        self.result_error.say("")
        self.error.say("")

    def _change_result(self) -> None:
        result = self.result.currentData()
        if result == "upper_bound_bits" or (
            result in SCHEDULE_RESULTS and self.method.currentData() == "none"
        ):
            choose(self.method, "exact")
        self.read()

    def _suit_result_to(self, keys: list[str]) -> None:
        if any(key in PROBES for key in keys) and self.result.currentData() not in GAIN_RESULTS:
            choose(self.result, "gain")


class SweepEditor(StudyEditor):
    def __init__(self) -> None:
        super().__init__()
        self.varied: list[VaryEditor] = []
        self.add_button = tool_button("+ Vary another", on_click=self.add_parameter)
        self.add_button.setToolTip("Add a parameter, for a family of curves or a map")
        self.plot = choices("Show as", {"curves": "Curves", "map": "Heat map"})
        self.log_result = QCheckBox("Logarithmic result")
        self.refine = QCheckBox("Refine peaks and cliffs")
        self.refine.setToolTip(
            "Afterwards, add points along the first parameter where the result turns or jumps"
        )
        self._form = form_layout()
        add_row(self._form, "Name", self.name)
        self._form.addRow(self.name_error)
        add_row(self._form, "Result", self.result)
        add_row(self._form, "Optimiser", self.method)
        self._form.addRow(self.result_error)
        add_row(self._form, "Show as", self.plot)
        self._vary_rows = QVBoxLayout()
        self._vary_rows.setSpacing(12)
        self.column.addLayout(self._form)
        self.column.addSpacing(4)
        self.column.addLayout(self._vary_rows)
        self.column.addWidget(self.error)
        self.column.addWidget(self.add_button, 0, Qt.AlignmentFlag.AlignLeft)
        self.column.addWidget(self.refine)
        self.column.addWidget(self.log_result)
        self._finish_layout()
        self.plot.activated.connect(lambda: self.read())
        for box in (self.refine, self.log_result):
            box.clicked.connect(lambda: self.read())

    def show_study(self, study: Sweep) -> None:
        super().show_study(study)
        while len(self.varied) > len(study.vary):
            self._drop(self.varied[-1])
        for editor, vary in zip(self.varied, study.vary, strict=False):
            editor.show_vary(vary)
        for vary in study.vary[len(self.varied) :]:
            self._append(vary)
        choose(self.plot, study.plot)
        self.log_result.setChecked(study.log_result)
        self.refine.setChecked(study.refine)
        self._offer_map()
        tab_in_layout_order(self)

    def add_parameter(self) -> None:
        taken = {editor.key.currentData() for editor in self.varied}
        on_track = self.fixed.scenario.track is not None and "track" not in self.fixed.fields
        usual = ("pump_power", "linewidth") if on_track else ("speed", "pump_power", "initial_range")
        if key := next((key for key in (*usual, *ORDERED_KEYS) if key not in taken), None):
            self._append(suggested_vary(key, 3))
            self._offer_map()
            self.read()

    def _append(self, vary: Vary) -> None:
        editor = VaryEditor(vary, first=not self.varied)
        editor.changed.connect(self._change_vary)
        editor.removal_requested.connect(lambda: self._remove(editor))
        self.varied.append(editor)
        self._vary_rows.addWidget(editor)

    def _drop(self, editor: VaryEditor) -> None:
        self.varied.remove(editor)
        self._vary_rows.removeWidget(editor)
        editor.hide()
        editor.deleteLater()

    def _remove(self, editor: VaryEditor) -> None:
        self._drop(editor)
        self._offer_map()
        self.read()

    def _offer_map(self) -> None:
        self._form.setRowVisible(self.plot, len(self.varied) == 2)
        if len(self.varied) != 2:
            choose(self.plot, "curves")

    def _change_vary(self, gesture: object) -> None:
        self._suit_result_to([editor.key.currentData() for editor in self.varied])
        self.read(gesture)

    def _build(self) -> Sweep:
        return Sweep(
            vary=tuple(editor.vary() for editor in self.varied),
            plot=self.plot.currentData(),
            log_result=self.log_result.isChecked(),
            refine=self.refine.isChecked(),
            **self._shared(),
        )


class SeekEditor(StudyEditor):
    def __init__(self) -> None:
        super().__init__()
        self.key = key_choices()
        self.range = RangeField()
        self.goal = choices("Goal", _GOALS)
        self.prefer = choices(
            "Answer", {"least": "The least value that does", "largest": "The largest that does"}
        )
        self.target = QuantityField(target_parameter("duration_s"))
        self._target_row = QWidget()
        self._target_slot = QVBoxLayout(self._target_row)
        self._target_slot.setContentsMargins(0, 0, 0, 0)
        self._target_result = ""
        self._form = form_layout()
        add_row(self._form, "Name", self.name)
        self._form.addRow(self.name_error)
        add_row(self._form, "Change", self.key)
        add_row(self._form, "From", self.range)
        self._form.addRow(self.error)
        add_row(self._form, "Goal", self.goal)
        add_row(self._form, "Result", self.result)
        add_row(self._form, "Target", self._target_row)
        add_row(self._form, "Answer", self.prefer)
        add_row(self._form, "Optimiser", self.method)
        self._form.addRow(self.result_error)
        self.column.addLayout(self._form)
        self._finish_layout()
        self.key.activated.connect(self._change_key)
        self.range.changed.connect(self.read)
        for box in (self.goal, self.prefer):
            box.activated.connect(lambda: self.read())

    def show_study(self, study: Seek) -> None:
        super().show_study(study)
        choose(self.key, study.key)
        choose(self.goal, study.goal)
        choose(self.prefer, study.prefer)
        self.range.show_range(VARIABLES[study.key], (study.low, study.high))
        self._suit_goal()
        if study.target is not None:
            self.target.set_value(study.target)
        tab_in_layout_order(self)

    def _change_key(self) -> None:
        if (key := self.key.currentData()) != self.range.ends[0].parameter.key:
            self.range.show_range(VARIABLES[key], suggested_range(key))
            self._suit_result_to([key])
            self.read()

    def _suit_goal(self) -> bool:
        """Show the rows that the goal needs. Returns whether it has a target."""
        goal, result = self.goal.currentData(), self.result.currentData()
        if result != self._target_result:  # another result has another unit
            self._target_result, value = result, self.target.value
            clear(self._target_slot)
            self.target = QuantityField(target_parameter(result))
            self.target.edit.setAccessibleName("Target")
            self.target.edit.setToolTip("The value to reach. Any unit of that kind may be typed.")
            self.target.set_value(value)
            on_typing(self.target.edit, self.read)
            self._target_slot.addWidget(self.target)
        has_target = goal in ("at_least", "at_most")
        self._form.setRowVisible(self._target_row, has_target)
        self._form.setRowVisible(self.result, goal != "survive")
        self._form.setRowVisible(self.prefer, has_target or goal == "survive")
        return has_target

    def _build(self) -> Seek:
        if self._suit_goal() and self.target.error:
            raise InputError(self.target.error)
        low, high = self.range.values()
        return Seek(
            key=self.key.currentData(),
            low=low,
            high=high,
            goal=self.goal.currentData(),
            target=self.target.value,
            prefer=self.prefer.currentData(),
            **self._shared(),
        )
