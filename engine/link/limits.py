"""The largest link that is computed, and the refusal of a larger one."""

from typing import NamedTuple

from engine.errors import LimitError
from engine.messages import named, prose, worded
from engine.monitor import Monitor
from engine.scenario import SPEED_OF_LIGHT, Scenario

MAX_FRAMES = 20 * 10**12  # beyond this, a time's rounding is a noticeable share of a frame
MAX_EVENTS = 5_000_000  # in a strided link; with more, every frame is run
MAX_BURSTS = 200_000
MAX_EVERY_FRAME = 1_000_000_000
MAX_TABLE_FRAMES = 200_000_000  # in one table, which then takes 18 GB

_SHORTEN = worded("Set {max_duration}, or shorten it, to study the link's beginning.")


class TooManyEvents(Exception):
    """The link cannot be strided, but its frames may be few enough to run."""


class TooManyFrames(LimitError):
    """The link has more frames than a `FrameLimit` allows."""


class Counts(NamedTuple):
    frames: float
    events: float  # as many as strides; none are counted while every frame is run
    bursts: float


class FrameLimit(NamedTuple):
    """The most frames that can be taken one by one, by the link or by the `method` that is to follow."""

    frames: int
    method: str = ""
    strides: bool = True  # whether a strided link is free of the limit

    def refusal(self, scenario: Scenario, can_stride: bool) -> TooManyFrames:
        """It offers striding only if the link `can_stride`."""
        fact = f"This link lasts more than {self.frames:,} frames, which is the limit"
        fact += " for the method " + named(self.method) if self.method else ""
        if not self.strides:
            fact += worded(". Set {max_duration} to {:.3g} s or less,", self._fitting(scenario))
            other = worded("Or use the method {exact}.") if can_stride else ""
            return TooManyFrames(prose([fact, "to study the link's beginning.", other]), "method")
        fact += " when every frame is run"
        key = "method" if self.method else "max_duration"
        if can_stride:
            return TooManyFrames(
                fact + worded(". Let it stride (no every_frame), or shorten it with {max_duration}."), key
            )
        compensates = scenario.compensation_trigger is not None
        events = "compensations and other events" if compensates else "events"
        other = worded(" Or raise {compensation_trigger}.") if compensates else ""
        fact += f", and it cannot be strided, since it has more than {MAX_EVENTS:,} {events}"
        return TooManyFrames(fact + ". " + _SHORTEN + other)

    def _fitting(self, scenario: Scenario) -> float:
        """A time (s) that holds no more frames than these, even when it is rounded to three digits."""
        motion, per_metre = scenario.motion, 2 * self.frames / SPEED_OF_LIGHT
        time = per_metre * motion.initial_range
        while time > per_metre * max(motion.range_bounds(time)[0], scenario.min_range):
            time *= 0.9
        return 0.995 * time


class Watch:
    """Follows one run of a link, and ends it at a limit or on Stop."""

    def __init__(
        self, scenario: Scenario, monitor: Monitor, limit: FrameLimit, can_stride: bool = True
    ) -> None:
        self.monitor, self.counts = monitor, Counts(0, 0, 0)
        self._scenario, self._limit, self._can_stride = scenario, limit, can_stride

    def advanced(self, time: float, frames: int, events: int = 0) -> None:
        """Frames have been run up to `time` (s). The counts are totals."""
        self.counts = Counts(frames, events, self.counts.bursts)
        self._look(time)

    def restarting(self, time: float, bursts: int) -> None:
        """After so many `bursts`, the next try is at `time` (s)."""
        self.counts = Counts(self.counts.frames, self.counts.events, bursts)
        self._look(time)

    def _look(self, time: float) -> None:
        self.monitor.check()
        check_size(self.counts)
        if self.counts.frames > self._limit.frames:
            raise self._limit.refusal(self._scenario, self._can_stride)


def check_size(counts: Counts) -> None:
    """Refuse a link that is too large however it is run."""
    if counts.frames > MAX_FRAMES:
        raise LimitError(f"This link lasts more than {MAX_FRAMES:,} frames, which is the limit. " + _SHORTEN)
    if counts.bursts > MAX_BURSTS:
        fact = f"This link restarts more than {MAX_BURSTS:,} times, which is the limit. "
        raise LimitError(fact + worded("Shorten {max_duration}, or lengthen {restart_delay}."))
