"""Many places for a receiver at rest, all at once: the ranges, the angles, and where a beam can form."""

import itertools
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from engine.base.arrays import Array, Mask
from engine.link.cavity import Cavity
from engine.link.losses import LossRows
from engine.link.range_profile import nepers_along
from engine.link.view import ROUNDING
from engine.link.working_ranges import working_ranges
from engine.monitor import Monitor
from engine.physics.air import DB_PER_NEPER
from engine.scenario import Scenario
from engine.studies.variables import AT_REST, Vary
from engine.studies.vector_parts import XYZ, with_parts


class Floor:
    """The places that two varied parts of `position` give, the first outermost. Unset axes face each anew."""

    def __init__(self, scenario: Scenario, vary: Sequence[Vary], monitor: Monitor) -> None:
        self.keys, self._monitor = [each.key for each in vary], monitor
        self.values = list(itertools.product(*(each.values() for each in vary)))
        places = np.tile(scenario.position or (0.0, 0.0, 0.0), (len(self.values), 1))
        places[:, [XYZ.index(key[-1]) for key in self.keys]] = self.values
        offsets = places - scenario.transmitter
        self.ranges: Array = np.linalg.norm(offsets, axis=1)
        farthest = with_parts(scenario, {**AT_REST, "position": tuple(places[self.ranges.argmax()].tolist())})
        self.cavity = Cavity(farthest, farthest.motion, monitor)
        self.angles = {side: end.angles_of(offsets) for side, end in self.cavity.ends.items()}
        self.hidden = {
            side: self.angles[side] > (end.view or 180) + ROUNDING for side, end in self.cavity.ends.items()
        }
        self.too_close = self.ranges < scenario.min_range

    @cached_property
    def in_view(self) -> Mask:
        return ~(self.hidden["transmitter"] | self.hidden["receiver"])

    def margins(self) -> Array:
        """In dB, from the loss's table. Raises `LimitError`."""
        c, rows = self.cavity.constants, self._losses(~self.too_close)
        return DB_PER_NEPER * (c.pump / c.centre_saturation - nepers_along(c.losses, rows, self.ranges)[0])

    def covered_share(self) -> float:
        """Of the places, those in view where a beam carries more than the minimum rate."""
        if not (seen := self.in_view & ~self.too_close).any():
            return 0.0
        bandwidths = self.cavity.scenario.bandwidth, 0.0
        near, far = working_ranges(self.cavity.constants, self._losses(seen), bandwidths).T[:, :, None]
        return float(((near <= self.ranges) & (self.ranges <= far) & seen).any(axis=0).mean())

    def _losses(self, wanted: Mask) -> LossRows:
        near, far = float(self.ranges[wanted].min()), float(self.ranges[wanted].max())
        return np.array(self.cavity.scenario.loss.table(near, far, self._monitor))
