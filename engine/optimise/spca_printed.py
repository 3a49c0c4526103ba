"""Algorithm 2 of the paper: SPCA in ν = ln μ, a = ln A² and the peak power P.

The subproblem is eqs. (43)-(48), with each constraint divided by its size at the current point. With
steps Δν and Δa, s = 1 - μ, and R(u) = e^u - 1 - u, the two linearised constraints then read

    (44)  ρ_k (1 + Δa_k + R(Δa_k)) <= 1 + 2 Δν_(k-1) + Δa_(k-1),  ρ_k the share of the echo now used,
    (45)  P_k / (its value now) <= 1 + Δa_k - 2 μ_k Δν_k / s_k - 2 μ_k R(Δν_k + Δa_k) / s_k².

So a step is of the order of s, and the variables are the steps divided by s.

It also departs from the print in these ways:

- Where s < 0.05, R(u) is bounded by 0.6 u², for u <= 0.5: an exponential cone cannot resolve it.
- Where z < 0.1 the rate is bounded below by a parabola, for the same reason. Where z >= 100 its low branch
  is left out, since no step that gains reaches it.
- A step that does not gain is halved, up to four times, since the solver's answers are inexact.
- The stopping test skips any ν whose μ is below 1e-6: it is on its way to β, and changes nothing.
"""

import math

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.monitor import Monitor
from engine.optimise.conic import solutions
from engine.optimise.linearised import Iterate, Linearised, Steps
from engine.optimise.problem import Problem
from engine.optimise.schedule import Schedule
from engine.physics.capacity import KAPPA

BETA = -1e3  # the lower bound on every ν and a
EPSILON = 0.01  # the step below which Algorithm 2 stops

_SMALL_SWING = 0.05  # for a smaller s, an exponential cone cannot resolve R
_FAINT = 0.1  # nor, for a smaller z, the rate
_STRONG = 100.0  # from a larger z, no step that gains reaches the low branch of eq. (16)
_VANISHED = 1e-6  # a smaller μ is on its way to e^β, by steps that the solver cannot resolve
_HALVINGS = 4
_SOLVER_STEPS = 60  # more improve no digit that matters


def solve(problem: Problem, monitor: Monitor, max_iterations: int | None, seed: int) -> Schedule:
    """Run Algorithm 2 from a random feasible start."""
    p3 = Linearised(problem)
    start = _random_start(p3, seed)
    steps = _steps(p3, start, monitor)
    return p3.follow("spca-printed", "SPCA as printed", start, steps, max_iterations, monitor)


def _steps(p3: Linearised, point: Iterate, monitor: Monitor) -> Steps:
    how = f"by the paper's test, a step below ε = {EPSILON}. That does not show the schedule to be the best"
    while any(step := _iterate(p3, point, monitor)):
        point = step[0] or point
        yield point, 0.0, how if step[1] else ""


def _random_start(p3: Linearised, seed: int) -> Iterate:
    """Amplitudes that fall from their reach in random steps, each with a random μ that carries the next."""
    random = np.random.default_rng(seed)
    remaining = np.cumsum(random.uniform(0.5, 1.5, p3.problem.frames))[::-1]
    amplitude = p3.reach * remaining / remaining[0] * random.uniform(0.5, 1.0)
    least = p3.least_mu(amplitude)
    return _feasible_point(p3, amplitude, least + (1 - least) * random.uniform(0.1, 0.9, len(least)))


def _iterate(p3: Linearised, point: Iterate, monitor: Monitor) -> tuple[Iterate | None, bool]:
    """A better point, if the subproblem gives one, and whether its full step passes the stopping test."""
    program, nu_step, a_step = _subproblem(p3, point)

    def moved(share: float) -> Iterate:
        amplitude = point.amplitude * np.exp(np.clip(share * a_step.value / 2, -50, 50))
        return _feasible_point(p3, amplitude, point.mu * np.exp(np.clip(share * nu_step.value, -50, 50)))

    for optimal in solutions(program, monitor, _SOLVER_STEPS):
        # The subproblem is convex, so a part of its step is feasible too.
        trials = (moved(0.5**halvings) for halvings in range(_HALVINGS + 1))
        found = next((trial for trial in trials if trial.throughput > point.throughput), None)
        power_step = _peak_power(p3.problem, moved(1.0)) - _peak_power(p3.problem, point)
        steps = (nu_step.value[point.mu > _VANISHED], a_step.value, power_step)
        length = math.sqrt(sum(float(step @ step) for step in steps))
        settled = optimal and length < EPSILON
        if found is not None or settled:
            return found, settled
    return None, False


def _peak_power(problem: Problem, point: Iterate) -> Array:
    """Eq. (17), in watts."""
    return problem.received_share * ((1 - point.mu) * point.amplitude) ** 2 / 4


