"""What the job thread does for a study: run it, and make its chart and table, so the window only draws."""

import contextlib
import time
from dataclasses import dataclass

from engine.errors import InputError
from engine.monitor import Monitor
from engine.scenario import Scenario
from engine.studies.charts import StudyChart, study_chart
from engine.studies.points import Point, StudyResult, Table, scenario_with
from engine.studies.study import Study
from rbcom_gui.kit.jobs import PreparingMonitor

_HEAD_START = 0.08  # s, for the window to paint the study's page before the workers compete for the GIL


@dataclass(frozen=True, eq=False)
class Shown:
    result: StudyResult
    drawing: StudyChart
    table: Table
    first_problem: Point | None
    scenario: Scenario  # with the study's fixed values


def prepare(result: StudyResult) -> Shown:
    scenario = result.scenario
    with contextlib.suppress(InputError):  # the fixed values may be valid only with the varied ones
        scenario = scenario_with(scenario, dict(result.study.fixed))
    problem = next((point for point in result.points if point.problem(result.study.result)), None)
    return Shown(result, study_chart(result), result.table(), problem, scenario)


@dataclass(eq=False)
class StudyJob:
    """`outcome` outlives a stop, after which the job thread delivers nothing."""

    study: Study
    scenario: Scenario
    placement: tuple[int | None, str | None]
    earlier: list[StudyResult]
    outcome: Shown | None = None

    def __call__(self, monitor: Monitor) -> Shown:
        time.sleep(_HEAD_START)
        from engine.studies.runner import run_study  # slow to import

        workers, scheduler = self.placement
        result = run_study(
            self.study,
            self.scenario,
            workers=workers,
            scheduler=scheduler,
            earlier=self.earlier,
            monitor=PreparingMonitor(monitor, prepare),
        )
        self.outcome = prepare(result)
        return self.outcome
