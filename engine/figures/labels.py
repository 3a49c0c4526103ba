"""The labels that the user typed when exporting a plot, kept for its next export."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.charts.model import Chart
from engine.figures.figure import check_choice

PARTS = ("title", "x", "y", "colour_bar", "curve")


@dataclass(frozen=True, kw_only=True)
class Label:
    """`text` stands for `original`, so a label lapses when its axis comes to show something else."""

    plot: str  # a chart's key
    part: str
    original: str
    text: str

    def __post_init__(self) -> None:
        check_choice("part", self.part, PARTS)


def label_text(labels: Sequence[Label], chart: Chart, part: str, original: str) -> str:
    wanted = chart.key, part, original
    return next((each.text for each in labels if (each.plot, each.part, each.original) == wanted), original)


def relabelled(chart: Chart, labels: Sequence[Label]) -> Chart:
    def text(part: str, original: str) -> str:
        return label_text(labels, chart, part, original)

    cells = chart.heat_map
    if cells is not None:
        cells = replace(cells, axis=replace(cells.axis, label=text("colour_bar", cells.axis.label)))
    return replace(
        chart,
        title=text("title", chart.title),
        x=replace(chart.x, label=text("x", chart.x.label)),
        y=replace(chart.y, label=text("y", chart.y.label)),
        curves=tuple(replace(curve, name=text("curve", curve.name)) for curve in chart.curves),
        heat_map=cells,
    )


def remembered(labels: Sequence[Label], typed: Sequence[Label]) -> tuple[Label, ...]:
    """`labels` with `typed` in place of the older ones, less those that change nothing."""
    newest = {(each.plot, each.part, each.original): each for each in (*labels, *typed)}
    return tuple(each for each in newest.values() if each.text != each.original)
