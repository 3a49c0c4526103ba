"""The choice among the kinds of motion."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine import Scenario, face
from rbcom_gui.kit.inputs import ComboBox
from rbcom_gui.kit.layout import column


class MotionChoice(QWidget):
    """A kind that is chosen again comes back with the values that it had."""

    chosen = Signal(object, str)  # scenario keys and their new values; what to call the change
    track_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._scenario = Scenario()
        self.earlier: dict[type, Scenario] = {}  # the last scenario of each kind, in this document
        kinds = {kind: kind.label for kind in face.MOTIONS}
        self.box = ComboBox("Kind of motion", kinds, self._choose, "How the receiver's motion is given")
        self.setFocusProxy(self.box)
        column(self.box, on=self, margins=(0, 0, 4, 2))

    def show_scenario(self, scenario: Scenario) -> None:
        self._scenario = self.earlier[type(scenario.motion)] = scenario
        self.box.present(type(scenario.motion))

    def _choose(self, kind: Any) -> None:
        if kind is type(self._scenario.motion):
            return
        if "track" in kind.keys and kind not in self.earlier:
            self.show_scenario(self._scenario)  # until one is imported
            self.track_requested.emit()
        else:
            self.chosen.emit(face.motion_values(kind, self._scenario, self.earlier.get(kind)), "Motion")
