"""An upper bound on P1 from its Lagrangian dual. It holds for any prices, good or bad.

With λ_k >= 0 on the echo constraints and price_k - λ_k >= 0 on A_k <= reach_k, frame k adds

    (price_k - λ_k) reach_k + max [U(swing) - price_k swing] + max [λ_(k+1) φ_k(x) - price_k x],

and both maxima are global over [0, reach_k]. The plan only suggests multipliers and where to look.
"""

import math

from engine.arrays import Array
from engine.compiled import compiled
from engine.optimise.exact.chain import Chain, Plan
from engine.optimise.exact.echo import LEAST_POWER, UNKNOWN_GAIN, echo, is_concave, rounding, slope
from engine.optimise.exact.utility import best_surplus
from engine.optimise.exact.worker import Signals, stopped_at

_SLACK = 1e-9  # the share of a frame's surplus that a short cut may add to the bound


@compiled
def dual_bound(chain: Chain, plan: Plan, prices: Array, signals: Signals) -> float:
    """The bound on Σ U, in nats, rounded up."""
    cap, scale, retention, saturation, pump, reach, _, _ = chain
    amplitudes, mu = plan
    total, carry, multiplier = 0.0, 0.0, 0.0
    gain = far_gain = UNKNOWN_GAIN
    for k in range(len(cap)):
        price, top, r, s = prices[k], reach[k], retention[k], saturation[k]
        surplus = best_surplus(price, scale[k], top)
        term = (price - multiplier) * top * (1.0 + 1e-15) + surplus
        if k + 1 < len(cap):
            floor = max(mu[k] * amplitudes[k], math.sqrt(LEAST_POWER / r))
            amplitude, gain = echo(floor, r, pump, s, gain, k)
            tangent = slope(floor, amplitude, r, s)
            multiplier = prices[k + 1]
            if amplitudes[k + 1] >= cap[k + 1]:
                multiplier = min(multiplier, price / tangent)

            # The tangent at the plan's floor lies above all of the concave part of φ.
            tilt = multiplier * tangent - price
            slack = max(tilt * (top - floor), -tilt * floor)
            tolerance = _SLACK * surplus + 1e-15 * price * top
            ceiling = multiplier * math.sqrt(r * top * top + pump)  # the medium adds at most the pump
            if ceiling <= tolerance:
                best = ceiling
            elif slack <= tolerance and is_concave(floor, amplitude, r, s):
                best = multiplier * amplitude * (1.0 + rounding(gain)) - price * floor + slack
            else:
                best = _concave_maximum(multiplier, price, top, r, pump, s)
            # The convex part, if it is within reach, peaks at one of its ends.
            if r * top * top > s and ceiling * (1.0 + 1e-15) - price * top > best:
                amplitude, far_gain = echo(top, r, pump, s, far_gain, k)
                best = max(best, multiplier * amplitude * (1.0 + rounding(far_gain)) - price * top)
            term += best
        term -= carry  # Kahan's summation
        carry, total = ((total + term) - total) - term, total + term
        if stopped_at(signals, k):
            break
    return total * (1.0 + 1e-11)


@compiled
def _concave_maximum(
    multiplier: float, price: float, top: float, retention: float, pump: float, saturation: float
) -> float:
    """Bound multiplier · φ(x) - price · x over the concave part of [0, `top`], by bisection on its slope."""
    least = math.sqrt(LEAST_POWER / retention)
    low, high, gain = least, top, UNKNOWN_GAIN
    for step in range(1, 60):
        floor = math.sqrt(low * high)
        amplitude, gain = echo(floor, retention, pump, saturation, gain, step)
        rising = multiplier * slope(floor, amplitude, retention, saturation) > price
        if rising and is_concave(floor, amplitude, retention, saturation):
            low = floor
        else:
            high = floor
    amplitude, gain = echo(high, retention, pump, saturation, gain, 0)
    return multiplier * amplitude * (1.0 + rounding(gain)) - (price * low if low > least else 0.0)
