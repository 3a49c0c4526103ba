"""Sequential convex approximation of P3 in amplitudes, where every constraint is linear.

With U in nats, only its low branch Q(z) = ln(1 + z²) / 2 is not concave. Each subproblem puts straight
lines in its place: first those of U's concave envelope, which choose the frames to abandon, then lines
that lie below Q and touch it at the current point, so that the throughput cannot fall.
"""

from typing import NamedTuple

import cvxpy as cp
import numpy as np

from engine.arrays import Array
from engine.monitor import Monitor
from engine.optimise.conic import solutions
from engine.optimise.linearised import Linearised, iterations_text
from engine.optimise.problem import Problem
from engine.optimise.schedule import Schedule
from engine.physics.capacity import BRANCH_POINT, KAPPA

DEFAULT_ITERATIONS = 30
TOLERANCE = 1e-6  # the relative gain below which the iteration has converged

_SOLVER_NOISE = 1e-4  # a subproblem's answer that is worse than its start by more than this is wrong
_NEGLIGIBLE = 1e-7  # of the mean frame's bits


class _Point(NamedTuple):
    amplitude: Array
    mu: Array
    throughput: float


class _Line(NamedTuple):
    intercept: Array
    slope: Array


def solve(problem: Problem, monitor: Monitor, max_iterations: int | None, seed: int) -> Schedule:
    """Maximise P3's throughput. The start is fixed, so `seed` has no effect."""
    p3 = Linearised(problem)
    start = point = _feasible_point(p3, np.linspace(1.0, 0.0, problem.frames, endpoint=False))
    history = [point.throughput]

    def schedule(status: str, message: str) -> Schedule:
        return p3.schedule("spca", point.amplitude, point.mu, history, status, message)

    monitor.report("SPCA: solving iteration 1", None, schedule("running", "The starting point."))
    for iteration in range(1, (max_iterations or DEFAULT_ITERATIONS) + 1):
        z = _z(problem, point)
        lines = _envelope(problem.scale * p3.reach) if iteration == 1 else _minorant(z)
        best, trusted = _improve(p3, point, lines, np.maximum(z, _z(problem, start)), monitor)
        settled = iteration > 1 and best.throughput <= point.throughput * (1 + TOLERANCE)
        if settled and not trusted:
            reason = "the solver could not solve the next subproblem"
            return schedule("stalled", f"Stalled after {iterations_text(history)}: {reason}.")
        point = best
        history.append(point.throughput)
        done = iterations_text(history)
        monitor.report(f"SPCA: {done} done", None, schedule("running", f"After {done}."))
        if settled:
            return schedule("converged", f"Converged in {done}, on the linearised gain.")
    return schedule("iteration_limit", f"Not converged: stopped at the limit of {iterations_text(history)}.")


def _z(problem: Problem, point: _Point) -> Array:
    return problem.scale * point.amplitude * (1 - point.mu)


def _nats(z: Array) -> Array:
    return np.minimum(np.log1p(KAPPA * z), 0.5 * np.log1p(z * z))


def _envelope(largest_z: Array) -> list[_Line]:
    """The chord of Q over the z that each frame can reach."""
    end = np.clip(largest_z, 1e-150, BRANCH_POINT)
    return [_Line(np.zeros_like(end), _nats(end) / end)]


def _minorant(z: Array) -> list[_Line]:
    """Two lines through Q at `z`, whose minimum is below Q up to z*. Q is steepest at 1."""

    def derivative(at: Array | float) -> Array:
        return np.asarray(at / (1 + at * at))

    touch = np.minimum(z, BRANCH_POINT)
    left = derivative(np.minimum(touch, 1.0))
    right = np.minimum(derivative(touch), derivative(BRANCH_POINT))
    return [_Line(_nats(touch) - slope * touch, slope) for slope in (left, right)]


def _improve(
    p3: Linearised, point: _Point, lines: list[_Line], typical_z: Array, monitor: Monitor
) -> tuple[_Point, bool]:
    """The better of `point` and the subproblem's answer, and whether that answer can be trusted."""
    program, share = _subproblem(p3, lines, typical_z)
    best = point
    for optimal in solutions(program, monitor):
        found = _feasible_point(p3, share.value)
        best = max(best, found, key=lambda each: each.throughput)
        if optimal and found.throughput >= point.throughput * (1 - _SOLVER_NOISE):
            return best, True
    return best, False


def _subproblem(p3: Linearised, lines: list[_Line], typical_z: Array) -> tuple[cp.Problem, cp.Variable]:
    """The convex program, and its variable A_k / reach_k. Every row is scaled to order 1 at `typical_z`."""
    frames, largest_z = p3.problem.frames, p3.problem.scale * p3.reach
    share, nats = cp.Variable(frames), cp.Variable(frames)
    following = cp.hstack([share[1:], np.zeros(1)]) if frames > 1 else np.zeros(1)
    swing = share - cp.multiply(p3.least_mu(p3.reach), following)
    unit = float(np.clip(_nats(largest_z).max(), 1e-300, 1.0))  # of `nats`: tiny under heavy noise
    constraints = [share <= 1, swing >= 0]
    for line in lines:
        size = unit + line.slope * typical_z
        height = line.intercept / size + cp.multiply(line.slope * largest_z / size, swing)
        constraints.append(cp.multiply(unit / size, nats) <= height)
    if (strong := np.flatnonzero(largest_z > BRANCH_POINT)).size:
        size = 1 + KAPPA * typical_z[strong]
        argument = 1 / size + cp.multiply(KAPPA * largest_z[strong] / size, swing[strong])
        constraints.append(unit * nats[strong] <= np.log(size) + cp.log(argument))
    return cp.Problem(cp.Maximize(cp.sum(nats)), constraints), share


def _feasible_point(p3: Linearised, share: Array) -> _Point:
    """The point of P3 nearest to A_k = share_k reach_k. Frames with only the solver's noise carry no data."""
    problem = p3.problem
    amplitude = p3.held_to_echo(share * p3.reach, np.ones(problem.frames))
    nats = _nats(problem.scale * amplitude * (1 - p3.least_mu(amplitude)))
    idle = nats < _NEGLIGIBLE * nats.mean()
    amplitude[np.flatnonzero(~idle)[-1] + 1 :] = 0.0
    mu = np.where(idle, 1.0, p3.least_mu(amplitude))
    return _Point(amplitude, mu, problem.throughput(amplitude, mu))
