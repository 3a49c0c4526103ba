"""Swings below U's knee, gathered into pulses at the knee with silence between them.

The amplitude follows a sawtooth just below the path: it drops in a pulse, and climbs back in silence. Its
*dip* below the path is carried from one element to the next, so that only a whole run of them rounds to
whole pulses.
"""

import math
from typing import Any

from engine.base.compiled import compiled
from engine.optimise.exact.utility import CHORD_SLOPE, nats
from engine.optimise.long.route import bend_of
from engine.optimise.long.samples import Samples, steepness_in
from engine.physics.capacity import BRANCH_POINT

_LARGEST = 0.05  # of the amplitude; the estimate of what pulses carry neglects its square
_BEND_MARGIN = 0.6  # a dip's cost through φ's curvature is half of its square, and this leaves some over
_MOST_BELLY = 0.15  # up to which the equations for a tooth's climb have roots
_SAG_MARGIN = 0.1  # of the samples' spread about a straight climb, for the frames between them
_ROUNDING = 1e-13  # of an amplitude
_FEW_NATS = 0.1  # what it costs to begin a run of pulses; an element with fewer is not worth refining
_WORD = 15  # bits, in products that must not overflow

# In the last share t of an element, `number` · t + `bow` · t (1 - t) teeth are climbed.
_FIELDS = (
    "number",  # need not be whole; 0 for no pulses
    "size",  # √W
    "bow",
    "belly",  # at phase u of a tooth, the dip is size · u (1 + belly (1 - u))
    "first_dip",  # √W, in the element's first frame
    "last_dip",  # in the frame after its last
)
TEETH = [(name, float) for name in _FIELDS]


@compiled
def dip_at(teeth: Any, length: int, j: int) -> float:
    """How far frame `j` of the element is below its path."""
    if j == 0 or j == length:
        return teeth.first_dip if j == 0 else teeth.last_dip
    return dip_of(teeth, phase_before(teeth, length, length - j))


@compiled(inline="always")
def dip_of(teeth: Any, phase: float) -> float:
    return teeth.size * phase * (1.0 + teeth.belly * (1.0 - phase))


@compiled
def last_phase(teeth: Any) -> float:
    """The inverse of `dip_of`, for the last dip."""
    return _root(1.0 + teeth.belly, teeth.belly, min(teeth.last_dip / teeth.size, 1.0))


@compiled
def phase_before(teeth: Any, length: int, frames: int) -> float:
    """The share of its tooth that is still to be climbed, so many `frames` before the element's end."""
    whole, share = int(teeth.number), frames / length
    behind = 0  # whole · frames modulo length, exactly
    for shift in (2 * _WORD, _WORD, 0):
        behind = ((behind << _WORD) + whole * ((frames >> shift) & (2**_WORD - 1))) % length
    bowed = teeth.bow * share * ((length - frames) / length)
    return (last_phase(teeth) + behind / length + (teeth.number - whole) * share + bowed) % 1.0


