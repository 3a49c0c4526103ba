"""A sweep as curves or a map, and in words."""

import itertools
from dataclasses import replace
from typing import cast

import numpy as np

from engine.base.arrays import Array
from engine.charts.model import Curve, Style
from engine.motion.straight import PapersLine
from engine.studies.point_table import PointTable, Values
from engine.studies.points import StudyResult
from engine.studies.study_base import Settings, gives
from engine.studies.study_kinds import Sweep
from engine.studies.variables import STUDY_RESULTS, Vary, setting_text, variable_label, variable_name
from engine.studies.views import coverage
from engine.studies.views.shared import AxisScale, ChartDraft, StudyChart, heat_map

MAX_CURVES = 24
_MOST_MARKERS = 45  # on a curve
# A result of the laser in time is drawn beside the paper's answer to the same question.
_PAPERS_ANSWERS = {
    "takeover_s": ("duration_s", "duration"),
    "late_power_w": ("stable_power_w", "stable power"),
}


def charts(result: StudyResult) -> list[StudyChart]:
    sweep, points, drawing = cast(Sweep, result.study), result.data, ChartDraft(result)
    if sweep.is_coverage_map:
        return coverage.charts(result)
    x, height = _scale(sweep.vary[0]), AxisScale(sweep.result, sweep.log_result)
    xs, heights = x(points.values[:, 0]), height(points.column(sweep.result))
    if sweep.plot == "map":
        y = _scale(sweep.vary[1])
        ys = y(points.values[:, 1])
        drawing.problems(np.isfinite(xs + ys), np.isnan(heights), xs, ys)
        cells, rows = heat_map(sweep, points, heights, (x, y, height))
        return [drawing.chart("Plot", x.axis, y.axis, True, heat_map=cells, cell_rows=rows)]
    count = sweep.point_count // len(sweep.vary[0])
    remark = f" (the first {MAX_CURVES} of {count:,} curves)" if count > MAX_CURVES else ""
    axis = height.axis
    _add_curves(drawing, sweep, points, x, heights)
    if sweep.result in _PAPERS_ANSWERS:
        key, name = _PAPERS_ANSWERS[sweep.result]
        _add_beside(drawing, axis.label, height(points.column(key)), f"paper's {name}")
        axis = replace(axis, label=f"{axis.label} and the paper's {name}")
    elif sweep.result == "throughput_bits" and gives(sweep.method, "replayed_bits"):
        _add_beside(drawing, "Claimed", height(points.column("replayed_bits")), "replayed")
    return [drawing.chart("Plot", x.axis, axis, True, remark=remark)]


def settings(sweep: Sweep) -> Settings:
    rows = [(variable_label(vary.key), vary.words) for vary in sweep.vary]
    refined = [("Refined", "at peaks and cliffs")] if sweep.refine else []
    return [*rows, ("Result", STUDY_RESULTS[sweep.result].label), *refined]


def caption(sweep: Sweep) -> str:
    if sweep.is_coverage_map:
        return coverage.caption(sweep)
    label, (first, *others) = STUDY_RESULTS[sweep.result].label, map(variable_name, sweep.keys)
    if sweep.plot == "map":
        return f"{label}, in colour, against {first} and {others[0]}. Where it is grey, no beam forms."
    family = f", with a curve for each {' and '.join(others)}" if others else ""
    paper = f" The paper's {beside[1]} is dashed." if (beside := _PAPERS_ANSWERS.get(sweep.result)) else ""
    return f"{label} against {first}{family}.{paper}"


def _scale(vary: Vary) -> AxisScale:
    return AxisScale(vary.key, vary.spacing == "log")


def _curve_name(keys: tuple[str, ...], values: Values) -> str:
    """Such as `5 m/s`; a value whose unit does not say what it is gets its label."""
    return ", ".join(
        ("" if key in PapersLine.keys else f"{variable_label(key)} = ") + setting_text(key, value)
        for key, value in zip(keys, values, strict=True)
    )


def _add_curves(drawing: ChartDraft, sweep: Sweep, points: PointTable, x: AxisScale, heights: Array) -> None:
    xs, planned = x(points.values[:, 0]), x([v for v in sweep.vary[0].values() if v is not None] or [0.0])
    style: Style = "line+points" if len(planned) <= _MOST_MARKERS else "line"
    members = itertools.product(*(vary.values() for vary in sweep.vary[1:]))
    shown, rest = np.zeros(len(points), bool), np.nan_to_num(points.values[:, 1:], nan=np.inf)
    for colour, others in enumerate(itertools.islice(members, MAX_CURVES)):
        name = _curve_name(sweep.keys[1:], others)
        if any(curve.name == name for curve, _ in drawing.curves):  # values that agree to seven digits
            name += f" ({colour + 1})"
        family = (rest == [np.inf if value is None else value for value in others]).all(axis=1)
        rows = np.flatnonzero(family & ~np.isnan(xs))
        shown[rows] = True
        drawing.points(name, xs, heights, rows[np.argsort(xs[rows])], colour, style)
        for off in np.flatnonzero(family & np.isnan(xs)):  # a level to compare with
            level_name = ", ".join(filter(None, (name, _curve_name(sweep.keys[:1], (None,)))))
            ends, twice = np.array([planned.min(), planned.max()]), np.full(2, off)
            drawing.add(Curve(level_name, ends, heights[twice], colour, "dashed"), twice)
    drawing.problems(shown, np.isnan(heights), xs, heights, sweep.log_result)


def _add_beside(drawing: ChartDraft, label: str, others: Array, name: str) -> None:
    """After each curve, a dashed one of `others` at the same points."""
    drawn, drawing.curves = drawing.curves, []
    for curve, rows in drawn:
        drawing.add(replace(curve, name=curve.name or label), rows)
        if curve.style != "crosses":
            both = f"{curve.name}: {name}" if curve.name else name.capitalize()
            drawing.add(replace(curve, name=both, y=others[rows], style="dashed"), rows)
