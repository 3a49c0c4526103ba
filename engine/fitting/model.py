"""The model's values for the rows of a table. Only the results that are named are computed."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.errors import InputError, SolverError
from engine.laser.results import LASER_RESULTS, laser_results
from engine.link.cavity import Cavity
from engine.link.link import Link, link_within
from engine.monitor import Monitor
from engine.results import run
from engine.results.scalars import SCALARS
from engine.scenario import Scenario
from engine.studies.points import scenario_with

Setting = Mapping[str, float | None]

# The least change that means anything, as a share of a result, by what computes it.
_FORMULA, _FRAMES, _OPTIMISER, _LASER = 1e-11, 1e-6, 1e-4, 1e-3


class Prediction(NamedTuple):
    """A row for each setting, and a column for each result."""

    values: Array  # NaN where there is none
    grains: Array  # the size of the steps in which each value moves
    shortfalls: Array  # ln of the threshold over the pump, where that is why a value is 0 or missing
    problems: dict[int, str]  # by row: why it could not be run


class _LazyLink(Link):
    """It is run only if it is asked for more than its cavity tells."""

    def __init__(self, scenario: Scenario, monitor: Monitor) -> None:
        vars(self).update(scenario=scenario, _monitor=monitor)

    @property
    def frames_run(self) -> int:
        return vars(self).get("frames") or 0

    def __getattr__(self, name: str) -> Any:
        known = vars(self)
        if name in ("cavity", "stable_power", "threshold_power"):
            cavity = known["cavity"] = Cavity(self.scenario, self.scenario.motion, self._monitor)
            threshold = cavity.threshold_power(cavity.motion.initial_range)
            known.update(stable_power=cavity.start_power, threshold_power=threshold)
        elif "run" not in known:
            known.update(vars(link_within(self.scenario, self._monitor)))
        return object.__getattribute__(self, name)


def predict(
    scenario: Scenario, settings: Sequence[Setting], results: Sequence[str], monitor: Monitor
) -> Prediction:
    """`results` of `scenario` under each of `settings`. Those that repeat are computed once."""
    table, problems = np.zeros((len(settings), 3, len(results))), {}
    _held = scenario.motion, scenario.loss  # so that the rows share them
    first_rows: dict[tuple[float | None, ...], int] = {}
    for row, setting in enumerate(settings):
        monitor.check()
        if (first := first_rows.setdefault(tuple(setting.values()), row)) != row:
            table[row] = table[first]
            continue
        try:
            table[row] = _row(scenario_with(scenario, setting), results, monitor)
        except (InputError, SolverError) as error:
            table[row, 0], problems[row] = math.nan, str(error)
    return Prediction(table[:, 0], table[:, 1], table[:, 2], problems)


def _row(scenario: Scenario, results: Sequence[str], monitor: Monitor) -> list[list[float]]:
    link = _LazyLink(scenario, monitor)
    of_laser = [key for key in results if key in LASER_RESULTS]
    found: dict[str, Any] = laser_results(scenario, of_laser, monitor) if of_laser else {}
    values, grains = [], []
    for key in results:
        if key in of_laser:
            value, share = found[key], _LASER
        elif (getter := SCALARS[key].of_link) and (not SCALARS[key].of_schedule or link.frames is None):
            value = getter(link)
            share = max(1 / link.frames_run, _FRAMES) if link.frames_run else _FORMULA
        else:
            if "frames" not in found:
                found.update(run(scenario, monitor=monitor).summary())
            value = found.get(key)
            share = max(1 / found["frames"], _OPTIMISER) if found["frames"] else _FORMULA
        known = value is not None and math.isfinite(value)
        values.append(value if known else math.nan)
        grains.append(0.0 if not known else 1.0 if isinstance(value, int) else share * abs(value))
    dark = [not abs(value) > 0 for value in values]
    shortfall = 0.0
    if any(dark):
        shortfall = math.log(min(max(link.threshold_power / max(scenario.pump_power, 1e-9), 1.0), 1e30))
    return [values, grains, [shortfall * each for each in dark]]
