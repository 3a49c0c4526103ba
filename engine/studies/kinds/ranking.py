"""What matters most in a tolerance study. One parameter ranks above another only if the runs show it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from engine.base.arrays import Array
from engine.base.intervals import CONFIDENCE
from engine.base.words import joined
from engine.messages import worded
from engine.studies.parsing import MAX_POINTS
from engine.studies.point_table import noise_in
from engine.studies.study_kinds import Tolerance
from engine.studies.variables import result_text, variable_name

_LEADERS_NAMED = 3
_NEGLIGIBLE = 0.005  # a total index that is sure to be below this is not worth naming
_NEAR_TIE = 0.2  # indices within this share of each other matter almost equally
_ERRORS_APART = 2.5  # standard errors either side, at which the intervals of a larger study should separate

Findings = Mapping[str, Any]
Key = TypeVar("Key")


class SobolIndices(NamedTuple):
    """One order of index, for each parameter. Neither it nor its interval is cut to the range 0 to 1."""

    value: Array
    error: Array  # the standard error
    reach: Array  # from the value to either end of its interval

    @property
    def interval(self) -> tuple[Array, Array]:
        return self.value - self.reach, self.value + self.reach


def sobol_estimates(first: Array, second: Array, mixed: Array) -> tuple[SobolIndices, SobolIndices]:
    """First-order and total indices, by the estimators of Saltelli (2010) and Jansen (1999).

    Row i of `mixed` is the result of the `first` samples with parameter i from the `second`.
    SciPy's function has the same estimators, but takes no sample from which failed runs were dropped.
    """
    both = np.concatenate([first, second])
    first, second, mixed = ((each - both.mean()) / both.std() for each in (first, second, mixed))
    variance = (first**2 + second**2) / 2
    return _ratio(second * (mixed - first), variance), _ratio((mixed - first) ** 2 / 2, variance)


def _ratio(parts: Array, whole: Array) -> SobolIndices:
    """Each row's sum over that of `whole`, with the jackknife's error: from leaving out each sample in turn.

    Where a few samples carry that error, as near a peak of the result, the error is itself uncertain. So the
    interval is Student's, with the number of samples that effectively carry it as its degrees of freedom.
    """
    from scipy.special import stdtrit

    count, sums = len(whole), parts.sum(axis=1)
    left_out = (sums[:, None] - parts) / np.maximum(whole.sum() - whole, 1e-12)
    squares = (left_out - left_out.mean(axis=1, keepdims=True)) ** 2
    spread = squares.sum(axis=1)
    shares = np.divide(squares, spread[:, None], np.ones_like(squares) / count, where=spread[:, None] > 0)
    error = np.sqrt(spread * (count - 1) / count)
    return SobolIndices(
        sums / whole.sum(), error, error * stdtrit(1 / (shares**2).sum(axis=1), (1 + CONFIDENCE) / 2)
    )


def ranked_keys(findings: Findings) -> list[str]:
    """Every key, most important first. Those that the runs do not separate keep the study's order."""
    ranked = [key for tier in _tiers(_intervals(findings)) for key in tier]
    return list(dict.fromkeys([*ranked, *findings["tornado"]]))


def _tornado_noise(findings: Findings) -> float:
    """The swing that rounding, or the errors of estimates, can cause."""
    ends = [bar[end] for bar in findings["tornado"].values() for end in ("at_low", "at_high")]
    return noise_in(np.array([findings["centre"], *ends], float), findings.get("estimate_error", 0.0))


def samples_to_rank(total: SobolIndices, samples: int) -> int | None:
    """A power of two that should rank the first leader that these `samples` cannot, if there is one.

    An error falls as the root of the number of samples.
    """
    lows, highs = np.clip(total.interval, 0, 1).tolist()
    intervals = {n: ends for n, ends in enumerate(zip(lows, highs, strict=True)) if ends[1] >= _NEGLIGIBLE}
    if not (tied := _ranked_and_tied(_tiers(intervals))[1]):
        return None
    values, errors = total.value[tied].clip(_NEGLIGIBLE, 1), total.error[tied]
    leader = values.argmax()
    gaps = np.maximum(values[leader] - values, _NEAR_TIE * values[leader])
    growth = np.delete(_ERRORS_APART * (errors[leader] + errors) / gaps, leader).max() ** 2
    return int(2 ** math.ceil(math.log2(samples * max(growth, 2))))


