"""A scenario's cavity at a given range and detuning, without running any frames."""

import math

import numpy as np

from engine.link.frame_loop import LoopConstants
from engine.link.motion import Motion
from engine.physics.capacity import bits_per_hertz, swing_scale
from engine.physics.gain import echo_power, saturation_at, stable_power, threshold_pump
from engine.physics.loss import link_loss, round_trip_retention
from engine.scenario import SPEED_OF_LIGHT, Scenario


class Cavity:
    """Distances are in metres, detunings in hertz, powers in watts and rates in bit/s."""

    def __init__(self, scenario: Scenario, motion: Motion) -> None:
        self.scenario = scenario
        self.motion = motion
        self.constants = LoopConstants(
            pump=scenario.pump_efficiency * scenario.pump_power,
            centre_saturation=scenario.saturation_intensity * scenario.gain_area / 2,
            linewidth=scenario.linewidth,
            centre_frequency=scenario.centre_frequency,
            wavelength=scenario.wavelength,
            diffraction_angle=scenario.diffraction_angle,
            receiver_area=scenario.receiver_area,
            splitting_ratio=scenario.splitting_ratio,
            noise_density=scenario.noise_density,
            bandwidth_range=scenario.bandwidth * motion.initial_range,
            min_rate=scenario.min_rate,
            end_time=min(scenario.max_duration or math.inf, float(motion.times[-1])),
            min_range=scenario.min_range,
            trigger=scenario.compensation_trigger or math.inf,
            converter_transmission=10 ** (-scenario.compensation_loss / 10),
            converter_delay=scenario.compensation_delay,
        )

    def loss(self, distance: float) -> float:
        c = self.constants
        return link_loss(distance, c.wavelength, c.diffraction_angle, c.receiver_area)

    def retention(self, distance: float) -> float:
        return round_trip_retention(self.loss(distance), self.constants.splitting_ratio)

    def saturation(self, detuning: float) -> float:
        return saturation_at(detuning, self.constants.linewidth, self.constants.centre_saturation)

    def threshold_power(self, distance: float, detuning: float = 0.0) -> float:
        """Eq. (19): the least pump power that sustains a beam."""
        pump = threshold_pump(self.retention(distance), self.saturation(detuning))
        return pump / self.scenario.pump_efficiency

    def stable_power(self, distance: float, detuning: float = 0.0) -> float:
        return stable_power(self.retention(distance), self.constants.pump, self.saturation(detuning))

    def rate(self, swing: float, distance: float) -> float:
        """Eqs. (15)-(17) for an amplitude `swing` in √W."""
        c = self.constants
        bandwidth = c.bandwidth_range / distance
        scale = swing_scale(self.loss(distance), bandwidth, c.splitting_ratio, c.noise_density)
        return bandwidth * bits_per_hertz(scale * swing)

    def sustained_rate(self, distance: float) -> float:
        """The best rate that one fixed A and μ keep up for ever, within the detector's limit."""
        c = self.constants
        cap = math.sqrt(self.scenario.max_received_power / (c.splitting_ratio * self.loss(distance)))
        retention = self.retention(distance)

        def swing(log_floor: float) -> float:
            floor = math.exp(log_floor)
            echo = echo_power(floor * floor, retention, c.pump, c.centre_saturation)
            return min(cap, math.sqrt(echo)) - floor

        high = math.log(min(cap, math.sqrt(self.stable_power(distance))))
        low = high - 60.0
        for _ in range(8):  # zoom in on the best of a grid: the peak is often a corner
            grid = np.linspace(low, high, 121)
            best = int(np.argmax([swing(point) for point in grid]))
            low, high = grid[max(best - 1, 0)], grid[min(best + 1, 120)]
        return self.rate(max(swing(grid[best]), 0.0), distance)

    def surely_outlasts(self, frames: int) -> bool:
        """Whether the link provably has more than `frames` frames. False means only that no proof was found.

        It bounds the range and the detuning over that many frames; the power never falls below the stable
        power of their worst combination.
        """
        c, motion = self.constants, self.motion
        if self.scenario.track is None:
            spread = 2 * self.scenario.speed * frames / SPEED_OF_LIGHT  # |d ln q| <= 2 v / c in a frame
            if spread > 50:
                return False
            velocity = motion.velocities[0]
            heading = float(velocity[0]) / self.scenario.speed if self.scenario.speed else 0.0
            far = motion.initial_range * max(1.0, math.cosh(spread) + heading * math.sinh(spread))
            near = motion.initial_range * (math.exp(-spread) if heading < 0 else 1.0)
        else:
            last = motion.position_at(float(motion.times[-1]))
            far = max(float(np.linalg.norm(motion.positions, axis=1).max()), math.hypot(*last))
            near = float(motion.closest_approaches().min())
        if near < c.min_range or 2 * far * (frames + 1) / SPEED_OF_LIGHT > c.end_time:
            return False
        detuning = c.centre_frequency * (far / near - 1)  # f |q| is constant
        retention = self.retention(far)
        if detuning >= c.trigger:
            speed = float(np.linalg.norm(motion.velocities, axis=1).max())
            lag = speed * (c.converter_delay / near + 4 / SPEED_OF_LIGHT)
            detuning = min(detuning, c.trigger + (c.centre_frequency + detuning) * lag)
            retention *= c.converter_transmission
        power = stable_power(retention, c.pump, self.saturation(1.01 * detuning))
        return self.rate(math.sqrt(power), far) > 1.01 * c.min_rate
