"""What a user saves: a scenario, with the studies, pinned runs and notes that go with it."""

from dataclasses import dataclass, field

from engine.scenario import Scenario
from engine.studies.study import Study


@dataclass(frozen=True)
class Pin:
    """A run kept for comparison. Its results are computed again, not stored."""

    name: str
    scenario: Scenario
    visible: bool = True


@dataclass(frozen=True)
class Document:
    scenario: Scenario = field(default_factory=Scenario)
    studies: tuple[Study, ...] = ()
    pins: tuple[Pin, ...] = ()
    notes: str = ""
