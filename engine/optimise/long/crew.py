"""Threads that share out the jobs of one link, while the caller's reports their progress and stops them."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from engine.errors import Cancelled
from engine.monitor import Monitor
from engine.optimise.cores import usable_cores
from engine.optimise.exact.worker import REPORT_INTERVAL, STOP, Signals, new_signals

Job = TypeVar("Job")
Answer = TypeVar("Answer")


class Crew(ThreadPoolExecutor):
    """A context manager. Its threads have ended by the time that the block is left."""

    def __init__(self, monitor: Monitor) -> None:
        super().__init__(usable_cores(), "exact")
        self._monitor, self.signals = monitor, new_signals()

    def each(
        self,
        text: str,
        work: Callable[[Job], Answer],
        jobs: Iterable[Job],
        progress: Callable[[], float] | None = None,
    ) -> list[Answer]:
        """`work(job)` for each job, in order. It must heed `signals`, and depend on no other job."""
        self._monitor.report(text, 0.0)
        futures = [self.submit(work, job) for job in jobs]
        try:
            while waiting := wait(futures, REPORT_INTERVAL).not_done:
                self._monitor.report(text, progress() if progress else 1 - len(waiting) / len(futures))
            return [future.result() for future in futures]
        except BaseException:
            self.signals[STOP] = 1
            self.shutdown(cancel_futures=True)
            raise


def check_stop(signals: Signals) -> None:
    """For a job to call between kernels: what a stopped kernel returns is of no use."""
    if signals[STOP]:
        raise Cancelled("Stopped before the result was ready.")
