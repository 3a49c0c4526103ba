"""Asks where an export should go, then writes it in the background."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, QTimer, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from engine import Cancelled, Document, Result, face
from rbcom_gui.exporting.frames_dialog import FramesDialog
from rbcom_gui.exporting.image_dialog import ImageDialog
from rbcom_gui.kit.dialogs import Answer, ask_save_path, choose, first_notes, show_problem
from rbcom_gui.kit.jobs import JobThread, Listener, Work, describe_failure, ignore
from rbcom_gui.kit.latest_job import LatestJob
from rbcom_gui.kit.widgets import uses_decimal_comma

CSV_FILTERS = ("CSV (*.csv)", "CSV with semicolons and decimal commas (*.csv)")

_MOST_NOTES = 8  # in one message


class Exporter(QObject):
    """Exports queue on `jobs`. Stopping one leaves no partial file."""

    progressed = Signal(object)
    message = Signal(str)
    loan_ended = Signal(object)  # a `Publisher` whose job is over

    def __init__(self, parent: QWidget, settings: QSettings) -> None:
        super().__init__(parent)
        self._window, self._settings = parent, settings
        self.jobs, self._preview_jobs = JobThread(self), LatestJob(self)

    def export_image(self, plot: "face.ShownPlot", remember: Callable[["face.ShownPlot"], object]) -> bool:
        """Returns whether the user would rather make a figure of it."""
        dialog = ImageDialog(plot, self._settings, self._preview_jobs, self._window)
        if not dialog.run():
            return False
        remember(plot := dialog.plot)
        positions, suffix = not dialog.no_positions.isChecked(), dialog.format.value
        if not dialog.took_detour and (path := self._ask_image("Export Image", plot.chart.key, suffix)):
            table = partial(plot.table().save, path, self._decimal_comma)
            self._start(table if _is_csv(path) else partial(plot.save, path, positions))
        return dialog.took_detour

    def export_figure(self, figure: face.Figure, loan: "face.Publisher") -> None:
        suffix = str(self._settings.value("figure/suffix", ".pdf"))
        if (path := self._ask_image("Export Figure", figure.name, suffix)) is None:
            return
        self._settings.setValue("figure/suffix", suffix if _is_csv(path) else path.suffix.lower())
        positions = path.suffix.lower() != ".png" or self._ask_positions(loan.carried_by(figure), "A PNG")
        if positions is not None:
            write = partial(loan.write_figure, path, figure, positions, self._decimal_comma)
            self._start(write, loan=loan)

    def compute_figure(self, figure: face.Figure, loan: "face.Publisher") -> None:
        self._start(partial(loan.compute_figure, figure), ignore, loan)

    def copy_image(self, plot: "face.ShownPlot") -> None:
        def copy(rendering: face.Rendering) -> None:
            QApplication.clipboard().setImage(QImage.fromData(rendering.png))
            self.message.emit(" ".join(["Copied the image.", *rendering.warnings]))

        self._start(partial(plot.rendered, None), copy)

    def copy_data(self, plot: "face.ShownPlot") -> None:
        def copy(text: str) -> None:
            QApplication.clipboard().setText(text)
            self.message.emit(f"Copied the data. {plot.table().note}".strip())

        self._start(partial(plot.data_text, uses_decimal_comma()), copy)

    def export_run(self, name: str, result: Result) -> None:
        """Its "frames", its "summary" or its "outages"."""

        def ask(size: face.FramesSize) -> None:
            dialog = FramesDialog(size, self._window) if size.step > 1 else None
            if dialog is None or dialog.run():
                self.export_table(face.run_table(result, name, dialog.rows if dialog else None))

        if name == "frames":  # the job must have ended before a dialog waits for the user
            later = partial(QTimer.singleShot, 0, self)
            self._start(lambda _monitor: face.FramesSize.of(result), lambda size: later(partial(ask, size)))
        else:
            self.export_table(face.run_table(result, name))

    def export_table(self, table: "face.TableExport") -> None:
        if path := self._ask("Export CSV", f"{face.file_stem(table.name)}.csv", self._csv_filters):
            self._start(partial(table.save, path, self._decimal_comma))

    def export_all(self, loan: "face.Publisher") -> None:
        title = "Export All to a New Folder in…"
        name = QFileDialog.getExistingDirectory(self._window, title, str(self._folder))
        if name and (positions := self._ask_positions(loan.document, "The export")) is not None:
            self._settings.setValue("export/folder", name)
            self._start(partial(loan.write_all, Path(name), positions, self._decimal_comma), loan=loan)

    def export_report(self, loan: "face.Publisher") -> None:
        if path := self._ask("Export Report", "report.pdf", ["PDF (*.pdf)"]):
            self._start(partial(loan.write_report, path), loan=loan)

    @property
    def _csv_filters(self) -> Sequence[str]:
        return CSV_FILTERS[::-1] if self._decimal_comma else CSV_FILTERS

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

    def _ask_positions(self, document: Document, what: str) -> bool | None:
        """Whether any geographic positions may leave, or None if the user would rather not export."""
        if not (warning := face.positions_warning(document)):
            return True
        detail = "Without them it has the same link, in metres from the transmitter."
        choices = {"Leave Them Out": Answer.No, "Keep Them": Answer.Yes, "Cancel": Answer.Cancel}
        answer = choose(self.front, f"{what} {warning}", detail, choices)
        return {Answer.No: False, Answer.Yes: True}.get(answer)

    def _ask_image(self, title: str, name: str, suffix: str) -> Path | None:
        """The last choices are the image's data."""
        kinds = sorted(face.IMAGE_FORMATS, key=lambda kind: f".{kind}" != suffix)
        filters = *(f"{kind.upper()} (*.{kind})" for kind in kinds), *self._csv_filters
        return self._ask(title, f"{face.file_stem(name)}.{kinds[0]}", filters)

    def _ask(self, title: str, name: str, filters: Sequence[str]) -> Path | None:
        """It remembers the folder, and whether a CSV is to have decimal commas."""
        if (answer := ask_save_path(self.front, title, self._folder / name, filters)) is None:
            return None
        path, chosen = answer
        self._settings.setValue("export/folder", str(path.parent))
        if chosen in CSV_FILTERS:
            self._settings.setValue("export/decimal_comma", chosen == CSV_FILTERS[1])
        return path

    def _start(self, work: Work, use: Listener | None = None, loan: "face.Publisher | None" = None) -> None:
        def finish(outcome: Any) -> None:
            if loan is not None:
                self.loan_ended.emit(loan)
            (use or self._announce)(outcome)

        def fail(error: Exception) -> None:
            if loan is not None:  # behind the job, which may still be stopping, so that its points are kept
                self.jobs.enqueue(ignore, lambda _: self.loan_ended.emit(loan), ignore)
            if isinstance(error, Cancelled):
                self.message.emit("The export was stopped.")
            else:
                show_problem(self.front, "The export failed.", describe_failure(error))

        self.jobs.enqueue(work, finish, fail, self.progressed.emit)

    def _announce(self, written: tuple[Path, list[str]]) -> None:
        path, notes = written
        self.message.emit(f"Wrote {path}")
        if notes:
            show_problem(self.front, f"Wrote “{path.name}”. Please note:", first_notes(notes, _MOST_NOTES))


def _is_csv(path: Path) -> bool:
    return path.suffix.lower() == ".csv"
