"""Running a study, for the window, the command line and Python alike."""

from collections.abc import Iterable

from engine.errors import Cancelled
from engine.monitor import Monitor
from engine.scenario import Scenario
from engine.studies.cluster import ClusterWorkers
from engine.studies.collector import Collector
from engine.studies.placement import scheduler_address, worker_count
from engine.studies.points import Point, StudyResult, check_applicable
from engine.studies.seek import run_seek
from engine.studies.study import Study, Sweep
from engine.studies.sweep import in_table_order, run_sweep
from engine.studies.workers import LocalWorkers, Workers, WorkersLost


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
    base, monitor = scenario or Scenario(), monitor or Monitor()
    check_applicable(study, base)
    count = worker_count(workers)
    address = None if scheduler is None else scheduler_address(scheduler)

    def open_workers() -> Workers:
        if address is None:
            return LocalWorkers(base, count)
        monitor.report(f"Connecting to {address}")
        return ClusterWorkers(base, address)

    def arrange(points: Iterable[Point]) -> tuple[Point, ...]:
        if isinstance(study, Sweep):
            return in_table_order(study, points)
        return tuple(sorted(points, key=lambda point: point.values))

    collector = Collector(study, base, open_workers, arrange, monitor, earlier)
    status, answer = "complete", None
    try:
        if isinstance(study, Sweep):
            message = run_sweep(study, collector)
        else:
            answer, message = run_seek(study, collector)
    except Cancelled:
        status, message = "stopped", "Stopped."
    except WorkersLost as error:
        status, message = "failed", str(error)
    finally:
        collector.close()
    done = len(collector.points)
    if status != "complete":
        planned = (
            f" of {study.point_count:,}" if isinstance(study, Sweep) and done < study.point_count else ""
        )
        message = f"{message} Points done and kept: {done:,}{planned}."
    elif all(point.error for point in collector.points.values()):
        status, message = "failed", f"Every point failed. {next(iter(collector.points.values())).error}"
    return collector.result(status, message, answer)
