"""Tolerances: quasi-random samples of the spreads, and what they say of a result."""

import math
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.studies.point_table import PointTable, Values
from engine.studies.points import Outcome
from engine.studies.requirements import all_met
from engine.studies.running.collector import Collector
from engine.studies.spreads import Distribution
from engine.studies.study import Tolerance
from engine.studies.variables import result_name, result_text, variable_name

PERCENTILES = (5, 25, 50, 75, 95)
CONFIDENCE = 0.95
TORNADO, SAMPLE, INDICES = "tornado", "sample", "indices"  # the parts of the study
_LEADERS_NAMED = 3
_FLAT = 1e-12  # a result that varies by less than this share of itself does not vary


def run(study: Tolerance, collector: Collector) -> Outcome:
    distributions = [each.about(study.value_in(collector.scenario, each.key)) for each in study.spread]
    findings: dict[str, Any] = {"result": study.result, "samples": study.samples}
    notes = [note for each in distributions if (note := each.note())]
    judged = ends = collector.compute(_tornado_points(distributions), part=TORNADO)
    findings |= _tornado(study, ends)
    if study.samples:
        first, second = _draw(distributions, study.samples, study.seed)
        judged = collector.compute(_rows(first), part=SAMPLE)
        others = collector.compute(_index_points(first, second), part=INDICES).measured(study.result)
        values = judged.measured(study.result)
        findings |= _distribution(values) | _probability(study, judged)
        findings["sensitivity"], remark = _sensitivity(study, values, others)
        notes += [remark] if remark else []
    findings |= _counts(study, judged)
    notes = _count_sentences(study, judged, findings) + notes
    return Outcome(" ".join([*_sentences(study, findings), *notes]), None, findings | {"notes": notes})


def ranked_keys(findings: Any) -> list[str]:
    """By their total index if there are indices, and else as in the tornado chart."""
    indices = findings.get("sensitivity", {})
    return sorted(findings["tornado"], key=lambda key: -(indices.get(key, {}).get("total") or 0))


def sobol_indices(first: Array, second: Array, mixed: Array) -> tuple[Array, Array]:
    """First-order and total indices, by the estimators of Saltelli (2010) and Jansen (1999).

    Row i of `mixed` is the result of the `first` samples with parameter i from the `second`.
    SciPy's function has the same estimators, but takes no sample from which failed runs were dropped.
    """
    both = np.concatenate([first, second])
    first, second, mixed = ((each - both.mean()) / both.std() for each in (first, second, mixed))
    return np.mean(second * (mixed - first), axis=1), np.mean((mixed - first) ** 2, axis=1) / 2


def _draw(distributions: list[Distribution], count: int, seed: int) -> tuple[Array, Array]:
    """Two independent sets of samples, from one scrambled Sobol' sequence."""
    from scipy.stats import qmc  # slow to import

    shares = qmc.Sobol(2 * len(distributions), rng=seed).random_base2(math.ceil(math.log2(count)))[:count]
    columns = [each.values_at(column) for each, column in zip(2 * distributions, shares.T, strict=True)]
    first, second = np.hsplit(np.array(columns).T, 2)
    return first, second


def _rows(samples: Array) -> list[Values]:
    return [tuple(row) for row in samples.tolist()]


def _index_points(first: Array, second: Array) -> list[Values]:
    """One parameter alone causes all of the variance, so it needs none."""
    count = first.shape[1]
    mixed = [np.where(np.arange(count) == place, second, first) for place in range(count)]
    return _rows(np.vstack([second, *mixed])) if count > 1 else []


