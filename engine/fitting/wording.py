"""A fit in words, and the advice on what to measure next, each piece of which is tried on the model."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.special import chdtr, chdtrc

from engine.base.arrays import Array
from engine.base.words import joined
from engine.fitting.observations import Observations
from engine.fitting.outcome import roughly
from engine.fitting.problem import Residuals
from engine.messages import named, worded
from engine.studies.variables import VARIABLES, result_name, result_text, variable_name

_UNLIKELY = 1e-3
ROUGH = "The data fix the values only loosely, so the intervals are rough. Measure over a wider range."
_SETTINGS = {"splitting_ratio": 0.5, "pump_power": 1.5, "initial_range": 2.0, "speed": 2.0}  # and a factor
_RESULTS = ("threshold_power_w", "output_power_w", "max_detuning_hz", "max_range_m", "duration_s")
_TELLING = 0.01  # a change along a blind direction, as a share of the value and of each parameter's effect
_MOST = 2


def goodness(problem: Residuals, place: Array, freedom: float) -> tuple[str, list[str]]:
    """The verdict, and any warnings. `freedom` is that of the values whose errors are given."""
    residuals, given, said, warnings = problem.residuals(place), problem.has_error, [], []
    if given.any() and freedom > 0.5:
        chi_squared = float(np.sum(residuals[given] ** 2))
        times = math.sqrt(chi_squared / freedom)
        figures = (
            f"χ² is {chi_squared:,.1f} for {freedom:,.0f} degree{'s' * (round(freedom) != 1)} of freedom"
        )
        if chdtrc(freedom, chi_squared) < _UNLIKELY:
            worst = problem.data.lines[np.nonzero(problem.given)[0][np.abs(residuals * given).argmax()]]
            said.append(f"The fit is poor: {figures}.")
            warnings.append(
                f"The model misses the data by {times:,.1f} times their errors, and most in row {worst}. It "
                "lacks something, or the errors are too small: do not trust the values or their errors."
            )
        elif chdtr(freedom, chi_squared) < _UNLIKELY:
            said.append(
                f"The model fits far better than the errors allow, so they may be too large: {figures}."
            )
        else:
            said.append(f"The model fits the data within their errors: {figures}.")
    varied = len({tuple(each.values()) for each in problem.data.settings}) > 2
    for number in np.unique(problem.result_of[~given]):
        key, own = problem.data.results[number], problem.result_of == number
        miss = math.sqrt(np.mean((residuals * problem.deviations)[own] ** 2))
        size = math.sqrt(np.mean(problem.measured[own] ** 2))
        share = f", or {float(f'{100 * miss / size:.2g}'):g}% of its values" if size else ""
        said.append(f"The model misses the {result_name(key)} by {roughly(key, miss)} (RMS){share}.")
        of_spread, drift = problem.miss(place, number)
        drifts = (
            varied and own.sum() > 5 and of_spread > 0.02 and drift > min(3.3 / math.sqrt(own.sum()), 0.66)
        )
        if drifts or miss > 0.3 * size > 0:
            warnings.append(
                f"The model does not follow the {result_name(key)}: it misses by more than mere scatter. The "
                "model may lack something, so do not trust the values or their standard errors."
            )
    if not given.all():
        said.append("With no errors given, that scatter is taken for them.")
    return " ".join(said), warnings


def untold(tangled: Sequence[str], idle: Sequence[str], too_few: bool, advice: Sequence[str]) -> list[str]:
    """The sentences on parameters that the data do not fix."""
    sentences, tangled, idle = [], list(map(named, tangled)), list(map(named, idle))
    if idle:
        which = "them" if idle[1:] else "it"
        sentences.append("The data say nothing of " + joined(idle) + f": no value changes with {which} here.")
    if len(tangled) > 1:
        cause = "there are too few values" if too_few else "a change in one is made up by the rest"
        sentences.append("The data cannot tell " + joined(tangled) + f" apart: {cause}.")
    elif tangled:
        sentences.append("The data do not fix " + tangled[0] + ": far different values fit as well.")
    more = (
        f"Measure {joined(advice, 'or')} too" if advice else "Measure a result on which they act differently"
    )
    if not advice and len(tangled) < 2:
        more = "Measure a result that depends on it"
    return [*sentences, f"{more}, or fit fewer parameters."]


def limit_warning(key: str, value: float) -> str:
    doubt = "the data may ask for a value beyond it, and its interval is rough."
    return named(key) + f" rests on its limit, {result_text(key, value)}: {doubt}"


def rival_warning(values: Mapping[str, float]) -> str:
    others = joined([named(key) + f" = {result_text(key, value, 3)}" for key, value in values.items()])
    fact = worded("Other values fit about as well, outside these intervals: {}.", others)
    return fact + " Measure over a wider range."


def further_measurements(problem: Residuals, place: Array, blind: Array) -> list[str]:
    """Up to two, such as "the output power at another splitting ratio"."""
    found: list[str] = []
    for words, setting, result in _candidates(problem, place):
        one = Observations([setting], (result,), np.ones((1, 1)), np.ones((1, 1)), np.zeros(1))
        trial = Residuals(problem.scenario, one, problem.keys, problem.monitor)
        trial.trials = problem.trials
        if (value := abs(trial.prediction(place).values[0, 0])) > 0:
            slopes = trial.forward_slopes(place)[0]
            least = _TELLING * np.maximum(np.abs(blind) @ np.abs(slopes), value * np.abs(blind).max(axis=1))
            found += [words] if (np.abs(blind @ slopes) > least).any() else []
        if len(found) == _MOST:
            break
    return found


def _candidates(problem: Residuals, place: Array) -> Iterator[tuple[str, dict[str, float | None], str]]:
    """They start from the row with the largest value, which is above the threshold if any is."""
    data = problem.data
    setting = data.settings[int(np.nan_to_num(problem.prediction(place).values[:, 0]).argmax())]
    for key, factor in _SETTINGS.items():
        if key not in problem.keys and (value := setting.get(key, getattr(problem.scenario, key))):
            other = setting | {key: min(value * factor, VARIABLES[key].maximum)}
            result = data.results[0]
            yield f"the {result_name(result)} at another {variable_name(key)}", other, result
    for result in _RESULTS:
        if result not in data.results:
            yield f"the {result_name(result)}", setting, result
