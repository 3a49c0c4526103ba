"""Asks where an export should go, then writes it in the background."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, QTimer, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from engine import Cancelled, Document, Monitor, Result, face
from rbcom_gui.exporting.frames_dialog import FramesDialog
from rbcom_gui.exporting.image_dialog import ImageDialog
from rbcom_gui.exporting.preview import render_image
from rbcom_gui.exporting.store import Loan
from rbcom_gui.kit.dialogs import Answer, ask_save_path, choose, first_notes, show_problem
from rbcom_gui.kit.jobs import JobThread, describe_failure
from rbcom_gui.kit.latest_job import LatestJob
from rbcom_gui.kit.widgets import uses_decimal_comma

CSV_FILTERS = ("CSV (*.csv)", "CSV with semicolons and decimal commas (*.csv)")

_MOST_NOTES = 8  # in one message
_UNFINISHED = {
    "stopped": "This run was stopped before it converged, so its schedule is unfinished.",
    "estimated": "This run's throughput is an estimate. It has no schedule until its proof is done.",
}


class Exporter(QObject):
    """Exports queue on `jobs`. Stopping one leaves no partial file."""

    progressed = Signal(object)
    message = Signal(str)

    def __init__(self, parent: QWidget, settings: QSettings) -> None:
        super().__init__(parent)
        self._window, self._settings = parent, settings
        self.jobs, self._preview_jobs = JobThread(self), LatestJob(self)

    def export_image(
        self,
        chart: face.Chart,
        document: Document,
        carried: Document,
        layers: Sequence[face.Layer],
        remember: Callable[[list[face.TypedLabel]], object],
    ) -> bool:
        """Returns whether the user would rather make a figure of it."""
        dialog = ImageDialog(
            chart, document, face.holds_positions(carried), self._settings, self._preview_jobs, self._window
        )
        if not dialog.run():
            return False
        remember(dialog.labels)
        sheet, shared = dialog.sheet, face.without_positions if dialog.no_positions.isChecked() else _whole
        if not dialog.wants_figure and (
            answer := self._ask_image("Export Image", chart.key, dialog.format.value)
        ):
            path, decimal_comma = answer
            if _is_csv(path):
                self._write_csv(
                    path,
                    decimal_comma,
                    _of(face.chart_table, chart, layers),
                    face.table_remark(chart, layers),
                )
            else:
                self._write(lambda monitor: (path, face.save_sheet([path], sheet, shared(carried), monitor)))
        return dialog.wants_figure

    def export_figure(self, figure: face.Figure, loan: Loan) -> None:
        suffix = str(self._settings.value("figure/suffix", ".pdf"))
        if (answer := self._ask_image("Export Figure", figure.name, suffix)) is None:
            return
        path, decimal_comma = answer
        self._settings.setValue("figure/suffix", suffix if _is_csv(path) else path.suffix.lower())
        carried = face.figure_document(loan.document, figure)
        shared = self._ask_positions(carried, "A PNG") if path.suffix.lower() == ".png" else _whole
        if shared is None:
            return

        self._write(
            lambda it: face.write_figure(path, figure, loan.sources(it), shared(carried), decimal_comma, it),
            loan,
        )

    def compute_figure(self, figure: face.Figure, loan: Loan) -> None:
        self._start(lambda monitor: face.figure_sheet(figure, loan.sources(monitor)), lambda _: None, loan)

    def copy_image(self, chart: face.Chart) -> None:
        def copy(rendered: tuple[QImage, "face.Drawn"]) -> None:
            QApplication.clipboard().setImage(rendered[0])
            self.message.emit(" ".join(["Copied the image.", *rendered[1].warnings]))

        self._start(lambda _monitor: render_image(face.Sheet.of_chart(chart)), copy)

    def copy_data(self, chart: face.Chart, layers: Sequence[face.Layer]) -> None:
        def copy(text: str) -> None:
            QApplication.clipboard().setText(text)
            self.message.emit(f"Copied the data. {face.table_remark(chart, layers)}".strip())

        comma = uses_decimal_comma()
        self._start(lambda it: face.clipboard_text(*face.chart_table(chart, layers), comma, it), copy)

    def export_chart_data(self, chart: face.Chart, layers: Sequence[face.Layer]) -> None:
        self._export_csv(chart.key, _of(face.chart_table, chart, layers), face.table_remark(chart, layers))

    def export_frames(self, result: Result) -> None:
        self._start(
            lambda _monitor: face.frames_size(result),
            # The job must have ended before a dialog waits for the user.
            lambda size: QTimer.singleShot(0, self, partial(self._ask_frames, result, size)),
        )

    def export_summary(self, result: Result) -> None:
        self._export_run("summary", result, _of(face.summary_table, result))

    def export_outages(self, result: Result) -> None:
        self._export_csv("outages", _of(face.outage_table, result))

    def export_table(self, name: str, header: Sequence[str], rows: face.Body) -> None:
        self._export_csv(
            name, partial(face.write_csv, header=header, rows=rows), whole=not name.endswith("-incomplete")
        )

    def export_all(self, loan: Loan, publisher: "face.Publisher") -> None:
        name = QFileDialog.getExistingDirectory(
            self._window, "Export All to a New Folder in…", str(self._folder)
        )
        if not name or (shared := self._ask_positions(loan.document, "The export")) is None:
            return
        self._settings.setValue("export/folder", name)
        decimal_comma = self._decimal_comma

        def write(monitor: Monitor) -> "face.Written":
            document = shared(loan.document)
            return publisher.write_all(
                Path(name), document, loan.sources(monitor, document), decimal_comma, monitor
            )

        self._write(write, loan)

    def export_report(self, loan: Loan, publisher: "face.Publisher") -> None:
        if answer := self._ask("Export Report", "report.pdf", ["PDF (*.pdf)"]):
            self._write(
                lambda it: publisher.write_report(answer[0], loan.document, loan.sources(it), it), loan
            )

    @property
    def _folder(self) -> Path:
        return Path(str(self._settings.value("export/folder", Path.cwd())))

    @property
    def _decimal_comma(self) -> bool:
        return bool(self._settings.value("export/decimal_comma", False, bool))

    @property
    def front(self) -> QWidget:
        """The figure editor, if the user is in it."""
        active = QApplication.activeWindow()
        return active if active and active.parent() is self._window and not active.isModal() else self._window

    def _ask_positions(self, document: Document, what: str) -> Callable[[Document], Document] | None:
        """What makes `document` fit to leave, or None if the user would rather not export."""
        if not face.holds_positions(document):
            return _whole
        answer = choose(
            self.front,
            f"{what} {face.POSITIONS_WARNING}",
            "Without them it has the same link, in metres from the transmitter.",
            {"Leave Them Out": Answer.No, "Keep Them": Answer.Yes, "Cancel": Answer.Cancel},
        )
        return {Answer.No: face.without_positions, Answer.Yes: _whole}.get(answer)

    def _ask_frames(self, result: Result, size: int) -> None:
        rows = None
        if size > face.HUGE_BYTES:
            dialog = FramesDialog(result.link.frame_count, size, face.step_to_fit(size), self._window)
            if not dialog.run():
                return
            rows = dialog.rows
        self._export_run("frames", result, partial(face.write_frames, result=result, rows=rows))

    def _export_run(self, name: str, result: Result, write: Callable[..., None]) -> None:
        """The name tells of a method other than the exact one, and of a run that is unfinished."""
        method, status = (
            (result.schedule.method, result.schedule.status) if result.schedule else ("exact", "")
        )
        note = _UNFINISHED.get(ending := "estimated" if result.estimate else status, "")
        name += f"-{method}" * (method != "exact") + f"-{ending}" * bool(note)
        self._export_csv(name, write, note, whole=not note)

    def _ask_image(self, title: str, name: str, suffix: str) -> tuple[Path, bool] | None:
        """The last choices are the image's data."""
        kinds = sorted(face.IMAGE_FORMATS, key=lambda kind: f".{kind}" != suffix)
        return self._ask_with_csv(
            title, f"{face.file_stem(name)}.{kinds[0]}", [f"{k.upper()} (*.{k})" for k in kinds]
        )

    def _ask_with_csv(self, title: str, name: str, others: Sequence[str] = ()) -> tuple[Path, bool] | None:
        """The path, and whether a CSV is to have decimal commas."""
        filters = [*others, *(CSV_FILTERS[::-1] if self._decimal_comma else CSV_FILTERS)]
        if (answer := self._ask(title, name, filters)) is None:
            return None
        if answer[1] in CSV_FILTERS:
            self._settings.setValue("export/decimal_comma", answer[1] == CSV_FILTERS[1])
        return answer[0], self._decimal_comma

    def _export_csv(self, name: str, write: Callable[..., None], note: str = "", whole: bool = True) -> None:
        if answer := self._ask_with_csv("Export CSV", f"{face.file_stem(name)}.csv"):
            self._write_csv(*answer, write, note, whole)

    def _write_csv(
        self, path: Path, decimal_comma: bool, write: Callable[..., None], note: str, whole: bool = True
    ) -> None:
        def work(monitor: Monitor) -> "face.Written":
            place, notes = face.place_for(path, whole)
            write(place, decimal_comma=decimal_comma, monitor=monitor)
            return place, notes + [note] * bool(note)

        self._write(work)

    def _ask(self, title: str, name: str, filters: Sequence[str]) -> tuple[Path, str] | None:
        answer = ask_save_path(self.front, title, self._folder / name, filters)
        if answer is not None:
            self._settings.setValue("export/folder", str(answer[0].parent))
        return answer

    def _write(self, work: Callable[[Monitor], "face.Written"], loan: Loan | None = None) -> None:
        self._start(work, self._announce, loan)

    def _start(
        self, work: Callable[[Monitor], Any], use: Callable[[Any], object], loan: Loan | None = None
    ) -> None:
        def finish(outcome: Any) -> None:
            if loan is not None:
                loan.give_back()
            use(outcome)

        def fail(error: Exception) -> None:
            if loan is not None:  # behind the job, which may still be stopping, so that its points are kept
                self.jobs.enqueue(lambda _: None, lambda _: loan.give_back(), lambda _: None)
            if isinstance(error, Cancelled):
                self.message.emit("The export was stopped.")
            else:
                show_problem(self.front, "The export failed.", describe_failure(error))

        self.jobs.enqueue(work, finish, fail, self.progressed.emit)

    def _announce(self, written: "face.Written") -> None:
        path, notes = written
        self.message.emit(f"Wrote {path}")
        if notes:
            show_problem(self.front, f"Wrote “{path.name}”. Please note:", first_notes(notes, _MOST_NOTES))


def _is_csv(path: Path) -> bool:
    return path.suffix.lower() == ".csv"


def _of(table: Callable[..., tuple[Sequence[str], face.Body]], *subject: object) -> Callable[..., None]:
    """What makes the `table` of `subject`, and writes it."""
    return lambda path, **how: face.write_csv(path, *table(*subject), **how)


def _whole(document: Document) -> Document:
    return document
