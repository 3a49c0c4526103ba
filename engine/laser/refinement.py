"""The late spectrum, from as many slices of a frame as it needs."""

import math
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Array
from engine.laser.integration import Integration, TooLong
from engine.laser.settings import LaserSettings
from engine.laser.solver.record import LaserLog
from engine.laser.solver.state import MAX_SLICES
from engine.link.cavity import Cavity
from engine.monitor import Monitor

# These bounds come from runs of every frame, in up to 64 slices, on links from 3 m to 1.5 km.
_GROWTH = 0.5  # nepers in a takeover's time, more than any pulse gains
_HARMLESS = 0.1  # a pulse's seed times its growth, below which it moves nothing by 0.3%
_FEEDBACK_PER_SLICE = 25.0  # the pulse that grows fastest is the shorter, the stronger the feedback
_SETTLED = 0.015  # of the detuning and the width together, between a run and one of twice the slices
_PULSED = np.array([[0.5, 0.6], [1.1, 1.5]])  # the least and the most that pulses make of those two


@dataclass(frozen=True, eq=False)
class LateSpectrum:
    """The finest run and, if that has not settled, the ranges (Hz) in which its late figures lie."""

    record: LaserLog
    detuning_range: list[float] | None = None
    width_range: list[float] | None = None


def late_figures(record: LaserLog) -> Array:
    """The mean detuning and the RMS width (Hz) over the last quarter."""
    return record["late"][2:] / record["late"][1]


def refine(
    cavity: Cavity, settings: LaserSettings, duration: float, first: LaserLog, monitor: Monitor, limit: float
) -> LateSpectrum:
    """Double the slices until the late spectrum of the run `first` settles, within `limit` of work each.

    The light can gather into pulses that a few slices do not follow.
    """
    if first["pulse_seed"] < _HARMLESS * math.exp(-_GROWTH * first["takeovers"]):
        return LateSpectrum(first)
    slices = 2 ** math.ceil(math.log2(max(8, first["feedback"] / _FEEDBACK_PER_SLICE)))
    finest, figures = first, []
    while slices <= MAX_SLICES:
        try:
            finest = Integration(cavity, settings, duration, slices=slices).run(monitor, limit)
        except TooLong:
            break
        figures.append(late_figures(finest))
        if len(figures) > 1 and math.dist(*figures[-2:]) < _SETTLED * math.hypot(*figures[-1]):
            return LateSpectrum(finest)
        slices *= 2
    found = np.vstack([*figures, late_figures(first) * _PULSED])
    return LateSpectrum(finest, *np.column_stack([found.min(axis=0), found.max(axis=0)]).tolist())
