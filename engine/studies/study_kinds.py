"""The four kinds of study, as subclasses of `Study`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from engine.base.fields import declare
from engine.base.names import as_key
from engine.errors import InputError
from engine.scenario import Scenario
from engine.studies.parsing import MAX_POINTS, Items, Read, check_point_count, choice
from engine.studies.requirements import MAX_REQUIREMENTS, Requirement
from engine.studies.spreads import Correlation, Spread, correlation_matrix, with_aims_in_turns
from engine.studies.study_base import Study, spans_a_floor
from engine.studies.variables import (
    GAIN_RESULTS,
    MAP_RESULTS,
    VARIABLES,
    Bounds,
    Vary,
    resolve_result,
    target_parameter,
)

PLOTS = ("curves", "map")
DIRECTIONS = ("maximise", "minimise")
GOALS = ("at_least", "at_most", *DIRECTIONS, "survive")
PREFERENCES = ("least", "largest")
MIN_SAMPLES = 8
MAX_SEED = 2**32 - 1

_ANY_KEYS, _REQUIREMENTS = range(1, len(VARIABLES) + 1), range(MAX_REQUIREMENTS + 1)


@dataclass(frozen=True, kw_only=True)
class Sweep(Study):
    """A run for every combination of some values. It also takes the arguments of `Study`.

    Args:
        vary: For each parameter, a `Vary` or its text. The first runs along the x axis.
        plot: "curves", or for two parameters "map". A map of the steady rate, the margin or the charging
            power over two parts of `position` is [a coverage map](coverage.md).
        log_result: Whether the result is plotted on a logarithmic scale.
        refine: Whether points are added at peaks and cliffs.
    """

    name: str = "Sweep"
    vary: Items[Vary] = declare(item=Vary, counts=_ANY_KEYS)
    result: str = "frames"
    plot: str = "curves"
    log_result: bool = False
    refine: bool = False
    in_full = True

    def __post_init__(self) -> None:
        vars(self).update(plot=choice("plot", self.plot, PLOTS))
        super().__post_init__()
        check_point_count(self.point_count, "vary")
        if self.plot == "map" and (count := len(self.vary)) != 2:
            raise InputError(f"plot = “map” needs two varied keys, not {count}. Plot curves.", "plot")
        for flag in ("log_result", "refine"):
            if not isinstance(getattr(self, flag), bool):
                raise InputError(f"{flag} = “{str(getattr(self, flag))[:40]}”: give true or false.", flag)

    @property
    def is_coverage_map(self) -> bool:
        is_map = self.plot == "map" and not self.refine
        return is_map and self.result in MAP_RESULTS and spans_a_floor(self.vary)

    @property
    def point_count(self) -> int:
        """Before refinement."""
        return math.prod(len(vary) for vary in self.vary)


@dataclass(frozen=True, kw_only=True)
class Seek(Study):
    """A search for the value of one parameter that meets a goal. It also takes the arguments of `Study`.

    Args:
        key: The parameter.
        low: One end of the range: a number in the key's unit, or text with any unit of that kind.
        high: The other end.
        goal: "at_least" or "at_most" `target`; "survive" the track or `max_duration`; "maximise"; "minimise".
        target: A number in the result's unit, or text with a unit.
        prefer: Of the values that meet a target or survive, the "least" or the "largest".
    """

    name: str = "Goal seek"
    key: str
    low: Read[str, float] = declare()
    high: Read[str, float] = declare()
    goal: str = "at_least"
    result: str = "duration_s"
    target: Read[str, float | None] = declare(None)
    prefer: str = "least"

    def __post_init__(self) -> None:
        goal, prefer = _goal(self.goal, GOALS), choice("prefer", self.prefer, PREFERENCES)
        bounds = Bounds(self.key, self.low, self.high)
        vars(self).update(key=bounds.key, low=bounds.low, high=bounds.high, goal=goal, prefer=prefer)
        if goal == "survive":
            vars(self).update(result="duration_s")
        super().__post_init__()
        has_target = goal in ("at_least", "at_most")
        vars(self).update(target=target_parameter(self.result).parse(self.target) if has_target else None)

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.key,)

    def plain(self) -> dict[str, Any]:
        text = VARIABLES[self.key].text
        target = {} if self.target is None else {"target": target_parameter(self.result).text(self.target)}
        return super().plain() | {"low": text(self.low), "high": text(self.high), **target}

    @property
    def bounds(self) -> Bounds:
        """The range to search."""
        return Bounds(self.key, self.low, self.high)

    @property
    def requirement(self) -> Requirement | None:
        """What the answer must meet, unless the goal is the best value."""
        return None if self.goal in DIRECTIONS else Requirement(self.goal, self.result, self.target)

    def as_search(self) -> "Search":
        """The same question as a design search, which can take more parameters and requirements."""
        shared = {name: getattr(self, name) for name in ("name", "method", "fixed", "schedule", "floor")}
        if self.requirement is None:
            return Search(vary=self.bounds, goal=self.goal, result=self.result, **shared)
        goal = "minimise" if self.prefer == "least" else "maximise"
        return Search(vary=self.bounds, goal=goal, require=self.requirement, result=self.key, **shared)

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return () if self.requirement is None else (self.requirement,)


@dataclass(frozen=True, kw_only=True)
class Tolerance(Study):
    """How uncertain parameters spread a result, and which matter. It also takes the arguments of `Study`.

    Args:
        spread: For each parameter, a `Spread` or its text.
        require: The targets whose joint probability is wanted, each a `Requirement` or its text.
        samples: How many to draw. With 0, it only moves each parameter to the ends of its spread.
        seed: Of the samples.
        correlate: The spreads that are not independent, each pair as text such as "speed, linewidth = 0.9".

    Source: the Sobol indices use the estimators of Saltelli (2010) and Jansen (1999).
    """

    name: str = "Tolerances"
    spread: Items[Spread] = declare(item=Spread, counts=_ANY_KEYS)
    result: str = "duration_s"
    require: Items[Requirement] = declare((), item=Requirement, counts=_REQUIREMENTS)
    seed: Read[str, int] = declare(0, limits=(0, MAX_SEED))
    samples: Read[str, int] = declare(512, limits=(0, MAX_POINTS))
    correlate: Items[Correlation] = declare((), item=Correlation, counts=range(len(VARIABLES) ** 2))

    _varies = "spread"

    def __post_init__(self) -> None:
        vars(self).update(spread=with_aims_in_turns(self.spread))
        super().__post_init__()
        correlation_matrix(self.keys, self.correlate)
        if self.samples < MIN_SAMPLES and (self.samples or self.require):
            raise InputError(f"samples = {self.samples} is too few. Give {MIN_SAMPLES} or more.", "samples")
        check_point_count(self.point_count, "samples")

    @property
    def replaced_keys(self) -> tuple[str, ...]:
        return tuple(spread.key for spread in self.spread if not spread.follows_scenario)

    @property
    def has_indices(self) -> bool:
        """Sobol's need several parameters, and independent ones."""
        return len(self.spread) > 1 and not self.correlate

    @property
    def point_count(self) -> int:
        """The centre and the ends; the samples; and as many again, plus as many for each key, for indices."""
        count = len(self.spread)
        return 1 + 2 * count + self.samples * (count + 2 if self.has_indices else 1)

    def check(self, scenario: Scenario) -> None:
        super().check(scenario)
        for spread in self.spread:
            spread.about(self.value_in(scenario, spread.key))


