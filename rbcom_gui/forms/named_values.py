"""Lists that fill several fields at once: the weathers, and the gain media."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine import Scenario
from rbcom_gui.kit.inputs import ComboBox
from rbcom_gui.kit.layout import column, row
from rbcom_gui.kit.widgets import plain_label, say


class NamedValues(QWidget):
    """Shows the name whose values the scenario has and, if it has one, their source."""

    chosen = Signal(object, str)  # scenario keys and their new values; the list's label

    def __init__(
        self, label: str, tip: str, choices: Mapping[str, Mapping], sources: Mapping[str, str]
    ) -> None:
        super().__init__()
        self._choices, self._sources = choices, sources
        names = {name: name for name in choices}
        self.box = ComboBox(label, names, lambda name: self.chosen.emit(choices[name], label), tip)
        self.box.setPlaceholderText("Your own values")
        self.source = plain_label(role="muted")
        column(row(label, (self.box, 1)), self.source, on=self, margins=(0, 0, 4, 2))

    def show_scenario(self, scenario: Scenario) -> None:
        fitting = (
            name
            for name, values in self._choices.items()
            if all(getattr(scenario, key) == value for key, value in values.items())
        )
        name = next(fitting, "")
        self.box.present(name)
        say(self.source, self._sources.get(name, ""))
