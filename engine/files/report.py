"""The PDF report of a run: results, method, certificate, parameters, notes and plots."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from engine import __version__
from engine.base.units import format_quantity
from engine.charts.model import Chart
from engine.document import Document
from engine.files.atomic import PathLike, atomic_write
from engine.files.images import ImageOptions, fill_figure, paper_style, text_of
from engine.monitor import Monitor
from engine.optimise.methods import METHODS
from engine.results import Result
from engine.results.wording import result_rows, schedule_sentences
from engine.scenario import GROUPS, PARAMETERS, STRAIGHT_MOTION_KEYS, Scenario

if TYPE_CHECKING:
    from engine.files.pages import Pages

TextTable = tuple[Sequence[str], Sequence[Sequence[str]]]

_PLOT = ImageOptions(width_mm=90, height_mm=85, font_size=7.5)
_PLOT_GRID = (3, 2)
_METHODS = {
    "exact": "problem P1, with the true, saturating gain",
    "spca": "problem P3, with the linearised gain, by sequential convex approximation in the amplitudes",
    "spca-printed": "problem P3, with the linearised gain, by the paper's Algorithm 2",
}


def write_report(
    path: PathLike,
    document: Document,
    result: Result,
    charts: Sequence[Chart],
    tables: Mapping[str, TextTable],
    monitor: Monitor,
) -> None:
    """`tables` are further ones to print, under their headings."""
    from matplotlib.backends.backend_pdf import PdfPages

    from engine.files.pages import HEIGHT, MARGIN, WIDTH, Pages

    title = "Resonant beam link report"
    text = f"{document.notes}{tables}{text_of(charts)}{result.link.scenario.value_text('track')}"
    metadata = {"Title": title, "Creator": f"RBCom {__version__}"}
    with (
        atomic_write(path) as file,
        paper_style(_PLOT.font_size, text),
        PdfPages(file, metadata=metadata) as pdf,
    ):
        pages = Pages(pdf, monitor)
        pages.paragraph(title, 18, weight="bold", color="#0b3d66")
        pages.paragraph(
            f"Computed by RBCom {__version__}, after “Design and Performance of Resonant Beam "
            "Communications, Part II: Mobile Scenario” (arXiv:2403.16694).",
            color="0.35",
        )
        _write_findings(pages, result)
        parameters = ("Parameter", "Value") * 2, _side_by_side(_parameter_rows(result.link.scenario))
        for heading, (header, rows) in {"Parameters": parameters, **tables}.items():
            pages.heading(heading, len(rows) + 1)
            pages.table(header, rows)
        if document.notes.strip():
            pages.heading("Notes")
            pages.paragraph(document.notes)
        per_page = _PLOT_GRID[0] * _PLOT_GRID[1]
        area = 0.8 * MARGIN / WIDTH, MARGIN / HEIGHT, 1 - 1.6 * MARGIN / WIDTH, 1 - 2 * MARGIN / HEIGHT
        for start in range(0, len(charts), per_page):
            figure = pages.new_page()
            figure.set_layout_engine("constrained", rect=area, hspace=0.06, wspace=0.05)
            fill_figure(figure, charts[start : start + per_page], _PLOT_GRID, _PLOT)
        pages.finish_page()


def _write_findings(pages: "Pages", result: Result) -> None:
    schedule = result.schedule
    pages.heading("Results")
    pages.paragraph(" ".join([result.link.explanation, *result.link.scenario.warnings()]))
    pages.table(("Result", "Value") * 2, _side_by_side(result_rows(result)))
    pages.heading("Method")
    method = "The frames are counted by the paper's Algorithm 1, with the true gain. "
    if schedule is None:
        pages.paragraph(f"{method}No schedule was optimised, so there is no certificate.")
        return
    pages.paragraph(
        f"{method}The method “{METHODS[schedule.method].label}” chose each frame's amplitude and symbol "
        f"floor, by solving {_METHODS[schedule.method]}. Status: {schedule.status.replace('_', ' ')}."
    )
    pages.heading("Certificate")
    if schedule.upper_bound is None:
        proof = "This method gives no upper bound."
    else:
        proof = (
            "By Lagrangian duality, no schedule that the gain medium can play carries more than "
            f"{format_quantity(schedule.upper_bound, 'bit', 9)}. "
            f"This one carries {format_quantity(schedule.throughput, 'bit', 9)}."
        )
    pages.paragraph(" ".join([proof, *schedule_sentences(schedule)]))


def _parameter_rows(scenario: Scenario) -> list[tuple[str, str]]:
    unused = () if scenario.track is None else STRAIGHT_MOTION_KEYS
    rows = [(key.capitalize(), scenario.value_text(key)) for key in ("track", "transmitter") if unused]
    return rows + [
        (parameter.label, scenario.value_text(key))
        for group in GROUPS
        for key, parameter in PARAMETERS.items()
        if parameter.group == group and key not in unused
    ]


def _side_by_side(rows: list[tuple[str, str]]) -> list[tuple[str, ...]]:
    half = (len(rows) + 1) // 2
    return [left + right for left, right in zip(rows[:half], [*rows[half:], ("", "")], strict=False)]
