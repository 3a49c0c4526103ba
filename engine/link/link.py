"""Algorithm 1: run a scenario until the link ends."""

import contextlib
import copy
import logging
import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Array
from engine.errors import LimitError
from engine.link import ending, limits
from engine.link.cavity import Cavity
from engine.link.every_frame import FrameRecord
from engine.link.forecast import Forecast
from engine.link.frame_loop import NO_FRAMES, Frames
from engine.link.limits import FrameLimit, Watch
from engine.link.outages import outages_by_cause, refused_range
from engine.link.record import Indices, spread
from engine.link.restarts import Bursts, run_bursts
from engine.link.striding.record import StrideRecord
from engine.link.view import EndName
from engine.monitor import Monitor
from engine.scenario import SPEED_OF_LIGHT, Scenario

SHORT = 200_000  # frames; every one of a link this short is run
_DENSE = 30  # frames to a track's sample; with fewer, running them is quicker than striding
_LONGEST_DENSE = 3_000_000  # frames
_QUICK = 30_000_000  # frames; so few are run in about half a second, without being counted first
_USUAL_END = 1.3  # linewidths of detuning
_FADE = 100.0  # nepers; more than a beam loses between its threshold and the minimum rate
# The noise and the bandwidth do act on the frames, since they decide when the rate is too low.
_BESIDE_THE_BEAM = frozenset({"max_received_power", "charging_efficiency", "gain_lifetime"})

_log = logging.getLogger(__name__)

