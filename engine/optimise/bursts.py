"""One schedule from those of a link's bursts, each of which is optimised on its own."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from engine.monitor import Monitor
from engine.optimise.problem import Problem
from engine.optimise.schedule import Schedule, verdict


class _BurstMonitor(Monitor):
    """Turns a burst's progress into the link's. A burst's iterates are no schedule of the link."""

    def __init__(self, outer: Monitor, number: int, count: int) -> None:
        super().__init__()
        self._outer, self._number, self._count = outer, number, count

    @property
    def cancelled(self) -> bool:
        return self._outer.cancelled

    def report(self, text: str, fraction: float | None = None, partial: object = None) -> None:
        done = (self._number + (fraction or 0.0)) / self._count
        self._outer.report(f"Burst {self._number + 1:,} of {self._count:,}. {text}", done)


def solve_each(
    solve: Callable[[Problem, Monitor], Schedule], problems: Iterable[Problem], count: int, monitor: Monitor
) -> Schedule:
    if count == 1:
        return solve(next(iter(problems)), monitor)
    return _joined(
        [solve(each, _BurstMonitor(monitor, number, count)) for number, each in enumerate(problems)]
    )


def _joined(parts: list[Schedule]) -> Schedule:
    iterations = range(max(len(part.history) for part in parts))
    history = [math.fsum(part.history[min(i, len(part.history) - 1)] for part in parts) for i in iterations]
    bounds = [part.upper_bound for part in parts if part.upper_bound is not None]
    unsettled = [part for part in parts if part.status not in ("optimal", "converged")]
    if unsettled:
        status, message = (
            unsettled[0].status,
            f"In {len(unsettled):,} of {len(parts):,} bursts: {unsettled[0].message}",
        )
    else:
        status, message = parts[0].status, f"Converged in each of the {len(parts):,} bursts."
    whole = Schedule(
        parts[0].method,
        np.concatenate([part.amplitude for part in parts]),
        np.concatenate([part.mu for part in parts]),
        math.fsum(part.throughput for part in parts),
        status,
        message,
        tuple(history),
        max(part.gain_overdraw for part in parts),
        math.fsum(bounds) if bounds else None,
    )
    if whole.gap is not None:
        status, message = verdict(whole.gap, any(part.status == "iteration_limit" for part in parts))
    return replace(whole, status=status, message=message)
