"""A design search's progress, the designs that it tried, and its trade-offs."""

from typing import Any, cast

import numpy as np

from engine.base.arrays import Array, Mask
from engine.charts.model import GREY, Axis, Curve, Rule, Shade
from engine.studies.kinds.climbing import FRONT
from engine.studies.kinds.designs import best_row, front, goal_values, scores
from engine.studies.point_table import PART
from engine.studies.points import StudyResult
from engine.studies.requirements import Requirement, all_met
from engine.studies.study_base import Settings
from engine.studies.study_kinds import Search
from engine.studies.variables import quantity_of, result_name, result_text, variable_label, variable_name
from engine.studies.views.shared import ANSWER, BEST, GOOD, AxisScale, ChartDraft, StudyChart, StudyTable

_TRADE_OFFS_DRAWN = 3
_MISSES = 3  # a colour from which the answer's stands out


def charts(result: StudyResult) -> list[StudyChart]:
    search = cast(Search, result.study)
    drawn = search.require[:_TRADE_OFFS_DRAWN]
    names = ["Trade-off"] if len(drawn) == 1 else [f"Trade-off {n + 1}" for n in range(len(drawn))]
    trade_offs = [_trade_off(result, search, each, name) for each, name in zip(drawn, names, strict=True)]
    return [_designs(result, search), _progress(result, search), *trade_offs]


def tables(result: StudyResult) -> dict[str, StudyTable]:
    """The answer, or the nearest design."""
    search = cast(Search, result.study)
    if result.status != "complete":
        return {}
    best = result.data[best_row(search, result.data, result.answer)]
    cells = dict(zip(search.keys, best.values, strict=True))
    cells |= {key: best.summary.get(key) for key in search.results}
    rows = [(key, value, quantity_of(key).unit) for key, value in cells.items()]
    texts = [
        (quantity_of(key).label, result_text(key, value, 9 if key in search.keys else 6))
        for key, value in cells.items()
    ]
    table = StudyTable(["key", "value", "unit"], ["", "that of key", ""], rows, ("Quantity", "Value"), texts)
    return {"nearest" if result.answer is None else "answer": table}


def settings(search: Search) -> Settings:
    return [
        *((variable_label(bounds.key), bounds.words) for bounds in search.vary),
        ("Goal", f"{search.goal} the {result_name(search.result)}"),
        *(("Requirement", each.words) for each in search.require),
        ("Seed", str(search.seed)),
    ]


def caption(search: Search) -> str:
    shown = " and ".join(map(variable_name, search.keys[:2]))
    opening = f"The designs that were tried, by {shown}, and the {result_name(search.result)} of each run."
    trade_off = (
        " A trade-off sets that against a required result. No run that meets the other requirements beats "
        "its best front in both."
    )
    return opening + (trade_off if search.require else "")


def _runs(result: StudyResult, search: Search, xs: Array, ys: Array, *line: Any) -> ChartDraft:
    """Every run by how it fared, then any `line`, as a curve and its rows, and the answer on top."""
    points, drawing = result.data, ChartDraft(result)
    met, dark = all_met(search.require, points), points.no_beam
    placed: Mask = ~np.isnan(xs + ys) & ~points.failed
    groups = (
        ("No beam", dark, GREY),
        ("Misses a requirement", ~met & ~dark, _MISSES),
        ("Meets them all" if search.require else "Runs", met & ~dark, GOOD),
    )
    drawing.groups([(name, group & placed, colour) for name, group, colour in groups], xs, ys, "dots")
    if line and len(line[1]):
        drawing.add(*line)
    drawing.problems(~np.isnan(xs), np.isnan(ys), xs, ys)
    if result.status == "complete":
        name = "Nearest" if result.answer is None else "Answer"
        drawing.points(name, xs, ys, [best_row(search, points, result.answer)], ANSWER, "points")
    return drawing


def _goal(result: StudyResult, search: Search) -> tuple[Axis, Array]:
    scale = AxisScale(search.result, any(each.log for each in search.vary if each.key == search.result))
    return scale.axis, scale(goal_values(search, result.data))


def _designs(result: StudyResult, search: Search) -> StudyChart:
    """The first two parameters against each other; a single one against a result."""
    scales = [AxisScale(bounds.key, bounds.log) for bounds in search.vary[:2]]
    columns = [scale(result.data.values[:, place]) for place, scale in enumerate(scales)]
    if len(scales) == 1:
        name = (*search.results, search.result)[0]
        scales.append(AxisScale(name))
        columns.append(scales[1](result.data.measured(name)))
    drawing = _runs(result, search, columns[0], columns[1])
    rules = [
        rule
        for row in result.data.rows_of(result.answer)
        for rule in (Rule("x", columns[0][row], "", ANSWER), Rule("y", columns[1][row], "", ANSWER))
        if not np.isnan(rule.value)
    ]
    return drawing.chart("Designs", scales[0].axis, scales[1].axis, True, rules=tuple(rules))


def _progress(result: StudyResult, search: Search) -> StudyChart:
    points, (axis, goals) = result.data, _goal(result, search)
    numbers = np.arange(1.0, len(points) + 1)
    standing = np.where(all_met(search.require, points) & ~np.isnan(goals), scores(search, points), -np.inf)
    records = np.flatnonzero(standing > np.maximum.accumulate(np.concatenate([[-np.inf], standing]))[:-1])
    rows = np.repeat(records, 2)  # each record holds until the next
    until = np.column_stack([numbers[records], np.append(numbers[records], len(points))[1:]]).ravel()
    drawing = _runs(result, search, numbers, goals, Curve("Best so far", until, goals[rows], BEST), rows)
    tracing = numbers[points.has(PART, FRONT)]
    shades = (Shade("Tracing the trade-off", tracing[:1], tracing[-1:]),) if tracing.size else ()
    return drawing.chart("Progress", Axis("Run", whole=True), axis, shades=shades)


def _trade_off(result: StudyResult, search: Search, requirement: Requirement, view: str) -> StudyChart:
    x, (axis, goals) = AxisScale(requirement.result), _goal(result, search)
    xs, rows = x(result.data.measured(requirement.result)), front(search, requirement, result.data)
    drawing = _runs(result, search, xs, goals, Curve("Best front", xs[rows], goals[rows], BEST), rows)
    rules = () if requirement.target is None else (Rule("x", float(x(requirement.target)), "Required"),)
    return drawing.chart(view, x.axis, axis, rules=rules)
