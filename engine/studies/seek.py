"""Goal seek. Results are stepped and have cliffs, so it scans the range and then only splits gaps."""

import math

from engine.base.units import format_quantity
from engine.studies.collector import Collector
from engine.studies.intervals import Scale, peaks
from engine.studies.points import Point
from engine.studies.study import Seek
from engine.studies.variables import STUDY_RESULTS, VARIABLES, Vary

SCAN_POINTS = 17
MAX_RUNS = 300
TOLERANCE = 1e-6  # of the answer
_PEAKS_FOLLOWED = 3
_SIDE_SHARE = 1 / 2048  # of the range: how closely ends, lesser peaks and failures are searched
_ENDLESS = ("frames", "duration_s", "throughput_bits", "upper_bound_bits")  # infinite at rest


def meets_goal(seek: Seek, point: Point) -> bool:
    if seek.goal == "survive":
        survived = point.summary.get("end_reason") in ("track_end", "max_duration")
        return survived and not point.error and point.summary["frames"] > 0
    return seek.target is not None and _score(seek, point) >= _sign(seek) * seek.target


def run_seek(seek: Seek, collector: Collector) -> tuple[Point | None, str]:
    """The answer, which is always a point that was run, and a sentence that states it."""
    scale = Scale(seek.low, seek.high, seek.log)
    scan = Vary(seek.key, (seek.low, seek.high), SCAN_POINTS, "log" if scale.log else "linear").values()
    wanted = [_rounded(value or 0.0, scale) for value in scan]
    points: list[Point] = []
    while wanted and len(points) < MAX_RUNS:
        collector.compute([(value,) for value in dict.fromkeys(wanted)], "Searching")
        points = sorted(collector.points.values(), key=_value, reverse=seek.prefer == "largest")
        wanted = _next_values(seek, scale, points)
    best = max(points, key=lambda point: _score(seek, point))
    if seek.goal in ("maximise", "minimise"):
        answer = best if _score(seek, best) > -math.inf else None
    else:
        answer = next((point for point in points if meets_goal(seek, point)), None)
    sentences = [_no_answer(seek, best) if answer is None else _statement(seek, answer)]
    if answer is not None and _value(answer) in (seek.low, seek.high):
        sentences.append("That is the end of the range searched.")
    if wanted:
        sentences.append(f"The search stopped at its limit of {MAX_RUNS} runs.")
    if failures := [point for point in points if point.error]:
        sentences.append(
            f"{len(failures)} of {len(points)} runs failed and could not be judged: {failures[0].error}"
        )
    return answer, " ".join(sentences)


def _next_values(seek: Seek, scale: Scale, points: list[Point]) -> list[float]:
    """Split the gap before the first point that meets the goal, and the gaps around the best peaks.

    `points` start from the preferred end. A peak among those that fall short may hide a better answer.
    """
    first = next((index for index, point in enumerate(points) if meets_goal(seek, point)), len(points))
    gaps: dict[int, float] = {}  # the share of the range down to which to split the gap after each index
    scores = [_score(seek, point) for point in points]
    ranked = sorted((i for i in peaks(scores) if i < first), key=lambda index: -scores[index])
    for rank, index in enumerate(ranked[:_PEAKS_FOLLOWED]):
        main = rank == 0 and first == len(points) and 0 < index < len(points) - 1
        for gap in (index - 1, index):
            if 0 <= gap < len(points) - 1 and (scores[gap] != scores[gap + 1] or _is_pair(scores, gap)):
                gaps.setdefault(gap, 0.0 if main else _SIDE_SHARE)
    if 0 < first < len(points):
        gaps[first - 1] = 0.0
    values = []
    for gap, share in gaps.items():
        a, b = _value(points[gap]), _value(points[gap + 1])
        if points[gap].error or points[gap + 1].error or points[gap].never_ends or points[gap + 1].never_ends:
            share = _SIDE_SHARE  # links next to these are the longest of all
        wide = scale.share(a, b) > max(share, 1e-12) and abs(b - a) > TOLERANCE * max(abs(a), abs(b))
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


def _value(point: Point) -> float:
    return point.values[0] or 0.0


def _sign(seek: Seek) -> int:
    return -1 if seek.goal in ("at_most", "minimise") else 1


def _score(seek: Seek, point: Point) -> float:
    """Higher is better; -inf where there is nothing to judge."""
    value = math.inf if point.never_ends and seek.result in _ENDLESS else point.summary.get(seek.result)
    return -math.inf if point.error or value is None else _sign(seek) * value


def _statement(seek: Seek, answer: Point) -> str:
    name, value = _key_name(seek), VARIABLES[seek.key].text(_value(answer))
    if seek.goal in ("maximise", "minimise"):
        return f"The {name} that {seek.goal}s {_result_name(seek)} is {value}: {_outcome(seek, answer)}."
    return f"The {seek.prefer} {name} that {_demand(seek, answer)} is {value}: {_outcome(seek, answer)}."


def _no_answer(seek: Seek, best: Point) -> str:
    parameter = VARIABLES[seek.key]
    opening = f"No {_key_name(seek)} from {parameter.text(seek.low)} to {parameter.text(seek.high)}"
    if _score(seek, best) == -math.inf:
        return f"{opening} gives a value for {_result_name(seek)}."
    nearest = f"The nearest is {parameter.text(_value(best))}: {_outcome(seek, best)}."
    return f"{opening} {_demand(seek, None)}. {nearest}"


def _demand(seek: Seek, answer: Point | None) -> str:
    if seek.target is not None:
        target = format_quantity(seek.target, STUDY_RESULTS[seek.result].unit, 10)
        return f"makes {_result_name(seek)} {seek.goal.replace('_', ' ')} {target}"
    if answer is None:
        return "keeps the link up to the end"
    whole_track = answer.summary["end_reason"] == "track_end"
    return "survives the whole track" if whole_track else "survives to the maximum duration"


def _outcome(seek: Seek, point: Point) -> str:
    value = point.summary.get(seek.result)
    if value is None:
        return "there the link never ends"
    return f"a run there gives {format_quantity(value, STUDY_RESULTS[seek.result].unit, 7)}"


def _key_name(seek: Seek) -> str:
    return seek.key.replace("_", " ")


def _result_name(seek: Seek) -> str:
    label = STUDY_RESULTS[seek.result].label
    return f"the {label[0].lower()}{label[1:]}"
