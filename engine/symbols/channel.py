"""The compiled loop that carries each symbol slot from frame to frame: eqs. (5), (7) and (11)-(14).

The same symbols and noise go through two transmitters. One has the normaliser of eq. (12), which can only
attenuate, so w_k is held to 1. The other has w_k = 1 throughout, and its receiver is told the mean
amplitude of each frame's echo, in place of A_k.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.constants import Constants
from engine.physics.gain import echo_power, saturation_at

NORMALISED, PLAIN = range(2)
W_TOLERANCE = 1e-9  # a w_k within this of 1 is rounding

_DARK = 1e-145  # √W: stands in for an echo of zero, so that every ratio is finite


class Channel(NamedTuple):
    """One entry per frame."""

    amplitude: Array
    mu: Array
    noise: Array  # its deviation, divided by sqrt(α δ_k)
    retention: Array
    detuning: Array
    fresh_power: Array  # of the unmodulated beam where the frame has no echo of symbols; otherwise 0

    @property
    def z(self) -> Array:
        """Eq. (17): half the swing over the noise's deviation. It is 0 in a frame that carries no data."""
        return self.amplitude * (1 - self.mu) / (2 * self.noise)


class Batch(NamedTuple):
    """The symbols of a few frames, by frame and slot. `transmit` fills the last two."""

    sent: NDArray[np.int64]  # the levels
    noise: Array  # of unit variance
    received: Array  # for each transmitter: y_k over the receiver's gain; s_k but for noise and interference
    w: Array  # the w_k that eq. (12) asks for


@compiled
def transmit(c: Constants, frames: Channel, order: int, batch: Batch, echo: Array) -> None:
    """Each symbol leaves as x = s w_k e, where e is its slot's echo and s its level, from μ_k to 1.

    `echo[transmitter, slot]` is the amplitude (√W) that reaches the modulator; it is carried forward.
    """
    (sent, noise, received, w), pump = batch, c.pump
    known_echo = np.empty(order)  # of each level of this frame, once it has been worked out
    known_in = np.full(order, -1)
    slots = sent.shape[1]
    for k in range(len(sent)):
        amplitude, mu = frames.amplitude[k], frames.mu[k]
        retention = frames.retention[k]
        saturation = saturation_at(frames.detuning[k], c.linewidth, c.centre_saturation)
        if frames.fresh_power[k] > 0.0:
            echo[:] = math.sqrt(frames.fresh_power[k])
        mean_echo = 0.0
        for n in range(slots):
            mean_echo += echo[PLAIN, n] / slots
        for n in range(slots):
            level = sent[k, n]
            s = mu + (1.0 - mu) * level / (order - 1)
            disturbance = frames.noise[k] * noise[k, n]

            w[k, n] = amplitude / max(echo[NORMALISED, n], _DARK)
            short = w[k, n] > 1.0 + W_TOLERANCE
            x = s * (echo[NORMALISED, n] if short else amplitude)
            received[NORMALISED, k, n] = (x + disturbance) / max(amplitude, _DARK)
            if short or known_in[level] != k:
                echo[NORMALISED, n] = math.sqrt(echo_power(x * x, retention, pump, saturation))
                if not short:
                    known_echo[level], known_in[level] = echo[NORMALISED, n], k
            else:
                echo[NORMALISED, n] = known_echo[level]

            x = s * echo[PLAIN, n]
            received[PLAIN, k, n] = (x + disturbance) / max(mean_echo, _DARK)
            echo[PLAIN, n] = math.sqrt(echo_power(x * x, retention, pump, saturation))
