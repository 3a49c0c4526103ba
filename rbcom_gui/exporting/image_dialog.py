"""Chooses an image's format, size and text, beside a preview of the file."""

from dataclasses import asdict, replace
from functools import partial

from PySide6.QtCore import QSettings, Qt, QTimer
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from engine.charts.model import Chart
from engine.errors import LimitError
from engine.files.images import FORMATS, JOURNAL_SIZES, ImageOptions, check_pixels, png_bytes
from engine.monitor import Monitor
from rbcom_gui.kit.jobs import JobThread, describe_failure
from rbcom_gui.kit.widgets import combo_box, plain_label

_PREVIEW = 600, 440  # pixels
_PREVIEW_DELAY_MS = 120
_NUMBERS = {  # label, range, decimals, unit
    "width_mm": ("&Width", (40, 600), 1, " mm"),
    "height_mm": ("&Height", (30, 600), 1, " mm"),
    "dpi": ("&Resolution", (50, 2400), 0, " dpi"),
    "font_size": ("Font si&ze", (5, 36), 1, " pt"),
}


def render_image(chart: Chart, options: ImageOptions, _monitor: Monitor) -> QImage:
    return QImage.fromData(png_bytes([chart], options))


class ImageDialog(QDialog):
    """The preview is drawn by `jobs`, with the code that writes the file."""

    def __init__(self, chart: Chart, settings: QSettings, jobs: JobThread, parent: QWidget) -> None:
        super().__init__(parent)
        self._chart, self._settings, self._jobs = chart, settings, jobs
        self.setWindowTitle("Export Image")
        self.format = combo_box()
        self.format.addItems([kind.upper() for kind in FORMATS])
        self.format.setCurrentText(str(settings.value("image/format", "PNG")))
        self.paper_size = combo_box()
        self.paper_size.addItems([*JOURNAL_SIZES, "Custom"])
        self.numbers = {key: self._number_box(key) for key in _NUMBERS}
        self.greyscale = QCheckBox("&Greyscale")
        self.greyscale.setChecked(bool(settings.value("image/greyscale", False, bool)))
        self.title, self.x_label, self.y_label = map(QLineEdit, (chart.title, chart.x.label, chart.y.label))
        self.problem = plain_label(role="error")
        self.preview = plain_label("Drawing…", "muted")
        self.preview.setAccessibleName("Preview")
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.preview.setFixedSize(*_PREVIEW)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.save_button = buttons.addButton("Export…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.save_button.setDefault(True)

        form = QFormLayout()
        form.addRow("&Format", self.format)
        form.addRow("&Size", self.paper_size)
        for key, box in self.numbers.items():
            form.addRow(_NUMBERS[key][0], box)
        form.addRow("", self.greyscale)
        for text, edit in (("&Title", self.title), ("&x label", self.x_label), ("&y label", self.y_label)):
            edit.setMaxLength(300)
            edit.setMinimumWidth(190)
            form.addRow(text, edit)
        form.addRow(
            plain_label("The units are added to the labels. Zoom and scales are as on screen.", "muted")
        )
        form.addRow(self.problem)
        body = QHBoxLayout()
        body.addLayout(form)
        body.addSpacing(8)
        body.addWidget(self.preview)
        layout = QVBoxLayout(self)
        layout.addLayout(body)
        layout.addWidget(buttons)

        self._delay = QTimer(self, singleShot=True, interval=_PREVIEW_DELAY_MS)
        self._delay.timeout.connect(self._draw_preview)
        self.paper_size.activated.connect(self._take_paper_size)
        for signal in (
            self.format.currentIndexChanged,
            self.greyscale.toggled,
            *(box.valueChanged for box in self.numbers.values()),
            *(edit.textChanged for edit in (self.title, self.x_label, self.y_label)),
        ):
            signal.connect(self._follow_options)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._follow_options()

    @property
    def suffix(self) -> str:
        return f".{self.format.currentText().lower()}"

    @property
    def options(self) -> ImageOptions:
        width, height, dpi, font_size = (box.value() for box in self.numbers.values())
        return ImageOptions(width, height, round(dpi), font_size, self.greyscale.isChecked())

    @property
    def chart(self) -> Chart:
        chart = self._chart
        x, y = replace(chart.x, label=self.x_label.text()), replace(chart.y, label=self.y_label.text())
        return replace(chart, title=self.title.text(), x=x, y=y)

    def done(self, result: int) -> None:
        self._delay.stop()
        self._jobs.stop()
        if result == QDialog.DialogCode.Accepted:
            for key, value in (asdict(self.options) | {"format": self.format.currentText()}).items():
                self._settings.setValue(f"image/{key}", value)
        super().done(result)

    def _number_box(self, key: str) -> QDoubleSpinBox:
        _, limits, decimals, unit = _NUMBERS[key]
        box = QDoubleSpinBox(decimals=decimals, suffix=unit)
        box.setRange(*limits)
        default = getattr(ImageOptions(*JOURNAL_SIZES["One column"], font_size=8), key)
        box.setValue(float(str(self._settings.value(f"image/{key}", default, float))) or default)
        return box

    def _take_paper_size(self) -> None:
        size = JOURNAL_SIZES.get(self.paper_size.currentText(), ())
        for key, millimetres in zip(("width_mm", "height_mm"), size, strict=False):
            self.numbers[key].setValue(millimetres)

    def _follow_options(self) -> None:
        options = self.options
        named = (name for name, size in JOURNAL_SIZES.items() if size[0] == options.width_mm)
        self.paper_size.setCurrentText(next(named, "Custom"))
        try:
            check_pixels(options)
            self.problem.clear()
        except LimitError as error:
            self.problem.setText(str(error))
        self.save_button.setEnabled(not self.problem.text())
        self._delay.start()

    def _draw_preview(self) -> None:
        options = self.options
        pixels_per_mm = min(_PREVIEW[0] / options.width_mm, _PREVIEW[1] / options.height_mm)
        options = replace(options, dpi=int(25.4 * pixels_per_mm * self.devicePixelRatioF()))
        self._jobs.submit(partial(render_image, self.chart, options), self._show_preview, self._show_failure)

    def _show_preview(self, image: QImage) -> None:
        image.setDevicePixelRatio(self.devicePixelRatioF())
        self.preview.setPixmap(QPixmap.fromImage(image))

    def _show_failure(self, error: Exception) -> None:
        self.preview.setText(describe_failure(error))
