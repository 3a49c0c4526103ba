"""Running studies one after another, on a job thread that they have to themselves."""

import time
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from engine import Cancelled, Progress, Scenario, face
from rbcom_gui.kit.jobs import JobThread, Work, describe_failure, ignore

KEEP_SECONDS = 30.0  # how often a long run's points are offered for the autosave


class Runs(QObject):
    changed = Signal(object)  # the entry whose result or state it was
    finished = Signal()  # a study ran to its end
    progressed = Signal()
    worth_keeping = Signal()

    def __init__(self, parent: QObject, shelf: face.Shelf) -> None:
        super().__init__(parent)
        self.running: face.ShelfEntry | None = None
        self.progress = Progress("")
        self._jobs, self._shelf = JobThread(self), shelf
        self._waiting: deque[tuple[face.ShelfEntry, Scenario, tuple[int | None, str | None]]] = deque()
        self._kept_at = 0.0

    def start(
        self, entries: Iterable[face.ShelfEntry], scenario: Scenario, placement: tuple[int | None, str | None]
    ) -> None:
        self.stop()
        self._waiting.extend((entry, scenario, placement) for entry in entries)
        self._start_next()

    def stop(self) -> None:
        self._jobs.stop()

    def prepare_stored(self, entry: face.ShelfEntry) -> None:
        """Make a stored result ready to be shown. Stop does not lose it."""

        def adopt(shown: face.ShownResult) -> None:
            if entry.stored is stored:  # and no run has given it another meanwhile
                self._keep(entry, shown)

        def retry(error: Exception) -> None:
            if isinstance(error, Cancelled):
                self.prepare_stored(entry)
            else:
                entry.stored, entry.error = None, describe_failure(error)
                self.changed.emit(entry)

        if (stored := entry.stored) is not None:
            self._jobs.enqueue(lambda _: face.ShownResult.of(stored), adopt, retry)

    def _start_next(self) -> None:
        while self._waiting and self.running is None:
            entry, scenario, placement = self._waiting.popleft()
            if entry in self._shelf.entries:
                job = self._shelf.job_for(entry, scenario, placement)
                self.running, self.progress, entry.error = entry, Progress("Starting"), ""
                self._kept_at = time.monotonic()
                done, failed = partial(self._finish, entry), partial(self._fail, entry, job.fetch)
                self._jobs.enqueue(job, done, failed, partial(self._advance, entry))
                self.changed.emit(entry)

    def _advance(self, entry: face.ShelfEntry, progress: Progress) -> None:
        self.progress = replace(progress, partial=None)
        if not isinstance(progress.partial, face.ShownResult):
            self.progressed.emit()
            return
        entry.show(progress.partial)
        self.changed.emit(entry)
        if time.monotonic() - self._kept_at >= KEEP_SECONDS:
            self._kept_at = time.monotonic()
            self.worth_keeping.emit()

    def _finish(self, entry: face.ShelfEntry, shown: face.ShownResult) -> None:
        self.running = None
        self._keep(entry, shown)
        self._start_next()
        if entry.shown is shown:
            self.finished.emit()

    def _fail(self, entry: face.ShelfEntry, fetch: Work, error: Exception) -> None:
        self.running = None
        if isinstance(error, Cancelled):  # fetch the points that finished since the last report
            self._waiting.clear()
            self._jobs.enqueue(fetch, partial(self._keep, entry), ignore)
        else:
            entry.error = describe_failure(error)
        self.changed.emit(entry)
        self.worth_keeping.emit()
        self._start_next()

    def _keep(self, entry: face.ShelfEntry, shown: face.ShownResult | None) -> None:
        if shown is not None and len(shown.result.data):
            entry.show(shown)
        elif shown is not None and shown.result.status == "failed":
            entry.error = shown.result.message
        self.changed.emit(entry)
        self.worth_keeping.emit()
