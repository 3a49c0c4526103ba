"""The compiled loop of Algorithm 1. It resumes from a saved state, so any stretch can be replayed exactly.

It carries the detuning and not the frequency, whose rounding exceeds a frame's step near 90 degrees.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.base.compiled import compiled
from engine.link.constants import Constants, Trail, carries, rate_for, view_lost
from engine.link.losses import band_at, holds, losses_in
from engine.physics.gain import LEAST_POWER, saturation_at, solve_gain
from engine.scenario import SPEED_OF_LIGHT

RUNNING, RATE_TOO_LOW, OUT_OF_TIME, TOO_CLOSE, OUT_OF_VIEW = range(5)
DROPS = (RATE_TOO_LOW, OUT_OF_VIEW)  # these end the beam; the others end the run

FRAME = np.dtype(
    [
        (column, float)
        for column in (
            "time_s",
            "range_m",
            "radial_speed_m_s",
            "detuning_hz",
            "transmittance",
            "bandwidth_hz",
            "gain",
            "round_trip_retention",
            "beam_power_w",
            "bound_rate_bps",
            "compensations",
        )
    ]
)
Frames = np.ndarray  # of FRAME
NO_FRAMES = np.empty(0, FRAME)

# The state before a stride: an event's frame, and the smooth frames after it.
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
BEAM = np.dtype([("frame", "i8"), ("bandwidth_range", "f8")])  # what the strides of a burst share
Beams = np.ndarray  # of BEAM

# Where the closed forms of `striding.line` hold, in its terms.
LARGEST_STEP = 1e-4  # ε = 2 |v| / c; at over 15 km/s every frame is an event
LARGEST_TURN = 0.25  # φ = ε × frames, up to which its series are exact to rounding


class State(NamedTuple):
    """Between two frames."""

    frame: int  # how many are done
    time: float
    segment: int
    detuning: float
    power: float
    log_gain: float  # of the last frame: where the next solve starts
    gain: float
    compensations: int
    due: float  # when a triggered compensation will act
    bandwidth_range: float  # B_k |q_(k-1)|, which eq. (15) holds constant within a burst
    peak: float  # the largest |detuning| so far, in this burst
    peak_bandwidth: float  # so far, in any burst


@compiled(borrows=True)
def advance(
    state: State, count: int, c: Constants, path: Trail, out: Frames, rates: bool
) -> tuple[int, State]:
    """Run up to `count` frames of Algorithm 1 from `state`: eqs. (1) to (18) of the paper, in SI units.

    Returns why they stopped, and the state after them. If `out` has room, they go into it, with
    their unmodulated `rates` if asked: those add half as much again to the time.
    """
    status, state, _ = run_frames(state, count, c, path, out, rates, None)
    return status, state


@compiled
def note_stride(row: Any, before: tuple[int, float, float, float, float, int]) -> None:
    row.frame, row.time, row.detuning, row.power, row.due, row.compensations = before


@compiled(forceinline=True, borrows=True)
def run_frames(
    state: State, count: int, c: Constants, path: Trail, out: Frames, rates: bool, strides: Strides | None
) -> tuple[int, State, int]:
    """As `advance`. It notes any `strides` at the events, until they are full, and returns how many."""
    times, positions, velocities, hidden, rows = path
    noted, overdue = 0, 0.0  # the frames after which a stride must end, event or not
    frame, segment, compensations = state.frame, state.segment, state.compensations
    time, detuning, power, due, peak = state.time, state.detuning, state.power, state.due, state.peak
    gain, widest = (state.log_gain, state.gain), state.peak_bandwidth
    record = len(out) >= count
    status, clear_until = RUNNING, -math.inf  # up to which a frame may end unquestioned

    start, end = times[segment], times[segment + 1]
    x0, y0, z0 = positions[segment, 0], positions[segment, 1], positions[segment, 2]
    vx, vy, vz = velocities[segment, 0], velocities[segment, 1], velocities[segment, 2]
    x, y, z = x0 + vx * (time - start), y0 + vy * (time - start), z0 + vz * (time - start)
    distance = math.sqrt(x * x + y * y + z * z)
    band = band_at(rows, distance)

    for i in range(count):
        before, segment_before = (frame, time, detuning, power, due, compensations), segment
        per_distance = 1.0 / distance
        bandwidth = state.bandwidth_range * per_distance  # eq. (15)
        radial_speed = (x * vx + y * vy + z * vz) * per_distance
        next_time = time + distance * (2.0 / SPEED_OF_LIGHT)  # eq. (4)
        if next_time > clear_until:
            clear_until = min(c.end_time, view_lost(hidden, next_time))
            if next_time > clear_until:
                status = OUT_OF_TIME if next_time > c.end_time else OUT_OF_VIEW
                break
        while next_time >= end and segment + 1 < len(velocities):
            segment += 1
            start, end = end, times[segment + 1]
            x0, y0, z0 = positions[segment, 0], positions[segment, 1], positions[segment, 2]
            vx, vy, vz = velocities[segment, 0], velocities[segment, 1], velocities[segment, 2]
        elapsed = next_time - start
        x, y, z = x0 + vx * elapsed, y0 + vy * elapsed, z0 + vz * elapsed  # eq. (1)
        distance = math.sqrt(x * x + y * y + z * z)
        if distance < c.min_range:
            status = TOO_CLOSE
            break
        knot = not holds(band, distance)
        if knot:
            band = band_at(rows, distance)
        transmittance, retention, _, _, _ = losses_in(c.losses, band, distance)
        if not carries(c, transmittance, bandwidth, power):
            status = RATE_TOO_LOW
            break

        frame += 1
        time = next_time
        detuning -= (c.centre_frequency + detuning) * (radial_speed * (2.0 / SPEED_OF_LIGHT))  # eq. (3)
        peak, widest = max(peak, abs(detuning)), max(widest, bandwidth)
        if abs(detuning) >= c.trigger:
            due = min(due, time + c.converter_delay)
        if time >= due:
            detuning, due = 0.0, math.inf
            compensations += 1
            retention *= c.converter_transmission
        saturation = saturation_at(detuning, c.linewidth, c.centre_saturation)
        input_power = retention * power
        warm = int(frame & 255 > 0)  # now and then e^u is taken afresh
        gain = solve_gain(max(input_power, LEAST_POWER), c.pump, saturation, gain, warm)

        if strides is not None:
            converter = (due, compensations) != before[-2:]
            closest = radial_speed < 0.0 <= x * vx + y * vy + z * vz
            if converter or closest or knot or segment != segment_before or frame > overdue:
                note_stride(strides[noted], before)
                step = math.sqrt(vx * vx + vy * vy + vz * vz) * (2.0 / SPEED_OF_LIGHT)
                noted, overdue = noted + 1, frame + (LARGEST_TURN / step if step <= LARGEST_STEP else 0.0)
                if noted == len(strides):  # the caller goes on from the last stride, and not from `after`
                    break
        if record:
            row = out[i]
            row.time_s, row.range_m, row.radial_speed_m_s = time, distance, radial_speed
            row.detuning_hz, row.transmittance, row.bandwidth_hz = detuning, transmittance, bandwidth
            row.gain, row.round_trip_retention, row.beam_power_w = gain[1], retention, power
            row.bound_rate_bps = rate_for(c, transmittance, bandwidth, math.sqrt(power)) if rates else 0.0
            row.compensations = compensations
        power = input_power * gain[1]  # eqs. (10) and (18)

    after = State(
        frame, time, segment, detuning, power, *gain, compensations, due, state.bandwidth_range, peak, widest
    )
    return status, after, noted
