"""Progress reports and cancellation for long computations."""

import math
import threading
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import dataclass, field, replace
from time import monotonic
from typing import Any, TypeVar

from engine.errors import Cancelled

_LEAST_WATCHED = 2.0  # s; a pace taken over less is a guess
_POLL_SECONDS = 0.02

Value = TypeVar("Value")


@dataclass(frozen=True)
class Progress:
    """One report of a computation.

    Attributes:
        text: What is being done.
        fraction: The share done, from 0 to 1, if known.
        partial: The result so far, if there is one.
        began: When `fraction` began to count, by `time.monotonic`.
        due: When it will reach 1 at its pace so far, by the same clock, if that can be told.
    """

    text: str
    fraction: float | None = None
    partial: object = None
    began: float | None = field(default=None, compare=False)
    due: float | None = field(default=None, compare=False)

    def timed_text(self) -> str:
        """`text`, with the time that is left once that can be told. Ask again to count down."""
        now = monotonic()
        if self.began is None or now - self.began < _LEAST_WATCHED:
            return self.text
        if self.due is not None and self.due > now:
            return f"{self.text} (about {_roughly(self.due - now)} left)"
        return f"{self.text} ({_roughly(now - self.began)} so far)"


def _roughly(seconds: float) -> str:
    if seconds < 55:
        return f"{5 * math.ceil(seconds / 5) if seconds > 10 else math.ceil(seconds)} s"
    return f"{round(seconds / 60)} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


class Monitor:
    """Passed to a computation to hear of its progress and to stop it, from any thread.

    Args:
        on_progress: Called with each `Progress`, in the thread that computes.
    """

    def __init__(self, on_progress: Callable[[Progress], None] | None = None) -> None:
        self._on_progress = on_progress
        self._stopped = False
        self._first = self._latest = 0.0, math.inf  # a time and a fraction

    def cancel(self) -> None:
        """Ask the computation to stop. It raises `Cancelled`; a study returns the points that are done."""
        self._stopped = True

    @property
    def cancelled(self) -> bool:
        """Whether a stop was asked for."""
        return self._stopped

    def check(self) -> None:
        """Raise `Cancelled` if a stop was asked for."""
        if self.cancelled:
            raise Cancelled("Stopped before the result was ready.")

    def report(self, text: str, fraction: float | None = None, partial: object = None) -> None:
        """Pass on progress. Every report is also a point at which the computation can stop."""
        self.check()
        if self._on_progress is not None:
            times = () if fraction is None else self._began_and_due(fraction)
            self._on_progress(Progress(text, fraction, partial, *times))

    def _began_and_due(self, fraction: float) -> tuple[float, float | None]:
        """A fraction that falls has begun to count another stage."""
        if fraction < self._latest[1]:
            self._first = monotonic(), fraction
        if fraction != self._latest[1]:
            self._latest = monotonic(), fraction
        (began, start), now = self._first, self._latest[0]
        return began, began + (now - began) * (1 - start) / (fraction - start) if fraction > start else None


class Relay(Monitor):
    """Stops with `outer`, and passes each report on to it as `reword` leaves it."""

    def __init__(self, outer: Monitor, reword: Callable[[Progress], Progress]) -> None:
        super().__init__()
        self._outer, self._reword = outer, reword

    @property
    def cancelled(self) -> bool:
        return self._stopped or self._outer.cancelled

    def report(self, text: str, fraction: float | None = None, partial: object = None) -> None:
        self.check()
        progress = self._reword(Progress(text, fraction, partial))
        self._outer.report(progress.text, progress.fraction, progress.partial)


def preparing(outer: Monitor, prepare: Callable[[Any], object]) -> Monitor:
    """It makes each partial result ready to draw, before that leaves the job's thread."""
    return Relay(outer, lambda it: it if it.partial is None else replace(it, partial=prepare(it.partial)))


def abandonable(work: Callable[[Monitor], Value], monitor: Monitor | None) -> Value:
    """`work` in a thread of its own, so that neither a stop nor Ctrl-C waits for a long call into a library.

    Once abandoned it runs on to its next report, so it must only read or compute, and write no file.
    """
    inner, values, errors = Relay(monitor or Monitor(), lambda it: it), list[Value](), list[BaseException]()
    over = threading.Event()

    def perform() -> None:
        try:
            values.append(work(inner))
        except BaseException as error:
            errors.append(error)
        over.set()

    try:
        threading.Thread(
            target=copy_context().run, args=[perform], name="rbcom-abandonable", daemon=True
        ).start()
        while not over.wait(_POLL_SECONDS):
            inner.check()
    except BaseException:
        inner.cancel()
        over.wait(_POLL_SECONDS)  # most work reports sooner, and then nothing is left running
        raise
    if errors:
        raise errors.pop()
    return values[0]
