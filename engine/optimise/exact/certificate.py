"""An upper bound on P1 from its Lagrangian dual. It holds for any prices, good or bad.

With λ_k >= 0 on the echo constraints and price_k - λ_k >= 0 on A_k <= reach_k, frame k adds

    (price_k - λ_k) reach_k + max [U(swing) - price_k swing] + max [λ_(k+1) φ_k(x) - price_k x],

and both maxima are global over [0, reach_k]. The plan only suggests multipliers and where to look.
"""

import math

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.optimise.crew import stopped_at
from engine.optimise.exact.chain import Chain, Plan
from engine.optimise.exact.echo import echo, is_concave, rounding, slope
from engine.optimise.exact.utility import best_surplus
from engine.physics.gain import LEAST_POWER, UNKNOWN_GAIN

_SLACK = 1e-9  # the share of a frame's surplus that a short cut may add to the bound


@compiled
def multiplier_at(chain: Chain, plan: Plan, prices: Array, k: int) -> float:
    """λ_k, which is 0 before the first frame and after the last."""
    if k == 0 or k == len(prices):
        return 0.0
    floor, r, s = plan.mu[k - 1] * plan.amplitude[k - 1], chain.retention[k - 1], chain.saturation[k - 1]
    return _multiplier(prices[k - 1], prices[k], floor, plan.amplitude[k], chain.cap[k], r, s)


@compiled
def _multiplier(
    price: float, next_price: float, floor: float, next_amplitude: float, next_cap: float, r: float, s: float
) -> float:
    """The next frame's price, less what is due to its cap. It takes no arrays, which are slow to pass."""
    if next_amplitude < next_cap or floor == 0.0:
        return next_price
    return min(next_price, price / slope(floor, next_cap, r, s))


@compiled(borrows=True)
def dual_bound(chain: Chain, plan: Plan, prices: Array, loose: Array, start: int, stop: int) -> float:
    """What frames `start` to `stop` add to the bound on Σ U, in nats, rounded up.

    `loose[k]` receives how much of that is due to the convex part of φ_k.
    """
    cap, scale, retention, saturation, pump, reach, _, _, _, signals = chain
    amplitudes, mu = plan
    total, carry, multiplier = 0.0, 0.0, multiplier_at(chain, plan, prices, start)
    gain = far_gain = UNKNOWN_GAIN
    for k in range(start, stop):
        price, top, r, s = prices[k], reach[k], retention[k], saturation[k]
        surplus = best_surplus(price, scale[k], top)
        term = (price - multiplier) * top + surplus
        loose[k] = 0.0
        if k + 1 < len(cap):
            floor = mu[k] * amplitudes[k]
            multiplier = _multiplier(price, prices[k + 1], floor, amplitudes[k + 1], cap[k + 1], r, s)
            if r * floor * floor < LEAST_POWER:
                floor = math.sqrt(LEAST_POWER / r)
            amplitude, gain = echo(floor, r, pump, s, gain, k)
            planned = multiplier * amplitude * (1.0 + rounding(gain)) - price * floor
            # The tangent at a floor in the concave part of φ lies above all of that part.
            tilt = multiplier * slope(floor, amplitude, r, s) - price
            slack = max(tilt * (top - floor), -tilt * floor)
            tolerance = _SLACK * surplus + 1e-12 * price * floor
            ceiling = multiplier * math.sqrt(r * top * top + pump)  # the medium adds at most the pump
            if ceiling <= tolerance:
                best = ceiling
            elif slack <= tolerance + 1e-14 * price * top and is_concave(floor, amplitude, r, s):
                best = planned + slack
            else:
                best = concave_maximum(multiplier, price, top, r, pump, s)
            if r * top * top > s:  # the convex part may be within reach; it peaks at one of its ends
                if ceiling * (1.0 + 1e-15) - price * top > best:
                    amplitude, far_gain = echo(top, r, pump, s, far_gain, k)
                    best = max(best, multiplier * amplitude * (1.0 + rounding(far_gain)) - price * top)
                loose[k] = best - planned
            term += best
        term -= carry  # Kahan's summation
        carry, total = ((total + term) - total) - term, total + term
        if stopped_at(signals, k):
            break
    return total * (1.0 + 1e-11)


@compiled
def concave_maximum(
    multiplier: float, price: float, top: float, retention: float, pump: float, saturation: float
) -> float:
    """Bound multiplier · φ(x) - price · x over the concave part of [0, `top`], by bisection on its slope."""
    least = math.sqrt(LEAST_POWER / retention)
    low, high, gain = least, top, UNKNOWN_GAIN
    for step in range(59):
        floor = math.sqrt(low * high)
        amplitude, gain = echo(floor, retention, pump, saturation, gain, step)
        rising = multiplier * slope(floor, amplitude, retention, saturation) > price
        if rising and is_concave(floor, amplitude, retention, saturation):
            low = floor
        else:
            high = floor
    amplitude, gain = echo(high, retention, pump, saturation, gain, step)
    return multiplier * amplitude * (1.0 + rounding(gain)) - (price * low if low > least else 0.0)
