"""Many frames in one step, where the gain changes little within a frame.

Count time in frames k, and let P be a line's mean power over the last frame. With g = ln(G R) and
φ = g / (e^g - 1), these equations give exactly the frames' powers for a constant gain, and conserve energy:

    dP/dk           = g P + φ (G - 1) h f_0 Δν
    (τ s / T) du/dk = η P_in - s u - Σ φ (G - 1) R P

Given u, the first is solved in closed form. So the only unknowns are u, and a held beam's dimming, at the
three stages of the Radau IIA method, which is of order 5 and stable at any step.
"""

import math
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.laser.solver.course import Drift, ahead, loss_and_cap
from engine.laser.solver.lines import IN_ANY_ORDER, expm1, fill_shape, moments, total
from engine.laser.solver.state import LEAST, Laser, Model

NODES = np.array([0.0, (4 - math.sqrt(6)) / 10, (4 + math.sqrt(6)) / 10, 1.0])  # the start, and the stages
TO_CUBIC = np.linalg.inv(np.vander(NODES, increasing=True))  # from values at the nodes to coefficients
_SLOPES = np.array([[k * node ** (k - 1) for k in (1, 2, 3)] for node in NODES[1:]]) @ TO_CUBIC[1:]
INTEGRALS = np.linalg.inv(_SLOPES[:, 1:])  # from the start to each stage, given the values at the stages
_PIECES = np.diff(INTEGRALS, axis=0, prepend=0.0)  # from one node to the next

_MOST_BEND = 4.0  # the change of g times the frames; the emission's closed form needs it small
_FAINT = 1e-4  # of the usual power: light that the medium does not feel

# A stride's values at each node.
NODE = np.dtype(
    [(name, float) for name in ("gain", "dimming", "loss", "cap", "power", "taken", "overlap")], align=True
)
Nodes = Any  # four of NODE


@compiled
def try_stride(laser: Laser, model: Model, drift: Drift, frames: float, nodes: Nodes, system: Array) -> float:
    """Put the light at the nodes in `laser.trial`. Returns the error, which may be at most 1."""
    for j in range(laser.lines):
        laser.trial[0, j] = laser.power[0, j]
    nodes[0].gain, nodes[0].power = laser.gain, total(laser.trial[0], laser.lines)
    for i in range(3):
        node = nodes[i + 1]
        # A frame has the range and the detuning of its end: half a frame on from its middle.
        _, distance, detuning = ahead(laser, model, drift, NODES[i + 1] * frames + 0.5)
        fill_shape(laser, laser.shape[i], detuning, model.link.linewidth)
        node.loss, node.cap = loss_and_cap(model, drift.band, distance)
        node.gain, node.dimming = laser.gain, laser.dimming
    duration = ahead(laser, model, drift, frames)[0] - laser.time
    inertia = model.lifetime * model.link.centre_saturation / duration
    for _ in range(10):
        _propagate(laser, frames, nodes)
        change = _improve(laser, model, frames, inertia, nodes, system)
        if change < 0.1 * model.tolerance:
            return _error(laser, model, frames, inertia, nodes)
        if not change < 100.0:
            break
    return 100.0


@compiled(fastmath=IN_ANY_ORDER)
def _propagate(laser: Laser, frames: float, nodes: Nodes) -> None:
    """The light at each stage for the gains and dimmings in `nodes`, and what it takes from the medium."""
    lines, growth, seed = laser.lines, laser.growth, laser.seed
    for i in range(3):
        gain, loss, shape = nodes[i + 1].gain, nodes[i + 1].loss + nodes[i + 1].dimming, laser.shape[i]
        for j in range(lines):
            growth[i, j] = gain * shape[j] - loss
    for i in range(3):
        node, before, after, shape = nodes[i + 1], laser.trial[i], laser.trial[i + 1], laser.shape[i]
        a, b, c = frames * _PIECES[i, 0], frames * _PIECES[i, 1], frames * _PIECES[i, 2]
        gain, piece, power, taken, overlap = node.gain, a + b + c, LEAST, 0.0, 0.0
        for j in range(lines):
            exponent = _not_zero(a * growth[0, j] + b * growth[1, j] + c * growth[2, j])
            g, grown = _not_zero(growth[i, j]), expm1(exponent)
            excess = expm1(gain * shape[j])
            given = excess * g / expm1(g)
            sent = before[j] * (1.0 + grown) + seed[j] * given * _gathered(piece, exponent, grown, g, excess)
            sent = 0.0 if sent < LEAST else sent
            after[j] = sent
            power += sent
            taken += sent * given
            overlap += sent * shape[j]
        node.power, node.overlap = power, overlap / power
        node.taken = taken * math.exp(-node.loss - node.dimming)
    laser.work += 6 * lines + 150


