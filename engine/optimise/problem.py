"""Problem P1 in amplitudes, and the arithmetic on schedules that every method shares.

Frame k sends amplitudes from its floor x_k = μ_k A_k up to A_k (both in √W). P1 is

    maximise  (N / 2) Σ U(scale_k (A_k - x_k))
    subject to  0 <= x_k <= A_k <= cap_k  and  A_(k+1) <= φ_k(x_k) = sqrt(h(x_k², f_k, δ_k)).

P3 replaces φ_k by its tangent at 0, whose slope is sqrt(retention_k · exp(pump / saturation_k)).
"""

import math
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.link import Link
from engine.monitor import Monitor
from engine.physics.capacity import bits_per_hertz, swing_scale
from engine.physics.gain import echo_power, saturation_at

_CHUNK = 8192  # frames; small enough for their columns to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Problem:
    """One entry per frame. `pump`, `saturation` and `retention` are those of `engine.physics.gain`."""

    cap: Array  # eq. (24); the first is also held to the stable power, eq. (27)
    scale: Array
    retention: Array
    saturation: Array
    pump: float
    symbols_per_frame: float

    @property
    def frames(self) -> int:
        return len(self.cap)

    def part(self, start: int, stop: int) -> "Problem":
        """The frames from `start` to `stop`, sharing this problem's memory."""
        cap, scale = self.cap[start:stop], self.scale[start:stop]
        retention, saturation = self.retention[start:stop], self.saturation[start:stop]
        return Problem(cap, scale, retention, saturation, self.pump, self.symbols_per_frame)

    def throughput(self, amplitude: Array, mu: Array) -> float:
        """Eq. (22), in bits."""
        return self.symbols_per_frame / 2 * _total_bits_per_hertz(self.scale, amplitude, mu)

    def gain_overdraw(self, amplitude: Array, mu: Array) -> float:
        """The largest A_(k+1)² / h - 1 over frames that carry data, or 0 if none asks for too much."""
        return _overdraw(self.retention, self.saturation, self.pump, amplitude, mu, False)

    def violation(self, amplitude: Array, mu: Array) -> float:
        """The most by which any frame breaks a constraint of P1, relative to it; infinite for a NaN."""
        if not (amplitude.min() >= 0.0 and mu.min() >= 0.0 and mu.max() <= 1.0):
            return math.inf
        overdraw = _overdraw(self.retention, self.saturation, self.pump, amplitude, mu, True)
        return max(overdraw, float((amplitude / self.cap).max()) ** 2 - 1.0)

    def replay(self, mu: Array) -> Array:
        """The amplitudes that the true gain medium and the caps allow when the modulator follows `mu`."""
        amplitude = np.empty(self.frames)
        _replay(self.cap, self.retention, self.saturation, self.pump, mu, amplitude)
        return amplitude


def problem_of(link: Link, monitor: Monitor | None = None) -> Problem:
    monitor = monitor or Monitor()
    c = link.cavity.constants
    cap, scale, retention, saturation = (np.empty(link.frame_count) for _ in range(4))
    for first, series in link.chunks(_CHUNK):
        monitor.check()
        part = slice(first, first + len(series["link_loss"]))
        cap[part] = np.sqrt(link.scenario.max_received_power / (c.splitting_ratio * series["link_loss"]))
        retention[part] = series["round_trip_retention"]
        _fill_scale(
            series["link_loss"], series["bandwidth_hz"], c.splitting_ratio, c.noise_density, scale[part]
        )
        _fill_saturation(series["detuning_hz"], c.linewidth, c.centre_saturation, saturation[part])
    cap[:1] = np.minimum(cap[:1], math.sqrt(link.stable_power))
    return Problem(cap, scale, retention, saturation, c.pump, link.symbols_per_frame)


def frame_rates(link: Link, series: dict[str, Array], amplitude: Array, mu: Array) -> Array:
    """Eq. (16), in bit/s, for the frames of `series` when they are sent with `amplitude` and `mu`."""
    scenario = link.scenario
    rates = np.empty(len(amplitude))
    _fill_scale(
        series["link_loss"], series["bandwidth_hz"], scenario.splitting_ratio, scenario.noise_density, rates
    )
    rates *= amplitude * (1 - mu)
    _to_bits_per_hertz(rates)
    return rates * series["bandwidth_hz"]


@compiled
def _fill_scale(loss: Array, bandwidth: Array, splitting_ratio: float, noise: float, out: Array) -> None:
    for k in range(len(out)):
        out[k] = swing_scale(loss[k], bandwidth[k], splitting_ratio, noise)


@compiled
def _fill_saturation(detuning: Array, linewidth: float, centre_saturation: float, out: Array) -> None:
    for k in range(len(out)):
        out[k] = saturation_at(detuning[k], linewidth, centre_saturation)


@compiled
def _to_bits_per_hertz(z: Array) -> None:
    for k in range(len(z)):
        z[k] = bits_per_hertz(z[k])


@compiled
def _total_bits_per_hertz(scale: Array, amplitude: Array, mu: Array) -> float:
    total = 0.0
    for k in range(len(scale)):
        total += bits_per_hertz(scale[k] * amplitude[k] * (1.0 - mu[k]))
    return total


@compiled
def _overdraw(
    retention: Array, saturation: Array, pump: float, amplitude: Array, mu: Array, silent_frames: bool
) -> float:
    worst = 0.0
    for k in range(len(amplitude) - 1):
        if amplitude[k + 1] > 0.0 and (silent_frames or mu[k + 1] < 1.0):
            sent = (mu[k] * amplitude[k]) ** 2
            # The sign of eq. (9) tells, without solving it, whether this frame is worse beyond rounding.
            entering, asked = retention[k] * sent, amplitude[k + 1] ** 2 / (1.0 + worst + 1e-13)
            if not asked - entering + saturation[k] * math.log(asked / entering) <= pump:
                echo = echo_power(sent, retention[k], pump, saturation[k])
                worst = max(worst, amplitude[k + 1] ** 2 / max(echo, 1e-290) - 1.0)
    return worst


@compiled
def _replay(cap: Array, retention: Array, saturation: Array, pump: float, mu: Array, out: Array) -> None:
    echo = math.inf
    for k in range(len(cap)):
        out[k] = min(cap[k], math.sqrt(echo))
        echo = echo_power((mu[k] * out[k]) ** 2, retention[k], pump, saturation[k])
