"""Prices at the nodes of a solved mesh, for the certificate.

Each frame's swing suggests a price, firmly where U is curved and hardly at all in silence or at the knee. And
off the cap, a price is the one before over φ', firmly where φ is nearly straight. Least squares, with the
weights that the gap itself gives these two, is a smoothing filter along the mesh.
"""

import math

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.record import Indices
from engine.optimise.exact.utility import CHORD_SLOPE
from engine.optimise.long.barrier import Ends
from engine.optimise.long.mesh import FIRST, LAST


@compiled
def node_prices(nodes: Indices, levels: Array, ends: Ends, barrier: float) -> Array:
    count = len(nodes) - 1
    means, weights = np.zeros(count + 1), np.zeros(count + 1)  # of ln price, from all up to each node
    rises, slacks = np.empty(count), np.empty(count)  # of ln price over an element, and its variance
    for i in range(count):
        first, last, length = ends[i, FIRST], ends[i, LAST], nodes[i + 1] - nodes[i]
        weight = max(0.5 * length, 1.0) * first.firmness
        means[i] += (math.log(first.price) - means[i]) * weight / (weights[i] + weight)
        weights[i] += weight
        if last.echo == 0.0:
            means[i + 1], rises[i], slacks[i] = means[i], 0.0, math.inf
            break
        rises[i] = slacks[i] = 0.0
        for end, node in ((FIRST, i if length > 1 else i + 1), (LAST, i + 1)):
            frame = ends[i, end]
            worth = frame.price * frame.echo
            jump = barrier * levels[node] / ((1.0 - levels[node]) * worth) if node > 0 else 0.0  # at the cap
            ratio = 1.0 / frame.steepness + jump
            rises[i] += 0.5 * length * math.log(ratio)
            slacks[i] += 0.5 * length * frame.bend / (frame.price * frame.floor) + (length * jump) ** 2
        carried = 1.0 / (1.0 / weights[i] + slacks[i])
        weight = 0.5 * length * last.firmness if length > 1 else 0.0
        weights[i + 1], means[i + 1] = carried + weight, means[i] + rises[i]
        if weight > 0.0:
            means[i + 1] = (carried * means[i + 1] + weight * math.log(last.price * ratio)) / weights[i + 1]
    for i in range(count - 1, -1, -1):
        means[i] += (means[i + 1] - rises[i] - means[i]) / (1.0 + weights[i] * slacks[i])
    return np.exp(means)


def dark_prices(nodes: Indices, frames: Array, pump: float) -> Array:
    """Where the link is abandoned: the least prices at which no beam is worth sending, now or later."""
    _, _, scale, retention, saturation = frames.T
    growth = 0.5 * (np.log(retention) + pump / saturation).mean(axis=0)
    grown = np.append(0.0, np.cumsum(np.clip(growth * np.diff(nodes), -100.0, 100.0)))
    worth = np.log(CHORD_SLOPE * np.append(scale[FIRST], scale[LAST, -1])) + grown
    return np.exp(np.minimum(np.maximum.accumulate(worth[::-1])[::-1] - grown, 300.0))
