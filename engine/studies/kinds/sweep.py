"""Sweeps: the order in which points run, and the refinement that finds peaks and cliffs."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.studies.kinds import coverage
from engine.studies.kinds.bisection import Scale, peaks
from engine.studies.parsing import MAX_POINTS
from engine.studies.point_table import PointTable, RowNumbers, Values, varies
from engine.studies.points import Outcome
from engine.studies.running.collector import Collector
from engine.studies.study_kinds import Sweep
from engine.studies.variables import result_name, result_text, setting_text, variable_name

MAX_REFINED_POINTS = 80  # added to each curve, or as columns of a map
_FINEST_SHARE = 1e-6  # of the range
_STEEP = 0.08  # a step between neighbours, as a share of the curve's height
_PEAK_FLATNESS = 1e-4  # a peak whose neighbours are this close, as a share of the height, is found
_POINTS_A_ROUND = 8  # for each curve; not the number of workers, which must not change the result


class _Drawn(NamedTuple):
    height: float
    no_beam: bool
    failed: bool


def run(sweep: Sweep, collector: Collector) -> Outcome:
    if sweep.is_coverage_map:
        return coverage.run(sweep, collector)
    planned = len(collector.compute(coarse_first(sweep)))
    while sweep.refine and (extra := _refinements(sweep, collector.points())):
        if collector.count + len(extra) > MAX_POINTS:
            break
        collector.compute(extra, "Refining")
    points = collector.points()
    counts = {
        "added by refinement": len(points) - planned,
        "failed": int(points.failed.sum()),
        "not converged or not proved optimal": int(points.unsettled.sum()),
    }
    remarks = "".join(f"; {count:,} {what}" for what, count in counts.items() if count)
    return Outcome(f"{len(points):,} point{'s' * (len(points) != 1)}{remarks}. {_extremes(sweep, points)}")


def _extremes(sweep: Sweep, points: PointTable) -> str:
    points = points.take(table_order(sweep, points))
    values, name = points.column(sweep.result), result_name(sweep.result)
    if np.isnan(values).all():
        return f"None has a value for the {name}."

    def extreme(row: np.intp) -> str:
        place = zip(sweep.keys, points[row].values, strict=True)
        where = ", ".join(f"{variable_name(key)} {setting_text(key, value)}" for key, value in place)
        return f"{result_text(sweep.result, values[row])} ({where})"

    least, most = np.nanargmin(values), np.nanargmax(values)
    dark = f"No beam forms at {count:,} of the points. " if (count := points.no_beam.sum()) else ""
    if not varies(values):
        return f"{dark}The {name} is {result_text(sweep.result, values[most])} throughout."
    return f"{dark}The {name} runs from {extreme(least)} to {extreme(most)}."


def coarse_first(sweep: Sweep) -> list[Values]:
    """Every point: the ends of each axis, then the middles, and so on. A family's curves grow together."""
    axes = [vary.values() for vary in sweep.vary]
    depths = [dict(zip(values, _depths(len(values)), strict=True)) for values in axes]
    depths = depths[: 2 if sweep.plot == "map" else 1]
    rounds: dict[int, list[Values]] = defaultdict(list)
    for values in itertools.product(*axes):
        rounds[max(map(dict.__getitem__, depths, values))].append(values)
    return [values for depth in sorted(rounds) for values in rounds[depth]]


def table_order(sweep: Sweep, points: PointTable) -> RowNumbers:
    """As nested loops over the values given, with the first key outermost."""
    ranks = [places_in(vary.values(), points.values[:, place]) for place, vary in enumerate(sweep.vary)]
    if sweep.refine:
        given = [value for value in sweep.vary[0].values() if value is not None]
        falling = len(given) > 1 and given[0] > given[-1]
        ranks[0] = np.unique(points.values[:, 0], return_inverse=True)[1] * (-1 if falling else 1)
    return np.lexsort(ranks[::-1])


def places_in(given: Iterable[float | None], values: Array) -> RowNumbers:
    """Where each of `values` stands among those `given`. NaN is the value that is off."""
    listed = np.array(list(given), float)
    order = np.argsort(listed)
    return order[np.minimum(np.searchsorted(listed, values, sorter=order), len(listed) - 1)]


def _depths(count: int) -> list[int]:
    """The ends come first, and then each index by the greatest power of two that divides it."""
    return [-(index & -index) if 0 < index < count - 1 else -count for index in range(count)]


def _refinements(sweep: Sweep, points: PointTable) -> list[Values]:
    """The next round of points along the first key. A map gets whole columns."""
    given = [value for value in sweep.vary[0].values() if value is not None]
    if len(given) < 2:
        return []
    scale = Scale(min(given), max(given), sweep.vary[0].spacing == "log")
    curves: dict[Values, dict[float, _Drawn]] = defaultdict(dict)
    columns = points.column(sweep.result), points.no_beam, points.failed
    for values, value, *flags in zip(points.all_values(), *(each.tolist() for each in columns), strict=True):
        if values[0] is not None:
            curves[values[1:]][values[0]] = _Drawn(_height(sweep, value), *flags)
    extra: list[Values] = []
    for group in [list(curves)] if sweep.plot == "map" else [[others] for others in curves]:
        room = min(_POINTS_A_ROUND, len(given) + MAX_REFINED_POINTS - len(curves[group[0]]))
        gaps = sorted((gap for others in group for gap in _gaps(scale, curves[others])), reverse=True)
        chosen = list(dict.fromkeys(x for _, x in gaps))[:room]
        extra += [(x, *others) for x in chosen for others in group]
    return extra


def _gaps(scale: Scale, curve: dict[float, _Drawn]) -> list[tuple[float, float]]:
    """The urgency and the middle of each gap that holds a peak, a trough, a steep step or a threshold."""
    xs = sorted(curve)
    ys = [curve[x].height for x in xs]
    known = [y for y in ys if not math.isnan(y)]
    height = max(known) - min(known) if varies(np.array(known)) else 0.0
    urgency: dict[int, float] = defaultdict(float)  # by the index of a gap's left end
    for i, (left, right) in enumerate(itertools.pairwise(xs)):
        if curve[left].no_beam != curve[right].no_beam and not (curve[left].failed or curve[right].failed):
            urgency[i] = _STEEP
        if height and (step := abs(ys[i + 1] - ys[i]) / height) > _STEEP:
            urgency[i] = step
    for sign in (1, -1):
        scores = [-math.inf if math.isnan(y) else sign * y for y in ys]
        for i in peaks(scores):
            if 0 < i < len(xs) - 1 and height and not (sign < 0 and ys[i] in (ys[i - 1], ys[i + 1])):
                drop = (scores[i] - min(scores[i - 1], scores[i + 1])) / height
                if _PEAK_FLATNESS < drop < math.inf:
                    for gap in (i - 1, i):
                        urgency[gap] = max(urgency[gap], math.sqrt(drop))
    wide = [i for i in urgency if scale.share(xs[i], xs[i + 1]) > _FINEST_SHARE]
    return [(urgency[i], x) for i in wide if (x := scale.between(xs[i], xs[i + 1])) is not None]


def _height(sweep: Sweep, value: float) -> float:
    """Where `value` is drawn, or NaN."""
    if not sweep.log_result:
        return value
    return math.log(value) if value > 0 else math.nan
