"""The angle between where an end faces and the line to the other end, and when it passes a limit.

Between two samples the receiver moves along a straight line and an end turns at a steady rate. So the two
unit vectors that enclose the angle stray from their chords by a known amount at most, and that bounds the
angle at every time between. A step is halved until its bounds decide the question, so nothing is missed.
Times are in seconds and angles in radians.
"""

import math
from typing import NamedTuple

from engine.base.arrays import Array, Triple
from engine.base.compiled import compiled
from engine.base.search import last_not_after

_PEAK_ERROR = 1e-7  # rad; a peak may be underrated by this much


class Sightline(NamedTuple):
    """`Motion.course`, and one end's axis. The receiver's is reversed, to point as the positions do."""

    times: Array
    positions: Array
    velocities: Array
    turn_times: Array  # turn i lasts from `turn_times[i]` to the next
    axes: Array  # a unit vector at the start of each turn
    spins: Array  # rad/s: each turn's angular velocity, as a vector


class _Piece(NamedTuple):
    """From `start` to `stop`, neither the velocity nor the spin changes."""

    start: float
    stop: float
    position: Triple
    velocity: Triple
    axis: Triple
    spin: Triple


class _Look(NamedTuple):
    """The angle at one time is 2 atan(|apart| / |together|), which keeps its digits from 0 to π."""

    time: float
    position: Triple
    apart: Triple  # the unit vector along the line of sight, less the axis
    together: Triple  # their sum
    angle: float


@compiled
def fill_angles(line: Sightline, times: Array, out: Array) -> None:
    """The angle at each of `times`."""
    for i in range(len(times)):
        out[i] = _look(_piece_from(line, times[i], times[i]), times[i]).angle


@compiled
def widest_angle(line: Sightline, stop: float) -> float:
    """The greatest angle from the start to the time `stop`."""
    start, widest = 0.0, _look(_piece_from(line, 0.0, stop), 0.0).angle
    while start < stop:
        piece = _piece_from(line, start, stop)
        near, step = _look(piece, start), piece.stop - start
        while near.time < piece.stop:
            far = _look(piece, _ahead(piece, near.time, step))
            widest = max(widest, far.angle)
            if _bounds(piece, near, far)[1] > widest + _PEAK_ERROR and _divisible(near, far):
                step /= 2
            else:
                near, step = far, 2 * step
        start = piece.stop
    return widest


@compiled
def fill_crossings(
    line: Sightline, start: float, stop: float, limit: float, beyond: bool, out: Array
) -> tuple[int, float]:
    """The last time before each crossing of `limit`, for an angle that is `beyond` it or not at `start`.

    Returns how many were found, and the time reached, which is `stop` unless `out` is full.
    """
    count = 0
    while start < stop:
        piece = _piece_from(line, start, stop)
        near, step = _look(piece, start), piece.stop - start
        while near.time < piece.stop:
            far = _look(piece, _ahead(piece, near.time, step))
            least, most, straight = _bounds(piece, near, far)
            undecided = least <= limit if beyond else most > limit
            if undecided and not straight and _divisible(near, far):
                step /= 2
                continue
            if (far.angle > limit) != beyond:
                out[count] = _crossing(piece, near, far, limit, beyond)
                count, beyond = count + 1, not beyond
                if count == len(out):
                    return count, far.time
            near, step = far, 2 * step
        start = piece.stop
    return count, stop


@compiled
def _crossing(piece: _Piece, near: _Look, far: _Look, limit: float, beyond: bool) -> float:
    while _divisible(near, far):
        middle = _look(piece, 0.5 * (near.time + far.time))
        near, far = (middle, far) if (middle.angle > limit) == beyond else (near, middle)
    return near.time


@compiled
def _ahead(piece: _Piece, time: float, step: float) -> float:
    return min(time + max(step, 4e-16 * time), piece.stop)  # never less than the time's rounding


@compiled
def _divisible(near: _Look, far: _Look) -> bool:
    return far.time - near.time > 1e-15 * far.time + 1e-30


@compiled
def _piece_from(line: Sightline, start: float, stop: float) -> _Piece:
    i = last_not_after(line.times[:-1], start)
    k = last_not_after(line.turn_times[:-1], start)
    velocity, spin = _row(line.velocities, i), _row(line.spins, k)
    position = _add(_row(line.positions, i), start - line.times[i], velocity)
    axis = _turned(_row(line.axes, k), spin, start - line.turn_times[k])
    return _Piece(start, min(stop, line.times[i + 1], line.turn_times[k + 1]), position, velocity, axis, spin)


@compiled
def _look(piece: _Piece, time: float) -> _Look:
    position = _add(piece.position, time - piece.start, piece.velocity)
    axis, distance = _turned(piece.axis, piece.spin, time - piece.start), _length(position)
    sight = (position[0] / distance, position[1] / distance, position[2] / distance)
    apart, together = _add(sight, -1.0, axis), _add(sight, 1.0, axis)
    return _Look(time, position, apart, together, 2.0 * math.atan2(_length(apart), _length(together)))


@compiled
def _bounds(piece: _Piece, near: _Look, far: _Look) -> tuple[float, float, bool]:
    """The least and the most that the angle can be between two looks, and whether that is within tolerance.

    In a time h, a vector strays from its chord by h² / 8 of its second derivative at most. That is
    |spin| |spin × axis| for the axis, and under 2 |v| |q × v| / |q|³ for the line of sight.
    """
    nearest = _least_length(near.position, far.position)
    sight_bend = 2.0 * _length(piece.velocity) * _length(_cross(piece.position, piece.velocity)) / nearest**3
    axis_bend = _length(piece.spin) * _length(_cross(piece.spin, piece.axis))
    stray = (sight_bend + axis_bend) * (far.time - near.time) ** 2 / 8.0
    least_apart = max(_least_length(near.apart, far.apart) - stray, 0.0)
    least_together = max(_least_length(near.together, far.together) - stray, 0.0)
    most_apart = max(_length(near.apart), _length(far.apart)) + stray
    most_together = max(_length(near.together), _length(far.together)) + stray
    least, most = 2.0 * math.atan2(least_apart, most_together), 2.0 * math.atan2(most_apart, least_together)
    return least, most, most - least <= abs(far.angle - near.angle) + _PEAK_ERROR


@compiled
def _turned(vector: Triple, spin: Triple, time: float) -> Triple:
    """Rodrigues' formula."""
    rate = _length(spin)
    if rate * time == 0.0:
        return vector
    across = _cross(spin, vector)
    inward = 2.0 * (math.sin(0.5 * rate * time) / rate) ** 2
    return _add(_add(vector, math.sin(rate * time) / rate, across), inward, _cross(spin, across))


@compiled
def _least_length(a: Triple, b: Triple) -> float:
    """Of the vectors on the chord from `a` to `b`."""
    chord = _add(b, -1.0, a)
    share = -_dot(a, chord) / max(_dot(chord, chord), 1e-300)
    return _length(_add(a, min(max(share, 0.0), 1.0), chord))


@compiled
def _row(rows: Array, i: int) -> Triple:
    return rows[i, 0], rows[i, 1], rows[i, 2]


@compiled
def _add(a: Triple, factor: float, b: Triple) -> Triple:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@compiled
def _cross(a: Triple, b: Triple) -> Triple:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled
def _dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled
def _length(a: Triple) -> float:
    return math.sqrt(_dot(a, a))
