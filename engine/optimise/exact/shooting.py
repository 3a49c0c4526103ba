"""Solves the optimality conditions in one sweep from the first frame to the last.

Frames that are best kept at the cap are explicit. Elsewhere `paths.bracket` finds the price. The paths on
its two sides soon part, so they are followed only while they agree, and the search starts again there.
"""

import math
from typing import NamedTuple

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.optimise.crew import stopped, stopped_at
from engine.optimise.exact.chain import Chain, Plan
from engine.optimise.exact.echo import echo, is_concave, slope
from engine.optimise.exact.paths import PATIENCE, TOO_LOW, Bracket, bracket, shoot
from engine.optimise.exact.utility import price_of, swing_at
from engine.physics.gain import UNKNOWN_GAIN

_AGREEMENT = 1e-7  # relative, between the paths on the two sides of the boundary
_SPENT = 1e-8  # the beam is used up when its worth, price · amplitude, is this share of the most it has had
_LONGEST_LAG = 2048.0  # frames for which a least price may creep up before it is searched for instead


class _Reached(NamedTuple):
    """Where the search starts again."""

    frame: int
    amplitude: float
    guess: float  # at its price
    peak_worth: float
    ended: bool  # the path came to a true end: a cap, the last frame, or a parting from the lower path


@compiled(borrows=True)
def find_least_prices(chain: Chain) -> None:
    """Bound each optimal price from below. This proves most capped frames optimal without any search."""
    cap, scale, retention, saturation, _, reach, refill, threshold, least, signals = chain
    last, lag, longest_lag = len(cap) - 1, 0.0, _LONGEST_LAG
    for k in range(last, -1, -1):
        least[k] = price_of(cap[k], scale[k], reach[k], threshold[k])
        if k < last and is_concave(refill[k], cap[k + 1], retention[k], saturation[k]):
            saving = least[k + 1] * slope(refill[k], cap[k + 1], retention[k], saturation[k])
            refilling = price_of(cap[k] - refill[k], scale[k], reach[k], threshold[k])
            least[k] = max(least[k], min(refilling, saving))
            if refilling <= saving:
                lag, longest_lag = 0.0, _LONGEST_LAG
            elif saving > least[k + 1] and reach[k] == cap[k]:
                lag += 1.0
            if lag > longest_lag:
                least[k] = max(least[k], bracket(chain, k, cap[k], least[k], PATIENCE)[0])
                longest_lag *= 1.5
        if stopped_at(signals, last - k):
            return


@compiled(borrows=True)
def sweep(chain: Chain, guess: float, plan: Plan, prices: Array) -> None:
    """Fill `plan` with the best schedule for the chain's thresholds, and `prices` with its multipliers.

    The search for the first price starts at `guess`, which matters only if there are several local optima.
    """
    cap, scale, _, _, _, reach, refill, threshold, least, signals = chain
    amplitudes, mu = plan
    k, amplitude, peak_worth = 0, cap[0], 0.0
    refill_until, patience = 0, PATIENCE
    while k < len(cap) and not stopped_at(signals, k):
        if amplitude == cap[k] and k + 1 < len(cap):
            price = price_of(amplitude - refill[k], scale[k], reach[k], threshold[k])
            if k >= refill_until and price > least[k]:
                refill_until = _end_of_capped_run(chain, k)
            if price < math.inf and (k < refill_until or price <= least[k]):
                amplitudes[k], mu[k], prices[k] = amplitude, refill[k] / amplitude, price
                k, amplitude, guess = k + 1, cap[k + 1], price
                continue
        found = bracket(chain, k, amplitude, guess, patience)
        reached = _follow(chain, k, amplitude, peak_worth, found, plan, prices)
        if not reached.ended and patience < len(cap):
            patience *= 4.0  # the paths never parted: the boundary was only where patience ran out
        else:
            k, amplitude, guess, peak_worth, _ = reached
            patience = PATIENCE


@compiled
def _end_of_capped_run(chain: Chain, start: int) -> int:
    """The frame up to which it is best to stay at the cap, from `start`, found by doubling and halving.

    While prices along the cap only jump upwards, a path that leaves it later lies above one that leaves
    it earlier. So one path that proves too low settles all the frames before it.
    """
    cap, scale, retention, saturation, _, reach, refill, threshold, _, signals = chain
    stride, growing = 1, True
    while stride > 0 and not stopped(signals):
        k, arrival = start, 0.0
        while k < min(start + stride, len(cap) - 1):
            price = price_of(cap[k] - refill[k], scale[k], reach[k], threshold[k])
            if price < arrival or price == math.inf:
                break
            arrival = price / slope(refill[k], cap[k + 1], retention[k], saturation[k])
            k += 1
        if k > start and shoot(chain, k, cap[k], arrival, PATIENCE, False) == TOO_LOW:
            if k < start + stride:
                return k
            start = k
            stride = 2 * stride if growing else stride // 2
        else:
            stride, growing = (k - start) // 2, False
    return start


@compiled
def _follow(
    chain: Chain, start: int, amplitude: float, peak_worth: float, found: Bracket, plan: Plan, prices: Array
) -> _Reached:
    """Record the higher path while the lower agrees."""
    cap, scale, retention, saturation, pump, reach, refill, threshold, _, signals = chain
    (amplitudes, mu), (low_price, price, horizon) = plan, found
    low_amplitude, first_worth = amplitude, price * amplitude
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
            return _Reached(k + 1, cap[k + 1], prices[k], peak_worth, True)
        if price * amplitude > _SPENT * peak_worth:
            low_floor = low_amplitude - swing_at(low_price, scale[k], reach[k], threshold[k])
            low_amplitude, low_gain = echo(low_floor, retention[k], pump, saturation[k], low_gain, k)
            low_price /= slope(low_floor, low_amplitude, retention[k], saturation[k])
            # Amplitudes are compared by their worth, so that paths do not part merely as the beam runs out.
            apart = price * abs(low_amplitude - amplitude) / max(price * amplitude, first_worth)
            if not (apart < _AGREEMENT and abs(low_price / price - 1.0) < _AGREEMENT):
                return _Reached(k + 1, amplitude, price if k > start else prices[k], peak_worth, True)
    return _Reached(horizon + 1, amplitude, price, peak_worth, horizon + 1 == len(cap))
