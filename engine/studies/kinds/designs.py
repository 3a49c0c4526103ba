"""A search's designs: their places, as shares of the ranges, and how their runs rank."""

import math

import numpy as np

from engine.base.arrays import Array
from engine.studies.point_table import Point, PointTable, RowNumbers, Values
from engine.studies.requirements import Requirement, all_met
from engine.studies.study_kinds import Search
from engine.studies.variables import Bounds

DIGITS = 6  # of a range's width
_WORST_GOAL, UNMET = 800.0, 1000.0  # above the arcsinh of any number


def goal_values(search: Search, points: PointTable) -> Array:
    if search.result in search.keys:
        return np.where(points.failed, np.nan, points.values[:, search.keys.index(search.result)])
    return points.judged(search.result)


def scores(search: Search, points: PointTable) -> Array:
    """Higher is better; NaN where there is nothing to judge."""
    return goal_values(search, points) * (1 if search.goal == "maximise" else -1)


def best_row(search: Search, points: PointTable, answer: Point | None) -> int:
    """That of the `answer`; with none, that of the nearest design."""
    return int(np.argmin(energies_of(search, points)) if answer is None else points.rows_of(answer)[0])


def front(search: Search, requirement: Requirement, points: PointTable) -> RowNumbers:
    """Of the points that meet the other requirements, those that none beats in both the goal and this one."""
    others = tuple(each for each in search.require if each is not requirement)
    goals, reached = scores(search, points), requirement.sign * points.judged(requirement.result)
    rows = np.flatnonzero(all_met(others, points) & np.isfinite(goals) & np.isfinite(reached))
    rows = rows[np.lexsort((-goals[rows], -reached[rows]))]
    best_before = np.maximum.accumulate(np.concatenate([[-math.inf], goals[rows]]))[:-1]
    return rows[goals[rows] > best_before]


def designs_at(search: Search, shares: Array) -> list[Values]:
    return list(zip(*map(_short_values, search.vary, shares.T), strict=True))


def places_of(search: Search, points: PointTable) -> Array:
    return np.column_stack([_share(each, points.values[:, n]) for n, each in enumerate(search.vary)])


def values_at(bounds: Bounds, shares: Array) -> Array:
    low, high = bounds.low, bounds.high
    return low * (high / low) ** shares if bounds.log else low + shares * (high - low)


def _short_values(bounds: Bounds, shares: Array) -> list[float]:
    """Short decimals, so that the answer can be typed exactly as it was run."""
    low, high = bounds.low, bounds.high
    digits = DIGITS + max(math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))) - 1, 0)
    short = np.clip([float(f"{value:.{digits}g}") for value in values_at(bounds, shares)], low, high)
    return list(np.select([shares <= 0, shares >= 1], [low, high], short).tolist())


def _share(bounds: Bounds, values: Array) -> Array:
    if bounds.log:
        return np.log(values / bounds.low) / math.log(bounds.high / bounds.low)
    return (values - bounds.low) / (bounds.high - bounds.low)


def energies_of(search: Search, points: PointTable) -> Array:
    """Lower is better. Any point that meets every requirement comes before any that does not."""
    goals = -np.arcsinh(scores(search, points))
    unmet = sum((each.shortfall(points) for each in search.require), np.isnan(goals) + 2.0 * points.failed)
    # Where no beam forms every result is flat, but the margin shows the way out.
    darkness = np.where(points.no_beam, np.nan_to_num(-points.column("margin_db"), nan=1e6), 0.0)
    unmet_energy = UNMET + unmet + 0.01 * np.arcsinh(np.maximum(darkness, 0.0))
    level = (goals == 0) & points.no_beam & (search.goal == "maximise")
    met_energy = np.where(level, 1e-9 * np.arcsinh(darkness), np.clip(goals, -_WORST_GOAL, _WORST_GOAL))
    return np.where(unmet > 0, unmet_energy, met_energy)
