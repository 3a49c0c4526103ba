"""The largest link that is computed, and a forecast that refuses a larger one early."""

import math

import numpy as np

from engine.base.arrays import Array
from engine.errors import LimitError
from engine.link.cavity import Cavity
from engine.link.frame_loop import State
from engine.scenario import SPEED_OF_LIGHT

MAX_FRAMES = 20 * 10**12  # beyond this, a time's rounding is a noticeable share of a frame
MAX_EVENTS = 5_000_000  # compensations and track samples, unless every frame can be run
MAX_BURSTS = 200_000
MAX_EVERY_FRAME = 1_000_000_000
MAX_HELD_FRAMES = 200_000_000  # in one table, which then takes 18 GB

_DOUBT = 1.5  # a forecast refuses a link only if it is past a limit by this factor
_REMEDY = "Set max_duration, or shorten it, to study the link's beginning."


class TooManyEvents(LimitError):
    """`frames` is a forecast: if it is small enough, the link can still be run frame by frame."""

    frames = 0.0


def too_long_for_every_frame() -> LimitError:
    return LimitError(
        f"This link lasts more than {MAX_EVERY_FRAME:,} frames, which is the limit when every frame is run. "
        f"Let it stride. {_REMEDY}",
        "max_duration",
    )


def too_many_to_hold(frames: int) -> LimitError:
    return LimitError(
        f"{frames:,} frames are too many to hold. Give a start and a stop, or take them in chunks."
    )


def check(frames: float, events: float, bursts: float = 0) -> None:
    if frames > MAX_FRAMES:
        raise LimitError(
            f"This link lasts more than {MAX_FRAMES:,} frames, which is the limit. {_REMEDY}", "max_duration"
        )
    if bursts > MAX_BURSTS:
        raise LimitError(
            f"This link restarts more than {MAX_BURSTS:,} times, which is the limit. "
            "Shorten max_duration, or lengthen restart_delay.",
            "max_duration",
        )
    if events > MAX_EVENTS:
        error = TooManyEvents(
            f"This link has more than {MAX_EVENTS:,} compensations and track samples, which is the limit "
            f"for one of over {MAX_EVERY_FRAME:,} frames. {_REMEDY} Or raise compensation_trigger.",
            "max_duration",
        )
        error.frames = frames
        raise error


def check_forecast(cavity: Cavity, state: State, events: int, bursts: int) -> None:
    """Carry the counts so far on to where the beam must end, at the slowest pace that they could keep.

    Compensations and bursts follow the change in range, or else time or frames, whichever grows least.
    """
    times, ranges = _course(cavity)
    restarts = cavity.scenario.restart_delay is not None
    detuning = 0.0 if restarts else state.peak
    works = ranges[1:] < cavity.working_range(detuning)
    if not restarts:
        works = np.logical_and.accumulate(works | (times[1:] <= state.time))
    seconds = np.diff(times) * works
    frames = seconds * SPEED_OF_LIGHT / (ranges[1:] + ranges[:-1])
    totals = (
        np.append(0, step.cumsum()) for step in (frames, seconds, np.abs(np.diff(np.log(ranges))) * works)
    )
    factors = [total[-1] / max(np.interp(state.time, times, total), 1e-300) for total in totals]
    pace = max(min(factors) / _DOUBT, 1.0)
    check(state.frame * max(factors[0] / _DOUBT, 1.0), (events - state.segment) * pace, bursts * pace)


def _course(cavity: Cavity) -> tuple[Array, Array]:
    """Times and ranges, close enough to sum over, until a limit of the run."""
    motion, c = cavity.motion, cavity.constants
    if cavity.scenario.track is not None:
        count = max(int(np.searchsorted(motion.times[:-1], c.end_time)), 1)
        ranges = np.linalg.norm(motion.positions[:count], axis=1)
        return np.append(motion.times[:count], c.end_time), np.append(
            ranges, math.hypot(*motion.position_at(c.end_time))
        )
    position, velocity = motion.positions[0], motion.velocities[0]
    closest = max(-float(position @ velocity), 0.0) / max(float(velocity @ velocity), 1e-300)
    offsets = np.geomspace(1e-10, 1e15, 5000)
    times = np.unique(
        np.clip([0.0, *offsets, *(closest + offsets), *(closest - offsets)], 0.0, min(c.end_time, 1e15))
    )
    ranges = np.linalg.norm(position + np.outer(times, velocity), axis=1)
    allowed = np.logical_and.accumulate(ranges >= c.min_range)
    return times[allowed], ranges[allowed]
