"""Waits for a file operation that the next step depends on, while the window keeps painting."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication, QPushButton, QWidget

from engine import Monitor
from rbcom_gui.kit.dialogs import Button, Dialog, Role
from rbcom_gui.kit.jobs import JobThread
from rbcom_gui.kit.layout import column
from rbcom_gui.kit.widgets import ProgressBar, plain_label

Value = TypeVar("Value")

_DIALOG_AFTER_MS = 500


class WaitDialog(Dialog):
    """Stop only asks, and the dialog stays: a save that is already through must not be called stopped."""

    def __init__(self, title: str, stop: Callable[[], None], parent: QWidget) -> None:
        super().__init__("RBCom", parent, Button.NoButton)
        self._stop = stop
        self.label, self.bar = plain_label(f"{title}…"), ProgressBar()
        self.stop_button = self.add(QPushButton("Stop"), Role.RejectRole)
        column(self.label, self.bar, self.buttons, on=self)
        self.bar.show()
        self.setModal(True)
        self.setMinimumWidth(360)

    def reject(self) -> None:
        self.stop_button.setEnabled(False)
        self._stop()


def wait_for(jobs: JobThread, window: QWidget, title: str, work: Callable[[Monitor], Value]) -> Value:
    """Run `work` in the background and return its outcome, or raise its error, which may be `Cancelled`.

    Input waits meanwhile, until a dialog comes up with the progress and Stop.
    """
    loop, outcomes, errors = QEventLoop(), list[Value](), list[Exception]()
    reporters: list[Monitor] = []
    monitor = Monitor(lambda progress: reporters[0].report(progress.text, progress.fraction))
    dialog = WaitDialog(title, monitor.cancel, window)
    delay = QTimer(dialog, singleShot=True, interval=_DIALOG_AFTER_MS)
    for slot in (dialog.show, loop.quit):
        delay.timeout.connect(slot)

    def start(reporter: Monitor) -> Value:
        reporters.append(reporter)
        return work(monitor)

    jobs.enqueue(start, outcomes.append, errors.append, dialog.bar.follow)
    jobs.busy_changed.connect(loop.quit)
    QApplication.setOverrideCursor(Qt.CursorShape.BusyCursor)
    delay.start()
    try:
        while jobs.busy and not (outcomes or errors):
            flags = QEventLoop.ProcessEventsFlag
            loop.exec(flags.AllEvents if dialog.isVisible() else flags.ExcludeUserInputEvents)
    finally:
        QApplication.restoreOverrideCursor()
        jobs.busy_changed.disconnect(loop.quit)
        delay.stop()
        dialog.hide()
        dialog.deleteLater()
    if errors:
        raise errors[0]
    return outcomes[0]
