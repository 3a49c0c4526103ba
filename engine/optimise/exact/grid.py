"""Dynamic programming on a grid of amplitudes: a global search for where large pulses should go."""

import math

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.optimise.crew import stopped_at
from engine.optimise.exact.chain import Chain, Plan
from engine.optimise.exact.echo import echo
from engine.optimise.exact.pulses import pulse_floor
from engine.optimise.exact.utility import knee_swing, nats
from engine.physics.gain import UNKNOWN_GAIN

_WINDOW, _LOOK_AHEAD = 8192, 2048  # frames; the table holds one window, so its size does not grow with K0
_LEAST_STEPS_IN_PULSE = 3.0  # a smaller pulse is placed by rounding


def round_to_pulses(chain: Chain, guide: Plan, plan: Plan) -> None:
    """Fill `plan` near `guide`, but with no swing below the knee: a descent on a grid of no steps."""
    _descend(chain, guide, 0, len(chain.cap), chain.cap[0], np.empty((0, 1)), plan)


def search_grid(chain: Chain, guide: Plan, prices: Array, plan: Plan) -> None:
    """Fill `plan`. `guide` and its `prices` stand in for what the grid cannot resolve or see."""
    frames = len(chain.cap)
    steps = min(max(100_000 // frames, 40), 400)
    table = np.empty((min(frames, _WINDOW + _LOOK_AHEAD), steps + 1))
    work = np.empty((4, steps + 1))
    amplitude = chain.cap[0]
    for start in range(0, frames, _WINDOW):
        stop, horizon = min(start + _WINDOW, frames), min(start + len(table), frames)
        least_z = (chain.scale[start:stop] * chain.reach[start:stop]).min()
        if _resolves(least_z, steps):
            _tabulate(chain, start, horizon, prices[horizon] if horizon < frames else 0.0, table, work)
        amplitude = _descend(chain, guide, start, stop, amplitude, table, plan)
        if stopped_at(chain.signals, stop):
            return


@compiled
def _resolves(full_z: float, steps: int) -> bool:
    """Whether the grid resolves a pulse, in a frame whose whole reach gives `full_z`."""
    return knee_swing(full_z, 1.0) * steps >= _LEAST_STEPS_IN_PULSE


@compiled
def _tabulate(chain: Chain, start: int, stop: int, final_price: float, table: Array, work: Array) -> None:
    """`table[k - start, j]`: the nats that the later frames carry if frame k's floor is j grid steps."""
    cap, scale, retention, saturation, pump, reach, refill = chain[:7]
    steps = table.shape[1] - 1
    value, rates, log_gains, gains = work[0], work[1], work[2], work[3]  # `value` is by amplitude
    for j in range(steps + 1):
        value[j] = final_price * reach[min(stop, len(cap) - 1)] * j / steps
        log_gains[j], gains[j] = UNKNOWN_GAIN
    for k in range(stop - 1, start - 1, -1):
        future, spacing = table[k - start], reach[k] / steps
        per_next_spacing = steps / reach[min(k + 1, len(cap) - 1)]
        future[0], rates[0], full = 0.0, 0.0, value[steps]
        for j in range(1, steps + 1):
            rates[j], future[j] = nats(scale[k] * spacing * j), full
            if j * spacing < refill[k]:
                most, gain = echo(j * spacing, retention[k], pump, saturation[k], (log_gains[j], gains[j]), k)
                log_gains[j], gains[j] = gain
                future[j] = _interpolate(value, most * per_next_spacing)
        knee = knee_swing(scale[k], reach[k])
        knee_rate, knee_steps, refill_steps = nats(scale[k] * knee), knee / spacing, refill[k] / spacing
        for i in range(steps + 1):
            value[i] = knee_rate + _interpolate(future, i - knee_steps) if i >= knee_steps else 0.0
            if i >= refill_steps:
                value[i] = max(value[i], _interpolate(rates, i - refill_steps) + full)
        for j in range(int(min(refill_steps, steps)) + 1):
            above, later = value[j:], future[j]
            for i in range(len(above)):
                above[i] = max(above[i], rates[i] + later)


@compiled
def _descend(
    chain: Chain, guide: Plan, start: int, stop: int, first: float, table: Array, plan: Plan
) -> float:
    """Choose the floors of frames `start` to `stop`, from the amplitude `first`. Returns the next."""
    cap, scale, retention, saturation, pump, reach, refill = chain[:7]
    steps, amplitude, gain = table.shape[1] - 1, first, UNKNOWN_GAIN
    for k in range(start, stop):
        knee = knee_swing(scale[k], reach[k])
        floor = pulse_floor(amplitude, guide.mu[k] * guide.amplitude[k], refill[k], knee)
        if _resolves(scale[k] * reach[k], steps):
            future, spacing = table[k - start], reach[k] / steps
            highest, best = min(amplitude, refill[k]), -math.inf
            for j in range(-2, int(highest / spacing) + 1):
                option = j * spacing if j >= 0 else highest if j == -2 else amplitude - knee
                if 0.0 <= option <= highest:
                    later = future[steps] if option == refill[k] else _interpolate(future, option / spacing)
                    total = nats(scale[k] * (amplitude - option)) + later
                    if total > best:
                        floor, best = option, total
        plan.amplitude[k], plan.mu[k] = amplitude, floor / amplitude if amplitude > 0.0 else 1.0
        if k + 1 == len(cap) or stopped_at(chain.signals, k):
            break
        amplitude, gain = echo(floor, retention[k], pump, saturation[k], gain, k)
        amplitude = min(amplitude, cap[k + 1]) if floor > 0.0 else 0.0
    return amplitude


@compiled
def _interpolate(values: Array, position: float) -> float:
    index = int(min(position, len(values) - 2))
    return values[index] + (values[index + 1] - values[index]) * min(position - index, 1.0)
