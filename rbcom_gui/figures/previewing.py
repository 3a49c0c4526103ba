"""What the editor's preview draws, and what the user should know of it."""

from typing import TYPE_CHECKING

from engine.errors import LimitError
from engine.figures.building import build_figure, typed_texts
from engine.figures.figure import Figure, Panel
from engine.files.images.typesetting import TYPE_3_WARNING
from engine.files.images.writing import Sheet, check_pixels
from engine.files.report.contents import bad_formulas
from engine.monitor import Monitor
from rbcom_gui.exporting.store import Loan

if TYPE_CHECKING:
    from engine.files.images.layout import Drawn


def prepare(figure: Figure, loan: Loan, monitor: Monitor) -> tuple[Sheet, object]:
    sheet = Sheet.of_figure(figure, build_figure(figure, loan.sources(monitor)))
    return sheet, (loan, bad_formulas(figure))


def same_subject(one: Panel, other: Panel) -> bool:
    return all(
        getattr(one, key) == getattr(other, key) for key in ("plot", "column", "against", "study", "chart")
    )


def figure_warnings(figure: Figure, sheet: Sheet, drawn: "Drawn") -> list[str]:
    problems = list(dict.fromkeys(plot.problem for plot in sheet.plots if plot.problem))[:3]
    problems += drawn.warnings[:3]
    if not figure.tex and any(text.count("$") > 1 for text in typed_texts(figure)):
        problems.append("For formulas, turn on TeX mathematics in the Figure tab.")
    if sheet.needs_type_3:
        problems.append(f"A PDF {TYPE_3_WARNING}")
    try:
        check_pixels(sheet.options)
    except LimitError as error:
        problems.append(str(error))
    return problems
