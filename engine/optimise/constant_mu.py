"""The best μ that stays constant, searched for on a link whose like frames are merged."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array, Mask
from engine.base.compiled import compiled
from engine.link.link import Link
from engine.link.record import spread
from engine.link.striding.record import StrideRecord
from engine.monitor import Monitor
from engine.optimise.problem import Problem, problem_at
from engine.optimise.replay import next_amplitude
from engine.physics.capacity import bits_per_hertz

_ALIKE = 0.01  # frames whose parameters differ by less than this share are searched as one stretch
_GOLDEN = (3 - math.sqrt(5)) / 2
_STRETCHES = 6000  # that stand for a strided link
_MOST_STRIDES = 500
_SLOW = 0.01  # a step in ln A; frames that each take a smaller one are leapt over


class Stretches(NamedTuple):
    """A typical frame of each stretch, how many are played, and the symbols that each of those stands for."""

    frames: Problem
    lengths: Array
    weights: Array
    fresh: Mask  # the stretch starts from its cap, as a burst does


def stretches_of_frames(bursts: Sequence[Problem]) -> Stretches:
    parts = []
    for p in bursts:
        edges = np.append(np.flatnonzero(_stretch_starts(*p.columns)), p.frames)
        middles = (edges[:-1] + edges[1:]) // 2
        typical = (column[middles] for column in p.columns)
        parts.append(np.array([*typical, np.diff(edges), edges[:-1] == 0]))
    symbols = np.repeat([p.symbols_per_frame for p in bursts], [part.shape[1] for part in parts])
    cap, scale, retention, saturation, lengths, fresh = np.concatenate(parts, axis=1)
    frames = Problem(cap, scale, retention, saturation, bursts[0].pump, bursts[0].symbols_per_frame)
    return Stretches(frames, lengths, symbols, fresh > 0)


def stretches_of_strides(link: Link) -> Stretches:
    """An even choice of the link's strides, each as its event's frame and equal stretches after it."""
    assert link.run is not None and isinstance(link.run.record, StrideRecord)
    edges = np.append(link.run.record.strides["frame"], link.frame_count)
    chosen = np.arange(len(edges) - 1)
    stands_for = np.diff(edges).astype(float)
    if len(chosen) > _MOST_STRIDES:  # a stride is as likely to be chosen as it is long
        uneven = (np.arange(_MOST_STRIDES) + np.arange(1, _MOST_STRIDES + 1) * _GOLDEN % 1) / _MOST_STRIDES
        hits = np.searchsorted(edges, uneven * link.frame_count, side="right") - 1
        chosen, counts = np.unique(hits, return_counts=True)
        stands_for = counts * (link.frame_count / _MOST_STRIDES)
    bursts = np.searchsorted(link.burst_starts, edges[chosen], side="right")
    parts = []
    for stride, frames, fresh in zip(chosen, stands_for, np.diff(bursts, prepend=0) > 0, strict=True):
        start, stop = edges[stride : stride + 2].tolist()
        cuts = np.append(start, spread(start + 1, stop + 1, _STRETCHES // len(chosen) + 1))
        weights = np.full(len(cuts) - 1, frames / (stop - start) * link.symbols_at(start))
        from_cap = fresh & (cuts[:-1] == start)
        parts.append(np.array([(cuts[:-1] + cuts[1:]) // 2, np.diff(cuts), weights, from_cap]))
    middles, lengths, weights, starts = np.concatenate(parts, axis=1)
    return Stretches(problem_at(link, middles.astype(np.int64), starts > 0), lengths, weights, starts > 0)


def best_constant_mu(stretches: Stretches, monitor: Monitor) -> tuple[float, float]:
    """μ and an estimate of its bits. The odds μ / (1 - μ) are searched on a grid, then by golden section."""

    def mu_of(log_odds: float) -> float:
        return 1 / (1 + math.exp(-log_odds))

    def estimate(log_odds: float) -> float:
        monitor.check()
        return _skim(stretches, mu_of(log_odds))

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
    return mu_of(best), best_value / 2


@compiled
def _skim(stretches: Stretches, mu: float) -> float:
    """Σ N U. While the amplitude moves slowly one way, many frames are taken in a step."""
    (cap, scale, retention, saturation, pump, _, _), lengths, weights, fresh = stretches
    total = amplitude = 0.0
    for k in range(len(lengths)):
        amplitude = cap[k] if fresh[k] else min(amplitude, cap[k])
        left, most, last_step = lengths[k], 1.0, 0.0
        while left > 0.0 and amplitude > 0.0:
            bits = weights[k] * bits_per_hertz(scale[k] * amplitude * (1.0 - mu))
            next_cap = cap[min(k + 1, len(cap) - 1)] if lengths[k] == 1.0 else cap[k]
            echo = next_amplitude(mu * amplitude, next_cap, retention[k], pump, saturation[k])
            step = math.log(echo / amplitude)
            frames = left
            if abs(step) * left > 1e-3 * _ALIKE and step * last_step >= 0.0:  # it has not settled
                frames = min(max(np.floor(_SLOW / abs(step)), 1.0), most, left)
                amplitude *= math.exp(frames * step)
            total, left, most, last_step = total + frames * bits, left - frames, 1.5 * most // 1 + 1.0, step
            if bits < 1e-12 * total / (k + 1.0) and step < 0.0:  # too faint to count, but it may revive
                amplitude, left = amplitude * math.exp(left * step) if left > 0.0 else amplitude, 0.0
    return total


@compiled
def _stretch_starts(cap: Array, scale: Array, retention: Array, saturation: Array) -> Mask:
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
