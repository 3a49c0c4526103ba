"""A tighter bound over the frames in which φ's convex part makes the dual loose.

The dual bounds the worth of the beam entering a frame by one line, λ_k A. Here many lines do, each with its
own price, worked out backwards. Their minimum is curved, and its curvature outweighs φ's.
"""

import math

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.optimise.crew import stopped, stopped_at
from engine.optimise.exact.certificate import dual_bound, multiplier_at
from engine.optimise.exact.chain import Chain, Plan
from engine.optimise.exact.echo import echo, is_concave, slope
from engine.optimise.exact.utility import best_surplus
from engine.physics.gain import LEAST_POWER, UNKNOWN_GAIN

_BEFORE, _AFTER = 4, 24  # the least frames on each side of a loose stretch
_SIDE = 96  # prices on each side of the plan's
_SPREAD = np.sinh(np.linspace(-7.0, 7.0, 2 * _SIDE + 1)) / math.sinh(7.0)  # -1 to 1, dense about 0
_LOG_RANGE = 5.0  # of the prices, on each side
_WIDE = 100.0  # a floor this many times the plan's, or this share of it, is far from it


def tightened_bound(chain: Chain, plan: Plan, prices: Array, loose: Array) -> tuple[float, float]:
    """`dual_bound` over all frames, given the `loose` that it filled in, and a first price worth trying."""
    pieces, done, first_price = [], 0, prices[0]
    for start, stop in _loose_stretches(loose):
        if stopped(chain.signals):
            break
        plain = dual_bound(chain, plan, prices, loose, start, stop)
        work = np.empty((5, len(_SPREAD)))
        tight, price = _bound_by_lines(chain, plan, prices, start, stop, work)
        pieces += [dual_bound(chain, plan, prices, loose, done, start), min(plain, tight)]
        done, first_price = stop, price if start == 0 else first_price
    pieces.append(dual_bound(chain, plan, prices, loose, done, len(prices)))
    return math.fsum(pieces), first_price


def _loose_stretches(loose: Array) -> list[tuple[int, int]]:
    """The first stretches, with margins, as many as keep this work within a few times that of a sweep."""
    budget = min(2048 + len(loose) // 32, 100_000)
    stretches: list[tuple[int, int]] = []
    for frame in np.flatnonzero(loose > 1e-7)[:budget].tolist():
        start = max(frame - _BEFORE, 0)
        if stretches and start <= stretches[-1][1]:
            start, stop = stretches.pop()
            budget += stop - start
        stop = min(frame + _AFTER + min(4 * (frame - start), 1000), len(loose), start + budget)
        if stop > start:
            stretches.append((start, stop))
            budget -= stop - start
    return stretches


@compiled
def _bound_by_lines(
    chain: Chain, plan: Plan, prices: Array, start: int, stop: int, work: Array
) -> tuple[float, float]:
    """What frames `start` to `stop` add to the dual bound, in nats, and the best price at full reach."""
    # From an amplitude A, the remaining frames add at most `most`, and heights[i] + rates[i] A for every i.
    heights, rates, most, price = work[0], work[1], math.inf, prices[start]
    for i in range(len(rates)):
        heights[i], rates[i] = 0.0, multiplier_at(chain, plan, prices, stop)
    for k in range(stop - 1, start - 1, -1):
        most, price = _step_back(chain, k, plan.mu[k] * plan.amplitude[k], prices[k], most, work)
        if stopped_at(chain.signals, k):
            return math.inf, price
    multiplier, bound = multiplier_at(chain, plan, prices, start), most
    for i in range(len(rates)):
        bound = min(bound, heights[i] + max(rates[i] - multiplier, 0.0) * chain.reach[start])
    return bound * (1.0 + 1e-11), price


@compiled
def _step_back(
    chain: Chain, k: int, centre: float, price: float, later_most: float, work: Array
) -> tuple[float, float]:
    """Replace the lines of frame k + 1 by those of frame k. Returns its `most`, and the price there."""
    heights, rates, new_heights, new_rates, surpluses = work[0], work[1], work[2], work[3], work[4]
    r, s, top = chain.retention[k], chain.saturation[k], chain.reach[k]
    for i in range(len(rates)):
        new_rates[i], new_heights[i] = price * math.exp(_LOG_RANGE * _SPREAD[i]), 0.0
        surpluses[i] = best_surplus(new_rates[i], chain.scale[k], top)
    least = math.sqrt(LEAST_POWER / r)
    centre = min(max(centre, least), top)
    most, left, left_echo, left_slope = 0.0, 0.0, 0.0, math.inf
    while left < top:  # intervals of floors: narrow near 0 and near the plan's
        width = min(top / _SIDE, 0.25 * left, 0.05 * abs(left - centre) + 3e-4 * centre)
        if left > _WIDE * centre:
            width = min(top / _SIDE, 4.0 * left)
        right = min(left + width, top) if left > 0.0 else max(centre / _WIDE, least)
        right_echo, _ = echo(right, r, chain.pump, s, UNKNOWN_GAIN, k)
        right_slope, width = slope(right, right_echo, r, s), right - left
        # From `left` to `right`, φ lies below a line that starts at `low` and ends at `high`.
        low, high = left_echo, right_echo
        if is_concave(right, right_echo, r, s):
            low = right_echo - right_slope * width
        elif left == 0.0:
            low = right_echo
        elif is_concave(left, left_echo, r, s):
            high = left_echo + max(left_slope, right_slope) * width
        height, rate, middle = later_most, 0.0, 0.5 * (low + high)
        for i in range(len(rates)):
            if heights[i] + rates[i] * middle < height + rate * middle:
                height, rate = heights[i], rates[i]
        rate *= 1.0 + 2e-13  # covers the rounding of φ
        at_top, price_at_top = math.inf, price
        for i in range(len(rates)):
            peak = max(rate * low - new_rates[i] * left, rate * high - new_rates[i] * right)
            peak += (height + surpluses[i]) * (1.0 + 1e-13)
            new_heights[i] = max(new_heights[i], peak)
            if peak + new_rates[i] * top < at_top:
                at_top, price_at_top = peak + new_rates[i] * top, new_rates[i]
        if at_top > most:
            most, price = at_top, price_at_top
        left, left_echo, left_slope = right, right_echo, right_slope
    for i in range(len(rates)):
        heights[i], rates[i] = new_heights[i], new_rates[i]
    return most * (1.0 + 1e-13), price
