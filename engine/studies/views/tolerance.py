"""A tolerance study's distribution, samples, tornado and indices."""

import math
from dataclasses import replace
from typing import Any, Literal, cast

import numpy as np

from engine.base.arrays import Array, Mask
from engine.base.intervals import CONFIDENCE
from engine.charts.model import GREY, Axis, Curve, Rule
from engine.studies.kinds.ranking import ranked_keys
from engine.studies.kinds.tolerance import INDEX_KEYS, SAMPLE, TORNADO
from engine.studies.point_table import PART, PointTable, varies
from engine.studies.points import StudyResult
from engine.studies.requirements import all_met
from engine.studies.study_base import Settings
from engine.studies.study_kinds import Tolerance
from engine.studies.variables import STUDY_RESULTS, result_name, result_text, variable_label, variable_name
from engine.studies.views.shared import ANSWER, BAD, BEST, GOOD, AxisScale, ChartDraft, StudyChart, StudyTable

_MOST_BARS = 20  # parameters in a chart; the tables have all
_MOST_BINS = 48
_MOST_ROWS_ALIKE = 3  # more parameters with one spread share a row of the settings
_ORDERS = {"first_order": "First order", "total": "Total"}
_BAR_OFFSET = 0.19  # from its parameter's line; a bar is twice as thick
_AT_THE_END = "This is known when the study is complete."


def charts(result: StudyResult) -> list[StudyChart]:
    study = cast(Tolerance, result.study)
    if not study.samples:
        return [_tornado(result, study)]
    indices = [_indices(result)] if study.has_indices else []
    return [_distribution(result, study), _samples(result, study), _tornado(result, study), *indices]


def listed(result: StudyResult) -> PointTable:
    """The samples alone, since with the other runs they would be no fair sample."""
    return result.data.take(
        result.data.has(PART, SAMPLE if cast(Tolerance, result.study).samples else TORNADO)
    )


def tables(result: StudyResult) -> dict[str, StudyTable]:
    if not (findings := result.findings):
        return {}
    name, (label, unit) = result.study.result, STUDY_RESULTS[result.study.result]
    found = {}
    if levels := [(int(share), value) for share, value in findings.get("percentiles", {}).items()]:
        texts = [(f"{share}%", result_text(name, value)) for share, value in levels]
        found["percentiles"] = StudyTable(
            ["percentile", name], ["%", unit], levels, ("Percentile", label), texts
        )
    header, units = ["key", "low", "high", "at_low", "at_high"], ["", *["that of key"] * 2, unit, unit]
    titles = ["Parameter", "Low", "High", "Result at low", "Result at high"]
    if "sensitivity" in findings:
        header, units = [*header, *INDEX_KEYS], units + [""] * len(INDEX_KEYS)
        titles += [f"{order} ({CONFIDENCE:.0%} interval)" for order in _ORDERS.values()]
    rows, lines = [], []
    for key in ranked_keys(findings):
        cells = {"key": key} | findings["tornado"][key] | findings.get("sensitivity", {}).get(key, {})
        rows.append(row := tuple(map(cells.get, header)))
        numbers = map(result_text, (key, key, name, name), row[1:5], [4] * 4)
        indices = (_index_text(cells, order) for order in _ORDERS if order in cells)
        lines.append([variable_label(key), *numbers, *indices])
    return found | {"sensitivity": StudyTable(header, units, rows, titles, lines)}


def _index_text(cells: dict[str, Any], order: str) -> str:
    value, low, high = (cells.get(order + end) for end in ("", "_low", "_high"))
    return "none" if value is None else f"{value:.3f}" + ("" if low is None else f" ({low:.3f}–{high:.3f})")


def settings(study: Tolerance) -> Settings:
    sampling = [("Samples", f"{study.samples:,}, with the seed {study.seed}")] if study.samples else []
    return [
        *_spread_rows(study),
        *(("Correlation", each.words) for each in study.correlate),
        ("Result", STUDY_RESULTS[study.result].label),
        *(("Target", each.words) for each in study.require),
        *sampling,
    ]


