"""How long a job has still to run, judged by its pace so far."""

import math
import re
import time
from collections.abc import Callable
from typing import NamedTuple

from engine.monitor import Progress

_LEAST_WATCHED = 2.0  # s; a pace taken over less is a guess


class _Mark(NamedTuple):
    time: float
    share: float


class TimeLeft:
    """Reports of several stages may be mixed. A stage is known by its text up to a colon or a digit."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._stages: dict[str, tuple[_Mark, _Mark]] = {}  # the first and the latest

    def reset(self) -> None:
        self._stages.clear()

    def describe(self, progress: Progress) -> str:
        """The report's text, with the time that is left once that can be told. Ask again to count down."""
        share, now = progress.fraction, self._clock()
        if share is None:
            return progress.text
        stage = re.split(r"[:\d]", progress.text, maxsplit=1)[0]
        mark = _Mark(now, share)
        first, latest = self._stages.get(stage, (mark, mark))
        if share < latest.share:  # it has begun again
            first = mark
        if share != latest.share:
            latest = mark
        self._stages[stage] = first, latest
        if now - first.time < _LEAST_WATCHED:
            return progress.text
        pace = (latest.time - first.time) / (share - first.share) if share > first.share else 0.0
        if (left := pace * (1 - share) - (now - latest.time)) > 0:
            return f"{progress.text} (about {_roughly(left)} left)"
        return f"{progress.text} ({_roughly(now - first.time)} so far)"


def _roughly(seconds: float) -> str:
    if seconds < 55:
        return f"{5 * math.ceil(seconds / 5) if seconds > 10 else math.ceil(seconds)} s"
    return f"{round(seconds / 60)} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
