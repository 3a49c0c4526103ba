"""The field of view: the angle at which each end sees the other, and when it cannot (docs/model.md).

All of it follows from the motion alone. Angles are half-angles, in degrees.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from engine.base.arrays import Array
from engine.link.motion import Motion
from engine.link.sightline import Sightline, fill_angles, fill_crossings, widest_angle
from engine.monitor import Monitor
from engine.scenario import Scenario
from engine.tracks.cache import remembered
from engine.tracks.track import Point, Track

Side = Literal["transmitter", "receiver"]
SIDES: tuple[Side, ...] = ("transmitter", "receiver")
FOR_EVER = 1e18  # s; longer than any link within the limits

ROUNDING = 1e-12  # degrees; an angle this far beyond the edge is on it
_BATCH = 4096  # crossings between two looks at the monitor
_ALWAYS, _NO_SPIN = np.array([0.0, math.inf]), np.zeros((1, 3))


@dataclass(frozen=True, eq=False)
class End:
    """One end of a link, which looks along its axis for the other."""

    side: Side
    scenario: Scenario
    motion: Motion

    @property
    def view(self) -> float | None:
        return self.scenario.transmitter_view if self.side == "transmitter" else self.scenario.receiver_view

    @property
    def turns(self) -> bool:
        track = self.scenario.track
        return self.side == "receiver" and track is not None and track.attitudes is not None

    @property
    def first_axis(self) -> Array:
        """The unit vector from the transmitter to where the receiver would be on this end's first axis."""
        axis = np.array(self._given_axis or self.motion.positions[0])
        axis /= np.abs(axis).max()  # or the length of a tiny one would underflow
        return axis / math.hypot(*axis)

    def angles_at(self, times: Array) -> Array:
        """How far from this end's axis the other end is, at `times` (s)."""
        angles = np.empty(len(times))
        fill_angles(self._sightline(), np.array(times, float), angles)
        return np.degrees(angles)

    def angle_needed(self, until: float) -> float:
        """The greatest of those angles from the start to `until` (s)."""
        s = self.scenario
        if s.track is None and self._given_axis is None:  # the angle only grows; no kernel need be compiled
            x, y, _ = self.motion.positions[0] + self.motion.velocities[0] * until
            return math.degrees(math.atan2(y, x))
        if s.track is None:
            return self._widest(until)
        known = _angles_needed(s.track, s.transmitter, s.track_smoothing, self._given_axis, self.turns, until)
        if not known:
            known.append(self._widest(until))
        return known[0]

    def hidden(self, until: float, monitor: Monitor) -> Array:
        """When this end loses the other and regains it, in turn, up to `until` (s). See `Path.hidden`."""
        if self.view is None or self.angle_needed(until) <= self.view + ROUNDING:
            return np.empty(0)
        line, limit = self._sightline(), math.radians(self.view + ROUNDING)
        beyond = bool(self.angles_at(np.zeros(1))[0] > self.view + ROUNDING)
        edges, time = [np.full(int(beyond), -math.inf)], 0.0
        while time < until:
            monitor.check()
            found = np.empty(_BATCH)
            count, time = fill_crossings(line, time, until, limit, beyond, found)
            edges.append(found[:count])
            beyond ^= count % 2 == 1
        return np.concatenate([*edges, np.full(int(beyond), math.inf)])

    @property
    def _given_axis(self) -> Point | None:
        return self.scenario.transmitter_axis if self.side == "transmitter" else None

    def _widest(self, until: float) -> float:
        return math.degrees(widest_angle(self._sightline(), until))

    def _sightline(self) -> Sightline:
        motion, track = self.motion, self.scenario.track
        turning = _ALWAYS, self.first_axis[None], _NO_SPIN
        if track is not None and self.turns:
            turning = _turning(track, tuple(self.first_axis))
        return Sightline(motion.times, motion.positions, motion.velocities, *turning)


def either_hidden(first: Array, second: Array) -> Array:
    """The union of two results of `End.hidden`."""
    if not (len(first) and len(second)):
        return first if len(first) else second
    stretches = np.concatenate([first, second]).reshape(-1, 2)
    lost, regained = stretches[np.argsort(stretches[:, 0], kind="stable")].T
    regained = np.maximum.accumulate(regained)
    seen_between = lost[1:] > regained[:-1]
    first_of_run, last_of_run = np.append(True, seen_between), np.append(seen_between, True)
    return np.column_stack([lost[first_of_run], regained[last_of_run]]).ravel()


@remembered(16)
def _angles_needed(track: Track, *depends_on: object) -> list[float]:
    """A place for one result of `End.angle_needed`."""
    return []


@remembered(2)
def _turning(track: Track, first_axis: tuple[float, ...]) -> tuple[Array, Array, Array]:
    """A `Sightline`'s turns, for an axis that is fixed in the track's body.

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
    return turn_times, _rotated(vector[:-1], scalar[:-1], in_body), spins


def _rotated(vector: Array, scalar: Array, point: Array) -> Array:
    """`point`, turned by the unit quaternions with these parts."""
    across = 2 * np.cross(vector, point)
    return point + scalar * across + np.cross(vector, across)
