"""The user's schedule, played on the form's link whenever either changes."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from engine import Link, OwnSchedule, face
from rbcom_gui.kit.jobs import describe_failure
from rbcom_gui.kit.latest_job import LatestJob


class OwnRun(QObject):
    changed = Signal()

    def __init__(self, parent: QObject, grace_ms: int) -> None:
        super().__init__(parent)
        self.job = LatestJob(self, grace_ms)
        self.job.grace_ended.connect(self.changed)  # its old curve is marked as stale
        self.overview: face.Overview | None = None  # out of date while the job is pending
        self.failure = ""
        self.schedule: OwnSchedule | None = None
        self._link: Link | None = None

    def follow(self, link: Link | None, schedule: OwnSchedule | None) -> None:
        if link is self._link and schedule == self.schedule:
            return
        self._link, self.schedule = link, schedule
        if link is not None and schedule is not None:
            self.job.request(partial(face.compute_played, link, schedule), self._keep, self._fail)
        elif self.overview or self.failure or self.job.pending:
            self.job.forget()
            self._keep(None)

    def _keep(self, overview: face.Overview | None, failure: str = "") -> None:
        self.overview, self.failure = overview, failure
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self._keep(None, describe_failure(error, stopped="Stopped. Press F5 to play it."))
