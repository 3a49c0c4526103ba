"""A chart with the choices that only print has, and what came of drawing it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from engine.charts.model import Chart
from engine.figures.panel import Panel

JOURNAL_SIZES = {"One column": (88.9, 72.0), "Two columns": (181.9, 100.0)}  # mm; the IEEE's widths


@dataclass(frozen=True, eq=False)
class Plot:
    """`chart` has its final text, scales and colours. `panel` gives the limits and the legend's place."""

    chart: Chart
    panel: Panel = field(default_factory=Panel)
    lines: tuple[str, ...] = ()  # the `line` of each curve's style, if any is chosen
    letter: str = ""
    source: Chart | None = None  # before the panel's styling
    keys: tuple[str, ...] = ()  # by which the panel knows the curves
    views: tuple[str, ...] = ()  # the titles of all the plots of its study
    problem: str = ""  # why something that the panel asks for is not in it
    computable: bool = False  # whether computing what is missing would mend that


class Drawn(NamedTuple):
    limits: list[dict[str, tuple[float, float]]]  # of each plot
    warnings: list[str]  # sentences on what the plots fail to show
