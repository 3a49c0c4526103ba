"""One step of the interior-point method. An end depends on two nodes alone, so the Hessian is tridiagonal."""

from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.record import Indices
from engine.optimise.exact.utility import CHORD_SLOPE
from engine.optimise.long.ends import Ends, cap_weight, ends_in
from engine.optimise.long.route import bend_of
from engine.physics.capacity import KAPPA

PATH_NODE = np.dtype(
    [
        ("step", float),  # in ln level
        ("pressure", float),  # the multiplier of the cap; 0 if not yet known
        ("diagonal", float),  # of the Hessian, negated
        ("coupling", float),  # likewise, with the next node
    ]
)
PathNodes = np.ndarray  # of PATH_NODE, one for each

_TO_BOUNDARY = 0.99  # the most of any slack that one step may use up
_LEAST_KEPT = 0.01  # of a multiplier, in one step
_OFF_CENTRE = 1e4  # the factor by which a multiplier may differ from barrier / slack
_LEAST_PIVOT = 1e-15  # as a share of its diagonal, which is rounding


@compiled
def find_step(
    nodes: Indices, levels: Array, last_step: float, barrier: float, ends: Ends, rows: PathNodes
) -> None:
    """Fill in Newton's step, given that of the last node. The first node stays."""
    count = len(ends)
    rows[0].diagonal = rows[0].step = 0.0
    for i in range(count):
        rows[i + 1].diagonal = rows[i + 1].step = rows[i].coupling = 0.0
        for end in range(ends_in(nodes, i)):
            _add_end(ends[i, end], barrier, rows[i], rows[i + 1])
    for n in range(1, count):
        row, above = rows[n], rows[n - 1]
        per_room, weight = 1.0 / (1.0 - levels[n]), cap_weight(nodes, n) * levels[n]
        row.pressure = _near(row.pressure, barrier * per_room)
        row.step -= weight * barrier * per_room
        row.diagonal += weight * levels[n] * row.pressure * per_room
        if n > 1:  # elimination
            factor = above.coupling / above.diagonal
            row.diagonal = max(row.diagonal - factor * above.coupling, _LEAST_PIVOT * row.diagonal)
            row.step -= factor * above.step
    rows[0].step, rows[count].step = 0.0, last_step
    for n in range(count - 1, 0, -1):
        rows[n].step = (rows[n].step - rows[n].coupling * rows[n + 1].step) * (1.0 / rows[n].diagonal)


@compiled(inline="always")
def _add_end(e: Any, barrier: float, row: Any, next_row: Any) -> None:
    """Add an end's gradient and Hessian to its two nodes' rows."""
    swing = e.amplitude - e.floor
    per_swing, per_chord, per_branch = 1.0 / swing, 1.0 / e.chord_slack, 1.0 / e.branch_slack
    e.swing_multiplier = _near(e.swing_multiplier, barrier * per_swing)
    e.chord_multiplier = _near(e.chord_multiplier, barrier * per_chord)
    e.branch_multiplier = _near(e.branch_multiplier, barrier * per_branch)

    slope = e.scale * KAPPA / (1.0 + KAPPA * e.scale * swing)  # of the upper branch
    e.apart = e.scale * CHORD_SLOPE - slope
    e.price = slope + barrier * (e.apart * per_chord + per_swing)
    on_chord, on_branch = e.chord_multiplier * per_chord, e.branch_multiplier * per_branch
    curvature = (
        barrier * per_branch * slope * slope
        + on_chord * on_branch / (on_chord + on_branch) * e.apart * e.apart
        + e.swing_multiplier * per_swing
    )
    e.firmness = e.price * e.price / curvature

    elasticity, bend = bend_of(e.floor, e.echo, e)
    per_elasticity = 1.0 / elasticity
    ahead, floor_rate = e.echo_ahead, e.floor * per_elasticity  # d floor / d ln echo
    e.own = e.amplitude * (1.0 - e.amplitude_ahead) - floor_rate * (1.0 - ahead)
    e.following = e.amplitude * e.amplitude_ahead - floor_rate * ahead
    e.steepness, e.bend = e.echo / floor_rate, abs(bend)

    pull, stiffness = e.weight * e.price, e.weight * curvature
    saturating = pull * max(-bend, 0.0) * floor_rate * per_elasticity  # φ's curvature, where it is concave
    row.step += pull * e.own
    next_row.step += pull * e.following
    row.diagonal += stiffness * e.own * e.own + saturating * (1.0 - ahead) * (1.0 - ahead)
    next_row.diagonal += stiffness * e.following * e.following + saturating * ahead * ahead
    row.coupling += stiffness * e.own * e.following + saturating * ahead * (1.0 - ahead)


@compiled(inline="always")
def _near(multiplier: float, central: float) -> float:
    """`multiplier`, held within reach of its value on the central path."""
    held = min(max(multiplier, central * (1.0 / _OFF_CENTRE)), central * _OFF_CENTRE)
    return held if multiplier > 0.0 else central


@compiled
def follow_step(
    nodes: Indices, levels: Array, barrier: float, ends: Ends, rows: PathNodes
) -> tuple[float, float]:
    """Move the multipliers and the prices with the step.

    Returns the largest share by which the step changes any slack, and how much of the step stays feasible.
    """
    least, most = -1e-300, 0.0  # of the shares
    for i in range(len(ends)):
        row, next_step = rows[i], rows[i + 1].step
        least, most = min(least, next_step), max(most, next_step)
        if i > 0:
            per_room = 1.0 / (1.0 - levels[i])
            change = -row.step * levels[i] * per_room
            row.pressure = _moved(row.pressure, barrier * per_room, change)
            least, most = min(least, change), max(most, change)
        for end in range(ends_in(nodes, i)):
            e = ends[i, end]
            step = e.own * row.step + e.following * next_step  # of the swing
            per_swing = 1.0 / (e.amplitude - e.floor)
            mixed = e.chord_slack * e.branch_multiplier + e.branch_slack * e.chord_multiplier
            shift = step * e.apart / mixed
            swing, chord, branch = step * per_swing, shift * e.branch_multiplier, -shift * e.chord_multiplier
            e.swing_multiplier = _moved(e.swing_multiplier, barrier * per_swing, swing)
            e.chord_multiplier = _moved(e.chord_multiplier, barrier / e.chord_slack, chord)
            e.branch_multiplier = _moved(e.branch_multiplier, barrier / e.branch_slack, branch)
            e.price *= max(1.0 - step * e.price / e.firmness, 0.5)
            least, most = min(least, min(swing, chord, branch)), max(most, max(swing, chord, branch))
    return max(most, -least), min(_TO_BOUNDARY / -least, 1.0)


@compiled(inline="always")
def _moved(multiplier: float, central: float, change: float) -> float:
    """Newton's step on multiplier · slack = barrier, when the slack grows by the share `change`."""
    return max(central - multiplier * change, _LEAST_KEPT * multiplier)
