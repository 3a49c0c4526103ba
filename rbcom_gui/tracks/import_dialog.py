"""The dialog that corrects how a track is read, trims and smooths it, and places the transmitter."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent, QKeyEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from engine import Progress, Scenario, Track, face
from rbcom_gui.kit.dialogs import Button, Dialog
from rbcom_gui.kit.inputs import check_box
from rbcom_gui.kit.jobs import JobThread, describe_failure, ignore
from rbcom_gui.kit.layout import STRETCH, column, grid, held, row, splitter
from rbcom_gui.kit.messages import in_window_words
from rbcom_gui.kit.widgets import ProgressBar, Scrolling, plain_label, primary_button, push_button, say
from rbcom_gui.plots.chart_view import ChartView
from rbcom_gui.tracks.layout_form import LayoutForm
from rbcom_gui.tracks.preview_table import PreviewTable
from rbcom_gui.tracks.question import Question
from rbcom_gui.tracks.receiver_form import ReceiverForm
from rbcom_gui.tracks.smoothing_form import SmoothingForm
from rbcom_gui.tracks.transmitter_form import TransmitterForm

TRACK_FILE_FILTER = f"Tracks ({' '.join(f'*{suffix}' for suffix in face.READ_SUFFIXES)})"

_MESSAGE_LINES = 7
_PATH = face.Chart("track", "Path from above", face.Axis("x", "m"), face.Axis("y", "m"))
_RANGE = face.Chart("track_range", "Range", face.Axis("Time", "s"), face.Axis("Range", "m"))


class TrackImportDialog(Dialog):
    """Once accepted, `values` has the scenario's new `track`, `transmitter` and `track_smoothing`,
    and any change to `receiver_mount`.

    The steps are reading, trimming and placing. An edit repeats its own step and those after it.
    """

    def __init__(self, source: Path | str | Track, scenario: Scenario, parent: QWidget | None = None) -> None:
        """`source` is a file, or a track that has been read already."""
        importing = not isinstance(source, Track)
        self._source = source if isinstance(source, Track) else Path(source)
        super().__init__(f"{'Import' if importing else 'Trim and Smooth'} Track: {self._source.name}", parent)
        self.values: dict[str, object] = {}
        self._scenario = replace(scenario, receiver_mount=None)  # the new track may have no attitudes
        self._had_mount = scenario.receiver_mount is not None
        self._whole: Track | None = None
        self._trimmed: face.Trimmed | None = None
        self._suggested = False  # whether this reading of the file has had a transmitter
        self._checked: dict[str, object] = {}  # the values on show, once they are known to be usable
        self.jobs = JobThread(self)

        self.table, self.chart_view, self.range_view = PreviewTable(), ChartView(), ChartView()
        self.whole_view = check_box("Keep it in &view")
        tip = "Suggest a place for the track as it is trimmed now"
        self.move_button = push_button("Move near the start", self._move_transmitter, tip)
        self.layout_form = LayoutForm()
        self.transmitter_form = TransmitterForm(self.whole_view, self.move_button)
        self.smoothing_form = SmoothingForm(None if importing else scenario.track_smoothing)
        self.receiver_form = ReceiverForm(scenario)
        self.move_button.hide()
        self.question = Question()
        self.reading, self.summary, self.notes = plain_label(), plain_label(), plain_label(role="muted")
        self.warning, self.error = plain_label(role="warning"), plain_label(role="error")
        self.error.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.progress = ProgressBar("Reading the file")
        self.buttons.button(Button.Cancel).setAutoDefault(False)
        self.ok_button = self.add(primary_button("Import" if importing else "Apply"))
        self._arrange(importing)

        self.layout_form.edited.connect(self._read)
        self.smoothing_form.trimmed.connect(self._trim)
        self.smoothing_form.smoothed.connect(self._place)
        self.transmitter_form.edited.connect(self._place)
        self.receiver_form.box.activated.connect(self._place)
        self.question.answered.connect(self.layout_form.adopt)
        self.whole_view.toggled.connect(self._change_view)
        self.layout_form.setEnabled(False)
        if isinstance(source, Track):
            self.transmitter_form.suggest(scenario.transmitter, source.geodetic)
            self.transmitter_form.placed_by_user = True
            self.smoothing_form.show_trim(source)
        self._read()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in a field only finishes its value. On a button, it presses that one."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif isinstance(focused := self.focusWidget(), QPushButton):
            focused.click()

    def accept(self) -> None:
        if self._checked:
            self.values = self._checked
            super().accept()

    def done(self, result: int) -> None:
        self.jobs.shutdown()
        super().done(result)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.jobs.shutdown()  # closing a dialog that was never shown does not reach `done`
        super().closeEvent(event)

    def _arrange(self, importing: bool) -> None:
        side = held(choices := grid())
        if importing:
            choices.addWidget(self.layout_form, 0, 0, 1, 2)
        choices.addWidget(self.transmitter_form, 1, 0)
        choices.addWidget(self.smoothing_form, *((1, 1) if importing else (0, 0)))
        choices.addWidget(self.receiver_form, 2, 0, 1, 1 + importing)
        choices.setRowStretch(3, 1)
        side.setFixedWidth(self.fontMetrics().averageCharWidth() * (70 if importing else 38))
        charts = splitter(self.chart_view, self.range_view)
        previews = splitter(self.table, charts) if importing else splitter(charts)
        previews.setOrientation(Qt.Orientation.Vertical)
        previews.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        previews.setMinimumHeight(330)
        previews.setSizes([1000, 1900])
        lines = self.error, self.question, self.reading, self.summary, self.warning, self.notes
        messages = Scrolling(held(column(*lines, STRETCH, spacing=2)), sideways=True)
        # Of a fixed height, so that the plots stay put while the user types.
        messages.setFixedHeight(_MESSAGE_LINES * self.fontMetrics().lineSpacing())
        column((row(side, (previews, 1)), 1), messages, row((self.progress, 1), (self.buttons, 1)), on=self)
        room = self.screen().availableGeometry()
        self.resize(min(1200, max(room.width() - 20, 980)), min(660, max(room.height() - 40, 520)))

    def _read(self) -> None:
        if isinstance(self._source, Track):
            self._show_reading(self._source.whole or self._source)
            return
        self._whole = self._trimmed = None
        self._suggested = False
        self.transmitter_form.setEnabled(False)
        self.smoothing_form.setEnabled(False)
        if self.layout_form.rate.edit.error:
            self._refuse("Correct the frame rate.")
            return
        self._show_charts(None, "Reading…")
        self._say(summary=f"Reading {self._source.name}…")
        self.progress.follow(Progress(""))
        file = self._source, self.layout_form.track_layout()
        # The preview's failure is the reading's too, which reports it.
        self.jobs.submit(lambda it: face.preview_track(*file, it), self._show_preview, ignore)
        listeners = self._show_reading, self._show_failure, self.progress.follow
        self.jobs.enqueue(lambda it: face.read_for_dialog(*file, it), *listeners)

    def _show_preview(self, preview: "face.Preview") -> None:
        self.layout_form.setEnabled(True)
        self.layout_form.show_preview(preview)
        self.table.show_preview(preview)

    def _show_reading(self, track: Track) -> None:
        self._whole = track
        self.smoothing_form.setEnabled(True)
        self.smoothing_form.show_span(track.trimmed, track.trimmed + float(track.times[-1]))
        self._trim()

    def _trim(self) -> None:
        if self._whole is None:
            return
        self._trimmed = None
        self._offer({})
        start, end = self.smoothing_form.start.edit, self.smoothing_form.end.edit
        if start.error or end.error:
            self._refuse("Correct the start or the end.")
            return
        cut = self._whole, start.value, end.value
        if isinstance(self._source, Track) and (beyond := face.beyond_the_samples(*cut)):
            self._refuse(beyond)
            return
        trim = partial(face.trim_track, *cut, self._scenario)
        self.jobs.submit(trim, self._show_trimmed, self._show_failure)

    def _show_trimmed(self, trimmed: "face.Trimmed") -> None:
        """A trim leaves the transmitter where it is, and offers to move it."""
        self._trimmed, form = trimmed, self.transmitter_form
        self.smoothing_form.suggest(trimmed.smoothing, *trimmed.smoothing_offer)
        if not self._suggested:
            form.suggest(trimmed.transmitter, trimmed.track.geodetic)
        self._suggested = True
        self.move_button.setVisible(not form.placed_by_user and form.point != trimmed.transmitter)
        form.setEnabled(True)
        self.receiver_form.setVisible(trimmed.track.attitudes is not None)
        self.range_view.fit()
        self._change_view()

    def _move_transmitter(self) -> None:
        if self._trimmed is not None:
            self._suggested = self.transmitter_form.placed_by_user = False
            self._show_trimmed(self._trimmed)

    def _change_view(self) -> None:
        self.chart_view.fit()
        self._place()

    def _place(self) -> None:
        if self._trimmed is None:
            return
        track, point = self._trimmed.track, self.transmitter_form.point
        smoothing = self.smoothing_form.smoothing.edit
        self._offer({})
        if point is None or smoothing.error:
            self._refuse("Correct the smoothing." if point else "Correct the transmitter's position.")
            return
        scenario = replace(self._scenario, track_smoothing=smoothing.value)
        values: dict[str, object] = {"track": track, "transmitter": point, "track_smoothing": smoothing.value}
        if track.attitudes is not None:
            values |= self.receiver_form.values()
        elif self._had_mount:
            values["receiver_mount"] = None
        place = partial(face.describe_placement, scenario, track, point, self.whole_view.isChecked())
        self.jobs.submit(lambda _: place(), partial(self._show_placement, values), self._show_failure)

    def _show_placement(self, values: dict[str, object], placement: "face.Placement") -> None:
        self.progress.hide()
        self._show_charts(placement, "No path to show")
        self._say(placement.summary, placement.warning, in_window_words(placement.problem))
        self._offer({} if placement.problem else values)
        if not placement.problem and not placement.warning:
            # A link that cannot be computed is for the window to explain.
            judge = partial(face.judge_track, self._scenario.with_values(values))
            self.jobs.submit(judge, self._show_warnings, ignore)

    def _show_warnings(self, warnings: list[str]) -> None:
        say(self.warning, in_window_words(face.prose(warnings, "\n")))

    def _show_failure(self, error: Exception) -> None:
        self.progress.hide()
        self._show_charts(None, "No path to show")
        self._say(error=describe_failure(error))
        if isinstance(error, face.ChoiceNeeded):
            self.layout_form.offer(error.remedy.bodies)
            self.question.ask(error.remedy.readings)

    def _refuse(self, reason: str) -> None:
        """For a field's error. It goes through the thread so as to supersede the work on older values."""
        self._offer({})
        self.progress.hide()
        self.jobs.submit(lambda monitor: None, lambda _: self._say(error=reason), self._show_failure)

    def _show_charts(self, placement: "face.Placement | None", placeholder: str) -> None:
        self.chart_view.set_chart((placement and placement.chart) or _PATH.emptied(placeholder))
        self.range_view.set_chart((placement and placement.range_chart) or _RANGE.emptied(placeholder))

    def _say(self, summary: str = "", warning: str = "", error: str = "") -> None:
        """Fill in the lines below the previews. Nothing is on offer until `_offer` says so."""
        self._offer({})
        self.question.ask({})
        reading = notes = ""
        if self._trimmed is not None:
            reading, notes = self._trimmed.reading, " ".join(self._trimmed.track.notes)
        texts = (reading, summary, notes, warning, error[:1].upper() + error[1:])
        labels = (self.reading, self.summary, self.notes, self.warning, self.error)
        for label, text in zip(labels, texts, strict=True):
            say(label, text)

    def _offer(self, values: dict[str, object]) -> None:
        self._checked = values
        self.ok_button.setEnabled(bool(values))
