"""A study's result as a chart, with the way back from a click to its point."""

import itertools
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Array
from engine.charts.model import GREY, Axis, Chart, Curve, HeatMap, Style
from engine.scenario import STRAIGHT_MOTION_KEYS
from engine.studies.points import Point, StudyResult, Values
from engine.studies.study import Seek, Sweep
from engine.studies.variables import STUDY_RESULTS, VARIABLES, variable_label

MAX_CURVES = 24
_MOST_MARKERS = 45  # on a curve
_FAILURE_COLOUR = 1


@dataclass(frozen=True, eq=False)
class StudyChart:
    """`curve_points[c][p]` is the point behind point p of curve c, and `cells[i, j]` that behind a cell."""

    chart: Chart
    curve_points: tuple[Sequence[Point], ...]
    cells: dict[tuple[int, int], Point]


_Drawn = tuple[Curve, Sequence[Point]]


def study_chart(result: StudyResult) -> StudyChart:
    study = result.study
    label, unit = STUDY_RESULTS[study.result]
    cells: dict[tuple[int, int], Point] = {}
    title, heat_map = study.name, None
    if isinstance(study, Seek):
        x_axis, y_axis = _axis(study.key, study.log), Axis(label, unit)
        drawn = _seek_curves(study, result)
    else:
        x_axis, y_axis = (
            _axis(study.keys[0], study.vary[0].spacing == "log"),
            Axis(label, unit, study.log_result),
        )
        if study.plot == "map":
            heat_map, cells = _heat_map(study, result.points, y_axis)
            y_axis = _axis(study.keys[1], study.vary[1].spacing == "log")
            drawn = _marks(study.result, list(cells.values()), None)
        else:
            drawn = _sweep_curves(study, result.points)
            if (count := study.point_count // len(study.vary[0])) > MAX_CURVES:
                title += f" (the first {MAX_CURVES} of {count:,} curves)"
    if result.status != "complete":
        title += " (incomplete)"
    chart = Chart(
        file_key(study.name),
        title,
        x_axis,
        y_axis,
        tuple(curve for curve, _ in drawn),
        heat_map,
        placeholder="No point has been computed.",
    )
    return StudyChart(chart, tuple(points for _, points in drawn), cells)


def file_key(name: str) -> str:
    """`name` as part of a file's name."""
    return re.sub(r"[\W_]+", "_", name.lower()).strip("_")[:60] or "study"


def _axis(key: str, log: bool) -> Axis:
    return Axis(variable_label(key), VARIABLES[key].unit, log)


def _column(points: Sequence[Point], index: int) -> Array:
    return np.array([point.values[index] for point in points], dtype=float)


def _results(points: Sequence[Point], result: str) -> Array:
    return np.array([point.summary.get(result) for point in points], dtype=float)  # None becomes NaN


def _curve_name(keys: tuple[str, ...], values: Values) -> str:
    """Such as `5 m/s`; a value whose unit does not say what it is gets its label."""
    parts = []
    for key, value in zip(keys, values, strict=True):
        parameter = VARIABLES[key]
        text = "off" if value is None else parameter.text(float(f"{value:.7g}"))
        if value is not None and parameter.form_unit.startswith("dBm"):
            text = f"{10 * np.log10(value) + 30:.7g} {parameter.form_unit}"
        parts.append(text if key in STRAIGHT_MOTION_KEYS else f"{variable_label(key)} = {text}")
    return ", ".join(parts)


def _sweep_curves(sweep: Sweep, points: Sequence[Point]) -> list[_Drawn]:
    families: dict[Values, list[Point]] = defaultdict(list)
    for point in points:
        families[point.values[1:]].append(point)
    xs = [value for value in sweep.vary[0].values() if value is not None] or [0.0]
    style: Style = "line+points" if len(xs) <= _MOST_MARKERS else "line"
    members = itertools.product(*(vary.values() for vary in sweep.vary[1:]))
    drawn: list[_Drawn] = []
    shown: list[Point] = []
    for colour, others in enumerate(itertools.islice(members, MAX_CURVES)):
        name = _curve_name(sweep.keys[1:], others)
        if any(curve.name == name for curve, _ in drawn):  # values that agree to seven digits
            name += f" ({colour + 1})"
        placed = sorted((p for p in families[others] if p.values[0] is not None), key=lambda p: p.values[:1])
        shown += placed
        drawn.append((Curve(name, _column(placed, 0), _results(placed, sweep.result), colour, style), placed))
        for off in (
            point for point in families[others] if point.values[0] is None
        ):  # a level to compare with
            level_name = ", ".join(filter(None, (name, _curve_name(sweep.keys[:1], (None,)))))
            level = _results([off, off], sweep.result)
            drawn.append(
                (Curve(level_name, np.array([min(xs), max(xs)]), level, colour, "dashed"), [off, off])
            )
    return drawn + _marks(sweep.result, shown, _floor(shown, sweep.result, sweep.log_result))


def _floor(points: Sequence[Point], result: str, log: bool) -> float:
    """The height at which to mark a point that has no value."""
    values = _results(points, result)
    values = values[values > 0 if log else np.isfinite(values)]
    return float(values.min()) if values.size else float(log)


def _marks(result: str, points: Sequence[Point], floor: float | None) -> list[_Drawn]:
    """Crosses on the points that failed or have no value: at `floor`, or on their cells if that is None."""
    groups: dict[str, list[Point]] = defaultdict(list)
    for point in points:
        if point.error or point.summary.get(result) is None:
            groups["Failed" if point.error else "Never ends" if point.never_ends else "No value"].append(
                point
            )
    drawn: list[_Drawn] = []
    for name, group in groups.items():
        ys = _column(group, 1) if floor is None else np.nan_to_num(_results(group, result), nan=floor)
        colour = _FAILURE_COLOUR if name == "Failed" else GREY
        drawn.append((Curve(name, _column(group, 0), ys, colour, "crosses"), group))
    return drawn


def _heat_map(
    sweep: Sweep, points: Sequence[Point], axis: Axis
) -> tuple[HeatMap | None, dict[tuple[int, int], Point]]:
    planned = ({*sweep.vary[0].values(), *(point.values[0] for point in points)}, sweep.vary[1].values())
    xs, ys = (sorted(value for value in values if value is not None) for values in planned)
    if not (xs and ys):
        return None, {}
    places: dict[Values, tuple[int, int]] = {
        (x, y): (i, j) for i, x in enumerate(xs) for j, y in enumerate(ys)
    }
    cells = {places[point.values]: point for point in points if point.values in places}
    values = np.full((len(ys), len(xs)), np.nan)
    no_beam = np.zeros(values.shape, bool)
    if cells:
        columns, rows = np.array(list(cells)).T
        values[rows, columns] = _results(list(cells.values()), sweep.result)
        no_beam[rows, columns] = [point.no_beam for point in cells.values()]
    return HeatMap(np.array(xs), np.array(ys), values, axis, no_beam), cells


def _seek_curves(seek: Seek, result: StudyResult) -> list[_Drawn]:
    points = result.points
    drawn: list[_Drawn] = [
        (Curve("Runs", _column(points, 0), _results(points, seek.result), 0, "line+points"), points)
    ]
    if seek.target is not None:
        drawn.append(
            (Curve("Target", np.array([seek.low, seek.high]), np.full(2, seek.target), GREY, "dashed"), ())
        )
    if result.answer is not None:
        answer = [result.answer]
        drawn.append(
            (Curve("Answer", _column(answer, 0), _results(answer, seek.result), 4, "points"), answer)
        )
    return drawn + _marks(seek.result, points, _floor(points, seek.result, False))
