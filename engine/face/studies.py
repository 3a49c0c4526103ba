"""What the job thread does for a study: run it, and make its charts and tables, so the window only draws."""

import contextlib
import time
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from engine.errors import InputError
from engine.messages import prose
from engine.monitor import Monitor, preparing
from engine.scenario import Scenario
from engine.studies.kinds.table import kind_of, study_tables
from engine.studies.point_table import Point, PointTable
from engine.studies.points import StudyResult, describe_values, scenario_with
from engine.studies.runner import run_study
from engine.studies.study_base import Study
from engine.studies.variables import ESTIMATED_RESULTS, quantity_of, run_text
from engine.studies.views.shared import StudyChart, StudyTable

_VALUES_NAMED = 6
_HEAD_START = 0.08  # s, for the window to paint the study's page before the workers compete for the GIL


@dataclass(frozen=True, eq=False)
class ShownResult:
    result: StudyResult
    drawings: list[StudyChart]
    tables: dict[str, StudyTable]
    listed: PointTable  # the points behind the rows of the table "points"
    warnings: list[str]
    first_problem: Point | None
    scenario: Scenario  # with the study's fixed values

    @classmethod
    def of(cls, result: StudyResult) -> "ShownResult":
        scenario, study, kind = result.scenario, result.study, kind_of(result.study)
        with contextlib.suppress(InputError):  # the fixed values may be valid only with the varied ones
            scenario = scenario_with(scenario, study.own_values)
        listed = kind.listed(result)
        blank = np.isnan(listed.column(study.result)) & (study.result in study.results)
        problem = listed.first(listed.failed | blank)
        return cls(
            result, kind.charts(result), study_tables(result), listed, result.warnings, problem, scenario
        )

    def columns(self) -> dict[str, tuple[str, bool]]:
        """Of its points: each one's title, and whether it may hold estimates. What matters comes first."""
        study, estimated = self.result.study, bool(self.listed.estimated.any())
        errors = ("error",) if self.first_problem is not None else ()
        others = (name for name in self.tables["points"].header if name != "error")
        names = *study.keys, *study.results, *errors, *others
        return {name: (quantity_of(name).label, estimated and name in ESTIMATED_RESULTS) for name in names}

    def cells(self, row: int) -> dict[str, tuple[str, object]]:
        """The text and the value of each cell of that point, but for the empty ones."""
        values = dict(zip(self.tables["points"].header, self.tables["points"].rows[row], strict=True))
        status = cast(str | None, values.get("status"))
        return {
            name: (value if isinstance(value, str) else run_text(name, value, status), value)
            for name, value in values.items()
            if value is not None
        }

    def values_text(self, point: Point) -> str:
        keys = self.result.study.keys
        return describe_values(keys, point.values) if len(keys) <= _VALUES_NAMED else "that point's values"

    def problem_at(self, point: Point) -> str:
        return "At " + self.values_text(point) + ": " + point.problem(self.result.study.result)

    def outcome(self) -> str:
        result, problem = self.result, self.first_problem
        if result.status not in ("complete", "failed"):
            return (result.message if result.status == "stopped" else "Stopped.") + " Run goes on from here."
        if result.status == "failed" or (result.findings and not result.study.is_coverage_map):
            return result.message  # an answer accounts for any failures
        hint = "Click a point to load its scenario." if problem is None else self.problem_at(problem)
        return prose([result.message, hint])


@dataclass(eq=False)
class StudyJob:
    """`outcome` outlives a stop, after which the job thread delivers nothing."""

    study: Study
    scenario: Scenario
    placement: tuple[int | None, str | None]
    earlier: list[StudyResult]
    outcome: ShownResult | None = None

    def __call__(self, monitor: Monitor) -> ShownResult:
        time.sleep(_HEAD_START)
        (workers, scheduler), relay = self.placement, preparing(monitor, ShownResult.of)
        how: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "earlier": self.earlier}
        self.outcome = ShownResult.of(run_study(self.study, self.scenario, monitor=relay, **how))
        return self.outcome

    def fetch(self, _monitor: Monitor) -> ShownResult | None:
        return self.outcome
