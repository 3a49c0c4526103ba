"""A link as strides: each is one event's frame, run by the frame loop, and the smooth frames after it."""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled, kernel_part
from engine.base.search import last_not_after
from engine.link.constants import Constants, Path, rate_for, view_lost
from engine.link.frame_loop import RATE_TOO_LOW, RUNNING, Frames, State, advance
from engine.link.record import Indices
from engine.link.striding.line import (
    Line,
    conditions_at,
    frames_in,
    line_after,
    place_at,
    range_before,
    smooth_frames,
)
from engine.link.striding.power import WORK_SHAPE, Piece, Stepper, log_power_at, next_piece
from engine.physics.gain import LEAST_POWER, UNKNOWN_GAIN, solve_gain
from engine.scenario import SPEED_OF_LIGHT

# The state before a stride's first frame.
STRIDE = np.dtype(
    [
        ("frame", "i8"),
        ("time", "f8"),
        ("detuning", "f8"),
        ("power", "f8"),
        ("due", "f8"),
        ("compensations", "i4"),
    ]
)
Strides = np.ndarray  # of STRIDE

_LONGEST = 1e15  # frames in a stride; past any limit, and within a float's whole numbers
_MOST_PIECES = 1000  # in a stride, so that any frame is quickly replayed


class Opened(NamedTuple):
    """A stride after its first frame."""

    status: int
    state: State
    line: Line


@kernel_part
def open_stride(stride: Any, c: Constants, path: Path, out: Frames) -> Opened:
    """Run the stride's first frame, into `out` if that has room."""
    segment = min(last_not_after(path.times, stride.time), len(path.velocities) - 1)
    count = stride.compensations + 0  # as 64 bits
    before = State(
        stride.frame, stride.time, segment, stride.detuning, stride.power, 0.0, 1.0, count, stride.due, 0.0
    )
    status, state = advance(before, 1, c, path, out)
    return Opened(status, state, line_after(state, path))


@kernel_part
def _planned_length(c: Constants, path: Path, opened: Opened) -> int:
    """The stride's frames, unless the beam dies or the pieces run out."""
    state = opened.state
    turn = path.times[state.segment + 1] if state.segment + 1 < len(path.velocities) else math.inf
    deadline = min(turn, state.due, view_lost(path, state.time))
    return 1 + smooth_frames(c, opened.line, deadline, state.due == math.inf, _LONGEST)


@compiled
def take_strides(
    state: State, c: Constants, path: Path, strides: Strides, most_frames: int, none: Frames
) -> tuple[int, State, int]:
    """Fill `strides`, or stop sooner. Returns the frame loop's status, the state and how many are filled."""
    work, effort = np.empty(WORK_SHAPE), 0
    for count in range(len(strides)):
        if state.frame > most_frames or effort > 20 * _MOST_PIECES:
            return RUNNING, state, count
        stride = strides[count]
        stride.frame, stride.time, stride.detuning, stride.power = (
            state.frame,
            state.time,
            state.detuning,
            state.power,
        )
        stride.due, stride.compensations = state.due, state.compensations
        opened = open_stride(stride, c, path, none)
        if opened.status != RUNNING:
            return opened.status, state, count
        after, stop, alive = opened.state, _planned_length(c, path, opened), True
        at, pieces = Stepper(1, math.log(after.power), 0.0, True), 0
        while alive and at.j < stop and pieces < _MOST_PIECES:
            piece, following = next_piece(c, opened.line, at, stop, work)
            alive, pieces = piece.length > 0, pieces + 1
            if alive:
                at = following
        effort += pieces
        end, power = place_at(c, opened.line, at.j - 1.0), math.exp(at.log_power)
        peak = max(state.peak, after.peak, abs(end.detuning))
        frame, compensations = stride.frame + at.j, after.compensations
        state = State(
            frame, end.time, after.segment, end.detuning, power, 0.0, 1.0, compensations, after.due, peak
        )
        if not alive:
            return RATE_TOO_LOW, state, count + 1
    return RUNNING, state, len(strides)


@compiled
def replay(strides: Strides, c: Constants, path: Path, indices: Indices, out: Frames) -> None:
    """The frames at the ascending `indices`, by the very steps that `take_strides` took."""
    work, i = np.empty(WORK_SHAPE), 0
    while i < len(indices):
        number = last_not_after(strides["frame"], indices[i])
        first = strides[number].frame
        end = strides[number + 1].frame if number + 1 < len(strides) else indices[-1] + 1
        opened = open_stride(strides[number], c, path, out[i:])
        line, stop, event = opened.line, _planned_length(c, path, opened), i
        at = Stepper(1, math.log(opened.state.power), 0.0, True)
        piece = Piece(0, (0.0, 0.0, 0.0, 0.0, 0.0), 0.0, 0.0)
        while i < len(indices) and indices[i] < end:
            j = indices[i] - first
            while at.j <= j:
                piece, at = next_piece(c, line, at, stop, work)
            if j == 0:
                out[i] = out[event]
            else:
                power = math.exp(log_power_at(piece, j - (at.j - piece.length)))
                _fill(out[i], c, line, float(j), power, opened.state.compensations)
            i += 1


@kernel_part
def _fill(row: Any, c: Constants, line: Line, j: float, power: float, compensations: int) -> None:
    place, now = place_at(c, line, j), conditions_at(c, line, j)
    outward = place.cosine * place.distance / range_before(line, place) - line.step
    row.time_s, row.range_m, row.detuning_hz = place.time, place.distance, place.detuning
    row.radial_speed_m_s = outward * line.step * (SPEED_OF_LIGHT / 2.0)
    row.link_loss, row.bandwidth_hz, row.round_trip_retention = now.loss, now.bandwidth, now.retention
    row.gain = solve_gain(max(now.retention * power, LEAST_POWER), c.pump, now.saturation, UNKNOWN_GAIN, 0)[1]
    row.beam_power_w, row.compensations = power, compensations
    row.bound_rate_bps = rate_for(c, now.loss, now.bandwidth, math.sqrt(power))


@compiled
def count_before(
    strides: Strides, frames: int, c: Constants, path: Path, times: Array, none: Frames, out: Indices
) -> None:
    """For each time, how many of the link's `frames` end before it."""
    for i in range(len(times)):
        number = last_not_after(strides["time"], times[i])
        if number > 0 and strides[number].time == times[i]:
            number -= 1
        first = strides[number].frame
        length = (strides[number + 1].frame if number + 1 < len(strides) else frames) - first
        line = open_stride(strides[number], c, path, none).line
        guess = frames_in(line, max(times[i] - line.time, 0.0))
        j = max(int(guess) - 1, 0) if guess < length else length - 1
        while j < length and place_at(c, line, float(j)).time < times[i]:
            j += 1
        out[i] = first + j
