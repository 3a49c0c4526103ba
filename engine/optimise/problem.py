"""Problem P1 in amplitudes, and the arithmetic on schedules that every method shares.

Frame k sends amplitudes from its floor x_k = μ_k A_k up to A_k (both in √W). P1 is

    maximise  (N / 2) Σ U(scale_k (A_k - x_k))
    subject to  0 <= x_k <= A_k <= cap_k  and  A_(k+1) <= φ_k(x_k) = sqrt(h(x_k², f_k, δ_k)).

P3 replaces φ_k by its tangent at 0, whose slope is sqrt(retention_k · exp(pump / saturation_k)).
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.constants import Constants, rate_for
from engine.link.frame_loop import Frames
from engine.link.link import FrameColumns, Link
from engine.link.record import Indices
from engine.monitor import Monitor
from engine.physics.capacity import amplitude_cap, bits_per_hertz, swing_scale
from engine.physics.gain import echo_power, saturation_at

_CHUNK = 8192  # frames; small enough for their columns to stay in the processor's cache
ProblemArrays = tuple[Array, Array, Array, Array]  # a `Problem`'s arrays, as the kernels take them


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

    @property
    def columns(self) -> ProblemArrays:
        return self.cap, self.scale, self.retention, self.saturation

    def part(self, start: int, stop: int) -> "Problem":
        """The frames from `start` to `stop`, sharing this problem's memory."""
        cap, scale, retention, saturation = (column[start:stop] for column in self.columns)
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


def problems_of(link: Link, monitor: Monitor | None = None) -> Iterator[Problem]:
    """One for each burst, since each has its own optimum."""
    for start, stop in itertools.pairwise([*link.burst_starts.tolist(), link.frame_count]):
        yield problem_of(link, monitor, start, stop)


def problem_of(
    link: Link, monitor: Monitor | None = None, start: int = 0, stop: int | None = None
) -> Problem:
    """The burst from frame `start` to `stop`."""
    monitor, c = monitor or Monitor(), link.cavity.constants
    columns = np.empty((4, (link.frame_count if stop is None else stop) - start))
    for first, frames in link.replayed(_CHUNK, start, stop, beam=False):
        monitor.check()
        _fill(c, frames, first - start, columns)
    cap, scale, retention, saturation = columns
    return Problem(cap, scale, retention, saturation, c.pump, float(link.symbols_at(start)))


def pieces_of(link: Link, start: int, stop: int) -> Iterator[tuple[int, Problem, Array]]:
    """`problem_of`, a few frames at a time: the index of the first, their problem, and when each ends (s)."""
    c, symbols = link.cavity.constants, float(link.symbols_at(start))
    for first, frames in link.replayed(2 * _CHUNK, start, stop, beam=False):
        later = int(first > start)  # so that only the burst's first frame is held to the beam's power
        _fill(c, frames, later, columns := np.empty((4, later + len(frames))))
        cap, scale, retention, saturation = columns[:, later:]
        yield first, Problem(cap, scale, retention, saturation, c.pump, symbols), frames["time_s"].copy()


def problem_at(link: Link, indices: Indices, first: NDArray[np.bool_]) -> Problem:
    """The frames at ascending `indices` alone, with the first one's N.

    Those marked `first` are held to the beam's power.
    """
    assert link.run is not None
    c, frames, columns = link.cavity.constants, link.run.record.at(indices), np.empty((4, len(indices)))
    _fill(c, frames, 0, columns)
    cap, scale, retention, saturation = columns
    cap[first] = np.minimum(cap[first], np.sqrt(frames["beam_power_w"][first]))
    return Problem(cap, scale, retention, saturation, c.pump, float(link.symbols_at(indices[0])))


def frame_rates(link: Link, series: FrameColumns, amplitude: Array, mu: Array) -> Array:
    """Eq. (16), in bit/s, for the frames of `series` when they are sent with `amplitude` and `mu`."""
    rates = amplitude * (1 - mu)
    _swings_to_rates(link.cavity.constants, series["link_loss"], series["bandwidth_hz"], rates)
    return rates


@compiled
def _fill(c: Constants, frames: Frames, first: int, columns: Array) -> None:
    for i in range(len(frames)):
        frame, k = frames[i], first + i
        cap = amplitude_cap(frame.transmittance, c.splitting_ratio, c.max_received_power)
        columns[0, k] = cap if k > 0 else min(cap, math.sqrt(frame.beam_power_w))
        columns[1, k] = swing_scale(
            frame.transmittance, frame.bandwidth_hz, c.splitting_ratio, c.noise_density
        )
        columns[2, k] = frame.round_trip_retention
        columns[3, k] = saturation_at(frame.detuning_hz, c.linewidth, c.centre_saturation)


@compiled
def _swings_to_rates(c: Constants, transmittance: Array, bandwidth: Array, swings: Array) -> None:
    for k in range(len(swings)):
        swings[k] = rate_for(c, transmittance[k], bandwidth[k], swings[k])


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
