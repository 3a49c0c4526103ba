"""What the charts and tables of all kinds of study share."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from engine.base.arrays import Array, Mask
from engine.charts.model import GREY, Axis, Blank, Chart, Curve, HeatMap, Style
from engine.studies.kinds.sweep import places_in
from engine.studies.point_table import PointTable, RowNumbers
from engine.studies.points import StudyResult, TableRow, rests_on_estimates
from engine.studies.study_kinds import Sweep
from engine.studies.variables import STUDY_RESULTS, STUDY_SCALARS, VARIABLES, variable_label

GOOD, BAD, BEST, ANSWER = 0, 1, 2, 4  # colours


@dataclass(frozen=True, eq=False)
class StudyChart:
    """A chart, with the way back from a click to a row of the result's points.

    `curve_rows[c][p]` lies behind point p of curve c, and `cell_rows[j, i]` behind a cell; -1 is none.
    """

    view: str  # its name among the study's charts
    chart: Chart
    curve_rows: tuple[RowNumbers, ...]
    cell_rows: RowNumbers | None
    tails: tuple[str, str]  # what follows the study's name in the chart's key, and in its title

    def under(self, name: str, remark: str = "") -> Chart:
        """The chart, for a study of that name."""
        return replace(self.chart, key=file_key(name) + self.tails[0], title=name + self.tails[1] + remark)


class StudyTable(NamedTuple):
    header: list[str]
    units: list[str]
    rows: Sequence[TableRow]
    titles: Sequence[str] = ()  # of the columns, for people
    texts: Sequence[Sequence[str]] = ()  # the rows, for people

    def marked_as_estimated(self) -> "StudyTable":
        rows, texts = ([(*row, "estimated") for row in each] for each in (self.rows, self.texts))
        return StudyTable([*self.header, "status"], [*self.units, ""], rows, [*self.titles, "Status"], texts)


def file_key(name: str) -> str:
    """`name` as part of a file's name."""
    return re.sub(r"[\W_]+", "_", name.lower()).strip("_")[:60] or "study"


class ChartDraft:
    """Collects the curves of one chart, each with the rows of the result's points that lie behind it."""

    def __init__(self, result: StudyResult) -> None:
        self._result, self.curves = result, list[tuple[Curve, RowNumbers]]()

    def add(self, curve: Curve, rows: Any = ()) -> None:
        self.curves.append((curve, np.asarray(rows, np.intp)))

    def points(self, name: str, xs: Array, ys: Array, rows: Any, colour: int, style: Style) -> None:
        """`rows` are numbers, or a mask."""
        rows = np.arange(len(xs))[rows]
        self.add(Curve(name, xs[rows], ys[rows], colour, style), rows)

    def groups(self, groups: Iterable[tuple[str, Mask, int]], xs: Array, ys: Array, style: Style) -> None:
        """Each has a name, its points and a colour. An empty one is left out."""
        for name, group, colour in groups:
            if group.any():
                self.points(name, xs, ys, group, colour, style)

    def problems(self, among: Mask, blank: Mask, xs: Array, ys: Array, log: bool = False) -> None:
        """Crosses on the points that failed or are `blank`; one with no height lies level with the lowest."""
        points, heights = self._result.data, ys[among & (ys > 0 if log else np.isfinite(ys))]
        ys = np.nan_to_num(ys, nan=float(heights.min()) if heights.size else float(log))
        blank, endless = among & blank & ~points.failed, points.never_ends
        blanks = ("Never ends", blank & endless, GREY), ("No value", blank & ~endless, GREY)
        self.groups([("Failed", among & points.failed, BAD), *blanks], xs, ys, "crosses")

    def chart(self, view: str, x: Axis, y: Axis, main: bool = False, **marks: Any) -> StudyChart:
        """The `main` one has the study's name alone. `marks` are a `Chart`'s, a `remark` and `cell_rows`."""
        result, name, cell_rows = self._result, self._result.study.name, marks.pop("cell_rows", None)
        title = ("" if main else f": {view.lower()}") + marks.pop("remark", "")
        title += " (estimated)" if rests_on_estimates(result) else ""
        title += "" if result.status == "complete" else " (incomplete)"
        key = "" if main else f"_{file_key(view)}"
        marks.setdefault("placeholder", "No point has been computed.")
        chart = Chart(
            file_key(name) + key, name + title, x, y, tuple(curve for curve, _ in self.curves), **marks
        )
        return StudyChart(view, chart, tuple(rows for _, rows in self.curves), cell_rows, (key, title))


class AxisScale:
    """A parameter or a result along an axis, in the unit in which the window's fields show it."""

    def __init__(self, name: str, log: bool = False) -> None:
        self._level, self._factor = False, 1.0
        if name in VARIABLES:
            parameter = VARIABLES[name]
            self._level, self._factor = parameter.shown_as_level, 10.0**-parameter.form_exponent
            self.axis = Axis(variable_label(name), parameter.shown_unit, log and not self._level)
        elif name in STUDY_SCALARS and STUDY_SCALARS[name].share:
            self._factor, self.axis = 100.0, Axis(STUDY_RESULTS[name].label, "%", log)
        else:
            self.axis = Axis(*STUDY_RESULTS[name], log)

    def __call__(self, values: Any) -> Array:
        """NaN stands for whatever cannot be drawn."""
        array = np.asarray(values, float)
        array = np.where(np.isfinite(array), array, np.nan)
        if self._level:
            return 10 * np.log10(array) + 30
        return array * self._factor if self._factor >= 1 else array / round(1 / self._factor)


def heat_map(
    sweep: Sweep, points: PointTable, heights: Array, scales: tuple[AxisScale, AxisScale, AxisScale]
) -> tuple[HeatMap | None, RowNumbers | None]:
    planned = [np.array(vary.values(), float) for vary in sweep.vary]
    xs, ys = (np.unique(np.concatenate([planned[n], points.values[:, n]])) for n in (0, 1))
    xs, ys = xs[~np.isnan(xs)], ys[~np.isnan(ys)]
    if not (xs.size and ys.size):
        return None, None
    placed = np.flatnonzero(~np.isnan(points.values).any(axis=1))
    cells = places_in(ys, points.values[placed, 1]), places_in(xs, points.values[placed, 0])
    rows, values = np.full((len(ys), len(xs)), -1), np.full((len(ys), len(xs)), np.nan)
    no_beam = np.zeros(values.shape, bool)
    rows[cells], values[cells], no_beam[cells] = placed, heights[placed], points.no_beam[placed]
    return HeatMap(scales[0](xs), scales[1](ys), values, scales[2].axis, (Blank("No beam", no_beam),)), rows
