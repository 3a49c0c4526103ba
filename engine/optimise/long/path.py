"""From the optimum on a mesh to a path that can be tallied: with prices, on the cap, and dark at its end."""

import math
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.record import Indices
from engine.optimise.exact.utility import CHORD_SLOPE
from engine.optimise.long.barrier import Optimum
from engine.optimise.long.ends import Ends, node_of
from engine.optimise.long.mesh import FIRST, LAST, Mesh
from engine.optimise.long.route import MOST_NEPERS, growth_of

_IDLE = 20.0  # barriers; a frame with fewer nats is kept alive by the barrier alone
_PRICE_SLACK = 1.001  # by this factor a price may rise where the link is abandoned
_PRESSING = 5.0  # a level is raised to the cap if that takes at most so many barriers' worth of its swing
_HARMLESS = 1e-4  # and at most this share of what its elements' swings could make up
_AT_KNEE = 2e-3  # nats between the chord and the upper branch


class LevelPath(NamedTuple):
    nodes: Indices
    levels: Array
    trends: Array  # (elements, 2): see `weights_at`
    prices: Array  # at the nodes, in nats for each √W
    dark_from: int  # the first element that is abandoned; past the last if none is


@compiled
def path_of(mesh: Mesh, trends: Array, optimum: Optimum, pump: float, ends_burst: bool) -> LevelPath:
    nodes, levels, ends, barrier = mesh.nodes, optimum.levels, optimum.ends, optimum.barrier
    prices = _node_prices(nodes, levels, ends, barrier)
    dark_from = _abandon(mesh, ends, barrier, pump, prices) if ends_burst else len(nodes)
    _snap_to_cap(nodes, levels, trends, ends, barrier)
    return LevelPath(nodes, levels, trends, prices, dark_from)


@compiled
def _node_prices(nodes: Indices, levels: Array, ends: Ends, barrier: float) -> Array:
    """Prices for the certificate.

    Each frame's swing suggests a price, firmly where U is curved and hardly at all in silence or at the knee.
    And off the cap, a price is the one before over φ', firmly where φ is nearly straight. Least squares, with
    the weights that the gap itself gives these two, is a Kalman smoother along the mesh.
    """
    count = len(nodes) - 1
    means, weights = np.zeros(count + 1), np.zeros(count + 1)  # of ln price, from all up to each node
    rises, slacks = np.empty(count), np.empty(count)  # of ln price over an element, and its variance
    for i in range(count):
        first, last, length = ends[i, FIRST], ends[i, LAST], nodes[i + 1] - nodes[i]
        weight = first.weight * first.firmness
        means[i] += (math.log(first.price) - means[i]) * weight / (weights[i] + weight)
        weights[i] += weight
        if last.echo == 0.0:
            means[i + 1], rises[i], slacks[i] = means[i], 0.0, math.inf
            break
        rises[i] = slacks[i] = 0.0
        for end in (FIRST, LAST):
            e, node = ends[i, end], node_of(nodes, i, end)
            jump = 0.0  # the share by which the cap lets the price rise
            if 0 < node < count:
                jump = barrier * levels[node] / ((1.0 - levels[node]) * e.price * e.echo)
            ratio = 1.0 / e.steepness + jump
            rises[i] += 0.5 * length * math.log(ratio)
            slacks[i] += 0.5 * length * e.bend / (e.price * e.floor) + (length * jump) ** 2
        carried = 1.0 / (1.0 / weights[i] + slacks[i])
        weight = last.weight * last.firmness if length > 1 else 0.0
        weights[i + 1], means[i + 1] = carried + weight, means[i] + rises[i]
        if weight > 0.0:
            means[i + 1] = (carried * means[i + 1] + weight * math.log(last.price * ratio)) / weights[i + 1]
    for i in range(count - 1, -1, -1):
        means[i] += (means[i + 1] - rises[i] - means[i]) / (1.0 + weights[i] * slacks[i])
    for n in range(count + 1):
        means[n] = math.exp(means[n])
    return means


@compiled
def _abandon(mesh: Mesh, ends: Ends, barrier: float, pump: float, prices: Array) -> int:
    """The element from which no beam that is kept could be worth its price later.

    After it, `prices` become the least at which no beam is worth sending, now or later.
    """
    nodes, frames, count = mesh.nodes, mesh.frames, len(ends)
    least, dark_from = np.empty(count + 1), count + 1
    least[count] = CHORD_SLOPE * frames[count - 1, LAST].scale
    log_least = math.log(least[count])
    for i in range(count - 1, 0, -1):
        if max(ends[i, FIRST].chord, ends[i, LAST].chord) > _IDLE * barrier:
            break
        first, last = frames[i, FIRST], frames[i, LAST]
        grown = 0.5 * (growth_of(first, pump) + growth_of(last, pump)) * (nodes[i + 1] - nodes[i])
        log_least = max(log_least + min(grown, MOST_NEPERS), math.log(CHORD_SLOPE * first.scale))
        least[i] = math.exp(min(log_least, MOST_NEPERS))
        if least[i] <= _PRICE_SLACK * prices[i]:
            dark_from = i
    for n in range(dark_from + 1, count + 1):
        prices[n] = least[n]
    return dark_from


@compiled
def _snap_to_cap(nodes: Indices, levels: Array, trends: Array, ends: Ends, barrier: float) -> None:
    """Raise the levels that press hard against the cap, and that only the barrier holds below it.

    Prices on the cap follow from the swing, and at U's knee they do not; so those levels stay.
    """
    room_before = 0.0  # by how much the element before lets its levels rise
    for i in range(len(ends)):
        room = _HARMLESS if trends[i, 0] == 0.0 and trends[i, 1] == 0.0 else 0.0
        least_worth = math.inf
        for end in (FIRST, LAST):
            e = ends[i, end]
            swing = e.amplitude - e.floor
            least_worth = min(least_worth, e.price * swing)
            room = min(room, _HARMLESS * (nodes[i + 1] - nodes[i]) * swing / e.amplitude)
            if abs(e.chord - e.branch) <= _AT_KNEE:
                room = 0.0
        room = min(room, _PRESSING * barrier / least_worth)
        if 1.0 - levels[i] < min(room_before, room):
            levels[i] = 1.0
        room_before = room
