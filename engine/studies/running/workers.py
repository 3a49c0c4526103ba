"""Computing points on this computer's cores."""

import atexit
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial

from engine.base.child import Child
from engine.errors import SolverError
from engine.monitor import Monitor
from engine.optimise.cores import available_cores
from engine.optimise.crew import STOP, Signals, work_alone
from engine.optimise.methods import METHODS
from engine.results import run
from engine.scenario import Scenario
from engine.studies.point_table import Point, Values
from engine.studies.running.evaluate import MemoryGate, evaluate_batch
from engine.studies.study_base import Study

_STACK_BYTES = 16 * 2**20  # macOS gives a thread 512 KB, too little for Numba's compiler
# In seconds of computing:
LONG_STUDY = 0.25  # after which a study turns to helpers
WORTH_A_HELPER = 4.0  # still to do, for each that is started; starting one costs about a third of that
_MOST_HELPERS = 31  # each takes some 200 MB
_NICENESS = 10  # a study takes every core, so it gives way to the window

_resting: deque[Child] = deque()  # helpers that wait for the next study


class WorkersLost(Exception):
    """No more points can be computed. The message is fit to show to a user."""


class LocalWorkers:
    """Threads, which start at once. In a long study, all but one pass their batches to helper processes.

    Much of a short run is Python, which threads cannot do at once. `ClusterWorkers` has the same methods.
    """

    def __init__(self, scenario: Scenario, count: int) -> None:
        self._scenario, self._count = scenario, count
        self._executor = ThreadPoolExecutor(count, "rbcom-study", self._prepare_thread)
        self._signals: list[Signals] = []
        self._monitor, self._gate = Monitor(), MemoryGate()
        self._free: deque[Child] = deque()
        self._starters: list[threading.Thread] = []
        self._work = _Work()
        self._task: partial[list[Point]] | None = None

    def submit(self, study: Study, batch: list[Values]) -> Future[list[Point]]:
        """Compute the first points of `batch`. If the future is cancelled, they are to be submitted again."""
        self._call_helpers(study)
        if self._task is None or self._task.args[1] is not study:
            self._task = partial(evaluate_batch, self._scenario, study)
        usual = threading.stack_size(_STACK_BYTES)  # a submit may start a thread
        try:
            return self._executor.submit(self._compute, self._task, batch)
        finally:
            threading.stack_size(usual)

    def capacity(self) -> int:
        """How many points can run at once just now."""
        return self._count

    def notes(self) -> list[str]:
        return []

    def close(self) -> None:
        self._monitor.cancel()
        for signals in self._signals:
            signals[STOP] = 1
        self._executor.shutdown(cancel_futures=True)
        for starter in self._starters:
            starter.join()
        _resting.extend(self._free)

    def _prepare_thread(self) -> None:
        self._signals.append(work_alone())
        if sys.platform == "linux":  # which alone ranks single threads
            with suppress(OSError):
                os.nice(_NICENESS)

    def _compute(self, task: "partial[list[Point]]", batch: list[Values]) -> list[Point]:
        try:
            helper = self._free.pop()
        except IndexError:
            started = time.thread_time()
            points = task(batch, self._monitor, self._gate)
            self._work.add(time.thread_time() - started, len(points))
            return points
        return self._ask(helper, task, batch)

    def _ask(self, helper: Child, task: Callable[..., list[Point]], *args: object) -> list[Point]:
        """No points if the helper is lost, which leaves them to the others."""
        try:
            points = helper.call(task, *args, monitor=self._monitor)
        except Exception:
            helper.close()
            return []
        self._free.append(helper)
        return points

    def _call_helpers(self, study: Study) -> None:
        """A method that is isolated has its own processes."""
        if self._work.seconds < LONG_STUDY or (study.method in METHODS and METHODS[study.method].isolated):
            return
        wanted = min(self._count - 1, available_cores() - 1, _MOST_HELPERS)
        worth = self._work.seconds_left(study) // WORTH_A_HELPER
        with suppress(SolverError):  # no process can be started, so the threads go on alone
            while len(self._starters) < wanted and (
                helper := _rested() or (len(self._starters) < worth and Child(_NICENESS))
            ):
                self._starters.append(threading.Thread(target=self._ask, args=(helper, _load_kernels)))
                self._starters[-1].start()


def _load_kernels(monitor: Monitor) -> list[Point]:
    work_alone()  # a stop kills this process
    run(Scenario(speed=500)).summary()
    return []


def _rested() -> Child | None:
    with suppress(IndexError):
        while not (helper := _resting.pop()).alive:
            helper.close()
        return helper
    return None


@atexit.register
def end_resting_helpers() -> None:
    while _resting:
        _resting.pop().close()


class _Work:
    """What the threads have computed, less each thread's first batch, which may include compiling."""

    def __init__(self) -> None:
        self.seconds, self._points = 0.0, 0
        self._begun: set[int] = set()

    def add(self, seconds: float, points: int) -> None:
        if threading.get_ident() in self._begun:
            self.seconds += seconds
            self._points += points
        self._begun.add(threading.get_ident())

    def seconds_left(self, study: Study) -> float:
        """A study of unknown length is taken to go on for twice as long again."""
        planned = study.point_count or 3 * self._points
        return self.seconds / max(self._points, 1) * (planned - self._points)
