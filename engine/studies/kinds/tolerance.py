"""Tolerances: quasi-random samples of the spreads, and what they say of a result."""

import itertools
import math
from statistics import NormalDist
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.intervals import CONFIDENCE, wilson_interval
from engine.messages import prose
from engine.studies.kinds.ranking import ranking_sentences, samples_to_rank, sobol_estimates
from engine.studies.point_table import PointTable, Values, noise_in, varies
from engine.studies.points import Outcome
from engine.studies.requirements import all_met
from engine.studies.running.collector import Collector
from engine.studies.spreads import Distribution, correlated, correlation_matrix
from engine.studies.study_kinds import Tolerance
from engine.studies.variables import result_name, result_text

PERCENTILES = (5, 25, 50, 75, 95)
TORNADO, SAMPLE, INDICES = "tornado", "sample", "indices"  # the parts of the study
INDEX_KEYS = ("first_order", "total", "first_order_low", "first_order_high", "total_low", "total_high")


def run(study: Tolerance, collector: Collector) -> Outcome:
    distributions = [each.about(study.value_in(collector.scenario, each.key)) for each in study.spread]
    findings: dict[str, Any] = {"result": study.result, "samples": study.samples}
    notes = [note for each in distributions if (note := each.note())]
    matrix = correlation_matrix(study.keys, study.correlate) if study.correlate else None
    judged = ends = collector.compute(_tornado_points(distributions, matrix), part=TORNADO)
    findings |= _tornado(study, ends)
    if study.samples:
        first, second = _draw(distributions, study.samples, study.seed, matrix)
        judged = collector.compute(_rows(first), part=SAMPLE)
        mixed = _index_points(first, second) if study.has_indices else []
        others = collector.compute(mixed, part=INDICES).measured(study.result)
        values = judged.measured(study.result)
        findings |= _distribution(values) | _probability(study, judged)
        indices, remark = _sensitivity(study, values, others, judged.error_share(study.result))
        findings |= indices
        notes.append(remark)
    findings |= _counts(study, judged)
    leaders, doubt = ("", "") if study.correlate else ranking_sentences(study, findings)
    notes = list(dict.fromkeys(filter(None, [doubt, *_count_sentences(study, judged, findings), *notes])))
    return Outcome(prose([*_sentences(study, findings), leaders, *notes]), None, findings | {"notes": notes})


def _draw(
    distributions: list[Distribution], count: int, seed: int, matrix: Array | None
) -> tuple[Array, Array]:
    """Two independent sets of samples, from one scrambled Sobol' sequence."""
    from scipy.stats import qmc  # slow to import

    shares = qmc.Sobol(2 * len(distributions), rng=seed).random_base2(math.ceil(math.log2(count)))[:count]
    if matrix is not None:
        shares = np.hstack([correlated(half, matrix) for half in np.hsplit(shares, 2)])
    columns = [each.values_at(column) for each, column in zip(2 * distributions, shares.T, strict=True)]
    first, second = np.hsplit(np.array(columns).T, 2)
    return first, second


def _rows(samples: Array) -> list[Values]:
    return [tuple(row) for row in samples.tolist()]


def _index_points(first: Array, second: Array) -> list[Values]:
    count = first.shape[1]
    mixed = [np.where(np.arange(count) == place, second, first) for place in range(count)]
    return _rows(np.vstack([second, *mixed]))


def _tornado_points(distributions: list[Distribution], matrix: Array | None) -> list[Values]:
    """The centre, then the low and the high end of each parameter.

    The others stay at their centres or, if they are correlated with it, go to their medians given that end.
    """
    lows, centre, highs = zip(*(each.landmarks() for each in distributions), strict=True)
    points = [centre]
    for place, sign in itertools.product(range(len(centre)), (-1, 1)):
        point = [*centre[:place], (lows if sign < 0 else highs)[place], *centre[place + 1 :]]
        for other, value in enumerate(() if matrix is None else matrix[place]):
            if value and other != place:
                share = NormalDist().cdf(sign * value * NormalDist().inv_cdf(0.95))
                (point[other],) = distributions[other].values_at(np.array([share]))
        points.append(tuple(point))
    return points


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _tornado(study: Tolerance, points: PointTable) -> dict[str, Any]:
    """How far each parameter alone moves the result, the furthest first. A swing that is only noise is 0."""
    values, error, bars = points.measured(study.result), points.error_share(study.result), {}
    for place, key in enumerate(study.keys):
        low, high = 1 + 2 * place, 2 + 2 * place
        known = [value for value in values[[0, low, high]] if math.isfinite(value)]
        swing = float(np.ptp(known)) if len(known) > 1 else None
        bars[key] = {
            "low": float(points.values[low, place]),
            "high": float(points.values[high, place]),
            "at_low": _number(values[low]),
            "at_high": _number(values[high]),
            "swing": swing and swing * (swing > noise_in(values, error)),
        }
    ranked = sorted(bars.items(), key=lambda bar: -(bar[1]["swing"] or 0.0))
    return {"centre": _number(values[0]), "tornado": dict(ranked), "estimate_error": error}


