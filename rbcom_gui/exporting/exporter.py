"""Asks where an export should go, then writes it in the background."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QWidget

from engine.charts.model import Chart
from engine.document import Document
from engine.errors import Cancelled
from engine.files.bundle import file_stem, write_bundle
from engine.files.chart_tables import chart_table
from engine.files.images import ImageOptions, save_image
from engine.files.report import TextTable, write_report
from engine.files.tables import Rows, Table, clipboard_text, summary_table, write_csv, write_frames
from engine.monitor import Monitor
from engine.results import Result
from engine.scenario import Scenario
from rbcom_gui.exporting.image_dialog import ImageDialog, render_image
from rbcom_gui.kit.jobs import JobThread, describe_failure
from rbcom_gui.kit.paths import ask_save_path
from rbcom_gui.kit.widgets import show_problem, uses_decimal_comma

CSV_FILTERS = ("CSV (*.csv)", "CSV with semicolons and decimal commas (*.csv)")


class Exporter(QObject):
    """Exports queue on `jobs`. Stopping one leaves no partial file."""

    progressed = Signal(object)
    message = Signal(str)

    def __init__(self, parent: QWidget, settings: QSettings) -> None:
        super().__init__(parent)
        self._window, self._settings = parent, settings
        self.jobs, self._preview_jobs = JobThread(self), JobThread(self)

    def export_image(self, chart: Chart, scenario: Scenario) -> None:
        dialog = ImageDialog(chart, self._settings, self._preview_jobs, self._window)
        if dialog.exec() == QDialog.DialogCode.Accepted:
            self._save_image(dialog.chart, scenario, dialog.options, dialog.suffix)
        dialog.deleteLater()

    def copy_image(self, chart: Chart) -> None:
        work = partial(render_image, chart, ImageOptions())
        self._start(work, "Copied the image.", QApplication.clipboard().setImage)

    def copy_data(self, chart: Chart, result: Result | None) -> None:
        decimal_comma = uses_decimal_comma()
        self._start(
            lambda _monitor: clipboard_text(*chart_table(chart, result), decimal_comma),
            "Copied the data.",
            QApplication.clipboard().setText,
        )

    def export_chart_data(self, chart: Chart, result: Result | None) -> None:
        self._export_csv(chart.key, lambda path, **how: write_csv(path, *chart_table(chart, result), **how))

    def export_frames(self, result: Result) -> None:
        self._export_csv("frames", partial(write_frames, result=result))

    def export_summary(self, result: Result) -> None:
        self.export_table("summary", *summary_table(result))

    def export_table(self, name: str, header: Sequence[str], rows: Rows) -> None:
        self._export_csv(name, partial(write_csv, header=header, rows=rows))

    def export_all(
        self, document: Document, result: Result, charts: Sequence[Chart], tables: Mapping[str, Table]
    ) -> None:
        name = QFileDialog.getExistingDirectory(
            self._window, "Export All to a New Folder in…", str(self._folder)
        )
        if name:
            self._settings.setValue("export/folder", name)
            work = partial(write_bundle, Path(name), document, result, charts, tables, self._decimal_comma)
            self._start(work, "", lambda folder: self.message.emit(f"Wrote {folder}"))

    def export_report(
        self, document: Document, result: Result, charts: Sequence[Chart], tables: Mapping[str, TextTable]
    ) -> None:
        if (answer := self._ask("Export Report", "report.pdf", ["PDF (*.pdf)"])) is not None:
            path = answer[0]
            self._start(partial(write_report, path, document, result, charts, tables), f"Wrote {path}")

    @property
    def _folder(self) -> Path:
        return Path(str(self._settings.value("export/folder", Path.cwd())))

    @property
    def _decimal_comma(self) -> bool:
        return bool(self._settings.value("export/decimal_comma", False, bool))

    def _save_image(self, chart: Chart, scenario: Scenario, options: ImageOptions, suffix: str) -> None:
        answer = self._ask(
            "Export Image", file_stem(chart.key) + suffix, [f"{suffix[1:].upper()} (*{suffix})"]
        )
        if answer is not None:
            path = answer[0]
            self._start(lambda _monitor: save_image(path, [chart], scenario, options), f"Wrote {path}")

    def _export_csv(self, name: str, write: Callable[..., None]) -> None:
        filters = CSV_FILTERS[::-1] if self._decimal_comma else CSV_FILTERS
        if (answer := self._ask("Export CSV", f"{file_stem(name)}.csv", filters)) is not None:
            path, decimal_comma = answer[0], (answer[1] or filters[0]) == CSV_FILTERS[1]
            self._settings.setValue("export/decimal_comma", decimal_comma)
            self._start(
                lambda monitor: write(path, decimal_comma=decimal_comma, monitor=monitor), f"Wrote {path}"
            )

    def _ask(self, title: str, name: str, filters: Sequence[str]) -> tuple[Path, str] | None:
        answer = ask_save_path(self._window, title, self._folder / name, filters)
        if answer is not None:
            self._settings.setValue("export/folder", str(answer[0].parent))
        return answer

    def _start(
        self, work: Callable[[Monitor], Any], message: str, use: Callable[[Any], object] | None = None
    ) -> None:
        def finish(outcome: Any) -> None:
            self.message.emit(message)
            if use is not None:
                use(outcome)

        self.jobs.submit(work, finish, self._fail, self.progressed.emit, supersede=False)

    def _fail(self, error: Exception) -> None:
        if isinstance(error, Cancelled):
            self.message.emit("The export was stopped.")
        else:
            show_problem(self._window, "The export failed.", describe_failure(error))
