"""Draws and writes a figure or a whole document, from the results that the window has at hand."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from engine.document import Document
from engine.errors import InputError
from engine.face.plots import Rendering, Resolution, render
from engine.face.tables import Written
from engine.figures.figure import Figure
from engine.figures.sections import SECTIONS
from engine.files.atomic import place_for
from engine.files.documents.sharing import without_positions
from engine.files.figures.building import build_figure
from engine.files.figures.sources import Known, Sources
from engine.files.images.sheet import Sheet
from engine.files.images.writing import save_sheet
from engine.files.report.contents import Contents, bad_formulas, figure_document, figure_sheet, gather
from engine.files.tables.charts import figure_table
from engine.files.tables.writing import write_csv
from engine.monitor import Monitor

if TYPE_CHECKING:
    from engine.symbols.outcome import SymbolRun


@dataclass(eq=False)
class Publisher:
    """The document and its results at one moment, for one job to work from."""

    document: Document
    on_show: Known
    kept: Known  # of what earlier jobs computed
    compute: bool  # even what takes long
    name: str = "Untitled"
    symbols: "SymbolRun | None" = None
    with_laser: bool = False
    used: Sources | None = None  # by the job, with what it has computed

    def gains(self) -> Known:
        """Once the job has ended in any way."""
        return self._own(dict(self.used.known)) if self.used else {}

    def carried_by(self, figure: Figure) -> Document:
        return figure_document(self.document, figure)

    def rendered(self, figure: Figure, resolution: Resolution, monitor: Monitor) -> Rendering:
        sheet = Sheet.of_figure(figure, build_figure(figure, self._sources(monitor)))
        return render(sheet, resolution, monitor)._replace(bad_formulas=bad_formulas(figure))

    def compute_figure(self, figure: Figure, monitor: Monitor) -> None:
        build_figure(figure, self._sources(monitor))

    def write_figure(
        self, path: Path, figure: Figure, positions: bool, decimal_comma: bool, monitor: Monitor
    ) -> Written:
        """As an image, or as the table of its data."""
        _check_formulas([figure])
        carried = self.carried_by(figure) if positions else without_positions(self.carried_by(figure))
        sheet, problems = figure_sheet(figure, sources := self._sources(monitor))
        place, notes = place_for(path, not sheet.unfinished)
        if path.suffix.lower() == ".csv":
            table, remarks = figure_table(figure, sheet.plots, sources)
            write_csv(place, *table, decimal_comma=decimal_comma, monitor=monitor)
        else:
            remarks = save_sheet([place], sheet, carried, monitor)
        return place, notes + problems + remarks

    def write_all(self, folder: Path, positions: bool, decimal_comma: bool, monitor: Monitor) -> Written:
        from engine.files.report.bundle import write_new_bundle

        document = self.document if positions else without_positions(self.document)
        return write_new_bundle(folder, self._gather(document, SECTIONS, monitor), monitor, decimal_comma)

    def write_report(self, path: Path, monitor: Monitor) -> Written:
        from engine.files.report.writing import chosen_sections, write_report

        contents = self._gather(self.document, chosen_sections(self.document), monitor)
        place, notes = place_for(path, contents.whole)
        return place, notes + contents.missing + write_report(place, contents, monitor)

    def _own(self, known: Known) -> Known:
        """Without what the window or the document holds, which may be newer."""
        theirs = {*self.on_show, *((run.scenario, run.schedule.method) for run in self.document.spca)}
        return {key: value for key, value in known.items() if key not in theirs}

    def _sources(self, monitor: Monitor) -> Sources:
        self.used = Sources(self.document, monitor, self.compute, self._own(self.kept) | self.on_show)
        return self.used

    def _gather(self, document: Document, sections: Collection[str], monitor: Monitor) -> Contents:
        """A `document` other than its own borrows nothing."""
        _check_formulas(document.figures if "figures" in sections else ())
        own = document is self.document
        sources = self._sources(monitor) if own else Sources(document, monitor, self.compute)
        return gather(sources, sections, self.symbols, self.name, self.with_laser)


def _check_formulas(figures: Sequence[Figure]) -> None:
    for figure in figures:
        for text, problem in bad_formulas(figure).items():
            raise InputError(f"Correct “{text}” in the figure “{figure.name}”. {problem}")
