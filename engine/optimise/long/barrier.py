"""The best levels on a mesh, by a primal-dual interior-point method.

An element counts the frames at its two ends, each for half of its length, so the Hessian is tridiagonal. U is
replaced by its concave envelope, the lesser of a chord and the upper branch. The problem is then concave
wherever φ is. Barriers keep each swing positive, each level below 1, and a frame's nats below both branches.
"""

import math
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled, kernel_part
from engine.link.record import Indices
from engine.optimise.exact.echo import floor_for
from engine.optimise.exact.utility import CHORD_SLOPE
from engine.optimise.exact.worker import Signals, stopped_at
from engine.optimise.long.mesh import FIRST, LAST
from engine.optimise.long.route import Frame, bend_of, weights_at
from engine.physics.capacity import KAPPA

# The frame at one end of an element. A single frame is both ends, and only the first is kept up.
_FIELDS = (
    "amplitude floor echo "
    "amplitude_ahead echo_ahead "  # the shares of these that are due to the element's second node
    "log_gain gain "  # of the last solve
    "corner root "  # half of the chord less the upper branch, and that rounded off by the barrier
    "value price "  # with the barriers; and its slope against the swing
    "firmness steepness bend "  # price² over the value's curvature; φ'; |d ln φ' / d ln x|
    "own following apart"  # d swing / d ln level for the two nodes; d (chord - branch) / d swing
)
END = np.dtype([(name, float) for name in _FIELDS.split()])
Ends = np.ndarray  # of END, (elements, 2)
_SWING, _CHORD, _BRANCH = range(3)  # the multipliers of an end

_FIRST_BARRIER, _LAST_BARRIER = 2e-2, 2e-7  # as shares of a frame's mean nats
MOST_STEPS = 300
_TO_BOUNDARY = 0.99
_LEAST_KEPT = 0.01  # of a multiplier, in one step


@compiled
def solve_levels(
    frames: Array, nodes: Indices, trends: Array, pump: float, first_level: float, signals: Signals
) -> tuple[Array, Ends, float]:
    """The level at each node, the ends of each element, and the last barrier. The last frame spends all."""
    count = len(nodes) - 1
    levels, trial, steps = np.empty(count + 1), np.empty(count + 1), np.zeros(count + 1)
    ends, tried, pivots = np.zeros((count, 2), END), np.zeros((count, 2), END), np.empty((2, count + 1))
    weights = np.empty((count, 2, 2))  # for the second frame, and for the last
    for i in range(count):
        share = 1.0 / (nodes[i + 1] - nodes[i])
        weights[i, FIRST, 0], weights[i, FIRST, 1] = weights_at(trends[i, 0], trends[i, 1], share)
        weights[i, LAST, 0], weights[i, LAST, 1] = weights_at(trends[i, 0], trends[i, 1], 1.0 - share)
    levels[0], levels[count] = first_level, 0.0
    _start(frames, weights, nodes, pump, levels, ends)
    share = _FIRST_BARRIER
    barrier = share * _mean_nats(frames, nodes, ends)
    multipliers, pressures = np.zeros((count, 2, 3)), np.zeros(count + 1)  # 0 for not yet known
    _evaluate(frames, weights, nodes, pump, levels, barrier, ends, ends)

    for done in range(MOST_STEPS):
        _newton(frames, nodes, levels, barrier, ends, multipliers, pressures, pivots, steps)
        size, length = _follow(nodes, levels, barrier, ends, multipliers, pressures, steps)
        if (share <= _LAST_BARRIER and size < 1e-3) or stopped_at(signals, done):
            break
        accepted = False
        for _ in range(12):
            gained = 0.0
            for n in range(count + 1):
                trial[n] = levels[n] * (1.0 + length * steps[n])
                if 0 < n < count:
                    room = (1.0 - trial[n]) / (1.0 - levels[n])
                    gained += 0.5 * (nodes[n + 1] - nodes[n - 1]) * barrier * math.log(room)
            gained += _evaluate(frames, weights, nodes, pump, trial, barrier, ends, tried)
            accepted = gained > -0.01 * barrier * (nodes[count] - nodes[0])
            if accepted:
                break
            length *= 0.5
        if not accepted:
            break
        levels, trial, ends, tried = trial, levels, tried, ends
        if length > 0.6 and size < 2.0 and share > _LAST_BARRIER:
            share = max(share * (0.03 if length == 1.0 and size < 0.97 else 0.2), _LAST_BARRIER)
            barrier = min(share * _mean_nats(frames, nodes, ends), barrier)
            _evaluate(frames, weights, nodes, pump, levels, barrier, ends, ends)
    else:
        _newton(frames, nodes, levels, barrier, ends, multipliers, pressures, pivots, steps)
    for i in range(count):
        if nodes[i + 1] - nodes[i] == 1:
            ends[i, LAST] = ends[i, FIRST]
    return levels, ends, barrier


@kernel_part(inline="always")
def _frame(frames: Array, i: int, end: int) -> Frame:
    return Frame(
        frames[i, end, 0], frames[i, end, 1], frames[i, end, 2], frames[i, end, 3], frames[i, end, 4]
    )


