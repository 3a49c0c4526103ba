"""Algorithm 1: run a scenario frame by frame until the link ends."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from engine.base.arrays import Array
from engine.errors import LimitError
from engine.link import ending
from engine.link import frame_loop as loop
from engine.link.cavity import Cavity
from engine.link.motion import motion_of
from engine.monitor import Monitor
from engine.scenario import SPEED_OF_LIGHT, Scenario

MAX_FRAMES = 1_000_000_000

_FIRST_STRIDE = 16_384  # frames between saved states
_MAX_SAVED_STATES = 2048  # past this the stride doubles, so memory does not grow with K0
_NO_RECORD = np.empty((len(loop.COLUMNS), 0))


@dataclass(frozen=True, eq=False)
class Link:
    """What Algorithm 1 found, in SI units. Frames are not stored: `series` replays any stretch exactly.

    `frames` (K0) and `duration` are None for a link that never ends, which has the two rates instead.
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
    steady_bound_rate: float | None
    cavity: Cavity = field(repr=False)
    _states: list[Array] = field(repr=False)
    _stride: int = field(repr=False)

    @property
    def frame_count(self) -> int:
        """How many frames have a series: K0, or 0 for a link that never ends."""
        return self.frames or 0

    @property
    def symbols_per_frame(self) -> float:
        """N of eq. (15), kept a real number."""
        return 4 * self.cavity.constants.bandwidth_range / SPEED_OF_LIGHT

    def series(self, start: int = 0, stop: int | None = None) -> dict[str, Array]:
        """The per-frame columns, sliced like a list: index 0 is frame 1."""
        start, stop, _ = slice(start, stop).indices(self.frame_count)
        return self._record(self._state_at(start), max(stop - start, 0))

    def chunks(
        self, size: int = 65_536, start: int = 0, stop: int | None = None
    ) -> Iterator[tuple[int, dict[str, Array]]]:
        """`series` in pieces of `size` frames, each with the index of its first frame."""
        start, stop, _ = slice(start, stop).indices(self.frame_count)
        state = self._state_at(start)
        for first in range(start, stop, size):
            yield first, self._record(state, min(size, stop - first))

    def index_at(self, time: float) -> int:
        """The index of the first frame that ends at or after `time` (s), or of the last frame."""
        saved = int(np.searchsorted([state[loop.TIME] for state in self._states], time)) - 1
        start = max(saved, 0) * self._stride
        times = self.series(start, start + self._stride)["time_s"]
        return max(0, min(start + int(np.searchsorted(times, time)), self.frame_count - 1))

    def _state_at(self, index: int) -> Array:
        saved = min(index // self._stride, len(self._states) - 1)
        state = self._states[saved].copy()
        _advance(self.cavity, state, index - saved * self._stride)
        return state

    def _record(self, state: Array, count: int) -> dict[str, Array]:
        out = np.empty((len(loop.COLUMNS), count))
        _advance(self.cavity, state, count, out)
        return dict(zip(loop.COLUMNS, out, strict=True))


def compute_link(scenario: Scenario, monitor: Monitor | None = None) -> Link:
    """Run Algorithm 1. Raises `LimitError` for a link of more than `MAX_FRAMES` frames."""
    motion = motion_of(scenario)
    cavity = Cavity(scenario, motion)
    power = cavity.stable_power(motion.initial_range)
    state = np.zeros(loop.STATE_SIZE)
    state[loop.POWER], state[loop.DUE] = power, math.inf
    # ln G = 0 is no root of eq. (9), but a consistent point from which the loop finds one.
    states, stride = [state.copy()], _FIRST_STRIDE
    bound_rate = cavity.rate(math.sqrt(power), motion.initial_range)
    at_rest = scenario.track is None and scenario.speed == 0 and scenario.max_duration is None
    endless = at_rest and bound_rate > scenario.min_rate
    steady_rate = None

    if power == 0:
        reason, explanation = ending.below_threshold(cavity)
    elif endless:
        steady_rate = cavity.sustained_rate(motion.initial_range)
        reason, explanation = ending.at_rest(bound_rate, steady_rate)
    else:
        status, states, stride = _run_to_end(cavity, state, monitor or Monitor())
        final_range = math.hypot(*motion.position_at(state[loop.TIME]))
        reason, explanation = ending.stopped(cavity, status, state, final_range)

    duration = float(state[loop.TIME])
    return Link(
        scenario=scenario,
        frames=None if endless else int(state[loop.FRAME]),
        duration=None if endless else duration,
        distance=math.dist(motion.position_at(duration), motion.positions[0]),
        threshold_power=cavity.threshold_power(motion.initial_range),
        stable_power=power,
        compensations=int(state[loop.COMPENSATIONS]),
        end_reason=reason,
        explanation=explanation,
        steady_rate=steady_rate,
        steady_bound_rate=bound_rate if endless else None,
        cavity=cavity,
        _states=states,
        _stride=stride,
    )


def _run_to_end(cavity: Cavity, state: Array, monitor: Monitor) -> tuple[int, list[Array], int]:
    """Advance `state` until the loop stops. Returns its status, and the states saved at a regular stride."""
    too_long = LimitError(
        f"This link lasts more than {MAX_FRAMES:,} frames, which is the limit. "
        "Set max_duration, or shorten it, to study the link's beginning.",
        "max_duration",
    )
    if cavity.surely_outlasts(MAX_FRAMES):
        raise too_long
    states, stride = [state.copy()], _FIRST_STRIDE
    end_time = cavity.constants.end_time
    while (status := _advance(cavity, state, _FIRST_STRIDE)) == loop.RUNNING:
        frame = int(state[loop.FRAME])
        if frame > MAX_FRAMES:
            raise too_long
        if frame % stride == 0:
            states.append(state.copy())
        if len(states) > _MAX_SAVED_STATES:
            states, stride = states[::2], 2 * stride
        if frame % (32 * _FIRST_STRIDE) == 0:
            fraction = float(state[loop.TIME]) / end_time if math.isfinite(end_time) else None
            monitor.report(f"Link: {frame:,} frames so far", fraction)
        monitor.check()
    return status, states, stride


def _advance(cavity: Cavity, state: Array, count: int, out: Array = _NO_RECORD) -> int:
    motion = cavity.motion
    return loop.advance(
        state, count, cavity.constants, motion.times, motion.positions, motion.velocities, out
    )
