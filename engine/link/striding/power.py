"""The beam's power along a line, in pieces of many frames.

With Δ the step of ln P in one frame, eqs. (9) and (10) read

    P (e^Δ - retention) + saturation (Δ - ln retention) = pump.

A piece is a quartic for ln P, in the frame's number, that meets this very equation at four Radau points,
which is stable however many frames it covers. Where the beam is all but settled, the quartic is the path that
it settles onto, and a geometric decay joins it to the start. Where no piece is accurate, or the rate nears
the minimum, pieces shrink to single frames.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.constants import Constants, carries
from engine.link.striding.line import Conditions, Line, conditions_at
from engine.physics.gain import echo_power, stable_power

PIECE_ERROR = 1e-7  # of ln P, within a piece

_SETTLED = math.sqrt(2 * PIECE_ERROR)  # a smaller departure decays geometrically, but for its square
_SHORTEST = 8.0  # frames in a piece; fewer are run one by one
_LEAST_DECAY = 8.0  # nepers over a piece, for a departure to be told from the quartic
_GONE = -30.0  # ln of a departure's share that no longer counts
_FORGOTTEN = 22.0  # nepers of decay, after which a wrong start is far within the tolerance

# The next length is the last times _CAUTION (tolerance / error)^(1/5), within these factors.
_CAUTION, _LEAST_FACTOR, _MOST_FACTOR, _FACTOR_ON_FAILURE = 0.8, 0.1, 4.0, 0.25
_REGROWTH = 0.5  # frames that the length to try gains in each single frame

_NEWTON_STEPS = 8
_CONVERGED, _DIVERGED = 3e-4, 1e3  # Newton's changes in ln P; the first is about the root of the tolerance
_CHECKS = 6  # even points at which a piece's least power is sought
_DIP = 0.25  # how far below them it is taken to dip, as a share of their spread
_ERROR_RATE = 8.0  # a residual is taken to add up over an eighth of the piece, as it changes sign
_ROUNDING = 1e-15  # of the equation's largest terms

# Shares of a piece: its start, the Radau IIA points, and one between them at which the error is measured.
_POINTS = np.array([0.0, 0.088587959512704, 0.409466864440735, 0.787659461760847, 1.0, 0.6])
_TERMS = 5  # of a quartic
_END, _BETWEEN = 4, 5  # in _POINTS
# The rows of the work array: a linear system with its right side, the quartic, then values at each point.
_COEFFICIENTS, _LOST, _LOG_RETENTION, _SATURATION = range(_TERMS, _TERMS + 4)
WORK_SHAPE = (_TERMS + 4, _TERMS + 1)


class Piece(NamedTuple):
    """ln P over `length` frames."""

    length: int
    quartic: tuple[float, float, float, float, float]  # in the share of `length` that has passed
    departure: float  # from the quartic, in the first frame
    log_decay: float  # of the departure, in one frame
    alive: bool  # whether its frames exceed the minimum rate; only a single frame can fail to
    fits: int  # how many quartics were fitted to find it


class Stepper(NamedTuple):
    """Before frame `j` of a line."""

    j: int
    log_power: float
    trial: float  # the length to try next; 0 for no idea
    hopeful: bool  # whether to try, once the beam has settled, all that is left in one piece


@compiled
def log_power_at(piece: Piece, frames: int) -> float:
    """ln P (W), so many `frames` after the piece's first."""
    k, t = piece.quartic, frames / piece.length
    decayed = frames * piece.log_decay
    departure = piece.departure * math.exp(decayed) if decayed > _GONE else 0.0
    return k[0] + t * (k[1] + t * (k[2] + t * (k[3] + t * k[4]))) + departure


