"""`fit_model`: from a table to the values of parameters, with their errors."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from engine.base.arrays import Array
from engine.base.intervals import NORMAL_95
from engine.errors import InputError, LimitError
from engine.fitting import wording
from engine.fitting.headings import parameter_keys
from engine.fitting.measurements import FitSetup, Measurements, read_measurements
from engine.fitting.observations import Observations, observations_of
from engine.fitting.outcome import CONVERGED, FAILED, NOT_IDENTIFIABLE, Fit
from engine.fitting.problem import Residuals
from engine.fitting.search import Descent, descend, search
from engine.fitting.uncertainty import Uncertainty, is_rough, uncertainty_at
from engine.fitting.wording import further_measurements
from engine.messages import named
from engine.monitor import Monitor
from engine.results.warnings import warnings_of
from engine.scenario import Scenario
from engine.studies.points import scenario_with
from engine.studies.variables import result_name
from engine.studies.vector_parts import value_of, whole_key

MAX_KEYS = 10
_SEARCHED_ROWS = 60  # of a longer table; the last descent takes all


def fit_model(
    data: Measurements | str | os.PathLike[str] | Mapping[str, Iterable[float | None]],
    keys: str | Sequence[str],
    scenario: Scenario | None = None,
    *,
    columns: Mapping[str | int, str] | None = None,
    monitor: Monitor | None = None,
) -> Fit:
    """Find the values of parameters with which the model best matches [measurements](fitting.md).

    Args:
        data: The table, or what `read_measurements` takes.
        keys: The numeric parameters to find.
        scenario: Gives their starting values, and whatever the table does not set. By default, the paper's.
        columns: What a column holds, by its heading or its number from 1: `{"P": "output_power_w [mW]"}`.
        monitor: Hears of progress, and can stop the fit.

    Raises:
        InputError: The table or a key is bad. A fit that fails says so in its `status`.

    Source: weighted least squares, by SciPy's trust-region reflective method.
    """
    scenario, monitor = scenario or Scenario(), monitor or Monitor()
    table = data if isinstance(data, Measurements) else read_measurements(data, monitor)
    setup = FitSetup(table.assigned(columns or {}), parameter_keys(keys))
    observed = observations_of(setup.data)
    _check(setup.keys, observed)
    problem = Residuals(scenario, observed, setup.keys, monitor)
    searched = problem
    if len(observed.settings) > _SEARCHED_ROWS:
        searched = Residuals(scenario, observed.sample(_SEARCHED_ROWS), setup.keys, monitor)
    start = np.array([scale.place(value_of(scenario, scale.parameter.key)) for scale in problem.scales])
    best, *rivals = search(searched, start)
    problem.trials = searched.trials
    return _outcome(setup, problem, *_finish(problem, best), rivals)


def _check(keys: tuple[str, ...], observed: Observations) -> None:
    if not keys:
        raise InputError("Choose one parameter or more to find.", "fit")
    if len(keys) > MAX_KEYS:
        raise LimitError(f"A fit finds {MAX_KEYS} parameters at most, not {len(keys)}.", "fit")
    for key in keys:
        if key in observed.set_keys:
            raise InputError(named(key) + " is set by a column, so it cannot be fitted too. Choose another.")


def _finish(problem: Residuals, place: Array) -> tuple[Descent, Uncertainty]:
    """Among several results, each that has no errors is weighted by its own scatter, until that settles."""
    unweighted = np.unique(problem.result_of[~problem.has_error]) if len(problem.data.results) > 1 else ()
    for _ in range(8):
        found = descend(problem, place)
        place = _onto_limits(problem, found.place)
        uncertainty, before = uncertainty_at(problem, place), problem.deviations.copy()
        for result in unweighted:
            own = problem.result_of == result
            if (spare := np.sum(1 - uncertainty.leverages[own])) > 1:
                squares = problem.residuals(place)[own] ** 2 + problem.grains(place)[own] ** 2 / 12
                problem.deviations[own] *= max(math.sqrt(squares.sum() / spare), 1e-6)
        if np.allclose(problem.deviations, before, rtol=0.01, atol=0):
            break
    return found._replace(place=place), uncertainty


def _onto_limits(problem: Residuals, place: Array) -> Array:
    """A descent only nears a limit. This goes the rest of the way, and lets the other parameters follow."""
    limits = np.where(place - problem.low < problem.high - place, problem.low, problem.high)
    if not (near := np.abs(place - limits) < 1e-3).any():
        return place
    moved = np.where(near, limits, place)
    slopes = problem.forward_slopes(moved)[:, ~near]
    moved[~near] -= np.linalg.lstsq(slopes, problem.residuals(moved), 1e-6)[0]
    moved = moved.clip(problem.low, problem.high)
    return moved if problem.cost(moved) <= problem.cost(place) + 1e-3 * problem.variance(place) else place


def _failure(problem: Residuals, found: Descent) -> str:
    prediction, data = problem.prediction(found.place), problem.data
    for row, column in np.argwhere(np.isnan(prediction.values) & problem.given)[:1]:
        cause = prediction.problems.get(row) or "Check that a run of this scenario gives one."
        return f"The model has no {result_name(data.results[column])} for row {data.lines[row]}. " + cause
    if problem.measured.any() and prediction.shortfalls[problem.given].all():
        return "No beam forms in any row, at any values tried. Check the scenario and the table's units."
    return "" if found.settled else "The search did not settle. Start from other values, or fit fewer."


def _outcome(
    setup: FitSetup, problem: Residuals, found: Descent, uncertainty: Uncertainty, rivals: list[Array]
) -> Fit:
    place, keys, best = found.place, setup.keys, problem.values(found.place)
    blank: dict = dict.fromkeys(keys)
    freedom = len(problem.measured) - round(uncertainty.leverages.sum())
    fit = Fit(setup, problem.scenario, FAILED, best, blank, blank, blank, {}, None, freedom, (), "", ())
    if failure := _failure(problem, found._replace(settled=found.settled or any(uncertainty.unknown))):
        return replace(fit, warnings=(failure,))

    given = problem.has_error
    verdict, warnings = wording.goodness(problem, place, np.sum(1 - uncertainty.leverages[given]))
    known = [number for number in range(len(keys)) if not uncertainty.unknown[number]]
    limited = [keys[n] for n in known if place[n] in (problem.low[n], problem.high[n])]
    warnings += [wording.limit_warning(key, best[key]) for key in limited]
    fit = replace(
        fit,
        status=NOT_IDENTIFIABLE if uncertainty.unknown.any() else CONVERGED,
        values=blank | {keys[number]: best[keys[number]] for number in known},
        chi_squared=float(np.sum(problem.residuals(place)[given] ** 2)) if given.any() else None,
        at_limit=tuple(limited),
        verdict=verdict,
    )
    if uncertainty.has_spare:
        fit = _with_errors(fit, problem, place, uncertainty, known)
        if len(known) == len(keys) and not limited and is_rough(problem, place, uncertainty.covariance):
            warnings.append(wording.ROUGH)
        reach = 3 * fit.widening * np.sqrt(np.diag(uncertainty.covariance)) + 1e-3
        apart = [each for each in rivals if (np.abs(each - place) > reach).any() and len(known) == len(keys)]
        warnings += [wording.rival_warning(problem.values(each)) for each in apart[:1]]
    elif known:
        warnings.append("No value is to spare, so the errors are unknown. Measure more, or give errors.")
    if not uncertainty.has_spare or freedom < 1:
        fit = replace(fit, verdict="There are too few values to judge how well the model fits.")
    if uncertainty.unknown.any():
        tangled = [keys[number] for number in np.flatnonzero(uncertainty.unknown & ~uncertainty.idle)]
        idle = [keys[number] for number in np.flatnonzero(uncertainty.idle)]
        advice = further_measurements(problem, place, uncertainty.blind)
        if problem.prediction(place).shortfalls[problem.given].all():
            warnings.insert(0, "Every row is below the threshold.")
        warnings[:0] = wording.untold(tangled, idle, len(problem.measured) < len(tangled), advice)
    return replace(fit, warnings=tuple(dict.fromkeys([*warnings, *_doubts(problem, fit)])))


def _doubts(problem: Residuals, fit: Fit) -> list[str]:
    """Those of the first row's scenario, and any column or parameter to find that it does not use."""
    found = {key: value for key, value in fit.values.items() if value is not None}
    scenario = scenario_with(problem.scenario, problem.data.settings[0] | found)
    unused = scenario.unused()
    return [
        *(unused[key] for key in map(whole_key, (*problem.keys, *problem.data.set_keys)) if key in unused),
        *warnings_of(scenario, problem.monitor),
    ]


def _with_errors(
    fit: Fit, problem: Residuals, place: Array, uncertainty: Uncertainty, known: list[int]
) -> Fit:
    """Student's t sets the intervals wherever the errors were taken from the scatter."""
    keys, covariance = problem.keys, uncertainty.covariance
    spare = np.sum(1 - uncertainty.leverages[~problem.has_error])
    quantile = NORMAL_95 if problem.has_error.all() else float(stdtrit(max(spare, 1.0), 0.975))
    sizes, errors, intervals = np.sqrt(np.diag(covariance)), dict(fit.standard_errors), dict(fit.intervals)
    for number in known:
        scale, value = problem.scales[number], fit.best[keys[number]]
        errors[keys[number]] = error = float(sizes[number]) * scale.slope(place[number])
        least, most = float(scale.parameter.minimum), float(scale.parameter.maximum)
        intervals[keys[number]] = max(value - quantile * error, least), min(value + quantile * error, most)
    correlations = {
        keys[a]: {keys[b]: float(np.clip(covariance[a, b] / (sizes[a] * sizes[b]), -1, 1)) for b in known}
        for a in known
    }
    fit = replace(fit, standard_errors=errors, intervals=intervals, correlations=correlations)
    return replace(fit, widening=quantile / NORMAL_95)
