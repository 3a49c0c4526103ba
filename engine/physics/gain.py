"""The saturating gain medium, eqs. (9), (10), (19) and (20).

With u = ln G, eq. (9) reads  p (e^u - 1) + s u = E,  where, all in watts,
p is the power entering the medium, E = η P_in the `pump`, and s the `saturation` at the beam's detuning.
`retention` is the share of the sent power that comes back to the medium, (1 - α) δ².
"""

import math

from engine.base.compiled import compiled


@compiled
def saturation_at(detuning: float, linewidth: float, centre_saturation: float) -> float:
    """s (W) at `detuning` (Hz), for a line `linewidth` (Hz) wide with s = I_s S_g / 2 at its centre."""
    offset = detuning * (2.0 / linewidth)
    return centre_saturation * (1.0 + offset * offset)


@compiled
def log_gain(input_power: float, pump: float, saturation: float) -> float:
    """Eq. (9): ln G for `input_power` (W). In logarithms, since G itself overflows at large pumps."""
    unsaturated = pump / saturation
    if input_power <= 0.0:
        return unsaturated
    log_input = math.log(input_power)
    depleted = math.log1p(pump / input_power) if input_power > 1e-280 else math.log(pump + 1e-280) - log_input
    # Both bound the root from above, and the equation is convex, so Newton descends onto it.
    u = min(unsaturated, depleted)
    for _ in range(200):
        added = input_power * math.expm1(u) if u < 700.0 else math.exp(log_input + u)
        step = (added + saturation * u - pump) / (added + input_power + saturation)
        u -= step
        if step <= 1e-9 * min(u, 1.0):
            break
    return u


@compiled
def echo_power(sent_power: float, retention: float, pump: float, saturation: float) -> float:
    """Eq. (10): h, the power (W) at the modulator one round trip after `sent_power` (W) left it."""
    input_power = retention * sent_power
    if input_power <= 0.0:
        return 0.0
    u = log_gain(input_power, pump, saturation)
    return input_power * math.exp(u) if u < 700.0 else math.exp(math.log(input_power) + u)


def threshold_pump(retention: float, saturation: float) -> float:
    """Eq. (19): the E (W) at which the small-signal gain just makes up the round-trip loss."""
    return -saturation * math.log(retention)


def stable_power(retention: float, pump: float, saturation: float) -> float:
    """Eq. (20) in closed form: the power (W) that a round trip reproduces; 0 below threshold."""
    return max(0.0, (pump - threshold_pump(retention, saturation)) / (1.0 - retention))
