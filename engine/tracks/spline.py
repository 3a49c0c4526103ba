"""The cubic smoothing spline of a track, for a given noise, and the segments of it that a link follows.

The spline is the mean path of a receiver whose acceleration is white noise (Wahba, 1978), so a Kalman
smoother gives it in one pass each way. SciPy's solves a banded system instead, which loses every digit when a
long track is smoothed heavily. The acceleration's intensity, the *agility*, is the likeliest for that noise.
One agility serves all three axes and the whole track.
"""

import math

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline, PPoly
from scipy.optimize import minimize_scalar

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.errors import LimitError
from engine.messages import worded
from engine.tracks.cache import remembered
from engine.tracks.track import Track

_GRID_POINTS = 16
_KERNEL_SQUARE = 3 / (8 * math.sqrt(2))  # the integral of the square of the spline's equivalent kernel
_NO_RECORD = np.empty((0, 4, 3))
CHORD_ERROR = 1e-6  # of the range; a link tolerates some 500 times as much
MAX_SMOOTHED_SEGMENTS = 4_000_000

_LEAST_RANGE = 0.01  # m
_MOST_HALVINGS = 30


def smoothing_spline(track: Track, positions: Array, noise: float) -> PPoly:
    """The spline of `positions`, which are the track's in metres, in any frame. 0 gives one through each."""
    if noise == 0 or len(positions) == 2:
        return CubicSpline(track.times, positions)
    smoothed, velocities = smooth(track.times.copy(), positions - positions[0], agility_of(track, noise))
    return CubicHermiteSpline(track.times, smoothed + positions[0], velocities)


def noise_left(track: Track, noise: float) -> float:
    """About what share of independent noise is still in the spline."""
    count = len(track.times)
    if noise == 0 or count == 2:
        return 1.0
    step = track.times[-1] / (count - 1)
    bandwidth = (step / agility_of(track, noise)) ** 0.25
    return math.sqrt(min(max(_KERNEL_SQUARE * step / bandwidth, 2 / count), 1.0))


