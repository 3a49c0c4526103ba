"""The beam's power along a line, in pieces of many frames.

With u = ln P and Δ its step in one frame, eqs. (9) and (10) read

    P (e^Δ - retention) + saturation (Δ - ln retention) = pump.

A piece is a quartic in the frame's number that meets this very equation at four Radau points, which is
stable however many frames it covers. Where the beam is all but settled, the quartic is the path that it
settles onto, and a geometric decay joins it to the start. Where no piece is accurate, or the rate nears the
minimum, pieces shrink to single frames.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import kernel_part
from engine.link.constants import Constants, carries
from engine.link.striding.line import Conditions, Line, conditions_at
from engine.physics.gain import echo_power

TOLERANCE = 1e-7  # of ln P, within a piece

_SETTLED = math.sqrt(2 * TOLERANCE)  # a smaller departure decays geometrically, but for its square
_SHORTEST = 8.0  # frames in a piece
_POINTS = np.array(
    [0.0, 0.088587959512704, 0.409466864440735, 0.787659461760847, 1.0, 0.6]
)  # the last checks
_TERMS = 5
# The rows of the work array: a linear system with its right side, then these.
_COEFFICIENTS, _LOST, _LOG_RETENTION, _SATURATION = range(_TERMS, _TERMS + 4)
WORK_SHAPE = (_TERMS + 4, _TERMS + 1)


class Piece(NamedTuple):
    """ln P over `length` frames. One of length 0 says that its frame's rate is too low."""

    length: int
    quartic: tuple[float, float, float, float, float]  # in the share of `length` that has passed
    departure: float
    log_decay: float  # of the departure, in one frame


class Stepper(NamedTuple):
    """Before frame `j` of a line."""

    j: int
    log_power: float
    trial: float  # the length to try next; 0 for no idea
    hopeful: bool  # whether to try, once the beam has settled, all that is left in one piece


@kernel_part
def log_power_at(piece: Piece, frames: int) -> float:
    k, t = piece.quartic, frames / piece.length
    decayed = frames * piece.log_decay
    departure = piece.departure * math.exp(decayed) if decayed > -30.0 else 0.0
    return k[0] + t * (k[1] + t * (k[2] + t * (k[3] + t * k[4]))) + departure


@kernel_part
def next_piece(c: Constants, line: Line, at: Stepper, stop: int, work: Array) -> tuple[Piece, Stepper]:
    """The piece that starts `at`, and ends by frame `stop`. Every frame in it exceeds the minimum rate."""
    now, power, left = conditions_at(c, line, float(at.j)), math.exp(at.log_power), float(stop - at.j)
    drain = (1.0 - now.retention) * power
    surplus = c.pump + now.saturation * math.log(now.retention) - drain
    settling = drain / (power + now.saturation)  # the share of a departure that one frame takes away
    near = abs(surplus) < _SETTLED * drain
    trial = at.trial if at.trial > 0.0 else min((power + now.saturation) / (drain + abs(surplus)), left)
    if near and at.hopeful:
        trial = left
    hopeful = at.hopeful and not near
    relaxed = near
    while min(trial, left) >= _SHORTEST:
        length = np.floor(min(trial, left))
        relaxed = relaxed and settling * length > 8.0
        piece, error = _fit(c, line, at, now, length, settling if relaxed else 0.0, work)
        if relaxed and not abs(piece.departure) <= _SETTLED:
            relaxed = False
            continue
        trial = length * (min(max(0.8 * (TOLERANCE / error) ** 0.2, 0.1), 4.0) if error >= 0.0 else 0.25)
        if error <= TOLERANCE:
            return piece, Stepper(at.j + piece.length, log_power_at(piece, piece.length), trial, hopeful)
    alive = carries(c, now.loss, now.bandwidth, power)
    following = math.log(echo_power(power, now.retention, c.pump, now.saturation))
    piece = Piece(int(alive), (at.log_power, 0.0, 0.0, 0.0, 0.0), 0.0, 0.0)
    return piece, Stepper(at.j + 1, following, min(trial + 0.5, _SHORTEST), hopeful)


