"""What a long schedule delivers, from a few frames of each element in each stride."""

from typing import Any, NamedTuple

import numpy as np

from engine.base.compiled import compiled
from engine.link.constants import Constants, rate_for
from engine.link.striding.line import conditions_at, place_at
from engine.optimise.delivery import Delivery
from engine.optimise.exact.echo import floor_for
from engine.optimise.long.route import Leg, Route, frame_of, leg_of, level_at
from engine.physics.capacity import BRANCH_POINT
from engine.physics.charging import mean_power
from engine.physics.gain import UNKNOWN_GAIN
from engine.scenario import SPEED_OF_LIGHT

_ROUNDING = 1e-3  # of a frame; the closed forms join two strides no better
_SILENT = 0.04  # a swing under this share of both the noise and the amplitude is only the barrier's
_MOST_BEND = 0.005  # of the light over a stretch, up to which three frames stand for it
_TOTALS = np.dtype([(name, float) for name in Delivery._fields])


class _Stretch(NamedTuple):
    """An element, within one leg."""

    leg: Leg
    element: Any
    length: int  # of the whole element
    duty: float  # the share of its frames that are pulses, or 1 if it has none
    dip: float  # √W; the mean of its sawtooth


def delivery_of(route: Route, elements: np.ndarray, pulsed: np.ndarray) -> Delivery:
    totals = np.zeros(1, _TOTALS)  # made here, since in a kernel a record does not keep its array alive
    _add_all(route, elements, pulsed, totals)
    return Delivery(*totals.item())


@compiled
def _add_all(route: Route, elements: np.ndarray, pulsed: np.ndarray, out: np.ndarray) -> None:
    """The silent frames between pulses carry nothing."""
    c, totals, number, teeth = route.constants, out[0], 0, 0
    leg = leg_of(route, number)
    for i in range(len(elements)):
        start = elements[i].start
        stop = elements[i + 1].start if i + 1 < len(elements) else route.edges[-1]
        length = step = stop - start
        duty, dip = 1.0, 0.0
        if teeth < len(pulsed) and pulsed[teeth].start == start:
            duty, dip, teeth = min(pulsed[teeth].number / length, 1.0), 0.5 * pulsed[teeth].size, teeth + 1
        while start < stop:
            if start == leg.stop:
                number += 1
                leg = leg_of(route, number)
            end = min(stop, leg.stop, start + step)
            if start == leg.start and leg.transmission < 1.0:  # the converter's frame is like no other
                end = start + 1
            if _add(c, _Stretch(leg, elements[i], length, duty, dip), start, end - 1, totals):
                start, step = end, min(2 * step, length)
            else:
                step = (end - start) // 2


@compiled
def _add(c: Constants, stretch: _Stretch, first: int, last: int, totals: Any) -> bool:
    """The light by Simpson's rule, and the flow by bisection in each half. False if it needs halving."""
    frames = first, (first + last) // 2, last
    samples = _sample(c, stretch, first), _sample(c, stretch, frames[1]), _sample(c, stretch, last)
    middle, ends = samples[1][1], samples[0][1] + samples[2][1]
    if last - first > 2 and abs(ends - 2.0 * middle) > _MOST_BEND * max(middle, totals.light / (first + 1)):
        return False
    totals.light += (ends + 4.0 * middle) * (last - first + 1) / 6.0
    if samples[0][0]:
        _flow(c, stretch, first, first, totals)
    for half in range(2):
        before, after = samples[half][0], samples[half + 1][0]
        like, unlike = frames[half], frames[half + 1]
        while before != after and unlike - like > 1:
            between = (like + unlike) // 2
            like, unlike = (like, between) if _sample(c, stretch, between)[0] == after else (between, unlike)
        start, stop = frames[half] + 1 if before else unlike, frames[half + 1] if after else like
        if (before or after) and start <= stop:
            _flow(c, stretch, start, stop, totals)
    return True


@compiled
def _sample(c: Constants, stretch: _Stretch, index: int) -> tuple[bool, float]:
    """Whether the frame, or a pulse there, carries data; and the light (J) that arrives in it."""
    leg, element, length = stretch.leg, stretch.element, stretch.length
    j = float(index - leg.start)
    frame, now = frame_of(c, leg, j), conditions_at(c, leg.line, j)
    amplitude = frame.cap * level_at(element, (index - element.start) / length)
    echo, floor = frame.next_cap * level_at(element, (index - element.start + 1) / length), 0.0
    if echo > 0.0:
        floor = min(floor_for(echo, frame.retention, c.pump, frame.saturation, UNKNOWN_GAIN, 0)[0], amplitude)
    swing = BRANCH_POINT / frame.scale if stretch.dip > 0.0 else amplitude - floor
    if swing * frame.scale < _SILENT and swing < _SILENT * amplitude:
        swing = 0.0
    power = mean_power(amplitude - stretch.dip, floor - stretch.dip)
    light = now.transmittance * power * _frame_time(leg, now.bandwidth)
    return rate_for(c, now.transmittance, now.bandwidth, swing) > c.min_rate, light


@compiled
def _flow(c: Constants, stretch: _Stretch, first: int, last: int, totals: Any) -> None:
    """Data flow from the frame `first` to `last`."""
    leg, opening = stretch.leg, float(first - stretch.leg.start)
    frame = _frame_time(leg, conditions_at(c, leg.line, opening).bandwidth)
    start = place_at(c, leg.line, opening).time - frame
    end = place_at(c, leg.line, float(last - leg.start)).time
    if start - totals.last > _ROUNDING * frame + 1e-15 * start:
        totals.gap = max(totals.gap, start - totals.last)
    totals.gap = max(totals.gap, min(frame * np.ceil(1.0 / stretch.duty - 1.0), end - start))
    totals.time, totals.last = totals.time + stretch.duty * (end - start), end


@compiled(inline="always")
def _frame_time(leg: Leg, bandwidth: float) -> float:
    """Eqs. (4) and (15)."""
    return 2.0 / SPEED_OF_LIGHT * leg.line.bandwidth_range / bandwidth
