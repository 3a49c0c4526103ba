"""The laser's rate equations computed plainly: every frame, in equal slices, on a fixed comb of frequencies.

It shares only the motion and the loss with the engine. The comb is a ring: a line that leaves the band at
one edge comes back, dark, at the other.
"""

import math
from dataclasses import replace

import numpy as np

from engine.base.compiled import compiled
from engine.link.cavity import Cavity
from engine.link.losses import losses_at
from engine.physics.air import PLANCK
from engine.scenario import SPEED_OF_LIGHT

RESULTS = (
    "takeover_s",
    "late_power_w",
    "late_detuning_hz",
    "late_width_hz",
    "build_up_s",
    "peak_power_w",
    "settling_s",
)


def plain_laser(scenario, start, held, duration, band, lines, slices):
    """The results of `simulate_laser`, from `lines` within ±`band` Hz. Slices must outpace the gain."""
    cavity = Cavity(replace(scenario, max_duration=None), scenario.motion)
    c, stable = cavity.constants, cavity.start_power
    power = np.zeros((slices, lines + 1))
    gain = c.pump / c.centre_saturation
    if start == "stable":
        power[:, 0], gain = stable, -cavity.start_losses.log_retention
    nearest = min(cavity.motion.ranges_at(np.linspace(0, duration, 100)))
    frames = np.empty((int(1.01 * duration * SPEED_OF_LIGHT / (2 * nearest)) + 2, 5))
    count = _run(c, cavity.path, scenario.gain_lifetime, held, duration, band, power, gain, frames)
    time, total, first, detuning, width = frames[:count].T
    late = np.diff(time, prepend=0.0) * (time > 0.75 * duration)
    unsettled = time[abs(total - stable) > 0.05 * stable]
    return {
        "takeover_s": next(iter(time[first < total / 2]), None) if start == "stable" else None,
        "late_power_w": np.average(total, weights=late),
        "late_detuning_hz": np.average(detuning, weights=late * total),
        "late_width_hz": np.average(width, weights=late * total),
        "build_up_s": next(iter(time[total >= stable / 2]), None) if start == "dark" else None,
        "peak_power_w": total.max(),
        "settling_s": unsettled[-1] if start == "dark" and unsettled[-1] < time[-1] else None,
    }


@compiled
def _run(c, path, lifetime, held, duration, band, power, gain, frames):
    slices, lines = power.shape
    spacing = 2 * band / (lines - 1)
    detuning, seed = np.arange(lines) * spacing - band, np.full(lines, PLANCK * c.centre_frequency * spacing)
    detuning[0] = seed[0] = 0.0  # the first beam
    shape, sent = np.empty(lines), power[:, 0] + 1e-300
    time, segment, due, mean_excess = 0.0, 0, math.inf, math.expm1(gain)
    x, y, z = path.positions[0]
    for frame in range(len(frames)):
        distance = math.sqrt(x * x + y * y + z * z)
        vx, vy, vz = path.velocities[segment]
        length, radial_speed = 2 * distance / SPEED_OF_LIGHT, (x * vx + y * vy + z * vz) / distance
        time += length
        if time > duration:
            return frame
        while time >= path.times[segment + 1] and segment + 1 < len(path.velocities):
            segment += 1
        vx, vy, vz = path.velocities[segment]
        x, y, z = path.positions[segment]
        elapsed = time - path.times[segment]
        x, y, z = x + vx * elapsed, y + vy * elapsed, z + vz * elapsed
        losses = losses_at(c.losses, path.losses, math.sqrt(x * x + y * y + z * z))
        retention = losses.retention
        step = -(c.centre_frequency + detuning[0]) * 2 * radial_speed / SPEED_OF_LIGHT
        if abs(detuning[0] + step) >= c.trigger:
            due = min(due, time + c.converter_delay)
        if time >= due:
            step, due, retention = -detuning[0], math.inf, retention * c.converter_transmission
        for j in range(lines):
            detuning[j] += step
            if j > 0 and abs(detuning[j]) > band:
                detuning[j], power[:, j] = (detuning[j] + band) % (2 * band) - band, 0.0
            shape[j] = 1 / (1 + (2 * detuning[j] / c.linewidth) ** 2)
        cap = c.max_received_power / (c.splitting_ratio * losses.transmittance) if held else math.inf
        total = first = mean = square = 0.0
        pace = length / slices / (lifetime * c.centre_saturation)
        for m, row in enumerate(power):
            kept = retention * min(1.0, cap / sent[m])
            # The midpoint rule, for which the slice before gives the mean of G - 1.
            middle = gain + pace / 2 * (c.pump - c.centre_saturation * gain - kept * sent[m] * mean_excess)
            taken, before, sent[m] = 0.0, kept * sent[m], 1e-300
            for j in range(lines):
                excess = math.exp(middle * shape[j]) - 1
                taken += kept * row[j] * excess
                row[j] = kept * row[j] * (1 + excess) + seed[j] * excess
                sent[m] += row[j]
                mean += row[j] * detuning[j]
                square += row[j] * detuning[j] ** 2
            row[0] = row[0] if row[0] > 1e-200 else 0.0
            total, first, mean_excess = total + sent[m], first + row[0], taken / before
            gain += pace * (c.pump - c.centre_saturation * middle - taken)
        width = math.sqrt(max(square / total - (mean / total) ** 2, 0.0))
        frames[frame] = time, total / slices, first / slices, mean / total, width
    return len(frames)


def disagreements(found, expected, frame):
    """The results in which `found` misses `expected` by more than the reference table allows."""

    def allowed(key, value):
        if key == "late_power_w":
            return 0.005 * value
        if key == "settling_s":
            return max(0.1 * value, 0.5 / (found.get("relaxation_hz") or math.inf))
        return max(0.03 * abs(value), {"hz": 50e6, "s": 1.001 * frame, "w": 0.0}[key.rpartition("_")[2]])

    def agrees(key, value):
        if value is None or found[key] is None:
            return value is found[key]
        return abs(found[key] - value) <= allowed(key, value)

    return {
        key: (found[key], expected[key])
        for key in RESULTS
        if key in expected and not agrees(key, expected[key])
    }