@dataclass(frozen=True, kw_only=True)
class Search(Study):
    """The best design that meets every requirement. It also takes the arguments of `Study`.

    Args:
        vary: For each of up to six parameters, a `Bounds` or its text.
        goal: "maximise" or "minimise" `result`, which may also be one of the varied keys.
        require: What the answer must meet, each a `Requirement` or its text.
        seed: Of the designs that are tried.
    """

    name: str = "Design search"
    vary: Items[Bounds] = declare(item=Bounds, counts=range(1, 7))
    goal: str = "maximise"
    result: str = "energy_efficiency_bits_per_j"
    require: Items[Requirement] = declare((), item=Requirement, counts=_REQUIREMENTS)
    seed: Read[str, int] = declare(0, limits=(0, MAX_SEED))

    def __post_init__(self) -> None:
        vars(self).update(goal=_goal(self.goal, DIRECTIONS))
        super().__post_init__()

    @property
    def results(self) -> tuple[str, ...]:
        return tuple(result for result in super().results if result not in self.keys)

    @property
    def gain_only(self) -> bool:
        return any(result in GAIN_RESULTS for result in self.results)

    def _resolved_result(self) -> str:
        name = as_key(self.result)
        if name in VARIABLES and name not in self.keys:
            raise InputError(f"{name} is not varied, so it cannot be the goal. Vary it too.", "result")
        return name if name in self.keys else resolve_result(name)


def _goal(goal: object, goals: Sequence[str]) -> str:
    return choice("goal", str(goal).lower().replace("imize", "imise"), goals)
