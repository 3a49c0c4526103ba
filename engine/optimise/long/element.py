"""An element's nats and its gap, from five of its frames."""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.base.compiled import compiled
from engine.link.constants import Constants
from engine.optimise.exact.echo import floor_for
from engine.optimise.exact.utility import CHORD_SLOPE, best_surplus, nats
from engine.optimise.long.gaps import Step, echo_gap
from engine.optimise.long.pulses import TEETH, gather
from engine.optimise.long.route import MOST_NEPERS, Leg, frame_of, growth_of, level_at, store_frame
from engine.optimise.long.samples import SAMPLES, Samples, log_slope, step_in
from engine.physics.capacity import BRANCH_POINT, KAPPA
from engine.physics.gain import UNKNOWN_GAIN

ABANDONED = 0.0  # the level of an abandoned link

_MOST_PRICE_BEND = 8.0  # bend · length²: the price then bows by a neper, and no parabola can be trusted
_SMALL_GAP = 2e-7  # as a share of the nats; with a smaller one, no other prices are tried


class Element(NamedTuple):
    start: int
    stop: int
    level: float
    next_level: float
    trend: float  # these two: see `weights_at`
    curve: float
    price: float  # these two are not used on the cap, where prices follow from the swing
    next_price: float


_FIELDS = (
    "nats",
    "error",  # of the quadrature
    "gap",  # infinite if a frame is not feasible
    "lasting",  # the part of the gap, a shortfall from U's envelope, that shorter elements would not mend
    "gain",  # the nats that pulses add to the swings as they are
    "worth",  # the nats that one pulse adds
    *("first_price", "first_scale", "first_swing"),  # of the element's first frame
)
TALLY = np.dtype([(name, float) for name in _FIELDS] + TEETH)
Tallies = np.ndarray  # of TALLY


@compiled
def tally(c: Constants, leg: Leg, element: Element, reach: float, samples: Samples, row: Any) -> Step:
    """Fill a TALLY `row`, but for the gap after the last frame, which is returned. `reach` is the first's."""
    length = element.stop - element.start
    count = min(length, SAMPLES)
    spacing = (length - 1.0) / max(count - 1, 1)
    first, last = samples[0], samples[count - 1]
    feasible = _sample(c, leg, element, reach, spacing, count, samples)
    plain, row.error = _sum(length, count, samples)
    row.nats, row.number, row.lasting = plain, 0.0, 0.0
    row.first_scale, row.first_swing = first.scale, first.amplitude - first.floor
    if not feasible:
        row.gap, row.first_price = math.inf, element.price
        return step_in(last, 0.0)

    weak = element.level != ABANDONED
    for i in range(count):
        weak = weak and samples[i].scale * (samples[i].amplitude - samples[i].floor) < BRANCH_POINT
    if weak:
        row.lasting = gather(length, count, samples, row)
        row.nats, row.error = _sum(length, count, samples)
    if _is_capped(element):
        row.gap = _capped_gap(c.pump, length, spacing, count, samples)
    else:
        row.gap = _least_gap(c.pump, element, spacing, count, samples)
    row.gain, row.first_price = row.nats - plain, first.price
    return step_in(last, last.price)


@compiled
def _sample(
    c: Constants, leg: Leg, element: Element, reach: float, spacing: float, count: int, samples: Samples
) -> bool:
    """Fill in all but the prices and gaps. Returns whether every sample is feasible."""
    length, gain, growth, feasible = element.stop - element.start, UNKNOWN_GAIN, 0.0, True
    capped = _is_capped(element)
    for i in range(count):
        j, s = i * spacing, samples[i]
        f = frame_of(c, leg, element.start - leg.start + j)
        store_frame(s, f)
        s.amplitude, s.echo, s.reach, s.next_reach = f.cap, f.next_cap, f.cap, f.next_cap
        if not capped:
            s.amplitude *= level_at(element, j / length)
            s.echo *= level_at(element, (j + 1.0) / length)
            earlier, growth = growth, growth_of(f, c.pump)
            if i > 0:
                lost = 1.0 - max(f.retention, samples[i - 1].retention)
                most = max(reach, math.sqrt(c.pump / lost))  # the medium adds at most the pump
                reach = min(reach * math.exp(min(spacing * max(earlier, growth), MOST_NEPERS)), most)
            reach = s.reach = max(min(reach, f.cap), s.amplitude)
            most = min(
                reach * math.exp(min(growth, MOST_NEPERS)), math.sqrt(f.retention * reach * reach + c.pump)
            )
            s.next_reach = max(min(most, f.next_cap), s.echo)
        s.floor = 0.0
        if s.echo > 0.0:
            s.floor, gain = floor_for(s.echo, f.retention, c.pump, f.saturation, gain, 1)
        feasible = feasible and s.floor <= s.amplitude
        s.nats = nats(f.scale * (s.amplitude - s.floor))
    for i in range(1, count - 1 if length > SAMPLES else 0):  # nor may the swing dip below zero between them
        a, b, d = samples[i - 1], samples[i], samples[i + 1]
        if _dips(a.amplitude - a.floor, b.amplitude - b.floor, d.amplitude - d.floor):
            feasible = feasible and not _dips(
                1.0 - a.floor / a.amplitude, 1.0 - b.floor / b.amplitude, 1.0 - d.floor / d.amplitude
            )
    return feasible