@remembered(1000)
def agility_of(track: Track, noise: float) -> float:
    """In units of the noise's variance, so that its inverse is the weight of the spline's curvature."""
    times, metres = track.times.copy(), track.in_metres()
    positions = metres - metres[0]
    axes = max(int(np.count_nonzero(np.ptp(track.positions, axis=0))), 1)  # a flat track has no noise in z

    def unlikelihood(log_agility: float) -> float:
        spread, misfit = _filter(times, positions, math.exp(log_agility), _NO_RECORD)
        return axes * spread * noise**2 + misfit

    # From a straight line to a curve through every sample.
    step = float(times[-1]) / (len(times) - 1)
    stiffest = math.log(step) - 4 * math.log(10 * times[-1])
    grid = np.linspace(stiffest, math.log(1e8) - 3 * math.log(step), _GRID_POINTS).clip(-600, 600)
    best = int(np.argmin([unlikelihood(point) for point in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    return math.exp(minimize_scalar(unlikelihood, bounds=bounds, options={"xatol": 0.01}).x)


def smooth(times: Array, positions: Array, agility: float) -> tuple[Array, Array]:
    """The spline's positions and velocities at `times`."""
    record = np.empty((len(times), 4, 3))
    _filter(times, positions, agility, record)
    _smooth_back(times, positions, agility, record)
    return record[:, 0], record[:, 1]


@compiled
def _filter(times: Array, positions: Array, agility: float, record: Array) -> tuple[float, float]:
    """The sums of ln S and of ν²/S over the innovations ν, of variance S. The first two samples start it.

    If `record` has room, each sample's gets the position, the velocity, ν/S and the covariance.
    """
    h = times[1] - times[0]
    state = np.empty((2, 3))
    for axis in range(3):
        state[0, axis], state[1, axis] = positions[1, axis], (positions[1, axis] - positions[0, axis]) / h
    pp, pv, vv = 1.0, 1 / h, 2 / h**2 + agility * h / 3
    determinant = 1 / h**2 + agility * h / 3  # carried along, since pp vv - pv² would cancel
    spread = misfit = 0.0
    for i in range(1, len(times)):
        if i > 1:
            h = times[i] - times[i - 1]
            determinant += agility * h * (pp + h * (pv + h * (vv / 3 + agility * h / 12)))
            pp += h * (2 * pv + h * (vv + agility * h / 3))
            pv += h * (vv + agility * h / 2)
            variance = pp + 1
            spread += math.log(variance)
            pp, pv, determinant = pp / variance, pv / variance, determinant / variance
            vv = (determinant + pv * pv) / pp
            for axis in range(3):
                innovation = positions[i, axis] - (state[0, axis] + h * state[1, axis])
                misfit += innovation * innovation / variance
                state[0, axis] += h * state[1, axis] + pp * innovation
                state[1, axis] += pv * innovation
                if len(record):
                    record[i, 2, axis] = innovation / variance
        if len(record):
            for axis in range(3):
                record[i, 0, axis], record[i, 1, axis] = state[0, axis], state[1, axis]
            record[i, 3, 0], record[i, 3, 1], record[i, 3, 2] = pp, pv, vv
    return spread, misfit


@compiled
def _smooth_back(times: Array, positions: Array, agility: float, record: Array) -> None:
    """Bryson and Frazier's backward pass, which inverts no matrix."""
    for axis in range(3):
        pull = turn = 0.0  # what the later samples ask of the position and of the velocity
        for i in range(len(times) - 1, 0, -1):
            pp, pv, vv = record[i, 3, 0], record[i, 3, 1], record[i, 3, 2]
            shift = pp * pull + pv * turn
            record[i, 0, axis] += shift
            record[i, 1, axis] += pv * pull + vv * turn
            if i > 1:
                pull += record[i, 2, axis] - shift
                turn += (times[i] - times[i - 1]) * pull
        h = times[1] - times[0]
        straight_back = record[1, 0, axis] - h * record[1, 1, axis]
        pull = agility * h * h * (positions[0, axis] - straight_back) / (agility * h**3 / 3 + 1)
        record[0, 0, axis], record[0, 1, axis] = straight_back + pull * h / 3, record[1, 1, axis] - pull / 2


def chords(spline: PPoly) -> tuple[Array, Array]:
    """The times and positions of corners whose segments keep within `CHORD_ERROR` of the spline.

    Its positions are from the transmitter.
    """
    knots, waits = spline.x, np.diff(spline.x)
    positions = spline(knots)
    allowed = _allowed(positions)
    # A chord of duration h strays by a h² / 8, and the acceleration a is greatest at a knot.
    accelerations = np.linalg.norm(spline(knots, 2), axis=1)
    rates = np.sqrt(accelerations / (8 * allowed))
    counted = np.append(0.0, (waits * np.maximum(rates[:-1], rates[1:])).cumsum())
    _check_count(counted[-1])
    inner = np.interp(np.linspace(0, counted[-1], math.ceil(counted[-1]) + 1)[1:-1], counted, knots)
    times = np.unique(np.concatenate([knots[:1], inner, knots[-1:]]))
    # That fails where a brief turn lies amid straight flight. Halve such segments until they fit.
    corners = spline(times)
    for _ in range(_MOST_HALVINGS):
        middles = times[:-1] + np.diff(times) / 2
        midway = spline(middles)
        astray = np.linalg.norm(midway - (corners[:-1] + corners[1:]) / 2, axis=1) > _allowed(midway)
        along = np.column_stack([np.interp(knots, times, values) for values in corners.T])
        missed = knots[np.linalg.norm(along - positions, axis=1) > allowed]
        astray[np.minimum(np.searchsorted(times, missed, side="right"), len(middles)) - 1] = True
        halved = np.flatnonzero(astray & (times[:-1] < middles) & (middles < times[1:]))
        if not len(halved):
            break
        _check_count(len(times) + len(halved))
        times = np.insert(times, halved + 1, middles[halved])
        corners = np.insert(corners, halved + 1, midway[halved], axis=0)
    return times, corners


def _allowed(positions: Array) -> Array:
    return CHORD_ERROR * np.maximum(np.linalg.norm(positions, axis=1), _LEAST_RANGE)


def _check_count(segments: float) -> None:
    if not segments <= MAX_SMOOTHED_SEGMENTS:
        raise LimitError(
            f"The smoothed track would take more than {MAX_SMOOTHED_SEGMENTS:,} straight segments, "
            + worded("which is the limit. Raise {track_smoothing}, or trim the track.")
        )
