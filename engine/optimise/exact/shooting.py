"""Solves the optimality conditions in one sweep from the first frame to the last.

A frame's price fixes its swing, and so its floor, the next amplitude and the next price, price / φ'.
One price therefore fixes a whole path. If it is too low the path runs out of beam; if too high the path
passes a cap or leaves beam unused. The optimum lies on the boundary, which bisection finds. The paths on
its two sides soon part, so they are followed only while they agree, and the search starts again there.
"""

import math

from engine.arrays import Array
from engine.compiled import compiled
from engine.optimise.exact.chain import Chain, Plan
from engine.optimise.exact.echo import UNKNOWN_GAIN, echo, is_concave, slope
from engine.optimise.exact.utility import RAMP, price_of, swing_at
from engine.optimise.exact.worker import Signals, stopped, stopped_at

_TOO_LOW = -1
_AGREEMENT = 1e-7  # relative, between the paths on the two sides of the boundary
_SPENT = 1e-8  # the beam is used up when its worth, price · amplitude, is this share of the most it has had
_LONGEST_CLIMB = 32  # frames of storing ever more power in a saturated medium


@compiled
def find_least_prices(chain: Chain, least: Array, signals: Signals) -> None:
    """Bound each optimal price from below. This proves most capped frames optimal without any search."""
    cap, scale, retention, saturation, _, reach, refill, threshold = chain
    last = len(cap) - 1
    for k in range(last, -1, -1):
        least[k] = price_of(cap[k], scale[k], reach[k], threshold[k])
        if k < last and is_concave(refill[k], cap[k + 1], retention[k], saturation[k]):
            saving = least[k + 1] * slope(refill[k], cap[k + 1], retention[k], saturation[k])
            refilling = price_of(cap[k] - refill[k], scale[k], reach[k], threshold[k])
            least[k] = max(least[k], min(refilling, saving))
        if stopped_at(signals, last - k):
            return


@compiled
def sweep(chain: Chain, least: Array, plan: Plan, prices: Array, signals: Signals) -> None:
    """Fill `plan` with the best schedule for the chain's thresholds, and `prices` with its multipliers."""
    cap, scale, _, _, _, reach, refill, threshold = chain
    amplitudes, mu = plan
    k, amplitude, guess, peak_worth = 0, cap[0], least[0], 0.0
    refill_until = 0
    while k < len(cap) and not stopped_at(signals, k):
        if amplitude == cap[k] and k + 1 < len(cap):
            price = price_of(amplitude - refill[k], scale[k], reach[k], threshold[k])
            if k >= refill_until and price > least[k]:
                refill_until = _end_of_capped_run(chain, least, k, signals)
            if price < math.inf and (k < refill_until or price <= least[k]):
                amplitudes[k], mu[k], prices[k] = amplitude, refill[k] / amplitude, price
                k, amplitude, guess = k + 1, cap[k + 1], price
                continue
        low, high, horizon = _bracket(chain, least, k, amplitude, guess, signals)
        k, amplitude, guess, peak_worth = _follow(
            chain, k, horizon, amplitude, low, high, peak_worth, plan, prices, signals
        )


@compiled
def _end_of_capped_run(chain: Chain, least: Array, start: int, signals: Signals) -> int:
    """The frame up to which it is best to stay at the cap, from `start`, found by doubling and halving.

    While prices along the cap only jump upwards, a path that leaves it later lies above one that leaves
    it earlier. So one path that proves too low settles all the frames before it.
    """
    cap, scale, retention, saturation, _, reach, refill, threshold = chain
    stride, growing = 1, True
    while stride > 0 and not stopped(signals):
        k, arrival = start, 0.0
        while k < min(start + stride, len(cap) - 1):
            price = price_of(cap[k] - refill[k], scale[k], reach[k], threshold[k])
            if price < arrival or price == math.inf:
                break
            arrival = price / slope(refill[k], cap[k + 1], retention[k], saturation[k])
            k += 1
        if k > start and _shoot(chain, least, k, cap[k], arrival, False, signals) == _TOO_LOW:
            if k < start + stride:
                return k
            start = k
            stride = 2 * stride if growing else stride // 2
        else:
            stride, growing = (k - start) // 2, False
    return start