@compiled
def _is_capped(element: Element) -> bool:
    return element.level == 1.0 and element.next_level == 1.0


@compiled
def _dips(before: float, here: float, after: float) -> bool:
    """Whether the parabola through three values, with twice its sag, is negative between them."""
    bend = before - 2.0 * here + after
    return abs(after - before) < 2.0 * bend and here < 0.25 * (after - before) ** 2 / bend


@compiled
def _capped_gap(pump: float, length: int, spacing: float, count: int, samples: Samples) -> float:
    """With each price the slope of U's envelope at the swing."""
    for i in range(count):
        s = samples[i]
        z = s.scale * (s.amplitude - s.floor)
        s.price = s.scale * (KAPPA / (1.0 + KAPPA * z) if z > BRANCH_POINT else CHORD_SLOPE)
    for i in range(count):
        s = samples[i]
        s.gap = 0.0 if s.scale * (s.amplitude - s.floor) > BRANCH_POINT else _swing_gap(s, s.price)
        if i + 1 < length:
            other = min(i, count - 2)
            rise = (samples[other + 1].price / samples[other].price - 1.0) / spacing
            s.gap += echo_gap(step_in(s, s.price), s.price * (1.0 + rise), pump)
    return _upper_sum(length, count, samples)


@compiled
def _least_gap(pump: float, element: Element, spacing: float, count: int, samples: Samples) -> float:
    """With the better of straight prices, and prices that bend as those of the optimum do."""
    length, first, last = element.stop - element.start, samples[0], samples[count - 1]
    bend = (log_slope(first, pump) - log_slope(last, pump)) / (length - 1.0) if count > 1 else 0.0
    if not abs(bend) * length * length < _MOST_PRICE_BEND:
        bend = 0.0
    gap = _gap(pump, element, bend, spacing, count, samples)
    if bend == 0.0 or gap <= _SMALL_GAP * length * first.nats:
        return gap
    bent_price, straight = last.price, _gap(pump, element, 0.0, spacing, count, samples)
    if straight < gap:
        return straight
    last.price = bent_price
    return gap


@compiled
def _gap(pump: float, element: Element, bend: float, spacing: float, count: int, samples: Samples) -> float:
    """With ln price a parabola between the nodes, whose second derivative is `bend`."""
    length = element.stop - element.start
    rise = math.log(element.next_price / element.price) / length
    for i in range(count):
        s, j = samples[i], i * spacing
        least = CHORD_SLOPE * s.scale if element.level == ABANDONED else 0.0  # it buys no swing
        s.price = max(_price(element, rise, bend, j), least)
        s.gap = _swing_gap(s, s.price)
        if i + 1 < length:
            s.gap += echo_gap(step_in(s, s.price), max(_price(element, rise, bend, j + 1.0), least), pump)
    return _upper_sum(length, count, samples)


@compiled
def _price(element: Element, rise: float, bend: float, j: float) -> float:
    length = element.stop - element.start
    return element.price * math.exp(j * (rise + 0.5 * bend * (j - length)))


@compiled
def _swing_gap(s: Any, price: float) -> float:
    return max(best_surplus(price, s.scale, s.reach) - s.nats + price * (s.amplitude - s.floor), 0.0)


@compiled
def _upper_sum(length: int, count: int, samples: Samples) -> float:
    """Σ gap, with each frame charged the larger of the samples beside it."""
    total = 0.0
    for i in range(count):
        if length <= SAMPLES:
            total += samples[i].gap
        elif i > 0:
            total += max(samples[i - 1].gap, samples[i].gap) * length / (count - 1)
    return total


@compiled
def _sum(length: int, count: int, samples: Samples) -> tuple[float, float]:
    """Σ nats, by Boole's rule with Euler and Maclaurin's end terms, and twice its distance from Simpson's."""
    if length <= SAMPLES:
        total = 0.0
        for i in range(count):
            total += samples[i].nats
        return total, 0.0
    ends = samples[0].nats + samples[4].nats
    quarters = samples[1].nats + samples[3].nats
    middle, width = samples[2].nats, length - 1.0
    integral = width * (7.0 * ends + 32.0 * quarters + 12.0 * middle) / 90.0
    slopes = (28.0 * ends - 64.0 * quarters + 72.0 * middle) / (3.0 * width)  # the last less the first
    fourth_difference = ends - 4.0 * quarters + 6.0 * middle
    return integral + 0.5 * ends + slopes / 12.0, width * abs(fourth_difference) / 90.0
