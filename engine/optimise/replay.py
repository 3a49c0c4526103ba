"""What a choice of μ delivers on the true gain, and the best μ that stays constant."""

import math

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.monitor import Monitor
from engine.optimise.problem import Problem
from engine.physics.capacity import bits_per_hertz
from engine.physics.gain import echo_power

_CHUNK = 262_144  # frames between chances to stop
_ALIKE = 0.01  # frames whose parameters differ by less than this share are searched as one stretch
_GOLDEN = (3 - math.sqrt(5)) / 2


def replayed_throughput(problem: Problem, mu: Array | float, monitor: Monitor) -> float:
    """The bits sent when the modulator follows `mu` and each A_k is as high as the echo and cap allow."""
    p, total, amplitude = problem, 0.0, float(problem.cap[0])
    for first in range(0, p.frames, _CHUNK):
        monitor.check()
        count = min(_CHUNK, p.frames - first)
        part = mu[first : first + count] if isinstance(mu, np.ndarray) else np.full(count, mu)
        bits, amplitude = _play(p.cap, p.scale, p.retention, p.saturation, p.pump, first, part, amplitude)
        total += bits
    return p.symbols_per_frame / 2 * total


def best_constant_mu(problem: Problem, monitor: Monitor) -> float:
    """Search the odds μ / (1 - μ), on a grid and then by golden section, with like frames merged."""
    p = problem
    edges = np.append(np.flatnonzero(_stretch_starts(p.cap, p.scale, p.retention, p.saturation)), p.frames)
    middles, lengths = (edges[:-1] + edges[1:]) // 2, np.diff(edges)
    cap, scale, retention, saturation = (a[middles] for a in (p.cap, p.scale, p.retention, p.saturation))
    batch = max(1, len(lengths) * _CHUNK // p.frames)

    def mu_of(log_odds: float) -> float:
        return 1 / (1 + math.exp(-log_odds))

    def estimate(log_odds: float) -> float:
        total, amplitude, mu = 0.0, float(p.cap[0]), mu_of(log_odds)
        for first in range(0, len(lengths), batch):
            monitor.check()
            part = lengths[first : first + batch]
            bits, amplitude = _skim(cap, scale, retention, saturation, p.pump, first, part, mu, amplitude)
            total += bits
        return total

    grid = [-40.0, -20.0, -12.0, -8.0, -6.0, -4.0, *range(-3, 5), 6.0, 8.0, 10.0, 13.0, 16.0]
    values = [estimate(point) for point in grid]
    peak = int(np.argmax(values))
    low, best, high = grid[max(peak - 1, 0)], grid[peak], grid[min(peak + 1, len(grid) - 1)]
    best_value = values[peak]
    while high - low > 0.01:
        probe = best + _GOLDEN * ((high if high - best > best - low else low) - best)
        if (value := estimate(probe)) > best_value:
            best, best_value, probe = probe, value, best
        low, high = (low, probe) if probe > best else (probe, high)
    return mu_of(best)


@compiled
def _next_amplitude(floor: float, cap: float, retention: float, pump: float, saturation: float) -> float:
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
) -> tuple[float, float]:
    """Σ U over the frames from `first`, and the amplitude of the frame after them."""
    total = 0.0
    for i in range(len(mu)):
        if amplitude == 0.0:
            break
        k = first + i
        total += bits_per_hertz(scale[k] * amplitude * (1.0 - mu[i]))
        next_cap = cap[min(k + 1, len(cap) - 1)]
        amplitude = _next_amplitude(mu[i] * amplitude, next_cap, retention[k], pump, saturation[k])
    return total, amplitude


@compiled
def _skim(
    cap: Array,
    scale: Array,
    retention: Array,
    saturation: Array,
    pump: float,
    first: int,
    lengths: NDArray[np.intp],
    mu: float,
    amplitude: float,
) -> tuple[float, float]:
    """As `_play`, over stretches of equal frames. Once the amplitude settles, the rest are counted."""
    total = 0.0
    for i in range(len(lengths)):
        if amplitude == 0.0:
            break
        k = first + i
        for left in range(lengths[i] - 1, -1, -1):
            bits = bits_per_hertz(scale[k] * amplitude * (1.0 - mu))
            total += bits
            before = amplitude
            amplitude = _next_amplitude(mu * amplitude, cap[k], retention[k], pump, saturation[k])
            if abs(amplitude - before) * left <= _ALIKE * before:
                total += left * bits
                break
    return total, amplitude


@compiled
def _stretch_starts(cap: Array, scale: Array, retention: Array, saturation: Array) -> NDArray[np.bool_]:
    starts = np.zeros(len(cap), np.bool_)
    starts[:2] = True  # the first cap is also held to the stable power
    first = 1
    for k in range(2, len(cap)):
        if (
            abs(saturation[k] - saturation[first]) > 0.2 * _ALIKE * saturation[first]
            or abs(retention[k] - retention[first]) > 0.2 * _ALIKE * retention[first]
            or abs(scale[k] - scale[first]) > _ALIKE * scale[first]
            or abs(cap[k] - cap[first]) > _ALIKE * cap[first]
        ):
            starts[k], first = True, k
    return starts
