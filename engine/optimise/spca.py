"""Sequential convex approximation of P3 in amplitudes, where every constraint is linear.

With U in nats, only its low branch Q(z) = ln(1 + z²) / 2 is not concave. Each subproblem puts straight
lines in its place: at first the chord of U's concave envelope, which chooses the frames to abandon, and
then, if any frame is left on the low branch, lines that lie below Q and touch it at the current point.

The high branch's logarithm is matched to second order by ln w ≈ 2 - 4 / (1 + w). That needs only
second-order cones; exponential ones lose their accuracy on long links. A line search on the true
throughput follows each solve, so the throughput cannot fall.
"""

import math
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from engine.base.arrays import Array
from engine.monitor import Monitor
from engine.optimise.conic import solutions
from engine.optimise.linearised import Iterate, Linearised, Steps
from engine.optimise.problem import Problem
from engine.optimise.schedule import Schedule
from engine.physics.capacity import BRANCH_POINT, KAPPA, nats_of

LEAST_PROMISE = 1e-6  # converged once a subproblem promises less relative gain than this

_STEP_SHARES = (1.0, 0.95, 0.85, 0.7, 0.5, 0.3, 0.1, 0.03)
_NEGLIGIBLE = 1e-7  # of the mean frame's bits


class _Line(NamedTuple):
    intercept: Array
    slope: Array


def solve(problem: Problem, monitor: Monitor, max_iterations: int | None, seed: int) -> Schedule:
    """Maximise P3's throughput. The start is fixed, so `seed` has no effect."""
    p3 = Linearised(problem)
    start = _feasible_point(p3, p3.reach * np.linspace(1.0, 0.0, problem.frames, endpoint=False))
    return p3.follow("spca", "SPCA", start, _steps(p3, start, monitor), max_iterations, monitor)


def _steps(p3: Linearised, start: Iterate, monitor: Monitor) -> Steps:
    problem, point, on_envelope = p3.problem, start, True
    while True:
        lines = _envelope(problem.scale * p3.reach) if on_envelope else _minorant(_z(problem, point))
        best, promised = _improve(p3, point, lines, _z(problem, start), monitor)
        settled = promised <= LEAST_PROMISE
        gain, point = best.throughput / point.throughput - 1, best
        if gain <= 0 and not (settled or on_envelope):
            return
        # The promised gain falls about geometrically, so its digits tell how much of the way is done.
        way = float(np.log(max(promised, LEAST_PROMISE)) / np.log(LEAST_PROMISE))
        optimum = "the optimum" if on_envelope else "a local optimum"
        yield point, way, f"to {optimum} on the linearised gain" if settled else ""
        on_envelope = on_envelope and gain > LEAST_PROMISE / 2


def _z(problem: Problem, point: Iterate) -> Array:
    return problem.scale * point.amplitude * (1 - point.mu)


def _envelope(largest_z: Array) -> list[_Line]:
    """The chord of Q over the z that each frame can reach."""
    end = np.clip(largest_z, 1e-150, BRANCH_POINT)
    return [_Line(np.zeros_like(end), nats_of(end) / end)]


def _minorant(z: Array) -> list[_Line]:
    """Two lines through Q at `z`, whose minimum is below Q up to z*. Q is steepest at 1."""

    def derivative(at: Array | float) -> Array:
        return np.asarray(at / (1 + at * at))

    touch = np.minimum(z, BRANCH_POINT)
    left = derivative(np.minimum(touch, 1.0))
    right = np.minimum(derivative(touch), derivative(BRANCH_POINT))
    return [_Line(nats_of(touch) - slope * touch, slope) for slope in (left, right)]


def _improve(
    p3: Linearised, point: Iterate, lines: list[_Line], start_z: Array, monitor: Monitor
) -> tuple[Iterate, float]:
    """The best point on the way to the subproblem's answer, and the relative gain that it promised.

    An answer that the solver does not vouch for may still be a step forward, but its promise is infinite.
    """
    z = _z(p3.problem, point)
    program, share, nats = _subproblem(p3, lines, z, np.maximum(z, start_z))
    best = point
    for optimal in solutions(program, monitor):
        step = share.value * p3.reach - point.amplitude
        for part in _STEP_SHARES:
            monitor.check()
            trial = _feasible_point(p3, point.amplitude + part * step)
            best = max(best, trial, key=lambda each: each.throughput)
        if optimal:  # the current point is feasible, so a promised loss is the solver's error
            return best, abs(float(nats.value) / float(nats_of(z).sum()) - 1)
    return best, math.inf


def _subproblem(
    p3: Linearised, lines: list[_Line], z: Array, typical_z: Array
) -> tuple[cp.Problem, cp.Variable, cp.Expression]:
    """The convex program around `z`, its variable A_k / reach_k, and its model of Σ U.

    Every row is scaled to order 1 at `typical_z`.
    """
    frames, largest_z = p3.problem.frames, p3.problem.scale * p3.reach
    share, change = cp.Variable(frames), cp.Variable(frames)
    following = cp.hstack([share[1:], np.zeros(1)]) if frames > 1 else np.zeros(1)
    swing = share - cp.multiply(p3.least_mu(p3.reach), following)
    now = nats_of(z)
    unit = float(np.clip(nats_of(largest_z).max(), 1e-300, 1.0))  # of `change`: tiny under heavy noise
    constraints = [share <= 1, swing >= 0]
    for line in lines:
        size = unit + line.slope * typical_z
        height = (line.intercept - now) / size + cp.multiply(line.slope * largest_z / size, swing)
        constraints.append(cp.multiply(unit / size, change) <= height)
    if (strong := np.flatnonzero(largest_z > BRANCH_POINT)).size:
        size = 1 + KAPPA * z[strong]
        w = 1 / size + cp.multiply(KAPPA * largest_z[strong] / size, swing[strong])
        room = 2 + np.log(size) - now[strong] - unit * change[strong]
        # room >= 4 / (1 + w), as a cone
        constraints.append(cp.SOC(room + 1 + w, cp.vstack([room - 1 - w, np.full(len(strong), 4.0)])))
    return cp.Problem(cp.Maximize(cp.sum(change)), constraints), share, now.sum() + unit * cp.sum(change)


def _feasible_point(p3: Linearised, amplitude: Array) -> Iterate:
    """The point of P3 just below `amplitude`. Frames with only the solver's noise carry no data."""
    problem = p3.problem
    amplitude = p3.held_to_echo(amplitude)
    nats = nats_of(problem.scale * amplitude * (1 - p3.least_mu(amplitude)))
    idle = nats < _NEGLIGIBLE * nats.mean()
    amplitude[np.flatnonzero(~idle)[-1] + 1 :] = 0.0
    mu = np.where(idle, 1.0, p3.least_mu(amplitude))
    return Iterate(amplitude, mu, problem.throughput(amplitude, mu))
