"""The frames that follow an event, in closed form, for as long as nothing else happens.

On a straight line the receiver is at b sinh θ from its closest approach b, and eqs. (1) and (4) are Euler's
steps on dθ/dk = ε, where ε = 2 |v| / c. Summing them with their first corrections, j frames turn θ by φ:

    j = φ (1/ε - ε/12) + ln(q / q_0) / 2,        f q = f_0 q_0 exp(ε (3 Δcos / 2 - φ)),

where cos = tanh θ is that of the angle between the velocity and the beam. The errors are of order ε².
"""

import math
from typing import NamedTuple

from engine.base.compiled import compiled
from engine.link.constants import Constants, Trail, products_at
from engine.link.frame_loop import LARGEST_STEP, LARGEST_TURN, State
from engine.link.losses import Band, band_at, holds, losses_in
from engine.physics.gain import saturation_at
from engine.scenario import SPEED_OF_LIGHT

_NO_TRIGGER = 1e30  # Hz; stands in for infinity, which would give NaN


class Line(NamedTuple):
    """The end of frame 0, the event's."""

    time: float
    distance: float
    cosine: float  # of the angle between the velocity and the beam
    step: float  # ε
    detuning: float
    bandwidth_range: float
    band: Band


class Place(NamedTuple):
    """The end of a frame."""

    time: float
    distance: float
    cosine: float
    detuning: float


class Conditions(NamedTuple):
    """What a frame's beam meets: δ, B (Hz), R and s (W)."""

    transmittance: float
    bandwidth: float
    retention: float
    saturation: float


@compiled(borrows=True)
def line_after(state: State, path: Trail) -> Line:
    """The line that the receiver follows after `state`."""
    squared_range, outward, squared_speed = products_at(path, state.segment, state.time)
    distance, speed = math.sqrt(squared_range), math.sqrt(squared_speed)
    cosine = min(max(outward / (distance * speed), -1.0), 1.0) if speed > 0.0 else 0.0
    step, band = speed * (2.0 / SPEED_OF_LIGHT), band_at(path.losses, distance)
    return Line(state.time, distance, cosine, step, state.detuning, state.bandwidth_range, band)


@compiled
def place_at(c: Constants, line: Line, j: float) -> Place:
    """Where frame `j` ends. It need not be whole."""
    step, cosine = line.step, line.cosine
    frames = j * (1.0 + step * step * (1.0 / 12.0))
    turn = step * frames
    t = turn * turn
    # Taylor series of sinh(φ) / φ and (cosh(φ) - 1) / φ.
    odd = 1.0 + t * (1 / 6 + t * (1 / 120 + t * (1 / 5040 + t * (1 / 362880 + t * (1 / 39916800)))))
    even = turn * (1 / 2 + t * (1 / 24 + t * (1 / 720 + t * (1 / 40320 + t * (1 / 3628800)))))
    growth = turn * (even + cosine * odd)  # q / q_0 - 1
    travel = frames * (odd + cosine * even)  # in frames of the first range
    cosine = (cosine + step * travel) / (1.0 + growth)
    lag = math.log1p(growth) / (2.0 + step * cosine)  # frames; Euler's steps fall behind by this
    travel -= (1.0 + growth) * lag
    growth -= (1.0 + growth) * cosine * step * lag
    cosine -= (1.0 - cosine * cosine) * step * lag
    drift = step * (1.5 * (cosine - line.cosine) - (turn - step * lag))  # of ln(f q)
    product_growth = drift * (1.0 + 0.5 * drift)
    shift = (c.centre_frequency + line.detuning) * (product_growth - growth) / (1.0 + growth)
    time = line.time + line.distance * (2.0 / SPEED_OF_LIGHT) * travel
    return Place(time, line.distance * (1.0 + growth), cosine, line.detuning + shift)


