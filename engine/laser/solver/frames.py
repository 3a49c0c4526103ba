"""One frame of the rate equations, in slices that meet the medium one after another."""

import math

from engine.base.compiled import compiled
from engine.laser.solver.comb import needs_retuning, retune
from engine.laser.solver.course import Drift, drift_at, loss_and_cap
from engine.laser.solver.lines import IN_ANY_ORDER, expm1, fill_shape, mean, total
from engine.laser.solver.state import LEAST, Laser, Model
from engine.link.constants import Trail
from engine.scenario import SPEED_OF_LIGHT

_SMALL_STEP = 0.04  # in u: G is then a cubic in it, to 1e-7


@compiled(fastmath=IN_ANY_ORDER)
def run_frame(laser: Laser, model: Model, path: Trail, drift: Drift) -> None:
    """Move on as Algorithm 1 does, and pass each slice through the medium."""
    c = model.link
    laser.length = 2.0 * drift.distance / SPEED_OF_LIGHT  # eq. (4)
    laser.time += laser.length
    arrived = drift_at(laser, path, laser.time)
    laser.distance = arrived.distance
    radial_speed = drift.receding / drift.distance
    laser.detuning -= (c.centre_frequency + laser.detuning) * 2.0 * radial_speed / SPEED_OF_LIGHT  # eq. (3)
    loss, cap = loss_and_cap(model, arrived.band, laser.distance)
    if abs(laser.detuning) >= c.trigger:
        laser.due = min(laser.due, laser.time + c.converter_delay)
    retention = math.exp(-loss)
    if laser.time >= laser.due:
        laser.swing, laser.detuning, laser.due = laser.detuning, 0.0, math.inf
        laser.compensations += 1
        laser.frames_due = max(laser.frames_due, 1)  # a stride must not start from this frame's loss
        retention *= c.converter_transmission
    laser.untuned += 1
    if needs_retuning(laser, model):
        retune(laser, model)
    if laser.slices == 0:
        _cut_slices(laser, model)
    fill_shape(laser, laser.shape[0], laser.detuning, c.linewidth)

    gain_before, share, mean_gain, laser.dimming = laser.edge_gain, 1.0 / laser.slices, 0.0, 0.0
    _work_out_gains(laser, laser.gain)
    for j in range(laser.lines):
        laser.power[0, j] = 0.0
    for row in range(1, laser.slices + 1):
        too_bright = total(laser.power[row], laser.lines) / cap if model.held else 0.0
        if too_bright > 1.0:
            laser.dimming += math.log(too_bright) * share
        mean_gain += _amplify(laser, model, row, retention / max(too_bright, 1.0)) * share
    laser.gain = max(mean_gain + (laser.edge_gain - gain_before) * _lateness(_rate(laser, model)), 0.0)
    laser.loss = loss + laser.dimming
    laser.overlap = mean(laser.shape[0], laser.power[0], laser.lines)
    laser.work += laser.lines * laser.slices // 2 + 100


@compiled
def _rate(laser: Laser, model: Model) -> float:
    """How many of the gain's response times, τ / (1 + P / s), make a frame."""
    power = total(laser.power[0], laser.lines)
    return (1.0 + power / model.link.centre_saturation) * laser.length / model.lifetime


@compiled(forceinline=True)
def _lateness(rate: float) -> float:
    """The share of a change that is still to come at its mean, if it relaxes for `rate` response times."""
    if rate < 0.5:
        return 0.5 - rate * (1 / 12 - rate * rate / 720)
    return 1.0 / rate - 1.0 / math.expm1(min(rate, 700.0))


@compiled
def _cut_slices(laser: Laser, model: Model) -> None:
    """Share the mean light among the slices, as it lies if it has been growing steadily."""
    laser.slices = slices = model.slices
    growth = min(max(laser.gain * laser.overlap - laser.loss, -5.0), 5.0)
    ratio, share, shares = math.exp(growth / slices), 1.0, 0.0
    for row in range(slices):
        shares += ratio**row / slices
    for row in range(1, slices + 1):
        for j in range(laser.lines):
            laser.power[row, j] = laser.power[0, j] * share / shares
        share *= ratio
    laser.edge_gain = laser.gain


@compiled(fastmath=IN_ANY_ORDER)
def _work_out_gains(laser: Laser, gain: float) -> None:
    """G - 1 at each line, for u = `gain`. A series about it serves the slices while u stays near."""
    laser.excess_at = gain
    for j in range(laser.lines):
        laser.excess[j] = expm1(gain * laser.shape[0, j])
    laser.work += laser.lines


@compiled(fastmath=IN_ANY_ORDER, forceinline=True)
def _amplify(laser: Laser, model: Model, row: int, retention: float) -> float:
    """Pass one slice through the medium, and add it to the mean light. Returns ū, the mean of u meanwhile.

    Newton's method solves  τ s Δu / h = η P_in - s ū - Σ R P (G(ū) - 1)  for a slice h long, so the light
    gains just what the medium loses. ū lies where it would if u relaxed exponentially: halfway for a slow
    medium, and at the end for a fast one, which gives eq. (9).
    """
    pump, saturation, before = model.link.pump, model.link.centre_saturation, laser.edge_gain
    inertia, share = model.lifetime * saturation * laser.slices / laser.length, 1.0 / laser.slices
    power, shape, excess = laser.power[row], laser.shape[0], laser.excess
    for _ in range(1000):
        gain, taken, slope = laser.excess_at, 0.0, 0.0
        for j in range(laser.lines):
            taken += power[j] * excess[j]
            slope += power[j] * (1.0 + excess[j]) * shape[j]
        taken, slope = retention * taken, retention * slope
        per_mean = 1.0 / (1.0 - _lateness((saturation + slope) / inertia))  # Δu over the change up to ū
        per_slope = 1.0 / (saturation + slope + inertia * per_mean)
        step = (pump - saturation * gain - taken - inertia * per_mean * (gain - before)) * per_slope
        if not abs(step) > _SMALL_STEP:
            break
        _work_out_gains(laser, gain + min(step, 1.0))
    step -= step * step / 2 * slope * laser.overlap * per_slope
    for j in range(laser.lines):
        kept, x = retention * power[j], step * shape[j]
        more = (1.0 + excess[j]) * x * (1.0 + x * (0.5 + x * (1 / 6)))
        sent = kept + (kept + laser.seed[j]) * (excess[j] + more)
        power[j] = sent = 0.0 if sent < LEAST else sent
        laser.power[0, j] += sent * share
    laser.edge_gain = before + (gain + step - before) * per_mean
    return gain + step
