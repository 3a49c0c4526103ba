"""The labels that the user typed when exporting a plot, kept for its next export."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.charts.model import Chart
from engine.errors import check_choice
from engine.figures.panel import means

LABELLED_PARTS = ("title", "x", "y", "colour_bar", "curve")


@dataclass(frozen=True, kw_only=True)
class TypedLabel:
    """`text` stands for `original`, so a label lapses when its axis comes to show something else."""

    plot: str  # a chart's key
    part: str
    original: str
    text: str

    def __post_init__(self) -> None:
        check_choice("part", self.part, LABELLED_PARTS)

    def replaces(self, plot: str, part: str, original: str) -> bool:
        return (self.plot, self.part) == (plot, part) and means(self.original, original)

    def names(self, run: str) -> bool:
        """Whether it stands for the name of a curve of `run`."""
        return self.part == "curve" and f"{self.original}: ".startswith(f"{run}: ")


@dataclass(frozen=True, kw_only=True)
class TypedFor:
    """`text`, in a figure or a label, was typed while `key` had `value`, which it no longer has."""

    text: str
    key: str
    value: str


def label_text(labels: Sequence[TypedLabel], chart: Chart, part: str, original: str) -> str:
    return next((each.text for each in labels if each.replaces(chart.key, part, original)), original)


def relabelled(chart: Chart, labels: Sequence[TypedLabel]) -> Chart:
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


def remembered(labels: Sequence[TypedLabel], typed: Sequence[TypedLabel]) -> tuple[TypedLabel, ...]:
    """`labels` with `typed` in place of the older ones, less those that change nothing."""
    kept = list(labels)
    for new in typed:
        place = next(
            (n for n, old in enumerate(kept) if old.replaces(new.plot, new.part, new.original)), len(kept)
        )
        kept[place : place + 1] = [new]
    return tuple(each for each in kept if each.text != each.original)
