"""The field of view: the angle at which each end sees the other, and when it cannot (docs/model.md).

All of it follows from the motion alone. Angles are half-angles, in degrees.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np

from engine.base.arrays import Array, Triple
from engine.link.sightline import Sightline, fill_angles, fill_crossings, widest_angle
from engine.monitor import Monitor
from engine.motion.model import Motion, still
from engine.scenario import Scenario

EndName = Literal["transmitter", "receiver"]
SIDES: tuple[EndName, ...] = ("transmitter", "receiver")
FOR_EVER = 1e18  # s; longer than any link within the limits

ROUNDING = 1e-12  # degrees; an angle this far beyond the edge is on it
_BATCH = 4096  # crossings between two looks at the monitor
_REMEMBERED = 16  # answers, for each course

Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class End:
    """One end of a link, which looks along its axis for the other."""

    side: EndName
    scenario: Scenario
    motion: Motion

    @property
    def view(self) -> float | None:
        return self.scenario.transmitter_view if self.side == "transmitter" else self.scenario.receiver_view

    @property
    def turns(self) -> bool:
        return self.side == "receiver" and self.motion.has_attitudes

    @property
    def first_axis(self) -> Array:
        """The unit vector from the transmitter to where the receiver would be on this end's first axis."""
        axis = np.array(self._given_axis or self.motion.course.positions[0])
        axis /= np.abs(axis).max()  # or the length of a tiny one would underflow
        return axis / math.hypot(*axis)

    def angles_at(self, times: Array) -> Array:
        """How far from this end's axis the other end is, at `times` (s)."""
        angles = np.empty(len(times))
        fill_angles(self._sightline(), np.array(times, float), angles)
        return np.degrees(angles)

    def angles_of(self, places: Array) -> Array:
        """As `angles_at` the start, for a receiver at each of `places`. An unset axis faces each anew."""
        if self._given_axis is None:
            return np.zeros(len(places))
        axis = self.first_axis
        return np.degrees(np.arctan2(np.linalg.norm(np.cross(places, axis), axis=1), places @ axis))

    def angle_needed(self, until: float) -> float:
        """The greatest of those angles from the start to `until` (s)."""
        course = self.motion.course
        if self.motion.uniform and self._given_axis is None:  # it only grows: no kernel is needed
            (x, y, z), (u, v, w) = course.positions[0].tolist(), (course.velocities[0] * until).tolist()
            across = math.hypot(y * w - z * v, z * u - x * w, x * v - y * u)
            return math.degrees(math.atan2(across, x * (x + u) + y * (y + v) + z * (z + w)))
        return self._recalled(lambda: math.degrees(widest_angle(self._sightline(), until)), until)

    def hidden(self, until: float, monitor: Monitor) -> Array:
        """When this end loses the other and regains it, in turn, up to `until` (s). See `Trail.hidden`."""
        if self.view is None or self.angle_needed(until) <= self.view + ROUNDING:
            return np.empty(0)
        edge = self.view + ROUNDING
        return self._recalled(lambda: self._crossings(edge, until, monitor), until, edge)

    def _recalled(self, find: Callable[[], Found], *question: float) -> Found:
        known, key = self.motion.course.sightings, (self._given_axis, self.turns, *question)
        if (found := known.get(key)) is None:
            if len(known) >= _REMEMBERED:
                known.clear()
            found = known[key] = find()
        return found

    def _crossings(self, edge: float, until: float, monitor: Monitor) -> Array:
        line, limit = self._sightline(), math.radians(edge)
        beyond = bool(self.angles_at(np.zeros(1))[0] > edge)
        edges, time = [np.full(int(beyond), -math.inf)], 0.0
        while time < until:
            monitor.check()
            found = np.empty(_BATCH)
            count, time = fill_crossings(line, time, until, limit, beyond, found)
            edges.append(found[:count])
            beyond ^= count % 2 == 1
        return np.concatenate([*edges, np.full(int(beyond), math.inf)])

    @property
    def _given_axis(self) -> Triple | None:
        if self.side == "transmitter":
            return self.scenario.transmitter_axis
        facing = self.scenario.receiver_axis or self.motion.mounted_axis
        return facing and (-facing[0], -facing[1], -facing[2])

    def _sightline(self) -> Sightline:
        course, turns = self.motion.course, self.motion.turns if self.turns else still
        return Sightline(course.times, course.positions, course.velocities, *turns(self.first_axis))


def either_hidden(first: Array, second: Array) -> Array:
    """The union of two results of `End.hidden`."""
    if not (len(first) and len(second)):
        return first if len(first) else second
    edges = np.sort(np.concatenate([first, second]).reshape(-1, 2), axis=0, kind="stable").ravel()
    seen_between = edges[2::2] > edges[1:-1:2]  # with losses and returns each in their own order
    return edges[np.r_[True, np.repeat(seen_between, 2), True]]