def _tornado_points(distributions: list[Distribution]) -> list[Values]:
    """The centre, then the low and the high end of each parameter with the others at their centres."""
    lows, centre, highs = zip(*(each.landmarks() for each in distributions), strict=True)
    moved = (
        (*centre[:place], ends[place], *centre[place + 1 :])
        for place in range(len(centre))
        for ends in (lows, highs)
    )
    return [centre, *moved]


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _tornado(study: Tolerance, points: PointTable) -> dict[str, Any]:
    """The parameters in order of how far they move the result."""
    values, bars = points.measured(study.result), {}
    for place, key in enumerate(study.keys):
        low, high = 1 + 2 * place, 2 + 2 * place
        known = [value for value in values[[0, low, high]] if math.isfinite(value)]
        bars[key] = {
            "low": float(points.values[low, place]),
            "high": float(points.values[high, place]),
            "at_low": _number(values[low]),
            "at_high": _number(values[high]),
            "swing": float(np.ptp(known)) if len(known) > 1 else None,
        }
    ranked = sorted(bars.items(), key=lambda bar: -(bar[1]["swing"] or 0.0))
    return {"centre": _number(values[0]), "tornado": dict(ranked)}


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
    from scipy.stats import binomtest

    met, count = int(all_met(study.require, samples).sum()), len(samples)
    low = binomtest(met, count).proportion_ci(CONFIDENCE, "wilson").low
    high = binomtest(met + int(samples.failed.sum()), count).proportion_ci(CONFIDENCE, "wilson").high
    return {"probability": met / count, "probability_low": float(low), "probability_high": float(high)}


def _sensitivity(study: Tolerance, first: Array, others: Array) -> tuple[dict[str, Any], str]:
    """The indices of each key, and a sentence on what limits them."""
    runs = np.vstack([first, others.reshape(-1, len(first))])
    whole = runs[:, np.isfinite(runs).all(axis=0)]
    used, remark = whole.shape[1], ""
    indices: Any = [(None, None)] * len(study.keys)
    if 2 * used < len(first):
        remark = "Too many runs failed or have no value for Sobol indices."
    elif np.ptp(whole[:2]) <= _FLAT * np.abs(whole).max():
        remark = f"The {result_name(study.result)} does not vary, so it has no Sobol indices."
    elif len(study.keys) == 1:
        indices = [(1.0, 1.0)]
    else:
        indices = np.clip(sobol_indices(whole[0], whole[1], whole[2:]), 0, 1).T.tolist()
        if used < len(first):
            remark = (
                f"The Sobol indices rest on the {used:,} of {len(first):,} samples whose runs all have a "
                "value, so they may be biased."
            )
    pairs = zip(study.keys, indices, strict=True)
    return {key: {"first_order": alone, "total": total} for key, (alone, total) in pairs}, remark


def _counts(study: Tolerance, points: PointTable) -> dict[str, int]:
    return {
        "failed": int(points.failed.sum()),
        "no_value": int((~np.isfinite(points.measured(study.result)) & ~points.failed).sum()),
        "no_beam": int(points.no_beam.sum()),
    }


def _count_sentences(study: Tolerance, points: PointTable, findings: dict[str, Any]) -> list[str]:
    of, sentences = f"of {len(points):,} {'samples' if study.samples else 'runs'}", []
    if findings["no_beam"]:
        sentences.append(f"No beam forms in {findings['no_beam']:,} {of}, which count as results.")
    if (blank := points.first(~np.isfinite(points.measured(study.result)) & ~points.failed)) is not None:
        sentences.append(f"{findings['no_value']:,} {of} have no value: {blank.problem(study.result)}")
    if (failure := points.first(points.failed)) is not None:
        misses = ", and count as misses" if study.require else ""
        sentences.append(f"{findings['failed']:,} {of} failed{misses}: {failure.error}")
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
    leaders = []
    for key in ranked_keys(findings):
        total, swing = (
            findings.get("sensitivity", {}).get(key, {}).get("total"),
            findings["tornado"][key]["swing"],
        )
        if total is not None and total >= 0.005:
            leaders.append(f"{variable_name(key)} (total index {total:.2f})")
        elif total is None and swing:
            leaders.append(f"{variable_name(key)} (a swing of {text(swing)})")
    if leaders and len(study.keys) > 1:
        sentences.append(f"What matters most: {', then '.join(leaders[:_LEADERS_NAMED])}.")
    elif not study.samples and not leaders and findings["centre"] is not None:
        remedy = " To see what would form a beam, choose the result margin_db." * bool(findings["no_beam"])
        sentences.append(f"No one parameter moves it.{remedy}")
    return sentences
