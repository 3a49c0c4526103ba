"""Design search. Results have cliffs and plateaus, so neither of its two ways needs slopes.

Quick runs are evolved by the thousand. On a long link it descends from the best of a scan instead.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.words import joined
from engine.messages import prose
from engine.results.scalars import ESTIMATE
from engine.studies.kinds.seek import answer_findings, failure_sentences, proved_answer
from engine.studies.point_table import Point, PointTable, RowNumbers, Values
from engine.studies.points import Outcome
from engine.studies.requirements import Requirement, all_met
from engine.studies.running.collector import Collector
from engine.studies.study_base import gives
from engine.studies.study_kinds import Search
from engine.studies.variables import VARIABLES, Bounds, extreme_name, result_name, result_text, variable_name

RUNS_A_KEY = 1500  # the most that the evolution takes
SLOW_FRAMES = 50_000  # a scan with a longer link is followed by a descent
FRONT = "front"  # the part of the study that traces trade-offs
_SCAN_A_KEY = 32
_POPULATION_A_KEY, _LEAST_POPULATION = 10, 20
_PATIENCE = 20  # generations without progress
_TOLERANCE = 1e-5  # of the goal
_OVERHANG = 0.02  # of each range; what is drawn beyond an end runs at the end, so a limit can be the answer
_DIGITS = 6  # of a range's width
_FRONT_ROUNDS, _FRONT_RUNS, _FRONTS_TRACED = 5, 24, 3
# Of a descent. Steps are shares of the ranges.
_SLOW_RUNS_A_KEY, _GUESSES_A_KEY, _MOST_RETRIES = 200, 200, 3
_FIRST_STEP, _RETRY_STEP, _NEAR, _LAST_STEP = 0.15, 0.04, 0.003, 2e-4
_SHRINK, _GROW = 0.4, 1.2
_WORTH_A_STEP, _WORTH_A_RETRY = 5e-5, 1e-3  # of the goal
_AT_LIMIT = 1e-3  # of the range, or of the target
_WORST_GOAL, _UNMET = 800.0, 1000.0  # above the arcsinh of any number
_NEAREST_A_KEY = 12  # runs on which a guess rests


def run(search: Search, collector: Collector) -> Outcome:
    """The answer is the best of all the points that were run and meet every requirement."""
    rng = np.random.default_rng(search.seed)
    scan = _scan(len(search.vary), rng)
    first = _compute(search, collector, scan[: len(scan) // 2], rough=True)
    if (first.column("frames") > SLOW_FRAMES).any():
        settled = _home_in(search, collector, rng)
    else:
        settled = _evolve(search, collector, scan, rng)
        _trace_fronts(search, collector, rng, _FRONT_ROUNDS)
    points = collector.points()
    ranked = points.take(np.argsort(_energies(search, points), kind="stable"))
    candidates = ranked.take(all_met(search.require, ranked) & ~np.isnan(goal_values(search, ranked)))
    answer, proof = proved_answer(search, collector, candidates) if len(candidates) else (None, "")
    points = collector.points()
    best = best_row(search, points, answer)
    findings = answer_findings(search.keys, answer) | {"runs": len(points)}
    if answer is None:
        findings["nearest"] = dict(zip(search.keys, points[best].values, strict=True))
        sentences = [proof] if proof else _no_answer(search, points.take(np.array([best])))
    else:
        findings["binding"], binding = _binding(search, points, best)
        sentences = [_statement(search, answer, goal_values(search, points)[best]), binding, proof]
        if points.unsettled[best]:
            sentences.append("Its schedule is not converged or not proved optimal.")
        sentences.append(f"This optimum was found in {len(points):,} runs, not proved.")
    if not settled:
        sentences.append("The search stopped at its limit of runs.")
    return Outcome(prose([*sentences, *failure_sentences(points)]), answer, findings)


def goal_values(search: Search, points: PointTable) -> Array:
    if search.result in search.keys:
        return np.where(points.failed, np.nan, points.values[:, search.keys.index(search.result)])
    return points.judged(search.result)


def scores(search: Search, points: PointTable) -> Array:
    """Higher is better; NaN where there is nothing to judge."""
    return goal_values(search, points) * (1 if search.goal == "maximise" else -1)


def best_row(search: Search, points: PointTable, answer: Point | None) -> int:
    """That of the `answer`; with none, that of the nearest design."""
    return int(np.argmin(_energies(search, points)) if answer is None else points.rows_of(answer)[0])


def front(search: Search, requirement: Requirement, points: PointTable) -> RowNumbers:
    """Of the points that meet the other requirements, those that none beats in both the goal and this one."""
    others = tuple(each for each in search.require if each is not requirement)
    goals, reached = scores(search, points), requirement.sign * points.judged(requirement.result)
    rows = np.flatnonzero(all_met(others, points) & np.isfinite(goals) & np.isfinite(reached))
    rows = rows[np.lexsort((-goals[rows], -reached[rows]))]
    best_before = np.maximum.accumulate(np.concatenate([[-math.inf], goals[rows]]))[:-1]
    return rows[goals[rows] > best_before]


def _scan(count: int, rng: np.random.Generator) -> Array:
    """Shares of `count` ranges. The first half of them is evenly spread too."""
    from scipy.stats import qmc  # slow to import

    scan: Array = qmc.Sobol(count, rng=rng).random_base2(math.ceil(math.log2(_SCAN_A_KEY * count)))
    return scan * (1 + 2 * _OVERHANG) - _OVERHANG


def _home_in(search: Search, collector: Collector, rng: np.random.Generator) -> bool:
    """Descend from the best of the scan, again in case a better ledge is near, and then with proofs."""
    descend = partial(_descend, search, collector, rng)
    descend(_FIRST_STEP, _NEAR, True)
    for _ in range(_MOST_RETRIES):
        if not descend(_RETRY_STEP, _NEAR, True):
            break
    _trace_fronts(search, collector, rng, 1)
    descend(_NEAR, _LAST_STEP, False)
    return collector.count < _SLOW_RUNS_A_KEY * len(search.vary)


def _descend(
    search: Search, collector: Collector, rng: np.random.Generator, first: float, last: float, rough: bool
) -> bool:
    """Move the best design, in steps that shrink unless they gain. Returns whether any gained much.

    A round moves each key alone, both ways, which stays on a narrow ledge of the others. To follow the edge
    of a requirement it also moves them all, to where the runs so far promise most.
    """
    count, gained = len(search.vary), False
    steps = np.full(count, first)
    while steps.max() > last and collector.count < _SLOW_RUNS_A_KEY * count * (0.8 if rough else 1):
        points = collector.points()
        energies, places = _energies(search, points), _shares(search, points)
        best = int(energies.argmin())
        if points.estimated[best] and not rough and search.method != ESTIMATE:
            collector.prove(points[best].values)
            continue
        alone = np.vstack([sign * np.diag(steps * rng.uniform(0.5, 1.5, count)) for sign in (1, -1)])
        tries = [*(places[best] + alone[np.tile(steps > last, 2)]).clip(0, 1)]
        for stretch in (1, 3):
            near = (places[best] + rng.normal(0, stretch * steps, (_GUESSES_A_KEY * count, count))).clip(0, 1)
            guesses = guessed(points, places / steps, {*search.results, "margin_db"}, near / steps)
            hopes = _energies(search, replace(guesses, values=np.array(_designs(search, near))))
            tries += [near[hopes.argmin()]] if hopes.min() < energies[best] else []
        gains = energies[best] - _energies(search, _compute(search, collector, np.array(tries), rough=rough))
        moves = np.abs(np.array(tries) - places[best])[gains > _least_gain(energies[best], _WORTH_A_STEP)]
        steps = np.maximum(_SHRINK * steps, _GROW * moves.max(axis=0, initial=0.0)).clip(
            last / 10, _FIRST_STEP
        )
        gained |= gains.max() > _least_gain(energies[best], _WORTH_A_RETRY)
    return gained


def _least_gain(energy: float, tolerance: float) -> float:
    """An energy is the arcsinh of the goal, and its size tells how a small goal differs from a large one."""
    return tolerance * min(abs(energy - _UNMET * (energy >= _UNMET)), 1.0)


def _evolve(search: Search, collector: Collector, scan: Array, rng: np.random.Generator) -> bool:
    """Evolve the best of the scan. Returns whether that settled within its limit."""
    from scipy.optimize import differential_evolution  # slow to import

    def energies(shares: Array) -> Array:
        return _energies(search, _compute(search, collector, shares.T))

    history: list[float] = []

    def has_settled(intermediate_result: Any) -> bool:
        history.append(intermediate_result.fun)
        near = _least_gain(history[-1], tolerance)
        gathered = np.ptp(intermediate_result.population_energies) <= near
        return bool(gathered or (len(history) > _PATIENCE and history[-_PATIENCE - 1] - history[-1] <= near))

    count = len(search.vary)
    size = max(_POPULATION_A_KEY * count, _LEAST_POPULATION)
    ranked = scan[np.argsort(energies(scan.T), kind="stable")]
    # Estimates cannot tell designs apart more finely than their error.
    tolerance = max([_TOLERANCE, *map(collector.points().error_share, search.results)])
    generations = RUNS_A_KEY * count // size
    differential_evolution(
        energies,
        [(-_OVERHANG, 1 + _OVERHANG)] * count,
        strategy="randtobest1bin",
        maxiter=generations,
        tol=0,
        recombination=0.9,
        rng=rng,
        callback=has_settled,
        polish=False,  # it would follow slopes, and results move in steps
        init=ranked[:size],
        updating="deferred",  # a generation runs at once, so the workers cannot change the answer
        vectorized=True,
    )
    return len(history) < generations


def _trace_fronts(search: Search, collector: Collector, rng: np.random.Generator, rounds: int) -> None:
    for requirement in search.require[:_FRONTS_TRACED]:
        for _ in range(rounds):
            _trace_front(search, requirement, collector, rng)


def _trace_front(
    search: Search, requirement: Requirement, collector: Collector, rng: np.random.Generator
) -> None:
    """Runs crowd round the answer, so fill the widest gaps of the front, and try beside them."""
    points = collector.points()
    best = points.take(front(search, requirement, points))
    if len(best) < 2:
        return
    drawn = np.column_stack([scores(search, best), best.measured(requirement.result)])
    gaps = np.linalg.norm(np.diff(drawn, axis=0) / np.ptp(drawn, axis=0), axis=1)
    chosen, shares = rng.choice(len(gaps), _FRONT_RUNS, p=gaps / gaps.sum()), _shares(search, best)
    between = shares[chosen] + rng.random((_FRONT_RUNS, 1)) * (shares[chosen + 1] - shares[chosen])
    _compute(search, collector, between + rng.normal(0, 0.03, between.shape), FRONT, rough=True)


def _compute(
    search: Search, collector: Collector, shares: Array, part: str = "", rough: bool = False
) -> PointTable:
    """`rough` runs, which are far from the answer, are estimated wherever that is quicker than a proof."""
    estimable = rough and search.method == "exact" and all(gives(ESTIMATE, each) for each in search.results)
    activity = "Tracing the trade-off" if part else "Searching"
    return collector.compute(_designs(search, shares), activity, part, ESTIMATE if estimable else "")


def _designs(search: Search, shares: Array) -> list[Values]:
    return [tuple(map(_value, search.vary, row)) for row in shares.tolist()]


def _shares(search: Search, points: PointTable) -> Array:
    return np.column_stack([_share(each, points.values[:, n]) for n, each in enumerate(search.vary)])


def _value(bounds: Bounds, share: float) -> float:
    """A short decimal, so that the answer can be typed exactly as it was run."""
    low, high = bounds.low, bounds.high
    if not 0 < share < 1:
        return low if share <= 0 else high
    value = low * (high / low) ** share if bounds.log else low + share * (high - low)
    digits = _DIGITS + max(math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))) - 1, 0)
    return min(max(float(f"{value:.{digits}g}"), low), high)


def _share(bounds: Bounds, values: Array) -> Array:
    if bounds.log:
        return np.log(values / bounds.low) / math.log(bounds.high / bounds.low)
    return (values - bounds.low) / (bounds.high - bounds.low)


def _energies(search: Search, points: PointTable) -> Array:
    """Lower is better. Any point that meets every requirement comes before any that does not."""
    goals = -np.arcsinh(scores(search, points))
    unmet = sum((each.shortfall(points) for each in search.require), np.isnan(goals) + 2.0 * points.failed)
    # Where no beam forms every result is flat, but the margin shows the way out.
    darkness = np.where(points.no_beam, np.nan_to_num(-points.column("margin_db"), nan=1e6), 0.0)
    unmet_energy = _UNMET + unmet + 0.01 * np.arcsinh(np.maximum(darkness, 0.0))
    level = (goals == 0) & points.no_beam & (search.goal == "maximise")
    met_energy = np.where(level, 1e-9 * np.arcsinh(darkness), np.clip(goals, -_WORST_GOAL, _WORST_GOAL))
    return np.where(unmet > 0, unmet_energy, met_energy)


def _binding(search: Search, points: PointTable, best: int) -> tuple[dict[str, Any], str]:
    """A requirement binds if a run that misses only it does better, or if it is only just met."""
    better = scores(search, points) > scores(search, points)[best]
    requirements = []
    for each in search.require:
        others = tuple(other for other in search.require if other is not each)
        reached = points.measured(each.result)[best]
        only_just = bool(each.target) and math.isclose(reached, each.target or 0.0, rel_tol=_AT_LIMIT)
        if (better & all_met(others, points)).any() or only_just:
            requirements.append(each)
    shares = {each.key: _share(each, points.values[best, n]) for n, each in enumerate(search.vary)}
    limits = {key: "high" if x > 0.5 else "low" for key, x in shares.items() if min(x, 1 - x) < _AT_LIMIT}
    parts = [f"the requirement that {each.words}" for each in requirements]
    parts += [
        f"the {'upper' if end == 'high' else 'lower'} limit of the {variable_name(key)}"
        for key, end in limits.items()
    ]
    sentence = f"What binds: {'; '.join(parts)}." if parts else "No requirement or limit binds."
    return {"requirements": [each.text for each in requirements], "limits": limits}, sentence


def _design(search: Search, point: Point, but: str = "") -> str:
    pairs = zip(search.keys, point.values, strict=True)
    parts = [f"{variable_name(key)} {VARIABLES[key].text(value)}" for key, value in pairs if key != but]
    return joined(parts)


def _statement(search: Search, answer: Point, goal: float) -> str:
    value = result_text(search.result, goal, 15 if search.result in search.keys else _DIGITS)
    design = _design(search, answer, but=search.result)
    return f"The {extreme_name(search.result, search.goal)} is {value}{f', with {design}' if design else ''}."


def _no_answer(search: Search, nearest: PointTable) -> list[str]:
    missed = [each for each in search.require if not each.met(nearest)[0]]
    if not missed:
        return [f"No design that was tried gives a value for the {result_name(search.result)}."]
    misses = "; ".join(
        f"it gives {result_text(each.result, nearest.measured(each.result)[0])}, where it is required that "
        f"{each.words}"
        for each in missed
    )
    return [
        "No design was found that meets every requirement.",
        f"The nearest has {_design(search, nearest[0])}: {misses}.",
    ]


def guessed(points: PointTable, places: Array, results: Iterable[str], wanted: Array) -> PointTable:
    """What runs at `wanted` would give. `places` are those of the `points`; both are shares of the ranges.

    Each is a copy of the nearest run, which tells whether it has a beam, ends or fails. Its `results` are
    thin-plate splines through the runs around. So a search need run only the promising designs.
    """
    from scipy.interpolate import RBFInterpolator  # slow to import
    from scipy.spatial import KDTree

    guesses = points.take(KDTree(places).query(wanted)[1])
    distances = np.linalg.norm(places - wanted.mean(axis=0), axis=1)
    for result in results:
        known = np.isfinite(values := points.judged(result)) & (~points.no_beam | (result == "margin_db"))
        rows = np.flatnonzero(known)[np.argsort(distances[known])][: _NEAREST_A_KEY * places.shape[1]]
        try:
            spline = RBFInterpolator(places[rows], values[rows])
        except (ValueError, np.linalg.LinAlgError):  # too few runs, or all in one line
            continue
        own = guesses.column(result)
        smooth = np.isfinite(own) & (~guesses.no_beam | (result == "margin_db"))
        guesses.numbers[smooth, guesses.names.index(result)] = spline(wanted[smooth])
    return guesses