@compiled
def gather(length: int, count: int, samples: Samples, row: Any) -> float:
    """For an element whose swings are all below the knee. With any pulses, the samples' nats become theirs.

    Its tally `row` then gets their `worth`, and their teeth with no dips yet. Returns its `lasting`.
    A frame's swing is that of the path, less its own dip, and plus the next dip less its *leak*, 1 - 1 / φ'.
    """
    knee, least, most, swing, leak, envelope, plain = 0.0, math.inf, 0.0, 0.0, 0.0, 0.0, 0.0
    each = length / count  # the frames that a sample stands for
    for i in range(count):
        s = samples[i]
        knee, least, most = max(knee, BRANCH_POINT / s.scale), min(least, s.amplitude), max(most, s.amplitude)
        swing, leak = swing + (s.amplitude - s.floor) / count, leak + _leak(s) / count
        envelope += CHORD_SLOPE * s.scale * (s.amplitude - s.floor) * each
        plain += s.nats * each
    few = envelope < _FEW_NATS
    if not (knee < _LARGEST * least and samples[count - 1].echo > 0.0):
        return envelope - plain if least > 0.5 * most or few else 0.0
    size = knee * (1.0 + 0.5 * leak)  # so that the mean pulse is at the knee
    belly = min(max(0.5 * leak * size / swing, -_MOST_BELLY), _MOST_BELLY)  # a deeper dip leaks more
    climb, rise = _straight_climb(length, count, samples, size, belly)
    if not climb > 0.5 * abs(rise):
        return envelope - plain if few else 0.0

    pulsed, worth, mendable = 0.0, 0.0, 0.0
    for i in range(count):
        s, here = samples[i], climb + rise * _from_middle(i, count)
        duty, spare, leaked = here / size, s.amplitude - s.floor - here, _leak(s) * size
        pulse = spare + size - leaked * (1.0 - 0.5 * duty)
        scatter = abs(belly * here * (1.0 - duty) + 0.5 * leaked * duty)  # either way, with its phase
        loud = _mean_nats(s.scale * (pulse - scatter), s.scale * (pulse + scatter))
        quiet = nats(s.scale * (spare - 0.5 * leaked * (1.0 - duty)))
        s.pulsed = duty * loud + (1.0 - duty) * quiet
        pulsed, worth = pulsed + s.pulsed * each, worth + (loud - quiet) / count
        mendable += CHORD_SLOPE * s.scale * (s.room - here + duty * (knee - BRANCH_POINT / s.scale)) * each
    for i in range(count):
        samples[i].nats = samples[i].pulsed
    row.number, row.size, row.belly, row.worth = climb * length / size, size, belly, worth
    row.bow = 0.5 * rise * length * (length / max(length - 1.0, 1.0)) / size
    return max(envelope - pulsed - mendable, 0.0)


@compiled
def _straight_climb(
    length: int, count: int, samples: Samples, size: float, belly: float
) -> tuple[float, float]:
    """A straight line below how fast silent frames can climb: its middle, and its rise over the element."""
    for i in range(count):
        s = samples[i]
        bend, leaked = abs(bend_of(s.floor, s.echo, s)[1]), _leak(s) * size
        curved = _BEND_MARGIN * bend * size * size / s.amplitude + 0.25 * abs(leaked * belly)
        swing = s.amplitude - s.floor - curved - _ROUNDING * s.amplitude
        # The swing must stay positive at both ends of a tooth.
        shallow = _root(1.0 + belly, belly, min(swing / size, 1.0))
        deep = _root(1.0 - belly, belly, min((swing - leaked) / size, 1.0))
        s.room = size * min(shallow, deep, 1.0)
    rise, slowest, fastest = samples[count - 1].room - samples[0].room, math.inf, -math.inf
    for i in range(count):
        middle = samples[i].room - rise * _from_middle(i, count)
        slowest, fastest = min(slowest, middle), max(fastest, middle)
    rounding = 1e-15 * abs(rise) * length  # of the bow
    return slowest - _SAG_MARGIN * (fastest - slowest) - rounding, rise


@compiled
def _mean_nats(low: float, high: float) -> float:
    """Over a short range of z, which may hold the knee."""
    if not low < BRANCH_POINT < high:
        return nats(0.5 * (low + high))
    below = (BRANCH_POINT - low) / (high - low)
    return below * nats(0.5 * (low + BRANCH_POINT)) + (1.0 - below) * nats(0.5 * (BRANCH_POINT + high))


@compiled(inline="always")
def _leak(s: Any) -> float:
    return 1.0 - 1.0 / steepness_in(s)


@compiled(inline="always")
def _root(linear: float, square: float, value: float) -> float:
    """The x nearest 0 for which `linear` · x - `square` · x² is `value`."""
    return 2.0 * value / (linear + math.sqrt(linear * linear - 4.0 * square * value))


@compiled(inline="always")
def _from_middle(i: int, count: int) -> float:
    """Where sample `i` lies, from -1/2 at the first frame to 1/2 at the last."""
    return (i - 0.5 * (count - 1)) / max(count - 1, 1)
