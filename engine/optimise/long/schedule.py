"""A schedule that keeps its elements, and works out any frame when it is asked for."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.base.search import last_not_after
from engine.errors import LimitError, SolverError
from engine.link.link import Link
from engine.link.record import Indices
from engine.monitor import abandonable
from engine.optimise.delivery import Delivery
from engine.optimise.exact.echo import floor_for
from engine.optimise.long.delivery import delivery_of
from engine.optimise.long.element import ABANDONED, Tallies
from engine.optimise.long.path import LevelPath
from engine.optimise.long.pulses import TEETH, dip_at
from engine.optimise.long.route import Route, frame_of, leg_at, level_at
from engine.optimise.schedule import FEASIBILITY, MAX_HELD_FRAMES, Schedule
from engine.physics.gain import UNKNOWN_GAIN

# An element lasts until the next one starts. A flat one with no pulses may cover many strides.
ELEMENT = np.dtype([("start", "i8"), ("level", "f8"), ("next_level", "f8"), ("trend", "f4"), ("curve", "f4")])
PULSED = np.dtype([("start", "i8"), *TEETH])


class Elements(NamedTuple):
    all: np.ndarray  # of ELEMENT
    pulsed: np.ndarray  # of PULSED, for the few that have pulses


def capped_element(start: int) -> Elements:
    return Elements(np.array([(start, 1.0, 1.0, 0.0, 0.0)], ELEMENT), np.empty(0, PULSED))


@compiled(nogil=False)
def elements_of(path: LevelPath, tallies: Tallies) -> Elements:
    """The first elements of `path`, one for each of `tallies`, with flat runs merged."""
    elements, pulsed = np.empty(len(tallies), ELEMENT), np.empty(len(tallies), PULSED)
    count, pulsed_count, flat_before = 0, 0, math.nan
    for i in range(len(tallies)):
        row, e = tallies[i], elements[count]
        e.start, e.level, e.next_level = path.nodes[i], path.levels[i], path.levels[i + 1]
        e.trend, e.curve = path.trends[i, 0], path.trends[i, 1]
        if i >= path.dark_from:
            e.level, e.next_level, e.trend, e.curve = ABANDONED, ABANDONED, 0.0, 0.0
        if row.number > 0.0:
            p = pulsed[pulsed_count]
            p.start, p.number, p.size, p.bow = e.start, row.number, row.size, row.bow
            p.belly, p.first_dip, p.last_dip = row.belly, row.first_dip, row.last_dip
            pulsed_count += 1
        is_flat = e.level == e.next_level and e.trend == 0.0 and e.curve == 0.0 and row.number == 0.0
        flat = e.level if is_flat else math.nan
        if flat != flat_before:
            count += 1
        flat_before = flat
    return Elements(elements[:count].copy(), pulsed[:pulsed_count].copy())


def joined(batches: list[Elements]) -> Elements:
    """`batches` in one. The list is emptied on the way, so that they are not held twice."""
    whole = np.empty(sum(len(batch.all) for batch in batches), ELEMENT)
    pulsed = [batch.pulsed for batch in batches if len(batch.pulsed)]
    stop = len(whole)
    while batches:
        elements = batches.pop().all
        whole[stop - len(elements) : stop] = elements
        stop -= len(elements)
    return Elements(whole, np.concatenate([np.empty(0, PULSED), *pulsed]))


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

    def _delivery(self, link: Link) -> Delivery:
        """Millions of events take seconds, for which Ctrl-C must not wait."""
        return abandonable(lambda _: delivery_of(self._route, *self._elements), None)


@compiled
def _replay(route: Route, schedule: Elements, indices: Indices, amplitudes: Array, mu: Array) -> None:
    """The amplitude is the path, less a sawtooth that drops at each pulse and climbs back in silence."""
    c, leg, (elements, pulsed) = route.constants, leg_at(route, indices[0]), schedule
    element, stop, teeth, has_pulses = elements[0], -1, 0, False
    for i in range(len(indices)):
        if indices[i] >= leg.stop:
            leg = leg_at(route, indices[i])
        if indices[i] >= stop:
            number = last_not_after(elements["start"], indices[i])
            element = elements[number]
            stop = elements[number + 1].start if number + 1 < len(elements) else route.edges[-1]
            teeth = last_not_after(pulsed["start"], element.start)
            has_pulses = len(pulsed) > 0 and pulsed[teeth].start == element.start
        frame = frame_of(c, leg, float(indices[i] - leg.start))
        j, length = indices[i] - element.start, stop - element.start
        amplitude = frame.cap * level_at(element, j / length)
        echo, floor = frame.next_cap * level_at(element, (j + 1) / length), 0.0
        if has_pulses:
            amplitude -= dip_at(pulsed[teeth], length, j)
            echo -= dip_at(pulsed[teeth], length, j + 1)
        if echo > 0.0:
            floor = floor_for(echo, frame.retention, c.pump, frame.saturation, UNKNOWN_GAIN, 0)[0]
        amplitudes[i], mu[i] = amplitude, floor / amplitude if amplitude > 0.0 else 1.0