@kernel_part
def _place(
    frame: Frame,
    pump: float,
    level: float,
    next_level: float,
    own: float,
    ahead: float,
    end: int,
    old: Any,
    new: Any,
) -> None:
    """Fill `new` with one end of an element, whose weights are `own` and `ahead`. `old` is a guess."""
    inner = own * level + ahead * next_level
    share = ahead * next_level / inner if inner > 0.0 else 0.0
    if end == FIRST:
        new.amplitude, new.amplitude_ahead = frame.cap * level, 0.0
        new.echo, new.echo_ahead = frame.next_cap * inner, share
    else:
        new.amplitude, new.amplitude_ahead = frame.cap * inner, share
        new.echo, new.echo_ahead = frame.next_cap * next_level, 1.0
    floor, gain = floor_for(new.echo, frame.retention, pump, frame.saturation, (old.log_gain, old.gain), 1)
    new.floor, new.log_gain, new.gain = floor if new.echo > 0.0 else 0.0, gain[0], gain[1]


@kernel_part
def _start(frames: Array, weights: Array, nodes: Indices, pump: float, levels: Array, ends: Ends) -> None:
    """Strictly feasible levels: each near the best steady one, or as high as the one before allows."""
    count = len(nodes) - 1
    for i in range(count):
        length = nodes[i + 1] - nodes[i]
        if i + 1 < count:
            f = _frame(frames, i + 1, FIRST)
            lost = 1.0 - f.retention
            stable = (pump + f.saturation * math.log(f.retention)) / lost
            slow = (
                0.5 * f.saturation / (lost * (nodes[i + 2] - nodes[i + 1]))
            )  # saturation has too little time
            levels[i + 1] = min(math.sqrt(min(max(stable / 3.0, slow), pump + f.saturation)) / f.cap, 0.97)
        margin = min(0.02, 5.0 / count) / length
        ends[i, FIRST].gain = ends[i, LAST].gain = 1.0
        for _ in range(200):
            drop = 0.0
            for end in range(min(length, 2)):
                frame, state = _frame(frames, i, end), ends[i, end]
                _place(
                    frame,
                    pump,
                    levels[i],
                    levels[i + 1],
                    weights[i, end, 0],
                    weights[i, end, 1],
                    end,
                    state,
                    state,
                )
                excess = 1.0 - (1.0 - margin) * state.amplitude / state.floor
                if excess > 0.5 * margin:
                    elasticity = bend_of(state.floor, state.echo, frame)[0]
                    rate = state.echo_ahead / elasticity - state.amplitude_ahead * (1.0 - excess)
                    drop = max(drop, excess / rate)
            if drop == 0.0:
                break
            levels[i + 1] *= max(1.0 - drop, 0.01) if drop < 1.0 else 0.1


@kernel_part
def _mean_nats(frames: Array, nodes: Indices, ends: Ends) -> float:
    total = 0.0
    for i in range(len(nodes) - 1):
        length = nodes[i + 1] - nodes[i]
        for end in range(min(length, 2)):
            z = _frame(frames, i, end).scale * max(ends[i, end].amplitude - ends[i, end].floor, 0.0)
            total += max(0.5 * length, 1.0) * min(CHORD_SLOPE * z, math.log1p(KAPPA * z))
    return total / (nodes[-1] - nodes[0])


@kernel_part
def _evaluate(
    frames: Array,
    weights: Array,
    nodes: Indices,
    pump: float,
    levels: Array,
    barrier: float,
    old: Ends,
    new: Ends,
) -> float:
    """Fill `new`, and return by how much its value exceeds that of `old`; NaN if it is not feasible."""
    gained = 0.0
    for i in range(len(nodes) - 1):
        length = nodes[i + 1] - nodes[i]
        for end in range(min(length, 2)):
            frame, state, before = _frame(frames, i, end), new[i, end], old[i, end].value
            _place(
                frame,
                pump,
                levels[i],
                levels[i + 1],
                weights[i, end, 0],
                weights[i, end, 1],
                end,
                old[i, end],
                state,
            )
            swing = state.amplitude - state.floor
            if not swing > 0.0:
                return math.nan
            z = frame.scale * swing
            chord, branch = CHORD_SLOPE * z, math.log(1.0 + KAPPA * z) if z > 0.1 else math.log1p(KAPPA * z)
            state.corner = 0.5 * (chord - branch)
            state.root = math.sqrt(state.corner**2 + barrier**2)
            rounding = barrier**2 / (abs(state.corner) + state.root)
            state.value = min(chord, branch) - rounding + barrier * math.log(swing * (barrier + state.root))
            gained += max(0.5 * length, 1.0) * (state.value - before)
    return gained


@kernel_part
def _slacks(state: Any, barrier: float) -> tuple[float, float]:
    """By how much the chord and the upper branch exceed the nats that the barrier lets a frame count."""
    near, far = (
        barrier + barrier**2 / (state.root + abs(state.corner)),
        barrier + state.root + abs(state.corner),
    )
    return (far, near) if state.corner > 0.0 else (near, far)


