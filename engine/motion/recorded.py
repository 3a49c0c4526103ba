"""A recorded track, raw or smoothed, and the turns of the body that it recorded."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from engine.base.arrays import Array, Triple
from engine.errors import InputError
from engine.messages import worded
from engine.motion.model import MAX_RANGE, MAX_SPEED, Motion, Turns, still
from engine.motion.segments import Segments
from engine.tracks.cache import remembered
from engine.tracks.track import Track


@dataclass(frozen=True)
class Recorded(Motion):
    track: Track
    track_smoothing: float | None
    transmitter: Triple
    min_range: float
    receiver_mount: Triple | None

    label = "Recorded track"
    keys = ("track",)
    end_reason = "track_end"
    view_caveat = (
        "The track has no attitudes, so the receiver is taken not to turn: it keeps the direction in which "
        "it faces at the start."
    )

    @cached_property
    def course(self) -> Segments:
        track, least = self.track, self.min_range
        course, nearest = _course(track, self.transmitter, self.track_smoothing)
        if nearest < least:
            time = course.times[np.argmax(course.closest_approaches() < least)]
            first = int(np.searchsorted(track.times, time, side="right")) - 1
            place = ",".join(f"{part:.10g}" for part in self.transmitter)
            raise InputError(
                worded("{track} = “{}”: it passes through the transmitter ", track.name)
                + worded("(within {min_range} = {:g} m) ", least)
                + f"between {track.place(first)} and {track.place(first + 1)}, {time:.6g} s in. "
                + worded("Set {transmitter} to a point away from the path, not {}.", place),
                "transmitter",
            )
        return course

    @property
    def laborious(self) -> bool:
        return self.track_smoothing is not None or len(self.track.times) > 100_000

    @property
    def has_attitudes(self) -> bool:
        return self.track.attitudes is not None

    @classmethod
    def reads(cls, values: Any, key: str) -> bool:
        return super().reads(values, key) and (key != "receiver_mount" or values.track.attitudes is not None)

    @property
    def mounted_axis(self) -> Triple | None:
        if self.receiver_mount is None or (attitudes := self.track.attitudes) is None:
            return None
        mount = np.array(self.receiver_mount) / max(map(abs, self.receiver_mount))
        x, y, z = _rotated(attitudes[0, :3], attitudes[0, 3:], mount).tolist()
        return x, y, z

    @property
    def directions(self) -> tuple[str, str, str]:
        return ("East", "North", "Up") if self.track.geodetic else super().directions

    @property
    def corners(self) -> Array:
        return self.track.times

    def first_within(self, distance: float) -> float:
        return math.inf if distance <= self.min_range else super().first_within(distance)  # see `course`

    def turns(self, axis: Array) -> Turns:
        return _turns(self.track, tuple(axis)) if self.has_attitudes else still(axis)


@remembered(4)
def _course(track: Track, transmitter: Triple, smoothing: float | None) -> tuple[Segments, float]:
    """The segments, and their least range."""
    positions = np.ascontiguousarray(track.relative_to(transmitter))
    course = _checked(track, Segments.through(track.times.copy(), positions))
    if smoothing is not None:
        from engine.tracks.spline import chords, smoothing_spline

        course = _checked(track, Segments.through(*chords(smoothing_spline(track, positions, smoothing))))
    return course, float(course.closest_approaches().min())


@np.errstate(over="ignore", invalid="ignore")
def _checked(track: Track, course: Segments) -> Segments:
    if not (slow := course.speeds <= MAX_SPEED).all():
        sample = int(np.searchsorted(track.times, course.times[slow.argmin()], side="right")) - 1
        fact = f"after {track.place(sample)} it moves faster than {MAX_SPEED:g} m/s"
    elif not math.hypot(*course.positions[0]) <= MAX_RANGE:
        fact = "it starts over 1e9 m from the transmitter"
    else:
        return course
    raise InputError(worded("{track} = “{}”: {}. Check its units.", track.name, fact))


@remembered(2)
def _turns(track: Track, first_axis: tuple[float, ...]) -> Turns:
    """Of an axis that is fixed in the track's body.

    SciPy's `Rotation` would do this, but importing it takes longer than most links do.
    """
    assert track.attitudes is not None
    vector, scalar = track.attitudes[:, :3], track.attitudes[:, 3:]
    in_body = _rotated(-vector[0], scalar[0], np.array(first_axis))
    # Each turn is the quaternion after it times the inverse of the one before, taken the shorter way round.
    sine = scalar[:-1] * vector[1:] - scalar[1:] * vector[:-1] + np.cross(vector[:-1], vector[1:])
    cosine = np.einsum("ij,ij->i", track.attitudes[:-1], track.attitudes[1:])
    size = np.sqrt(np.einsum("ij,ij->i", sine, sine))
    rates = np.copysign(2 * np.arctan2(size, np.abs(cosine)), cosine) / np.diff(track.times)
    spins = sine / np.maximum(size, 1e-300)[:, None] * rates[:, None]
    turn_times = np.append(track.times[:-1], math.inf)
    return Turns(turn_times, _rotated(vector[:-1], scalar[:-1], in_body), spins)


def _rotated(vector: Array, scalar: Array, point: Array) -> Array:
    """`point`, turned by the unit quaternions with these parts."""
    across = 2 * np.cross(vector, point)
    return point + scalar * across + np.cross(vector, across)
