"""The quiet line under the headline, which is computed once the edits pause."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

from engine import Link, face
from rbcom_gui.kit.jobs import JobThread
from rbcom_gui.kit.widgets import elided, plain_tooltip
from rbcom_gui.live.controller import LiveController

_PAUSE_MS = 300
_MEANING = (
    "A model's figures, not measurements. K₀ and the throughput above stay the paper's. See the Laser tab."
)


class SecondOpinion(QLabel):
    """It keeps the height of one line, so that the plots stand still. The tooltip has what does not fit."""

    def __init__(self, controller: LiveController) -> None:
        super().__init__(" ", textFormat=Qt.TextFormat.PlainText)
        self.setProperty("role", "muted")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.sentences = ""
        self._controller, self._jobs = controller, JobThread(self)
        self._link: Link | None = None
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._request)
        controller.results_changed.connect(self._follow)
        controller.standing_changed.connect(self._follow)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show(self.sentences)

    def _follow(self) -> None:
        controller, live = self._controller, self._controller.live
        link = live.result.link if live and controller.laser_ready and not controller.stale else None
        if link is not self._link:
            self._link = link
            self._jobs.forget()
            self._show("")
            self._pause.start() if link else self._pause.stop()

    def _request(self) -> None:
        if (link := self._link) is not None:
            self._jobs.submit(lambda monitor: face.second_opinion(link, monitor), self._show)

    def _show(self, sentences: str) -> None:
        self.sentences = sentences
        self.setText(elided(self, sentences) or " ")
        self.setToolTip(sentences and plain_tooltip(f"{sentences}\n{_MEANING}"))
