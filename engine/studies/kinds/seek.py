"""Goal seek. Results are stepped and have cliffs, so it scans the range and then only splits gaps."""

import math

import numpy as np

from engine.base.arrays import Array
from engine.messages import prose, worded
from engine.studies.kinds.bisection import Scale, peaks
from engine.studies.point_table import Point, PointTable, RowNumbers, varies
from engine.studies.points import Outcome, describe_values
from engine.studies.requirements import all_met
from engine.studies.running.collector import Collector
from engine.studies.study_base import Study
from engine.studies.study_kinds import Seek
from engine.studies.variables import (
    ESTIMATED_RESULTS,
    VARIABLES,
    Vary,
    result_name,
    result_text,
    run_text,
    variable_name,
)

SCAN_POINTS = 17
_MOST_RUNS = 300
_PRECISION = 1e-6  # of the answer
_PEAKS_FOLLOWED = 3
_BLUR = 0.25  # of the estimates' error: a gap whose ends are about this close is not worth splitting
_SIDE_SHARE = 1 / 2048  # of the range: how closely ends, lesser peaks and failures are searched
_PROVED = worded("The answer was chosen by estimates, and its own figures are from the method {exact}.")
_MOST_PROOFS = 5
_CAUTION = 1.5  # times the error that a proof revealed: what the next candidate must have to spare


def run(seek: Seek, collector: Collector) -> Outcome:
    """The answer is always a point that was run."""
    scale = Scale(seek.low, seek.high, seek.bounds.log)
    scan = Vary(seek.key, (seek.low, seek.high), SCAN_POINTS, "log" if scale.log else "linear").values()
    wanted = [_rounded(value or 0.0, scale) for value in scan]
    while wanted and collector.count < _MOST_RUNS:
        collector.compute([(value,) for value in wanted], "Searching")
        points = collector.points()
        points = points.take(table_order(seek, points)[:: -1 if seek.prefer == "largest" else 1])
        wanted = _next_values(seek, scale, points)
    answer, sentences = _conclusion(seek, collector, points)
    if wanted:
        sentences.append(f"The search stopped at its limit of {_MOST_RUNS} runs.")
    message = prose([*sentences, *failure_sentences(points)])
    return Outcome(message, answer, answer_findings(seek.keys, answer))


def _conclusion(seek: Seek, collector: Collector, points: PointTable) -> tuple[Point | None, list[str]]:
    """`points` start from the preferred end."""
    scores = _scores(seek, points)
    best = points.take(np.array([np.argmax(scores)] if max(scores) > -math.inf else [], np.intp))
    candidates = best if seek.requirement is None else points.take(seek.requirement.met(points))
    if not len(candidates):
        return None, [_no_answer(seek, next(iter(best), None), points)]
    answer, proof = proved_answer(seek, collector, candidates)
    if answer is None:
        return None, [proof]
    sentences = [_statement(seek, answer), proof]
    if seek.requirement is None and not varies(points.measured(seek.result)):
        sentences.append("Every other value that was tried does as well.")
    elif answer.values[0] in (seek.low, seek.high):
        sentences.append("That is the end of the range searched.")
    return answer, sentences


def table_order(seek: Seek, points: PointTable) -> RowNumbers:
    return np.argsort(points.values[:, 0])


def failure_sentences(points: PointTable) -> list[str]:
    if (first := points.first(points.failed)) is None:
        return []
    return [f"{points.failed.sum():,} of {len(points):,} runs failed and could not be judged: " + first.error]


def answer_findings(keys: tuple[str, ...], answer: Point | None) -> dict[str, object]:
    return {
        "key": keys[0],
        "value": answer and answer.values[0],
        "values": answer and dict(zip(keys, answer.values, strict=True)),
        "run": answer and answer.summary,
    }


def _next_values(seek: Seek, scale: Scale, points: PointTable) -> list[float]:
    """Split the gap before the first point that meets the goal, and the gaps around the best peaks.

    `points` start from the preferred end. A peak among those that fall short may hide a better answer.
    """
    met = [] if seek.requirement is None else np.flatnonzero(seek.requirement.met(points)).tolist()
    first = met[0] if met else len(points)
    gaps: dict[int, float] = {}  # the share of the range down to which to split the gap after each index
    scores = _scores(seek, points)
    tops = peaks(scores) if varies(np.array(scores)) else []
    ranked = sorted((index for index in tops if index < first), key=lambda index: -scores[index])
    for rank, index in enumerate(ranked[:_PEAKS_FOLLOWED]):
        main = rank == 0 and first == len(points) and 0 < index < len(points) - 1
        for gap in (index - 1, index):
            if 0 <= gap < len(points) - 1 and (scores[gap] != scores[gap + 1] or _is_pair(scores, gap)):
                gaps.setdefault(gap, 0.0 if main else _SIDE_SHARE)
    if 0 < first < len(points):
        gaps[first - 1] = 0.0
    values, unending = [], points.failed | (points.never_ends & (points.column("frames") > 0).any())
    blur = _BLUR * points.error_share(seek.result)
    for gap, share in gaps.items():
        if blur and not varies(np.array(scores[gap : gap + 2]), blur):
            continue
        a, b = points.values[gap : gap + 2, 0].tolist()
        if unending[gap : gap + 2].any():
            share = _SIDE_SHARE  # links next to these are the longest of all
        wide = scale.share(a, b) > max(share, 1e-12) and abs(b - a) > _PRECISION * max(abs(a), abs(b))
        if wide and (middle := scale.between(a, b)) is not None:
            values.append(middle)
    return values


