"""Computing points on this computer's cores."""

import os
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Protocol

from engine.monitor import Monitor
from engine.scenario import Scenario
from engine.studies.definition import Study
from engine.studies.evaluate import MemoryGate, evaluate_batch
from engine.studies.point_table import Point, Values

_STACK_BYTES = 16 * 2**20  # macOS gives a thread 512 KB, too little for Numba's compiler


class WorkersLost(Exception):
    """No more points can be computed. The message is fit to show to a user."""


class Workers(Protocol):
    """A `concurrent.futures` executor, set up to compute points on one scenario."""

    def submit(self, study: Study, batch: list[Values]) -> Future[list[Point]]:
        """Compute the first points of `batch`. If the future is cancelled, they are to be submitted again."""

    def notes(self) -> list[str]:
        """Sentences for the study's message."""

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

    def submit(self, study: Study, batch: list[Values]) -> Future[list[Point]]:
        usual = threading.stack_size(_STACK_BYTES)  # a submit may start a thread
        try:
            return self._executor.submit(
                evaluate_batch, self._scenario, study, batch, self._monitor, self._gate
            )
        finally:
            threading.stack_size(usual)

    def capacity(self) -> int:
        return self._count

    def notes(self) -> list[str]:
        return []

    def close(self) -> None:
        self._monitor.cancel()
        self._executor.shutdown(cancel_futures=True)


def _yield_to_the_user() -> None:
    """A study takes every core, so its threads give way to the window. Only Linux ranks single threads so."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(10)
