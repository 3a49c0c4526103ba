"""The receiver's path as straight segments. Constant velocity, eq. (1), is a single endless one."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array
from engine.errors import InputError
from engine.scenario import PARAMETERS, Scenario, vectors_from_motion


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
        squared_speeds = np.einsum("ij,ij->i", self.velocities, self.velocities)
        closing = -np.einsum("ij,ij->i", self.positions, self.velocities)
        when = np.clip(closing / np.maximum(squared_speeds, 1e-300), 0.0, np.diff(self.times))
        return np.linalg.norm(self.positions + self.velocities * when[:, None], axis=1)


def motion_of(scenario: Scenario) -> Motion:
    """The scenario's motion. Raises `InputError` for a track that the model cannot follow."""
    if scenario.track is None:
        position, velocity = vectors_from_motion(scenario)
        return Motion(np.array([0.0, math.inf]), np.array([position]), np.array([velocity]))
    times = scenario.track.times.copy()
    positions = scenario.track.relative_to(scenario.transmitter)
    velocities = np.diff(positions, axis=0) / np.diff(times)[:, None]
    speed_limit = PARAMETERS["speed"].maximum
    if (fast := np.flatnonzero(~(np.linalg.norm(velocities, axis=1) <= speed_limit))).size:
        raise InputError(
            f"track: after sample {fast[0] + 1} it moves faster than {speed_limit:g} m/s. Check its units.",
            "track",
        )
    motion = Motion(times, np.ascontiguousarray(positions[:-1]), np.ascontiguousarray(velocities))
    if not motion.initial_range <= PARAMETERS["initial_range"].maximum:
        raise InputError("track: it starts over 1e9 m from the transmitter. Check its units.", "track")
    if (near := np.flatnonzero(motion.closest_approaches() < scenario.min_range)).size:
        raise InputError(
            f"track: it passes through the transmitter (within min_range = {scenario.min_range:g} m) between "
            f"samples {near[0] + 1} and {near[0] + 2}, {times[near[0]]:.6g} s in. Place the transmitter "
            "away from the path.",
            "transmitter",
        )
    return motion