@compiled
def _bracket(
    chain: Chain, least: Array, k: int, amplitude: float, guess: float, signals: Signals
) -> tuple[float, float, int]:
    """Neighbouring prices, too low and too high, and the frame in which the higher proves too high."""
    # A path leaves the ramp long before it proves wrong. So where the optimum may stay on the ramp,
    # search by the side on which each path leaves it, and follow only the last two to their ends.
    hasty = chain.threshold[k] * (1.0 - RAMP) < guess < chain.threshold[k]
    while True:
        low, high, horizon = 0.0, math.inf, k
        price, step = guess, 2.0 * _AGREEMENT
        while low < price < high:
            verdict = _shoot(chain, least, k, amplitude, price, hasty, signals)
            if verdict == _TOO_LOW:
                low = price
            else:
                high, horizon = price, verdict
            if high == math.inf:
                price = low * (1.0 + step)
            elif low == 0.0:
                price = high / (1.0 + step)
            else:
                price = 0.5 * (low + high) if high < 2.0 * low else math.sqrt(low) * math.sqrt(high)
            step = min(64.0 * step, 1e10)
        if not hasty:
            return low, high, horizon
        hasty = False
        horizon = _shoot(chain, least, k, amplitude, high, hasty, signals)
        if horizon != _TOO_LOW and _shoot(chain, least, k, amplitude, low, hasty, signals) == _TOO_LOW:
            return low, high, horizon


@compiled
def _shoot(
    chain: Chain, least: Array, start: int, amplitude: float, price: float, hasty: bool, signals: Signals
) -> int:
    """`_TOO_LOW`, or the frame in which `price` at `start` proves too high."""
    cap, scale, retention, saturation, pump, reach, _, threshold = chain
    last = len(cap) - 1
    gain, highest, climb = UNKNOWN_GAIN, amplitude, 0
    for k in range(start, last + 1):
        floor = amplitude - swing_at(price, scale[k], reach[k], threshold[k])
        if floor <= 0.0 or price < least[k] or (hasty and price < threshold[k] * (1.0 - RAMP)):
            return _TOO_LOW
        # A frame spends under one nat of the beam's worth, and the medium never lessens that worth.
        if (
            k == last
            or price * amplitude > last + 1 - k
            or (hasty and price > threshold[k])
            or stopped(signals)
        ):
            return k
        amplitude, gain = echo(floor, retention[k], pump, saturation[k], gain, k)
        if amplitude > highest and retention[k] * floor * floor > saturation[k]:
            highest, climb = amplitude, climb + 1
        if amplitude > cap[k + 1] or climb > _LONGEST_CLIMB:
            return k
        price /= slope(floor, amplitude, retention[k], saturation[k])
    return last


@compiled
def _follow(
    chain: Chain,
    start: int,
    horizon: int,
    amplitude: float,
    low_price: float,
    price: float,
    peak_worth: float,
    plan: Plan,
    prices: Array,
    signals: Signals,
) -> tuple[int, float, float, float]:
    """Record the higher path while the lower agrees. Returns the next frame, its amplitude and price."""
    cap, scale, retention, saturation, pump, reach, refill, threshold = chain
    amplitudes, mu = plan
    low_amplitude = amplitude
    gain = low_gain = UNKNOWN_GAIN
    for k in range(start, horizon + 1):
        floor = amplitude - swing_at(price, scale[k], reach[k], threshold[k])
        amplitudes[k], mu[k], prices[k] = amplitude, min(floor, refill[k]) / amplitude, price
        peak_worth = max(peak_worth, price * amplitude)
        if k + 1 == len(cap) or stopped_at(signals, k):
            break
        amplitude, gain = echo(floor, retention[k], pump, saturation[k], gain, k)
        price /= slope(floor, amplitude, retention[k], saturation[k])
        if amplitude >= cap[k + 1]:
            return k + 1, cap[k + 1], prices[k], peak_worth
        if price * amplitude > _SPENT * peak_worth:
            low_floor = low_amplitude - swing_at(low_price, scale[k], reach[k], threshold[k])
            low_amplitude, low_gain = echo(low_floor, retention[k], pump, saturation[k], low_gain, k)
            low_price /= slope(low_floor, low_amplitude, retention[k], saturation[k])
            if not max(abs(low_amplitude / amplitude - 1.0), abs(low_price / price - 1.0)) < _AGREEMENT:
                return k + 1, amplitude, price if k > start else prices[k], peak_worth
    return horizon + 1, amplitude, price, peak_worth
