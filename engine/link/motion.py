"""The receiver's path as straight segments. Constant velocity, eq. (1), is a single endless one."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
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
        segment = min(int(np.searchsorted(self.times, time, side="right")), len(self.velocities)) - 1
        return self.positions[segment] + self.velocities[segment] * (time - self.times[segment])

    def closest_approaches(self) -> Array:
        """The least range (m) on each segment."""
        squared_speeds = _squares(self.velocities)
        closing = -np.einsum("ij,ij->i", self.positions, self.velocities)
        when = np.clip(closing / np.maximum(squared_speeds, 1e-300), 0.0, np.diff(self.times))
        return np.sqrt(_squares(self.positions + self.velocities * when[:, None]))


def motion_of(scenario: Scenario) -> Motion:
    """The scenario's motion. Raises `InputError` for a track that the model cannot follow."""
    if scenario.track is None:
        position, velocity = vectors_from_motion(scenario)
        return Motion(np.array([0.0, math.inf]), np.array([position]), np.array([velocity]))
    with np.errstate(over="ignore", invalid="ignore"):  # absurd values fail the checks
        return _along_track(scenario.track, scenario.transmitter, scenario.min_range)


def _along_track(track: Track, transmitter: Point, min_range: float) -> Motion:
    times = track.times.copy()
    positions = track.relative_to(transmitter)
    velocities = np.diff(positions, axis=0) / np.diff(times)[:, None]
    speed_limit = PARAMETERS["speed"].maximum
    if (fast := np.flatnonzero(~(_squares(velocities) <= speed_limit**2))).size:
        raise InputError(
            f"track = “{track.name}”: after {track.place(fast[0])} it moves faster than {speed_limit:g} m/s. "
            "Check its units.",
            "track",
        )
    motion = Motion(times, np.ascontiguousarray(positions[:-1]), np.ascontiguousarray(velocities))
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


def _squares(vectors: Array) -> Array:
    return np.einsum("ij,ij->i", vectors, vectors)
