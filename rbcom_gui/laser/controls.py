"""The settings of a laser simulation, in one row."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from engine import face
from rbcom_gui.forms.field import ValueEdit
from rbcom_gui.kit.inputs import ComboBox, check_box
from rbcom_gui.kit.layout import row
from rbcom_gui.kit.widgets import described

_START_LABELS = {"stable": "From the stable beam", "dark": "From darkness"}


class LaserControls(QWidget):
    """`edit` is a pane's `edit_document`, with the step's description given."""

    def __init__(self, edit: Callable[..., object]) -> None:
        super().__init__()

        def send(gesture: object = None) -> None:
            settings = face.LaserSettings(self.start.value, self.held.isChecked(), self.duration.value)
            edit(gesture, laser=settings)

        start, held, time = (face.allowed(face.LaserSettings, key) for key in ("start", "held", "duration"))
        tip = "\n".join(f"{_START_LABELS[key]}: {meaning}" for key, meaning in start.options.items())
        self.start = ComboBox("Start", _START_LABELS, lambda _: send(), tip)
        self.held = check_box("Held at the detector's limit", lambda _: send(), held.help)
        self.duration = described(ValueEdit(time.number), time.number.label, time.number.help)
        self.duration.setPlaceholderText("auto")
        self.duration.setFixedWidth(70)
        self.duration.edited.connect(lambda: send("laser duration"))  # its keystrokes are one undo step
        caption = f"Duration ({time.number.shown_unit})"
        row(self.start, 8, self.held, 8, caption, self.duration, 8, on=self, margins=0)

    def show_settings(self, settings: face.LaserSettings) -> None:
        self.start.present(settings.start)
        self.held.setChecked(settings.held)
        if settings.duration != self.duration.value:  # else any text in error stays, to be mended
            self.duration.set_value(settings.duration)
