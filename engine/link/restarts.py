"""The bursts of a link that starts again after each drop (docs/model.md)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base.arrays import Array
from engine.errors import InputError
from engine.link.cavity import Cavity
from engine.link.frame_loop import DROPS, OUT_OF_VIEW, RATE_TOO_LOW, State
from engine.link.limits import Watch
from engine.link.record import Indices, Record
from engine.messages import worded
from engine.physics.gain import UNKNOWN_GAIN
from engine.scenario import SPEED_OF_LIGHT

_PATIENCE = 64  # failed tries in a row, at the edge of the working range, before some are passed over

# How a burst ended: the frame loop's status, and the detuning (Hz) or, if it was compensated, its peak.
BURST_END = np.dtype([("status", "i8"), ("detuning", "f8"), ("compensated", "?")])


@dataclass(frozen=True, eq=False)
class Bursts:
    record: Record
    starts: Indices  # the first frame of each
    times: Array  # (n, 2): when each starts and ends
    ends: np.ndarray  # of BURST_END
    symbols: Array  # N of eq. (15), in each one's frames
    duration: float  # s, of them all
    status: int  # of the frame loop, when the last burst ended or, if there is none, the first try
    state: State  # after the last frame

    @property
    def survived(self) -> bool:
        """Whether the link was up when the run ended."""
        return self.status not in DROPS

    def outages(self, span: float) -> Array:
        """(n, 2): when each outage within the `span` (s) starts and ends."""
        edges = np.concatenate([[0.0], self.times.ravel(), [span]]).reshape(-1, 2)
        if self.survived:
            edges = edges[:-1]  # what is left is less than a frame
        return edges[edges[:, 1] > edges[:, 0]]


def run_bursts(record: Record, watch: Watch, start: float = 0.0) -> Bursts:
    """Algorithm 1 from the time `start` (s) and, with a `restart_delay`, from every later try."""
    cavity, delay = record.cavity, record.cavity.scenario.restart_delay
    tries = None if delay is None else _Tries(cavity, delay)
    starts: list[int] = []
    symbols: list[float] = []
    times: list[tuple[float, float]] = []
    ends: list[tuple[int, float, bool]] = []
    last = State(0, 0.0, 0, 0.0, 0.0, *UNKNOWN_GAIN, 0, math.inf, 0.0, 0.0, 0.0)
    first = _fresh_state(cavity, start, last)
    failures, outcome = 0, RATE_TOO_LOW
    while True:
        if first.power <= 0:
            status, state = RATE_TOO_LOW, first
        elif first.time == 0 and cavity.starts_hidden:
            status, state = OUT_OF_VIEW, first
        else:
            status, state = record.run(first, watch)
        failures += 1
        if state.frame > first.frame or first.time == start:
            outcome = status
        if state.frame > first.frame:
            starts.append(first.frame)
            symbols.append(4 * first.bandwidth_range / SPEED_OF_LIGHT)
            times.append((first.time, state.time))
            compensated = state.compensations > first.compensations
            ends.append((status, state.peak if compensated else abs(state.detuning), compensated))
            last, failures = state, 0
        if tries is None or status not in DROPS:
            break
        if len(starts) % 64 == 63:
            watch.monitor.report(f"Link: {len(starts):,} bursts so far", state.time / tries.span)
        time = tries.after(state.time, 2 ** max(failures - _PATIENCE, 0))
        if time >= tries.span:
            break
        watch.restarting(time, len(starts))
        first = _fresh_state(cavity, time, last)
    columns = np.array(starts, np.int64), np.array(times).reshape(-1, 2), np.array(ends, BURST_END)
    duration = math.fsum([end - begin for begin, end in times])
    return Bursts(record, *columns, np.array(symbols), duration, outcome, last)


def _fresh_state(cavity: Cavity, time: float, last: State) -> State:
    """A new beam at the line's centre and the stable power. The counts go on from `last`."""
    segment, distance, power = 0, cavity.motion.initial_range, cavity.start_power
    if time > 0:
        segment, distance = cavity.motion.ranging.segment_at(time), cavity.motion.range_at(time)
        power = cavity.stable_power(distance)
    beam = (0.0, power, *UNKNOWN_GAIN)
    converter, peaks = (last.compensations, math.inf), (0.0, last.peak_bandwidth)
    return State(last.frame, time, segment, *beam, *converter, cavity.bandwidth(distance) * distance, *peaks)


class _Tries:
    """Tries come one delay apart. Those out of range or of view must fail, and are counted, not run."""

    def __init__(self, cavity: Cavity, delay: float) -> None:
        span = cavity.span
        if span is None:
            need = worded("{restart_delay} needs an end to the run, or the link would restart for ever.")
            raise InputError(need + worded(" Set {max_duration}, or follow a track."))
        self._cavity, self._delay, self.span = cavity, delay, span

    @cached_property
    def _chances(self) -> tuple[Array, Array]:
        enters, leaves = self._cavity.times_in_range.T
        return enters.copy(), leaves.copy()

    def after(self, time: float, delays: int) -> float:
        """The first try that can succeed, `delays` or more after `time`."""
        (enters, leaves), hidden = self._chances, self._cavity.path.hidden
        time = max(time + delays * self._delay, math.nextafter(time, math.inf))
        while (chance := int(leaves.searchsorted(time))) < len(leaves):
            earliest = float(enters[chance])
            if (edge := int(hidden.searchsorted(time))) % 2:
                earliest = max(earliest, math.nextafter(hidden[edge], math.inf))
            if time >= earliest:
                return time
            if earliest >= self.span:
                break
            time = max(time + math.ceil((earliest - time) / self._delay) * self._delay, earliest)
        return math.inf