def _spread_rows(study: Tolerance) -> Settings:
    keys_with: dict[str, list[str]] = {}
    for spread in study.spread:
        keys_with.setdefault(spread.words, []).append(spread.key)
    rows = []
    for words, keys in keys_with.items():
        if len(keys) > _MOST_ROWS_ALIKE:
            rows.append((f"{len(keys)} parameters", f"{words} each: {', '.join(map(variable_name, keys))}"))
        else:
            rows += [(variable_label(key), words) for key in keys]
    return rows


def caption(study: Tolerance) -> str:
    name = result_name(study.result)
    tornado = (
        f"The tornado shows the {name} with one parameter at each end of its spread (if normal, its "
        "5th and 95th percentile), and the others at their centres"
        f"{', or where their correlations take them' if study.correlate else ''}."
    )
    if not study.samples:
        return tornado
    indices = (
        " A first-order Sobol index is the share of the variance that a parameter causes alone, and a total "
        f"index includes what it causes together with others. Each has its {CONFIDENCE:.0%} interval."
    )
    opening = f"The distribution of the {name} over {study.samples:,} quasi-random samples."
    return f"{opening} {tornado}{indices if study.has_indices else ''}"


def _groups(study: Tolerance, points: PointTable, among: Mask) -> list[tuple[str, Mask, int]]:
    """The samples by how they fared, each group with its name and colour."""
    met, dark = all_met(study.require, points), points.no_beam
    groups = [
        ("Meets the target" if study.require else "Samples", met & (bool(study.require) | ~dark), GOOD),
        ("Misses it", ~met & ~dark, ANSWER),
        ("No beam", dark & ~(met & bool(study.require)), GREY),
    ]
    return [(name, group & among, colour) for name, group, colour in groups if (group & among).any()]


def _targets(study: Tolerance, on: Literal["x", "y"], scale: AxisScale) -> list[Rule]:
    wanted = [
        each.target for each in study.require if each.result == study.result and each.target is not None
    ]
    return [Rule(on, float(scale(target)), "Target", BAD) for target in wanted]


def _distribution(result: StudyResult, study: Tolerance) -> StudyChart:
    points, x = result.data, AxisScale(study.result)
    values, sampled = x(points.measured(study.result)), points.has(PART, SAMPLE)
    known, drawing = sampled & ~np.isnan(values), ChartDraft(result)
    if known.any():
        low, high = values[known].min(), values[known].max()
        count = min(math.ceil(2 * known.sum() ** (1 / 3)) + 8, _MOST_BINS)
        width = (high - low) / count
        if not varies(values[known]):
            count, width = 1, abs(high) / 100 or 1.0
            low -= width / 2
        bins = np.clip(np.nan_to_num((values - low) / width), 0, count - 1).astype(np.intp)
        centres, base = low + width * (np.arange(count) + 0.5), np.zeros(count)
        for name, group, colour in _groups(study, points, known):
            shares = 100 * np.bincount(bins[group], minlength=count) / sampled.sum()
            examples, used = np.full(count, -1), shares > 0
            examples[bins[group]] = np.flatnonzero(group)
            bars = Curve(name, centres[used], (base + shares)[used], colour, "bars", width=0.92 * width)
            drawing.add(replace(bars, base=base[used]), examples[used])
            base = base + shares
    levels = result.findings.get("percentiles", {})
    names = {"5": "5%", "95": "95%", "50": "Median"}
    named = {levels[share]: name for share, name in names.items() if levels.get(share) is not None}
    rules = (*(Rule("x", float(x(level)), name) for level, name in named.items()), *_targets(study, "x", x))
    remark = f" ({missing:,} failed or have no value)" if (missing := (sampled & ~known).sum()) else ""
    axes, nothing = (x.axis, Axis("Share of the samples", "%")), "No sample has a value."
    return drawing.chart("Distribution", *axes, True, rules=rules, remark=remark, placeholder=nothing)


def _samples(result: StudyResult, study: Tolerance) -> StudyChart:
    """Against the parameter that matters most."""
    points, key = result.data, (ranked_keys(result.findings) if result.findings else study.keys)[0]
    x, y, sampled = AxisScale(key), AxisScale(study.result), points.has(PART, SAMPLE)
    xs, ys = x(points.values[:, study.keys.index(key)]), y(points.measured(study.result))
    if not varies(ys[sampled]):  # so that rounding does not fill the plot
        ys[~np.isnan(ys)] = np.fmax.reduce(ys[sampled], initial=np.nan)
    drawing = ChartDraft(result)
    drawing.groups(_groups(study, points, sampled & ~np.isnan(ys)), xs, ys, "dots")
    drawing.problems(sampled, np.isnan(ys), xs, ys)
    return drawing.chart("Samples", x.axis, y.axis, rules=tuple(_targets(study, "y", y)))


