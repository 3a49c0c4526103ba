"""The round trip's loss. It is composed here alone: frames, thresholds and the budget read `losses_at`."""

import math
from typing import NamedTuple

from engine.base.compiled import compiled
from engine.physics.air import DB_PER_NEPER, air_attenuations
from engine.physics.loss import link_loss
from engine.scenario import Scenario


class LossModel(NamedTuple):
    """What the loss depends on besides the range, in SI units."""

    wavelength: float
    diffraction_angle: float
    receiver_area: float
    extinction: float  # nepers of power that the air takes in each metre
    passed_on: float  # the share that the splitter and the optics return
    log_passed_on: float  # finite where that share underflows


class Losses(NamedTuple):
    """Shares of the power that are kept, at one range."""

    caught: float  # eq. (6): by diffraction alone, one way
    crossing: float  # δ: one way, through the air
    retention: float  # R: from the modulator back to the gain medium
    log_retention: float  # finite where R underflows


def loss_model(s: Scenario) -> LossModel:
    attenuation, haze, rain = _air(s).values()
    splitter, optics = math.log1p(-s.splitting_ratio), -s.optics_loss / DB_PER_NEPER
    return LossModel(
        wavelength=s.wavelength,
        diffraction_angle=s.diffraction_angle,
        receiver_area=s.receiver_area,
        extinction=(attenuation + haze + rain) / DB_PER_NEPER / 1000,
        passed_on=(1 - s.splitting_ratio) * 10 ** (-s.optics_loss / 10),
        log_passed_on=splitter + optics,
    )


@compiled(forceinline=True)  # so that a kernel pays only for the fields that it reads
def losses_at(model: LossModel, distance: float) -> Losses:
    """R = (1 - α) δ² of eq. (10), with the air in δ and the optics in R, at `distance` (m)."""
    caught = link_loss(distance, model.wavelength, model.diffraction_angle, model.receiver_area)
    air = model.extinction * distance
    crossing = caught * math.exp(-air) if air > 0.0 else caught
    retention = model.passed_on * crossing * crossing
    return Losses(caught, crossing, retention, model.log_passed_on + 2 * (math.log(caught) - air))


def losses_by_cause(s: Scenario, distance: float) -> dict[str, float]:
    """The dB of a round trip at `distance` (m) that each cause takes. Causes that are off are left out."""
    causes = {cause: 2 * per_km * distance / 1000 for cause, per_km in _air(s).items()}
    causes |= {"splitter": -DB_PER_NEPER * math.log1p(-s.splitting_ratio), "optics": s.optics_loss}
    diffraction = -20 * math.log10(losses_at(loss_model(s), distance).caught) + 0.0
    return {"diffraction": diffraction} | {cause: loss for cause, loss in causes.items() if loss}


def _air(s: Scenario) -> dict[str, float]:
    return air_attenuations(s.attenuation, s.visibility, s.rain_rate, s.wavelength)
