"""Swings below U's knee, gathered into pulses at the knee with silence between them.

The amplitude follows a sawtooth just below the path: it drops in a pulse, and climbs back in silence.
"""

import math
from typing import NamedTuple

from engine.base.compiled import kernel_part
from engine.optimise.exact.utility import CHORD_SLOPE, nats
from engine.optimise.long.route import bend_of
from engine.optimise.long.samples import Samples, frame_in, steepness_in
from engine.physics.capacity import BRANCH_POINT

_LARGEST = 0.05  # of the amplitude; the estimate of what pulses carry neglects its square
_FEW_NATS = 4.0  # with fewer, splitting an element loses more by rounding the number of pulses than it gains


class Pulses(NamedTuple):
    """When the share t of the element has passed, `number` · t + `bow` · t (t - 1) of them are due."""

    number: int
    size: float  # √W
    bow: float


NO_PULSES = Pulses(0, 0.0, 0.0)


@kernel_part
def dip_at(pulses: Pulses, length: int, j: int) -> float:
    """How far frame `j` of the element is below its path."""
    if pulses.number == 0:
        return 0.0
    behind = 0  # -number · j modulo length, in parts that cannot overflow
    for shift in (30, 15, 0):
        behind = ((behind << 15) + pulses.number * (((length - j) >> shift) & 0x7FFF)) % length
    return pulses.size * ((behind / length + pulses.bow * (j / length) * ((length - j) / length)) % 1.0)


@kernel_part
def gather(length: int, count: int, samples: Samples) -> tuple[Pulses, float]:
    """The pulses, if they carry more than the samples' swings; the samples' nats are then corrected.

    Also returns the shortfall from U's envelope that shorter elements would not mend.
    """
    knee, least, most, swing, envelope, plain = 0.0, math.inf, 0.0, 0.0, 0.0, 0.0
    for i in range(count):
        s = samples[i]
        knee, least, most = max(knee, BRANCH_POINT / s.scale), min(least, s.amplitude), max(most, s.amplitude)
        swing += (s.amplitude - s.floor) * length / count
        envelope += CHORD_SLOPE * s.scale * (s.amplitude - s.floor) * length / count
        plain += s.nats * length / count
    if not (count > 1 and knee < _LARGEST * least and samples[count - 1].echo > 0.0):
        return NO_PULSES, envelope - plain if least > 0.5 * most or envelope < _FEW_NATS else 0.0

    # How fast the amplitude can climb in silence, and a straight line below that.
    deepest = knee * min(1.001 + 2.0 * knee / swing, 2.0)
    for i in range(count):
        s, steepness = samples[i], steepness_in(samples[i])
        bend = abs(bend_of(s.floor, s.echo, frame_in(s))[1])
        lost = deepest * (max(1.0 - 1.0 / steepness, 0.0) + 0.6 * bend * deepest / s.amplitude)
        s.room = steepness * (s.amplitude - s.floor - lost) - 1e-13 * s.amplitude
    rise, climb, fastest = samples[count - 1].room - samples[0].room, math.inf, 0.0
    for i in range(count):
        middle = samples[i].room - rise * (i / (count - 1) - 0.5)
        climb, fastest = min(climb, middle), max(fastest, middle)
    climb -= 0.1 * (fastest - climb) + 1e-15 * abs(rise) * length
    uneven = CHORD_SLOPE * samples[0].scale * (fastest - climb) * length if envelope > _FEW_NATS else 0.0
    number = int(min(climb * length / knee + 0.3, length))
    size = climb * length / max(number, 1)
    if number < 1 or size > deepest or not 0.5 * abs(rise) <= min(climb, size - climb):
        return NO_PULSES, envelope - plain if envelope < _FEW_NATS else 0.0

    pulsed = 0.0
    for i in range(count):
        s, shrink = samples[i], 1.0 / steepness_in(samples[i])
        here = climb + rise * (i / (count - 1) - 0.5)
        quiet = s.amplitude - s.floor - here * shrink
        loud = nats(s.scale * (quiet + size * shrink - 0.5 * here * (1.0 - shrink)))
        s.room = here / size * loud + (1.0 - here / size) * nats(
            s.scale * (quiet - 0.5 * size * (1.0 - shrink))
        )
        pulsed += s.room * length / count
    lasting = max(envelope - max(pulsed, plain) - uneven, 0.0)
    if pulsed <= plain:
        return NO_PULSES, lasting
    for i in range(count):
        samples[i].nats = samples[i].room
    return Pulses(number, size, 0.5 * rise * length * (length / (length - 1.0)) / size), lasting
