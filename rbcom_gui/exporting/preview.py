"""Shows an image as its file will be, drawn in the background by the code that writes the file."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from engine import Monitor, face
from rbcom_gui.kit.jobs import Listener, saying
from rbcom_gui.kit.latest_job import LatestJob

_DELAY_MS = 120
_MOST_PIXELS_PER_MM = 8.0  # about twice life size


class ImagePreview(QWidget):
    clicked = Signal(float, float)  # as shares of the image's width and height

    def __init__(self, jobs: LatestJob) -> None:
        super().__init__()
        self.image = QImage()
        self._jobs, self._text = jobs, "Drawing…"
        self._asked: tuple[Callable[..., face.Rendering], Listener] | None = None
        self._delay = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._delay.timeout.connect(self._start)
        self.setAccessibleName("Preview")
        self.setMinimumSize(300, 200)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def draw(self, render: Callable[..., "face.Rendering"], on_drawn: Listener) -> None:
        """`render` runs in the job's thread, given the dpi for a size and a monitor."""
        self._asked = render, on_drawn
        self._delay.start()

    def clear(self) -> None:
        self._asked = None
        self._delay.stop()
        self._jobs.forget()
        self._say("Drawing…")

    def sizeHint(self) -> QSize:
        return QSize(560, 420)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.image.isNull():
                painter.setPen(self.palette().placeholderText().color())
                centred = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect(), centred, self._text)
            else:
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(self._area(), self.image)
                painter.setPen(self.palette().mid().color())
                painter.drawRect(self._area().adjusted(-1, -1, 0, 0))

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._asked is not None:
            self._delay.start()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self.image.isNull() and (area := self._area()).contains(event.position()):
            place = event.position() - area.topLeft()
            self.clicked.emit(place.x() / area.width(), place.y() / area.height())

    def _room(self) -> QSizeF:
        return QSizeF(self.size()) - QSizeF(4, 4)

    def _area(self) -> QRectF:
        size, room = self.image.deviceIndependentSize(), self._room()
        if size.width() > room.width() or size.height() > room.height():  # until it is drawn again
            size = size.scaled(room, Qt.AspectRatioMode.KeepAspectRatio)
        return QRectF(QPointF((self.width() - size.width()) // 2, (self.height() - size.height()) // 2), size)

    def _start(self) -> None:
        assert self._asked is not None
        (render, on_drawn), room, ratio = self._asked, self._room(), self.devicePixelRatioF()

        def dpi(width: float, height: float) -> int:
            return int(25.4 * ratio * min(room.width() / width, room.height() / height, _MOST_PIXELS_PER_MM))

        def work(monitor: Monitor) -> tuple[QImage, face.Rendering]:
            return QImage.fromData((rendering := render(dpi, monitor)).png), rendering

        def show(outcome: tuple[QImage, "face.Rendering"]) -> None:
            self.image, rendering = outcome
            self.image.setDevicePixelRatio(ratio)
            self.update()
            on_drawn(rendering)

        self._jobs.request(work, show, saying(self._say))

    def _say(self, text: str) -> None:
        self.image, self._text = QImage(), text
        self.update()
