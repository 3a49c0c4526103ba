"""What theory says of M-PAM on the channel of eq. (14). z is half the swing over the noise's deviation."""

import math

import numpy as np

from engine.base.arrays import Array
from engine.physics.capacity import KAPPA, LOG2_E

_FAINT_Z = 0.01  # below this, only the variance of the levels matters
_CLEAR = 7.0  # levels this many deviations from their threshold are never confused


def error_probability(z: Array, order: int) -> Array:
    """The symbol error rate of the nearest-level decision: 2 (1 - 1/M) Q(z / (M - 1))."""
    distances = z / ((order - 1) * math.sqrt(2))
    return (1 - 1 / order) * np.fromiter(map(math.erfc, distances.tolist()), float)


def entropy_power_bits(z: Array) -> Array:
    """The lower bound on the capacity, over B: log2(1 + 2 z² / (π e)) / 2."""
    return 0.5 * LOG2_E * np.log1p((KAPPA * z) ** 2)


class PamInformation:
    """The mutual information, in bits, of equally likely M-PAM as a function of z, from a table."""

    def __init__(self, order: int) -> None:
        self._order = order
        self._log_z = np.linspace(math.log(_FAINT_Z), math.log(_CLEAR * (order - 1)), 600)
        self._log_bits = np.log([_information(order, z / (order - 1)) for z in np.exp(self._log_z)])

    def __call__(self, z: Array) -> Array:
        faint = 0.5 * LOG2_E * np.log1p(z * z * (self._order + 1) / (3 * (self._order - 1)))
        tabled = np.exp(np.interp(np.log(np.maximum(z, _FAINT_Z)), self._log_z, self._log_bits))
        return np.minimum(np.minimum(faint, np.where(z > _FAINT_Z, tabled, np.inf)), math.log2(self._order))


def _information(order: int, half_spacing: float) -> float:
    """h(Y) - h(noise), for noise of unit variance."""
    while order > 64 and half_spacing < 0.1:  # the noise blurs such close levels: merge them in pairs
        half_spacing *= math.sqrt((order**2 - 1) / (order**2 / 4 - 1))
        order //= 2
    # Once the two ends are far apart, each further level adds the same.
    few = min(order, math.ceil(8 / half_spacing) + 1)
    entropy = _comb_entropy(few, half_spacing)
    if few < order:
        entropy += (order - few) * (_comb_entropy(few + 1, half_spacing) - entropy)
    return LOG2_E * (entropy / order + math.log(order) - 0.5 * math.log(2 * math.pi * math.e))


def _comb_entropy(levels: int, half_spacing: float) -> float:
    """-∫ g ln g, where g is the sum of a unit Gaussian at each level."""
    centres = 2 * half_spacing * np.arange(levels)
    y, step = np.linspace(-9.0, centres[-1] + 9.0, 200, retstep=True)
    g = np.exp(-0.5 * (y[:, None] - centres) ** 2).sum(axis=1) / math.sqrt(2 * math.pi)
    return -float(step * np.sum(g * np.log(g)))
