"""A loss that was measured, or computed elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.errors import InputError
from engine.loss.model import Loss, LossTable
from engine.messages import worded
from engine.monitor import Monitor
from engine.physics.air import DB_PER_NEPER


@dataclass(frozen=True)
class MeasuredLoss(Loss):
    """Rows of metres and of a round trip's decibels, half of which are lost each way."""

    loss_table: Sequence[Sequence[float]] | None

    label = "A table"
    name = "the table's loss"
    caveat = "The loss is linear in decibels between the table's rows, and outside them no beam forms."
    costly = False

    def table(self, near: float, far: float, monitor: Monitor) -> LossTable:
        return self._whole

    @cached_property
    def _whole(self) -> LossTable:
        if self.loss_table is None:
            raise InputError(
                worded("{loss_model} = table needs a {loss_table}: a file, or rows, of range_m and loss_db."),
                "loss_table",
            )
        ranges, decibels = np.array(self.loss_table).T
        each_way = decibels / (-2 * DB_PER_NEPER)
        return LossTable(ranges, each_way, each_way)
