"""The echo φ(x) and its inverse, fast when each call is close to the one before."""

import math

from engine.base.compiled import compiled
from engine.physics.gain import LEAST_POWER, Gain, solve_gain


@compiled
def echo(
    floor: float, retention: float, pump: float, saturation: float, gain: Gain, k: int
) -> tuple[float, Gain]:
    """φ(`floor`) in frame `k`, and the gain to pass to the next call."""
    power = max(retention * floor * floor, LEAST_POWER)
    gain = solve_gain(power, pump, saturation, gain, k)
    return math.sqrt(power * gain[1]), gain


@compiled
def floor_for(
    amplitude: float, retention: float, pump: float, saturation: float, gain: Gain, k: int
) -> tuple[float, Gain]:
    """The least floor whose echo is `amplitude`, rounded up, and the gain to pass to the next call."""
    power = amplitude * amplitude
    gain = solve_gain(power, -pump, saturation, gain, k)
    floor = math.sqrt(max(power * gain[1], LEAST_POWER) / retention)
    return floor * (1.0 + rounding(gain)), gain


@compiled
def rounding(gain: Gain) -> float:
    """A bound on the relative error of an amplitude found with `gain`."""
    return 1e-14 * (2.0 + min(abs(gain[0]), 700.0))


@compiled
def slope(floor: float, amplitude: float, retention: float, saturation: float) -> float:
    """φ' at `floor`, whose echo is `amplitude`."""
    return (
        amplitude * (retention * floor * floor + saturation) / (floor * (amplitude * amplitude + saturation))
    )


@compiled
def is_concave(floor: float, amplitude: float, retention: float, saturation: float) -> bool:
    """Whether φ'' < 0 at `floor`, whose echo is `amplitude`. φ is concave up to one point, then convex."""
    entering, leaving = retention * floor * floor + saturation, amplitude * amplitude + saturation
    return entering * leaving < 2.0 * saturation * (entering + leaving)
