"""The capacity of the amplitude-constrained channel, eqs. (16) and (17).

z = sqrt(P / (n_0 B)) is the peak received amplitude over the noise's standard deviation.
"""

import math

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled

KAPPA = math.sqrt(2.0 / (math.pi * math.e))
BRANCH_POINT = 2.0 * KAPPA / (1.0 - KAPPA * KAPPA)  # z*, where the two branches of eq. (16) meet
LOG2_E = 1.0 / math.log(2.0)


@compiled
def bits_per_hertz(z: float) -> float:
    """Eq. (16) over B: U(z), McKellips's upper bound on the capacity."""
    if z > BRANCH_POINT:
        return LOG2_E * math.log1p(KAPPA * z)
    return 0.5 * LOG2_E * math.log1p(z * z)


def nats_of(z: Array) -> Array:
    """U(z) ln 2 for an array. Each branch of eq. (16) holds where it is the lesser."""
    return np.minimum(np.log1p(KAPPA * z), 0.5 * np.log1p(z * z))


@compiled
def swing_scale(loss: float, bandwidth: float, splitting_ratio: float, noise_density: float) -> float:
    """Eq. (17): z for each √W of swing (1 - μ) A, at `bandwidth` (Hz) and `noise_density` (W/Hz)."""
    return math.sqrt(splitting_ratio * loss / (4.0 * noise_density * bandwidth))


@compiled
def amplitude_cap(loss: float, splitting_ratio: float, max_received_power: float) -> float:
    """Eq. (24): the largest amplitude (√W) that keeps the detector within its limit (W)."""
    return math.sqrt(max_received_power / (splitting_ratio * loss))