def _parameter_axis(keys: list[str]) -> tuple[Axis, Array]:
    """The first key is at the top."""
    labels = tuple(map(variable_label, reversed(keys)))
    return Axis("", categories=labels), np.arange(len(keys), dtype=float)[::-1]


def _remark(count: int) -> str:
    return f" (the first {_MOST_BARS} of {count})" if count > _MOST_BARS else ""


def _bars(name: str, ends: Array, places: Array, colour: int, base: Array | float = 0.0) -> Curve:
    return Curve(name, ends, places, colour, "hbars", base=base, width=2 * _BAR_OFFSET)


def _whiskers(lows: Array, highs: Array, places: Array) -> Curve:
    """For each interval, one stroke: its low cap, its bar and its high cap, and then a gap."""
    xs = np.column_stack([lows, lows, lows, highs, highs, highs, highs])
    ys = places[:, None] + _BAR_OFFSET / 2 * np.array([-1, 1, 0, 0, 1, -1, np.nan])
    return Curve(f"{CONFIDENCE:.0%} interval", xs.ravel(), ys.ravel(), GREY)


def _tornado(result: StudyResult, study: Tolerance) -> StudyChart:
    bars, centre = result.findings.get("tornado", {}), result.findings.get("centre")
    keys, x = [] if centre is None else list(bars)[:_MOST_BARS], AxisScale(study.result)
    y, places = _parameter_axis(keys)
    drawing, sides = ChartDraft(result), (("low", GOOD, _BAR_OFFSET), ("high", ANSWER, -_BAR_OFFSET))
    for end, colour, offset in sides if keys else ():
        ends, centres = x([bars[key][f"at_{end}"] for key in keys]), x([centre] * len(keys))
        ends[np.array([bars[key]["swing"] == 0 for key in keys], bool) & ~np.isnan(ends)] = x(centre)
        rows, at = np.array([_row_of(result, key, bars[key][end]) for key in keys]), places + offset
        drawing.add(_bars(f"Parameter {end}", ends, at, colour, centres), rows)
        if (blank := np.isnan(ends)).any():
            drawing.add(Curve(f"No value at {end}", centres[blank], at[blank], BAD, "crosses"), rows[blank])
    rules = (Rule("x", float(x(centre)), result_text(study.result, centre, 4)),) if keys else ()
    nothing = "With every parameter at its centre, there is no value." if bars else _AT_THE_END
    marks = {"rules": rules, "remark": _remark(len(bars)), "placeholder": nothing}
    return drawing.chart("Tornado", x.axis, y, not study.samples, **marks)


def _row_of(result: StudyResult, key: str, value: float) -> int:
    """The run of the tornado in which `key` has `value`."""
    points = result.data
    return int(np.argmax(points.values[:, result.study.keys.index(key)] == value))


def _indices(result: StudyResult) -> StudyChart:
    indices = result.findings.get("sensitivity", {})
    known = bool(indices) and all(each["total"] is not None for each in indices.values())
    keys = ranked_keys(result.findings)[:_MOST_BARS] if known else []
    y, places = _parameter_axis(keys)

    def numbers(end: str = "") -> Array:
        return np.array([[indices[key].get(order + end) for key in keys] for order in _ORDERS], float)

    rows = np.array([places + _BAR_OFFSET, places - _BAR_OFFSET])
    curves = list(map(_bars, _ORDERS.values(), numbers(), rows, (GOOD, BEST)))
    if not np.isnan(lows := numbers("_low").ravel()).any():
        curves.append(_whiskers(lows, numbers("_high").ravel(), rows.ravel()))
    drawing, x = ChartDraft(result), Axis("Sobol index: share of the variance")
    for curve in curves if keys else ():
        drawing.add(curve)
    nothing = "There are no Sobol indices. The study's answer says why." if indices else _AT_THE_END
    return drawing.chart("Indices", x, y, remark=_remark(len(indices)), placeholder=nothing)
