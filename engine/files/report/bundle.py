"""Export All: one folder with the report, every figure, plot and table, the document, and a list of those."""

import itertools
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from engine import __version__
from engine.base.names import file_stem, numbered
from engine.charts.model import Chart
from engine.document import Document
from engine.errors import InputError
from engine.files.atomic import atomic_folder, atomic_write, check_writable, draft_beside, move_into_place
from engine.files.documents.disk import file_digest, save_document
from engine.files.documents.sharing import for_export, study_document, withheld_notes
from engine.files.images.painter import Painter
from engine.files.images.sheet import IMAGE_FORMATS, Sheet
from engine.files.report.contents import Contents, figure_document, plot_document
from engine.files.report.writing import chosen_sections, write_report
from engine.files.tables.charts import chart_table, figure_table
from engine.files.tables.writing import (
    HeaderAndRows,
    describe_column,
    outage_table,
    step_to_fit,
    summary_table,
    write_csv,
    write_frames,
)
from engine.laser.wording import CAVEAT
from engine.monitor import Monitor
from engine.optimise.cores import usable_cores
from engine.optimise.methods import METHODS
from engine.results import Result
from engine.studies.kinds.table import study_tables

MAX_FRAME_ROWS = 1_000_000  # of a table of frames, unless more are asked for

_IN_HEADING = itertools.repeat("given in its heading")  # as the units of a table's columns
INDEX = "contents.txt"

_TITLE = "Exported by RBCom"
_INCOMPLETE = "(incomplete)"
_DIGITS = 12  # of a checksum


def write_new_bundle(
    parent: Path, contents: Contents, monitor: Monitor, decimal_comma: bool
) -> tuple[Path, list[str]]:
    """As `write_bundle`, to a new folder in `parent` that appears complete or not at all."""
    folder = next(parent / name for name in numbered("rbcom-export") if not (parent / name).exists())
    with atomic_folder(folder) as draft:
        return folder, write_bundle(draft, contents, monitor, decimal_comma)


def write_bundle(
    folder: Path,
    contents: Contents,
    monitor: Monitor,
    decimal_comma: bool = False,
    most_rows: int = MAX_FRAME_ROWS,
    source: Path | None = None,
) -> list[str]:
    """Returns what its user should know: what is missing, thinned or unfit. The `source` is left as it is."""
    with draft_beside(folder / "export") as draft, Painter(usable_cores() > 1) as painter:
        draft.mkdir()
        bundle = _Bundle(draft, painter, monitor, decimal_comma)
        bundle.notes += contents.missing + withheld_notes(contents.document)
        _fill(bundle, contents, monitor, most_rows)
        monitor.check()
        spared = [name for name in bundle.files if source and (folder / name).resolve() == source.resolve()]
        bundle.notes += [f"{name} is DOCUMENT, and was left as it is." for name in spared]
        ExportFolder(folder).take(draft, bundle.files, bundle.notes, contents.whole, spared)
    return bundle.notes