@compiled
def range_before(line: Line, place: Place) -> float:
    """The range at the start of the frame that ends at `place`."""
    step, cosine = line.step, place.cosine
    return place.distance * (1.0 - step * (cosine - 0.5 * step * (1.0 + cosine * cosine)))


@compiled(forceinline=True)
def conditions_at(c: Constants, line: Line, j: float) -> Conditions:
    place = place_at(c, line, j)
    losses = losses_in(c.losses, line.band, place.distance)
    bandwidth = line.bandwidth_range / range_before(line, place)
    saturation = saturation_at(place.detuning, c.linewidth, c.centre_saturation)
    return Conditions(losses.transmittance, bandwidth, losses.retention, saturation)


@compiled
def frames_in(line: Line, elapsed: float) -> float:
    """The j of `place_at` that ends `elapsed` after the line's start. NaN or infinite if there is none."""
    plain = elapsed * SPEED_OF_LIGHT / (2.0 * line.distance)  # frames, if the range stayed
    travel = line.step * plain  # in first ranges
    ratio = math.sqrt(1.0 + travel * (2.0 * line.cosine + travel))  # q / q_0
    half = travel / (1.0 + ratio)  # tanh(φ / 2)
    bend = 0.5 * math.log1p(2.0 * half / (1.0 - half)) / half if half > 1e-8 else 1.0  # φ / 2 over that
    return plain * 2.0 / (1.0 + ratio) * bend + 0.5 * math.log(ratio)


@compiled
def smooth_frames(c: Constants, line: Line, deadline: float, armed: bool, most: float) -> int:
    """How many frames, up to `most`, follow the line's start with no event.

    An event is the `deadline`, a limit of the run, the trigger if it is `armed`, a knot of the loss, or the
    closest approach. So the range, the detuning and the loss each move one way only.
    """
    if line.step > LARGEST_STEP:
        return 0
    approaching = line.cosine < 0.0
    turn = min(LARGEST_TURN, -line.cosine) if approaching else LARGEST_TURN
    limit = int(min(most, turn / line.step))
    trigger = c.trigger if armed else math.inf
    guess = frames_in(line, _time_to_event(c, line, deadline, trigger))

    # The guess is all but right. Gallop away from it until the event is bracketed, and then bisect.
    low, high, reach = 0, limit + 1, 1  # the last frame known to be smooth, and the first known not to be
    j = max(int(guess), 1) if guess < limit else limit
    while high - low > 1:
        place = place_at(c, line, float(j))
        in_time = place.time < deadline and place.time <= c.end_time
        in_range = place.distance >= c.min_range and holds(line.band, place.distance)
        if in_time and in_range and abs(place.detuning) < trigger:
            low, j = j, j + reach
        else:
            high, j = j, j - reach
        reach *= 2
        if not low < j < high:
            j, reach = (low + high) // 2, high - low
    return low


@compiled
def _time_to_event(c: Constants, line: Line, deadline: float, trigger: float) -> float:
    """About how long (s) after the line's start the first event comes."""
    # f q is all but constant, so the trigger, the least range and a knot are each a growth of q.
    if line.cosine < 0.0:
        trigger = min(trigger, _NO_TRIGGER)
        growth = (line.detuning - trigger) / (c.centre_frequency + trigger)
        growth = max(growth, max(c.min_range, line.band.near) / line.distance - 1.0)
    else:
        growth = (line.detuning + trigger) / max(c.centre_frequency - trigger, 0.0)
        growth = min(growth, line.band.far / line.distance - 1.0)
    # The travel x, in first ranges, is the nearer root of x² + 2 x cos = (q / q_0)² - 1.
    area = growth * (2.0 + growth)
    travel = abs(area) / (abs(line.cosine) + math.sqrt(line.cosine * line.cosine + area))
    moved = travel * line.distance * 2.0 / (line.step * SPEED_OF_LIGHT)  # NaN if it never gets there
    waited = min(deadline, c.end_time) - line.time
    return moved if moved < waited else waited
