"""All that a study found, as plain data."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

import engine
from engine.base.arrays import Mask
from engine.base.units import format_quantity
from engine.laser.results import LASER_END
from engine.messages import named, prose
from engine.results.scalars import ESTIMATE, LINK_RESULTS, SCALARS, SCHEDULE_RESULTS
from engine.scenario import KEYS, Scenario
from engine.studies.fixed import FixedValue, fixed_text
from engine.studies.point_table import PART, PROOF, Point, PointTable, Values
from engine.studies.study_base import Study, gives
from engine.studies.variables import COVERED, ESTIMATED_RESULTS, GAIN_RESULTS, MAP_RESULTS, PROBES
from engine.studies.vector_parts import in_parts, whole_key, with_parts

TableRow = tuple[Any, ...]
COSTLY = frozenset(key for key, scalar in SCALARS.items() if scalar.costly)
WHY = "why_uncovered"  # a column of a coverage map
LEFT_OUT = ("history_bits", "track_reading")  # of a summary: too long, or the same in each
_WARNINGS_COMPARED = 200  # different lists of them
_SAME_WARNING = 0.7  # the share of their words that two have in common


class Outcome(NamedTuple):
    """What a kind of study concludes from its points."""

    message: str
    answer: Point | None = None
    findings: Mapping[str, Any] = {}


@dataclass(frozen=True)
class StudyResult:
    """What `study` found on `scenario`.

    Attributes:
        status: "complete", "running", "stopped" or "failed".
        message: The same in a sentence, with the answer and any cautions.
        answer: The point that a complete goal seek or design search chose, or None if none will do.
        findings: The figures that the study's command prints as JSON, in the units of their keys.
        version: The release of RBCom that ran it.
    """

    study: Study
    scenario: Scenario
    data: PointTable = field(repr=False)
    status: str
    message: str
    answer: Point | None = field(default=None, hash=False)
    findings: Mapping[str, Any] = field(default_factory=dict, hash=False)
    version: str = field(default_factory=lambda: engine.__version__, repr=False)

    @property
    def revision(self) -> str:
        """The release whose way of computing its points follow. Each release is taken to have its own."""
        return self.version

    @property
    def is_current(self) -> bool:
        """Whether this release ran it. The result of any other is shown, but as stale."""
        return self.revision == engine.__version__

    @cached_property
    def warnings(self) -> list[str]:
        """Its runs' warnings, the answer's first. Of those that differ only in figures, one is given."""
        kept = list(self.answer.summary.get("warnings", ()) if self.answer else ())
        for sentence in chain.from_iterable(self.data.commonest("warnings", _WARNINGS_COMPARED)):
            if all(SequenceMatcher(None, sentence.split(), x.split()).ratio() < _SAME_WARNING for x in kept):
                kept.append(sentence)
        unused = self.study.unused(self.scenario)  # a value that only some points ignore is not unused
        untrue = [why for key, why in self.scenario.unused().items() if key not in unused]
        return [sentence for sentence in kept if sentence not in untrue] + self._claims()

    def _claims(self) -> list[str]:
        """What SPCA's schedules carry, wherever the study's figures rest on what they claim."""
        rests_on_claims = {*self.study.results} - {*LINK_RESULTS, "replayed_bits"}
        if not (rests_on_claims and gives(self.study.method, "replayed_bits")):
            return []
        claimed, replayed = (self.data.column(key) for key in ("throughput_bits", "replayed_bits"))
        if not (known := (claimed > 0) & (replayed >= 0)).any():
            return []
        low, high = np.percentile(100 * replayed[known] / claimed[known], [0, 100])
        text = f"SPCA's figures are claims: played on the true gain, it carries {low:.4g}% to {high:.4g}%"
        bits = self.answer and self.answer.summary.get("replayed_bits")
        return [f"{text} of them" + (f", and {format_quantity(bits, 'bit')} at the answer." if bits else ".")]

    @cached_property
    def points(self) -> tuple[Point, ...]:
        """Every run, in the order of the study's table."""
        return tuple(self.data)

    def scenario_of(self, point: Point) -> Scenario:
        """The scenario whose single run gives `point`."""
        return scenario_with(self.scenario, changes_at(self.study, point.values))

    def applies_to(self, scenario: Scenario) -> bool:
        """Whether `scenario` would give these points: it differs only in keys that cannot matter to them."""
        idle = {*self.study.replaced_keys, *self.study.unused(scenario)}
        then, now = (inputs_of(self.study, each) for each in (self.scenario, scenario))
        return all(then[key] == now[key] for key in then if idle.isdisjoint((key, whole_key(key))))

    def table(self) -> tuple[list[str], list[TableRow]]:
        """A header and a row per point: the varied keys, the scalars of a single run, and any error."""
        rows = PointRows(self.study, self.data)
        return rows.header, list(rows)


