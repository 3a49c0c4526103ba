"""The tab with the picture of the link and its budget, for the form's scenario and a chosen frame."""

from functools import partial

from PySide6.QtCore import QRegularExpression, QSignalBlocker, Qt
from PySide6.QtGui import QRegularExpressionValidator
from PySide6.QtWidgets import QSlider
from typing_extensions import override

from engine import face
from rbcom_gui.kit.inputs import check_box, line_edit
from rbcom_gui.kit.latest_job import LatestJob
from rbcom_gui.kit.layout import STRETCH, column, row
from rbcom_gui.kit.pane import Pane
from rbcom_gui.kit.widgets import Scrolling, described, plain_label
from rbcom_gui.live.controller import LiveController
from rbcom_gui.panes.picture_view import PictureView

_STEPS = 1000  # of the slider
_LEAST_HEIGHT = 320  # pixels; with less the text would be too small, so the picture scrolls
_WITH_DATA = (
    "Follow the brightest symbol of the exact schedule, which keeps within the detector limit. "
    "Otherwise the beam is the unmodulated one, at its full power."
)


class BudgetPane(Pane):
    """When the link changes, the slider keeps its place along it."""

    manual = "model.md#the-link-budget"

    def __init__(self, controller: LiveController) -> None:
        super().__init__()
        self._controller = controller
        self._job = LatestJob(self, shown_in=self)
        self._typed: int | None = None  # a typed frame stays, whatever the link's length
        self._asked: object = None  # what the picture is of, or is about to be
        self.view = PictureView()
        self.slider = described(QSlider(Qt.Orientation.Horizontal), "Place along the link")
        self.slider.setMaximum(_STEPS)
        self.slider.setPageStep(_STEPS // 10)
        self.frame = line_edit("Frame", placeholderText="start", alignment=Qt.AlignmentFlag.AlignRight)
        self.frame.setValidator(QRegularExpressionValidator(QRegularExpression(r"[0-9, ]{0,24}"), self))
        self.frame.setFixedWidth(self.frame.fontMetrics().horizontalAdvance("0" * 13))
        self.with_data = check_box("Carrying data", tip=_WITH_DATA)
        self.figures = [plain_label(wrap=False) for _ in range(3)]
        self._lay_out()
        self.slider.valueChanged.connect(self._slide)
        self.frame.textEdited.connect(self._type)
        self.frame.editingFinished.connect(self._show_frame)
        self.with_data.toggled.connect(self._refresh)
        self.came_into_sight.connect(self._refresh)
        controller.results_changed.connect(self._refresh)

    @override
    def start_afresh(self) -> None:
        self.slider.setValue(0)
        self._slide()

    def _lay_out(self) -> None:
        controls = row("Frame", self.frame, (self.slider, 1), self.with_data, margins=(8, 0, 0, 0))
        start = plain_label("At the start", "heading", wrap=False)
        figures = row(start, *self.figures, STRETCH, margins=(8, 0, 0, 0), spacing=14)
        for label in self.figures:
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        scroll = Scrolling(self.view, sideways=True, tab_stop=False)
        self.view.setMinimumHeight(_LEAST_HEIGHT)
        column(controls, (scroll, 1), figures, on=self, margins=0, spacing=3)

    @property
    def _frames(self) -> int:
        return 0 if self._controller.live is None else self._controller.live.result.link.frame_count

    @property
    def _frame(self) -> int:
        if self._typed is not None:
            return min(self._typed, self._frames)
        return -(-self._frames * self.slider.value() // _STEPS)

    def _slide(self) -> None:
        self._typed = None
        self._show_frame()
        self._refresh()

    def _type(self, text: str) -> None:
        self._typed = int(text.replace(",", "").replace(" ", "") or 0)
        self._refresh()

    def _show_frame(self) -> None:
        self.frame.setText(f"{self._frame:,}" if self._frame else "")

    def _refresh(self) -> None:
        if (live := self._controller.live) is None or not self.isVisible():
            return
        for control in (self.slider, self.frame):
            control.setEnabled(self._frames > 0)
        self.with_data.setEnabled(self._frames > 0 and live.schedule is not None)
        if not self.frame.hasFocus():
            self._show_frame()
        if self._typed is not None and self._frames:
            with QSignalBlocker(self.slider):
                self.slider.setValue(round(_STEPS * self._frame / self._frames))
        frame, with_data = self._frame, self.with_data.isChecked()
        if (live, frame, with_data) != self._asked:
            self._asked = live, frame, with_data
            work = partial(live.budget, frame, with_data)
            self._job.request(work, partial(self._show, live), self.view.show_failure)

    def _show(self, live: face.LiveRun, budget: tuple[face.Chart, list[tuple[str, str]]]) -> None:
        self.view.set_chart(budget[0], live.scenario)
        for label, (text, meaning) in zip(self.figures, budget[1], strict=True):
            described(label, tip=meaning).setText(text)
