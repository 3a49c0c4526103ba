"""Diffraction loss between the transmitter and the receiver."""

import math

from engine.base.compiled import compiled


@compiled
def link_loss(distance: float, wavelength: float, diffraction_angle: float, receiver_area: float) -> float:
    """Eq. (6): δ, the share of the power that crosses `distance` (m). Units: m, rad and m²."""
    spread = math.pi * diffraction_angle * diffraction_angle
    exponent = 2.0 * receiver_area / (wavelength * wavelength / spread + spread * distance * distance)
    # exp is the faster; expm1 keeps the digits of a small share.
    return 1.0 - math.exp(-exponent) if exponent > 0.1 else -math.expm1(-exponent)


@compiled
def round_trip_retention(loss: float, splitting_ratio: float) -> float:
    """The factor (1 - α) δ² of eq. (10): the share of the sent power that returns to the gain medium."""
    return (1.0 - splitting_ratio) * loss * loss
