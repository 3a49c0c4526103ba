"""The whole form, made from the parameter declarations."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QVBoxLayout, QWidget

from engine.base.units import load_registry
from engine.errors import InputError
from engine.scenario import GROUPS, MOTION, PARAMETERS, STRAIGHT_MOTION_KEYS, Scenario
from rbcom_gui.forms.motion_extras import MotionExtras
from rbcom_gui.forms.row import ParameterRow
from rbcom_gui.kit.jobs import JobThread, describe_failure
from rbcom_gui.kit.widgets import plain_label

_UNITS_DELAY_MS = 1500  # the first result comes first


class ScenarioForm(QScrollArea):
    edited = Signal(object, str, object)  # the scenario, what was done, and the gesture that it is part of
    validity_changed = Signal(bool)

    def __init__(self) -> None:
        super().__init__()
        self._scenario = Scenario()
        self._gesture = 0
        self._conflict: ParameterRow | None = None  # valid alone, but at odds with another field
        self.rows: dict[str, ParameterRow] = {}
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(8, 0, 2, 6)
        layout.setSpacing(6)
        for group in GROUPS:
            layout.addWidget(self._card(group))
        layout.addStretch()
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.show_scenario(self._scenario, discard_errors=True)
        QTimer.singleShot(_UNITS_DELAY_MS, self, self._load_units)
        self._jobs = JobThread(self)
        self.setMinimumWidth(content.minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width())

    @property
    def valid(self) -> bool:
        return not (self.extras.error or any(row.edit.error for row in self.rows.values()))

    def show_scenario(self, scenario: Scenario, discard_errors: bool = False) -> None:
        """The form's own edits come back through here too, and must not disturb the typing."""
        if scenario == self._scenario and not discard_errors:
            return
        self._scenario, self._conflict = scenario, None
        self._end_gesture()
        for key, row in self.rows.items():
            row.show_value(getattr(scenario, key))
        self._show_motion()

    def _load_units(self) -> None:
        """Ahead of the first typed unit, which would otherwise freeze the window while they load."""
        self._jobs.submit(lambda _monitor: load_registry(), lambda _registry: None, describe_failure)

    def _card(self, group: str) -> QFrame:
        card = QFrame()
        card.setProperty("role", "card")
        grid = QGridLayout(card)
        grid.setContentsMargins(8, 6, 4, 6)
        grid.setHorizontalSpacing(4)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(0, 1)
        grid.addWidget(plain_label(group, "heading"), 0, 0, 1, 4)
        for key, parameter in PARAMETERS.items():
            if parameter.group == group:
                row = self.rows[key] = ParameterRow(parameter, grid)
                row.edited.connect(partial(self._take_row, row))
                row.gesture_ended.connect(self._end_gesture)
                row.edit.error_changed.connect(self._announce_validity)
        if group == MOTION:
            self.extras = MotionExtras()
            grid.addWidget(self.extras, grid.rowCount(), 0, 1, 4)
            self.extras.values_entered.connect(self._take_extras)
            self.extras.gesture_ended.connect(self._end_gesture)
            self.extras.error_changed.connect(self._announce_validity)
        return card

    def _take_row(self, row: ParameterRow) -> None:
        rows = [row] if self._conflict is None else [self._conflict, row]
        try:
            scenario = self._scenario.with_values({each.parameter.key: each.edit.value for each in rows})
        except InputError as error:
            if self._conflict not in (None, row) and error.key != row.parameter.key:
                self._take_beside_conflict(row)
                return
            self._conflict = row
            row.edit.set_error(str(error))
            return
        if self._conflict is not None:
            self._conflict.show_value(self._conflict.edit.value)
            self._conflict = None
        self._accept(scenario, f"Change {row.parameter.label.lower()}", row.parameter.key)

    def _take_beside_conflict(self, row: ParameterRow) -> None:
        """Apply an edit that does not settle the conflict in another field."""
        conflict, self._conflict = self._conflict, None
        self._take_row(row)
        self._conflict = self._conflict or conflict

    def _take_extras(self, values: Mapping[str, object]) -> None:
        try:
            scenario = self._scenario.with_values(values)
        except InputError as error:
            self.extras.set_error(str(error))
            return
        for key in values.keys() & self.rows.keys():
            self.rows[key].show_value(getattr(scenario, key))
        self._accept(scenario, "Change motion", "motion")

    def _accept(self, scenario: Scenario, description: str, source: str) -> None:
        self._scenario = scenario
        self._show_motion()
        self.edited.emit(scenario, description, (source, self._gesture))

    def _show_motion(self) -> None:
        self.extras.show_scenario(self._scenario)
        for key in STRAIGHT_MOTION_KEYS:
            self.rows[key].set_enabled(self._scenario.track is None)

    def _end_gesture(self) -> None:
        self._gesture += 1

    def _announce_validity(self) -> None:
        self.validity_changed.emit(self.valid)