def _subproblem(p3: Linearised, point: Iterate) -> tuple[cp.Problem, cp.Expression, cp.Expression]:
    """Problem P4^i, and its steps Δν and Δa."""
    problem, (amplitude, mu, _) = p3.problem, point
    s = np.maximum(1 - mu, 1e-12)
    nu_scaled, a_scaled = cp.Variable(problem.frames), cp.Variable(problem.frames)
    power = cp.Variable(problem.frames, nonneg=True)
    nu_step, a_step = cp.multiply(s, nu_scaled), cp.multiply(s, a_scaled)

    remainder, constraints = _scaled_remainder(nu_scaled + a_scaled, s)
    constraints += [
        power <= 1 + a_step - cp.multiply(2 * mu, nu_scaled + remainder),  # eqs. (45) and (48)
        _at_most(a_scaled, 2 * np.log(problem.cap / amplitude) / s),  # eqs. (40)-(42)
        _at_most(nu_scaled, -np.log(mu) / s),
        _at_most(-a_scaled, (2 * np.log(amplitude) - BETA) / s),
        _at_most(-nu_scaled, (np.log(mu) - BETA) / s),
    ]
    if problem.frames > 1:
        used = np.minimum(amplitude[1:] / (p3.slope * mu * amplitude)[:-1], 1.0) ** 2
        remainder, bounds = _scaled_remainder(a_scaled[1:], s[1:])
        asked = cp.multiply(used, a_step[1:] + cp.multiply(s[1:] ** 2, remainder))
        excess = cp.multiply(1 / s[:-1], asked - 2 * nu_step[:-1] - a_step[:-1])
        constraints += [*bounds, _at_most(excess, (1 - used) / s[:-1])]  # eqs. (44) and (47)
    objective = _nats(power, problem.scale * amplitude * s)
    return cp.Problem(cp.Maximize(objective), constraints), nu_step, a_step


def _at_most(expression: cp.Expression, bound: Array) -> cp.Constraint:
    """`expression` <= `bound`, with the rows of far bounds scaled down."""
    size = np.maximum(bound, 1.0)
    return cp.multiply(1 / size, expression) <= bound / size


def _scaled_remainder(scaled: cp.Expression, s: Array) -> tuple[cp.Variable, list[cp.Constraint]]:
    """A variable held above R(s · scaled) / s². Where s is small, R(u) <= 0.6 u² for u <= 0.5 serves."""
    remainder, constraints = cp.Variable(len(s)), []
    if (small := np.flatnonzero(s < _SMALL_SWING)).size:
        constraints += [0.6 * cp.square(scaled[small]) <= remainder[small]]
        constraints += [_at_most(scaled[small], 0.5 / s[small])]
    if (large := np.flatnonzero(s >= _SMALL_SWING)).size:
        u = cp.multiply(s[large], scaled[large])
        constraints += [cp.exp(u) <= 1 + u + cp.multiply(s[large] ** 2, remainder[large])]
    return remainder, constraints


def _nats(power: cp.Variable, z: Array) -> cp.Expression:
    """Eq. (43), but for a constant and a factor. `power` is P over its value now, which gives `z`."""

    def high_branch_gain(frames: NDArray[np.intp]) -> cp.Expression:
        rest = 1 / (1 + KAPPA * z[frames])
        return cp.log(rest + cp.multiply(1 - rest, cp.sqrt(power[frames])))

    total = cp.Constant(0.0)
    if (faint := np.flatnonzero(z < _FAINT)).size:
        # ln(1 + y) lies above its tangent at y0 less (y - y0)² / 2.
        y, change = z[faint] ** 2, power[faint] - 1
        total += (y / (2 + 2 * y)) @ change - cp.sum_squares(cp.multiply(y / 2, change))
    if (middle := np.flatnonzero((z >= _FAINT) & (z < _STRONG))).size:
        at, p = z[middle], power[middle]
        low = 0.5 * cp.log(1 + cp.multiply(at * at, p))
        total += cp.sum(cp.minimum(low, high_branch_gain(middle) + np.log1p(KAPPA * at)))
    if (strong := np.flatnonzero(z >= _STRONG)).size:
        total += cp.sum(high_branch_gain(strong))
    return total / float(np.clip(z.max() ** 2, 1e-300, 1.0))


def _feasible_point(p3: Linearised, amplitude: Array, mu: Array) -> Iterate:
    """Undo the solver's small violations: raise μ where that is enough, and lower A where it is not."""
    amplitude = p3.held_to_echo(np.maximum(amplitude, math.exp(BETA / 2)))
    mu = np.clip(mu, np.maximum(p3.least_mu(amplitude), 1e-300), 1.0)
    return Iterate(amplitude, mu, p3.problem.throughput(amplitude, mu))
