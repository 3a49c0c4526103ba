"""The other two ways to give the motion: 3-D vectors, and a recorded track."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from engine.errors import InputError
from engine.scenario import (
    STRAIGHT_MOTION_KEYS,
    Scenario,
    motion_from_vectors,
    parse_point,
    vectors_from_motion,
)
from engine.tracks.track import Point
from engine.tracks.wording import extent_text
from rbcom_gui.kit.widgets import plain_label, plain_tooltip


class MotionExtras(QWidget):
    values_entered = Signal(object)  # scenario keys and their new values
    gesture_ended = Signal()
    track_requested = Signal()
    adjustment_requested = Signal()
    error_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._reduced: dict[str, float] = {}  # what the vectors on show stand for
        self._transmitter: Point | None = None
        self.vectors_button = QPushButton("3-D vectors")
        self.vectors_button.setCheckable(True)
        self.vectors_button.setToolTip("Give the position and the velocity as x, y, z")
        self.track_button = QPushButton("Recorded track…")
        self.track_button.setToolTip("Follow a recorded flight instead of a straight line")
        self.remove_button = QPushButton("Remove track")
        self.adjust_button = QPushButton("Trim and smooth…")
        self.adjust_button.setToolTip("See the track's raw and smoothed range, and trim its start or end")
        self.position, self.velocity, self.transmitter = QLineEdit(), QLineEdit(), QLineEdit()
        self.track_label = plain_label()
        self.track_label.setMinimumWidth(1)  # a long name must not widen the form
        self.error_label = plain_label(role="error")
        self.error_label.hide()

        self._fields = QFormLayout()
        self._fields.addRow("Position q₀ (m)", self.position)
        self._fields.addRow("Velocity v (m/s)", self.velocity)
        self._fields.addRow("Transmitter", self.transmitter)
        buttons = QHBoxLayout()
        for button in (self.vectors_button, self.remove_button, self.track_button):
            buttons.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 2, 0, 0)
        layout.addLayout(buttons)
        layout.addWidget(self.track_label)
        layout.addWidget(self.adjust_button)
        layout.addLayout(self._fields)
        layout.addWidget(self.error_label)

        for edit in (self.position, self.velocity):
            edit.setToolTip(
                "x, y, z, with the transmitter at the origin. They set the range, speed and angle."
            )
            edit.textEdited.connect(self._read_vectors)
            edit.editingFinished.connect(self.gesture_ended)
        self.transmitter.textEdited.connect(self._read_transmitter)
        self.transmitter.editingFinished.connect(self.gesture_ended)
        self.vectors_button.toggled.connect(self._show_vector_fields)
        self.track_button.clicked.connect(self.track_requested)
        self.adjust_button.clicked.connect(self.adjustment_requested)
        self.remove_button.clicked.connect(self._remove_track)

    @property
    def error(self) -> str:
        return self.error_label.text()

    def set_error(self, message: str) -> None:
        if message != self.error:
            self.error_label.setText(message)
            self.error_label.setVisible(bool(message))
            self.error_changed.emit()

    def show_scenario(self, scenario: Scenario) -> None:
        """Text that already means the scenario's values stays as it was typed."""
        motion = {key: getattr(scenario, key) for key in STRAIGHT_MOTION_KEYS}
        if motion != self._reduced or self.error:
            self._reduced = motion
            for edit, vector in zip(
                (self.position, self.velocity), vectors_from_motion(scenario), strict=True
            ):
                edit.setText(", ".join(f"{part:.10g}" for part in vector))
        if scenario.transmitter != self._transmitter or self.error:
            self._transmitter = scenario.transmitter
            self.transmitter.setText(scenario.value_text("transmitter"))
        self.set_error("")
        track = scenario.track
        if track is not None:
            self.vectors_button.setChecked(False)
            self.track_label.setText(f"{track.name}\n{extent_text(track)}")
            self.track_label.setToolTip(plain_tooltip("\n".join((track.name, *track.notes))))
            self.transmitter.setToolTip(
                "Latitude, longitude (degrees) and height (m)"
                if track.geodetic
                else "x, y, z (m) in the track"
            )
        self.vectors_button.setVisible(track is None)
        for widget in (self.remove_button, self.adjust_button, self.track_label):
            widget.setVisible(track is not None)
        self._fields.setRowVisible(self.transmitter, track is not None)
        self._show_vector_fields(self.vectors_button.isChecked())

    def _show_vector_fields(self, shown: bool) -> None:
        for edit in (self.position, self.velocity):
            self._fields.setRowVisible(edit, shown)

    def _read_vectors(self) -> None:
        try:
            position = parse_point("position", self.position.text())
            self._reduced = motion_from_vectors(
                position, parse_point("velocity", self.velocity.text(), "m/s")
            )
        except InputError as error:
            self.set_error(str(error))
            return
        self.set_error("")
        self.values_entered.emit(self._reduced)

    def _read_transmitter(self) -> None:
        try:
            self._transmitter = parse_point("transmitter", self.transmitter.text())
        except InputError as error:
            self.set_error(str(error))
            return
        self.set_error("")
        self.values_entered.emit({"transmitter": self._transmitter})

    def _remove_track(self) -> None:
        self.gesture_ended.emit()
        self.values_entered.emit(
            {"track": None, "transmitter": Scenario().transmitter, "track_smoothing": None}
        )
        self.gesture_ended.emit()
