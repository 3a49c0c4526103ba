"""A scenario as the kernels take it, and its rate."""

import math
from typing import NamedTuple

from engine.base.arrays import Array, Triple
from engine.base.compiled import compiled
from engine.link.losses import Losses, LossModel, LossRows
from engine.physics.capacity import bits_per_hertz, swing_scale
from engine.physics.gain import saturation_at, stable_power


class Constants(NamedTuple):
    """In SI units. A limit that is not set is infinite."""

    pump: float
    centre_saturation: float
    linewidth: float
    centre_frequency: float
    losses: LossModel
    splitting_ratio: float
    max_received_power: float
    noise_density: float  # with the shot noise
    bandwidth: float  # of a burst's first frame
    min_rate: float
    end_time: float
    min_range: float
    trigger: float
    converter_transmission: float
    converter_delay: float


class Trail(NamedTuple):
    """`Motion.ranging`, when the ends cannot see each other, and the loss at the ranges on the way."""

    times: Array
    positions: Array
    velocities: Array
    # The last time in view, then the last time out of view, and so on in pairs. Either may be infinite.
    hidden: Array
    losses: LossRows


@compiled
def view_lost(hidden: Array, time: float) -> float:
    """Given `Trail.hidden`: when the view is next lost or, if it is lost at `time`, when it was."""
    low, high = 0, len(hidden) // 2
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if hidden[2 * middle + 1] < time else (low, middle)
    return hidden[2 * low] if 2 * low < len(hidden) else math.inf


@compiled(forceinline=True, borrows=True)
def products_at(path: Trail, segment: int, time: float) -> Triple:
    """q·q, q·v and v·v, for the position q and the velocity v at `time` (s) on a `segment`."""
    squared_range = receding = squared_speed = 0.0
    for axis in range(3):
        velocity = path.velocities[segment, axis]
        position = path.positions[segment, axis] + velocity * (time - path.times[segment])
        squared_range += position * position
        receding += position * velocity
        squared_speed += velocity * velocity
    return squared_range, receding, squared_speed


@compiled
def rate_for(c: Constants, transmittance: float, bandwidth: float, swing: float) -> float:
    """Eqs. (16) and (17), in bit/s, for a `swing` in √W."""
    return bandwidth * bits_per_hertz(
        swing * swing_scale(transmittance, bandwidth, c.splitting_ratio, c.noise_density)
    )


@compiled
def bound_rate(c: Constants, losses: Losses, bandwidth: float, detuning: float) -> float:
    """The rate (bit/s) of the stable power at full swing, at `bandwidth` and `detuning` (Hz)."""
    power = stable_power(losses.retention, c.pump, saturation_at(detuning, c.linewidth, c.centre_saturation))
    return rate_for(c, losses.transmittance, bandwidth, math.sqrt(power))


@compiled
def carries(c: Constants, transmittance: float, bandwidth: float, power: float) -> bool:
    """Whether a frame's rate at full swing is above the minimum."""
    # Where z > 3 the rate exceeds the bandwidth, which spares most frames the logarithm.
    strong = c.splitting_ratio * transmittance * power > 36.0 * c.noise_density * bandwidth
    if strong and bandwidth > c.min_rate:
        return True
    return rate_for(c, transmittance, bandwidth, math.sqrt(power)) > c.min_rate
