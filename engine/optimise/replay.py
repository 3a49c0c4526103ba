"""What a choice of μ delivers on the true gain."""

import math

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled, kernel_part
from engine.monitor import Monitor
from engine.optimise.problem import Problem
from engine.physics.capacity import bits_per_hertz
from engine.physics.gain import echo_power

_CHUNK = 262_144  # frames between chances to stop


def replayed_throughput(
    problem: Problem, mu: Array | float, monitor: Monitor, out: Array | None = None
) -> float:
    """The bits sent when the modulator follows `mu` and each A_k is as high as the echo and cap allow.

    `out`, if given, starts as zeros and receives those amplitudes.
    """
    p, total, amplitude = problem, 0.0, float(problem.cap[0])
    for first in range(0, p.frames, _CHUNK):
        monitor.check()
        count = min(_CHUNK, p.frames - first)
        part = mu[first : first + count] if isinstance(mu, np.ndarray) else np.full(count, mu)
        sent = np.empty(count) if out is None else out[first : first + count]
        bits, amplitude = _play(
            p.cap, p.scale, p.retention, p.saturation, p.pump, first, part, amplitude, sent
        )
        total += bits
    return p.symbols_per_frame / 2 * total


@kernel_part
def next_amplitude(floor: float, cap: float, retention: float, pump: float, saturation: float) -> float:
    """min(cap, φ(floor)). Eq. (9) tells with one logarithm whether the echo reaches the cap."""
    returned, wanted = retention * floor * floor, cap * cap
    if returned < 1e-300:
        return 0.0
    if wanted - returned <= pump and wanted - returned + saturation * math.log(wanted / returned) <= pump:
        return cap
    return min(cap, math.sqrt(echo_power(floor * floor, retention, pump, saturation)))


@compiled
def _play(
    cap: Array,
    scale: Array,
    retention: Array,
    saturation: Array,
    pump: float,
    first: int,
    mu: Array,
    amplitude: float,
    sent: Array,
) -> tuple[float, float]:
    """Σ U over the frames from `first`, and the amplitude of the frame after them."""
    total = 0.0
    for i in range(len(mu)):
        if amplitude == 0.0:
            break
        k, sent[i] = first + i, amplitude
        total += bits_per_hertz(scale[k] * amplitude * (1.0 - mu[i]))
        next_cap = cap[min(k + 1, len(cap) - 1)]
        amplitude = next_amplitude(mu[i] * amplitude, next_cap, retention[k], pump, saturation[k])
    return total, amplitude
