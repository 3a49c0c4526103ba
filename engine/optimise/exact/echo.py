"""The echo φ(x) and its inverse, fast when each call is close to the one before.

With p the power that enters the medium and h the power that leaves it, eq. (9) reads
h - p + s ln(h / p) = E. Swapping p and h only changes the sign of E, so one solver serves both ways.
"""

import math

from engine.base.compiled import compiled

Gain = tuple[float, float]  # ln G and G of the last call
UNKNOWN_GAIN = (0.0, 1.0)
LEAST_POWER = 1e-220  # W into the medium; keeps G finite however large the pump
_SMALL_STEP = 1e-4  # in ln G; its fourth power is below rounding


@compiled
def echo(
    floor: float, retention: float, pump: float, saturation: float, gain: Gain, k: int
) -> tuple[float, Gain]:
    """φ(`floor`) in frame `k`, and the gain to pass to the next call."""
    power = max(retention * floor * floor, LEAST_POWER)
    gain = _solve(power, pump, saturation, gain, k)
    return math.sqrt(power * gain[1]), gain


@compiled
def floor_for(
    amplitude: float, retention: float, pump: float, saturation: float, gain: Gain, k: int
) -> tuple[float, Gain]:
    """The least floor whose echo is `amplitude`, rounded up, and the gain to pass to the next call."""
    power = amplitude * amplitude
    gain = _solve(power, -pump, saturation, gain, k)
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


@compiled
def _solve(power: float, pump: float, saturation: float, gain: Gain, k: int) -> Gain:
    """The root of power (e^u - 1) + saturation u = pump, by reverting the Taylor series about `gain`."""
    u, factor = gain
    per_slope = 1.0 / (power * factor + saturation)
    step = ((pump - saturation * u) - power * (factor - 1.0)) * per_slope
    if not abs(step) < _SMALL_STEP or k & 63 == 0:  # a fresh e^u now and then keeps rounding from adding up
        u, factor, step = _approach(power, pump, saturation, u, step)
        per_slope = 1.0 / (power * factor + saturation)
    w = power * factor * per_slope
    square = step * step
    growth = step + square * (1.0 - w) * (0.5 + step * (1.0 / 6.0 - 0.5 * w))
    return u + (step + square * w * (step * (0.5 * w - 1.0 / 6.0) - 0.5)), factor + factor * growth


@compiled
def _approach(
    power: float, pump: float, saturation: float, u: float, step: float
) -> tuple[float, float, float]:
    """Newton's method, until the next step is small. Returns u, e^u and that step."""
    # The equation is convex, so every start here lies above the root and the steps descend onto it.
    if abs(step) < 1.0:
        u += step
    elif pump > 0.0:
        u = min(pump / saturation, math.log1p(pump / power))
    else:
        u = min(0.0, (power + pump) / saturation)
    for _ in range(200):
        if u < -650.0:
            return u, 0.0, 0.0
        factor = math.exp(u)
        step = ((pump - saturation * u) - power * (factor - 1.0)) / (power * factor + saturation)
        if step > -_SMALL_STEP:
            return u, factor, step if step < _SMALL_STEP else 0.0  # a large step up is rounding noise
        u += step
    return u, math.exp(u), 0.0
