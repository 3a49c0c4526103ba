"""The compiled loop of Algorithm 1. It resumes from a saved state, so any stretch can be replayed exactly."""

import math
from typing import NamedTuple

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.physics.capacity import bits_per_hertz, swing_scale
from engine.physics.gain import log_gain, saturation_at
from engine.physics.loss import link_loss, round_trip_retention
from engine.scenario import SPEED_OF_LIGHT

# The state after a frame. DUE is when a triggered compensation will act; PEAK the largest |detuning|.
FRAME, TIME, SEGMENT, DETUNING, POWER, LOG_GAIN, EXCESS_GAIN, COMPENSATIONS, DUE, PEAK = range(10)
STATE_SIZE = 10

RUNNING, RATE_TOO_LOW, OUT_OF_TIME, TOO_CLOSE = range(4)

COLUMNS = (
    "time_s",
    "range_m",
    "radial_speed_m_s",
    "detuning_hz",
    "link_loss",
    "bandwidth_hz",
    "gain",
    "round_trip_retention",
    "beam_power_w",
    "bound_rate_bps",
    "compensations",
)


class LoopConstants(NamedTuple):
    """A scenario as the loop needs it, in SI units. A limit that is not set is infinite."""

    pump: float
    centre_saturation: float
    linewidth: float
    centre_frequency: float
    wavelength: float
    diffraction_angle: float
    receiver_area: float
    splitting_ratio: float
    noise_density: float
    bandwidth_range: float  # B_k |q_(k-1)|, which eq. (15) holds constant
    min_rate: float
    end_time: float
    min_range: float
    trigger: float
    converter_transmission: float
    converter_delay: float


@compiled
def advance(
    state: Array, count: int, c: LoopConstants, times: Array, positions: Array, velocities: Array, out: Array
) -> int:
    """Advance `state` by up to `count` frames, and say why it stopped.

    If `out` has room, frame i of this call goes into `out[:, i]`, in the order of `COLUMNS`.
    """
    frame, segment = int(state[FRAME]), int(state[SEGMENT])
    time, detuning, power = state[TIME], state[DETUNING], state[POWER]
    u, excess = state[LOG_GAIN], state[EXCESS_GAIN]  # ln G and G - 1
    compensations, due, peak = state[COMPENSATIONS], state[DUE], state[PEAK]
    record = out.shape[1] >= count
    status = RUNNING

    start, end = times[segment], times[segment + 1]
    x0, y0, z0 = positions[segment, 0], positions[segment, 1], positions[segment, 2]
    vx, vy, vz = velocities[segment, 0], velocities[segment, 1], velocities[segment, 2]
    x, y, z = x0 + vx * (time - start), y0 + vy * (time - start), z0 + vz * (time - start)
    distance = math.sqrt(x * x + y * y + z * z)

    for i in range(count):
        per_distance = 1.0 / distance
        bandwidth = c.bandwidth_range * per_distance  # eq. (15)
        radial_speed = (x * vx + y * vy + z * vz) * per_distance
        next_time = time + distance * (2.0 / SPEED_OF_LIGHT)  # eq. (4)
        if next_time > c.end_time:
            status = OUT_OF_TIME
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

        loss = link_loss(distance, c.wavelength, c.diffraction_angle, c.receiver_area)
        # Where z > 3 the rate exceeds the bandwidth, which spares most frames the logarithm.
        strong = c.splitting_ratio * loss * power > 36.0 * c.noise_density * bandwidth
        rate = 0.0
        if record or not (strong and bandwidth > c.min_rate):
            scale = swing_scale(loss, bandwidth, c.splitting_ratio, c.noise_density)
            rate = bandwidth * bits_per_hertz(scale * math.sqrt(power))
            if not rate > c.min_rate:
                status = RATE_TOO_LOW
                break

        frame += 1
        time = next_time
        detuning -= (c.centre_frequency + detuning) * (radial_speed * (2.0 / SPEED_OF_LIGHT))  # eq. (3)
        peak = max(peak, abs(detuning))
        retention = round_trip_retention(loss, c.splitting_ratio)
        if abs(detuning) >= c.trigger:
            due = min(due, time + c.converter_delay)
        if time >= due:
            detuning, due = 0.0, math.inf
            compensations += 1.0
            retention *= c.converter_transmission

        # Eq. (9) moves little in one frame: revert its Taylor series about the last root, which is exact
        # to rounding for a small step. A full solve every 256 frames keeps rounding from adding up.
        saturation = saturation_at(detuning, c.linewidth, c.centre_saturation)
        input_power = retention * power
        added = input_power * excess
        per_slope = 1.0 / (added + (input_power + saturation))
        d = ((c.pump - saturation * u) - added) * per_slope
        if abs(d) < 1e-4 and frame & 255:
            w = (added + input_power) * per_slope
            d2 = d * d
            growth = d + d2 * (1.0 - w) * (0.5 + d * (1.0 / 6.0 - 0.5 * w))  # e^(step in u) - 1
            u += d + d2 * w * (d * (0.5 * w - 1.0 / 6.0) - 0.5)
            excess += (1.0 + excess) * growth
        else:
            u = log_gain(input_power, c.pump, saturation)
            excess = math.expm1(u)

        if record:
            out[0, i], out[1, i], out[2, i], out[3, i] = time, distance, radial_speed, detuning
            out[4, i], out[5, i], out[6, i], out[7, i] = loss, bandwidth, 1.0 + excess, retention
            out[8, i], out[9, i], out[10, i] = power, rate, compensations
        power = input_power + input_power * excess  # eqs. (10) and (18)

    state[FRAME], state[SEGMENT] = frame, segment
    state[TIME], state[DETUNING], state[POWER] = time, detuning, power
    state[LOG_GAIN], state[EXCESS_GAIN] = u, excess
    state[COMPENSATIONS], state[DUE], state[PEAK] = compensations, due, peak
    return status
