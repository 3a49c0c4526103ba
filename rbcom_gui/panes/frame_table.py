"""Every frame as a row that can be scrolled to and copied."""

from functools import partial

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QDoubleSpinBox, QHeaderView, QScrollBar, QTableView

from engine import Result, face
from rbcom_gui.kit.inputs import ComboBox
from rbcom_gui.kit.jobs import JobThread, saying
from rbcom_gui.kit.layout import STRETCH, column, row
from rbcom_gui.kit.pane import Pane
from rbcom_gui.kit.text_table import make_plain
from rbcom_gui.kit.widgets import described, plain_label, push_button, uses_decimal_comma
from rbcom_gui.live.controller import LiveController
from rbcom_gui.panes.frame_model import FrameModel

_BAR_STEPS = 1_000_000


class _Table(QTableView):
    end_requested = Signal(bool)  # whether the last frame, or else the first

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = QKeySequence.StandardKey
        if event.matches(keys.MoveToStartOfDocument) or event.matches(keys.MoveToEndOfDocument):
            self.end_requested.emit(event.matches(keys.MoveToEndOfDocument))
        else:
            super().keyPressEvent(event)

    def selectAll(self) -> None:
        model = self.model()
        last = model.index(model.rowCount() - 1, model.columnCount() - 1)
        everything = QItemSelection(model.index(0, 0), last)
        self.selectionModel().select(everything, QItemSelectionModel.SelectionFlag.ClearAndSelect)


class _Header(QHeaderView):
    """Qt's header asks whether a whole column is selected by visiting every row. This one is never told."""

    def setSelectionModel(self, _selection: QItemSelectionModel) -> None:
        super().setSelectionModel(QItemSelectionModel(self.model(), self))


