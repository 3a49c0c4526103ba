"""The base class `Study`: what every kind of study has and checks. The kinds are in `study_kinds`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, cast

from engine.base.fields import declare
from engine.errors import InputError, LimitError
from engine.laser.results import LASER_RESULTS
from engine.messages import named, worded
from engine.optimise.methods import METHODS, OWN, method_and_schedule
from engine.optimise.own import OwnSchedule, ScheduleLike
from engine.results import RUN_METHODS
from engine.results.scalars import ESTIMATE, SCALARS
from engine.scenario import DECLARATIONS, Scenario
from engine.studies.fixed import Fixed, FixedValue, fixed_text, own_values, parse_fixed
from engine.studies.parsing import Items, Read, check_point_count, choice, parse_items, read_fields
from engine.studies.requirements import Requirement
from engine.studies.variables import (
    AT_REST,
    COVERED,
    GAIN_RESULTS,
    PROBES,
    STUDY_RESULTS,
    VARIABLES,
    Vary,
    resolve_result,
)
from engine.studies.vector_parts import PARTS, value_of, whole_key

Settings = list[tuple[str, str]]  # a study's arguments, as labels and words

MAX_NAME_LENGTH = 200
_STEERING = ("direction_angle", "position", "velocity", "transmitter")
_SORT_OF_POINT = ("gain_only", "share_only", "is_coverage_map", "floor")
_CHOICE_OF_POINTS = ("vary", "refine", "spread", "samples", "seed", "correlate", "fixed")
METHOD_LABELS = {name: method.label for name, method in METHODS.items()} | {ESTIMATE: "Estimate"}
_RESULT_LABELS = {key: label + " in dB" * (key == "gain_db") for key, (label, _) in STUDY_RESULTS.items()}


@dataclass(frozen=True, kw_only=True)
class Study:
    """What `Sweep`, `Seek`, `Tolerance` and `Search` share. `run_study` runs any of them.

    Args:
        name: Its title in the window and on plots.
        result: The result that is plotted or judged, by its key or its first words. The others are kept too.
        method: The optimiser, "estimate" or "none". By default it is "exact" if a result needs a schedule.
        fixed: Values by key, as for a `Scenario`, which override those of the scenario that it runs on.
        schedule: [Your own](schedules.md), to play at each point in place of an optimum.
        floor: For the result "covered_share": two parts of `position`, each a `Vary` or its text.

    Raises:
        InputError: An argument is bad, or does not suit the others.
    """

    name: str = declare(counts=range(MAX_NAME_LENGTH + 1))
    result: str = declare(options=_RESULT_LABELS)
    method: str = declare("", options={"none": "None: link only"} | METHOD_LABELS)
    fixed: Read[Mapping[str, float | str | Sequence[float] | None], Fixed] = declare(())
    schedule: Read[ScheduleLike, OwnSchedule | None] = declare(None)
    floor: Items[Vary] = declare(())

    _varies: ClassVar[str] = "vary"  # the argument that has an item for each varied key
    in_full = False  # whether its points have the costly results too, though it does not look at them
    rough = False  # whether its points stand in for the proofs of another study

    @property
    def keys(self) -> tuple[str, ...]:
        """The parameters that it varies."""
        return tuple(each.key for each in getattr(self, self._varies))

    @property
    def replaced_keys(self) -> tuple[str, ...]:
        """The varied parameters whose own values in the scenario do not matter."""
        return self.keys

    @property
    def results(self) -> tuple[str, ...]:
        """Every result that it looks at."""
        return (self.result, *(each.result for each in getattr(self, "require", ())))

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        """What it judges its points by."""
        return getattr(self, "require", ())

    @property
    def point_count(self) -> int | None:
        """How many points it plans, if that is known in advance."""
        return None

    @property
    def gain_only(self) -> bool:
        """Whether it solves eq. (9) alone, and runs no link."""
        return self.result in GAIN_RESULTS

    @property
    def laser_results(self) -> tuple[str, ...]:
        """Those of its results that need the laser in time. No others of that kind are computed."""
        return tuple(result for result in LASER_RESULTS if result in self.results)

    @property
    def is_coverage_map(self) -> bool:
        """Whether it shows what a receiver at rest gets at each place of a floor."""
        return False

    @property
    def share_only(self) -> bool:
        """Whether it looks at the share covered alone, and so runs no link."""
        return set(self.results) == {COVERED}

    @property
    def own_values(self) -> dict[str, FixedValue]:
        """What it changes in a scenario, besides the varied values."""
        return own_values(self.fixed) | (AT_REST if self.is_coverage_map else {})

    def run_by(self, method: str, in_full: bool) -> "Study":
        """A copy for the workers."""
        copy = replace(self, method=method)
        vars(copy).update(in_full=in_full, rough=method == ESTIMATE != self.method)
        return copy

    def supposed(self, scenario: Scenario) -> dict[str, object]:
        """Its changes to `scenario`, for `Scenario.unused`. A varied key that was unset is taken to be 1."""
        own = self.own_values
        varied = map(whole_key, (*self.keys, *(each.key for each in self.floor), *own.keys() & PARTS.keys()))
        return {**own, **{key: 1.0 for key in varied if getattr(scenario, key, 0) is None}}

    def unused(self, scenario: Scenario) -> dict[str, str]:
        """The keys on which none of its points depends, as `Scenario.unused` gives them."""
        return scenario.unused(self.supposed(scenario), laser=bool(self.laser_results))

    def check(self, scenario: Scenario) -> None:
        """Raise `InputError` if it makes no sense on `scenario`."""
        unused = self.unused(scenario)
        for key in (*self.keys, *(key for key, value in self.fixed if value is not None)):
            if why := unused.get(whole_key(key)):
                raise InputError(why + " Choose another key, or change the scenario.", key)
            if key in PARTS and scenario.declaration(whole_key(key)) is not DECLARATIONS[whole_key(key)]:
                raise InputError(
                    named(key) + ": a geographic place has no parts in metres. Choose another key."
                )
        if self._has_end(scenario):
            return
        if any(each.goal == "survive" for each in self.requirements):
            raise InputError(worded("There is nothing to survive. Set a track or {max_duration}."))
        steered = any(whole_key(key) in _STEERING for key in (*self.keys, *dict(self.fixed)))
        approaches = steered or scenario.motion.may_approach  # min_range may then be the end
        if {"availability", "delivered_availability"} & set(self.results) and not approaches:
            raise InputError(worded("Availability needs an end. Set a track or {max_duration}."))

    def value_in(self, scenario: Scenario, key: str) -> float | None:
        """The value that a parameter has where it is not varied."""
        own = dict(self.fixed)
        if key in own or key in PROBES:
            return cast(float | None, own.get(key, VARIABLES[key].default))
        whole = whole_key(key)
        return value_of(scenario.with_values({whole: own[whole]}) if whole in own else scenario, key)

    def plain(self) -> dict[str, Any]:
        """Its arguments as values for TOML, which read back exactly."""
        table = {item.name: getattr(self, item.name) for item in fields(self)}
        table["schedule"] = self.schedule and self.schedule.name
        table["fixed"] = {key: fixed_text(key, value) for key, value in self.fixed} or None
        table |= {k: [each.text for each in v] or None for k, v in table.items() if isinstance(v, tuple)}
        return {name: value for name, value in table.items() if value is not None}

    def takes_answers_of(self, other: "Study") -> bool:
        """Whether the points of `other` are of the same sort as its own, and optimised as those need be."""
        alike = all(getattr(self, name) == getattr(other, name) for name in _SORT_OF_POINT)
        alike &= other.in_full or not self.in_full
        same_method = (self.method, self.schedule) == (other.method, other.schedule)
        return alike and (self.method == "none" or same_method)

    def same_points_as(self, other: "Study") -> bool:
        """Whether the points of `other`, a changed form of this study, are all that this one needs."""
        alike = all(getattr(self, name, ()) == getattr(other, name, ()) for name in _CHOICE_OF_POINTS)
        planned = self.point_count is not None and not getattr(self, "refine", False)
        held = all(x in other.results if x in LASER_RESULTS else gives(other.method, x) for x in self.results)
        return planned and alike and held and self.takes_answers_of(other)

    def _has_end(self, scenario: Scenario) -> bool:
        timed = "max_duration" in self.keys or self.value_in(scenario, "max_duration") is not None
        return timed or not (scenario.motion.uniform or "track" in dict(self.fixed))

    def __post_init__(self) -> None:
        """Check the name, keys, results, method and fixed values, which must suit each other."""
        read_fields(self)
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError("name: a study needs a name. Give some text.", "name")
        if len(self.name) > MAX_NAME_LENGTH:
            raise LimitError(f"name: it is over {MAX_NAME_LENGTH} characters long. Shorten it.", "name")
        for key in self.keys:
            if self.keys.count(key) > 1:
                raise InputError(named(key) + " is varied twice. Vary each key once.")
        fixed = tuple(pair for pair in parse_fixed(self.fixed) if pair[0] not in self.replaced_keys)
        vars(self).update(result=self._resolved_result(), fixed=fixed)
        for result in self.results:
            for key in (*self.keys, *dict(fixed)):
                if key in PROBES and result not in GAIN_RESULTS:
                    fact = worded("{} affects only the gain, not {}.", named(key), named(result))
                    raise InputError(fact + " Choose the result gain.", "result")
            if (result in GAIN_RESULTS) != self.gain_only:
                raise InputError(
                    "The gain is computed without a link, so it goes with no other result.", "result"
                )
        vars(self).update(floor=_parse_floor(self.floor) if COVERED in self.results else ())
        method, schedule = method_and_schedule(self.method, self.schedule)
        method = choice("method", method or needed_method(self.results), RUN_METHODS)
        if self.gain_only or self.is_coverage_map or self.share_only:  # none of these has a schedule
            vars(self).update(method="none", schedule=None)
            return
        for result in self.results:
            if not gives(method, result):
                remedy = worded("Use the method {}.", named(needed_method([result])))
                raise InputError(worded("{method} = “{}” gives no {}. {}", method, named(result), remedy))
        vars(self).update(method=method, schedule=schedule)

    def _resolved_result(self) -> str:
        return resolve_result(self.result)


def spans_a_floor(vary: Sequence[Vary]) -> bool:
    return len({each.key for each in vary if whole_key(each.key) == "position"}) == len(vary) == 2


def _parse_floor(given: object) -> tuple[Vary, ...]:
    floor = parse_items("floor", given, Vary, range(3), "position.x=START:STOP:COUNT")
    if not spans_a_floor(floor):
        raise InputError(
            f"floor: {COVERED} needs two parts of position, as in position.x=-2:2:41 position.y=-2:2:41.",
            "floor",
        )
    check_point_count(len(floor[0]) * len(floor[1]), "floor")
    return floor


def gives(method: str, result: str) -> bool:
    of_schedule = result in SCALARS and SCALARS[result].of_schedule is not None
    if not of_schedule or method == "none":
        return not of_schedule
    if method == ESTIMATE:
        return SCALARS[result].estimable
    traits = METHODS[method]
    only = {"upper_bound_bits": traits.proves, "throughput_error_bits": traits.proves}
    replayed = dict.fromkeys(("replayed_bits", "replayed_by"), traits.linearised)
    return (only | replayed | {"died_in_frame": method == OWN}).get(result, True)


def needed_method(results: Iterable[str]) -> str:
    wanted = list(results)
    return next((each for each in ("none", *METHODS) if all(gives(each, it) for it in wanted)), "exact")
