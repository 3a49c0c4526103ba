"""How long a job has still to run, judged by its pace so far."""

import math
import re
import time
from collections.abc import Callable

from engine.monitor import Progress

_LEAST_WATCHED = 2.0  # s; a pace taken over less is a guess


class TimeLeft:
    """Reports of several stages may be mixed. A stage is known by its text up to a colon or a digit."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._stages: dict[str, tuple[float, float, float]] = {}  # since when, the first share, the last

    def reset(self) -> None:
        self._stages.clear()

    def describe(self, progress: Progress) -> str:
        """The report's text, with the time that is left once that can be told."""
        share, now = progress.fraction, self._clock()
        if share is None:
            return progress.text
        stage = re.split(r"[:\d]", progress.text, maxsplit=1)[0]
        since, first, last = self._stages.get(stage, (now, share, share))
        if share < last:  # it has begun again
            since, first = now, share
        self._stages[stage] = since, first, share
        if now - since < _LEAST_WATCHED or not first < share < 1:
            return progress.text
        return f"{progress.text} (about {_roughly((now - since) * (1 - share) / (share - first))} left)"


def _roughly(seconds: float) -> str:
    if seconds < 55:
        return f"{5 * math.ceil(seconds / 5) if seconds > 10 else math.ceil(seconds)} s"
    return f"{round(seconds / 60)} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