@compiled(fastmath=IN_ANY_ORDER, forceinline=True)
def _gathered(frames: float, exponent: float, grown: float, g: float, excess: float) -> float:
    """The emission of `frames` that is there at their end, counted in frames of the emission at their end.

    Light grows over them by `grown`, which is e^`exponent` - 1. `g` and `excess`, G - 1, are the end's.
    For a constant g this is frames × grown / exponent. It is corrected to first order for a drift in g.
    """
    small, per_exponent = abs(exponent) < 0.02, 1.0 / exponent
    # The mean of x, the share of `frames` since birth.
    age = 0.5 if small else 1.0 + 1.0 / grown - per_exponent
    spread = 1 / 6 if small else (2.0 * age - 1.0) * per_exponent  # the mean of x (1 - x)
    drift = (g * frames - exponent) * (spread - age * (2.0 + excess) / (_not_zero(excess) * frames))
    drift = min(max(drift, -1.0), 1.0)
    return frames * grown * per_exponent * (1.0 + drift * (1.0 + drift / 2))


@compiled(forceinline=True)
def _not_zero(x: float) -> float:
    return x if abs(x) > 1e-30 else 1e-30


@compiled
def _improve(laser: Laser, model: Model, frames: float, inertia: float, nodes: Nodes, system: Array) -> float:
    """A step of Newton's method, for the gains and, if the stride starts dimmed, the dimmings.

    Returns the most that it changed ln P. The light in `laser.trial` follows, as a whole.
    """
    saturation, size = model.link.centre_saturation, 6 if laser.dimming > 0.0 else 3
    for i in range(3):
        node, slope = nodes[i + 1], _SLOPES[i, 0] * nodes[0].gain
        for k in range(3):
            slope += _SLOPES[i, k + 1] * nodes[k + 1].gain
            by_loss = frames * INTEGRALS[i, k]  # how ln P at stage i falls with the loss at stage k
            by_gain = by_loss * nodes[k + 1].overlap
            system[i, k] = inertia * _SLOPES[i, k + 1] + node.taken * by_gain
            system[i, 3 + k] = -node.taken * by_loss
            system[3 + i, k], system[3 + i, 3 + k] = -by_gain, by_loss
        system[i, i] += saturation + node.overlap * (node.power - node.taken / 2)
        system[i, 3 + i] -= node.taken / 2
        system[3 + i, 3 + i] += 1.0
        system[i, 6] = model.link.pump - saturation * node.gain - node.taken - inertia * slope
        system[3 + i, 6] = math.log(node.power / node.cap) - node.dimming if size == 6 else 0.0
    _solve(system, size)
    largest = 0.0
    for i in range(3):
        change = 0.0
        for k in range(3):
            change += frames * INTEGRALS[i, k] * (nodes[k + 1].overlap * system[k, 6] - system[3 + k, 6])
        node, factor = nodes[i + 1], math.exp(change)
        node.gain += system[i, 6]
        node.dimming += system[3 + i, 6]
        node.power *= factor
        for j in range(laser.lines):
            laser.trial[i + 1, j] *= factor
        largest += abs(change) / 3 + abs(system[3 + i, 6])
    return largest


@compiled
def _solve(system: Array, size: int) -> None:
    """Gauss-Jordan elimination on the first `size` rows and columns. The last column becomes the solution."""
    for i in range(size):
        pivot = i
        for row in range(i + 1, size):
            pivot = row if abs(system[row, i]) > abs(system[pivot, i]) else pivot
        scale = 1.0 / system[pivot, i]
        for k in range(i, 7):
            system[pivot, k], system[i, k] = system[i, k], system[pivot, k] * scale
        for row in range(size):
            factor = 0.0 if row == i else system[row, i]
            for k in range(i, 7):
                system[row, k] -= factor * system[i, k]


@compiled
def _error(laser: Laser, model: Model, frames: float, inertia: float, nodes: Nodes) -> float:
    """The worst of four measures, each of which grows as the cube of the stride."""
    cubic_power, cubic_gain, brightest = 0.0, 0.0, 0.0
    for i in range(4):
        node = nodes[i]
        cubic_power += TO_CUBIC[3, i] * math.log(node.power)
        cubic_gain += TO_CUBIC[3, i] * node.gain
        brightest = max(brightest, node.power)
        if i > 0 and (node.dimming < 0.0 if laser.dimming > 0.0 else node.power > node.cap):
            return 10.0  # the dimming starts or stops, which single frames must follow
    end, saturation = nodes[3], model.link.centre_saturation
    if brightest < _FAINT * min(model.stable_power, end.cap):
        cubic_power /= 300
    # In a frame, the ringing turns by `turn` radians and loses twice `damping` of its energy.
    turn = math.sqrt(end.taken * end.overlap / (inertia * frames))
    damping = (saturation + end.overlap * end.power) / (inertia * frames) / 2
    felt = min(max(turn + damping, 1.0 / frames), end.loss + end.dimming)  # a change in u that moves P by 1
    bend = 0.0
    for j in range(1, laser.lines):
        bend = max(bend, abs(laser.growth[2, j] - laser.growth[0, j]) * frames)
    error = max(max(abs(cubic_power), abs(cubic_gain) / felt) / model.tolerance, (bend / _MOST_BEND) ** 1.5)
    # A spectrum spread over the line's flank feeds the ringing. A long stride would wrongly damp it.
    feeding = end.gain * moments(laser.shape[2], laser.trial[3], laser.lines)[1] / end.overlap / 2
    if feeding > 0.7 * damping and laser.dimming == 0.0:
        error = max(error, (turn * frames) ** 3)
    return error
