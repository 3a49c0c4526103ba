"""Running a study, for the window, the command line and Python alike."""

from collections.abc import Iterable

from engine.errors import Cancelled
from engine.laser.wording import CAVEAT
from engine.messages import prose
from engine.monitor import Monitor
from engine.results.scalars import ESTIMATE
from engine.scenario import Scenario
from engine.studies.kinds.table import kind_of
from engine.studies.point_table import PointTable
from engine.studies.points import COSTLY, Outcome, StudyResult, result_columns
from engine.studies.running.collector import Collector
from engine.studies.running.settings import scheduler_address, worker_count
from engine.studies.running.workers import WorkersLost
from engine.studies.study_base import Study


def run_study(
    study: Study,
    scenario: Scenario | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    earlier: Iterable[StudyResult] = (),
    monitor: Monitor | None = None,
) -> StudyResult:
    """Run a study, on this computer's cores or on a Dask cluster.

    Args:
        study: A `Sweep`, `Seek`, `Tolerance` or `Search`.
        scenario: What it varies; by default the paper's link.
        workers: How many points run at once; by default one for each core.
        scheduler: A Dask scheduler's address, as `HOST:PORT`.
        earlier: Results whose points need not be computed again.
        monitor: Hears of the result so far as `Progress.partial`, and can cancel.

    Returns:
        What it found. After a cancel, or the loss of a cluster, that is the points that are done, and the
        status is "stopped" or "failed".

    Raises:
        InputError: The study makes no sense on this scenario, or the cluster cannot be used.
    """
    kind, base, monitor = kind_of(study), scenario or Scenario(), monitor or Monitor()
    study.check(base)
    count = worker_count(workers)
    address = None if scheduler is None else scheduler_address(scheduler)
    collector = Collector(study, base, count, address, kind.order, monitor, earlier)
    try:
        status, outcome = "complete", _in_full(kind.run(study, collector), collector)
    except Cancelled:
        status, outcome = "stopped", Outcome("Stopped.")
    except WorkersLost as error:
        status, outcome = "failed", Outcome(str(error))
    finally:
        collector.close()
    points = collector.points()
    if status != "complete":
        outcome = Outcome(prose([outcome.message, kept_text(study, len(points))]))
    elif points.failed.all():
        status, outcome = "failed", Outcome("Every point failed. " + points[0].error)
    findings, notes = outcome.findings, _estimate_notes(points)
    notes += [CAVEAT] if study.laser_results else []
    if findings:
        findings = {**findings, "notes": [*findings.get("notes", ()), *notes]}
    message = prose([outcome.message, *collector.notes(), *notes])
    return collector.result(status, Outcome(message, outcome.answer, findings))


def _in_full(outcome: Outcome, collector: Collector) -> Outcome:
    """The answer has every result, though the runs that led to it were spared the costly ones."""
    wanted = COSTLY.intersection(result_columns(collector.study))
    if outcome.answer is None or outcome.answer.never_ends or wanted <= outcome.answer.summary.keys():
        return outcome
    method = collector.study.method
    answer = collector.prove(outcome.answer.values, "exact" if method == ESTIMATE else method)[0]
    return Outcome(outcome.message, answer, {**outcome.findings, "run": answer.summary})


def _estimate_notes(points: PointTable) -> list[str]:
    if not (count := int(points.estimated.sum())):
        return []
    runs, error = f"{count:,} of {len(points):,} runs", f"{100 * points.error_share():.2g}%"
    return [f"In {runs} the throughput is an estimate, with an error of up to {error}. Those are not proved."]


def kept_text(study: Study, done: int) -> str:
    planned = study.point_count or 0
    return f"Points done and kept: {done:,}{f' of {planned:,}' if done < planned else ''}."
