"""The receiver's path as straight segments. Constant velocity, eq. (1), is a single endless one."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.errors import InputError
from engine.scenario import PARAMETERS, Scenario, vectors_from_motion
from engine.tracks.track import Point, Track


@dataclass(frozen=True, eq=False)
class Motion:
    """Segment i starts at `positions[i]` (m from the transmitter) and lasts from `times[i]` to the next."""

    times: Array
    positions: Array
    velocities: Array

    @property
    def initial_range(self) -> float:
        return math.hypot(*self.positions[0])

    def position_at(self, time: float) -> Array:
        segment = self._segment_at(time)
        return self.positions[segment] + self.velocities[segment] * (time - self.times[segment])

    def path_length(self, time: float) -> float:
        """The distance (m) travelled along the path by `time`."""
        segment = self._segment_at(time)
        rest = math.hypot(*self.velocities[segment]) * (time - self.times[segment])
        return float(self._travelled[segment] + rest)

    def closest_approaches(self) -> Array:
        """The least range (m) on each segment."""
        return _closest_approaches(self.times, self.positions, self.velocities)

    def _segment_at(self, time: float) -> int:
        return min(int(np.searchsorted(self.times, time, side="right")), len(self.velocities)) - 1

    @cached_property
    def _travelled(self) -> Array:
        return np.append(0.0, np.linalg.norm(np.diff(self.positions, axis=0), axis=1).cumsum())


def motion_of(scenario: Scenario) -> Motion:
    """The scenario's motion. Raises `InputError` for a track that the model cannot follow."""
    if scenario.track is None:
        position, velocity = vectors_from_motion(scenario)
        return Motion(np.array([0.0, math.inf]), np.array([position]), np.array([velocity]))
    return _along_track(scenario.track, scenario.transmitter, scenario.min_range)


def _along_track(track: Track, transmitter: Point, min_range: float) -> Motion:
    times = track.times.copy()
    positions = np.ascontiguousarray(track.relative_to(transmitter))
    speed_limit = float(PARAMETERS["speed"].maximum)
    velocities, too_fast = _segments(times, positions, speed_limit)
    if too_fast >= 0:
        raise InputError(
            f"track = “{track.name}”: after {track.place(too_fast)} it moves faster than "
            f"{speed_limit:g} m/s. Check its units.",
            "track",
        )
    motion = Motion(times, positions[:-1], velocities)
    if not motion.initial_range <= PARAMETERS["initial_range"].maximum:
        raise InputError(
            f"track = “{track.name}”: it starts over 1e9 m from the transmitter. Check its units.", "track"
        )
    if (near := np.flatnonzero(motion.closest_approaches() < min_range)).size:
        first, place = near[0], ",".join(f"{part:.10g}" for part in transmitter)
        raise InputError(
            f"track = “{track.name}”: it passes through the transmitter (within min_range = {min_range:g} m) "
            f"between {track.place(first)} and {track.place(first + 1)}, {times[first]:.6g} s in. "
            f"Set transmitter to a point away from the path, not {place}.",
            "transmitter",
        )
    return motion


# Compiled, because every run of a sweep pays for these once a sample.
@compiled
def _segments(times: Array, positions: Array, speed_limit: float) -> tuple[Array, int]:
    """Each segment's velocity, and the first that is faster than `speed_limit`, or -1."""
    velocities = np.empty((len(times) - 1, 3))
    for i in range(len(velocities)):
        squared_speed = 0.0
        for axis in range(3):
            velocities[i, axis] = (positions[i + 1, axis] - positions[i, axis]) / (times[i + 1] - times[i])
            squared_speed += velocities[i, axis] ** 2
        if not squared_speed <= speed_limit**2:
            return velocities, i
    return velocities, -1


@compiled
def _closest_approaches(times: Array, positions: Array, velocities: Array) -> Array:
    ranges = np.empty(len(velocities))
    for i in range(len(ranges)):
        x, y, z = positions[i, 0], positions[i, 1], positions[i, 2]
        vx, vy, vz = velocities[i, 0], velocities[i, 1], velocities[i, 2]
        when = -(x * vx + y * vy + z * vz) / max(vx * vx + vy * vy + vz * vz, 1e-300)
        when = min(max(when, 0.0), times[i + 1] - times[i])
        ranges[i] = math.sqrt((x + vx * when) ** 2 + (y + vy * when) ** 2 + (z + vz * when) ** 2)
    return ranges
