"""The field in which a user types a schedule, or chooses a table of one."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from engine import InputError, OwnSchedule, face
from rbcom_gui.kit.dialogs import open_file
from rbcom_gui.kit.inputs import line_edit
from rbcom_gui.kit.jobs import JobThread, saying
from rbcom_gui.kit.layout import row
from rbcom_gui.kit.widgets import push_button, set_role

_HELP = (
    "Your own rule, played on the true gain as you type. Give mu, amplitude (in √W) or both, as formulas in "
    "the frame's number k, the number of frames K and the frame's end t, in seconds."
)


class ScheduleField(QWidget):
    """While its text is in `error`, the document keeps the last valid schedule."""

    edited = Signal(object, object)  # an undo step's gesture, and the schedule or None
    error_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.error, self._gesture = "", object()
        self._schedule: OwnSchedule | None = None
        self._jobs = JobThread(self)
        self.edit = line_edit("Your schedule", _HELP)
        choose = partial(open_file, self, "Play a Table", self._read, "Tables (*.csv *.tsv *.txt *.xlsx)")
        tip = "A file with a row for each frame, and the column mu, amplitude or both"
        self.table_button = push_button("Table…", choose, tip)
        self.clear_button = push_button("Clear", partial(self._take, None))
        row("Your schedule", (self.edit, 1), self.table_button, self.clear_button, on=self, margins=0)
        self.edit.textEdited.connect(self._type)
        self.edit.editingFinished.connect(lambda: setattr(self, "_gesture", object()))
        self.show_schedule(None, afresh=True)

    def show_schedule(self, schedule: OwnSchedule | None, afresh: bool = False) -> None:
        if afresh or schedule != self._schedule:
            self._jobs.forget()
            self.edit.setText(schedule.formulas if schedule else "")
            self._hold(schedule)

    def _type(self, text: str) -> None:
        self._jobs.forget()
        try:
            self._hold(OwnSchedule.parse(text) if text.strip() else None)
        except InputError as error:
            self._refuse(str(error))
        else:
            self.edited.emit(self._gesture, self._schedule)

    def _read(self, path: Path) -> None:
        self._jobs.submit(partial(face.own_schedule, path), self._take, saying(self._refuse))

    def _take(self, schedule: OwnSchedule | None) -> None:
        self.show_schedule(schedule, afresh=True)
        self.edited.emit(None, schedule)

    def _hold(self, schedule: OwnSchedule | None) -> None:
        self._schedule = schedule
        self.edit.setPlaceholderText(str(schedule or f"For example: {OwnSchedule.example}"))
        self._refuse("")

    def _refuse(self, error: str) -> None:
        self.error = error
        set_role(self.edit, "invalid" if error else "")
        self.clear_button.setEnabled(bool(error or self._schedule))
        self.error_changed.emit()
