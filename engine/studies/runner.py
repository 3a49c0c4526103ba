"""Running a study, for the window, the command line and Python alike."""

from collections.abc import Iterable

from engine.errors import Cancelled
from engine.monitor import Monitor
from engine.scenario import Scenario
from engine.studies.definition import Study
from engine.studies.kinds.table import kind_of
from engine.studies.points import Outcome, StudyResult
from engine.studies.running.cluster import ClusterWorkers
from engine.studies.running.collector import Collector
from engine.studies.running.settings import scheduler_address, worker_count
from engine.studies.running.workers import LocalWorkers, Workers, WorkersLost


def run_study(
    study: Study,
    scenario: Scenario | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    earlier: Iterable[StudyResult] = (),
    monitor: Monitor | None = None,
) -> StudyResult:
    """Run `study` on `scenario` (by default the paper's), on all cores or on a Dask `scheduler`.

    Points that an `earlier` result holds are not computed again. The result so far reaches `monitor` as
    `Progress.partial`. After a cancel, or the loss of a cluster, the points that are done are returned, and
    the status says "stopped" or "failed".
    """
    kind, base, monitor = kind_of(study), scenario or Scenario(), monitor or Monitor()
    study.check(base)
    count = worker_count(workers)
    address = None if scheduler is None else scheduler_address(scheduler)

    def open_workers() -> Workers:
        if address is None:
            return LocalWorkers(base, count)
        monitor.report(f"Connecting to {address}")
        return ClusterWorkers(base, address)

    collector = Collector(study, base, open_workers, kind.order, monitor, earlier)
    try:
        status, outcome = "complete", kind.run(study, collector)
    except Cancelled:
        status, outcome = "stopped", Outcome("Stopped.")
    except WorkersLost as error:
        status, outcome = "failed", Outcome(str(error))
    finally:
        collector.close()
    points = collector.points()
    if status != "complete":
        outcome = Outcome(f"{outcome.message} {kept_text(study, len(points))}")
    elif points.failed.all():
        status, outcome = "failed", Outcome(f"Every point failed. {points[0].error}")
    return collector.result(status, outcome._replace(message=" ".join([outcome.message, *collector.notes()])))


def kept_text(study: Study, done: int) -> str:
    planned = study.point_count or 0
    return f"Points done and kept: {done:,}{f' of {planned:,}' if done < planned else ''}."
