"""Handing points to workers, gathering them as they finish, and reporting progress."""

import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait

from engine.monitor import Monitor
from engine.scenario import Scenario
from engine.studies.evaluate import Task
from engine.studies.points import (
    LINK_COLUMNS,
    Point,
    StudyResult,
    Values,
    changes_at,
    input_identifier,
)
from engine.studies.study import Study
from engine.studies.variables import GAIN_RESULTS
from engine.studies.workers import Workers

_POLL_SECONDS = 0.05
_REPORT_SECONDS = 0.1


class Collector:
    """Holds the points of one study. `arrange` puts them in the order of the study's table."""

    def __init__(
        self,
        study: Study,
        scenario: Scenario,
        open_workers: Callable[[], Workers],
        arrange: Callable[[Iterable[Point]], tuple[Point, ...]],
        monitor: Monitor,
        earlier: Iterable[StudyResult],
    ) -> None:
        self.study, self.scenario = study, scenario
        self.points: dict[Values, Point] = {}
        self._open_workers, self._arrange, self._monitor = open_workers, arrange, monitor
        self._workers: Workers | None = None
        self._running: dict[Future[Point], Values] = {}
        self._identify = input_identifier(study, scenario)
        self._known = _reusable_points(study, earlier)
        self._next_report = 0.0
        self._points_reported = 0

    def compute(self, wanted: Iterable[Values], activity: str = "") -> None:
        """Add the `wanted` points, starting them in that order. `activity` names work of unknown length."""
        self._monitor.check()
        queue = deque(values for values in wanted if not self._reuse(values))
        total = len(self.points) + len(queue)
        pace = _Pace()
        while queue or self._running:
            workers = self._workers = self._workers or self._open_workers()
            capacity = workers.capacity()
            while queue and len(self._running) < 4 * capacity:
                values = queue.popleft()
                changes = changes_at(self.study, values)
                task = Task(values, changes, self.study.method, self.study.result in GAIN_RESULTS)
                self._running[workers.submit(task)] = values
            if not self._running:
                time.sleep(_POLL_SECONDS)
            for future in wait(self._running, _POLL_SECONDS, FIRST_COMPLETED).done:
                if future.cancelled():
                    workers.capacity()  # raises if the cause is a lost cluster
                self._gather(future)
            self._monitor.check()
            done = len(self.points)
            seconds_left = pace.seconds_left(done, total)
            if not capacity:
                self._report("Waiting for a worker to join the cluster", None)
            elif activity:
                self._report(f"{activity}: {done:,} points so far", None)
            else:
                self._report(f"{done:,} of {total:,} points{time_left_text(seconds_left)}", done / total)

    def close(self) -> None:
        """Stop the workers, and keep whatever they finished."""
        if self._workers is not None:
            self._workers.close()
        for future in list(self._running):
            if future.done() and not future.cancelled() and future.exception() is None:
                self._gather(future)

    def result(self, status: str, message: str, answer: Point | None = None) -> StudyResult:
        points = self._arrange(self.points.values())
        return StudyResult(self.study, self.scenario, points, status, message, answer)

    def _reuse(self, values: Values) -> bool:
        known = self._known.get(self._identify(values)) if self._known else None
        if known is not None:
            summary = known.summary
            if self.study.method == "none" and "method" in summary:
                summary = {name: summary[name] for name in LINK_COLUMNS}
            self.points[values] = Point(values, summary)
        return values in self.points

    def _gather(self, future: Future[Point]) -> None:
        values = self._running.pop(future)
        try:
            self.points[values] = future.result()
        except Exception as error:  # such as a point that killed every worker that tried it
            reason = f"The workers could not finish this point: {type(error).__name__}: {error}"
            self.points[values] = Point(values, {}, reason)

    def _report(self, text: str, fraction: float | None) -> None:
        """Pass on the points so far, spending at most a tenth of the time on that."""
        started = time.monotonic()
        if started >= self._next_report:
            fresh, self._points_reported = len(self.points) > self._points_reported, len(self.points)
            self._monitor.report(text, fraction, self.result("running", text) if fresh else None)
            self._next_report = started + max(_REPORT_SECONDS, 10 * (time.monotonic() - started))


class _Pace:
    """Times the points after the first, whose wait may include compiling. Coarse first is a fair sample."""

    def __init__(self) -> None:
        self._before: int | None = None
        self._first: tuple[float, int] | None = None

    def seconds_left(self, done: int, total: int) -> float | None:
        now = time.monotonic()
        if self._before is None:
            self._before = done
        elif self._first is None:
            self._first = (now, done) if done > self._before else None
        elif done > self._first[1] + 1:
            return (now - self._first[0]) / (done - self._first[1]) * (total - done)
        return None


def time_left_text(seconds: float | None) -> str:
    if seconds is None:
        return ""
    if seconds < 90:
        return f", about {max(round(seconds), 1)} s left"
    minutes = round(seconds / 60)
    return f", about {minutes} min left" if minutes < 90 else f", about {minutes / 60:.1f} h left"


def _reusable_points(study: Study, earlier: Iterable[StudyResult]) -> dict[tuple[object, ...], Point]:
    """Failed points are tried again. An optimised point also serves a study that needs only the link."""
    known = {}
    for result in earlier:
        if study.method in ("none", result.study.method):
            identify = input_identifier(result.study, result.scenario)
            known.update({identify(point.values): point for point in result.points if not point.error})
    return known
