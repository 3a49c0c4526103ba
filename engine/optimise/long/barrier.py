"""The best levels on a mesh, by a primal-dual interior-point method."""

from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.record import Indices
from engine.optimise.crew import Signals, stopped
from engine.optimise.long.ends import Ends, ends_in, mean_nats, mean_value, new_ends, place_all
from engine.optimise.long.mesh import FIRST, LAST
from engine.optimise.long.newton import PATH_NODE, PathNodes, find_step, follow_step
from engine.optimise.long.start import MARK, Marks, leave_marks, start

# Barriers, as shares of a frame's mean nats.
_COLD_BARRIER = 2e-2
_WARM_BARRIER = 2e-5  # marks are left here, where every slack can still absorb a neighbour's differences

# A step's size is the most by which it changes a slack, as a share. Its length is how much of it is taken.
_NEAR_SIZE, _NEAR_LENGTH, _GENTLE_CUT = 10.0, 0.6, 0.2  # after such a step, the barrier is cut to this share
_CENTRED_SIZE, _BOLD_CUT = 0.97, 0.05  # and after a whole step of this size, to this
_CRAMPED_LENGTH, _CRAMPED_STEPS, _RAISE = 0.3, 6, 15.0  # a warm start with so many such steps raises it
_CONVERGED_SIZE = 0.05
_MOST_STEPS = 300
_MOST_HALVINGS = 12  # of one step
_SETBACK = 0.01  # of the barrier: by how much a step may lower a frame's mean value


class Goal(NamedTuple):
    first_level: float
    last_level: float  # 0 spends all of the beam
    pinned: bool  # the last level must be met, and is not merely a start
    barrier: float  # the last, as a share of a frame's mean nats


class Optimum(NamedTuple):
    levels: Array
    ends: Ends
    barrier: float  # the last, in nats
    marks: Marks  # from which a like solve can start
    converged: bool
    steps: int


@compiled
def solve_levels(
    nodes: Indices, frames: np.ndarray, trends: Array, pump: float, goal: Goal, given: Marks, signals: Signals
) -> Optimum:
    """`given` has a mark for each node, or none for a cold start."""
    levels, trial, marks = np.empty(len(nodes)), np.empty(len(nodes)), np.zeros(len(nodes), MARK)
    ends, rows = new_ends(nodes, frames, trends), np.zeros(len(nodes), PATH_NODE)
    levels[0], levels[-1] = goal.first_level, goal.last_level
    start(nodes, pump, given, levels, ends, rows)
    place_all(nodes, levels, pump, ends)
    marking = max(_WARM_BARRIER, goal.barrier)
    share = marking if len(given) else _COLD_BARRIER
    barrier = share * mean_nats(nodes, ends)
    value = mean_value(nodes, levels, barrier, ends)

    converged, cramped = False, 0 if len(given) else _MOST_STEPS  # past counting
    for steps in range(_MOST_STEPS + 1):
        # A pinned level that the start could not reach is approached with each step, until one is whole.
        short = goal.last_level / levels[-1] - 1.0 if goal.pinned else 0.0
        find_step(nodes, levels, short, barrier, ends, rows)
        size, length = follow_step(nodes, levels, barrier, ends, rows)
        converged = share <= goal.barrier and size < _CONVERGED_SIZE
        if converged or steps == _MOST_STEPS or stopped(signals):
            break
        least = value - _SETBACK * barrier if short == 0.0 else -np.inf
        length, value = _take_step(nodes, levels, rows, length, least, pump, barrier, trial, ends)
        if length == 0.0:
            break
        levels, trial = trial, levels
        cramped += length < _CRAMPED_LENGTH
        if cramped == _CRAMPED_STEPS and share < _COLD_BARRIER:  # the marks were not of a like solve
            cramped, barrier, share = 0, barrier * _RAISE, share * _RAISE
            value = mean_value(nodes, levels, barrier, ends)
        elif short != 0.0:
            levels[-1] = goal.last_level if length == 1.0 else levels[-1]
        elif share > goal.barrier and length > _NEAR_LENGTH and size < _NEAR_SIZE:
            cramped = _MOST_STEPS
            if share == marking:
                leave_marks(nodes, levels, ends, rows, marks)
            cut = _BOLD_CUT if length == 1.0 and size < _CENTRED_SIZE else _GENTLE_CUT
            share = max(share * cut, marking if share > marking else goal.barrier)
            barrier = min(share * mean_nats(nodes, ends), barrier)
            value = mean_value(nodes, levels, barrier, ends)

    if share >= marking:
        leave_marks(nodes, levels, ends, rows, marks)
    for i in range(len(ends)):
        if ends_in(nodes, i) == 1:
            ends[i, LAST] = ends[i, FIRST]
    return Optimum(levels, ends, barrier, marks, converged, steps)


@compiled
def _take_step(
    nodes: Indices,
    levels: Array,
    rows: PathNodes,
    length: float,
    least: float,
    pump: float,
    barrier: float,
    trial: Array,
    ends: Ends,
) -> tuple[float, float]:
    """Halve `length` until the step is feasible and its value above `least`, or else take none.

    Fills `trial` with the levels, and places `ends` at them. Returns the length and the value.
    """
    for halvings in range(_MOST_HALVINGS + 1):
        if halvings == _MOST_HALVINGS:
            length = 0.0
        for n in range(len(levels)):
            trial[n] = levels[n] * (1.0 + length * rows[n].step) if length > 0.0 else levels[n]
        if place_all(nodes, trial, pump, ends):
            value = mean_value(nodes, trial, barrier, ends)
            if value > least:
                return length, value
        length *= 0.5
    return 0.0, least
