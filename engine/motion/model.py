"""What every kind of motion answers."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from engine.base.arrays import Array, Triple
from engine.motion.segments import Segments

MAX_SPEED = 1e6  # m/s
MAX_RANGE = 1e9  # m
PATH_NAMES = ("t", "speed")  # the variables of a path's formulas


class Turns(NamedTuple):
    """An axis that turns at a steady rate from each of `times` to the next."""

    times: Array
    axes: Array  # a unit vector at the start of each turn
    spins: Array  # rad/s: each turn's angular velocity, as a vector


class Motion(ABC):
    """A kind is a frozen dataclass whose fields are named as the scenario's keys, which fill them.

    Making one costs nothing. `course`, and all that follows from it, may take time and raise `InputError`.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]
    label: ClassVar[str]  # on the form
    keys: ClassVar[tuple[str, ...]]  # setting any of these chooses it
    uniform: ClassVar[bool] = False  # whether it keeps one velocity for ever
    needs_duration: ClassVar[bool] = False  # whether it is worked out up to `max_duration`, which must be set
    end_reason: ClassVar[str] = "min_range"  # of a run that follows it as far as it goes
    view_caveat: ClassVar[str] = ""  # what it must assume for the receiver's view, unless it has attitudes

    @classmethod
    def reads(cls, values: Any, key: str) -> bool:
        """Whether it uses `key`, given a scenario's `values`."""
        return key in cls.__dataclass_fields__

    @classmethod
    def like_line(cls, position: Triple, velocity: Triple) -> dict[str, object]:
        """Values to start from, on changing to this kind from a straight line."""
        return {}

    @property
    @abstractmethod
    def course(self) -> Segments:
        """The receiver's place, from the transmitter."""

    @property
    def ranging(self) -> Segments:
        """What the frames follow: any segments that are as far from the transmitter as the receiver is."""
        return self.course

    @property
    def at_rest(self) -> bool:
        """Whether it stays in one place for ever."""
        return self.uniform and not any(self.course.velocities[0].tolist())

    @property
    def may_approach(self) -> bool:
        """False if its range is known never to fall."""
        return not self.uniform or bool(self.course.positions[0] @ self.course.velocities[0] < 0)

    @property
    def sight_turns(self) -> bool:
        """Whether the line between the two ends can change its direction."""
        return not self.uniform or bool(np.cross(self.course.positions, self.course.velocities).any())

    @property
    def laborious(self) -> bool:
        """Whether finding its `course` could keep Stop waiting."""
        return not self.uniform

    @property
    def has_attitudes(self) -> bool:
        return False

    @property
    def mounted_axis(self) -> Triple | None:
        """Where the receiver faces at the start, if the motion itself says so."""
        return None

    @property
    def origin(self) -> Triple | None:
        """The transmitter's place on a plot. With none, a plot counts from the receiver's start."""
        return None

    @property
    def directions(self) -> tuple[str, str, str]:
        """What a plot calls the three axes."""
        return "x", "y", "z"

    @property
    def corners(self) -> Array:
        """The times (s) at which the velocity or the spin changes."""
        return self.course.times

    def turns(self, axis: Array) -> Turns:
        """How a unit vector that is fixed in the receiver turns from `axis`, where it starts."""
        return still(axis)

    @cached_property
    def initial_range(self) -> float:
        return math.hypot(*self.ranging.positions[0].tolist())

    def ranges_at(self, times: Array) -> Array:
        return self.ranging.ranges_at(times)

    def range_at(self, time: float) -> float:
        return math.hypot(*self.ranging.position_at(time))

    def range_bounds(self, until: float) -> tuple[float, float]:
        """The least and the greatest range (m) from the start to `until` (s), which is finite."""
        ranging = self.ranging
        if not self.may_approach:
            return self.initial_range, self.range_at(until)
        count = ranging.segment_at(until) + 1
        times = np.append(ranging.times[:count], until)
        part = Segments(times, ranging.positions[:count], ranging.velocities[:count])
        return float(part.closest_approaches().min()), float(part.ranges_at(times).max())

    def first_within(self, distance: float) -> float:
        """When (s) the receiver first comes closer than `distance` (m), if ever."""
        if not self.may_approach:
            return math.inf
        return float(self.ranging.times_within(distance)[:1, 0].min(initial=math.inf))

    def distance_along(self, time: float) -> float:
        """How far (m) it has travelled by `time` (s)."""
        if self.uniform:
            return math.hypot(*self.course.velocities[0].tolist()) * time
        return float(self.course.path_lengths(np.array([time]))[0])


def still(axis: Array) -> Turns:
    return Turns(np.array([0.0, math.inf]), axis[None], np.zeros((1, 3)))
