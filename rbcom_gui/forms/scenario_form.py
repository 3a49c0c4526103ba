"""The whole form, made from the parameter declarations."""

from collections.abc import Iterable, Mapping
from functools import partial

from PySide6.QtCore import QEvent, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from engine import InputError, Scenario, face
from rbcom_gui.forms.card import Card
from rbcom_gui.forms.edits import TrackEdit
from rbcom_gui.forms.motion_choice import MotionChoice
from rbcom_gui.forms.named_values import NamedValues
from rbcom_gui.forms.row import ParameterRow
from rbcom_gui.kit.dialogs import show_problem
from rbcom_gui.kit.jobs import JobThread
from rbcom_gui.kit.layout import STRETCH, column, held
from rbcom_gui.kit.widgets import Scrolling, plain_label

_UNITS_DELAY_MS = 1500  # the first result comes first
_MOTION = face.DECLARATIONS["speed"].group
_CHOOSING_KEYS = [kind.keys[0] for kind in face.MOTIONS]  # to unset one would change the kind of motion


class ScenarioForm(Scrolling):
    document_edited = Signal(str, object, object)  # as a pane's
    validity_changed = Signal(bool)
    track_requested = Signal()
    adjustment_requested = Signal()

    def __init__(self) -> None:
        super().__init__(tab_stop=False)
        self._scenario = Scenario()
        self._gesture = 0
        self._conflict: ParameterRow | None = None  # valid alone, but at odds with another field
        self.rows: dict[str, ParameterRow] = {}
        self.cards: dict[str, Card] = {}
        self.motion = MotionChoice()
        self.weather, self.media = (NamedValues(*each.named) for each in face.FORM.values() if each.named)
        self.motion.track_requested.connect(self.track_requested)
        for named in (self.motion, self.weather, self.media):
            named.chosen.connect(self._take_named)
        self.setWidget(content := held(column(*map(self._card, face.FORM), STRETCH, spacing=6), (8, 0, 2, 6)))
        self.show_scenario(self._scenario, discard_errors=True)
        self._jobs = JobThread(self)
        QTimer.singleShot(_UNITS_DELAY_MS, self, self._load_units)
        roomy = self.fontMetrics().horizontalAdvance("0" * 42)  # so that few names wrap
        self.setMinimumWidth(
            max(content.minimumSizeHint().width(), roomy) + self.verticalScrollBar().sizeHint().width()
        )

    @property
    def valid(self) -> bool:
        return not self.invalid_fields()

    def invalid_fields(self) -> list[str]:
        """The labels of the fields that are in error."""
        return [row.parameter.label for row in self.rows.values() if row.edit.error]

    def show_scenario(self, scenario: Scenario, discard_errors: bool = False) -> None:
        """The form's own edits come back through here too, and must not disturb the typing."""
        if scenario == self._scenario and not discard_errors:
            return
        self._scenario, self._conflict = scenario, None
        self._end_gesture()
        self._show_values(scenario, self.rows)
        self._follow_scenario()

    def _show_values(self, scenario: Scenario, keys: Iterable[str]) -> None:
        for key in keys:
            self.rows[key].show_value(getattr(scenario, key))

    def set_baseline(self, scenario: Scenario) -> None:
        """The values to which the fields' arrows return: those of the document as it was opened."""
        self.motion.earlier = {type(scenario.motion): scenario} if scenario == self._scenario else {}
        for key, row in self.rows.items():
            row.set_baseline(getattr(scenario, key))

    def go_to(self, key: str) -> None:
        """Unfold the field of `key`, scroll to it and give it the focus. With no key, go to the first."""
        target: QWidget = self.motion
        row = self.rows.get(key) if key else next(row for row in self.rows.values() if row.visible)
        if row is not None and (row.visible or row.parameter.group != _MOTION):
            self.cards[row.parameter.group].set_folded(False)
            row.set_visible(True)
            target = row.edit
        target.setFocus(Qt.FocusReason.ShortcutFocusReason)
        self._scroll_to(target)

    def _scroll_to(self, widget: QWidget) -> None:
        """Once the layouts have made room for whatever has just been shown."""
        for _ in range(3):  # a request climbs one level at a time: the card, the content, this area
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        self.ensureWidgetVisible(widget, 0, 60)

    def _load_units(self) -> None:
        """Ahead of the first typed unit, which would otherwise freeze the window while they load."""
        self._jobs.submit(lambda _monitor: face.load_registry())

    def _card(self, group: str) -> Card:
        folded, hint, named = face.FORM[group]
        card = self.cards[group] = Card(group, folded)
        grid = card.grid
        if card.toggle is not None:
            card.toggle.clicked.connect(lambda: self._scroll_to(card))
        if group == _MOTION or named:
            lists = {each.box.accessibleName(): each for each in (self.weather, self.media)}
            grid.addWidget(lists[named.label] if named else self.motion, 0, 0, 1, 4)
        for key, parameter in face.DECLARATIONS.items():
            if parameter.group != group:
                continue
            row = self.rows[key] = ParameterRow(parameter, grid, key in _CHOOSING_KEYS)
            row.edited.connect(partial(self._take_row, row))
            row.gesture_ended.connect(self._end_gesture)
            row.edit.error_changed.connect(lambda: self.validity_changed.emit(self.valid))
            if isinstance(row.edit, TrackEdit):
                row.edit.import_button.clicked.connect(self.track_requested)
                row.edit.adjust_button.clicked.connect(self.adjustment_requested)
        if hint:
            grid.addWidget(plain_label(hint, "muted"), grid.rowCount(), 0, 1, 4)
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

    def _take_named(self, values: Mapping[str, object], label: str) -> None:
        try:
            scenario = self._scenario.with_values(values)
        except InputError as error:
            self.motion.show_scenario(self._scenario)
            show_problem(self, f"The {label.lower()} could not be changed.", str(error))
            return
        if self._conflict is not None and self._conflict.parameter.key in values:
            self._conflict = None
        self._show_values(scenario, values)
        self._end_gesture()
        self._accept(scenario, f"Change {label.lower()}", label)

    def _accept(self, scenario: Scenario, description: str, source: str) -> None:
        self._scenario = scenario
        self._follow_scenario(source)
        self.document_edited.emit(description, (source, self._gesture), {"scenario": scenario})

    def _follow_scenario(self, source: str = "") -> None:
        scenario = self._scenario
        for named in (self.motion, self.weather, self.media):
            named.show_scenario(scenario)
        other_motions = (key for kind in {*face.MOTIONS} - {type(scenario.motion)} for key in kind.keys)
        unused = {*scenario.unused(), *(key for key in other_motions if getattr(scenario, key) is None)}
        for key, row in self.rows.items():
            row.declare(scenario.declaration(key, on_form=True))
            row.set_used(key not in unused, being_edited=key == source)
        used = {it.group for key, it in face.DECLARATIONS.items() if getattr(scenario, key) != it.default}
        for group, card in self.cards.items():
            card.set_in_use(group in used)

    def _end_gesture(self) -> None:
        self._gesture += 1
