"""Threads that run long kernels, while the caller's reports their progress and stops them."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from engine.base.compiled import compiled, read_afresh
from engine.errors import Cancelled
from engine.monitor import Monitor
from engine.optimise.cores import usable_cores

Signals = NDArray[np.int64]  # shared with the running kernels
Returned = TypeVar("Returned")

STOP, FRAMES_DONE = 0, 1
_REPORT_INTERVAL = 0.04  # s

_alone = threading.local()


def new_signals() -> Signals:
    return np.zeros(2, np.int64)


def work_alone() -> Signals:
    """From now on this thread does its crews' jobs itself, which spares a short proof a tenth of its time.

    It can then neither report within a job nor see its monitor, so to stop it also set `STOP` in these.
    """
    _alone.signals = signals = new_signals()
    return signals


class Crew(ThreadPoolExecutor):
    """A context manager. Its threads have ended by the time that the block is left."""

    def __init__(self, monitor: Monitor, threads: int | None = None) -> None:
        super().__init__(threads or usable_cores(), "exact")
        self._monitor, self.signals = monitor, vars(_alone).get("signals", new_signals())

    def each(
        self,
        text: str,
        work: Callable[[Any], Returned],
        jobs: Iterable[Any],
        progress: Callable[[], float] | None = None,
    ) -> list[Returned]:
        """`work(job)` for each job, in order. It must heed `signals`, and depend on no other job."""
        self._monitor.report(text, 0.0)
        if vars(_alone):
            return [_unless_stopped(work, job, self.signals) for job in jobs]
        futures = [self.submit(work, job) for job in jobs]
        try:
            while waiting := wait(futures, _REPORT_INTERVAL).not_done:
                self._monitor.report(text, progress() if progress else 1 - len(waiting) / len(futures))
            return [future.result() for future in futures]
        except BaseException:
            self.signals[STOP] = 1
            self.shutdown(cancel_futures=True)
            raise


def _unless_stopped(work: Callable[[Any], Returned], job: Any, signals: Signals) -> Returned:
    try:
        return work(job)
    finally:
        check_stop(signals)


def check_stop(signals: Signals) -> None:
    """For a job to call between kernels: what a stopped kernel returns is of no use."""
    if signals[STOP]:
        raise Cancelled("Stopped before the result was ready.")


@compiled
def stopped(signals: Signals) -> bool:
    return read_afresh(signals) != 0


@compiled
def stopped_at(signals: Signals, frames_done: int) -> bool:
    """As `stopped`, and notes the progress."""
    signals[FRAMES_DONE] = frames_done
    return stopped(signals)
