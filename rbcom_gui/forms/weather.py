"""Named weathers, which fill the fields of the air."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from engine.scenario import Scenario
from rbcom_gui.kit.widgets import combo_box, plain_label, plain_tooltip

_VACUUM: dict[str, float | None] = {"attenuation": 0.0, "visibility": None, "rain_rate": 0.0}
_VISIBILITIES = {
    "Very clear": 50e3,
    "Clear": 23e3,
    "Thin haze": 10e3,
    "Haze": 4e3,
    "Thick haze": 2e3,
    "Light fog": 800.0,
    "Fog": 200.0,
    "Dense fog": 50.0,
}
_RAIN_RATES = {
    "Drizzle": 0.25,
    "Light rain": 2.5,
    "Moderate rain": 7.5,
    "Heavy rain": 25.0,
    "Cloudburst": 100.0,
}
WEATHERS = (
    {"Vacuum (the paper's)": _VACUUM}
    | {name: _VACUUM | {"visibility": value} for name, value in _VISIBILITIES.items()}
    | {name: _VACUUM | {"rain_rate": value} for name, value in _RAIN_RATES.items()}
)


class WeatherChoice(QWidget):
    chosen = Signal(object)  # scenario keys and their new values

    def __init__(self) -> None:
        super().__init__()
        self.box = combo_box()
        self.box.setAccessibleName("Weather")
        self.box.setPlaceholderText("Your own values")
        self.box.setToolTip(plain_tooltip("Fills the attenuation, visibility and rain with typical values."))
        self.box.addItems(list(WEATHERS))
        self.box.setMaxVisibleItems(len(WEATHERS))
        self.box.textActivated.connect(lambda name: self.chosen.emit(WEATHERS[name]))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 4, 2)
        layout.addWidget(plain_label("Weather"))
        layout.addWidget(self.box, 1)

    def show_scenario(self, scenario: Scenario) -> None:
        air = {key: getattr(scenario, key) for key in _VACUUM}
        self.box.setCurrentIndex(next((n for n, each in enumerate(WEATHERS.values()) if each == air), -1))
