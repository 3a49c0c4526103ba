"""A schedule that keeps its elements, and works out any frame when it is asked for."""

from functools import cached_property
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled, kernel_part
from engine.errors import LimitError, SolverError
from engine.link.record import Indices
from engine.link.striding.spans import last_not_after
from engine.optimise.exact.echo import floor_for
from engine.optimise.long.pulses import Pulses, dip_at
from engine.optimise.long.route import Route, frame_of, leg_of, level_at
from engine.optimise.schedule import FEASIBILITY, MAX_HELD_FRAMES, Schedule
from engine.physics.gain import UNKNOWN_GAIN

# An element lasts until the next one starts. One at the cap with no pulses may cover many spans.
ELEMENT = np.dtype(
    [
        ("start", "i8"),
        ("level", "f8"),
        ("next_level", "f8"),
        ("trend", "f8"),
        ("curve", "f8"),
        ("pulses", "i8"),
        ("pulse", "f8"),
        ("bow", "f8"),
    ]
)
Elements = np.ndarray  # of ELEMENT


class LongSchedule(Schedule):
    _route: Route
    _elements: Elements

    def __init__(self, route: Route, elements: Elements, **facts: Any) -> None:
        self.__dict__.update(facts, _route=route, _elements=elements)

    @property
    def amplitude(self) -> Array:  # type: ignore[override]
        return self._whole[0]

    @property
    def mu(self) -> Array:  # type: ignore[override]
        return self._whole[1]

    @cached_property
    def _whole(self) -> tuple[Array, Array]:
        return self.stretch()

    @property
    def frames(self) -> int:
        return int(self._route.edges[-1])

    def stretch(self, start: int = 0, stop: int | None = None) -> tuple[Array, Array]:
        start, stop, _ = slice(start, stop).indices(self.frames)
        if stop - start > MAX_HELD_FRAMES:
            raise LimitError(
                f"{stop - start:,} frames are too many for one array; the limit is {MAX_HELD_FRAMES:,}. "
                "Take a part with schedule.stretch(start, stop), or result.columns(start, stop)."
            )
        return self.at(np.arange(start, stop, dtype=np.int64))

    def at(self, indices: Indices) -> tuple[Array, Array]:
        amplitude, mu = np.empty(len(indices)), np.empty(len(indices))
        if len(indices):
            _replay(self._route, self._elements, indices, amplitude, mu)
            if not mu.max() <= 1 + FEASIBILITY / 4:
                frame = indices[np.argmax(~(mu <= 1 + FEASIBILITY / 4))] + 1
                raise SolverError(
                    f"The exact method's schedule asks for more than the echo in frame {frame:,}."
                )
        return amplitude, np.minimum(mu, 1.0, out=mu)


@compiled
def _replay(route: Route, elements: Elements, indices: Indices, amplitudes: Array, mu: Array) -> None:
    c, leg = route.constants, leg_of(route, last_not_after(route.edges, indices[0]))
    element, stop = elements[0], -1
    for i in range(len(indices)):
        if indices[i] >= leg.stop:
            leg = leg_of(route, last_not_after(route.edges, indices[i]))
        if indices[i] >= stop:
            number = last_not_after(elements["start"], indices[i])
            element = elements[number]
            stop = elements[number + 1].start if number + 1 < len(elements) else route.edges[-1]
        frame, j = frame_of(c, leg, float(indices[i] - leg.start)), indices[i] - element.start
        amplitudes[i] = _amplitude(element, stop - element.start, j, frame.cap)
        echo = _amplitude(element, stop - element.start, j + 1, frame.next_cap)
        floor = (
            floor_for(echo, frame.retention, c.pump, frame.saturation, UNKNOWN_GAIN, 0)[0]
            if echo > 0.0
            else 0.0
        )
        mu[i] = floor / amplitudes[i] if amplitudes[i] > 0.0 else 1.0


@kernel_part
def _amplitude(element: Any, length: int, j: int, cap: float) -> float:
    """The path, less a sawtooth that drops at each pulse and climbs back in silence."""
    pulses = Pulses(element.pulses, element.pulse, element.bow)
    return cap * level_at(element, j / length) - dip_at(pulses, length, j)
