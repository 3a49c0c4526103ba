"""Problem P3, in which the gain never saturates, and what its two SPCA methods share."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.errors import SolverError
from engine.messages import named, worded
from engine.monitor import Monitor
from engine.optimise.problem import Problem
from engine.optimise.schedule import Schedule

# The small-signal gain overflows at a large pump. Less gain only tightens P3, here by less than rounding.
_MAX_LOG_SLOPE = 100.0
_TOLERANCE = 1e-12
DEFAULT_ITERATIONS = 30


class Iterate(NamedTuple):
    amplitude: Array
    mu: Array
    throughput: float


# A better iterate, the share of the way that is done, and how it has converged, if it has.
Steps = Iterator[tuple[Iterate, float, str]]


class Linearised:
    """P3 asks that A_(k+1) <= `slope`_k μ_k A_k, eq. (34). No A_k can exceed `reach`_k (√W)."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        log_slope = 0.5 * (np.log(problem.retention) + problem.pump / problem.saturation)
        self.slope = np.exp(np.minimum(log_slope, _MAX_LOG_SLOPE))
        self.reach = self.held_to_echo(problem.cap)

    def held_to_echo(self, amplitude: Array) -> Array:
        """`amplitude`, lowered wherever it exceeds its cap or the echo of the frame before."""
        held = np.clip(amplitude, 0.0, self.problem.cap).tolist()
        for k, growth in enumerate(self.slope[:-1].tolist()):
            held[k + 1] = min(held[k + 1], growth * held[k])
        return np.array(held)

    def least_mu(self, amplitude: Array) -> Array:
        """The lowest μ_k whose echo still carries the next amplitude; 1 in a dark frame."""
        echo, following = self.slope * amplitude, np.append(amplitude[1:], 0.0)
        return np.minimum(np.divide(following, echo, out=np.ones_like(echo), where=echo > 0), 1.0)

    def schedule(
        self, method: str, amplitude: Array, mu: Array, history: list[float], status: str, message: str
    ) -> Schedule:
        """The point as a `Schedule`. Raises `SolverError` unless it satisfies every constraint of P3."""
        limit = self.problem.cap.copy()
        limit[1:] = np.minimum(limit[1:], (self.slope * mu * amplitude)[:-1])
        within = (amplitude >= 0) & (amplitude <= limit * (1 + _TOLERANCE)) & (mu >= 0) & (mu <= 1)
        if not within.all():
            raise SolverError(
                worded("The method {} broke a constraint in frame {:,}.", named(method), within.argmin() + 1)
            )
        throughput = self.problem.throughput(amplitude, mu)
        overdraw = self.problem.gain_overdraw(amplitude, mu)
        return Schedule(method, amplitude, mu, throughput, status, message, tuple(history), overdraw)

    def follow(
        self, method: str, label: str, point: Iterate, steps: Steps, limit: int | None, monitor: Monitor
    ) -> Schedule:
        """Take `steps` from `point`, and report each. They run out only if the method stalls."""
        history, limit = [point.throughput], limit or DEFAULT_ITERATIONS
        share, done = 0.0, "0 iterations"

        def schedule(status: str, message: str) -> Schedule:
            return self.schedule(method, point.amplitude, point.mu, history, status, message)

        monitor.report(f"{label}: solving iteration 1", 0.0, schedule("running", "The starting point."))
        for count, (point, way, converged) in enumerate(steps, 1):
            history.append(point.throughput)
            share, done = max(share, count / limit, way), f"{count:,} iteration{'s' * (count > 1)}"
            monitor.report(f"{label}: {done} done", share, schedule("running", f"After {done}."))
            if converged:
                return schedule("converged", f"Converged in {done} {converged}.")
            if count == limit:
                return schedule("iteration_limit", f"Not converged: stopped at the limit of {done}.")
        return schedule(
            "stalled", f"Stalled after {done}: the solver found no step that raises the throughput."
        )
