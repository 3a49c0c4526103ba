"""Segments that follow three formulas closely, and the refusal of a path that they cannot follow.

A survey at even steps gives the curvature, by which the corners are spread. Each segment is then tried
against the formulas, and divided until it fits. Interval arithmetic finds what is brief enough to hide
between samples.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from engine.base.arrays import Array, Triple
from engine.base.formula import Formula, parse_formulas
from engine.errors import InputError, LimitError
from engine.messages import worded
from engine.motion.model import MAX_RANGE, MAX_SPEED, PATH_NAMES
from engine.motion.segments import Segments

MAX_SEGMENTS = 2_000_000
MAX_PATH_WORK = 60_000_000  # segments times the formulas' steps
PLACE_ERROR = 1e-5  # of the range, or of ten times the path's size if that is less
# Late in a run, an error matters less: it may grow to this share of all the range's changes so far,
_OF_CHANGES, _LOOSEST = 1e-4, 32  # and to this many times what it was

_SURVEY = 1021  # steps; a prime, so that no round frequency keeps time with them
_TRIED_AT = np.array([[0.29], [0.73]])  # shares of a segment; its middle alone would miss an S
_MOST_PARTS = 64  # that a segment is divided into at once
_MOST_PASSES = 40
_SUSPECTS, _CLOSER, _LOOKS = 16, 32, 4  # steps looked into, the steps made of each, and how often


@lru_cache(4)
def follow(
    path: str, speed: float, transmitter: Triple, duration: float, min_range: float, share: float
) -> tuple[Segments, Segments]:
    """The course, and the range along the x axis, which at first is right to that `share` of itself."""
    formulas = parse_formulas("path", path, PATH_NAMES, 3)

    def sample(times: Array) -> Array:
        """Four rows: x, y and z from the transmitter, and the range."""
        rows = np.empty((4, len(times)))
        for row, formula, origin in zip(rows, formulas, transmitter, strict=False):
            np.subtract(formula(t=times, speed=speed), origin, out=row)
        rows[3] = _lengths(rows)
        if not (fine := rows[3] <= MAX_RANGE).all():
            fault = "is over 1e9 m from the transmitter" if np.isfinite(rows[:3]).all() else "is not finite"
            raise _refusal(fault, times[~fine].min())
        return rows

    most = min(MAX_SEGMENTS, MAX_PATH_WORK // sum(len(formula.steps) for formula in formulas))
    survey = np.linspace(0, duration, _SURVEY + 1)
    with np.errstate(all="ignore"):
        surveyed = sample(survey)
        if surveyed[3, 0] < min_range:
            fact = worded(
                "{path}: it starts {:.3g} m from the transmitter, within {min_range}.", surveyed[3, 0]
            )
            raise InputError(fact + " Start further away, or move the transmitter.")
        suspects = np.concatenate([_suspects(formula, speed, survey) for formula in formulas])
        checks, checked = np.append(survey, suspects), np.hstack([surveyed, sample(suspects)])
        size = max(10 * float(np.ptp(checked[:3], axis=1).max()), 1e-7 * float(checked[3].max()))

        changes = np.abs(np.diff(np.log(np.maximum(surveyed[3], min_range))))
        earlier = np.append([0.0, 0.0], changes[:-1].cumsum())  # a step behind, so as not to overrate them
        shares = (_OF_CHANGES * earlier).clip(share, _LOOSEST * share)

        def misfit(errors: Array, ranges: Array, times: Array) -> Array:
            """Each error, as a multiple of what is allowed."""
            ranges = np.maximum(ranges, min_range)
            in_place = _lengths(errors) / (PLACE_ERROR * np.minimum(ranges, size))
            return np.maximum(in_place, np.abs(errors[3]) / (np.interp(times, survey, shares) * ranges))

        # A chord strays by an eighth of the second difference, and by a quarter as much once it is halved.
        needed = 1.1 * np.sqrt(misfit(np.diff(surveyed, 2), surveyed[3, 1:-1], survey[1:-1]) / 8)
        needed = np.maximum(np.append(needed[0], needed), np.append(needed, needed[-1]))
        # The survey is too coarse for a wild path. One trial in each step shows that, before any real work.
        middles, wait = survey[:-1] + survey[1] / 2, survey[1] / np.maximum(needed, 2.1)
        before, at, after = np.split(sample(np.concatenate([middles - wait, middles, middles + wait])), 3, 1)
        if not needed @ np.sqrt(misfit(before - 2 * at + after, at[3], middles) / 8).clip(min=1) <= most:
            raise _too_wild(most)
        counted = np.append(0.0, (needed + 1e-9).cumsum())
        times = np.unique(np.interp(np.linspace(0, counted[-1], math.ceil(counted[-1]) + 1), counted, survey))
        times, corners = _refined(times, sample, misfit, checks, checked, most)
    course = Segments.through(times, np.ascontiguousarray(corners[:3].T))
    if not (slow := course.speeds <= MAX_SPEED).all():
        raise _refusal(f"jumps, or moves faster than {MAX_SPEED:g} m/s,", times[slow.argmin()])
    return course, Segments.through(times, corners[3, :, None] * np.array([1.0, 0.0, 0.0]))


def _refined(
    times: Array,
    sample: Callable[[Array], Array],
    misfit: Callable[[Array, Array, Array], Array],
    checks: Array,
    checked: Array,
    most: int,
) -> tuple[Array, Array]:
    """`times` and their samples, with more wherever a segment strays, or misses one of the `checks`."""
    corners, untried = sample(times), np.arange(len(times) - 1)
    for _ in range(_MOST_PASSES):
        starts, waits = times[untried], times[untried + 1] - times[untried]
        first, worst = corners[:, untried], np.zeros(len(untried))
        chords = corners[:, untried + 1] - first
        for (at,) in _TRIED_AT:
            true = sample(starts + at * waits)
            worst = np.maximum(
                worst, misfit(true - first - at * chords, true[3], starts) / (4 * at * (1 - at))
            )
        astray = worst > 1
        parts = np.ceil(1.1 * np.sqrt(worst[astray]))
        if not len(times) + (parts.clip(max=_MOST_PARTS**2) - 1).sum() <= most:
            break
        parts = parts.clip(max=_MOST_PARTS).astype(int)
        owners = np.repeat(np.flatnonzero(astray), parts - 1)
        numbers = np.arange(len(owners)) - np.searchsorted(owners, owners) + 1
        more = starts[owners] + waits[owners] * numbers / np.repeat(parts, parts - 1)
        if not len(more):
            along = np.array([np.interp(checks, times, row) for row in corners])
            if not len(more := checks[misfit(checked - along, checked[3], checks) > 2]):
                return times, corners
        more = np.unique(more)
        places = np.searchsorted(times, more)
        if (times[places] == more).any():  # the time has no more digits
            raise _refusal("jumps", more[times[places] == more][0])
        times, corners = np.insert(times, places, more), np.insert(corners, places, sample(more), axis=1)
        places += np.arange(len(places))
        untried = np.union1d(places - 1, places)
    raise _too_wild(most)


def _suspects(formula: Formula, speed: float, survey: Array) -> Array:
    """Times within the steps in which `formula` may go furthest beyond its values at their ends."""
    found, starts, step = [np.empty(0)], survey[:-1], float(survey[1])
    for _ in range(_LOOKS if "t" in formula.names else 0):
        stops = np.minimum(starts + step, survey[-1])
        low, high = formula.fold({"t": (starts, stops), "speed": speed}, _enclose)
        beyond = high - low - np.abs(formula(t=stops, speed=speed) - formula(t=starts, speed=speed))
        chosen = np.argsort(beyond)[-_SUSPECTS:]  # NaN comes last
        chosen = chosen[~(beyond[chosen] <= 1e-9)]
        if not len(chosen):
            break
        step /= _CLOSER
        found.append(starts := np.add.outer(starts[chosen], step * np.arange(_CLOSER)).ravel())
    return np.concatenate(found)


def _enclose(operation: np.ufunc, *operands: Any) -> Any:
    """About the least and the most of a result. An operand is a number, or a pair of its own bounds."""
    if not any(isinstance(operand, tuple) for operand in operands):
        return operation(*operands)
    trials = [list(operand) if isinstance(operand, tuple) else [operand] for operand in operands]
    for values in trials:  # every extreme and pole is at an end, at 0 or at a multiple of π/2
        if len(values) == 2 and operation in (np.sin, np.cos, np.tan):
            first = np.ceil(values[0] / (math.pi / 2)) * (math.pi / 2)
            values += [np.minimum(first + later, values[1]) for later in (0, math.pi / 2)]
        elif len(values) == 2 and operation in (np.power, np.divide, np.abs):
            values.append(np.minimum(np.maximum(values[0], 0.0), values[1]))
    results = [operation(*values) for values in product(*trials)]
    return np.minimum.reduce(results), np.maximum.reduce(results)


def _lengths(rows: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->j", rows[:3], rows[:3]))


def _too_wild(most: int) -> LimitError:
    fact = f"it is too wild to follow for so long, as it would take over {most:,} straight segments"
    return LimitError(worded("{path}: {}. Shorten {max_duration}, or make the path gentler.", fact))


def _refusal(fault: str, time: float) -> InputError:
    return InputError(
        worded("{path}: it {} at t = {:.6g} s. Change it, or shorten {max_duration}.", fault, time)
    )
