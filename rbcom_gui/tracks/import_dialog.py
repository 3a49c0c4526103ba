"""The dialog that previews a track file, corrects how it is read and places the transmitter."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QProgressBar,
    QSizePolicy,
    QSplitter,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from engine.base.units import format_quantity
from engine.charts.model import Axis, Chart
from engine.monitor import Progress
from engine.scenario import Scenario
from engine.tracks.track import Track
from rbcom_gui.kit.jobs import JobThread, describe_failure
from rbcom_gui.kit.widgets import plain_label, primary_button
from rbcom_gui.plots.chart_view import ChartView
from rbcom_gui.tracks import work
from rbcom_gui.tracks.layout_form import LayoutForm
from rbcom_gui.tracks.transmitter_form import TransmitterForm

if TYPE_CHECKING:
    from engine.charts.placement import Placement
    from engine.tracks.reading import Preview

TRACK_FILE_FILTER = "Tracks (*.csv *.tsv *.txt *.tum *.dat *.gpx);;All files (*)"

_PREVIEW_COLUMNS = 100
_ROLES = {False: ("time", "x", "y", "z"), True: ("time", "latitude", "longitude", "height")}


class TrackImportDialog(QDialog):
    """Once accepted, `values` has the scenario's new `track` and `transmitter`."""

    def __init__(self, path: Path | str, scenario: Scenario, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.values: dict[str, object] = {}
        self._path, self._scenario = Path(path), scenario
        self._track: Track | None = None
        self._checked: dict[str, object] = {}  # the values on show, once they are known to be usable
        self.jobs = JobThread(self)
        self.setWindowTitle(f"Import Track: {self._path.name}")

        self.table = QTableWidget()
        self.table.setAccessibleName("The file's first rows")
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setTabKeyNavigation(False)
        self.table.setWordWrap(False)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.table.horizontalHeader().setResizeContentsPrecision(10)
        self.chart_view = ChartView()
        self.whole_view = QCheckBox("Keep the transmitter in &view")
        self.layout_form, self.transmitter_form = LayoutForm(), TransmitterForm()
        self.summary, self.notes = plain_label(), plain_label(role="muted")
        self.warning, self.error = plain_label(role="warning"), plain_label(role="error")
        self.error.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.progress = QProgressBar()
        self.progress.setTextVisible(False)
        self.progress.setAccessibleName("Reading the file")
        self.ok_button = primary_button("Import")
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.buttons.addButton(self.ok_button, QDialogButtonBox.ButtonRole.AcceptRole)
        self._arrange()
        self.buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        self.ok_button.setDefault(True)  # so that Return in a field never cancels

        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.layout_form.edited.connect(self._read)
        self.transmitter_form.edited.connect(self._place)
        self.whole_view.toggled.connect(self._change_view)
        self.layout_form.setEnabled(False)
        self._read()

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

    def _arrange(self) -> None:
        side = QWidget()
        side.setFixedWidth(self.fontMetrics().averageCharWidth() * 50)
        choices, body, foot = QVBoxLayout(side), QHBoxLayout(), QHBoxLayout()
        choices.setContentsMargins(0, 0, 0, 0)
        for widget in (self.layout_form, self.transmitter_form, self.whole_view):
            choices.addWidget(widget)
        choices.addStretch()
        previews = QSplitter(Qt.Orientation.Vertical)
        previews.setChildrenCollapsible(False)
        previews.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        previews.setMinimumHeight(340)
        previews.addWidget(self.table)
        previews.addWidget(self.chart_view)
        previews.setSizes([1000, 2000])
        body.addWidget(side)
        body.addWidget(previews, 1)
        foot.addWidget(self.progress, 1)
        foot.addWidget(self.buttons, 1)
        page = QVBoxLayout(self)
        page.addLayout(body, 1)
        for label in (self.summary, self.notes, self.warning, self.error):
            page.addWidget(label)
        page.addLayout(foot)
        self.resize(980, 620)

    def _read(self) -> None:
        self._track = None
        self.transmitter_form.setEnabled(False)
        self._show_chart(None, "Reading…")
        self._say(summary=f"Reading {self._path.name}…")
        self.progress.setRange(0, 0)
        self.progress.show()
        layout = self.layout_form.track_layout()
        # The preview's failure is the reading's too, which reports it.
        self.jobs.submit(partial(work.preview, self._path, layout), self._show_preview, lambda error: None)
        read = partial(work.read, self._path, layout, self._scenario)
        self.jobs.submit(read, self._show_reading, self._show_failure, self._show_progress, supersede=False)

    def _show_preview(self, preview: "Preview") -> None:
        columns, titles = preview.columns, [name[:60] for name in preview.names]
        self.layout_form.setVisible(not preview.gpx)
        self.layout_form.setEnabled(columns is not None)
        used = []
        if columns is not None:
            self.layout_form.show_columns(preview.names, columns.chosen, columns.geodetic)
            titles = [f"{title}\n" for title in titles]
            for role, column in zip(_ROLES[columns.geodetic], columns.chosen, strict=True):
                if column is not None:
                    titles[column] += f"as {role} "
                    used.append(column)
        self.table.clear()
        self.table.setColumnCount(min(len(titles), _PREVIEW_COLUMNS))
        self.table.setRowCount(len(preview.rows))
        self.table.setHorizontalHeaderLabels(titles)
        self.table.setVerticalHeaderLabels([str(number) for number, _ in preview.rows])
        bold = self.table.font()
        bold.setBold(True)
        for row, (_, cells) in enumerate(preview.rows):
            for column, text in enumerate(cells[: self.table.columnCount()]):
                item = QTableWidgetItem(text[:300])
                if column in used:
                    item.setFont(bold)
                self.table.setItem(row, column, item)
        self.table.horizontalHeader().setStretchLastSection(columns is None)
        if columns is not None:
            self.table.resizeColumnsToContents()

    def _show_progress(self, progress: Progress) -> None:
        self.progress.setRange(0, 0 if progress.fraction is None else 100)
        self.progress.setValue(round(100 * (progress.fraction or 0)))

    def _show_reading(self, reading: work.Reading) -> None:
        self._track = reading.track
        self.transmitter_form.suggest(reading.suggestion, reading.track.geodetic)
        self.transmitter_form.setEnabled(True)
        self.chart_view.fit()
        self._say()
        self._place()

    def _change_view(self) -> None:
        self.chart_view.fit()
        self._place()

    def _place(self) -> None:
        track, point = self._track, self.transmitter_form.point
        if track is None:
            return
        self._offer({})
        scenario, whole = self._scenario, self.whole_view.isChecked()
        values: dict[str, object] = {"track": track, "transmitter": point}
        self.jobs.submit(
            lambda monitor: None if point is None else work.place(scenario, track, point, whole),
            partial(self._show_placement, values),
            self._show_failure,
        )

    def _show_placement(self, values: dict[str, object], placement: "Placement | None") -> None:
        self.progress.hide()
        if placement is None:
            self._say(error="Correct the transmitter's position.")
            return
        self._show_chart(placement.chart, "No path to show")
        self._say(placement.summary, placement.warning, placement.problem)
        self._offer({} if placement.problem else values)

    def _show_failure(self, error: Exception) -> None:
        self.progress.hide()
        self._show_chart(None, "No path to show")
        self._say(error=describe_failure(error))

    def _show_chart(self, chart: Chart | None, placeholder: str) -> None:
        empty = Chart("track", "Path from above", Axis("x", "m"), Axis("y", "m"), placeholder=placeholder)
        self.chart_view.set_chart(chart or empty)

    def _say(self, summary: str = "", warning: str = "", error: str = "") -> None:
        """Fill in the lines below the previews. Nothing is on offer until `_offer` says so."""
        self._offer({})
        notes = ""
        if (track := self._track) is not None:
            seconds = float(track.times[-1])
            duration = format_quantity(seconds if seconds < 1000 else round(seconds), "s", 4)
            summary = f"{len(track.times):,} samples over {duration}. {summary}"
            notes = " ".join(track.notes)
        error = error.removeprefix(f"track = “{self._path.name}”: ")
        texts = (summary.strip(), notes, warning, error[:1].upper() + error[1:])
        for label, text in zip((self.summary, self.notes, self.warning, self.error), texts, strict=True):
            label.setText(text)
            label.setVisible(bool(text))

    def _offer(self, values: dict[str, object]) -> None:
        self._checked = values
        self.ok_button.setEnabled(bool(values))
