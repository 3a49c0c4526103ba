"""Keeps something on screen in step with edits that come faster than it can be computed."""

from functools import partial
from typing import Any

from PySide6.QtCore import QElapsedTimer, QEvent, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from rbcom_gui.kit.jobs import JobThread, Listener, Request, Work

_GRACE_MS = 600


class LatestJob(JobThread):
    """Runs one request at a time, and of those that wait only the latest.

    The job in hand may finish first, so that a drag is drawn on the way, unless it has had its grace.
    A short `grace_ms` stretches to what the last job took, as long as that was within the usual grace.
    Its failure is not heard if a later request waits. Stop reaches the latest request's `on_failed`.
    """

    grace_ended = Signal()

    def __init__(self, parent: QObject, grace_ms: int = _GRACE_MS, shown_in: QWidget | None = None) -> None:
        super().__init__(parent)
        self._in_hand: Request | None = None
        self._waiting: Request | None = None
        self._audience: list[QWidget] = []
        self._grace = QTimer(self, singleShot=True, interval=grace_ms)
        self._grace.timeout.connect(self.grace_ended)
        self._grace.timeout.connect(self._serve)
        self._least_grace, self._age = grace_ms, QElapsedTimer()
        if shown_in is not None:
            self.follow(shown_in)

    @property
    def pending(self) -> bool:
        """Whether the latest request is still unanswered, be it running or waiting out of sight."""
        return self._in_hand is not None or self._waiting is not None

    @property
    def in_grace(self) -> bool:
        return self._grace.isActive()

    def follow(self, widget: QWidget) -> None:
        """Work only while `widget`, or another that is followed, is in sight. Until then a request waits."""
        self._audience.append(widget)
        widget.installEventFilter(self)

    def request(self, work: Work, *listeners: Listener) -> None:
        self._waiting = Request(work, *listeners)
        self._serve()

    def hurry(self) -> None:
        """Start the request that waits, if one does, whatever is in hand."""
        if self._waiting is not None:
            self._grace.stop()
            self._serve()

    def forget(self) -> None:
        self._in_hand = self._waiting = None
        self._grace.stop()
        super().forget()

    def stop(self) -> None:
        if self._in_hand is not None and self._waiting is not None:
            self._in_hand, self._waiting = self._waiting, None
        super().stop()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self._serve()
        elif event.type() == QEvent.Type.Hide and self._in_hand is not None and not self._in_sight():
            latest = self._waiting or self._in_hand
            self.forget()
            self._waiting = latest
        return False

    def _in_sight(self) -> bool:
        return not self._audience or any(widget.isVisible() for widget in self._audience)

    def _serve(self) -> None:
        if self._waiting is None or self._grace.isActive() or not self._in_sight():
            return
        request = self._in_hand = self._waiting
        self._waiting = None
        self._grace.start()
        self._age.start()
        self.submit(request.work, partial(self._end, True), partial(self._end, False), request.on_progress)

    def _end(self, done: bool, outcome: Any) -> None:
        request, self._in_hand = self._in_hand, None
        assert request is not None
        self._grace.stop()
        superseded = self._waiting is not None
        if done:
            wanted = round(1.5 * self._age.elapsed())
            self._grace.setInterval(max(self._least_grace, wanted if wanted <= _GRACE_MS else 0))
        self._serve()  # first, so that it is computed while this one is drawn
        if done:
            request.on_done(outcome)
        elif not superseded:
            request.on_failed(outcome)
