"""A spline as segments, which are what a link follows."""

import math

import numpy as np
from scipy.interpolate import PPoly

from engine.base.arrays import Array
from engine.errors import LimitError

CHORD_ERROR = 1e-6  # of the range; a link tolerates some 500 times as much
MAX_SEGMENTS = 4_000_000

_LEAST_RANGE = 0.01  # m
_MOST_HALVINGS = 30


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
    if not segments <= MAX_SEGMENTS:
        raise LimitError(
            f"The smoothed track would take more than {MAX_SEGMENTS:,} straight segments, "
            "which is the limit. Raise track_smoothing, or trim the track.",
            "track_smoothing",
        )
