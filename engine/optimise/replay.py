"""What a schedule delivers on the true gain."""

import math

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.monitor import Monitor
from engine.optimise.exact.echo import echo, floor_for
from engine.optimise.problem import Problem
from engine.physics.capacity import bits_per_hertz
from engine.physics.gain import LEAST_POWER, UNKNOWN_GAIN, echo_power

_CHUNK = 262_144  # frames between chances to stop


def replayed_throughput(problem: Problem, mu: float, monitor: Monitor) -> float:
    """`play_frames` for a whole burst, with a constant μ."""
    total, amplitude = 0.0, float(problem.cap[0])
    for first in range(0, problem.frames, _CHUNK):
        monitor.check()
        part, stop = problem.part(first, first + _CHUNK), min(first + _CHUNK, problem.frames - 1)
        sent = np.empty(part.frames)
        bits, amplitude = play_frames(part, np.full(part.frames, mu), amplitude, problem.cap[stop], sent)
        total += bits
    return total


@compiled
def next_amplitude(floor: float, cap: float, retention: float, pump: float, saturation: float) -> float:
    """min(cap, φ(floor)). Eq. (9) tells with one logarithm whether the echo reaches the cap."""
    returned, wanted = retention * floor * floor, cap * cap
    if returned < 1e-300:
        return 0.0
    if wanted - returned <= pump and wanted - returned + saturation * math.log(wanted / returned) <= pump:
        return cap
    return min(cap, math.sqrt(echo_power(floor * floor, retention, pump, saturation)))


@compiled
def play_frames(p: Problem, mu: Array, amplitude: float, next_cap: float, sent: Array) -> tuple[float, float]:
    """The bits sent when the modulator follows `mu` and each A_k is as high as the echo and cap allow.

    The first is `amplitude`, and that of the frame after the last, whose cap is `next_cap`, is returned too.
    `sent` gets them all. Where `mu` is NaN, it gets the least that holds the next A at its cap.
    """
    cap, scale, retention, saturation, pump, symbols, _ = p
    total, forward, backward = 0.0, UNKNOWN_GAIN, UNKNOWN_GAIN
    for k in range(len(mu)):
        sent[k], wanted, reached = amplitude, cap[k + 1] if k + 1 < len(cap) else next_cap, False
        if math.isnan(mu[k]):
            floor = 0.0
            if amplitude > 0.0 and wanted * wanted > LEAST_POWER:
                floor, backward = floor_for(wanted, retention[k], pump, saturation[k], backward, k)
            reached = 0.0 < floor <= amplitude
            mu[k] = floor / amplitude if floor < amplitude else 1.0
        if amplitude == 0.0:
            continue
        total += bits_per_hertz(scale[k] * amplitude * (1.0 - mu[k]))
        floor = mu[k] * amplitude
        if reached:
            amplitude = wanted
        elif amplitude < cap[k] and retention[k] * floor * floor > LEAST_POWER:  # and likely to stay off
            amplitude, forward = echo(floor, retention[k], pump, saturation[k], forward, k)
            amplitude = min(amplitude, wanted)
        else:
            amplitude = next_amplitude(floor, wanted, retention[k], pump, saturation[k])
    return symbols / 2 * total, amplitude