class FrameTablePane(Pane):
    def __init__(self, controller: LiveController) -> None:
        super().__init__()
        self._controller = controller
        self._copies = JobThread(self)
        self.model = FrameModel(JobThread(self), self)
        self.table = _Table()
        self.table.setHorizontalHeader(_Header(Qt.Orientation.Horizontal))
        self.table.setModel(self.model)
        make_plain(self.table, "Frames", Qt.AlignmentFlag.AlignRight)
        self.table.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        self.method = ComboBox()
        self.method.setSizeAdjustPolicy(self.method.SizeAdjustPolicy.AdjustToContents)
        # Over the whole link, where the table's rows are only a span of it.
        self.whole_bar = described(QScrollBar(), "Place in the link")
        self.whole_bar.setMaximum(_BAR_STEPS)
        self.whole_bar.setPageStep(_BAR_STEPS // 100)
        self.whole_bar.hide()
        self.go_to = QDoubleSpinBox(decimals=0)  # Qt's whole numbers end at 2e9
        self.go_to.setKeyboardTracking(False)
        self.go_to.setGroupSeparatorShown(True)
        self.go_to.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 19))
        self.copy_button = push_button("Copy selection", self.copy)
        self.message = plain_label(role="muted")

        controls = row("Schedule", self.method, 12, "Go to frame", self.go_to, 12, self.copy_button, STRETCH)
        column(controls, (row(self.table, self.whole_bar, spacing=0), 1), self.message, on=self, margins=0)

        QShortcut(
            QKeySequence.StandardKey.Copy, self.table, self.copy, context=Qt.ShortcutContext.WidgetShortcut
        )
        self.method.activated.connect(self._refresh)
        self.go_to.valueChanged.connect(lambda frame: self._go_to(int(frame) - 1))
        self.table.end_requested.connect(lambda last: self._go_to(last * (self.model.frame_count - 1)))
        self.whole_bar.valueChanged.connect(lambda at: self._scroll_to(at * self._last_top() // _BAR_STEPS))
        self.table.verticalScrollBar().valueChanged.connect(
            self._follow_rows, Qt.ConnectionType.QueuedConnection
        )
        self.came_into_sight.connect(self._refresh)
        controller.results_changed.connect(self._refresh)

    def copy(self) -> None:
        chosen, model, say = self.table.selectionModel().selection(), self.model, self.message.setText
        if model.result is None or chosen.isEmpty():
            say("Select some cells first.")
        elif self._controller.stale:
            say("Nothing was copied: these rows do not match the form. Correct any field in red.")
        else:
            parts = [chosen.at(number) for number in range(chosen.count())]
            top, bottom = min(part.top() for part in parts), max(part.bottom() for part in parts)
            rows = range(model.first + top, model.first + bottom + 1)
            keys = model.keys[min(part.left() for part in parts) : max(part.right() for part in parts) + 1]
            work = partial(face.frames_text, model.result, keys, rows, uses_decimal_comma())
            self._copies.submit(work, partial(self._put, len(rows)), saying(say))

    def _put(self, count: int, text: str) -> None:
        QApplication.clipboard().setText(text)
        self.message.setText(f"Copied {count:,} row{'s' if count > 1 else ''} at full precision.")

    def _refresh(self) -> None:
        if not self.isVisible():
            self.model.show(None, [])  # a hidden table must not keep an old result alive
            return
        results = self._controller.results()
        labels = {name: face.METHODS[name].label for name in results}
        self.method.present(self.method.value, labels, fallback=0)
        self.method.setEnabled(len(results) > 1)
        live = self._controller.live
        result = results.get(self.method.value, live.result if live else None)
        if result is not self.model.result and result is not None:
            keys = [key for key in face.FRAME_COLUMNS if result.schedule or key not in face.SCHEDULE_COLUMNS]
            self._show(result, keys)
            with QSignalBlocker(self.go_to):
                self.go_to.setRange(1, max(result.link.frame_count, 1))
            self.message.setText(f"{result.link.frame_count:,} frames")

    def _show(self, result: Result, keys: list[str]) -> None:
        self.model.show(result, keys)
        digits = {"frame": len(f"{self.model.frame_count:,}") + 2, "time_s": self.model.time_digits + 5}
        for number, (key, title) in enumerate(zip(keys, self.model.titles, strict=True)):
            widths = map(self.fontMetrics().horizontalAdvance, (title, "0" * digits.get(key, 14)))
            self.table.setColumnWidth(number, max(widths) + 14)
        spanned, policy = self.model.rowCount() < self.model.frame_count, Qt.ScrollBarPolicy
        self.whole_bar.setVisible(spanned)
        self.table.setVerticalScrollBarPolicy(
            policy.ScrollBarAlwaysOff if spanned else policy.ScrollBarAsNeeded
        )
        self._follow_rows()

    def _go_to(self, index: int) -> None:
        if not 0 <= index - self.model.first < self.model.rowCount():
            self.model.centre_on(index)
        cell = self.model.index(index - self.model.first, 0)
        self.table.setCurrentIndex(cell)
        self.table.scrollTo(cell, QTableView.ScrollHint.PositionAtCenter)

    def _scroll_to(self, top: int) -> None:
        self.model.centre_on(top)
        cell = self.model.index(top - self.model.first, 0)
        self.table.scrollTo(cell, QTableView.ScrollHint.PositionAtTop)

    def _last_top(self) -> int:
        return max(self.model.frame_count - 1, 1)

    def _follow_rows(self) -> None:
        """Keep the outer bar in step with the rows, and move their span along before its end is reached."""
        model, bar = self.model, self.table.verticalScrollBar()
        top, margin = model.first + bar.value(), bar.pageStep()
        at_start = bar.value() < margin and model.first > 0
        at_end = bar.value() > bar.maximum() - margin and model.first + model.rowCount() < model.frame_count
        if bar.maximum() > 2 * margin and (at_start or at_end):
            current = self.table.currentIndex()
            frame = model.first + current.row()
            self._scroll_to(top)
            if current.isValid() and abs(frame - top) <= margin:
                self.table.setCurrentIndex(model.index(frame - model.first, current.column()))
        if not self.whole_bar.isSliderDown():
            with QSignalBlocker(self.whole_bar):
                self.whole_bar.setValue(round(top / self._last_top() * _BAR_STEPS))
