"""The problem as the kernels take it, with what can be worked out about each frame beforehand."""

from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.optimise.crew import Signals, stopped_at
from engine.optimise.exact.echo import echo, floor_for, rounding
from engine.optimise.exact.utility import chord_threshold
from engine.optimise.problem import Problem
from engine.physics.gain import UNKNOWN_GAIN


class Chain(NamedTuple):
    """The first five are the `Problem`'s, and the last three change as the search goes on."""

    cap: Array
    scale: Array
    retention: Array
    saturation: Array
    pump: float
    reach: Array  # no feasible amplitude is larger
    refill: Array  # the least floor whose echo reaches the next frame's cap; 0 in the last frame
    threshold: Array  # see `utility`
    least: Array  # bounds the optimal prices from below, during a sweep
    signals: Signals


class Plan(NamedTuple):
    """A feasible schedule."""

    amplitude: Array
    mu: Array


def empty_plan(frames: int) -> Plan:
    return Plan(np.empty(frames), np.empty(frames))


def chain_of(problem: Problem, signals: Signals) -> Chain:
    reach, refill, threshold, least = (np.empty(problem.frames) for _ in range(4))
    _derive(chain := Chain(*problem.columns, problem.pump, reach, refill, threshold, least, signals))
    return chain


@compiled(borrows=True)
def _derive(chain: Chain) -> None:
    cap, scale, retention, saturation, pump, reach, refill, threshold, _, signals = chain
    backward = forward = UNKNOWN_GAIN
    reach[0], refill[-1] = cap[0], 0.0
    for k in range(len(cap)):
        threshold[k] = chord_threshold(scale[k], reach[k])
        if k + 1 == len(cap) or stopped_at(signals, k):
            return
        refill[k], backward = floor_for(cap[k + 1], retention[k], pump, saturation[k], backward, k)
        reach[k + 1] = cap[k + 1]
        if refill[k] > reach[k]:
            most, forward = echo(reach[k], retention[k], pump, saturation[k], forward, k)
            reach[k + 1] = min(cap[k + 1], most * (1.0 + rounding(forward)))
