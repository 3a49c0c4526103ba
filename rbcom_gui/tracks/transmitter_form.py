"""The transmitter's place, in a track's coordinates."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGroupBox, QLabel, QWidget

from engine import face
from rbcom_gui.forms.field import ValueField
from rbcom_gui.kit.layout import form


def _coordinate(label: str, unit: str, limit: float, explanation: str) -> face.Parameter:
    return face.Parameter(label, "", unit, -limit, limit, "", explanation, key="transmitter", default=0.0)


_LOCAL = tuple(_coordinate(axis, "m", 1e9, "In the frame of the track's positions.") for axis in "xyz")
_GEODETIC = (
    _coordinate("Latitude", "°", 90, "WGS 84; south is negative."),
    _coordinate("Longitude", "°", 180, "WGS 84; west is negative."),
    _coordinate("Height", "m", 1e9, "Above the same level as the track's heights."),
)


class TransmitterForm(QGroupBox):
    edited = Signal()

    def __init__(self, *below: QWidget) -> None:
        super().__init__("Transmitter")
        self.geodetic = False
        self.placed_by_user = False
        self.fields = [ValueField(parameter) for parameter in _LOCAL]
        self._labels = [QLabel(parameter.label) for parameter in _LOCAL]
        form(*zip(self._labels, self.fields, strict=True), *below, on=self)
        for field in self.fields:
            field.changed.connect(self._typed)

    @property
    def point(self) -> tuple[float, float, float] | None:
        """None while a field has an error."""
        x, y, z = (field.edit.value or 0.0 for field in self.fields)
        return None if any(field.edit.error for field in self.fields) else (x, y, z)

    def suggest(self, point: tuple[float, float, float], geodetic: bool) -> None:
        """Show `point`, unless the user has given one of this kind."""
        if geodetic != self.geodetic:
            parameters = _GEODETIC if geodetic else _LOCAL
            for label, field, parameter in zip(self._labels, self.fields, parameters, strict=True):
                label.setText(parameter.label)
                field.declare(parameter)
            self.geodetic, self.placed_by_user = geodetic, False
        if not self.placed_by_user:
            for field, value in zip(self.fields, point, strict=True):
                field.edit.set_value(value)

    def _typed(self) -> None:
        self.placed_by_user = True
        self.edited.emit()
