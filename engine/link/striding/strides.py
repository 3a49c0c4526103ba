"""A link as strides: each is one event's frame, run by the frame loop, and the smooth frames after it."""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.base.search import last_not_after
from engine.link.constants import Constants, Trail, rate_for, view_lost
from engine.link.frame_loop import (
    RATE_TOO_LOW,
    RUNNING,
    Beams,
    Frames,
    State,
    Strides,
    advance,
    note_stride,
    run_frames,
)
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
from engine.link.striding.power import WORK_SHAPE, Piece, Stepper, log_power_at, next_piece, past_recovery
from engine.physics.gain import LEAST_POWER, UNKNOWN_GAIN, solve_gain
from engine.scenario import SPEED_OF_LIGHT

_LONGEST = 1e15  # frames in a stride; past any limit, and within a float's whole numbers
_MOST_PIECES = 1000  # in a stride, so that any frame is quickly replayed
_PIECES_IN_A_CALL = 20_000  # so that Stop is soon heard

# What the steps of striding cost, in frames of the frame loop. They decide only where frames are walked.
_STRIDE_COST, _PIECE_COST, _FIT_COST = 30.0, 14.0, 60.0


class Opened(NamedTuple):
    """A stride after its first frame."""

    status: int
    state: State
    line: Line


@compiled(borrows=True)
def open_stride(stride: Any, bandwidth_range: float, c: Constants, path: Trail, out: Frames) -> Opened:
    """Run the stride's first frame, into `out` if that has room."""
    status, state = advance(_state_before(stride, bandwidth_range, path, 0.0, 0.0), 1, c, path, out, True)
    return Opened(status, state, line_after(state, path))


@compiled(borrows=True)
def beam_at(beams: Beams, frame: int) -> float:
    """The `bandwidth_range` of the burst that holds `frame`."""
    return float(beams[last_not_after(beams["frame"], frame)].bandwidth_range)


@compiled(borrows=True)
def _state_before(
    stride: Any, bandwidth_range: float, path: Trail, peak: float, peak_bandwidth: float
) -> State:
    segment = min(last_not_after(path.times, stride.time), len(path.velocities) - 1)
    beam = (stride.detuning, stride.power, *UNKNOWN_GAIN)
    converter = (stride.compensations + 0, stride.due)  # the count as 64 bits
    peaks = (peak, peak_bandwidth)
    return State(stride.frame, stride.time, segment, *beam, *converter, bandwidth_range, *peaks)


@compiled(borrows=True)
def _planned_length(c: Constants, path: Trail, opened: Opened) -> int:
    """The stride's frames, unless the beam dies or the pieces run out."""
    state = opened.state
    turn = path.times[state.segment + 1] if state.segment + 1 < len(path.velocities) else math.inf
    deadline = min(turn, state.due, view_lost(path.hidden, state.time))
    return 1 + smooth_frames(c, opened.line, deadline, state.due == math.inf, _LONGEST)


@compiled
def take_strides(
    state: State, c: Constants, path: Trail, strides: Strides, most_frames: int, credit: float, none: Frames
) -> tuple[int, State, int, float]:
    """Fill `strides` from `state`, or stop sooner, as when the `credit` is spent.

    Returns the frame loop's status, the state, how many are filled, and the credit, to which each stride
    adds its frames less its cost.
    """
    work, all_pieces = np.empty(WORK_SHAPE), 0
    for count in range(len(strides)):
        if state.frame > most_frames or all_pieces > _PIECES_IN_A_CALL or credit < 0.0:
            return RUNNING, state, count, credit
        before = (state.frame, state.time, state.detuning, state.power, state.due, state.compensations)
        note_stride(strides[count], before)
        opened = open_stride(strides[count], state.bandwidth_range, c, path, none)
        if opened.status != RUNNING:
            return opened.status, state, count, credit

        stop = _planned_length(c, path, opened)
        at, now = past_recovery(c, opened.line, opened.state.power, stop)
        alive, pieces = True, 0
        while alive and at.j < stop and pieces < _MOST_PIECES:
            if pieces > 0:
                now = conditions_at(c, opened.line, float(at.j))
            piece, following = next_piece(c, opened.line, at, now, stop, work)
            alive, pieces = piece.alive, pieces + 1
            credit -= _PIECE_COST + _FIT_COST * piece.fits
            if alive:
                at = following
        all_pieces, credit = all_pieces + pieces, credit + at.j - _STRIDE_COST
        state = _state_after(c, opened, at, state)
        if not alive:
            return RATE_TOO_LOW, state, count + 1, credit
    return RUNNING, state, len(strides), credit