def _is_pair(scores: list[float], gap: int) -> bool:
    """Whether two equal scores stand alone, as on either side of a symmetric peak, and not on a plateau."""
    return scores[max(gap - 1, 0) : gap + 3].count(scores[gap]) == 2


def _rounded(value: float, scale: Scale) -> float:
    if value in (scale.low, scale.high):
        return value
    step = 0.02 * (value if scale.log else (scale.high - scale.low) / SCAN_POINTS)
    return scale.between(value - step, value + step) or value


def _scores(seek: Seek, points: PointTable) -> list[float]:
    """Higher is better; -inf where there is nothing to judge."""
    values = (-1 if seek.goal in ("at_most", "minimise") else 1) * points.judged(seek.result)
    return list(np.where(np.isnan(values), -math.inf, values).tolist())


def _statement(seek: Seek, answer: Point) -> str:
    name, found = variable_name(seek.key), _outcome(seek, answer)
    if seek.requirement is None:
        return f"The {name} that {seek.goal}s the {result_name(seek.result)} is {found}."
    return f"The {seek.prefer} {name} that {_demand(seek, answer)} is {found}."


def _no_answer(seek: Seek, best: Point | None, points: PointTable) -> str:
    opening = f"No {variable_name(seek.key)} from {seek.bounds.words}"
    if best is None:
        why = "" if points.failed[-1] else points[-1].problem(seek.result)
        return prose([f"{opening} gives a value for the {result_name(seek.result)}.", why])
    return f"{opening} {_demand(seek, None)}. The nearest is {_outcome(seek, best)}."


def _demand(seek: Seek, answer: Point | None) -> str:
    if seek.target is not None:
        target = result_text(seek.result, seek.target, 10)
        return f"makes the {result_name(seek.result)} {seek.goal.replace('_', ' ')} {target}"
    if answer is None:
        return "keeps the link up to the end"
    whole_track = answer.summary["end_reason"] == "track_end"
    return "survives the whole track" if whole_track else "survives to the maximum duration"


def _outcome(seek: Seek, point: Point) -> str:
    if (value := point.summary.get(seek.result)) is not None:
        there = f"a run there gives {run_text(seek.result, value, point.summary.get('status'))}"
    else:
        there = "there it never comes" if seek.result in seek.laser_results else "there the link never ends"
    return f"{VARIABLES[seek.key].text(point.values[0])}: {there}"


def proved_answer(study: Study, collector: Collector, candidates: PointTable) -> tuple[Point | None, str]:
    """The first of `candidates` that still meets every requirement once proved, and a sentence on that.

    They all meet them as they stand, and come best first. A search ends where an estimate only just meets a
    requirement, so a proof may well miss it. Those that are as close to it are then passed over.
    """
    if not candidates.estimated[0]:
        return candidates[0], ""
    spare, needed, why = _spare(study, candidates), -1.0, "The proofs did not bear them out."
    for _ in range(_MOST_PROOFS):
        if not (spare > needed).any():
            break
        row = int((spare > needed).argmax())
        estimate = candidates[row]
        proof = candidates.take(np.array([row]))
        if proof.estimated[0]:
            proof = collector.prove(estimate.values)
        if proof.failed[0]:
            why = proof[0].error
            break
        if all_met(study.requirements, proof)[0]:
            return proof[0], _PROVED
        error = abs(proof[0].summary["throughput_bits"] / estimate.summary["throughput_bits"] - 1)
        needed = max(_CAUTION * error, 2 * spare[row])
    chosen = describe_values(study.keys, candidates[0].values)
    return None, worded("There is no proved answer. The estimates chose {}. {}", chosen, why)


def _spare(study: Study, points: PointTable) -> Array:
    """By what share each estimate could be wrong, and still meet every requirement."""
    spare = np.full(len(points), np.inf)
    for each in study.requirements:
        if each.result in ESTIMATED_RESULTS and each.target:
            spare = np.minimum(spare, np.abs(points.measured(each.result) / each.target - 1))
    return np.where(points.estimated, spare, np.inf)
