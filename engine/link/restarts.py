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

# A burst's first frame and its N of eq. (15); the times (s) of its start and end; and how it ended: the frame
# loop's status, and the detuning (Hz) or, if it was compensated, its peak.
_FIELDS = "frame", "symbols", "start", "end", "status", "detuning", "compensated"
BURST = np.dtype({"names": _FIELDS, "formats": ["i8", "f8", "f8", "f8", "i8", "f8", "?"]}, align=True)


@dataclass(frozen=True, eq=False)
class Bursts:
    record: Record
    table: np.ndarray  # of BURST
    duration: float  # s, of them all
    status: int  # of the frame loop, when the last burst ended or, if there is none, the first try
    state: State  # after the last frame

    @cached_property
    def starts(self) -> Indices:
        """The first frame of each, side by side in memory for searches."""
        return self.table["frame"].copy()

    @cached_property
    def times(self) -> Array:
        """(n, 2): when each starts and ends."""
        return np.array([self.table["start"], self.table["end"]]).T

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
    if delay is not None and cavity.span is None:
        need = worded("{restart_delay} needs an end to the run, or the link would restart for ever.")
        raise InputError(need + worded(" Set {max_duration}, or follow a track."))
    rows: list[tuple[float, ...]] = []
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
            compensated = state.compensations > first.compensations
            ending = status, state.peak if compensated else abs(state.detuning), compensated
            symbols = 4 * first.bandwidth_range / SPEED_OF_LIGHT
            rows.append((first.frame, symbols, first.time, state.time, *ending))
            last, failures = state, 0
        if delay is None or status not in DROPS:
            break
        if len(rows) % 64 == 63:
            watch.monitor.report(f"Link: {len(rows):,} bursts so far", state.time / cavity.horizon)
        time = _next_try(cavity, state.time, delay, 2 ** max(failures - _PATIENCE, 0))
        if time >= cavity.horizon:
            break
        watch.restarting(time, len(rows))
        first = _fresh_state(cavity, time, last)
    duration = math.fsum([end - begin for _, _, begin, end, *_ in rows])
    return Bursts(record, np.array(rows, BURST), duration, outcome, last)


def _fresh_state(cavity: Cavity, time: float, last: State) -> State:
    """A new beam at the line's centre and the stable power. The counts go on from `last`."""
    segment, distance, power = 0, cavity.motion.initial_range, cavity.start_power
    if time > 0:
        segment, distance = cavity.motion.ranging.segment_at(time), cavity.motion.range_at(time)
        power = cavity.stable_power(distance)
    beam = (0.0, power, *UNKNOWN_GAIN)
    converter, peaks = (last.compensations, math.inf), (0.0, last.peak_bandwidth)
    return State(last.frame, time, segment, *beam, *converter, cavity.bandwidth(distance) * distance, *peaks)


def _next_try(cavity: Cavity, time: float, delay: float, delays: int) -> float:
    """The first try that can succeed, so many `delays` or more after `time`.

    Tries come one `delay` (s) apart. Those out of range or of view must fail, and are counted, not run.
    """
    in_range, hidden = cavity.times_in_range.ravel(), cavity.path.hidden
    time = max(time + delays * delay, math.nextafter(time, math.inf))
    while (passed := int(in_range.searchsorted(time))) < len(in_range):
        earliest = in_range.item(passed - passed % 2)  # when it last came into range, or next will
        if (edge := int(hidden.searchsorted(time))) % 2:
            earliest = max(earliest, math.nextafter(hidden[edge], math.inf))
        if time >= earliest:
            return time
        if earliest >= cavity.horizon:
            break
        time = max(time + math.ceil((earliest - time) / delay) * delay, earliest)
    return math.inf
