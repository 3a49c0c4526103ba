"""The settings that say where studies run. They belong to this computer, not to the document."""

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from engine import InputError, face
from rbcom_gui.kit.inputs import line_edit, spin_box
from rbcom_gui.kit.layout import form
from rbcom_gui.studies.fields import ErrorLabel, add_lines

_WORKERS, _SCHEDULER = "studies/workers", "studies/scheduler"


class PlacementEditor(QWidget):
    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self._settings = settings
        tip = "How many points this computer works on at once"
        self.workers = spin_box(face.MAX_WORKERS, f"All cores ({face.available_cores()})", tip)
        saved = str(settings.value(_WORKERS, 0))
        self.workers.setValue(int(saved) if saved.isdecimal() and len(saved) < 5 else 0)
        tip = "Run on a Dask cluster: give the address of its scheduler. See F1"
        self.scheduler = line_edit("Cluster", tip, placeholderText="none, or a Dask HOST:PORT")
        self.scheduler.setText(str(settings.value(_SCHEDULER, "") or ""))
        self.error = ErrorLabel()
        lines = ("Workers", self.workers), ("Cluster", self.scheduler), self.error
        add_lines(form(on=self, margins=8), *lines)
        self.workers.valueChanged.connect(lambda count: settings.setValue(_WORKERS, count))
        self.scheduler.textEdited.connect(self._save_scheduler)
        self.scheduler.editingFinished.connect(self.check)
        self.check()

    def check(self) -> bool:
        """Whether the settings can be used; if not, say why at the field."""
        text, message = self.scheduler.text().strip(), ""
        self.workers.setEnabled(not text)
        try:
            if text:
                face.scheduler_address(text)
        except InputError as error:
            message = str(error)
        self.error.say(message, self.scheduler)
        return not message

    def choice(self) -> tuple[int | None, str | None]:
        """The number of workers and the scheduler, as `run_study` takes them."""
        return self.workers.value() or None, self.scheduler.text().strip() or None

    def _save_scheduler(self, text: str) -> None:
        self._settings.setValue(_SCHEDULER, text.strip())
        self.workers.setEnabled(not text.strip())
        self.error.say("", self.scheduler)
