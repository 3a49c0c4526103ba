"""A tighter bound over the frames in which φ's convex part makes the dual loose.

The dual bounds the worth of the beam entering a frame by one line, λ_k A. Here many lines do, each with its
own price, worked out backwards. Their minimum is curved, and its curvature outweighs φ's.
"""

import math
from collections.abc import Iterator

import numpy as np

from engine.arrays import Array
from engine.compiled import compiled
from engine.optimise.exact.certificate import dual_bound, multiplier_at
from engine.optimise.exact.chain import Chain, Plan
from engine.optimise.exact.echo import LEAST_POWER, UNKNOWN_GAIN, echo, is_concave, slope
from engine.optimise.exact.utility import best_surplus
from engine.optimise.exact.worker import Signals, stopped, stopped_at

_MARGIN = 4  # frames on each side of a loose one
_SIDE = 64  # prices, and floors, on each side of the plan's
_SPREAD = np.sinh(np.linspace(-7.0, 7.0, 2 * _SIDE + 1)) / math.sinh(7.0)  # -1 to 1, dense about 0
_LOG_RANGE = 6.0


def tightened_bound(chain: Chain, plan: Plan, prices: Array, loose: Array, signals: Signals) -> float:
    """As `dual_bound` over all frames, given the `loose` that it filled in."""
    pieces, done = [], 0
    for start, stop in list(_loose_stretches(loose)):
        if stopped(signals):
            break
        plain = dual_bound(chain, plan, prices, loose, start, stop, signals)
        tight = _bound_by_lines(chain, plan, prices, start, stop, np.empty((4, len(_SPREAD) + 1)), signals)
        pieces += [dual_bound(chain, plan, prices, loose, done, start, signals), min(plain, tight)]
        done = stop
    pieces.append(dual_bound(chain, plan, prices, loose, done, len(prices), signals))
    return math.fsum(pieces)


def _loose_stretches(loose: Array) -> Iterator[tuple[int, int]]:
    """The first stretches, as many as keep this work within a few times that of a sweep."""
    budget = 2048 + len(loose) // 32
    frames = np.flatnonzero(loose > 1e-7)[:budget]
    breaks = np.flatnonzero(np.diff(frames) > 2 * _MARGIN) + 1
    for stretch in np.split(frames, breaks[: budget // _MARGIN]) if frames.size else ():
        start, stop = max(int(stretch[0]) - _MARGIN, 0), min(int(stretch[-1]) + _MARGIN + 1, len(loose))
        budget -= stop - start
        if budget < 0:
            return
        yield start, stop


@compiled
def _bound_by_lines(
    chain: Chain, plan: Plan, prices: Array, start: int, stop: int, work: Array, signals: Signals
) -> float:
    """What frames `start` to `stop` add to the dual bound, in nats."""
    # From an amplitude A, the remaining frames add at most heights[i] + rates[i] A, for every i.
    heights, rates, new_heights, new_rates = work[0], work[1], work[2], work[3]
    for i in range(len(rates)):
        heights[i], rates[i] = 0.0, multiplier_at(chain, plan, prices, stop)
    for k in range(stop - 1, start - 1, -1):
        top = chain.reach[k]
        for i in range(len(_SPREAD)):
            new_rates[i], new_heights[i] = prices[k] * math.exp(_LOG_RANGE * _SPREAD[i]), 0.0
        new_rates[-1] = 0.0
        if k + 1 < len(prices):
            _carry_back(chain, k, plan.mu[k] * plan.amplitude[k], heights, rates, new_heights, new_rates)
        most = math.inf
        for i in range(len(_SPREAD)):
            heights[i] = (new_heights[i] + best_surplus(new_rates[i], chain.scale[k], top)) * (1.0 + 1e-13)
            rates[i] = new_rates[i]
            most = min(most, heights[i] + rates[i] * top)
        heights[-1], rates[-1] = most, 0.0  # echo beyond the reach is worth nothing
        if stopped_at(signals, k):
            return math.inf
    multiplier, bound = multiplier_at(chain, plan, prices, start), math.inf
    for i in range(len(rates)):
        bound = min(bound, heights[i] + max(rates[i] - multiplier, 0.0) * chain.reach[start])
    return bound * (1.0 + 1e-11)


@compiled
def _carry_back(
    chain: Chain, k: int, centre: float, heights: Array, rates: Array, maxima: Array, prices: Array
) -> None:
    """Raise `maxima[i]` to the global maximum over floors x of (the lines' bound at φ(x)) - prices[i] x."""
    r, s, top = chain.retention[k], chain.saturation[k], chain.reach[k]
    centre = min(max(centre, math.sqrt(LEAST_POWER / r)), top)
    left, left_echo, left_slope, gain = 0.0, 0.0, math.inf, UNKNOWN_GAIN
    for j in range(len(_SPREAD)):
        right = centre * math.exp(_SPREAD[j] * (_LOG_RANGE if j < _SIDE else math.log(top / centre)))
        right = max(right, math.sqrt(LEAST_POWER / r)) * (1.0 + 1e-12)
        if right <= left:
            continue
        right_echo, gain = echo(right, r, chain.pump, s, gain, 0)
        right_slope, width = slope(right, right_echo, r, s), right - left
        # From `left` to `right`, φ lies below a line that starts at `low` and ends at `high`.
        low, high = left_echo, right_echo
        if is_concave(right, right_echo, r, s):
            if j > _SIDE:
                high = left_echo + left_slope * width
            else:
                low = right_echo - right_slope * width
        elif j == 0:
            low = right_echo
        elif is_concave(left, left_echo, r, s):
            high = left_echo + max(left_slope, right_slope) * width
        line, middle = 0, 0.5 * (low + high)
        for i in range(len(rates)):
            if heights[i] + rates[i] * middle < heights[line] + rates[line] * middle:
                line = i
        rate = rates[line] * (1.0 + 2e-13)  # covers the rounding of φ
        at_left, at_right = heights[line] + rate * low, heights[line] + rate * high
        for i in range(len(prices)):
            maxima[i] = max(maxima[i], at_left - prices[i] * left, at_right - prices[i] * right)
        left, left_echo, left_slope = right, right_echo, right_slope