def _distribution(values: Array) -> dict[str, Any]:
    """A result without limit has its place in the order, though it is no number."""
    known = values[~np.isnan(values)]
    with np.errstate(invalid="ignore"):
        levels = np.percentile(known, PERCENTILES) if known.size else np.full(len(PERCENTILES), np.nan)
        mean, deviation = (known.mean(), known.std()) if known.size else (math.nan, math.nan)
    percentiles = {str(share): _number(level) for share, level in zip(PERCENTILES, levels, strict=True)}
    return {"percentiles": percentiles, "mean": _number(mean), "standard_deviation": _number(deviation)}


def _probability(study: Tolerance, samples: PointTable) -> dict[str, float | None]:
    """With Wilson's interval. A failed sample counts as a miss, but as a success for the upper end."""
    if not study.require:
        return dict.fromkeys(("probability", "probability_low", "probability_high"))
    met, count = int(all_met(study.require, samples).sum()), len(samples)
    low, _ = wilson_interval(met / count, count)
    _, high = wilson_interval((met + int(samples.failed.sum())) / count, count)
    return {"probability": met / count, "probability_low": float(low), "probability_high": float(high)}


def _sensitivity(
    study: Tolerance, first: Array, others: Array, error_share: float = 0.0
) -> tuple[dict[str, Any], str]:
    """The findings on the indices, and a sentence on what limits them."""
    runs = np.vstack([first, others.reshape(-1, len(first))])
    whole = runs[:, np.isfinite(runs).all(axis=0)]
    used, remark, needed = whole.shape[1], "", None
    indices: list[dict[str, Any]] = [dict.fromkeys(INDEX_KEYS) for _ in study.keys]
    if study.correlate:
        remark = "The spreads are correlated, so no share of the variance is one parameter's own."
    elif 2 * used < len(first):
        remark = "Too many runs failed or have no value for Sobol indices."
    elif not varies(whole[:2], error_share):
        beyond = " by more than the errors of its estimates" if error_share else ""
        remark = f"The {result_name(study.result)} does not vary{beyond}, so it has no Sobol indices."
    elif len(study.keys) == 1:
        indices = [dict.fromkeys(INDEX_KEYS, 1.0)]
    else:
        alone, total = sobol_estimates(whole[0], whole[1], whole[2:])
        ends = np.vstack([alone.value, total.value, *alone.interval, *total.interval]).clip(0, 1)
        indices = [dict(zip(INDEX_KEYS, column, strict=True)) for column in ends.T.tolist()]
        needed = samples_to_rank(total, len(first))
        if used < len(first):
            remark = (
                f"The Sobol indices rest on the {used:,} of {len(first):,} samples whose runs all have a "
                "value, so they may be biased."
            )
    return {"sensitivity": dict(zip(study.keys, indices, strict=True)), "samples_to_rank": needed}, remark


def _counts(study: Tolerance, points: PointTable) -> dict[str, int]:
    return {
        "failed": int(points.failed.sum()),
        "no_value": int((~np.isfinite(points.measured(study.result)) & ~points.failed).sum()),
        "no_beam": int(points.no_beam.sum()),
        "estimated": int(points.estimated.sum()),
    }


def _count_sentences(study: Tolerance, points: PointTable, findings: dict[str, Any]) -> list[str]:
    of, sentences = f"of {len(points):,} {'samples' if study.samples else 'runs'}", []
    if findings["no_beam"]:
        sentences.append(f"No beam forms in {findings['no_beam']:,} {of}, which count as results.")
    if (blank := points.first(~np.isfinite(points.measured(study.result)) & ~points.failed)) is not None:
        sentences.append(f"{findings['no_value']:,} {of} have no value: " + blank.problem(study.result))
    if (failure := points.first(points.failed)) is not None:
        misses = ", and count as misses" if study.require else ""
        sentences.append(f"{findings['failed']:,} {of} failed{misses}: " + failure.error)
    if unsettled := int(points.unsettled.sum()):
        sentences.append(f"{unsettled:,} {of} are not converged or not proved optimal.")
    return sentences


def _sentences(study: Tolerance, findings: dict[str, Any]) -> list[str]:
    def text(value: float) -> str:
        return result_text(study.result, value, 4)

    name, sentences = result_name(study.result), []
    low, median, high = (findings.get("percentiles", {}).get(share) for share in ("5", "50", "95"))
    if None not in (low, median, high):
        sentences.append(
            f"The {name} has a median of {text(median)}, and 90% of the samples lie from {text(low)} to "
            f"{text(high)}."
        )
    elif findings["centre"] is not None:
        sentences.append(f"With every parameter at its centre, the {name} is {text(findings['centre'])}.")
    if study.require:
        share, low, high = (f"{findings[f'probability{end}']:.1%}" for end in ("", "_low", "_high"))
        sentences.append(
            f"The probability that {' and '.join(each.words for each in study.require)} is {share} "
            f"({CONFIDENCE:.0%} interval: {low} to {high})."
        )
    return sentences
