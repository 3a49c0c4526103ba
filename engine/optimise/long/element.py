"""An element's nats and its gap, from five of its frames."""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.base.compiled import kernel_part
from engine.link.constants import Constants
from engine.optimise.exact.echo import floor_for, slope
from engine.optimise.exact.utility import CHORD_SLOPE, best_surplus, nats
from engine.optimise.long.gaps import Step, echo_gap
from engine.optimise.long.route import Frame, Leg, bend_of, frame_of, growth_of, level_at
from engine.physics.capacity import BRANCH_POINT, KAPPA
from engine.physics.gain import UNKNOWN_GAIN

SAMPLES = 5
_FIELDS = (*Frame._fields, "amplitude", "echo", "floor", "reach", "next_reach", "price", "nats", "gap")
SAMPLE = np.dtype([(name, float) for name in _FIELDS])
Samples = np.ndarray  # of SAMPLE

DARK = 0.0  # the level of an abandoned link
_LARGEST_PULSE = 0.05  # of the amplitude; the estimate of what pulses carry neglects its square
_FEW_NATS = 4.0  # with fewer, splitting loses more by rounding the number of pulses than it gains


class Element(NamedTuple):
    start: int
    stop: int
    level: float
    next_level: float
    trend: float  # these two: see `weights_at`
    curve: float
    price: float  # these two are not used on the cap, where prices follow from the swing
    next_price: float


class Tally(NamedTuple):
    nats: float
    error: float  # of the quadrature
    gap: float  # infinite if a frame is not feasible; without that between the last frame and the next
    lasting: float  # the part of the gap that shorter elements would not mend
    pulses: int
    pulse: float  # how far each takes the amplitude below its path
    first_price: float
    first_frame: Frame
    last: Step


@kernel_part
def tally(c: Constants, leg: Leg, element: Element, reach: float, samples: Samples) -> Tally:
    """`reach` is that of the element's first frame."""
    length = element.stop - element.start
    count = min(length, SAMPLES)
    spacing = (length - 1.0) / max(count - 1, 1)
    feasible = _sample(c, leg, element, reach, spacing, count, samples)
    weak = element.level != DARK
    for i in range(count):
        weak = weak and samples[i].scale * (samples[i].amplitude - samples[i].floor) < BRANCH_POINT
    pulses, pulse, lasting = _pulse(length, count, samples) if weak and feasible else (0, 0.0, 0.0)

    if _is_capped(element):
        gap = _capped_gap(c.pump, length, spacing, count, samples)
    else:
        gap = _gap(c.pump, element, 0.0, spacing, count, samples)
        if count > 1:  # prices that bend as those of the optimum do
            bend = (_log_slope(samples[0], c.pump) - _log_slope(samples[count - 1], c.pump)) / (length - 1.0)
            if abs(bend) * length * length < 8.0 and gap > 1e-9 * length * samples[0].nats:
                straight, bent = (
                    samples[count - 1].price,
                    _gap(c.pump, element, bend, spacing, count, samples),
                )
                if bent < gap:
                    gap = bent
                else:
                    samples[count - 1].price = straight
    total, error = _sum(length, count, samples)
    last = _step(samples[count - 1], samples[count - 1].price)
    return Tally(
        total,
        error,
        gap if feasible else math.inf,
        lasting,
        pulses,
        pulse,
        samples[0].price,
        _step(samples[0], 0.0).frame,
        last,
    )


@kernel_part
def _sample(
    c: Constants, leg: Leg, element: Element, reach: float, spacing: float, count: int, samples: Samples
) -> bool:
    """Fill in all but the prices and gaps. Returns whether every sample is feasible."""
    length, gain, growth, feasible = element.stop - element.start, UNKNOWN_GAIN, 0.0, True
    capped = _is_capped(element)
    for i in range(count):
        j, s = i * spacing, samples[i]
        f = frame_of(c, leg, element.start - leg.start + j)
        s.cap, s.next_cap, s.scale, s.retention, s.saturation = f
        s.amplitude, s.echo, s.reach, s.next_reach = f.cap, f.next_cap, f.cap, f.next_cap
        if not capped:
            s.amplitude *= level_at(element, j / length)
            s.echo *= level_at(element, (j + 1.0) / length)
            earlier, growth = growth, growth_of(f, c.pump)
            if i > 0:
                lost = 1.0 - max(f.retention, samples[i - 1].retention)
                most = max(reach, math.sqrt(c.pump / lost))  # the medium adds at most the pump
                reach = min(reach * math.exp(min(spacing * max(earlier, growth), 300.0)), most)
            reach = s.reach = max(min(reach, f.cap), s.amplitude)
            most = min(reach * math.exp(min(growth, 300.0)), math.sqrt(f.retention * reach * reach + c.pump))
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


@kernel_part
def _is_capped(element: Element) -> bool:
    return element.level == 1.0 and element.next_level == 1.0


@kernel_part
def _dips(before: float, here: float, after: float) -> bool:
    """Whether the parabola through three values, with twice its sag, is negative between them."""
    bend = before - 2.0 * here + after
    return abs(after - before) < 2.0 * bend and here < 0.25 * (after - before) ** 2 / bend


@kernel_part
def _steepness(s: Any) -> float:
    return slope(s.floor, s.echo, s.retention, s.saturation)


@kernel_part
def _log_slope(s: Any, pump: float) -> float:
    return math.log(_steepness(s)) if s.echo > 0.0 else growth_of(_step(s, 0.0).frame, pump)


