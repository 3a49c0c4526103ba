"""Waits for a file operation that the next step depends on, while the window keeps painting."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt
from PySide6.QtWidgets import QApplication

from rbcom_gui.kit.jobs import JobThread

Answer = TypeVar("Answer")


def wait_for(jobs: JobThread, work: Callable[[], Answer]) -> Answer:
    """Run `work` in the background and return its answer, or raise its error. Input waits meanwhile."""
    loop = QEventLoop()
    answers: list[Answer] = []
    errors: list[Exception] = []
    jobs.submit(lambda _monitor: work(), answers.append, errors.append, supersede=False)
    jobs.busy_changed.connect(loop.quit)
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        while jobs.busy and not (answers or errors):
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    finally:
        QApplication.restoreOverrideCursor()
        jobs.busy_changed.disconnect(loop.quit)
    if errors:
        raise errors[0]
    return answers[0]
