"""The bursts of a link that starts again after each drop (docs/model.md)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Array
from engine.errors import InputError
from engine.link import limits
from engine.link.cavity import Cavity
from engine.link.frame_loop import RATE_TOO_LOW, State
from engine.link.motion import Motion
from engine.link.record import Indices, Record
from engine.monitor import Monitor
from engine.physics.gain import UNKNOWN_GAIN

_PATIENCE = 64  # failed tries in a row, at the edge of the working range, before some are passed over
_FORECAST_EVERY = 1024  # bursts; a power of two


@dataclass(frozen=True, eq=False)
class Bursts:
    record: Record
    starts: Indices  # the first frame of each
    times: Array  # (n, 2): when each starts and ends
    status: int  # of the frame loop, when the last burst ended or, if there is none, the first try
    state: State  # after the last frame

    @property
    def duration(self) -> float:
        return float((self.times[:, 1] - self.times[:, 0]).sum())

    @property
    def survived(self) -> bool:
        """Whether the link was up when the run ended."""
        return self.status != RATE_TOO_LOW


def span_of(cavity: Cavity) -> float | None:
    """The time (s) at which the time limit, the track or the least range ends the run, if one does."""
    span = cavity.constants.end_time
    if cavity.scenario.track is None and cavity.scenario.direction_angle > 90:
        span = min([span, *times_within(cavity.motion, cavity.constants.min_range)[:1, 0].tolist()])
    return span if math.isfinite(span) else None


def times_within(motion: Motion, distance: float) -> Array:
    """(n, 2): when the receiver comes closer than `distance`, and when it leaves, segment by segment."""
    position, velocity, start = motion.positions, motion.velocities, motion.times[:-1]
    squared_speed = np.maximum(np.einsum("ij,ij->i", velocity, velocity), 1e-290)
    closest = -np.einsum("ij,ij->i", position, velocity) / squared_speed
    room = distance**2 - ((position + velocity * closest[:, None]) ** 2).sum(axis=1)
    half = np.sqrt(np.maximum(room, 0.0)) / np.sqrt(squared_speed)
    enters = start + np.maximum(closest - half, 0.0)
    leaves = np.minimum(start + closest + half, motion.times[1:])
    return np.column_stack([enters, leaves])[leaves > enters]


def run_bursts(record: Record, monitor: Monitor) -> Bursts:
    """Algorithm 1 from the start and, with a `restart_delay`, from every later try."""
    cavity, delay = record.cavity, record.cavity.scenario.restart_delay
    tries = None if delay is None else _Tries(cavity, delay)
    starts: list[int] = []
    times: list[tuple[float, float]] = []
    first = last = State(0, 0.0, 0, 0.0, cavity.start_power, *UNKNOWN_GAIN, 0, math.inf, 0.0)
    time, failures, outcome = 0.0, 0, RATE_TOO_LOW
    while True:
        status, state = record.run(first, monitor) if first.power > 0 else (RATE_TOO_LOW, first)
        failures += 1
        if state.frame > first.frame or time == 0:
            outcome = status
        if state.frame > first.frame:
            starts.append(first.frame)
            times.append((time, state.time))
            last, failures = state, 0
        if tries is None or status != RATE_TOO_LOW:
            break
        limits.check(0, 0, len(starts))
        if failures == 0 and len(starts) >= _FORECAST_EVERY and len(starts).bit_count() == 1:
            limits.check_forecast(cavity, state, 0, len(starts))
        if len(starts) % 64 == 63:
            monitor.report(f"Link: {len(starts):,} bursts so far", state.time / tries.span)
        time = tries.after(state.time, 2 ** max(failures - _PATIENCE, 0))
        if time >= tries.span:
            break
        first = _fresh_state(cavity, time, last)
    return Bursts(record, np.array(starts, np.int64), np.array(times).reshape(-1, 2), outcome, last)


def _fresh_state(cavity: Cavity, time: float, last: State) -> State:
    """A beam at the line's centre and the stable power. Frames and compensations count on from `last`."""
    segment = cavity.motion.segment_at(time)
    power = cavity.stable_power(math.hypot(*cavity.motion.position_at(time)))
    return State(last.frame, time, segment, 0.0, power, *UNKNOWN_GAIN, last.compensations, math.inf, 0.0)


class _Tries:
    """Tries come one delay apart. Those beyond the working range must fail, and are counted, not run."""

    def __init__(self, cavity: Cavity, delay: float) -> None:
        span = span_of(cavity)
        if span is None:
            raise InputError(
                "restart_delay needs an end to the run, or the link would restart for ever. "
                "Set max_duration, or follow a track.",
                "restart_delay",
            )
        self._cavity, self._delay, self.span = cavity, delay, span

    @cached_property
    def _chances(self) -> tuple[Array, Array]:
        enters, leaves = times_within(self._cavity.motion, self._cavity.working_range() * (1 + 1e-12)).T
        return enters.copy(), leaves.copy()

    def after(self, time: float, delays: int) -> float:
        """The first try that can succeed, `delays` or more after `time`."""
        enters, leaves = self._chances
        time = max(time + delays * self._delay, math.nextafter(time, math.inf))
        while (chance := int(np.searchsorted(leaves, time))) < len(leaves):
            if time >= enters[chance]:
                return time
            wait = float(enters[chance]) - time
            time = max(time + math.ceil(wait / self._delay) * self._delay, float(enters[chance]))
        return math.inf
