"""A short tour that points at the parts of the window in turn."""

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, Qt
from PySide6.QtWidgets import QFrame, QWidget

from rbcom_gui.kit.layout import column, row
from rbcom_gui.kit.widgets import plain_label, primary_button, push_button

_STEPS = {  # the titles and the texts
    "Describe the link": "This is the paper's scenario. Drag a slider, or type a value in any unit, such as "
    "10 mph. Everything follows as you do.",
    "Read the answer": "How long the link lasts, why it ends, and the most data that it can carry.",
    "Explore": "Scroll on a plot to zoom, drag to pan, and double-click to see it all. "
    "Studies sweep any parameter and find the value that meets a target.",
    "Run the paper's optimiser": "The true optimum is always on show. "
    "Run SPCA, at the top right, draws the paper's method beside it.",
    "Take it with you": "Export plots, figures, tables or a report. F1 opens the manual.",
}


class Tour(QFrame):
    """A card that explains each of `targets` in turn. The window stays usable beneath it."""

    def __init__(self, window: QWidget, *targets: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._steps = list(zip(targets, _STEPS, _STEPS.values(), strict=True))
        self._step = 0
        self.setProperty("role", "tour")
        self._spotlight = QFrame(window)
        self._spotlight.setProperty("role", "spotlight")
        self._spotlight.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.title, self.text = plain_label(role="heading"), plain_label()
        self.count = plain_label(role="muted")
        self.skip_button = push_button("Skip", self._end)
        self.next_button = primary_button("Next", self._go_on)
        buttons = row((self.count, 1), self.skip_button, self.next_button)
        column(self.title, self.text, buttons, on=self, margins=(14, 12, 14, 12))

    def start(self) -> None:
        for target, _, _ in self._steps:
            target.installEventFilter(self)
        self._step = -1
        self._go_on()
        self.next_button.setFocus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Move):
            self._place()
        return False

    def _go_on(self) -> None:
        if (step := self._step + 1) == len(self._steps):
            self._end()
            return
        self._step = step
        _, title, text = self._steps[step]
        self.title.setText(title)
        self.text.setText(text)
        self.count.setText(f"{step + 1} of {len(self._steps)}")
        self.next_button.setText("Done" if step == len(self._steps) - 1 else "Next")
        self._place()
        for widget in (self._spotlight, self):
            widget.show()
            widget.raise_()

    def _place(self) -> None:
        window, target = self._window, self._steps[self._step][0]
        small = target.width() < window.width() / 5 and target.height() < window.height() / 5
        margin = 7 if small else 2  # a ring that hugged a button would pass for its border
        area = QRect(target.mapTo(window, QPoint()), target.size()).adjusted(-margin, -margin, margin, margin)
        self._spotlight.setGeometry(area.intersected(window.rect()))
        width = 44 * self.fontMetrics().averageCharWidth() + 28
        height = self.heightForWidth(width)
        x, y = window.width() - width - 24, window.height() - height - 40
        if small:
            x, y = min(x, area.center().x() - width // 2), area.bottom() + 10
        self.setGeometry(x, y, width, height)

    def _end(self) -> None:
        for target, _, _ in self._steps:
            target.removeEventFilter(self)
        self._spotlight.hide()
        self.hide()
