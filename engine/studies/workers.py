"""Computing points on this computer's cores."""

import os
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Protocol

from engine.monitor import Monitor
from engine.scenario import Scenario
from engine.studies.evaluate import MemoryGate, Task, evaluate
from engine.studies.points import Point

_STACK_BYTES = 16 * 2**20  # macOS gives a thread 512 KB, too little for Numba's compiler


class WorkersLost(Exception):
    """No more points can be computed. The message is fit to show to a user."""


class Workers(Protocol):
    """A `concurrent.futures` executor, set up to compute points on one scenario."""

    def submit(self, task: Task) -> Future[Point]: ...

    def capacity(self) -> int:
        """How many points can run at once just now. Raises `WorkersLost`."""

    def close(self) -> None:
        """Stop every point, running or not."""


class LocalWorkers:
    """Threads are enough, since the kernels release the GIL."""

    def __init__(self, scenario: Scenario, count: int) -> None:
        self._scenario, self._count = scenario, count
        self._executor = ThreadPoolExecutor(count, "rbcom-study", _yield_to_the_user)
        self._monitor, self._gate = Monitor(), MemoryGate()

    def submit(self, task: Task) -> Future[Point]:
        usual = threading.stack_size(_STACK_BYTES)  # a submit may start a thread
        try:
            return self._executor.submit(evaluate, self._scenario, task, self._monitor, self._gate)
        finally:
            threading.stack_size(usual)

    def capacity(self) -> int:
        return self._count

    def close(self) -> None:
        self._monitor.cancel()
        self._executor.shutdown(cancel_futures=True)


def _yield_to_the_user() -> None:
    """A study takes every core, so its threads give way to the window. Only Linux ranks single threads so."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(10)
