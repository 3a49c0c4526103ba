"""A frame's rate as the solver sees it: in nats, made concave, and traded against a price per √W of swing.

Below the knee z*, where U is not concave, a straight line stands in for it. Its slope is the frame's
`threshold`: at a higher price the frame sends nothing.
"""

import math

from engine.base.compiled import compiled
from engine.physics.capacity import BRANCH_POINT, KAPPA

CHORD_SLOPE = math.log1p(KAPPA * BRANCH_POINT) / BRANCH_POINT
# The swing rises from 0 to the knee over this share of the threshold, and so is continuous in the price.
RAMP = 1e-5


@compiled
def nats(z: float) -> float:
    """U(z) ln 2."""
    return math.log(1.0 + KAPPA * z) if z > BRANCH_POINT else 0.5 * math.log1p(z * z)


@compiled
def chord_threshold(scale: float, reach: float) -> float:
    """The threshold of U's concave envelope over swings up to `reach`."""
    return CHORD_SLOPE * scale if scale * reach >= BRANCH_POINT else nats(scale * reach) / reach


@compiled
def knee_swing(scale: float, reach: float) -> float:
    return min(BRANCH_POINT / scale, reach)


@compiled
def swing_at(price: float, scale: float, reach: float, threshold: float) -> float:
    """The swing that a frame buys at `price`."""
    if price >= threshold:
        return 0.0
    if price > threshold * (1.0 - RAMP):
        return knee_swing(scale, reach) * (threshold - price) / (threshold * RAMP)
    per_scale = 1.0 / scale
    return max(BRANCH_POINT * per_scale, 1.0 / price - per_scale * (1.0 / KAPPA))


@compiled
def price_of(swing: float, scale: float, reach: float, threshold: float) -> float:
    """The inverse of `swing_at`. No price buys a negative swing."""
    if swing < 0.0:
        return math.inf
    if scale * swing <= BRANCH_POINT:
        return threshold * (1.0 - RAMP * min(swing / knee_swing(scale, reach), 1.0))
    return min(threshold * (1.0 - RAMP), KAPPA * scale / (1.0 + KAPPA * scale * swing))


@compiled
def best_surplus(price: float, scale: float, reach: float) -> float:
    """The global maximum of the true U(scale · swing) - price · swing over 0 <= swing <= `reach`.

    U lies below its chord up to the knee, so the maximum is at 0 or on the concave branch.
    """
    swing = min(max(BRANCH_POINT / scale, 1.0 / price - 1.0 / (KAPPA * scale)), reach)
    rate = nats(scale * swing)
    return max(0.0, rate * (1.0 + 1e-14) - price * swing)
