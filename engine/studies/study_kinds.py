"""The four kinds of study, as subclasses of `Study`.

Each stub of `__init__` tells type checkers what text it reads.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

from engine.base.fields import allowed, declare
from engine.base.names import as_key
from engine.errors import InputError
from engine.scenario import Scenario
from engine.studies.parsing import MAX_POINTS, check_point_count, choice, parse_items, whole_number
from engine.studies.requirements import MAX_REQUIREMENTS, Requirement
from engine.studies.spreads import Correlation, Spread, correlation_matrix, with_aims_in_turns
from engine.studies.study_base import SharedArguments, Study, gives, spans_a_floor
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

_ANY_KEYS = range(1, len(VARIABLES) + 1)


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
    vary: tuple[Vary, ...] = declare(counts=_ANY_KEYS)
    result: str = "frames"
    plot: str = "curves"
    log_result: bool = False
    refine: bool = False
    in_full = True

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            vary: str | Vary | Sequence[str | Vary],
            plot: str = ...,
            log_result: bool = ...,
            refine: bool = ...,
            **shared: Unpack[SharedArguments],
        ) -> None: ...

    def __post_init__(self) -> None:
        vary = parse_items("vary", self.vary, Vary, _ANY_KEYS, "KEY=START:STOP:COUNT")
        vars(self).update(vary=vary, plot=choice("plot", self.plot, PLOTS))
        self._settle()
        check_point_count(self.point_count, "vary")
        if self.plot == "map" and len(vary) != 2:
            raise InputError(f"plot = “map” needs two varied keys, not {len(vary)}. Plot curves.", "plot")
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

    def same_points_as(self, other: Study) -> bool:
        return not self.refine and _agree(self, other, "vary", "refine")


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
    low: float
    high: float
    goal: str = "at_least"
    result: str = "duration_s"
    target: float | None = None
    prefer: str = "least"

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            key: str,
            low: float | str,
            high: float | str,
            goal: str = ...,
            target: float | str | None = ...,
            prefer: str = ...,
            **shared: Unpack[SharedArguments],
        ) -> None: ...

    def __post_init__(self) -> None:
        goal, prefer = _goal(self.goal, GOALS), choice("prefer", self.prefer, PREFERENCES)
        bounds = Bounds(self.key, self.low, self.high)
        vars(self).update(key=bounds.key, low=bounds.low, high=bounds.high, goal=goal, prefer=prefer)
        if goal == "survive":
            vars(self).update(result="duration_s")
        self._settle()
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
        shared: SharedArguments = {"name": self.name, "method": self.method, "fixed": self.fixed}
        shared["schedule"], shared["floor"] = self.schedule, self.floor
        if self.requirement is None:
            return Search(vary=self.bounds, goal=self.goal, **shared | {"result": self.result})
        goal = "minimise" if self.prefer == "least" else "maximise"
        return Search(vary=self.bounds, goal=goal, require=self.requirement, **shared | {"result": self.key})

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return () if self.requirement is None else (self.requirement,)


@dataclass(frozen=True, kw_only=True)
class _Requiring(Study):
    """A study that draws its points from a `seed`, and judges them by what it `require`s."""

    require: tuple[Requirement, ...] = declare((), counts=range(MAX_REQUIREMENTS + 1))
    seed: int = 0

    @property
    def results(self) -> tuple[str, ...]:
        return (self.result, *(each.result for each in self.require))

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        return self.require

    def _settle(self) -> None:
        counts = allowed(self, "require").counts
        require = parse_items("require", self.require, Requirement, counts, "RESULT>=VALUE")
        vars(self).update(require=require, seed=whole_number("seed", self.seed, 0, MAX_SEED))
        super()._settle()


@dataclass(frozen=True, kw_only=True)
class Tolerance(_Requiring):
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
    spread: tuple[Spread, ...] = declare(counts=_ANY_KEYS)
    result: str = "duration_s"
    samples: int = 512
    correlate: tuple[Correlation, ...] = ()

    _varies = "spread"

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            spread: str | Spread | Sequence[str | Spread],
            require: str | Requirement | Sequence[str | Requirement] = ...,
            samples: int | str = ...,
            correlate: str | Correlation | Sequence[str | Correlation] = ...,
            seed: int | str = ...,
            **shared: Unpack[SharedArguments],
        ) -> None: ...

    def __post_init__(self) -> None:
        spread = parse_items("spread", with_aims_in_turns(self.spread), Spread, _ANY_KEYS, Spread.SYNTAX)
        vars(self).update(spread=spread, samples=whole_number("samples", self.samples, 0, MAX_POINTS))
        pairs = range(len(VARIABLES) ** 2)
        vars(self).update(
            correlate=parse_items("correlate", self.correlate, Correlation, pairs, Correlation.SYNTAX)
        )
        self._settle()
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

    def same_points_as(self, other: Study) -> bool:
        return _agree(self, other, "spread", "samples", "seed", "correlate")


@dataclass(frozen=True, kw_only=True)
class Search(_Requiring):
    """The best design that meets every requirement. It also takes the arguments of `Study`.

    Args:
        vary: For each of up to six parameters, a `Bounds` or its text.
        goal: "maximise" or "minimise" `result`, which may also be one of the varied keys.
        require: What the answer must meet, each a `Requirement` or its text.
        seed: Of the designs that are tried.
    """

    name: str = "Design search"
    vary: tuple[Bounds, ...] = declare(counts=range(1, 7))
    goal: str = "maximise"
    result: str = "energy_efficiency_bits_per_j"

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            vary: str | Bounds | Sequence[str | Bounds],
            goal: str = ...,
            require: str | Requirement | Sequence[str | Requirement] = ...,
            seed: int | str = ...,
            **shared: Unpack[SharedArguments],
        ) -> None: ...

    def __post_init__(self) -> None:
        vary = parse_items("vary", self.vary, Bounds, allowed(self, "vary").counts, Bounds.SYNTAX)
        vars(self).update(vary=vary, goal=_goal(self.goal, DIRECTIONS))
        self._settle()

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


def _agree(study: Study, other: Study, *names: str) -> bool:
    """Whether `other` has these arguments too, and its points hold the results that `study` looks at."""
    return (
        all(getattr(study, name) == getattr(other, name, None) for name in (*names, "fixed"))
        and study.takes_answers_of(other)
        and set(study.laser_results) <= set(other.laser_results)
        and all(gives(other.method, result) for result in study.results)
    )
