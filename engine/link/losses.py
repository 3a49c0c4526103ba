"""The round trip's loss. It is composed here alone: frames, thresholds and the budget read `losses_at`."""

import math
from typing import NamedTuple

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.base.search import last_not_after
from engine.physics.air import DB_PER_NEPER, haze_attenuation, rain_attenuation
from engine.physics.loss import far_field_share
from engine.scenario import Scenario

LossRows = Array  # a `LossTable` as the kernels take it: (3, n)

_ROUNDING = 1e-12  # a range that is outside the table by this share is on its edge


class LossModel(NamedTuple):
    """What the loss depends on besides the table, in SI units."""

    wavelength: float  # these three are a `FarField`
    diffraction_angle: float
    receiver_area: float
    extinction: float  # nepers of power that the air takes in each metre
    passed_on: float  # the share that the splitter, the cell and the optics return
    log_passed_on: float  # finite where that share underflows


class Band(NamedTuple):
    """The ranges (m) between two knots of the table, over which the loss is smooth and moves one way."""

    near: float
    far: float
    log_out: float  # at `near`
    out_slope: float
    log_back: float
    back_slope: float


class Losses(NamedTuple):
    """Shares of the power that are kept, at one range. The logarithms are finite within the table."""

    transmittance: float  # δ: on the way out, through the air
    retention: float  # R: from the modulator back to the gain medium
    log_retention: float
    log_out: float  # these two are the `Loss`'s own, without the air
    log_back: float


def loss_model(s: Scenario) -> LossModel:
    taps = math.log1p(-s.splitting_ratio) + math.log1p(-s.charging_share)
    return LossModel(
        *s.loss.far_field,
        extinction=sum(_air(s).values()) / DB_PER_NEPER / 1000,
        passed_on=(1 - s.splitting_ratio) * (1 - s.charging_share) * 10 ** (-s.optics_loss / 10),
        log_passed_on=taps - s.optics_loss / DB_PER_NEPER,
    )


@compiled
def band_at(rows: LossRows, distance: float) -> Band:
    last = rows.shape[1] - 1
    nearest, farthest = rows[0, 0] * (1.0 - _ROUNDING), rows[0, last] * (1.0 + _ROUNDING)
    if not nearest <= distance <= farthest:
        near, far = (0.0, nearest) if distance < nearest else (farthest, math.inf)
        return Band(near, far, -math.inf, 0.0, -math.inf, 0.0)
    i = min(last_not_after(rows[0], distance), last - 1) if last > 1 else 0
    width = max(rows[0, i + 1] - rows[0, i], _ROUNDING * rows[0, i])
    out_slope, back_slope = (rows[1, i + 1] - rows[1, i]) / width, (rows[2, i + 1] - rows[2, i]) / width
    near, far = rows[0, i] if i > 0 else nearest, rows[0, i + 1] if i + 1 < last else farthest
    early = rows[0, i] - near
    return Band(
        near, far, rows[1, i] - early * out_slope, out_slope, rows[2, i] - early * back_slope, back_slope
    )


@compiled(forceinline=True)
def holds(band: Band, distance: float) -> bool:
    return band.near <= distance <= band.far


@compiled(forceinline=True)  # so that a kernel pays only for the fields that it reads
def losses_in(model: LossModel, band: Band, distance: float) -> Losses:
    """R = (1 - α) δ² of eq. (10), with a δ for each way, the air in both and the optics in R."""
    caught = far_field_share(distance, model.wavelength, model.diffraction_angle, model.receiver_area)
    air, along = model.extinction * distance, distance - band.near
    log_out, log_back = band.log_out + band.out_slope * along, band.log_back + band.back_slope * along
    out = caught if log_out == air else caught * math.exp(log_out - air)
    back = out if log_back == log_out else caught * math.exp(log_back - air)
    log_out, log_back = log_out + math.log(caught), log_back + math.log(caught)
    log_retention = model.log_passed_on + ((log_out - air) + (log_back - air))
    return Losses(out, model.passed_on * out * back, log_retention, log_out, log_back)


@compiled(borrows=True)
def losses_at(model: LossModel, rows: LossRows, distance: float) -> Losses:
    return losses_in(model, band_at(rows, distance), distance)


def losses_by_cause(s: Scenario, losses: Losses, distance: float) -> dict[str, float]:
    """The dB of a round trip at `distance` (m) that each cause takes. Causes that are off are left out."""
    causes = {cause: 2 * per_km * distance / 1000 for cause, per_km in _air(s).items()}
    causes |= {"splitter": -DB_PER_NEPER * math.log1p(-s.splitting_ratio), "optics": s.optics_loss}
    causes["cell"] = -DB_PER_NEPER * math.log1p(-s.charging_share)
    diffraction = -DB_PER_NEPER * (losses.log_out + losses.log_back) + 0.0
    return {"diffraction": diffraction} | {cause: loss for cause, loss in causes.items() if loss}


def _air(s: Scenario) -> dict[str, float]:
    """dB/km: a given attenuation, the haze's and the rain's, which add up. The air is alike all the way."""
    haze = 0.0 if s.visibility is None else haze_attenuation(s.visibility, s.wavelength)
    return {"attenuation": s.attenuation, "haze": haze, "rain": rain_attenuation(s.rain_rate)}
