"""The search for a frame's optimal price.

A frame's price fixes its swing, and so its floor, the next amplitude and the next price, price / φ'.
One price therefore fixes a whole path. If it is too low the path runs out of beam; if too high the path
passes a cap or leaves beam unused. The optimum lies on the boundary between the two.
"""

import math

from engine.base.compiled import compiled
from engine.optimise.crew import stopped
from engine.optimise.exact.chain import Chain
from engine.optimise.exact.echo import echo, slope
from engine.optimise.exact.utility import RAMP, swing_at
from engine.physics.gain import UNKNOWN_GAIN

TOO_LOW = -1
PATIENCE = 16.0  # the frames for which a path may hoard power in a saturated medium, at first
# Neighbouring prices, too low and too high, and the frame in which the higher proves too high.
Bracket = tuple[float, float, int]


@compiled
def shoot(chain: Chain, start: int, amplitude: float, price: float, patience: float, hasty: bool) -> int:
    """`TOO_LOW`, or the frame in which `price` proves too high. If `hasty`, leaving the ramp is proof."""
    cap, scale, retention, saturation, pump, reach, _, threshold, least, signals = chain
    last = len(cap) - 1
    gain, lowest, highest, hoarding = UNKNOWN_GAIN, amplitude, amplitude, 0
    for k in range(start, last + 1):
        floor = amplitude - swing_at(price, scale[k], reach[k], threshold[k])
        if floor <= 0.0 or price < least[k] or (hasty and price < threshold[k] * (1.0 - RAMP)):
            return TOO_LOW
        # A frame spends under one nat of the beam's worth, price · amplitude, and the medium only adds to it.
        overpriced = price * amplitude > last + 1 - k
        if k == last or overpriced or (hasty and price > threshold[k]) or stopped(signals):
            return k
        amplitude, gain = echo(floor, retention[k], pump, saturation[k], gain, k)
        if amplitude < lowest:
            lowest, highest, hoarding = amplitude, amplitude, 0
        elif amplitude > highest and retention[k] * floor * floor > saturation[k]:
            highest, hoarding = amplitude, hoarding + 1
        if amplitude > cap[k + 1] or hoarding > patience:
            return k
        price /= slope(floor, amplitude, retention[k], saturation[k])
    return last


@compiled
def bracket(chain: Chain, k: int, amplitude: float, guess: float, patience: float) -> Bracket:
    # A path leaves the ramp long before it proves wrong. So where the optimum may stay on the ramp,
    # search by the side on which each path leaves it, and follow only the last two to their ends.
    hasty = abs(guess / chain.threshold[k] - 1.0) < 2.0 * RAMP
    while True:
        low, high, horizon = 0.0, math.inf, k
        price, step = guess, 2e-7
        while low < price < high:
            verdict = shoot(chain, k, amplitude, price, patience, hasty)
            if verdict == TOO_LOW:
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
        horizon = shoot(chain, k, amplitude, high, patience, hasty)
        if horizon != TOO_LOW and shoot(chain, k, amplitude, low, patience, hasty) == TOO_LOW:
            return low, high, horizon
