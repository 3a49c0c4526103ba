"""What one frame adds to the dual bound of `exact.certificate`, beyond the nats that it carries.

Summed over the frames, the terms in λ_k A_k cancel, and the bound is the throughput and these gaps. Each is a
global maximum less its value at the schedule, and so is never negative, whatever the prices are.
"""

import math
from typing import NamedTuple

from engine.base.compiled import compiled
from engine.optimise.exact.certificate import concave_maximum
from engine.optimise.exact.echo import echo, is_concave, slope
from engine.optimise.long.route import MOST_NEPERS, bend_of, growth_of
from engine.physics.gain import UNKNOWN_GAIN

_NEGLIGIBLE = 1e-12  # of a frame's worth, price · floor
_OVERSHOOT = 1.2  # of Newton's step towards the peak, so that the second tangent usually lies beyond it
_LEAST_FLOOR = 1e-3  # as a share of the planned floor; the second tangent is taken no lower


class Step(NamedTuple):
    """A frame as it is sent."""

    retention: float
    saturation: float
    floor: float
    echo: float  # the next amplitude
    reach: float  # no feasible amplitude is larger
    next_reach: float
    price: float  # 0 if there is no such frame, as before a burst


def step_before(reach: float) -> Step:
    """Stands for a frame that is not tallied here, and after which no amplitude can exceed `reach`."""
    return Step(0.0, 0.0, 0.0, 0.0, 0.0, reach, 0.0)


NO_STEP = step_before(0.0)  # before a burst's first frame


@compiled
def echo_gap(step: Step, next_price: float, pump: float) -> float:
    """The gap of the constraint between this frame and the next, with the better of two multipliers."""
    if step.echo == 0.0:  # φ lies below its tangent at 0
        gain = math.exp(min(growth_of(step, pump), MOST_NEPERS))
        return max(next_price * gain - step.price, 0.0) * step.reach + step.price * step.floor
    steepness = slope(step.floor, step.echo, step.retention, step.saturation)
    balanced = step.price / steepness
    if not balanced < next_price:
        return _shortfall(step, next_price, steepness, pump)
    gap = (next_price - balanced) * (step.next_reach - step.echo)
    if steepness < 1.0:  # else the floor is in φ's concave part, and beyond that φ' is below 1
        gap += _shortfall(step, balanced, steepness, pump)
    return min(gap, _shortfall(step, next_price, steepness, pump)) if gap > 0.0 else gap


@compiled
def _shortfall(step: Step, multiplier: float, steepness: float, pump: float) -> float:
    """At least the maximum of multiplier · φ(x) - price · x up to the reach, less its value at the floor."""
    price, top, r, s = step.price, step.reach, step.retention, step.saturation
    planned = multiplier * step.echo - price * step.floor
    gap = _concave_shortfall(step, multiplier, steepness, pump)
    if math.isnan(gap):
        gap = concave_maximum(multiplier, price, top, r, pump, s) - planned
    # The convex part, if it is within reach, peaks at one of its ends. The medium adds at most the pump.
    if r * top * top > s and multiplier * math.sqrt(r * top * top + pump) - price * top > planned + gap:
        gap = max(gap, multiplier * echo(top, r, pump, s, UNKNOWN_GAIN, 0)[0] - price * top - planned)
    return max(gap, 0.0)


@compiled
def _concave_shortfall(step: Step, multiplier: float, steepness: float, pump: float) -> float:
    """Over φ's concave part, from tangents on both sides of the peak. NaN if they would leave that part."""
    floor, price, top, r, s = step.floor, step.price, step.reach, step.retention, step.saturation
    if not is_concave(floor, step.echo, r, s):
        return math.nan
    tilt = multiplier * steepness - price
    gap = max(tilt * (top - floor), -tilt * floor)
    curvature = multiplier * steepness * max(-bend_of(floor, step.echo, step)[1], 1e-30) / floor
    move = _OVERSHOOT * tilt / curvature
    factor = step.echo * step.echo / (r * floor * floor)
    gain = (math.log(factor), factor)  # at the floor
    while gap > _NEGLIGIBLE * price * floor:
        other = min(max(floor + move, _LEAST_FLOOR * floor), top)
        other_echo, gain = echo(other, r, pump, s, gain, 1)
        if not is_concave(other, other_echo, r, s):
            return math.nan
        rise = multiplier * (other_echo - step.echo) - price * (other - floor)
        other_tilt = multiplier * slope(other, other_echo, r, s) - price
        if other_tilt * tilt <= 0.0:
            crossing = tilt * (rise - other_tilt * (other - floor)) / (tilt - other_tilt)
            return min(max(crossing, 0.0), tilt * (other - floor))
        if other != floor + move:
            return min(gap, rise + max(-other_tilt * other, 0.0))
        move *= 2.0
    return gap