def _fill(bundle: "_Bundle", contents: Contents, monitor: Monitor, most_rows: int) -> None:
    document = for_export(contents.document, with_notes="notes" in chosen_sections(contents.document))
    scenario = document.scenario
    (report,) = bundle.add("report", "The report", "pdf")
    save_document(bundle.add("scenario", "The document, with its results", "toml")[0], document, monitor)
    bundle.files[INDEX] = "This list"
    (units,) = bundle.add("units", "The unit of every column", "csv")
    for number, (method, result) in enumerate(contents.results.items()):
        bundle.add_run(result, f"-{method}" if number else "", most_rows)
    if contents.result.link.outages_by_cause:
        bundle.add_table("outages", "When the link is down, and why", outage_table(contents.result))
    if contents.comparison:
        bundle.add_table("comparison", "The methods side by side", contents.comparison.table())
    if contents.pins[1]:
        in_cells = ["", *["given in each cell"] * (len(contents.pins[0]) - 1)]
        bundle.add_table("pinned_runs", "How the pinned runs differ", contents.pins, in_cells)
    for chart in contents.charts["optics"]:
        bundle.add_table(chart.key, f"The plot “{chart.title}”", chart_table(chart), _IN_HEADING)
    if (symbols := contents.symbols) is not None:
        bundle.add_table("symbols", "The symbol simulation", (symbols.header, symbols.rows()))
    if (laser := contents.laser) is not None:
        keys, values = zip(*laser.run.summary().items(), strict=True)
        bundle.add_table("laser_summary", f"The laser's results. {CAVEAT}", (keys, [values]))
        bundle.add_table("laser", "The laser's power and gain in time", (laser.run.header, laser.run.rows()))
    if (fit := contents.fit) is not None:
        bundle.add_table("fit", "The measurements, with their fit", fit.points_table(), fit.units())
        bundle.add_plots(contents.charts["fit"], lambda _: Document(scenario, fit=document.fit))
    for figure, sheet in contents.figures:
        *paths, data = bundle.add(figure.name, f"The figure “{figure.name}”", *IMAGE_FORMATS, "csv")
        bundle.painter.save(paths, sheet, figure_document(document, figure))
        numbers, notes = figure_table(figure, sheet.plots, contents.sources)
        bundle.write_table(data, numbers, _IN_HEADING)
        bundle.notes += notes
    for section in ("plots", "budget", "optics"):
        bundle.add_plots(contents.charts[section], partial(plot_document, document))
    bundle.add_plots(contents.charts["laser"], lambda _: Document(scenario, laser=document.laser))
    bundle.add_plots(contents.charts["symbols"], lambda _: Document(scenario))
    for name, found in contents.studies.items():
        if not isinstance(found, str):
            state = "" if found.status == "complete" else "-incomplete"
            for part, table in study_tables(found).items():
                stem = name.lower() + ("" if part == "points" else f"_{part}") + state
                bundle.add_table(stem, f"The study “{name}”: {part}", (table.header, table.rows), table.units)
            bundle.add_plots(contents.study_plots[name], lambda _: study_document(found))  # noqa: B023
    write_csv(units, ("file", "column", "quantity", "unit"), bundle.units, decimal_comma=bundle.decimal_comma)
    bundle.notes += write_report(report, contents, monitor) + bundle.painter.finish(monitor)


class _Bundle:
    def __init__(self, folder: Path, painter: Painter, monitor: Monitor, decimal_comma: bool) -> None:
        self._folder, self._monitor = folder, monitor
        self.painter, self.decimal_comma = painter, decimal_comma
        self.files: dict[str, str] = {}  # their descriptions
        self.notes: list[str] = []
        self.units: list[tuple[str, ...]] = []

    def add(self, name: str, description: str, *suffixes: str) -> list[Path]:
        """Paths that no other file has, in any letter case."""
        taken = {each.casefold() for each in self.files}
        choices = ([f"{stem}.{suffix}" for suffix in suffixes] for stem in numbered(file_stem(name)))
        names = next(each for each in choices if taken.isdisjoint(map(str.casefold, each)))
        self.files |= dict.fromkeys(names, description)
        return [self._folder / each for each in names]

    def add_table(self, name: str, description: str, table: HeaderAndRows, units: Iterable[str] = ()) -> None:
        self.write_table(self.add(name, description, "csv")[0], table, units)

    def write_table(self, path: Path, table: HeaderAndRows, units: Iterable[str]) -> None:
        write_csv(path, *table, decimal_comma=self.decimal_comma, monitor=self._monitor)
        self._add_units(path, table[0], units)

    def add_run(self, result: Result, tail: str, most_rows: int) -> None:
        schedule, count = result.schedule, result.link.frame_count
        of = "the link" if schedule is None else f"the schedule of {METHODS[schedule.method].label}"
        if schedule is not None and schedule.status == "stopped":
            tail, of = f"{tail}-stopped", f"{of}, which was stopped before it converged"
        step = step_to_fit(count, most_rows)
        rows = range(0, count, step)
        which = "Every frame" if step == 1 else f"One frame in {step:,}"
        (path,) = self.add(f"frames{tail}", f"{which} of {of}", "csv")
        if step > 1:
            self.notes.append(
                f"{path.name} is thinned to one frame in {step:,}: {len(rows):,} rows for {count:,} frames. "
                "Export the frames by themselves to get them all, or a range."
            )
        write_frames(path, result, rows=rows, decimal_comma=self.decimal_comma, monitor=self._monitor)
        self._add_units(path, result.columns(0, 0))
        self.add_table(f"summary{tail}", f"The results and parameters of {of}", summary_table(result))

    def add_plots(self, charts: Sequence[Chart], carried: Callable[[Chart], Document]) -> None:
        """Not as PDFs, which take five times as long."""
        for chart in charts:
            paths = self.add(chart.key, f"The plot “{chart.title}”", "png", "svg")
            self.painter.save(paths, Sheet.of_chart(chart), carried(chart))

    def _add_units(self, path: Path, header: Iterable[str], units: Iterable[str] = ()) -> None:
        for column, given in zip(header, itertools.chain(units, itertools.repeat(None)), strict=False):
            quantity, unit = describe_column(column)
            self.units.append((path.name, column, quantity, (unit if given is None else given) or "none"))


