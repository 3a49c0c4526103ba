"""A cavity's loss and margin over the ranges that are worth a look."""

from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array, Mask
from engine.base.compiled import compiled
from engine.link.cavity import Cavity
from engine.link.losses import LossModel, LossRows, losses_at
from engine.loss.model import FARTHEST
from engine.monitor import Monitor
from engine.physics.air import DB_PER_NEPER

_WIDE = 40.0  # a span that is this many times its first edge is spaced by ratios


class RangeProfile(NamedTuple):
    """Losses are in dB, and NaN where there is no beam to speak of. Ranges are in metres."""

    ranges: Array
    total: Array  # of a round trip
    own: Array  # the loss model's part of that
    out: Array  # the part of `own` that is lost on the way out
    estimated: Mask
    gain: float  # of a faint beam
    working: Array  # (n, 2)
    visited: tuple[float, float]  # by the receiver
    logarithmic: bool


def range_profile(cavity: Cavity, monitor: Monitor) -> RangeProfile:
    c, start = cavity.constants, cavity.motion.initial_range
    working = np.maximum(cavity.working_ranges[cavity.working_ranges[:, 1] >= c.min_range], c.min_range)
    visited = cavity.motion.range_bounds(cavity.horizon)
    edges = working[(c.min_range < working) & (working < FARTHEST)].tolist()
    marks = [start, *edges, *([visited[1]] if cavity.span else [])]
    near, far = min(c.min_range, start), 1.25 * max(marks)
    table, estimated = cavity.scenario.loss.sketch(near, far, monitor)
    if not cavity.scenario.loss.costly and table.ranges[-1] < FARTHEST:  # it is shown whole
        first, last = min(table.ranges[0], *marks), max(table.ranges[-1], *marks)
        near, far = max(first - (last - first) / 30, near), last + (last - first) / 30
    logarithmic = bool(far > _WIDE * min(edges, default=far))
    knots = table.ranges * np.where(np.diff(table.ranges, append=np.inf) == 0, 1 - 1e-9, 1.0)  # before a jump
    even = np.geomspace(near, far, 200) if logarithmic else np.linspace(near, far, 200)
    ranges = np.unique(np.clip(np.concatenate([even, knots, marks, visited]), near, far))
    nepers = nepers_along(c.losses, np.array(table), ranges)
    total, own, out = np.where(np.isfinite(nepers), DB_PER_NEPER * nepers + 0.0, np.nan)
    estimated = np.interp(ranges, knots, estimated) > 0.5
    gain = DB_PER_NEPER * c.pump / c.centre_saturation
    return RangeProfile(ranges, total, own, out, estimated, gain, working.clip(max=far), visited, logarithmic)


@compiled
def nepers_along(model: LossModel, rows: LossRows, ranges: Array) -> Array:
    """(3, n): a round trip's loss at `ranges`, the loss model's part of that, and its part on the way out."""
    lost = np.empty((3, len(ranges)))
    for i in range(len(ranges)):
        at = losses_at(model, rows, ranges[i])
        lost[0, i], lost[1, i], lost[2, i] = -at.log_retention, -at.log_out - at.log_back, -at.log_out
    return lost