FrameColumns = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Link:
    """What Algorithm 1 found. Frames are not stored: `series` replays any stretch exactly.

    Attributes:
        scenario: The link's parameters.
        frames: K0, summed over the bursts; None if the link never ends.
        duration: How long those frames last (s); None likewise.
        distance: The net displacement (m).
        threshold_power: The least pump power (W) that forms a beam at the start, eq. (19).
        stable_power: The unmodulated beam (W) at the start, eq. (20).
        compensations: How often the converter acted.
        end_reason: A code for [how it ended](model.md#how-a-link-ends).
        explanation: The same, as a sentence.
        steady_rate: What a receiver at rest keeps up for ever (bit/s), which is 0 with no link; else None.

    Source: Algorithm 1 of arXiv:2403.16694.
    """

    scenario: Scenario
    frames: int | None
    duration: float | None
    distance: float
    threshold_power: float
    stable_power: float
    compensations: int
    end_reason: str
    explanation: str
    steady_rate: float | None
    cavity: Cavity = field(repr=False)
    run: Bursts | None = field(repr=False)  # None for a link that never ends

    @property
    def frame_count(self) -> int:
        """How many frames have a series: K0, or 0 for a link that never ends."""
        return self.frames or 0

    @property
    def strided(self) -> bool:
        return self.run is not None and isinstance(self.run.record, StrideRecord)

    @property
    def can_stride(self) -> bool:
        """Whether its events are few enough for striding, as far as its compensations and track tell."""
        per_compensation = 2 if self.scenario.compensation_delay else 1  # the trigger is an event too
        samples = self.cavity.motion.ranging.segment_at(self.end_time)
        events = per_compensation * self.compensations + samples
        return self.strided or min(events, self.frame_count) <= limits.MAX_EVENTS

    def symbols_at(self, indices: Indices | int) -> Array:
        """N of eq. (15), kept a real number, in the frames at `indices`. Each burst has its own."""
        assert self.run is not None
        return self.run.table["symbols"][self.run.starts.searchsorted(indices, "right") - 1]

    @property
    def peak_bandwidth(self) -> float | None:
        """The most bandwidth (Hz) that any frame needs; None if there is no frame."""
        return (self.run.state.peak_bandwidth or None) if self.run else self.scenario.bandwidth

    @property
    def arriving_power(self) -> float:
        """What reaches the receiver (W) of the unmodulated beam, at the start."""
        return self.stable_power * self.cavity.start_losses.transmittance

    @property
    def bursts(self) -> int:
        """How many times a beam forms and carries frames."""
        return len(self.run.starts) if self.run else 1

    @property
    def burst_starts(self) -> Indices:
        """The index of each burst's first frame."""
        return self.run.starts if self.run else np.empty(0, np.int64)

    @property
    def end_time(self) -> float:
        """When the last frame ends. With restarts, `duration` is less."""
        return self.run.state.time if self.run else 0.0

    @property
    def survived(self) -> bool:
        """Whether the link was up when the run ended."""
        return self.run is None or self.run.survived

    @property
    def span(self) -> float | None:
        """The time that the run covers: to the time limit, the track's end or the least range."""
        return self.cavity.span

    @property
    def availability(self) -> float | None:
        """The share of the span for which the link is up, from 0 to 1; None with no span."""
        if self.span is None:
            return None
        return 1.0 if self.frames and not len(self.outages) else (self.duration or 0.0) / (self.span or 1.0)

    @cached_property
    def outages(self) -> Array:
        """(n, 2): when (s) each outage within the span starts and ends."""
        return self.run.outages(self.span) if self.run and self.span is not None else np.empty((0, 2))

    @property
    def longest_outage(self) -> float | None:
        """The longest time (s) without a link; None with no span."""
        return None if self.span is None else float(np.diff(self.outages).max(initial=0.0))

    @cached_property
    def outages_by_cause(self) -> dict[str, Array]:
        """`outages`, divided among `out_of_view`, `doppler`, `range` and `compensation_loss`.

        A cause that never occurs is left out.
        """
        return outages_by_cause(self.cavity, self.run, self.outages) if self.run else {}

    def angle_needed(self, side: EndName) -> float:
        """The half-angle (degrees) that one end must see over the span or, with none, the link."""
        return self.cavity.ends[side].angle_needed(self.span or self.end_time)

    def series(self, start: int = 0, stop: int | None = None) -> FrameColumns:
        """The per-frame columns, sliced like a list: index 0 is frame 1."""
        whole = next(self.chunks(max(self.frame_count, 1), start, stop), None)
        return _columns(NO_FRAMES) if whole is None else whole[1]

    def chunks(
        self, size: int = 65_536, start: int = 0, stop: int | None = None
    ) -> Iterator[tuple[int, FrameColumns]]:
        """`series` in pieces of `size` frames, each with the index of its first frame."""
        return ((first, _columns(frames)) for first, frames in self.replayed(size, start, stop))

    def replayed(
        self, size: int, start: int, stop: int | None, beam: bool = True
    ) -> Iterator[tuple[int, Frames]]:
        """As `chunks`, with a record for each frame. `beam` is that of `Record.chunks`."""
        start, stop, _ = slice(start, stop).indices(self.frame_count)
        if self.run is not None:
            if min(size, stop - start) > limits.MAX_TABLE_FRAMES:
                remedy = "Give a start and a stop, or take them in chunks."
                raise LimitError(f"{stop - start:,} frames are too many to hold. {remedy}")
            pieces = self.run.record.chunks(start, stop, size, beam)
            yield from zip(range(start, stop, size), pieces, strict=True)

    def at(self, indices: ArrayLike) -> FrameColumns:
        """The columns of `series` at ascending `indices`."""
        wanted, count = np.array(indices, np.int64, ndmin=1), self.frame_count
        if len(wanted) and not (wanted[0] >= 0 and wanted[-1] < count and (wanted[1:] >= wanted[:-1]).all()):
            raise IndexError(f"Frame indices must ascend, from 0 to {count - 1}.")
        return _columns(self.run.record.at(wanted) if self.run and len(wanted) else NO_FRAMES)

    def index_at(self, time: float) -> int:
        """The index of the first frame that ends at or after `time` (s), or of the last frame."""
        return int(self.indices_at([time])[0])

    def indices_at(self, times: ArrayLike) -> Indices:
        """`index_at` for ascending `times`."""
        times = np.array(times, float)
        if self.run is None or not self.frames:
            return np.zeros(len(times), np.int64)
        return np.minimum(self.run.record.indices_at(times), self.frames - 1)

    def landmarks(self, start: int, stop: int, most: int) -> Indices:
        """About `most` frames at which the curves have corners: around compensations and bursts' ends."""
        start, stop = max(start, 0), min(stop, self.frame_count)
        if self.run is None or stop <= start:
            return np.empty(0, np.int64)
        edges = np.append(self.run.starts, self.frame_count)
        first, end = np.searchsorted(edges, [start, stop + 1]).tolist()
        edges = edges[spread(first, end, most // 4 + 1)]
        found = [edges - 1, edges]
        if self.compensations:
            acted = self.run.record.compensated(start, stop, most // 3 + 1)
            found += [acted - 1, acted, acted + 1]
        if (depth := min(most // 4 // max(len(edges), 1), 48)) > 3:  # a collapse quickens towards its end
            found.append((edges[:, None] - np.geomspace(2, stop - start + 2, depth).astype(np.int64)).ravel())
        indices = np.sort(np.concatenate(found), kind="stable")  # np.unique hashes, which is far slower
        return indices[(indices >= start) & (indices < stop) & (np.diff(indices, prepend=-1) != 0)]


def _columns(frames: Frames) -> FrameColumns:
    """The manual's name for the transmittance is `link_loss`, as the paper's is."""
    names = frames.dtype.names or ()
    return {"link_loss" if name == "transmittance" else name: frames[name].copy() for name in names}


def compute_link(scenario: Scenario, monitor: Monitor | None = None, *, every_frame: bool = False) -> Link:
    """Run the paper's Algorithm 1: follow the unmodulated beam, frame by frame, until the link ends.

    Args:
        scenario: The link's parameters.
        monitor: Hears of progress, and can stop the run.
        every_frame: Run each frame of a long link too, as the reference for striding.

    Raises:
        InputError: The scenario's track cannot be followed, or its restarts have no end.
        LimitError: The link is too large (see [the limits](long-links.md#limits)).
        Cancelled: The monitor stopped it.
    """
    return link_within(scenario, monitor, None, every_frame)


def link_within(
    scenario: Scenario, monitor: Monitor | None, limit: FrameLimit | None = None, every_frame: bool = False
) -> Link:
    """As `compute_link`, but a link past the `limit` of the optimiser that is to follow is refused early."""
    motion, monitor = scenario.motion, monitor or Monitor()
    cavity, start = Cavity(scenario, motion, monitor), motion.initial_range
    endless = motion.at_rest and scenario.max_duration is None and scenario.restart_delay is None
    run, steady_rate = None, 0.0 if endless else None
    if endless and not cavity.starts_hidden and cavity.bound_rate(start) > scenario.min_rate:
        steady_rate = cavity.steady_rate
        reason, explanation = ending.at_rest(cavity.bound_rate(start), steady_rate)
    else:
        limit = limit or FrameLimit(limits.MAX_EVERY_FRAME)
        if (run := _run_near_the_start(cavity, monitor, every_frame, limit)) is None:
            cavity.path = cavity.path_within(math.inf, monitor)
            run = _run(cavity, monitor, every_frame, limit)
        cavity = run.record.cavity
        reason, explanation = ending.ended(cavity, run)
    run_end, course = run.state.time if run else 0.0, motion.course
    return Link(
        scenario=scenario,
        frames=run.state.frame if run else None,
        duration=run.duration if run else None,
        distance=math.dist(course.position_at(run_end), course.positions[0].tolist()),
        threshold_power=cavity.threshold_power(start),
        stable_power=cavity.start_power,
        compensations=run.state.compensations if run else 0,
        end_reason=reason,
        explanation=explanation,
        steady_rate=steady_rate,
        cavity=cavity,
        run=run,
    )


def shared_link(earlier: Link, scenario: Scenario) -> Link | None:
    """The link of `scenario`, with the frames of an `earlier` one; None if its own would differ."""
    if earlier.run is None or not _BESIDE_THE_BEAM.issuperset(scenario.differences(earlier.scenario)):
        return None
    cavity = Cavity(scenario, scenario.motion)
    cavity.path = earlier.cavity.path
    return replace(earlier, scenario=scenario, cavity=cavity)


def _run_near_the_start(
    cavity: Cavity, monitor: Monitor, every_frame: bool, limit: FrameLimit
) -> Bursts | None:
    """Doppler shift soon ends most links, so that little of a costly loss is needed. None if it did not."""
    s, c, loss = cavity.scenario, cavity.constants, -cavity.start_losses.log_retention
    if not cavity.loss.costly or s.compensation_trigger is not None or s.restart_delay is not None:
        return None
    to_threshold = c.linewidth / c.centre_frequency * math.sqrt(c.pump / c.centre_saturation / loss)
    step = 2 * float(cavity.motion.ranging.speeds.max()) / SPEED_OF_LIGHT
    near = copy.copy(cavity)
    near.path = cavity.path_within(to_threshold + step * (2 + _FADE / loss), monitor)
    run, ranges = _run(near, monitor, every_frame, limit), near.path.losses[0]
    refused = refused_range(near, run.state.time)
    return run if run.survived or ranges[0] <= refused <= ranges[-1] else None


def _run(cavity: Cavity, monitor: Monitor, every_frame: bool, limit: FrameLimit) -> Bursts:
    """Stride if the link is long and its events are not too many. Striding also finds its length quickly."""
    scenario, rough = cavity.scenario, _rough_length(cavity)
    short = max(SHORT, min(_DENSE * len(cavity.motion.ranging.velocities), _LONGEST_DENSE))
    if every_frame and rough < _QUICK:
        short = max(short, min(int(2 * rough), _QUICK, limit.frames))
    if rough < short:
        with contextlib.suppress(limits.TooManyFrames):
            return run_bursts(FrameRecord(cavity), Watch(scenario, monitor, FrameLimit(short)))
    forecast, can_stride = Forecast(cavity, monitor, limit, every_frame), True
    try:
        run = run_bursts(StrideRecord(cavity), forecast)
        forecast.finished()
        if run.state.frame > short and not every_frame:
            return run
    except limits.TooManyEvents:
        _log.info("The link has too many events to be strided, so every frame is run")
        can_stride = False
    return run_bursts(FrameRecord(cavity), Watch(scenario, monitor, limit, can_stride))


def _rough_length(cavity: Cavity) -> float:
    """A guess at K0, which decides only what is tried first."""
    scenario, c, motion = cavity.scenario, cavity.constants, cavity.motion
    if scenario.restart_delay is None and cavity.start_power == 0:
        return 0.0
    frames = c.end_time * SPEED_OF_LIGHT / (2 * motion.initial_range)
    if motion.uniform and scenario.compensation_trigger is None and scenario.restart_delay is None:
        (position,), (velocity,) = motion.ranging.positions.tolist(), motion.ranging.velocities.tolist()
        speed = max(math.hypot(*velocity), 1e-200)
        cosine = sum(map(operator.mul, position, velocity)) / (speed * motion.initial_range)
        # Since f q is constant, the beam ends when q² has changed by a certain share. After a travel of x
        # ranges that is x² + 2 x cos: downwards, if the receiver comes near enough before it passes by.
        change = 2 * _USUAL_END * c.linewidth / c.centre_frequency
        sign = -1 if cosine < -math.sqrt(change) else 1
        travel = sign * math.sqrt(abs(cosine**2 + sign * change)) - cosine
        frames = min(frames, travel * SPEED_OF_LIGHT / (2 * speed))
    return frames