@kernel_part
def _newton(
    frames: Array,
    nodes: Indices,
    levels: Array,
    barrier: float,
    ends: Ends,
    multipliers: Array,
    pressures: Array,
    pivots: Array,
    steps: Array,
) -> None:
    """Fill `steps` with Newton's step in ln level, and the rest of `ends`."""
    count = len(nodes) - 1
    diagonal, coupling = pivots[0], pivots[1]
    diagonal[0] = steps[0] = 0.0
    for i in range(count):
        length = nodes[i + 1] - nodes[i]
        weight = max(0.5 * length, 1.0)
        diagonal[i + 1] = coupling[i] = steps[i + 1] = 0.0
        for end in range(min(length, 2)):
            frame, state = _frame(frames, i, end), ends[i, end]
            swing, (chord, branch) = state.amplitude - state.floor, _slacks(state, barrier)
            for which, slack in enumerate((swing, chord, branch)):
                multipliers[i, end, which] = _near(multipliers[i, end, which], barrier / slack)
            slope = frame.scale * KAPPA / (1.0 + KAPPA * frame.scale * swing)
            state.apart = frame.scale * CHORD_SLOPE - slope
            state.price = slope + barrier * (state.apart / chord + 1.0 / swing)
            corner = 1.0 / (chord / multipliers[i, end, _CHORD] + branch / multipliers[i, end, _BRANCH])
            curvature = (
                barrier / branch * slope**2 + corner * state.apart**2 + multipliers[i, end, _SWING] / swing
            )

            elasticity, bend = bend_of(state.floor, state.echo, frame)
            ahead, floor = state.echo_ahead, state.floor / elasticity
            following = state.amplitude * state.amplitude_ahead - floor * ahead
            own = state.amplitude * (1.0 - state.amplitude_ahead) - floor * (1.0 - ahead)
            pull, stiffness = weight * state.price, weight * curvature
            saturating = pull * max(-bend, 0.0) * floor / elasticity
            steps[i] += pull * own
            steps[i + 1] += pull * following
            diagonal[i] += stiffness * own * own + saturating * (1.0 - ahead) ** 2
            diagonal[i + 1] += stiffness * following * following + saturating * ahead * ahead
            coupling[i] += stiffness * own * following + saturating * ahead * (1.0 - ahead)
            state.own, state.following, state.firmness = own, following, state.price**2 / curvature
            state.steepness, state.bend = state.echo / floor, abs(bend)

    for n in range(1, count):  # the cap, then elimination
        room, weight = 1.0 - levels[n], 0.5 * (nodes[n + 1] - nodes[n - 1]) * levels[n]
        pressures[n] = _near(pressures[n], barrier / room)
        steps[n] -= weight * barrier / room
        diagonal[n] += weight * levels[n] * pressures[n] / room
        if n > 1:
            factor = coupling[n - 1] / diagonal[n - 1]
            diagonal[n] = max(diagonal[n] - factor * coupling[n - 1], 1e-15 * diagonal[n])
            steps[n] -= factor * steps[n - 1]
    steps[0] = steps[count] = 0.0
    for n in range(count - 1, 0, -1):
        steps[n] = (steps[n] - coupling[n] * steps[n + 1]) / diagonal[n]


@kernel_part
def _near(multiplier: float, central: float) -> float:
    """`multiplier`, held within reach of its value on the central path."""
    return min(max(multiplier, 1e-4 * central), 1e4 * central) if multiplier > 0.0 else central


@kernel_part
def _follow(
    nodes: Indices,
    levels: Array,
    barrier: float,
    ends: Ends,
    multipliers: Array,
    pressures: Array,
    steps: Array,
) -> tuple[float, float]:
    """Move the multipliers and prices with `steps`.

    Returns the largest share by which `steps` change any slack, and how much of them stays feasible.
    """
    largest, shrinking = 0.0, 1e-300
    for i in range(len(ends)):
        if i > 0:
            room = 1.0 - levels[i]
            change = -steps[i] * levels[i] / room
            pressures[i] = max(barrier / room - pressures[i] * change, _LEAST_KEPT * pressures[i])
            largest, shrinking = max(largest, abs(steps[i]), abs(change)), max(shrinking, -steps[i], -change)
        for end in range(min(nodes[i + 1] - nodes[i], 2)):
            state = ends[i, end]
            swing, step = state.amplitude - state.floor, state.own * steps[i] + state.following * steps[i + 1]
            chord, branch = _slacks(state, barrier)
            to_chord, to_branch = chord / multipliers[i, end, _CHORD], branch / multipliers[i, end, _BRANCH]
            shift = step * state.apart / (to_chord + to_branch)
            changes = (step / swing, shift * to_chord / chord, -shift * to_branch / branch)
            for which, slack in enumerate((swing, chord, branch)):
                old = multipliers[i, end, which]
                multipliers[i, end, which] = max(barrier / slack - old * changes[which], _LEAST_KEPT * old)
                largest, shrinking = max(largest, abs(changes[which])), max(shrinking, -changes[which])
            state.price *= max(1.0 - step * state.price / state.firmness, 0.5)
    return largest, min(_TO_BOUNDARY / shrinking, 1.0)
