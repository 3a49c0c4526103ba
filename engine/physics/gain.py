"""The saturating gain medium, eqs. (9), (10), (19) and (20).

With u = ln G, eq. (9) reads  p (e^u - 1) + s u = E,  where, all in watts,
p is the power entering the medium, E = η P_in the `pump`, and s the `saturation` at the beam's detuning.
It is solved for u, in which it is convex and increasing, and which cannot overflow.
`retention` is the share of the sent power that comes back to the medium, (1 - α) δ².
"""

import math

from engine.base.compiled import compiled

Gain = tuple[float, float]  # ln G and G
UNKNOWN_GAIN = (0.0, 1.0)
LEAST_POWER = 1e-220  # W into the medium; keeps G finite however large the pump
LEAST_RETENTION = 1e-150  # a round trip that loses 1,500 dB forms no beam, whatever the pump
_SMALL_STEP = 1e-4  # in ln G; its fourth power is below rounding


@compiled
def saturation_at(detuning: float, linewidth: float, centre_saturation: float) -> float:
    """s (W) at `detuning` (Hz), for a line `linewidth` (Hz) wide with s = I_s S_g / 2 at its centre."""
    offset = detuning * (2.0 / linewidth)
    return centre_saturation * (1.0 + offset * offset)


@compiled
def solve_gain(power: float, pump: float, saturation: float, gain: Gain, k: int) -> Gain:
    """Eq. (9) for at least `LEAST_POWER`, fast when the root is close to `gain`, that of the call before.

    The Taylor series about `gain` is reverted, which is exact to rounding for a small step. `k` counts the
    calls. Swapping the powers that enter and leave changes only the pump's sign, so this also runs backwards.
    """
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


@compiled
def log_gain(input_power: float, pump: float, saturation: float) -> float:
    """Eq. (9): ln G for any `input_power` (W). In logarithms, since G itself overflows at large pumps."""
    if input_power < LEAST_POWER:  # the same equation, for a stronger beam that has had part of its gain
        lead = math.log(LEAST_POWER / input_power)
        if not pump > saturation * lead:
            return pump / saturation
        return lead + solve_gain(LEAST_POWER, pump - saturation * lead, saturation, UNKNOWN_GAIN, 0)[0]
    u, factor = solve_gain(input_power, pump, saturation, UNKNOWN_GAIN, 0)
    excess = input_power * math.expm1(u) + saturation * u - pump  # expm1 keeps the digits of a tiny gain
    return u - excess / (input_power * factor + saturation)


@compiled
def echo_power(sent_power: float, retention: float, pump: float, saturation: float) -> float:
    """Eq. (10): h, the power (W) at the modulator one round trip after `sent_power` (W) left it."""
    input_power = retention * sent_power
    if input_power <= 0.0:
        return 0.0
    u = log_gain(input_power, pump, saturation)
    return input_power * math.exp(u) if u < 700.0 else math.exp(math.log(input_power) + u)


@compiled
def threshold_pump(log_retention: float, saturation: float) -> float:
    """Eq. (19): the E (W) at which the small-signal gain just makes up the round-trip loss."""
    return -saturation * log_retention


@compiled
def stable_power(retention: float, pump: float, saturation: float) -> float:
    """Eq. (20) in closed form: the power (W) that a round trip reproduces; 0 below threshold."""
    if retention < LEAST_RETENTION:
        return 0.0
    return max(0.0, (pump - threshold_pump(math.log(retention), saturation)) / (1.0 - retention))
