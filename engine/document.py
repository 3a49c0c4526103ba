"""What a user saves: a scenario, with the studies, pinned runs, notes and figures that go with it."""

from dataclasses import dataclass, field

from engine.figures.figure import Figure
from engine.figures.labels import Label
from engine.figures.sections import ReportChoices
from engine.optimise.schedule import Schedule
from engine.scenario import Scenario
from engine.studies.definition import Study
from engine.studies.points import StudyResult


@dataclass(frozen=True)
class Pin:
    """A run kept for comparison. Its results are computed again, not stored."""

    name: str
    scenario: Scenario
    visible: bool = True


@dataclass(frozen=True)
class StoredRun:
    """A schedule that takes too long to compute again, with the scenario that it is for."""

    scenario: Scenario
    schedule: Schedule


@dataclass(frozen=True)
class Document:
    """`study_results` and `spca` hold what was computed, and from what. Equality leaves them out."""

    scenario: Scenario = field(default_factory=Scenario)
    studies: tuple[Study, ...] = ()
    pins: tuple[Pin, ...] = ()
    notes: str = ""
    figures: tuple[Figure, ...] = ()
    labels: tuple[Label, ...] = ()
    report: ReportChoices = field(default_factory=ReportChoices)
    study_results: tuple[StudyResult, ...] = field(default=(), compare=False, repr=False)
    spca: tuple[StoredRun, ...] = field(default=(), compare=False, repr=False)