def ranking_sentences(study: Tolerance, findings: Findings) -> tuple[str, str]:
    """What matters most, and what the samples leave open. Either may be empty."""
    tiers = _tiers(_intervals(findings))
    if not tiers and not study.samples and findings["centre"] is not None:
        remedy = worded(" To see what would form a beam, choose the result {margin_db}.")
        return "No one parameter moves it." + (remedy if findings["no_beam"] else ""), ""
    if len(study.keys) == 1:
        return "", ""
    if _has_indices(findings):
        ranked, tied = _ranked_and_tied(tiers)
        leaders, doubt = [_index_words(findings, key) for key in ranked], _doubt(study, findings, tied)
        if tied and len(ranked) + len(tied) < len(study.keys):  # together, they do rank above the rest
            leaders.append(f"{_listed([variable_name(key) for key in tied])} in some order")
    else:
        leaders, doubt = [_swing_words(study, findings, tier) for tier in tiers[:_LEADERS_NAMED]], ""
    return f"What matters most: {', then '.join(leaders)}." if leaders else "", doubt


def _has_indices(findings: Findings) -> bool:
    indices = findings.get("sensitivity", {}).values()
    return bool(indices) and all(each.get("total_low") is not None for each in indices)


def _intervals(findings: Findings) -> dict[str, tuple[float, float]]:
    """Where the importance lies of each key that has any: its total index, or else its swing."""
    if _has_indices(findings):
        indices = findings["sensitivity"].items()
        return {
            key: (x["total_low"], x["total_high"]) for key, x in indices if x["total_high"] >= _NEGLIGIBLE
        }
    noise, bars = _tornado_noise(findings), findings["tornado"]
    return {key: (bar["swing"] - noise, bar["swing"]) for key, bar in bars.items() if bar["swing"]}


def _tiers(intervals: Mapping[Key, tuple[float, float]]) -> list[list[Key]]:
    """Groups from the highest down, each wholly above the next. Within one, the keys keep their order."""
    tiers: list[list[Key]] = []
    floor = math.inf
    for key, (low, high) in sorted(intervals.items(), key=lambda item: -item[1][1]):
        if high < floor:
            tiers.append([])
        tiers[-1].append(key)
        floor = min(floor, low)
    return [[key for key in intervals if key in tier] for tier in tiers]


def _ranked_and_tied(tiers: list[list[Key]]) -> tuple[list[Key], list[Key]]:
    """The leaders that stand alone, and the group that ends them, if one does."""
    ranked: list[Key] = []
    for tier in tiers[:_LEADERS_NAMED]:
        if len(tier) > 1:
            return ranked, tier
        ranked += tier
    return ranked, []


def _doubt(study: Tolerance, findings: Findings, tied: list[str]) -> str:
    if not tied:
        return ""
    named = _listed([_index_words(findings, key) for key in tied])
    needed, most = findings["samples_to_rank"], (MAX_POINTS - 1) // (len(study.keys) + 2) - 2
    limit = f", but this study can take only {most:,}" if needed > most else ""
    return (
        f"The Sobol indices have not settled enough to rank {named}. "
        f"Unless they matter almost equally, about {needed:,} samples would rank them{limit}."
    )


def _index_words(findings: Findings, key: str) -> str:
    index = findings["sensitivity"][key]
    low, high = index["total_low"], index["total_high"]
    return f"{variable_name(key)} (total index {index['total']:.2f}, from {low:.2f} to {high:.2f})"


def _swing_words(study: Tolerance, findings: Findings, tier: list[str]) -> str:
    swing = result_text(study.result, findings["tornado"][tier[0]]["swing"], 4)
    names = _listed([variable_name(key) for key in tier])
    return f"{names} ({'each ' * (len(tier) > 1)}a swing of {swing})"


def _listed(names: Sequence[str]) -> str:
    if len(names) > _LEADERS_NAMED + 1:
        names = [*names[:_LEADERS_NAMED], f"{len(names) - _LEADERS_NAMED} others"]
    return joined(names)
