"""Refusing a link that is too large long before it is run to its limit.

Once a link has shown itself busy, its course is cut into cells. A short probe is run in the middle of each,
and its counts are scaled to the cell. A link is refused only if it is past a limit by more than the doubt.
"""

import contextlib
import copy
import logging
import math

import numpy as np

from engine.base.arrays import Array
from engine.link import limits
from engine.link.cavity import Cavity
from engine.link.limits import Counts, FrameLimit, Watch
from engine.link.restarts import run_bursts
from engine.link.striding.record import StrideRecord
from engine.monitor import Monitor

_BUSY = Counts(math.inf, 20_000, 1024)  # a link is forecast on reaching either
_PROBE = Counts(math.inf, 128, 16)  # a probe ends on reaching either
_ROUGH_CELLS, _FINE_CELLS = 8, 96
_CLEAR = 5  # a pace or a rough forecast that is below every limit by this factor is not looked into
_DOUBT = 0.02  # of a count, for the fresh start of each probe and for where the link ends
_UNBROKEN_DOUBT = 0.001  # of the frames of a link that is up throughout, for the midpoint rule

_log = logging.getLogger(__name__)


class Forecast(Watch):
    """The watch of a strided run. It raises `TooManyEvents` if every frame must be run instead.

    If `every_frame`, the strides only count the frames, and `limit` holds however few the events are.
    """

    def __init__(self, cavity: Cavity, monitor: Monitor, limit: FrameLimit, every_frame: bool) -> None:
        super().__init__(cavity.scenario, monitor, limit)
        self._cavity, self._binding = cavity, every_frame or not limit.strides
        self._least: Counts | None = None  # the forecast, once it is made

    def finished(self) -> None:
        self._judge(self.counts)

    def _look(self, time: float) -> None:
        self.monitor.check()
        limits.check_size(self.counts)
        if self._least is None and self._is_busy(time):
            self._least = self._forecast(time)
        if self._least is not None or self.counts.events > limits.MAX_EVENTS:
            self._judge(Counts(*map(max, self.counts, self._least or self.counts)))

    def _is_busy(self, time: float) -> bool:
        """Whether the link has gone far enough to be worth a forecast, at a pace that comes near a limit."""
        if self.counts.events < _BUSY.events and self.counts.bursts < _BUSY.bursts:
            return False
        if self._scenario.restart_delay is None and self._scenario.compensation_trigger is None:
            return False  # a probe would not know the detuning that such a link has gathered
        return self._load(self.counts) * self._cavity.horizon * _CLEAR > time

    def _load(self, counts: Counts) -> float:
        """The share that `counts` take of the nearest limit."""
        most_frames = self._limit.frames if self._binding else limits.MAX_FRAMES
        frames, events, bursts = counts
        return max(frames / most_frames, events / limits.MAX_EVENTS, bursts / limits.MAX_BURSTS)

    def _forecast(self, time: float) -> Counts:
        course = _course(self._cavity, time)
        rough = _probed(self._cavity, course, _ROUGH_CELLS, self.monitor).sum(axis=0) + self.counts
        if self._load(Counts(*rough)) * _CLEAR < 1:
            return self.counts
        cells = _probed(self._cavity, course, _FINE_CELLS, self.monitor)
        error = np.sqrt((np.diff(cells, 2, axis=0) ** 2).sum(axis=0) / 6)  # the sum's standard error
        unbroken = self._scenario.restart_delay is None and course[0][-1] == self._cavity.span
        frames_doubt = _UNBROKEN_DOUBT if unbroken and len(cells) == _FINE_CELLS else _DOUBT
        doubt = np.array([frames_doubt, _DOUBT, _DOUBT])
        least = Counts(*((1 - doubt) * cells.sum(axis=0) - 3 * error + self.counts).tolist())
        _log.debug("The link is forecast to reach at least %s", least)
        return least

    def _judge(self, counts: Counts) -> None:
        limits.check_size(counts)
        can_stride = counts.events <= limits.MAX_EVENTS
        if counts.frames > self._limit.frames and (self._binding or not can_stride):
            raise self._limit.refusal(self._scenario, can_stride)
        if not can_stride:
            raise limits.TooManyEvents


class _Enough(Exception):
    """A probe has seen enough."""


class _Probe(Watch):
    enough_at: float | None = None

    def _look(self, time: float) -> None:
        self.monitor.check()
        if self.counts.events >= _PROBE.events or self.counts.bursts >= _PROBE.bursts:
            self.enough_at = time
            raise _Enough


def _probed(cavity: Cavity, course: tuple[Array, Array, Array], count: int, monitor: Monitor) -> Array:
    """The `Counts` of each of `count` cells of the `course`, or of those before the link ends."""
    times, seconds_up, progress = course
    edges = np.interp(np.linspace(0, progress[-1], 2 * count + 1), progress, times)
    cells = np.zeros((count, 3))
    for i, weight in enumerate(np.diff(np.interp(edges[::2], times, seconds_up))):
        start, stop = edges[2 * i + 1 : 2 * i + 3].tolist()
        if not (stop > start and weight > 0):
            continue
        part, probe = copy.copy(cavity), _Probe(cavity.scenario, monitor, FrameLimit(limits.MAX_FRAMES))
        part.constants, part.span = cavity.constants._replace(end_time=stop), stop
        with contextlib.suppress(_Enough):
            survived = run_bursts(StrideRecord(part), probe, start).survived
            if not survived and cavity.scenario.restart_delay is None:
                return cells[:i]
        unfinished = [0, probe.enough_at is None and probe.counts.events > 0, 0]  # the last stride
        seconds = min(probe.enough_at or stop, stop) - start
        cells[i] = np.subtract(probe.counts, unfinished) * weight / seconds
    return cells


def _course(cavity: Cavity, start: float) -> tuple[Array, Array, Array]:
    """Times from `start` to the run's end, and two sums up to each, over the time in range and in view.

    One is of seconds. The other grows alike with seconds, frames and Doppler shift, which events follow.
    """
    motion, hidden, stop = cavity.motion, cavity.path.hidden, cavity.horizon
    times = motion.ranging.times
    if motion.uniform:  # ever wider steps, away from the start and the closest approach
        position, velocity = motion.ranging.positions[0], motion.ranging.velocities[0]
        closest = max(-float(position @ velocity), 0.0) / max(float(velocity @ velocity), 1e-300)
        offsets = np.geomspace(1e-10, 1e15, 2000)
        times = np.concatenate([offsets, closest + offsets, closest - offsets])
    times = np.concatenate([[start, stop], times, hidden, cavity.times_in_range.ravel()])
    times = np.sort(times.clip(min(start, stop), stop))
    ranges, middles = motion.ranges_at(times), (times[:-1] + times[1:]) / 2
    in_range = np.searchsorted(cavity.carrying_ranges.ravel(), motion.ranges_at(middles)) % 2 == 1
    up = in_range & (np.searchsorted(hidden, middles) % 2 == 0)
    if cavity.scenario.restart_delay is None:
        up = np.logical_and.accumulate(up)
    seconds = np.diff(times) * up
    steps = (seconds, seconds / ranges[1:], np.abs(np.diff(np.log(ranges))) * up)
    sums = [np.append(0.0, step.cumsum()) for step in steps]
    last = int(np.searchsorted(sums[0], sums[0][-1])) + 1
    progress = np.sum([each / (each[-1] or 1.0) for each in sums], axis=0)
    return times[:last], sums[0][:last], progress[:last]