class PointRows(Sequence[TableRow]):
    """The rows of a study's table, each made when it is asked for."""

    def __init__(self, study: Study, points: PointTable) -> None:
        self.points = points
        self._columns = [*result_columns(study), "error"]
        self.header = [*study.keys, *self._columns]

    def __len__(self) -> int:
        return len(self.points)

    def __iter__(self) -> Iterator[TableRow]:
        return map(self._row, self.points)

    def __getitem__(self, row: Any) -> Any:
        return self._row(self.points[row])

    def _row(self, point: Point) -> TableRow:
        cells = {**point.summary, "error": point.error or None}
        cells["warnings"] = " ".join(cells.get("warnings", ())) or None
        if ranges := cells.pop("working_ranges_m", None):
            cells["working_ranges_m"] = json.dumps(ranges)
        return (*point.values, *map(cells.get, self._columns))


def result_columns(study: Study) -> tuple[str, ...]:
    """The keys of a run's summary that a point of `study` keeps."""
    if study.gain_only:
        return tuple(GAIN_RESULTS)
    if study.is_coverage_map:
        return (*MAP_RESULTS, WHY, "end_reason", "transmitter_angle_deg", "receiver_angle_deg", "warnings")
    if study.share_only:
        return COVERED, "warnings"
    optimised = study.method != "none"
    keys = (
        key
        for key, scalar in SCALARS.items()
        if key not in LEFT_OUT and (scalar.of_link or (optimised and gives(study.method, key)))
    )
    laser = study.laser_results and (LASER_END, *study.laser_results)
    return *keys, *[COVERED] * bool(study.floor), *laser


def reusable(result: StudyResult, study: Study) -> Mask:
    """Which points `study` may take over: today's computation, with every result that it looks at."""
    points, of_link = result.data, (name for name in study.results if name not in SCHEDULE_RESULTS)
    whole = points.holds(*study.results) | (points.never_ends & points.holds(*of_link))
    whole &= ~points.estimated | (study.method in ("none", ESTIMATE))
    # A proof in place of its estimate would send a second search another way than the first.
    return whole & ~points.has(PART, PROOF) & result.is_current


def rests_on_estimates(result: StudyResult) -> bool:
    """Whether any number that the study looks at is an estimate."""
    return not ESTIMATED_RESULTS.isdisjoint(result.study.results) and bool(result.data.estimated.any())


def inputs_of(study: Study, scenario: Scenario) -> dict[str, Any]:
    """Every input to a run, with vectors in their parts. The varied values are still the scenario's."""
    probes = {key: each.default for key, each in PROBES.items()}
    return in_parts({key: getattr(scenario, key) for key in KEYS} | probes | study.own_values)


def changes_at(study: Study, values: Values) -> dict[str, FixedValue]:
    return study.own_values | dict(zip(study.keys, values, strict=True))


def scenario_with(scenario: Scenario, changes: Mapping[str, FixedValue]) -> Scenario:
    """All changes are made at once, so the values that they replace cannot matter."""
    return with_parts(scenario, {key: value for key, value in changes.items() if key not in PROBES})


def describe_values(keys: tuple[str, ...], values: Values) -> str:
    return prose((named(k) + f" = {fixed_text(k, v)}" for k, v in zip(keys, values, strict=True)), ", ")
