"""The receiver's path as straight segments. Constant velocity, eq. (1), is a single endless one."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.errors import InputError
from engine.scenario import PARAMETERS, Scenario, vectors_from_motion
from engine.tracks.cache import remembered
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

    def segment_at(self, time: float) -> int:
        return min(int(self.times.searchsorted(time, "right")), len(self.velocities)) - 1

    def position_at(self, time: float) -> Array:
        segment = self.segment_at(time)
        return self.positions[segment] + self.velocities[segment] * (time - self.times[segment])

    def vectors_at(self, times: Array) -> tuple[Array, Array]:
        """The positions (m) and the velocities (m/s) at `times`, a row for each."""
        segments = self._segments_at(times)
        velocities = self.velocities[segments]
        return self.positions[segments] + velocities * (times - self.times[segments])[:, None], velocities

    def ranges_at(self, times: Array) -> Array:
        return np.linalg.norm(self.vectors_at(times)[0], axis=1)

    def path_lengths(self, times: Array) -> Array:
        """The distance (m) travelled along the path by each of `times`."""
        segments = self._segments_at(times)
        return self._travelled[segments] + self._speeds[segments] * (times - self.times[segments])

    def path_length(self, time: float) -> float:
        """The distance (m) travelled along the path by `time`."""
        segment = self.segment_at(time)
        rest = math.hypot(*self.velocities[segment]) * (time - self.times[segment])
        return float(self._travelled[segment] + rest)

    def times_within(self, distance: float) -> Array:
        """(n, 2): when the receiver comes closer than `distance` (m), and when it leaves, on each segment."""
        position, velocity, start = self.positions, self.velocities, self.times[:-1]
        squared_speed = np.maximum(np.einsum("ij,ij->i", velocity, velocity), 1e-290)
        closest = -np.einsum("ij,ij->i", position, velocity) / squared_speed
        room = distance**2 - ((position + velocity * closest[:, None]) ** 2).sum(axis=1)
        half = np.sqrt(np.maximum(room, 0.0)) / np.sqrt(squared_speed)
        enters = start + np.maximum(closest - half, 0.0)
        leaves = np.minimum(start + closest + half, self.times[1:])
        return np.column_stack([enters, leaves])[leaves > enters]

    def closest_approaches(self) -> Array:
        """The least range (m) on each segment."""
        squared_speeds = np.maximum(np.einsum("ij,ij->i", self.velocities, self.velocities), 1e-300)
        when = -np.einsum("ij,ij->i", self.positions, self.velocities) / squared_speeds
        when = when.clip(0.0, np.diff(self.times))
        return np.linalg.norm(self.positions + self.velocities * when[:, None], axis=1)

    def _segments_at(self, times: Array) -> NDArray[np.intp]:
        return np.minimum(np.searchsorted(self.times, times, side="right"), len(self.velocities)) - 1

    @cached_property
    def _speeds(self) -> Array:
        return np.linalg.norm(self.velocities, axis=1)

    @cached_property
    def _travelled(self) -> Array:
        return np.append(0.0, np.linalg.norm(np.diff(self.positions, axis=0), axis=1).cumsum())


def motion_of(scenario: Scenario) -> Motion:
    """The scenario's motion. Raises `InputError` for a track that the model cannot follow."""
    if scenario.track is None:
        position, velocity = vectors_from_motion(scenario)
        return Motion(np.array([0.0, math.inf]), np.array([position]), np.array([velocity]))
    track, transmitter, min_range = scenario.track, scenario.transmitter, scenario.min_range
    motion, nearest = _along_track(track, transmitter, scenario.track_smoothing)
    if nearest < min_range:
        time = motion.times[np.argmax(motion.closest_approaches() < min_range)]
        first = int(np.searchsorted(track.times, time, side="right")) - 1
        place = ",".join(f"{part:.10g}" for part in transmitter)
        raise InputError(
            f"track = “{track.name}”: it passes through the transmitter (within min_range = {min_range:g} m) "
            f"between {track.place(first)} and {track.place(first + 1)}, {time:.6g} s in. "
            f"Set transmitter to a point away from the path, not {place}.",
            "transmitter",
        )
    return motion


@remembered(4)
def _along_track(track: Track, transmitter: Point, smoothing: float | None) -> tuple[Motion, float]:
    """The motion, and its least range."""
    positions = np.ascontiguousarray(track.relative_to(transmitter))
    motion = _through(track, track.times.copy(), positions)
    if smoothing is not None:
        from engine.tracks.chords import chords
        from engine.tracks.spline import smoothing_spline

        motion = _through(track, *chords(smoothing_spline(track, positions, smoothing)))
    return motion, float(motion.closest_approaches().min())


@np.errstate(over="ignore", invalid="ignore")
def _through(track: Track, times: Array, positions: Array) -> Motion:
    velocities = np.diff(positions, axis=0) / np.diff(times)[:, None]
    speed_limit = float(PARAMETERS["speed"].maximum)
    if not (slow := np.linalg.norm(velocities, axis=1) <= speed_limit).all():
        sample = int(np.searchsorted(track.times, times[slow.argmin()], side="right")) - 1
        raise InputError(
            f"track = “{track.name}”: after {track.place(sample)} it moves faster than "
            f"{speed_limit:g} m/s. Check its units.",
            "track",
        )
    motion = Motion(times, positions[:-1], velocities)
    if not motion.initial_range <= PARAMETERS["initial_range"].maximum:
        raise InputError(
            f"track = “{track.name}”: it starts over 1e9 m from the transmitter. Check its units.", "track"
        )
    return motion
