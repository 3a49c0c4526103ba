"""Trimming a track's start and end, and smoothing it."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGroupBox

from engine import Track, TrackLayout, face
from rbcom_gui.forms.field import ValueField
from rbcom_gui.kit.layout import form
from rbcom_gui.kit.widgets import push_button


def _rounded(seconds: float) -> float:
    return float(f"{seconds:.9g}")  # which `trim` allows for


class SmoothingForm(QGroupBox):
    trimmed = Signal()
    smoothed = Signal()

    def __init__(self, smoothing: float | None) -> None:
        super().__init__("Trim and smooth")
        self._suggestion = 0.0
        self.start, self.end = (ValueField(face.allowed(TrackLayout, key).number) for key in ("start", "end"))
        self.smoothing = ValueField(face.DECLARATIONS["track_smoothing"])
        self.smoothing.edit.set_value(smoothing)
        self.suggest_button = push_button("Suggest", self._take_suggestion)
        fields = ("&Start", self.start), ("&End", self.end), ("S&moothing", self.smoothing)
        form(*fields, self.suggest_button, on=self)
        for _, field in fields:
            field.changed.connect(self.smoothed if field is self.smoothing else self.trimmed)

    def show_trim(self, track: Track) -> None:
        """Fill in the ends at which `track` was cut from its whole."""
        if (whole := track.whole) is not None:
            (first, stop), last = track.kept_samples(), track.trimmed + track.times[-1]
            self.start.edit.set_value(_rounded(track.trimmed) if first else None)
            self.end.edit.set_value(_rounded(last) if stop < len(whole.times) else None)

    def show_span(self, first: float, last: float) -> None:
        self.start.edit.setPlaceholderText(f"{first:.6g}")
        self.end.edit.setPlaceholderText(f"{last:.6g}")

    def suggest(self, smoothing: float, text: str, tip: str) -> None:
        self._suggestion = smoothing
        self.suggest_button.setText(text)
        self.suggest_button.setToolTip(tip)

    def _take_suggestion(self) -> None:
        self.smoothing.edit.set_value(self._suggestion)
        self.smoothed.emit()
