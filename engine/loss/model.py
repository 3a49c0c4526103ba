"""What every kind of loss answers."""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from engine.base.arrays import Array, Mask
from engine.monitor import Monitor
from engine.optics.geometry import Optics

FARTHEST = 1e100  # m; a range beyond this counts as none


class LossTable(NamedTuple):
    """ln of the shares of the power that are kept, without the air, in two rows or more.

    They are linear between rows, and outside the table there is no beam. A repeated range is a jump.
    """

    ranges: Array  # m, ascending
    log_out: Array
    log_back: Array


class FarField(NamedTuple):
    """The inputs of eq. (6), whose share multiplies both of a table's. By default it is 1."""

    wavelength: float = 1.0
    diffraction_angle: float = 1.0
    receiver_area: float = math.inf


class Loss(ABC):
    """A kind is a frozen dataclass whose fields are named as the scenario's keys, which fill them.

    Making one costs nothing. Nothing is assumed of its shape. Ranges are in metres.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]
    label: ClassVar[str]  # on the form
    name: ClassVar[str] = "diffraction"  # in a budget
    caveat: ClassVar[str]  # what it leaves out, as sentences
    costly: ClassVar[bool] = True  # or else `table` gives all that there is, whatever is asked
    has_dead_zones: ClassVar[bool] = True  # or else it only grows with range, and messages spare the words

    @property
    def far_field(self) -> FarField:
        return FarField()

    @property
    def optics(self) -> Optics | None:
        """The mirrors and apertures that it comes from, if it knows them."""
        return None

    @abstractmethod
    def table(self, near: float, far: float, monitor: Monitor) -> LossTable:
        """The rows from `near` to `far` at least. The two may be equal."""

    def working_table(self, near: float, far: float, nepers: float, monitor: Monitor) -> LossTable:
        """As `table`, but it may be rough where a round trip loses far more than `nepers`."""
        return self.table(near, far, monitor)

    def sketch(self, near: float, far: float, monitor: Monitor) -> tuple[LossTable, Mask]:
        """Rows that are good enough to plot, and which of them are only estimates. It refuses no span."""
        table = self.table(near, far, monitor)
        return table, np.zeros(len(table.ranges), dtype=bool)

    def reach(self, nepers: float) -> float:
        """A range beyond which a round trip surely loses more than `nepers`."""
        return FARTHEST

    def outline(self, near: float, nepers: float, per_metre: float) -> tuple[LossTable, Mask]:
        """The rows from `near` outwards that decide the working ranges, and which are only estimates.

        They need be accurate only where a round trip loses about `nepers` less `per_metre` times the range.
        """
        return self.sketch(near, max(near, self.reach(nepers)), Monitor())

    def mode_radius(self, distance: float) -> float | None:
        """The Gaussian mode's radius in the gain medium, if there is one."""
        return None

    def warnings(self, nearest: float) -> list[str]:
        """Reasons to doubt it for a receiver that comes as near as that, as sentences."""
        return []
