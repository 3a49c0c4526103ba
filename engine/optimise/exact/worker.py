"""Runs a long kernel in a second thread, so that the caller's can report progress and stop it."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from engine.base.compiled import kernel_part, read_afresh
from engine.monitor import Monitor

Signals = NDArray[np.int64]  # shared with the running kernel
Answer = TypeVar("Answer")

STOP, FRAMES_DONE = 0, 1
REPORT_INTERVAL = 0.04  # s
_BRIEF = 50_000  # frames; one pass over them is over before a stop could be missed


def new_signals() -> Signals:
    return np.zeros(2, np.int64)


class Worker(ThreadPoolExecutor):
    """A context manager. Its thread has ended by the time that the block is left."""

    def __init__(self, monitor: Monitor, frames: int) -> None:
        super().__init__(1, "exact")
        self._monitor, self._frames = monitor, frames

    def run(self, text: str, kernel: Callable[..., Answer], *arguments: Any) -> Answer:
        """The result of `kernel(*arguments, signals)`, which must return soon after `stopped(signals)`."""
        signals = new_signals()
        self._monitor.report(text, 0.0)
        future = self.submit(kernel, *arguments, signals)
        try:
            while not wait([future], REPORT_INTERVAL).done:
                self._monitor.report(text, int(signals[FRAMES_DONE]) / self._frames)
        finally:
            signals[STOP] = 1
        return future.result()

    def run_once_through(self, text: str, kernel: Callable[..., Answer], *arguments: Any) -> Answer:
        """As `run`, for a kernel that visits each frame once. On a short link that needs no second thread."""
        if self._frames > _BRIEF:
            return self.run(text, kernel, *arguments)
        self._monitor.report(text, 0.0)
        return kernel(*arguments, new_signals())


@kernel_part
def stopped(signals: Signals) -> bool:
    return read_afresh(signals) != 0


@kernel_part
def stopped_at(signals: Signals, frames_done: int) -> bool:
    """As `stopped`, and notes the progress."""
    signals[FRAMES_DONE] = frames_done
    return stopped(signals)
