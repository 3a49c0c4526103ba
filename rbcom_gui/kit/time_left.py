"""How long a job has still to run, judged by its pace so far."""

import math
import time
from collections.abc import Callable

_LEAST_WATCHED = 2.0  # s; a pace taken over less is a guess


class TimeLeft:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self.reset()

    def reset(self) -> None:
        self._since, self._first, self._last = 0.0, math.inf, math.inf

    def seconds(self, fraction: float | None) -> float | None:
        """Take in the share that is now done. One that falls back begins a new stage."""
        if fraction is None:
            return None
        now = self._clock()
        if fraction < self._last:
            self._since, self._first = now, fraction
        self._last = fraction
        if now - self._since < _LEAST_WATCHED or not self._first < fraction < 1:
            return None
        return (now - self._since) * (1 - fraction) / (fraction - self._first)


def rough_duration(seconds: float) -> str:
    if seconds < 55:
        return f"{5 * math.ceil(seconds / 5) if seconds > 10 else math.ceil(seconds)} s"
    return f"{round(seconds / 60)} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
