"""A course as straight segments, which is how the kernels take it."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array, Triple


@dataclass(frozen=True, eq=False)
class Segments:
    """Segment i starts at `positions[i]` (m from the transmitter) and lasts from `times[i]` to the next."""

    times: Array
    positions: Array
    velocities: Array
    sightings: dict[Hashable, Any] = field(default_factory=dict)  # what the views of earlier runs found

    @classmethod
    @np.errstate(over="ignore", invalid="ignore")
    def through(cls, times: Array, corners: Array) -> "Segments":
        return cls(times, corners[:-1], np.diff(corners, axis=0) / np.diff(times)[:, None])

    def segment_at(self, time: float) -> int:
        return min(int(self.times.searchsorted(time, "right")), len(self.velocities)) - 1

    def position_at(self, time: float) -> Triple:
        segment = self.segment_at(time)
        (x, y, z), (u, v, w) = self.positions[segment].tolist(), self.velocities[segment].tolist()
        elapsed = time - self.times.item(segment)
        return x + u * elapsed, y + v * elapsed, z + w * elapsed

    def vectors_at(self, times: Array) -> tuple[Array, Array]:
        """The positions (m) and the velocities (m/s) at `times`, a row for each."""
        segments = self._segments_at(times)
        velocities = self.velocities[segments]
        return self.positions[segments] + velocities * (times - self.times[segments])[:, None], velocities

    def ranges_at(self, times: Array) -> Array:
        positions = self.vectors_at(times)[0]
        return np.sqrt((positions * positions).sum(axis=1))

    def path_lengths(self, times: Array) -> Array:
        """The distance (m) travelled along the path by each of `times`."""
        segments = self._segments_at(times)
        return self._travelled[segments] + self.speeds[segments] * (times - self.times[segments])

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
        return np.minimum(self.times.searchsorted(times, "right"), len(self.velocities)) - 1

    @cached_property
    def speeds(self) -> Array:
        return np.linalg.norm(self.velocities, axis=1)

    @cached_property
    def _travelled(self) -> Array:
        return np.append(0.0, np.linalg.norm(np.diff(self.positions, axis=0), axis=1).cumsum())
