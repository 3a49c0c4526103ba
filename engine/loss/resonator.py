"""The loss of two cat's eyes: that of their lowest-loss mode."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.base.arrays import Mask
from engine.loss.model import Loss, LossTable
from engine.monitor import Monitor
from engine.optics.geometry import Optics

_DEAD = 2.0  # nepers below the threshold, where a beam is gone within a few frames
_OUTLINE_BANDWIDTH, _SKETCH_BANDWIDTH = 400.0, 200.0  # of the largest problems that are solved for each


@dataclass(frozen=True)
class Resonator(Loss):
    wavelength: float
    gain_area: float
    receiver_area: float
    transmitter_focal_length: float
    transmitter_defocus: float
    receiver_focal_length: float
    receiver_defocus: float
    magnification: float
    thermal_lens: float

    label = "Two cat's eyes"
    caveat = (
        "The resonator has one round mode on its axis, with no tilt, aberration or gain guiding, and a "
        "thermal lens that does not follow the pump. The beam is taken to fill the gain medium, so its power "
        "is an upper figure."
    )

    @property
    def optics(self) -> Optics:
        eye = self.transmitter_defocus / self.transmitter_focal_length**2
        return Optics(
            self.wavelength,
            self.magnification * math.sqrt(self.gain_area / math.pi),
            math.sqrt(self.receiver_area / math.pi),
            (eye + self.thermal_lens) / self.magnification**2,
            self.receiver_defocus / self.receiver_focal_length**2,
        )

    def table(self, near: float, far: float, monitor: Monitor) -> LossTable:
        return self.working_table(near, far, math.inf, monitor)

    def working_table(self, near: float, far: float, nepers: float, monitor: Monitor) -> LossTable:
        from engine.optics.curve import shares_at

        if near < far:
            return _curve(self.optics, near, far, monitor, allowance=nepers, lowest=-_DEAD)[0]
        out, round_trip, _ = shares_at(self.optics, near)
        return LossTable(np.full(2, near), np.full(2, out), np.full(2, round_trip - out))

    def reach(self, nepers: float) -> float:
        """A transit keeps at most (πN)² of the power."""
        return math.pi * self.optics.fresnel_number(1.0) * math.exp(min(nepers / 4, 40.0))

    def outline(self, near: float, nepers: float, per_metre: float) -> tuple[LossTable, Mask]:
        return _outline(self.optics, near, max(near, self.reach(nepers)), nepers, per_metre)

    def sketch(self, near: float, far: float, monitor: Monitor) -> tuple[LossTable, Mask]:
        return _curve(self.optics, near, far, monitor, bandwidth=_SKETCH_BANDWIDTH, resolution=2e-3)

    def mode_radius(self, distance: float) -> float | None:
        radii = self.optics.beam_radii(distance)
        return None if radii is None else radii[0] / self.magnification


@lru_cache(maxsize=64)
def _outline(optics: Optics, near: float, far: float, nepers: float, air: float) -> tuple[LossTable, Mask]:
    threshold = {"allowance": nepers, "air": air, "lowest": 0.0, "highest": 0.0}
    return _curve(optics, near, far, Monitor(), bandwidth=_OUTLINE_BANDWIDTH, **threshold)


def _curve(
    optics: Optics, near: float, far: float, monitor: Monitor, **need: float
) -> tuple[LossTable, Mask]:
    """The rows that meet a `Need`, and which are estimates. The solver is imported when it is first used."""
    from engine.optics.curve import Need, loss_curve

    curve = loss_curve(optics, near, far, Need(**need), monitor)
    return LossTable(curve.ranges, curve.out, curve.round_trip - curve.out), curve.by_rays
