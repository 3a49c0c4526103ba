"""The frames at the ends of a mesh's elements, which are all that the interior-point method sees.

Each stands for half of its element. U is replaced by its concave envelope, the lesser of a chord and the
upper branch. With barrier b, the nats t that a frame counts maximise t + b ln(chord - t) + b ln(branch - t),
which rounds off the corner between the two. A third barrier keeps its swing positive.
"""

import math
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.record import Indices
from engine.optimise.exact.echo import floor_for
from engine.optimise.exact.utility import CHORD_SLOPE
from engine.optimise.long.mesh import FIRST, LAST
from engine.optimise.long.route import weights_at
from engine.physics.capacity import KAPPA

_FIELDS = (
    # What the mesh fixes:
    "cap next_cap scale retention saturation "
    "weight "  # the frames that the end stands for
    "own_weight ahead_weight "  # of the element's two nodes, in the level one frame inside it
    # What the levels give:
    "amplitude floor echo "
    "amplitude_ahead echo_ahead "  # the shares of these that are due to the element's second node
    "log_gain gain "  # of the last solve
    "chord branch "  # the nats of each
    "chord_slack branch_slack "  # by how much these exceed the nats that are counted
    # What Newton's method adds:
    "price "  # the slope of the value, with its barriers, against the swing
    "firmness "  # price² over that value's curvature
    "steepness bend "  # φ' and |d ln φ' / d ln x|
    "own following "  # d swing / d ln level, for the two nodes
    "apart "  # d (chord - branch) / d swing
    "swing_multiplier chord_multiplier branch_multiplier"  # 0 if not yet known
)
END = np.dtype([(name, float) for name in _FIELDS.split()])
Ends = np.ndarray  # of END, (elements, 2). A single frame is both ends, and only the FIRST is kept up.

_LOG1P_BELOW = 0.1  # z; above it the plain logarithm, which is quicker, loses no digits that matter


@compiled(inline="always")
def ends_in(nodes: Indices, i: int) -> int:
    return min(nodes[i + 1] - nodes[i], 2)


@compiled(inline="always")
def node_of(nodes: Indices, i: int, end: int) -> int:
    """The node whose cap an end answers for: the nearer or, for a single frame, that of its echo."""
    return i + end if nodes[i + 1] - nodes[i] > 1 else i + 1


@compiled
def new_ends(nodes: Indices, frames: np.ndarray, trends: Array) -> Ends:
    ends = np.zeros((len(frames), 2), END)
    for i in range(len(frames)):
        length = nodes[i + 1] - nodes[i]
        for end in (FIRST, LAST):
            e, f = ends[i, end], frames[i, end]
            e.cap, e.next_cap, e.scale = f.cap, f.next_cap, f.scale
            e.retention, e.saturation, e.gain = f.retention, f.saturation, 1.0
            e.weight = max(0.5 * length, 1.0)
            inside = 1.0 / length if end == FIRST else 1.0 - 1.0 / length
            e.own_weight, e.ahead_weight = weights_at(trends[i, 0], trends[i, 1], inside)
    return ends


@compiled(inline="always")
def place(e: Any, end: int, pump: float, level: float, next_level: float) -> None:
    """Set the amplitude, echo and floor of an end, from the levels at its element's nodes."""
    inner = e.own_weight * level + e.ahead_weight * next_level
    share = e.ahead_weight * next_level / inner if inner > 0.0 else 0.0
    if end == FIRST:
        e.amplitude, e.amplitude_ahead = e.cap * level, 0.0
        e.echo, e.echo_ahead = e.next_cap * inner, share
    else:
        e.amplitude, e.amplitude_ahead = e.cap * inner, share
        e.echo, e.echo_ahead = e.next_cap * next_level, 1.0
    floor, (e.log_gain, e.gain) = floor_for(e.echo, e.retention, pump, e.saturation, (e.log_gain, e.gain), 1)
    e.floor = floor if e.echo > 0.0 else 0.0


@compiled
def place_all(nodes: Indices, levels: Array, pump: float, ends: Ends) -> bool:
    """`place` for every end, with its chord and branch. Returns whether every swing is positive."""
    for i in range(len(ends)):
        for end in range(ends_in(nodes, i)):
            place(ends[i, end], end, pump, levels[i], levels[i + 1])
    for i in range(len(ends)):
        for end in range(ends_in(nodes, i)):
            e = ends[i, end]
            z = e.scale * (e.amplitude - e.floor)
            if not z > 0.0:
                return False
            e.chord = CHORD_SLOPE * z
            e.branch = math.log(1.0 + KAPPA * z) if z > _LOG1P_BELOW else math.log1p(KAPPA * z)
    return True


@compiled
def mean_nats(nodes: Indices, ends: Ends) -> float:
    total = 0.0
    for i in range(len(ends)):
        for end in range(ends_in(nodes, i)):
            total += ends[i, end].weight * min(ends[i, end].chord, ends[i, end].branch)
    return total / (nodes[-1] - nodes[0])


@compiled
def mean_value(nodes: Indices, levels: Array, barrier: float, ends: Ends) -> float:
    """The objective with all its barriers, for each frame. Sets the slacks of the placed `ends`."""
    total = 0.0
    for i in range(len(ends)):
        for end in range(ends_in(nodes, i)):
            e = ends[i, end]
            corner = 0.5 * abs(e.chord - e.branch)
            root = math.sqrt(corner * corner + barrier * barrier)
            near, far = barrier + barrier * barrier / (root + corner), barrier + root + corner
            e.chord_slack, e.branch_slack = (far, near) if e.chord > e.branch else (near, far)
            slacks = (e.amplitude - e.floor) * (barrier + root)  # near · far is 2 barrier (barrier + root)
            node = node_of(nodes, i, end)
            if 0 < node < len(ends):
                slacks *= 1.0 - levels[node]
            total += e.weight * (min(e.chord, e.branch) - near + barrier * math.log(slacks))
    return total / (nodes[-1] - nodes[0])


@compiled(inline="always")
def cap_weight(nodes: Indices, n: int) -> float:
    """The frames for which inner node `n` carries the barrier of the cap, by `node_of`."""
    before, after = nodes[n] - nodes[n - 1], nodes[n + 1] - nodes[n]
    return max(0.5 * before, 1.0) + (0.5 * after if after > 1 else 0.0)
