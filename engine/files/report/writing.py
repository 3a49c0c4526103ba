"""The PDF report of a document, in the sections that the user chose."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from pathlib import Path

from engine import __version__
from engine.base.units import format_quantity
from engine.charts.model import Chart
from engine.document import Document
from engine.figures.catalogue import LASER_PLOTS
from engine.figures.plot import Plot
from engine.figures.sections import SECTIONS
from engine.files.atomic import PathLike, atomic_write
from engine.files.images.sheet import Sheet
from engine.files.images.typesetting import TYPE_3_WARNING, ImageOptions, needs_type_3, paper_style
from engine.files.report.blocks import ROOM_MM, Block, Grid, Illustration, Paragraph, SectionTitle
from engine.files.report.contents import Contents
from engine.laser.wording import CAVEAT
from engine.monitor import Monitor
from engine.optimise.methods import METHODS, OWN
from engine.results import result_rows
from engine.results.warnings import run_warnings
from engine.results.wording import MODEL_LIMITS, link_sentences, schedule_sentences
from engine.scenario import DECLARATIONS, GROUPS, KEYS, LABELS, PARAMETERS
from engine.studies.kinds.table import kind_of, study_figures, study_settings
from engine.symbols.settings import SETTINGS
from engine.symbols.wording import headline_figures, verdict
from engine.tracks.wording import reading_text

_TITLE = "Resonant beam link report"
_MUTED, _ALERT = "0.35", "#9a3b00"


def chosen_sections(document: Document) -> list[str]:
    return [key for key in SECTIONS if key not in document.report.leave_out]


def write_report(path: PathLike, contents: Contents, monitor: Monitor) -> list[str]:
    """Returns any warnings about the file."""
    from matplotlib.backends.backend_pdf import PdfPages

    from engine.files.report.pages import Pages

    today = date.today()
    footer = f"{contents.name}, {today.day} {today:%B %Y}"
    blocks = list(_opening(contents, footer))
    for key in chosen_sections(contents.document):
        if body := list(_WRITERS[key](contents)):
            blocks += [SectionTitle(SECTIONS[key]), *body]
    type_3 = any(map(_needs_type_3, blocks))
    facts = {"Title": f"{_TITLE}: {contents.name}", "Creator": f"RBCom {__version__}"}
    with (
        atomic_write(path) as file,
        paper_style(ImageOptions(), type_3),
        PdfPages(file, metadata=facts) as pdf,
    ):
        (pages := Pages(pdf, monitor, type_3, footer)).write(blocks)
    name = Path(path).name
    return [f"{name} {TYPE_3_WARNING}"] * type_3 + [f"{name}: {x}" for x in dict.fromkeys(pages.warnings)]


def _needs_type_3(block: Block) -> bool:
    if isinstance(block, Illustration):
        return block.sheet.needs_type_3 or needs_type_3(block.caption)
    return needs_type_3(str(block))


def _opening(contents: Contents, name_and_date: str) -> Iterator[Block]:
    """No choice of sections hides what was read from a track, a warning, or what is missing."""
    yield SectionTitle(_TITLE, 18)
    yield Paragraph(name_and_date)
    yield Paragraph(
        f"Computed by RBCom {__version__}, after “Design and Performance of Resonant Beam "
        "Communications, Part II: Mobile Scenario” (arXiv:2403.16694).",
        _MUTED,
    )
    if (track := contents.document.scenario.track) is not None:
        yield Paragraph(f"Track {reading_text(track)}")
    warnings = run_warnings(contents.result.link) + contents.others_warnings
    for heading, sentences in (("Warnings", warnings), ("Missing or unfinished", contents.missing)):
        if sentences:
            yield SectionTitle(heading)
            yield from (Paragraph(sentence, _ALERT) for sentence in sentences)


def _results(contents: Contents) -> Iterator[Block]:
    yield Paragraph(" ".join(link_sentences(contents.result.link)))
    yield _pairs("Result", result_rows(contents.result))


def _method(contents: Contents) -> Iterator[Block]:
    schedule = contents.result.schedule
    counted = "The frames are counted by the paper's Algorithm 1, with the true gain."
    if schedule is None:
        yield Paragraph(f"{counted} No schedule was optimised, so there is no certificate.")
        return
    yield Paragraph(
        f"{counted} The method “{METHODS[schedule.method].label}” chose each frame's amplitude and symbol "
        "floor, by solving the paper's throughput problem with the true, saturating gain. "
        f"Status: {schedule.status.replace('_', ' ')}."
    )
    if schedule.upper_bound is not None:
        proof = (
            "Certificate: by Lagrangian duality, no schedule that the gain medium can play carries more than "
            f"{format_quantity(schedule.upper_bound, 'bit', 9)}. "
            f"This one carries {format_quantity(schedule.throughput, 'bit', 9)}."
        )
        yield Paragraph(" ".join([proof, *schedule_sentences(schedule)]))


def _parameters(contents: Contents) -> Iterator[Block]:
    scenario = contents.document.scenario
    unused = scenario.unused(laser=contents.laser is not None)
    used = (key for key in KEYS if key not in unused and (key in PARAMETERS or getattr(scenario, key)))
    keys = sorted(used, key=lambda key: GROUPS.index(DECLARATIONS[key].group))
    yield _pairs("Parameter", [(LABELS[key], scenario.value_text(key)) for key in keys])


def _notes(contents: Contents) -> Iterator[Block]:
    if contents.document.notes.strip():
        yield Paragraph(contents.document.notes.strip())


def _optics(contents: Contents) -> Iterator[Block]:
    if contents.optics is not None:
        yield Paragraph(contents.optics.summary)
        yield from chart_pictures(contents.charts["optics"])
        yield Paragraph(contents.document.scenario.loss.caveat, _MUTED)


def _comparison(contents: Contents) -> Iterator[Block]:
    if not contents.comparison:
        return
    yield Grid(*contents.comparison.text())
    yield Paragraph(contents.comparison.key, _MUTED)
    for result in list(contents.results.values())[1:]:
        yield Paragraph(" ".join(schedule_sentences(result.schedule)))
    if OWN in contents.results:
        yield Paragraph(f"Your schedule is: {contents.document.schedule}.")
    if not_run := [each.label for method, each in METHODS.items() if method not in (*contents.results, OWN)]:
        yield Paragraph(f"Not run for this scenario: {', '.join(not_run)}.", _MUTED)


def _pins(contents: Contents) -> Iterator[Block]:
    header, rows = contents.pins
    for start in range(1, len(header) if rows else 0, 6):  # as many runs as fit across a page
        first, *others = ([line[0], *line[start : start + 6]] for line in (header, *rows))
        yield Grid(first, others)
    if header and not rows:
        yield Paragraph("The pinned runs do not differ from the current one.")


def _laser(contents: Contents) -> Iterator[Block]:
    if (view := contents.laser) is None:
        return
    settings = view.run.settings
    yield Paragraph(CAVEAT, _ALERT)
    yield Paragraph(" ".join(view.sentences))
    if view.rows:
        rows = [
            ("Start", "darkness" if settings.start == "dark" else "the stable beam"),
            ("Held at the detector's limit", "yes" if settings.held else "no"),
            ("Followed for", format_quantity(view.run.duration, "s", 3)),
        ]
        yield _pairs("Quantity", [*rows, *view.rows])
        spectrogram, *others = contents.charts["laser"]
        yield Illustration(Sheet([Plot(spectrogram)], 1, ImageOptions(ROOM_MM, 80, font_size=7.5)))
        yield from chart_pictures(others)


def _fit(contents: Contents) -> Iterator[Block]:
    if (view := contents.fit) is None:
        return
    fit, data = view.fit, view.fit.setup.data
    yield Paragraph(f"{fit.status_words}, on the {len(data.lines):,} rows of “{data.name}”. {fit.verdict}")
    yield from (Paragraph(warning, _ALERT) for warning in fit.warnings)
    if fit.converged and fit.applied_to(contents.document.scenario) != contents.document.scenario:
        yield Paragraph("These values have not been applied, so the other sections do not use them.", _ALERT)
    yield Grid(*fit.table())
    yield from (Paragraph(note, _MUTED) for note in fit.observations.notes)
    yield from chart_pictures(contents.charts["fit"], "Any error bars are one standard deviation each way.")


def _studies(contents: Contents) -> Iterator[Block]:
    for (name, result), study in zip(contents.studies.items(), contents.document.studies, strict=True):
        yield SectionTitle(name, 10)
        settings = Grid(("Setting", "Value"), study_settings(study))
        if isinstance(result, str):
            yield Paragraph(f"Missing. {result}", _ALERT)
            yield from (settings, Paragraph(kind_of(study).caption(study), _MUTED))
            continue
        yield from (Paragraph(result.message), settings)
        yield from chart_pictures(contents.study_plots[name], kind_of(study).caption(study))
        for heading, header, rows in study_figures(result):
            yield from (SectionTitle(heading, 9), Grid(header, rows))


def _symbols(contents: Contents) -> Iterator[Block]:
    if (run := contents.symbols) is None:
        yield Paragraph("No symbol simulation has been run for this scenario.", _MUTED)
        return
    summary = run.summary()
    yield Paragraph(verdict(summary))
    settings = [(each.label, each.text(getattr(run.settings, key))) for key, each in SETTINGS.items()]
    yield _pairs("Setting", [("Schedule", METHODS[run.method].label), *settings])
    if figures := headline_figures(summary):
        yield Grid(("Result", "Value", "Detail"), [figure[:3] for figure in figures])
    yield from chart_pictures(contents.charts["symbols"])


def _figures(contents: Contents) -> Iterator[Block]:
    for figure, sheet in contents.figures:
        yield from (SectionTitle(figure.name, 10), Illustration(sheet, figure.caption))
        if any(panel.plot in LASER_PLOTS for panel in figure.panels):
            yield Paragraph(CAVEAT, _MUTED)


def chart_pictures(charts: Sequence[Chart], caption: str = "") -> Iterator[Illustration]:
    """Two abreast, with `caption` under the first row."""
    for start in range(0, len(charts), 2):
        row = [Plot(chart) for chart in charts[start : start + 2]]
        names = max(len(plot.chart.y.categories) for plot in row)
        width, height = (130, 72) if len(charts) == 1 else (ROOM_MM * len(row) / 2, 58)
        entries = max(len({each.name for each in plot.chart.curves}) + len(plot.chart.shades) for plot in row)
        legend = 4.5 * min(max(entries - 4, 0), 8)  # a long one goes below
        options = ImageOptions(width, max(height + legend, 20 + 3.6 * names), font_size=7.5)
        yield Illustration(Sheet(row, len(row), options), "" if start else caption)


def _pairs(title: str, rows: Sequence[tuple[str, str]]) -> Grid:
    """Labels and values, in two halves side by side."""
    half = (len(rows) + 1) // 2
    halves = zip(rows[:half], [*rows[half:], ("", "")], strict=False)
    return Grid((title, "Value") * 2, [(*left, *right) for left, right in halves])


_WRITERS: dict[str, Callable[[Contents], Iterator[Block]]] = {
    "results": _results,
    "method": _method,
    "parameters": _parameters,
    "notes": _notes,
    "budget": lambda contents: (Illustration(Sheet.of_chart(each)) for each in contents.charts["budget"]),
    "optics": _optics,
    "comparison": _comparison,
    "pins": _pins,
    "plots": lambda contents: chart_pictures(contents.charts["plots"]),
    "laser": _laser,
    "fit": _fit,
    "studies": _studies,
    "symbols": _symbols,
    "figures": _figures,
    "limits": lambda _contents: map(Paragraph, MODEL_LIMITS),
}