@kernel_part
def _step(s: Any, price: float) -> Step:
    frame = Frame(s.cap, s.next_cap, s.scale, s.retention, s.saturation)
    return Step(frame, s.floor, s.echo, s.reach, s.next_reach, price)


@kernel_part
def _pulse(length: int, count: int, samples: Samples) -> tuple[int, float, float]:
    """Gather swings below the knee into pulses, if that carries more, and correct the samples' nats.

    Returns their number and size, and the shortfall from U's envelope if a shorter element would not mend it.
    """
    knee, least, swing, envelope, plain = 0.0, math.inf, math.inf, 0.0, 0.0
    for i in range(count):
        s = samples[i]
        knee, least = max(knee, BRANCH_POINT / s.scale), min(least, s.amplitude)
        swing = min(swing, s.amplitude - s.floor)
        envelope += CHORD_SLOPE * s.scale * (s.amplitude - s.floor) * length / count
        plain += s.nats * length / count
    if not (knee < _LARGEST_PULSE * least and samples[count - 1].echo > 0.0):
        steady = least > 0.5 * max(samples[0].amplitude, samples[count - 1].amplitude)
        return 0, 0.0, envelope - plain if steady or envelope < _FEW_NATS else 0.0
    deepest, climb, fastest = knee * min(1.001 + 1.5 * knee / (swing * length), 2.0), math.inf, 0.0
    for i in range(count):  # how fast the amplitude can climb back in silence, from below its path
        s, steepness = samples[i], _steepness(samples[i])
        bend = abs(bend_of(s.floor, s.echo, _step(s, 0.0).frame)[1])
        lost = deepest * (max(1.0 - 1.0 / steepness, 0.0) + 0.6 * bend * deepest / s.amplitude)
        room = steepness * (s.amplitude - s.floor - lost) - 1e-13 * s.amplitude
        climb, fastest = min(climb, room), max(fastest, room)
    climb -= 0.02 * (fastest - climb)
    uneven = CHORD_SLOPE * samples[0].scale * (fastest - climb) * length  # what a shorter element would mend
    pulses = min(int(climb * length / knee + 0.3), length - 1)
    if pulses < 1 or climb * length > pulses * deepest:
        return 0, 0.0, max(envelope - plain - (uneven if envelope > _FEW_NATS else 0.0), 0.0)
    pulse, duty, pulsed = climb * length / pulses, pulses / length, 0.0
    for i in range(count):
        s, shrink = samples[i], 1.0 / _steepness(samples[i])
        quiet = s.amplitude - s.floor - climb * shrink
        loud = quiet + pulse * shrink - 0.5 * climb * (1.0 - shrink)
        s.gap = duty * nats(s.scale * loud) + (1.0 - duty) * nats(
            s.scale * (quiet - 0.5 * pulse * (1.0 - shrink))
        )
        pulsed += s.gap * length / count
    lasting = max(envelope - max(pulsed, plain) - (uneven if envelope > _FEW_NATS else 0.0), 0.0)
    if pulsed <= plain:
        return 0, 0.0, lasting
    for i in range(count):
        samples[i].nats = samples[i].gap
    return pulses, pulse, lasting


@kernel_part
def _capped_gap(pump: float, length: int, spacing: float, count: int, samples: Samples) -> float:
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
            s.gap += echo_gap(_step(s, s.price), s.price * (1.0 + rise), pump)
    return _upper_sum(length, count, samples)


@kernel_part
def _gap(pump: float, element: Element, bend: float, spacing: float, count: int, samples: Samples) -> float:
    length = element.stop - element.start
    for i in range(count):
        s, j = samples[i], i * spacing
        least = CHORD_SLOPE * s.scale if element.level == DARK else 0.0  # at which nothing is worth sending
        s.price, next_price = max(_price(element, bend, j), least), max(_price(element, bend, j + 1.0), least)
        s.gap = _swing_gap(s, s.price)
        if i + 1 < length:
            s.gap += echo_gap(_step(s, s.price), next_price, pump)
    return _upper_sum(length, count, samples)


@kernel_part
def _price(element: Element, bend: float, j: float) -> float:
    length = element.stop - element.start
    rise = math.log(element.next_price / element.price) / length
    return element.price * math.exp(j * (rise + 0.5 * bend * (j - length)))


@kernel_part
def _swing_gap(s: Any, price: float) -> float:
    return max(best_surplus(price, s.scale, s.reach) - s.nats + price * (s.amplitude - s.floor), 0.0)


@kernel_part
def _upper_sum(length: int, count: int, samples: Samples) -> float:
    """Σ gap, with each frame charged the larger of the samples beside it."""
    total = 0.0
    for i in range(count):
        if length <= SAMPLES:
            total += samples[i].gap
        elif i > 0:
            total += max(samples[i - 1].gap, samples[i].gap) * length / (count - 1)
    return total


@kernel_part
def _sum(length: int, count: int, samples: Samples) -> tuple[float, float]:
    """Σ nats, by Boole's rule with Euler and Maclaurin's end terms, and twice its distance from Simpson's."""
    if length <= SAMPLES:
        total = 0.0
        for i in range(count):
            total += samples[i].nats
        return total, 0.0
    ends, quarters, middle = (
        samples[0].nats + samples[4].nats,
        samples[1].nats + samples[3].nats,
        samples[2].nats,
    )
    width = length - 1.0
    integral = width * (7.0 * ends + 32.0 * quarters + 12.0 * middle) / 90.0
    slopes = (28.0 * ends - 64.0 * quarters + 72.0 * middle) / (3.0 * width)
    return integral + 0.5 * ends + slopes / 12.0, width * abs(ends - 4.0 * quarters + 6.0 * middle) / 90.0
