"""Why a link is down: each drop's cause, and the outages divided by cause (docs/model.md)."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array, Triple
from engine.base.compiled import compiled
from engine.base.search import last_not_after
from engine.link.cavity import Cavity
from engine.link.constants import Constants, Trail, bound_rate, products_at
from engine.link.frame_loop import OUT_OF_VIEW
from engine.link.losses import LossRows, band_at, holds, losses_at
from engine.link.restarts import Bursts
from engine.physics.gain import saturation_at
from engine.scenario import SPEED_OF_LIGHT

CAUSES = ("out_of_view", "doppler", "range", "compensation_loss")  # as in `end_reason`
VIEW, DOPPLER, RANGE, CONVERTER = range(len(CAUSES))


def refused_range(cavity: Cavity, time: float) -> float:
    """The range (m) of the frame that would follow one that ends at `time` (s)."""
    return cavity.motion.range_at(time + 2 * cavity.motion.range_at(time) / SPEED_OF_LIGHT)


def outages_by_cause(cavity: Cavity, run: Bursts, outages: Array) -> dict[str, Array]:
    """`outages`, divided among the `CAUSES` that they have: (n, 2) starts and ends (s) for each.

    Time out of view is the view's. Other time outside the working ranges is the range's. The rest is a wait
    for the next try, and belongs to whatever came before it: one of those two, or the drop.
    """
    if not len(outages):
        return {}
    hidden, in_range = cavity.path.hidden, cavity.times_in_range.ravel()
    corners = np.sort(np.concatenate([outages.ravel(), hidden, in_range]), kind="stable")
    starts, stops = corners[:-1], corners[1:]
    down = (stops > starts) & _within(outages.ravel(), stops)
    starts, stops = starts[down], stops[down]

    causes = np.full(len(starts), -1)
    at_drop = np.searchsorted(starts, outages[:, 0])
    bursts_before = np.searchsorted(run.times[:, 1], outages[:, 0], side="right")
    at_start = VIEW if len(hidden) else RANGE  # where there is no burst before
    causes[at_drop] = np.append(at_start, drop_causes(cavity, run))[bursts_before]
    if cavity.scenario.restart_delay is not None or not len(run.starts):  # or else one drop is all to blame
        causes[~_within(in_range, stops)] = RANGE
        causes[_within(hidden, stops)] = VIEW
    causes = causes[np.maximum.accumulate(np.where(causes >= 0, np.arange(len(causes)), 0))]

    apart = (causes[1:] != causes[:-1]) | (starts[1:] > stops[:-1])
    first, last = np.append(True, apart), np.append(apart, True)
    stretches, causes = np.column_stack([starts[first], stops[last]]), causes[first]
    return {name: stretches[causes == cause] for cause, name in enumerate(CAUSES) if cause in causes}


def _within(edges: Array, stops: Array) -> NDArray[np.bool_]:
    """Whether the moment before each of `stops` lies in a stretch; `edges` start and end them in turn."""
    return np.searchsorted(edges, stops) % 2 == 1


def drop_causes(cavity: Cavity, run: Bursts) -> NDArray[np.int64]:
    """For each burst, the index in `CAUSES` of what ended it, unless it survived."""
    _fill_causes(cavity.constants, cavity.path, run.table, causes := np.empty(len(run.table), np.int64))
    return causes


@compiled(borrows=True)
def _fill_causes(c: Constants, path: Trail, bursts: Any, causes: NDArray[np.int64]) -> None:
    for i in range(len(bursts)):
        burst = bursts[i]
        first, last = _range_at(path, burst.start), _range_at(path, burst.end)
        ranges = first, last, _range_at(path, burst.end + 2.0 * last / SPEED_OF_LIGHT)
        faded = fade_cause(c, path.losses, ranges, burst.detuning, burst.compensated)
        causes[i] = VIEW if burst.status == OUT_OF_VIEW else faded


@compiled(borrows=True)
def fade_cause(c: Constants, rows: LossRows, ranges: Triple, detuning: float, compensated: bool) -> int:
    """Unless a lossless converter would have kept the beam up, blame whichever raised the threshold more."""
    first, last, refused = ranges  # the loss may have jumped in the frame that was refused
    last = last if holds(band_at(rows, last), refused) else refused
    bandwidth, losses = c.bandwidth * first / last, losses_at(c.losses, rows, last)
    lossy = compensated and c.converter_transmission < 1.0
    if lossy and bound_rate(c, losses, bandwidth, detuning) > c.min_rate:
        return CONVERTER
    by_range = -c.centre_saturation * losses.log_retention
    saturation = saturation_at(detuning, c.linewidth, c.centre_saturation)
    by_detuning = -saturation * losses_at(c.losses, rows, first).log_retention
    return RANGE if by_range > by_detuning or bound_rate(c, losses, bandwidth, 0.0) <= c.min_rate else DOPPLER


@compiled
def _range_at(path: Trail, time: float) -> float:
    segment = min(last_not_after(path.times, time), len(path.velocities) - 1)
    return math.sqrt(products_at(path, segment, time)[0])
