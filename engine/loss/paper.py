"""The paper's loss: eq. (6) alone, in each direction."""

import math
from dataclasses import dataclass

import numpy as np

from engine.base.units import format_quantity
from engine.loss.model import FARTHEST, FarField, Loss, LossTable
from engine.messages import worded
from engine.monitor import Monitor

_LOSSLESS = LossTable(np.array([0.0, FARTHEST]), np.zeros(2), np.zeros(2))


@dataclass(frozen=True)
class PapersLoss(Loss):
    wavelength: float
    diffraction_angle: float
    receiver_area: float
    gain_area: float

    label = "The paper's, eq. (6)"
    caveat = worded(
        "Eq. (6) is a formula for the far field, and knows nothing of lenses or stability. For an "
        "indoor link choose another {loss_model}, as the preset of an indoor bench does."
    )
    costly = has_dead_zones = False

    @property
    def far_field(self) -> FarField:
        return FarField(self.wavelength, self.diffraction_angle, self.receiver_area)

    def table(self, near: float, far: float, monitor: Monitor) -> LossTable:
        return _LOSSLESS

    def warnings(self, nearest: float) -> list[str]:
        waist = self.wavelength / (math.pi * self.diffraction_angle)
        radius = max(waist, math.sqrt(self.gain_area / math.pi))
        far_field = 2 * (2 * radius) ** 2 / self.wavelength  # Fraunhofer's distance
        if nearest >= far_field:
            return []
        return [
            f"The optics were not modelled: {format_quantity(nearest, 'm', 3)} is in the near field of "
            f"eq. (6), which holds beyond {format_quantity(far_field, 'm', 3)}. "
            + worded("Choose another {loss_model}.")
        ]
