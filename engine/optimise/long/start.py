"""Where the interior-point method starts: from a steady beam, or from the marks that a like solve left."""

import math
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.record import Indices
from engine.optimise.long.ends import Ends, ends_in, place
from engine.optimise.long.mesh import FIRST, LAST
from engine.optimise.long.newton import PathNodes
from engine.optimise.long.route import bend_of
from engine.physics.capacity import BRANCH_POINT

# A node and the element after it, part of the way through a solve.
MARK = np.dtype(
    [
        ("position", "f8"),  # in frames from the first node
        ("level", "f8"),
        ("margin", "f4"),  # the element's least swing, as a share of its amplitude
        ("held", "f4"),  # the z at which its swing is held: 0 or the knee's; -1 if it is free
        ("pressure", "f4"),
        ("multipliers", "f4", (2, 3)),  # of the swing, the chord and the branch, at each end
    ]
)
Marks = np.ndarray  # of MARK
NO_MARKS = np.empty(0, MARK)

_HELD = 0.02  # a z so near to 0 or the knee is held there
_HIGHEST = 0.97  # of a cold start's levels
_MOST_MARGIN = 0.02  # the share of the amplitude that a cold start gives up in an element
_ALL_MARGINS = 5.0  # nepers that it gives up in all of them
_MARGIN_KEPT = 0.5  # of a mark's, in a warm start
_MOST_LOWERINGS = 200  # of one level


@compiled
def leave_marks(nodes: Indices, levels: Array, ends: Ends, rows: PathNodes, marks: Marks) -> None:
    for i in range(len(nodes)):
        mark = marks[i]
        mark.position, mark.level, mark.pressure = nodes[i] - nodes[0], levels[i], rows[i].pressure
        mark.margin, mark.held = 1.0, -1.0
        for end in range(2 if i < len(ends) else 0):
            e = ends[i, min(end, ends_in(nodes, i) - 1)]
            mark.margin = min(mark.margin, 1.0 - e.floor / e.amplitude)
            z = e.scale * (e.amplitude - e.floor)
            for held in (0.0, BRANCH_POINT):
                if abs(z - held) < _HELD and mark.held != 0.0:
                    mark.held = held
            mark.multipliers[end, 0] = e.swing_multiplier
            mark.multipliers[end, 1] = e.chord_multiplier
            mark.multipliers[end, 2] = e.branch_multiplier


@compiled(nogil=False)
def resampled(marks: Marks, nodes: Indices) -> Marks:
    """A mark for each of `nodes`. Levels are interpolated, and the rest is the nearest's."""
    new = np.empty(len(nodes), MARK)
    before = inside = 0  # the last marks before the node, and before the middle of its element
    for n in range(len(nodes)):
        position = nodes[n] - nodes[0]
        middle = 0.5 * (nodes[n] + nodes[min(n + 1, len(nodes) - 1)]) - nodes[0]
        while before + 2 < len(marks) and marks[before + 1].position <= position:
            before += 1
        while inside + 2 < len(marks) and marks[inside + 1].position <= middle:
            inside += 1
        left, right = marks[before], marks[before + 1]
        share = min(max((position - left.position) / (right.position - left.position), 0.0), 1.0)
        new[n] = marks[inside]
        new[n].pressure = left.pressure if share < 0.5 else right.pressure
        new[n].level = right.level if share == 1.0 else left.level
        if 0.0 < share < 1.0 and right.level > 0.0:
            new[n].level *= (right.level / left.level) ** share
    return new


@compiled
def start(nodes: Indices, pump: float, marks: Marks, levels: Array, ends: Ends, rows: PathNodes) -> None:
    """Fill in strictly feasible levels after the first: each as wanted, or as high as the one before allows.

    The last is wanted as it is given. `marks` has one for each node, or none.
    """
    count = len(ends)
    for i in range(count):
        if len(marks):
            wanted, margin = min(marks[i + 1].level, 1.0 - 1e-9), _MARGIN_KEPT * marks[i].margin
            rows[i].pressure = marks[i].pressure
            for end in (FIRST, LAST):
                e, known = ends[i, end], marks[i].multipliers
                e.swing_multiplier, e.chord_multiplier = known[end, 0], known[end, 1]
                e.branch_multiplier = known[end, 2]
        else:
            ahead = min(i + 1, count - 1)
            wanted = _steady_level(ends[ahead, FIRST], pump, nodes[ahead + 1] - nodes[ahead])
            margin = min(_MOST_MARGIN, _ALL_MARGINS / count) / (nodes[i + 1] - nodes[i])
        if i + 1 < count:
            levels[i + 1] = wanted
        for _ in range(_MOST_LOWERINGS):
            drop = 0.0
            for end in range(ends_in(nodes, i)):
                place(ends[i, end], end, pump, levels[i], levels[i + 1])
                drop = max(drop, _drop_needed(ends[i, end], margin))
            if drop == 0.0:
                break
            levels[i + 1] *= max(1.0 - drop, 0.01) if drop < 1.0 else 0.1


@compiled(inline="always")
def _steady_level(e: Any, pump: float, length: int) -> float:
    """Near the threshold, a third of the stable power gives the largest steady swing."""
    lost = 1.0 - e.retention
    stable = (pump + e.saturation * math.log(e.retention)) / lost
    unsaturated = 0.5 * e.saturation / (lost * length)  # the power that saturation has no time to hold down
    power = min(max(stable / 3.0, unsaturated), pump + e.saturation)
    return min(math.sqrt(power) / e.cap, _HIGHEST)


@compiled(inline="always")
def _drop_needed(e: Any, margin: float) -> float:
    """Newton's step in the second node's level, as a share of it, for the swing to reach its `margin`."""
    excess = 1.0 - (1.0 - margin) * e.amplitude / e.floor
    if not excess > 0.5 * margin:
        return 0.0
    elasticity = bend_of(e.floor, e.echo, e)[0]
    return excess / (e.echo_ahead / elasticity - e.amplitude_ahead * (1.0 - excess))