@compiled
def _state_after(c: Constants, opened: Opened, at: Stepper, before: State) -> State:
    """The state before the frame `at` which the stride's pieces ended."""
    event, line, end = opened.state, opened.line, place_at(c, opened.line, at.j - 1.0)
    widest = max(before.peak_bandwidth, event.peak_bandwidth)
    if at.j > 1:
        widest = max(widest, line.bandwidth_range / min(line.distance, range_before(line, end)))
    beam = (end.detuning, math.exp(at.log_power), *UNKNOWN_GAIN)
    converter = (event.compensations, event.due)
    peaks = (max(before.peak, event.peak, abs(end.detuning)), widest)
    return State(
        event.frame + at.j - 1, end.time, event.segment, *beam, *converter, line.bandwidth_range, *peaks
    )


@compiled
def walk(
    state: State, c: Constants, path: Trail, strides: Strides, frames: int, none: Frames
) -> tuple[int, State, int]:
    """As `take_strides`, by running each of up to so many `frames`. Only whole strides count."""
    status, state, count = run_frames(state, frames, c, path, none, False, strides)
    if status != RUNNING:
        return status, state, count
    peaks = (state.peak, state.peak_bandwidth)
    return status, _state_before(strides[count - 1], state.bandwidth_range, path, *peaks), count - 1


@compiled
def replay(strides: Strides, beams: Beams, c: Constants, path: Trail, indices: Indices, out: Frames) -> None:
    """The frames at the ascending `indices`, each by the same pieces from its stride's start."""
    work, i = np.empty(WORK_SHAPE), 0
    while i < len(indices):
        number = last_not_after(strides["frame"], indices[i])
        first = strides[number].frame
        end = strides[number + 1].frame if number + 1 < len(strides) else indices[-1] + 1
        opened = open_stride(strides[number], beam_at(beams, first), c, path, out[i:])
        line, stop, event = opened.line, _planned_length(c, path, opened), i
        at = Stepper(1, math.log(opened.state.power), 0.0, True)
        piece = Piece(0, (0.0, 0.0, 0.0, 0.0, 0.0), 0.0, 0.0, True, 0)
        while i < len(indices) and indices[i] < end:
            j = indices[i] - first
            while at.j <= j:
                piece, at = next_piece(c, line, at, conditions_at(c, line, float(at.j)), stop, work)
            if j == 0:
                out[i] = out[event]
            else:
                power = math.exp(log_power_at(piece, j - (at.j - piece.length)))
                _fill(out[i], c, line, float(j), power, opened.state.compensations)
            i += 1


@compiled
def _fill(row: Any, c: Constants, line: Line, j: float, power: float, compensations: int) -> None:
    place, now = place_at(c, line, j), conditions_at(c, line, j)
    outward = place.cosine * place.distance / range_before(line, place) - line.step
    row.time_s, row.range_m, row.detuning_hz = place.time, place.distance, place.detuning
    row.radial_speed_m_s = outward * line.step * (SPEED_OF_LIGHT / 2.0)
    row.transmittance, row.bandwidth_hz, row.round_trip_retention, _ = now
    row.gain = solve_gain(max(now.retention * power, LEAST_POWER), c.pump, now.saturation, UNKNOWN_GAIN, 0)[1]
    row.beam_power_w, row.compensations = power, compensations
    row.bound_rate_bps = rate_for(c, now.transmittance, now.bandwidth, math.sqrt(power))


@compiled
def count_before(
    strides: Strides, beams: Beams, frames: int, c: Constants, path: Trail, times: Array, none: Frames
) -> Indices:
    """For each time, how many of the link's `frames` end before it."""
    counts = np.empty(len(times), np.int64)
    for i in range(len(times)):
        number = last_not_after(strides["time"], times[i])
        if number > 0 and strides[number].time == times[i]:
            number -= 1
        first = strides[number].frame
        length = (strides[number + 1].frame if number + 1 < len(strides) else frames) - first
        line = open_stride(strides[number], beam_at(beams, first), c, path, none).line
        guess = frames_in(line, max(times[i] - line.time, 0.0))
        j = max(int(guess) - 1, 0) if guess < length else length - 1
        while j < length and place_at(c, line, float(j)).time < times[i]:
            j += 1
        counts[i] = first + j
    return counts
