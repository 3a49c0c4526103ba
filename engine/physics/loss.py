"""Diffraction loss between the transmitter and the receiver."""

import math

from engine.base.compiled import compiled


@compiled
def far_field_share(
    distance: float, wavelength: float, diffraction_angle: float, receiver_area: float
) -> float:
    """Eq. (6): δ, the share of the power that crosses `distance` (m). Units: m, rad and m²."""
    spread = math.pi * diffraction_angle * diffraction_angle
    exponent = 2.0 * receiver_area / (wavelength * wavelength / spread + spread * distance * distance)
    if exponent > 40.0:  # at short range, the share that misses is below rounding
        return 1.0
    # exp is the faster; expm1 keeps the digits of a small share.
    return 1.0 - math.exp(-exponent) if exponent > 0.1 else -math.expm1(-exponent)
