"""Gathering a study's points, from earlier studies or from workers as they finish, and reporting progress."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from engine.monitor import Monitor
from engine.results.scalars import SCALARS
from engine.scenario import Scenario
from engine.studies.point_table import (
    INTERPOLATED,
    PART,
    PROOF,
    Point,
    PointTable,
    PointTableBuilder,
    RowNumbers,
    Values,
)
from engine.studies.points import Outcome, StudyResult, inputs_of, result_columns, reusable
from engine.studies.running.cluster import ClusterWorkers
from engine.studies.running.workers import LocalWorkers
from engine.studies.study_base import Study
from engine.studies.vector_parts import whole_key

_POLL_SECONDS = 0.05
_REPORT_SECONDS = 0.1
_BATCHES_A_WORKER = 2  # one to work on, and one at hand
_LARGEST_BATCH = 64
_WITHOUT_SCHEDULE = {key: None for key, each in SCALARS.items() if each.of_link and each.of_schedule}


class Collector:
    """Holds the points of one study. `order` gives that of the study's table."""

    def __init__(
        self,
        study: Study,
        scenario: Scenario,
        workers: int,
        scheduler: str | None,
        order: Callable[[Study, PointTable], RowNumbers],
        monitor: Monitor,
        earlier: Iterable[StudyResult],
    ) -> None:
        self.study, self.scenario = study, scenario
        self._count, self._address, self._order, self.monitor = workers, scheduler, order, monitor
        self._builder = PointTableBuilder(len(study.keys))
        sources = (_EarlierPoints(x, study, scenario) for x in earlier if study.takes_answers_of(x.study))
        self._earlier = [each for each in sources if each.can_serve]
        self._workers: LocalWorkers | ClusterWorkers | None = None
        self._queue: deque[Values] = deque()
        self._running: dict[Future[list[Point]], list[Values]] = {}
        self._largest_batch = _LARGEST_BATCH
        self._part, self._by = "", study
        self._next_report = 0.0
        self._points_reported = 0

    @property
    def count(self) -> int:
        return self._builder.count

    def compute(
        self, wanted: Iterable[Values], activity: str = "", part: str = "", method: str = ""
    ) -> PointTable:
        """The `wanted` points, started in that order. They take the study's method, unless another is given.

        `activity` names work of unknown length, and `part` marks the new points in the study's table.
        """
        self.monitor.check()
        self._part, wanted = part, list(wanted)
        self._by = self.study.run_by(method, in_full=part == PROOF) if method else self.study
        rows = [self._builder.reserve(values) for values in wanted]
        self._queue.extend(values for values in dict.fromkeys(wanted) if not self._reuse(values))
        total = max(len(self._builder.rows), self.study.point_count or 0)
        while self._queue or self._running:
            capacity = self._hand_out()
            if self._running:
                wait(self._running, _POLL_SECONDS, FIRST_COMPLETED)
            else:
                time.sleep(_POLL_SECONDS)
            self._gather()
            self.monitor.check()
            if not capacity:
                self._report("Waiting for a worker to join the cluster", None)
            elif activity:
                self._report(f"{activity}: {self.count:,} points so far", None)
            else:
                self._report(f"{self.count:,} of {total:,} points", self.count / total)
        return self._builder.table(rows)

    def write(self, wanted: Sequence[Values], columns: Mapping[str, NDArray[Any]]) -> None:
        """Set cells of the `wanted` points, which are then done without a run."""
        self._builder.write(wanted, columns)

    def prove(self, values: Values, method: str = "exact") -> PointTable:
        """Replace the point at `values`, which is an estimate or lacks costly results, by a full run."""
        self._builder.empty(values)
        return self.compute([values], "Proving the answer", PROOF, method)

    def close(self) -> None:
        """Stop the workers, and keep whatever they finished."""
        if self._workers is not None:
            self._workers.close()
        self._running = {
            future: batch
            for future, batch in self._running.items()
            if future.done() and not future.cancelled() and future.exception() is None
        }
        self._gather()

    def points(self) -> PointTable:
        """Those that are done, in the order in which they were wanted."""
        return self._builder.table()

    def notes(self) -> list[str]:
        return [] if self._workers is None else self._workers.notes()

    def result(self, status: str, outcome: Outcome) -> StudyResult:
        points = self.points()
        ordered = points.take(self._order(self.study, points))
        return StudyResult(self.study, self.scenario, ordered, status, *outcome)

    def _reuse(self, values: Values) -> bool:
        if self._part == PROOF:
            return False
        found = filter(None, (each.find(values) for each in self._earlier))
        if not self._builder.holds(values) and (known := next(found, None)):
            self.monitor.check()
            self._builder.fill(known, self._part)
        return self._builder.holds(values)

    def _open_workers(self) -> LocalWorkers | ClusterWorkers:
        if self._address is None:
            return LocalWorkers(self.scenario, self._count)
        self.monitor.report(f"Connecting to {self._address}")
        return ClusterWorkers(self.scenario, self._address)

    def _hand_out(self) -> int:
        """Keep the workers supplied, and return how many there are. Batches shrink towards the end."""
        workers = self._workers = self._workers or self._open_workers()
        capacity = workers.capacity()
        while self._queue and len(self._running) < _BATCHES_A_WORKER * capacity:
            size = min(max(len(self._queue) // (4 * capacity), 1), self._largest_batch)
            batch = [self._queue.popleft() for _ in range(size)]
            self._running[workers.submit(self._by, batch)] = batch
        return capacity

    def _gather(self) -> None:
        """Points that a worker left undone go back to the head of the queue."""
        for future in [future for future in self._running if future.done()]:
            batch, points = self._running.pop(future), []
            try:
                points = [] if future.cancelled() else future.result()
            except Exception as error:  # such as a point that killed every worker that tried it
                self._largest_batch = 1
                if len(batch) == 1:
                    reason = f"The workers could not finish this point: {type(error).__name__}: {error}"
                    points = [Point(batch[0], {}, reason)]
            for point in points:
                self._builder.fill(point, self._part)
            self._queue.extendleft(reversed(batch[len(points) :]))

    def _report(self, text: str, fraction: float | None) -> None:
        """Pass on the points so far, spending at most a twentieth of the time on that."""
        started = time.monotonic()
        if started >= self._next_report:
            fresh, self._points_reported = self.count > self._points_reported, self.count
            self.monitor.report(text, fraction, self.result("running", Outcome(text)) if fresh else None)
            self._next_report = started + max(_REPORT_SECONDS, 20 * (time.monotonic() - started))


class _EarlierPoints:
    """Failed and outdated points are run again. An optimised one also serves a study of the link alone."""

    def __init__(self, result: StudyResult, taker: Study, scenario: Scenario) -> None:
        self._result, self._taker, self._keys, self._varied = result, taker, result.study.keys, taker.keys
        self._own, self._wanted = inputs_of(result.study, result.scenario), inputs_of(taker, scenario)
        idle, self._columns = {*taker.keys, *taker.unused(scenario)}, set(result_columns(taker))
        unvaried = (key for key in self._wanted if idle.isdisjoint((key, whole_key(key))))
        self.can_serve = self._agrees(self._wanted, unvaried)

    def find(self, values: Values) -> Point | None:
        varied, result = dict(zip(self._varied, values, strict=True)), self._result
        row = self._rows.get(tuple([varied.get(key, self._wanted[key]) for key in self._keys]))
        if row is None or not self._agrees(varied, varied):
            return None
        summary = (point := result.data[row]).summary
        if self._taker.method != result.study.method and not point.never_ends:
            if result.scenario_of(point).motion.at_rest:  # only then has what a schedule replaces a value
                return None
            summary = {**summary, **_WITHOUT_SCHEDULE}
        return Point(values, {key: cell for key, cell in summary.items() if key in self._columns})

    def _agrees(self, inputs: dict[str, Any], keys: Iterable[str]) -> bool:
        """Whether it has the same value for each of `keys` that it does not vary."""
        return all(key in self._keys or inputs[key] == self._own[key] for key in keys)

    @cached_property
    def _rows(self) -> dict[Values, int]:
        usable = (reusable(self._result, self._taker) & ~self._result.data.has(PART, INTERPOLATED)).tolist()
        return {values: row for row, values in enumerate(self._result.data.all_values()) if usable[row]}
