"""Shows an image as its file will be, drawn in the background by the code that writes the file."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from engine import Monitor, face
from rbcom_gui.kit.jobs import describe_failure
from rbcom_gui.kit.latest_job import LatestJob

_DELAY_MS = 120
_MOST_PIXELS_PER_MM = 8.0  # about twice life size


def render_image(sheet: face.Sheet) -> tuple[QImage, "face.Drawn"]:
    data, drawn = face.png_bytes(sheet)
    return QImage.fromData(data), drawn


class ImagePreview(QWidget):
    drawn = Signal(object, object, object)  # the sheet, its `Drawn`, and whatever was prepared beside it
    clicked = Signal(float, float)  # as shares of the image's width and height

    def __init__(self, jobs: LatestJob) -> None:
        super().__init__()
        self.image = QImage()
        self._jobs, self._text = jobs, "Drawing…"
        self._prepare: Callable[[Monitor], tuple[face.Sheet, object]] | None = None
        self._delay = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._delay.timeout.connect(self._start)
        self.setAccessibleName("Preview")
        self.setMinimumSize(300, 200)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def draw(self, prepare: Callable[[Monitor], tuple[face.Sheet, object]]) -> None:
        """`prepare` runs in the job's thread."""
        self._prepare = prepare
        self._delay.start()

    def clear(self) -> None:
        self._prepare = None
        self._delay.stop()
        self._jobs.forget()
        self._say("Drawing…")

    def sizeHint(self) -> QSize:
        return QSize(560, 420)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.image.isNull():
                painter.setPen(self.palette().placeholderText().color())
                painter.drawText(
                    self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self._text
                )
            else:
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(self._area(), self.image)
                painter.setPen(self.palette().mid().color())
                painter.drawRect(self._area().adjusted(-1, -1, 0, 0))

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._prepare is not None:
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
        prepare, room, ratio = self._prepare, self._room(), self.devicePixelRatioF()
        assert prepare is not None

        def work(monitor: Monitor) -> tuple[QImage, face.Sheet, "face.Drawn", object]:
            sheet, beside = prepare(monitor)
            options = sheet.options
            scale = min(
                room.width() / options.width_mm, room.height() / options.height_mm, _MOST_PIXELS_PER_MM
            )
            monitor.check()
            image, drawn = render_image(
                replace(sheet, options=replace(options, dpi=int(25.4 * scale * ratio)))
            )
            image.setDevicePixelRatio(ratio)
            return image, sheet, drawn, beside

        self._jobs.request(work, self._show, lambda error: self._say(describe_failure(error)))

    def _show(self, outcome: tuple[QImage, face.Sheet, "face.Drawn", object]) -> None:
        self.image = outcome[0]
        self.update()
        self.drawn.emit(*outcome[1:])

    def _say(self, text: str) -> None:
        self.image, self._text = QImage(), text
        self.update()
