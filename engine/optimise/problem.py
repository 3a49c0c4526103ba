"""Problem P1 in amplitudes, and the arithmetic on schedules that every method shares.

Frame k sends amplitudes from its floor x_k = μ_k A_k up to A_k (both in √W). P1 is

    maximise  (N / 2) Σ U(scale_k (A_k - x_k))
    subject to  0 <= x_k <= A_k <= cap_k  and  A_(k+1) <= φ_k(x_k) = sqrt(h(x_k², f_k, δ_k)).

P3 replaces φ_k by its tangent at 0, whose slope is sqrt(retention_k · exp(pump / saturation_k)).
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array, Mask
from engine.base.compiled import compiled
from engine.link.constants import Constants, rate_for
from engine.link.frame_loop import Frames
from engine.link.link import FrameColumns, Link
from engine.link.record import Indices
from engine.monitor import Monitor
from engine.physics.capacity import amplitude_cap, bits_per_hertz, swing_scale
from engine.physics.gain import echo_power, saturation_at

_CHUNK = 8192  # frames; small enough for their columns to stay in the processor's cache


class Problem(NamedTuple):
    """One entry per frame. `pump`, `saturation` and `retention` are those of `engine.physics.gain`."""

    cap: Array  # eq. (24); the first is also held to the stable power, eq. (27)
    scale: Array
    retention: Array
    saturation: Array
    pump: float
    symbols_per_frame: float
    received_share: Array = np.empty(0)  # α δ_k, if asked for: with it, P_k can be stated in watts

    @property
    def frames(self) -> int:
        return len(self.cap)

    @property
    def columns(self) -> tuple[Array, Array, Array, Array]:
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
        return _overdraw(self, amplitude, mu, mu[1:] < 1.0)

    def violation(self, amplitude: Array, mu: Array, follows: Mask | None = None) -> float:
        """The most by which any frame breaks a constraint of P1, relative to it; infinite for a NaN.

        In a sample of frames, `follows` tells of each but the first whether it is the echo of the one before.
        """
        if not (amplitude.min() >= 0.0 and mu.min() >= 0.0 and mu.max() <= 1.0):
            return math.inf
        overdraw = _overdraw(self, amplitude, mu, np.ones(len(mu) - 1, bool) if follows is None else follows)
        return max(overdraw, float((amplitude / self.cap).max()) ** 2 - 1.0)


def problems_of(link: Link, monitor: Monitor | None = None, watts: bool = False) -> Iterator[Problem]:
    """One for each burst, since each has its own optimum. With `watts`, each has its `received_share`."""
    for start, stop in itertools.pairwise([*link.burst_starts.tolist(), link.frame_count]):
        problem = problem_of(link, monitor, start, stop)
        if watts:
            received = link.scenario.splitting_ratio * link.series(start, stop)["link_loss"]
            problem = problem._replace(received_share=received)
        yield problem


def problem_of(
    link: Link, monitor: Monitor | None = None, start: int = 0, stop: int | None = None
) -> Problem:
    """The burst from frame `start` to `stop`."""
    monitor, c = monitor or Monitor(), link.cavity.constants
    columns = np.empty((4, (link.frame_count if stop is None else stop) - start))
    for first, frames in link.replayed(_CHUNK, start, stop, beam=False):
        monitor.check()
        _fill(c, frames, first - start, columns)
    return _problem(link, start, columns)


def pieces_of(link: Link, start: int, stop: int) -> Iterator[tuple[int, Problem, Array]]:
    """`problem_of`, a few frames at a time: the index of the first, their problem, and when each ends (s)."""
    for first, frames in link.replayed(2 * _CHUNK, start, stop, beam=False):
        later = int(first > start)  # so that only the burst's first frame is held to the beam's power
        _fill(link.cavity.constants, frames, later, columns := np.empty((4, later + len(frames))))
        yield first, _problem(link, start, columns[:, later:]), frames["time_s"].copy()


def problem_at(link: Link, indices: Indices, first: Mask) -> Problem:
    """The frames at ascending `indices`, with the first one's N. A `first` is held to the beam's power."""
    assert link.run is not None
    c, frames, columns = link.cavity.constants, link.run.record.at(indices), np.empty((4, len(indices)))
    _fill(c, frames, 0, columns)
    columns[0, first] = np.minimum(columns[0, first], np.sqrt(frames["beam_power_w"][first]))
    return _problem(link, indices[0], columns)


def _problem(link: Link, start: int, columns: Array) -> Problem:
    (cap, scale, retention, saturation), symbols = columns, float(link.symbols_at(start))
    return Problem(cap, scale, retention, saturation, link.cavity.constants.pump, symbols)


def frame_rates(link: Link, series: FrameColumns, amplitude: Array, mu: Array) -> Array:
    """Eq. (16), in bit/s, for the frames of `series` when they are sent with `amplitude` and `mu`."""
    rates = amplitude * (1 - mu)
    _swings_to_rates(link.cavity.constants, series["link_loss"], series["bandwidth_hz"], rates)
    return rates


@compiled(borrows=True)
def _fill(c: Constants, frames: Frames, first: int, columns: Array) -> None:
    for i in range(len(frames)):
        frame, k, kept = frames[i], first + i, frames[i].transmittance
        cap = amplitude_cap(kept, c.splitting_ratio, c.max_received_power)
        columns[0, k] = cap if k > 0 else min(cap, math.sqrt(frame.beam_power_w))
        columns[1, k] = swing_scale(kept, frame.bandwidth_hz, c.splitting_ratio, c.noise_density)
        columns[2, k] = frame.round_trip_retention
        columns[3, k] = saturation_at(frame.detuning_hz, c.linewidth, c.centre_saturation)


@compiled
def _swings_to_rates(c: Constants, transmittance: Array, bandwidth: Array, swings: Array) -> None:
    for k in range(len(swings)):
        swings[k] = rate_for(c, transmittance[k], bandwidth[k], swings[k])


@compiled(borrows=True)
def _total_bits_per_hertz(scale: Array, amplitude: Array, mu: Array) -> float:
    total = 0.0
    for k in range(len(scale)):
        total += bits_per_hertz(scale[k] * amplitude[k] * (1.0 - mu[k]))
    return total


@compiled(borrows=True)
def _overdraw(problem: Problem, amplitude: Array, mu: Array, counted: Mask) -> float:
    retention, saturation, pump, worst = problem.retention, problem.saturation, problem.pump, 0.0
    for k in range(len(amplitude) - 1):
        if amplitude[k + 1] > 0.0 and counted[k]:
            sent = (mu[k] * amplitude[k]) ** 2
            # The sign of eq. (9) tells, without solving it, whether this frame is worse beyond rounding.
            entering, asked = retention[k] * sent, amplitude[k + 1] ** 2 / (1.0 + worst + 1e-13)
            if not asked - entering + saturation[k] * math.log(asked / entering) <= pump:
                echo = echo_power(sent, retention[k], pump, saturation[k])
                worst = max(worst, amplitude[k + 1] ** 2 / max(echo, 1e-290) - 1.0)
    return worst
