"""Computing one point. It is the single run, on whichever worker it happens."""

import math
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from engine.errors import Cancelled, InputError, SolverError
from engine.link.link import compute_link
from engine.monitor import Monitor
from engine.optimise.isolation import optimise_isolated
from engine.optimise.methods import METHODS, check_request, optimise_link
from engine.physics.gain import log_gain, saturation_at
from engine.results import Result
from engine.scenario import Scenario
from engine.studies.points import Point, Values, scenario_with

_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Task:
    """A point to compute, less the scenario that its `changes` apply to."""

    values: Values
    changes: dict[str, float | None]
    method: str
    gain_only: bool = False


class MemoryGate:
    """Holds the optimisers that run at once to the memory of one run at its frame limit.

    A run's share is its frames over its method's limit. Runs enter in turn, so a long one cannot starve.
    """

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: list[object] = []
        self._shares: list[float] = []

    @contextmanager
    def room_for(self, share: float, monitor: Monitor) -> Iterator[None]:
        ticket = object()
        with self._changed:
            self._waiting.append(ticket)
            try:
                while self._waiting[0] is not ticket or (self._shares and sum(self._shares) + share > 1):
                    monitor.check()
                    self._changed.wait(_POLL_SECONDS)
            finally:
                self._waiting.remove(ticket)
                self._changed.notify_all()
            self._shares.append(share)
        try:
            yield
        finally:
            with self._changed:
                self._shares.remove(share)
                self._changed.notify_all()


def evaluate(base: Scenario, task: Task, monitor: Monitor, gate: MemoryGate) -> Point:
    """A failure becomes the point's `error`. Only `Cancelled` is raised."""
    summary: dict[str, Any] = {}
    try:
        monitor.check()
        scenario = scenario_with(base, task.changes)
        if task.gain_only:
            return Point(task.values, _gain(scenario, task))
        link = compute_link(scenario, monitor)
        summary = Result(link).summary()
        if task.method != "none" and link.frames is not None:
            check_request(task.method, link.frames)
            # The SPCA methods hold the GIL and cannot be interrupted, so each gets a process.
            optimise = optimise_link if task.method == "exact" else optimise_isolated
            with gate.room_for(link.frames / METHODS[task.method].max_frames, monitor):
                summary = Result(link, optimise(link, task.method, monitor=monitor)).summary()
            del summary["history_bits"]
        return Point(task.values, summary)
    except Cancelled:
        raise
    except InputError as error:
        return Point(task.values, summary, str(error), refused=True)
    except SolverError as error:
        monitor.check()  # Ctrl-C also reaches a solver's process, whose death is then no failure
        return Point(task.values, summary, str(error))
    except MemoryError:
        return Point(task.values, summary, "There is not enough memory. Shorten the link with max_duration.")
    except Exception as error:  # one point's fault must not lose the rest
        return Point(task.values, summary, f"Failed unexpectedly: {type(error).__name__}: {error}")


def _gain(scenario: Scenario, task: Task) -> dict[str, float | None]:
    """Eq. (9) at the task's detuning and intensity."""
    saturation_power = scenario.saturation_intensity * scenario.gain_area
    exponent = log_gain(
        (task.changes.get("relative_intensity") or 0.0) * saturation_power,
        scenario.pump_efficiency * scenario.pump_power,
        saturation_at(task.changes.get("detuning") or 0.0, scenario.linewidth, saturation_power / 2),
    )
    gain = math.exp(exponent) if exponent < math.log(sys.float_info.max) else None
    return {"gain": gain, "gain_db": 10 * exponent / math.log(10)}
