"""Work off the GUI thread. A job that was stopped or superseded is never heard from again."""

import logging
import queue
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Qt, QThread, Signal, Slot

from engine import Cancelled, InputError, Monitor, Progress, SolverError, face
from rbcom_gui.kit.messages import in_window_words

_STACK_BYTES = 16 * 2**20  # macOS gives a thread 512 KB, too little for Numba's compiler
_PROGRESS_INTERVAL = 0.05  # s between reports that carry no result


Work = Callable[[Monitor], Any]
Listener = Callable[[Any], object]  # of a job's outcome, its exception or its `Progress`


def describe_failure(error: Exception, stopped: str = "") -> str:
    """A sentence for the user. An error that no input explains also goes to the error dialog.

    `stopped` is what to say if the user stopped the job.
    """
    if stopped and isinstance(error, Cancelled):
        return stopped
    if isinstance(error, InputError | SolverError | OSError | MemoryError):
        logging.getLogger(__name__).info("A job failed: %s: %s", type(error).__name__, error)
    if isinstance(error, InputError | SolverError | Cancelled | OSError):
        return in_window_words(str(error))
    if isinstance(error, MemoryError):
        return in_window_words(face.OUT_OF_MEMORY)
    sys.excepthook(type(error), error, error.__traceback__)
    return f"Failed unexpectedly: {type(error).__name__}: {error}"


def saying(show: Callable[..., object], *before: object) -> Listener:
    """The `Listener` that passes a failure's sentence to `show`."""
    return lambda error: show(*before, describe_failure(error))


def ignore(_outcome: object) -> None:
    """The `Listener` of what nobody awaits."""


class Request(NamedTuple):
    work: Work
    on_done: Listener = ignore
    on_failed: Listener = describe_failure
    on_progress: Listener = ignore


class _Worker(QThread):
    """It is never given a request's callbacks, since the last reference to a widget must not die here."""

    reported = Signal(int, str, object)  # a job, its listener, and the news, boxed so Qt converts nothing

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.setStackSize(_STACK_BYTES)
        self.jobs: queue.SimpleQueue[tuple[int, Work, Monitor] | None] = queue.SimpleQueue()
        self._next_report = 0.0

    def run(self) -> None:
        while (job := self.jobs.get()) is not None:
            self._perform(*job)
            del job  # an idle thread must not keep a result alive

    def forward(self, number: int, progress: Progress) -> None:
        """No faster than it can be read."""
        if progress.partial is not None or time.monotonic() >= self._next_report:
            self._next_report = time.monotonic() + _PROGRESS_INTERVAL
            self.reported.emit(number, "on_progress", [progress])

    def _perform(self, number: int, work: Work, monitor: Monitor) -> None:
        self._next_report = 0.0
        try:
            monitor.check()
            self.reported.emit(number, "on_done", [work(monitor)])
        except Exception as error:
            self.reported.emit(number, "on_failed", [error])


class JobThread(QObject):
    """One background QThread that runs numbered jobs in order and calls back in the GUI thread."""

    busy_changed = Signal(bool)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._worker = _Worker(self)
        self._worker.reported.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._listeners: dict[int, tuple[Request, Monitor]] = {}
        self._last_number = 0
        self._was_busy = False
        self._closed = False

    @property
    def busy(self) -> bool:
        return bool(self._listeners)

    def submit(self, work: Work, *listeners: Listener) -> None:
        """As `enqueue`, but earlier jobs are cancelled in silence."""
        self._cancel_all()
        self.enqueue(work, *listeners)

    def enqueue(self, work: Work, *listeners: Listener) -> None:
        """Run `work` in the thread, after the earlier jobs. The `listeners` are those of a `Request`."""
        if self._closed:
            return
        self._last_number += 1
        monitor = Monitor(partial(self._worker.forward, self._last_number))
        self._listeners[self._last_number] = Request(work, *listeners), monitor
        self._worker.jobs.put((self._last_number, work, monitor))
        if not self._worker.isRunning():
            self._worker.start()
        self._announce()

    def stop(self) -> None:
        """Cancel every job and tell its owner so now, without waiting for the thread."""
        for listener, _ in self._cancel_all():
            listener.on_failed(Cancelled("Stopped."))
        self._announce()

    def forget(self) -> None:
        """Cancel every job in silence."""
        self._cancel_all()
        self._announce()

    def shutdown(self) -> None:
        """Cancel every job and end the thread. Qt aborts the process if this is not done before exit."""
        self._closed = True
        self._cancel_all()
        self._worker.jobs.put(None)
        self._worker.wait()

    def _cancel_all(self) -> list[tuple[Request, Monitor]]:
        listeners, self._listeners = list(self._listeners.values()), {}
        for _, monitor in listeners:
            monitor.cancel()
        return listeners

    @Slot(int, str, object)
    def _deliver(self, number: int, listener: str, news: list[Any]) -> None:
        if number not in self._listeners:
            return
        request, _ = self._listeners[number] if listener == "on_progress" else self._listeners.pop(number)
        try:
            getattr(request, listener)(*news)
        finally:
            self._announce()

    def _announce(self) -> None:
        if self.busy != self._was_busy and not self._closed:
            self._was_busy = self.busy
            self.busy_changed.emit(self.busy)
