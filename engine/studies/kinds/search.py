"""Design search: its answer, and what binds it."""

import math
from typing import Any

import numpy as np

from engine.base.words import joined
from engine.messages import prose
from engine.studies.kinds.climbing import Climber
from engine.studies.kinds.designs import DIGITS, best_row, energies_of, goal_values, places_of, scores
from engine.studies.kinds.seek import answer_findings, failure_sentences, proved_answer
from engine.studies.point_table import Point, PointTable
from engine.studies.points import Outcome
from engine.studies.requirements import all_met
from engine.studies.running.collector import Collector
from engine.studies.study_kinds import Search
from engine.studies.variables import (
    VARIABLES,
    extreme_name,
    result_name,
    result_text,
    variable_name,
)

_AT_LIMIT = 1e-3  # of the range, or of the target


def run(search: Search, collector: Collector) -> Outcome:
    """The answer is the best of all the points that were run and meet every requirement."""
    settled = Climber(search, collector).climb()
    points = collector.points()
    ranked = points.take(np.argsort(energies_of(search, points), kind="stable"))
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
    shares = dict(zip(search.keys, places_of(search, points)[best], strict=True))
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
    value = result_text(search.result, goal, 15 if search.result in search.keys else DIGITS)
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