@compiled(borrows=True)
def next_piece(
    c: Constants, line: Line, at: Stepper, now: Conditions, stop: int, work: Array
) -> tuple[Piece, Stepper]:
    """The piece that starts `at`, in the conditions `now`, and ends by frame `stop`; and the next start."""
    power, left = math.exp(at.log_power), float(stop - at.j)
    drain, surplus = _balance(c, now, power)
    settling = drain / (power + now.saturation)  # the share of a departure that one frame takes away
    settled = abs(surplus) < _SETTLED * drain
    frames_to_change = (power + now.saturation) / (drain + abs(surplus))
    trial = at.trial if at.trial > 0.0 else min(frames_to_change, left)
    if settled and at.hopeful:
        trial = left
    hopeful, decaying, fits = at.hopeful and not settled, settled, 0
    while min(trial, left) >= _SHORTEST:
        length, fits = np.floor(min(trial, left)), fits + 1
        decaying = decaying and settling * length > _LEAST_DECAY
        piece, error = _fit(c, line, at, now, length, settling if decaying else 0.0, fits, work)
        if decaying and not abs(piece.departure) <= _SETTLED:
            decaying = False
            continue
        factor = min(max(_CAUTION * (PIECE_ERROR / error) ** 0.2, _LEAST_FACTOR), _MOST_FACTOR)
        trial = length * (_FACTOR_ON_FAILURE if math.isnan(error) else factor)
        if error <= PIECE_ERROR:
            return piece, Stepper(at.j + piece.length, log_power_at(piece, piece.length), trial, hopeful)
    alive = carries(c, now.transmittance, now.bandwidth, power)
    following = math.log(echo_power(power, now.retention, c.pump, now.saturation))
    piece = Piece(1, (at.log_power, 0.0, 0.0, 0.0, 0.0), 0.0, 0.0, alive, fits)
    return piece, Stepper(at.j + 1, following, min(trial + _REGROWTH, _SHORTEST), hopeful)


@compiled
def past_recovery(c: Constants, line: Line, power: float, stop: int) -> tuple[Stepper, Conditions]:
    """Where to start, for the power at frame `stop` alone, if the beam has `power` (W) at frame 1.

    Along a line the retention and the detuning each lie between their first and last values, so the power
    stays between the `floor` and the `ceiling` below. If the floor carries the rate, the beam lives. It also
    forgets its start at a known pace, so the recovery from a jump need not be followed.
    """
    first = conditions_at(c, line, 1.0)
    from_start = Stepper(1, math.log(power), 0.0, True), first
    drain, surplus = _balance(c, first, power)
    if abs(surplus) < _SETTLED * drain or (stop - 1) * (1.0 - first.retention) < _FORGOTTEN:
        return from_start
    last = conditions_at(c, line, stop - 1.0)
    worst_retention = min(first.retention, last.retention)
    best_retention = max(first.retention, last.retention)
    worst_saturation = max(first.saturation, last.saturation)
    worst_stable = stable_power(worst_retention, c.pump, worst_saturation)
    floor = min(power, worst_stable)
    if not _carries_between(c, first, last, floor):
        return from_start
    ceiling = max(power, stable_power(best_retention, c.pump, c.centre_saturation))
    memory = _FORGOTTEN * (ceiling + worst_saturation) / ((1.0 - best_retention) * floor)  # frames
    if not memory < stop - 1.0 - _SHORTEST:
        return from_start
    j = stop - int(memory + _SHORTEST)
    then = conditions_at(c, line, float(j))
    return Stepper(j, math.log(stable_power(then.retention, c.pump, then.saturation)), 0.0, True), then


@compiled
def _carries_between(c: Constants, first: Conditions, last: Conditions, power: float) -> bool:
    """Whether `power` (W) carries the rate all along a line. The rate grows with δ and with B."""
    return carries(
        c, min(first.transmittance, last.transmittance), min(first.bandwidth, last.bandwidth), power
    )


@compiled
def _balance(c: Constants, now: Conditions, power: float) -> tuple[float, float]:
    """The watts that a round trip drains, and by how many the gain medium more than makes that up."""
    drain = (1.0 - now.retention) * power
    return drain, c.pump + now.saturation * math.log(now.retention) - drain


@compiled
def _fit(
    c: Constants,
    line: Line,
    at: Stepper,
    first: Conditions,
    length: float,
    settling: float,
    fits: int,
    work: Array,
) -> tuple[Piece, float]:
    """A piece and its error, which is NaN if it is of no use. Without `settling`, it has no departure."""
    now = last = first
    for i in range(len(_POINTS)):
        if i > 0:
            now = conditions_at(c, line, at.j + _POINTS[i] * (length - 1.0))
        if i == _END:
            last = now
        work[_LOST, i], work[_SATURATION, i] = 1.0 - now.retention, now.saturation
        work[_LOG_RETENTION, i], work[_COEFFICIENTS, i] = math.log(now.retention), 0.0

    change = math.inf
    for _ in range(_NEWTON_STEPS):
        for i in range(0 if settling > 0.0 else 1, _TERMS):
            _linearise(c.pump, at.log_power, length, i, i, work)
        if settling == 0.0:  # the first equation is then that the quartic starts from the power as it is
            for term in range(_TERMS + 1):
                work[0, term] = 1.0 if term == 0 else 0.0
        change = _improve(work)
        if not _CONVERGED < change < _DIVERGED:
            break

    k = work[_COEFFICIENTS]
    error, log_decay = _linearise(c.pump, at.log_power, length, _BETWEEN, 0, work), -1e3
    if settling == 0.0:
        error = max(error, _linearise(c.pump, at.log_power, length, 0, 0, work))
    else:  # the decay's pace is taken as fixed, though the power, the loss and the saturation drift
        nepers, log_decay = settling * length, math.log1p(-min(settling, 1.0 - 1e-16))
        loss_drift = abs(1.0 - work[_LOST, _END] / work[_LOST, 0])
        saturation_drift = 1.0 - work[_SATURATION, _END] / work[_SATURATION, 0]
        error += abs(k[0]) * (abs(k[1]) + loss_drift) / nepers
        error += abs(k[0] * saturation_drift) / nepers**2

    least = math.exp(_least_log_power(at.log_power, k))
    alive = _carries_between(c, first, last, least)
    quartic = (at.log_power + k[0], k[1], k[2], k[3], k[4])
    piece = Piece(int(length), quartic, -k[0], log_decay, alive, fits)
    return piece, error if alive and change <= _CONVERGED else math.nan


