"""The range, the first beam's detuning and the loss, one frame or many ahead."""

import math
from typing import NamedTuple

from engine.base.compiled import compiled
from engine.laser.solver.state import Laser, Model
from engine.link.constants import Trail, products_at
from engine.link.losses import Band, band_at, losses_in
from engine.physics.capacity import amplitude_cap
from engine.scenario import SPEED_OF_LIGHT

_DARK = 350.0  # nepers; more than any beam survives, and what stands in where the loss's table ends


class Drift(NamedTuple):
    """Straight motion from the last frame's end: the squared range is q² + 2 (q·v) t + v² t²."""

    distance: float
    receding: float  # q·v
    squared_speed: float
    band: Band  # of the loss, where it starts


@compiled
def drift_at(laser: Laser, path: Trail, time: float) -> Drift:
    """The motion from `time` (s) on. The laser's segment moves on to the one that holds it."""
    while laser.segment + 1 < len(path.velocities) and time >= path.times[laser.segment + 1]:
        laser.segment += 1
    squared_range, receding, squared_speed = products_at(path, laser.segment, time)
    distance = math.sqrt(squared_range)
    return Drift(distance, receding, squared_speed, band_at(path.losses, distance))


@compiled
def ahead(laser: Laser, model: Model, drift: Drift, frames: float) -> tuple[float, float, float]:
    """The time (s), range (m) and first beam's detuning (Hz) after `frames`, while the range changes little.

    Eq. (4) is summed at its midpoint. The sum of eq. (3) keeps the frequency times the range constant.
    """
    halfway = (frames - 1.0) * drift.distance / SPEED_OF_LIGHT
    elapsed = frames * 2.0 * (drift.distance + _farther(drift, halfway)) / SPEED_OF_LIGHT
    farther = _farther(drift, elapsed)
    distance = drift.distance + farther
    shift = (model.link.centre_frequency + laser.detuning) * farther / distance
    return laser.time + elapsed, distance, laser.detuning - shift


@compiled
def _farther(drift: Drift, elapsed: float) -> float:
    change = elapsed * (2.0 * drift.receding + drift.squared_speed * elapsed)
    return change / (drift.distance + math.sqrt(drift.distance**2 + change))


@compiled
def loss_and_cap(model: Model, band: Band, distance: float) -> tuple[float, float]:
    """-ln R at `distance` (m), and the most power (W) that may be sent: eq. (24) if the beam is held."""
    c = model.link
    losses = losses_in(c.losses, band, distance)
    transmittance = max(losses.transmittance, math.exp(-_DARK))
    cap = amplitude_cap(transmittance, c.splitting_ratio, c.max_received_power) if model.held else math.inf
    return min(-losses.log_retention, _DARK), cap * cap