def _write_index(folder: Path, files: Mapping[str, str], notes: Sequence[str], whole: bool) -> None:
    """`files` are descriptions by name. A row is a name, the start of its SHA-256, and the description."""
    width = max(map(len, files)) + 2
    lines = [f"{_TITLE} {__version__} {'' if whole else _INCOMPLETE}", ""]
    lines += [*(f"Note: {note}" for note in notes), *[""] * bool(notes)]
    for name, description in files.items():
        checksum = "" if name == INDEX else _checksum(folder / name)
        lines.append(f"{name:{width}}{checksum:{_DIGITS + 2}}{description}")
    with atomic_write(folder / INDEX) as file:
        text = "".join(" ".join(line.splitlines()).rstrip() + "\n" for line in lines)
        file.write(text.encode(errors="replace"))


class ExportFolder:
    """A folder that may hold the user's files, and an earlier export, whose list tells which are its own."""

    def __init__(self, path: Path) -> None:
        self.path = path
        text = (path / INDEX).read_text("utf-8", "replace") if (path / INDEX).is_file() else ""
        title, *lines = text.splitlines() if text.startswith(_TITLE) else [""]
        self.is_whole = bool(title) and not title.endswith(_INCOMPLETE)
        self._own = {INDEX} if title else set()
        rows = (row for line in lines if len(row := line.split()) > 1)
        self._own |= {name for name, checksum, *_ in rows if checksum == _checksum(path / Path(name).name)}

    def check_free(self, names: Iterable[str]) -> None:
        for name in sorted(names):
            if name not in self._own and (self.path / name).exists():
                raise InputError(
                    f"FOLDER = “{self.path}” has a {name} that no export wrote, or that was changed since. "
                    "Move it, or choose another folder.",
                    "folder",
                )
            check_writable(self.path / name, "FOLDER")

    def take(
        self, draft: Path, files: Mapping[str, str], notes: list[str], whole: bool, spared: Collection[str]
    ) -> None:
        """Move in the `files` of `draft`, less the `spared`, which are the user's from now on."""
        files = {name: description for name, description in files.items() if name not in spared}
        self.check_free(files)
        if left := sorted(self._own - {*files, *spared}):
            notes.append(f"Left from an earlier export, and perhaps out of date: {', '.join(left)}.")
        files |= dict.fromkeys(left, "Left from an earlier export")
        try:
            for name in files.keys() - {INDEX, *left}:
                move_into_place(draft / name, self.path / name)
        finally:
            _write_index(self.path, files, notes, whole)


def _checksum(path: Path) -> str:
    return (file_digest(path) or "")[:_DIGITS]
