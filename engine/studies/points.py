"""The points of a study, and all that a study found, as plain data."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.errors import InputError
from engine.results.quantities import LINK_RESULTS, SCHEDULE_RESULTS
from engine.scenario import KEYS, STRAIGHT_MOTION_KEYS, Scenario
from engine.studies.study import Seek, Study, fixed_text
from engine.studies.variables import GAIN_RESULTS, PROBES, STUDY_RESULTS, VARIABLES

Values = tuple[float | None, ...]  # one for each of a study's keys
Table = tuple[list[str], list[tuple[Any, ...]]]

LINK_COLUMNS = (*LINK_RESULTS, "end_reason", "explanation")
SCHEDULE_COLUMNS = ("method", *SCHEDULE_RESULTS, "status")


@dataclass(frozen=True, slots=True)
class Point:
    """`summary` holds the scalars of `Result.summary`. With an `error`, it holds what was found before."""

    values: Values
    summary: Mapping[str, Any]
    error: str = ""
    refused: bool = False  # the error lies in the input

    @property
    def no_beam(self) -> bool:
        return self.summary.get("end_reason") == "below_threshold"

    @property
    def never_ends(self) -> bool:
        return self.summary.get("end_reason") == "never"

    def problem(self, result: str) -> str:
        """Why this point failed or has no `result`; empty if all is well."""
        if self.error or self.summary.get(result) is not None:
            return self.error
        if self.never_ends:
            return "The receiver is at rest, so the link never ends. Set max_duration."
        if result == "gain":
            return "The gain is too large for a number. Choose the result gain_db."
        return f"{STUDY_RESULTS[result].label} does not apply here. {self.summary['explanation']}"


@dataclass(frozen=True, eq=False)
class StudyResult:
    """What `study` found on `scenario`.

    `status` is "complete", "running", "stopped" or "failed", and `message` says the same in a sentence.
    `answer` is the point that a complete goal seek chose, or None if no value in its range will do.
    """

    study: Study
    scenario: Scenario
    points: tuple[Point, ...] = field(repr=False)
    status: str
    message: str
    answer: Point | None = None

    def scenario_of(self, point: Point) -> Scenario:
        """The scenario whose single run gives `point`."""
        return scenario_with(self.scenario, changes_at(self.study, point.values))

    def applies_to(self, scenario: Scenario) -> bool:
        """Whether `scenario` would give these points: it differs only in keys that the study sets itself."""
        own = {*self.study.keys, *dict(self.study.fixed)}
        if "track" in own:
            own.add("transmitter")
        return own.issuperset(self.scenario.differences(scenario))

    def table(self) -> Table:
        """A header and a row per point: the varied keys, the scalars of a single run, and any error."""
        columns = result_columns(self.study)
        rows = [(*p.values, *map(p.summary.get, columns), p.error or None) for p in self.points]
        return [*self.study.keys, *columns, "error"], rows


def result_columns(study: Study) -> tuple[str, ...]:
    if study.result in GAIN_RESULTS:
        return tuple(GAIN_RESULTS)
    if study.method == "none":
        return LINK_COLUMNS
    columns = LINK_COLUMNS + SCHEDULE_COLUMNS
    return tuple(name for name in columns if name != "upper_bound_bits" or study.method == "exact")


def changes_at(study: Study, values: Values) -> dict[str, float | None]:
    return dict(study.fixed) | dict(zip(study.keys, values, strict=True))


def scenario_with(scenario: Scenario, changes: Mapping[str, float | None]) -> Scenario:
    """All changes are made at once, so the values that they replace cannot matter."""
    return scenario.with_values({key: value for key, value in changes.items() if key not in PROBES})


def describe_values(keys: tuple[str, ...], values: Values) -> str:
    return ", ".join(f"{key} = {fixed_text(key, value)}" for key, value in zip(keys, values, strict=True))


def input_identifier(study: Study, scenario: Scenario) -> Callable[[Values], tuple[object, ...]]:
    """A function that names a point by every input to its run, so that studies can share points."""
    inputs: dict[str, object] = {key: getattr(scenario, key) for key in KEYS}
    inputs |= {key: probe.default for key, probe in PROBES.items()} | dict(study.fixed)
    inputs["gain"] = study.result in GAIN_RESULTS
    return lambda values: tuple((inputs | dict(zip(study.keys, values, strict=True))).values())


def check_applicable(study: Study, scenario: Scenario) -> None:
    """Raise `InputError` if `study` makes no sense on `scenario`."""
    fixed = dict(study.fixed)
    on_track = scenario.track is not None and "track" not in fixed
    for key in (*study.keys, *fixed):
        if on_track and key in STRAIGHT_MOTION_KEYS:
            raise InputError(
                f"{key} has no effect while a track is set: the track gives the "
                f"{VARIABLES[key].label.lower()}. Choose another key, or remove the track.",
                key,
            )
    timed = "max_duration" in study.keys or fixed.get("max_duration", scenario.max_duration) is not None
    if isinstance(study, Seek) and study.goal == "survive" and not (on_track or timed):
        raise InputError("There is nothing to survive. Set a track or max_duration.", "max_duration")