@kernel_part
def _fit(
    c: Constants, line: Line, at: Stepper, first: Conditions, length: float, settling: float, work: Array
) -> tuple[Piece, float]:
    """A piece and its error, which is NaN if it is of no use. Without `settling`, it has no departure."""
    now = last = first
    for i in range(len(_POINTS)):
        if i > 0:
            now = conditions_at(c, line, at.j + _POINTS[i] * (length - 1.0))
        if _POINTS[i] == 1.0:
            last = now
        work[_LOST, i], work[_SATURATION, i] = 1.0 - now.retention, now.saturation
        work[_LOG_RETENTION, i], work[_COEFFICIENTS, i] = math.log(now.retention), 0.0

    change = math.inf
    for _ in range(8):  # Newton's method
        for i in range(_TERMS):
            _linearise(c, at.log_power, length, i, i, work)
        if settling == 0.0:  # start from the power as it is
            for term in range(_TERMS + 1):
                work[0, term] = 1.0 if term == 0 else 0.0
        change = _improve(work)
        if not 3e-4 < change < 1e3:
            break

    k = work[_COEFFICIENTS]
    error = _linearise(c, at.log_power, length, _TERMS, 0, work)
    if settling == 0.0:
        error = max(error, _linearise(c, at.log_power, length, 0, 0, work))
    log_decay = math.log1p(-min(settling, 1.0 - 1e-16)) if settling > 0.0 else -1e3
    piece = Piece(int(length), (at.log_power + k[0], k[1], k[2], k[3], k[4]), -k[0], log_decay)
    if settling > 0.0:  # the decay is slower or faster by the end
        error += abs(k[0]) * (abs(k[1]) + abs(1.0 - work[_LOST, 4] / work[_LOST, 0])) / (settling * length)
        error += abs(k[0] * (1.0 - work[_SATURATION, 4] / work[_SATURATION, 0])) / (settling * length) ** 2

    lowest = highest = 0.0
    for i in range(1, 7):
        t = i / 6.0
        rise = k[0] + t * (k[1] + t * (k[2] + t * (k[3] + t * k[4])))
        lowest, highest = min(lowest, rise), max(highest, rise)
    least = math.exp(at.log_power + lowest - 0.25 * (highest - lowest))
    safe = carries(c, first.loss, first.bandwidth, least) and carries(c, last.loss, last.bandwidth, least)
    return piece, error if safe and change <= 3e-4 else math.nan


@kernel_part
def _linearise(c: Constants, log_power: float, length: float, point: int, row: int, work: Array) -> float:
    """Write Newton's equation at `point` into `row`. Returns the error in ln P that its residual implies."""
    d = 1.0 / length
    t = _POINTS[point] * (1.0 - d)
    powers = (1.0, t, t * t, t * t * t, t * t * t * t)
    steps = (0.0, 1.0, 2 * t + d, 3 * t * (t + d) + d * d, 4 * powers[3] + d * (6 * t * t + d * (4 * t + d)))
    rise = step = 0.0
    for term in range(_TERMS):
        rise += work[_COEFFICIENTS, term] * powers[term]
        step += work[_COEFFICIENTS, term] * steps[term] * d
    power, saturation = math.exp(log_power + rise), work[_SATURATION, point]
    growth = step * (1.0 + 0.5 * step) if abs(step) < 1e-6 else math.expm1(step)
    by_level, by_step = power * (growth + work[_LOST, point]), power * (1.0 + growth) + saturation
    residual = by_level + saturation * (step - work[_LOG_RETENTION, point]) - c.pump
    for term in range(_TERMS):
        work[row, term] = by_level * powers[term] + by_step * steps[term] * d
    work[row, _TERMS] = -residual
    rounding = 1e-15 * (c.pump + power + saturation)
    return max(abs(residual) - rounding, 0.0) / (abs(by_level) + 8.0 * d * by_step)


@kernel_part
def _improve(work: Array) -> float:
    """Solve the system by elimination, and add the answer to the coefficients. Returns its largest effect."""
    for i in range(_TERMS):
        pivot = i
        for row in range(i + 1, _TERMS):
            if abs(work[row, i]) > abs(work[pivot, i]):
                pivot = row
        scale = 1.0 / work[pivot, i]
        for column in range(i, _TERMS + 1):
            leading = work[pivot, column] * scale
            work[pivot, column] = work[i, column]
            work[i, column] = leading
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