@compiled
def _least_log_power(log_power: float, k: Array) -> float:
    """A cautious least value of `log_power` plus the quartic `k`."""
    lowest = highest = 0.0
    for i in range(1, _CHECKS + 1):
        t = i / _CHECKS
        rise = k[0] + t * (k[1] + t * (k[2] + t * (k[3] + t * k[4])))
        lowest, highest = min(lowest, rise), max(highest, rise)
    return log_power + lowest - _DIP * (highest - lowest)


@compiled(forceinline=True)
def _linearise(pump: float, log_power: float, length: float, point: int, row: int, work: Array) -> float:
    """Write Newton's equation at `point` into `row`. Returns the error in ln P that its residual implies."""
    d = 1.0 / length  # one frame, as a share of the piece
    t = _POINTS[point] * (1.0 - d)
    powers = (1.0, t, t * t, t * t * t, t * t * t * t)
    # ((t + d)^n - t^n) / d, multiplied out so that a tiny d loses no digits.
    square_slope = 2 * t + d
    cube_slope = 3 * t * (t + d) + d * d
    fourth_slope = 4 * powers[3] + d * (6 * t * t + d * (4 * t + d))
    slopes = (0.0, 1.0, square_slope, cube_slope, fourth_slope)
    rise = step = 0.0  # of ln P: since the start, and Δ
    for term in range(_TERMS):
        rise += work[_COEFFICIENTS, term] * powers[term]
        step += work[_COEFFICIENTS, term] * slopes[term] * d

    power, saturation = math.exp(log_power + rise), work[_SATURATION, point]
    growth = step * (1.0 + 0.5 * step) if abs(step) < 1e-6 else math.expm1(step)  # e^Δ - 1
    # The equation's derivatives by ln P and by Δ. The first is also its first term.
    by_level = power * (growth + work[_LOST, point])
    by_step = power * (1.0 + growth) + saturation
    residual = by_level + saturation * (step - work[_LOG_RETENTION, point]) - pump
    for term in range(_TERMS):
        work[row, term] = by_level * powers[term] + by_step * slopes[term] * d
    work[row, _TERMS] = -residual

    rounding = _ROUNDING * (pump + power + saturation)
    stiffness = abs(by_level) + _ERROR_RATE * d * by_step
    return max(abs(residual) - rounding, 0.0) / stiffness


@compiled(forceinline=True)
def _improve(work: Array) -> float:
    """Solve the system by elimination, and add the answer to the coefficients. Returns its largest effect."""
    for i in range(_TERMS):
        pivot = i
        for row in range(i + 1, _TERMS):
            if abs(work[row, i]) > abs(work[pivot, i]):
                pivot = row
        if pivot != i:
            for column in range(i, _TERMS + 1):
                work[pivot, column], work[i, column] = work[i, column], work[pivot, column]
        scale = 1.0 / work[i, i]
        for column in range(i + 1, _TERMS + 1):
            work[i, column] *= scale
        for row in range(i + 1, _TERMS):
            for column in range(i + 1, _TERMS + 1):
                work[row, column] -= work[row, i] * work[i, column]
    at_end = at_middle = 0.0
    for i in range(_TERMS - 1, -1, -1):
        change = work[i, _TERMS]
        for row in range(i):
            work[row, _TERMS] -= work[row, i] * change
        work[_COEFFICIENTS, i] += change
        at_end, at_middle = at_end + change, 0.5 * at_middle + change
    return max(abs(at_end), abs(at_middle), abs(change)) if math.isfinite(at_end) else math.inf
