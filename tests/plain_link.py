"""Algorithm 1 as the paper prints it, in plain Python: the oracle of the tests and the benchmark's baseline.

It shares no code with the engine.
"""

import math

from scipy.optimize import brentq

C = 299_792_458.0


def gain(s, input_power, detuning):
    """Eq. (9), solved for G."""
    pump = s.pump_efficiency * s.pump_power
    saturation = (1 + 4 * detuning**2 / s.linewidth**2) * s.gain_area * s.saturation_intensity

    def balance(g):
        return input_power * (g - 1) - pump + saturation * math.log(math.sqrt(g))

    return brentq(balance, 1.0, 1.001 * math.exp(2 * pump / saturation), xtol=1e-14, maxiter=500)


def loss(s, distance):
    """Eq. (6), through the air."""
    spread = math.pi * s.diffraction_angle**2
    caught = 1 - math.exp(-2 * s.receiver_area / (s.wavelength**2 / spread + spread * distance**2))
    if not (s.attenuation or s.rain_rate or s.visibility):
        return caught
    per_km = s.attenuation + 1.076 * s.rain_rate**0.67
    if s.visibility is not None:
        v = s.visibility / 1000
        q = 1.6 if v > 50 else 1.3 if v > 6 else 0.16 * v + 0.34 if v > 1 else max(v - 0.5, 0)
        per_km += 10 * math.log10(math.e) * 3.91 / v * (s.wavelength / 550e-9) ** -q
    return caught * 10 ** (-per_km * distance / 10_000)


def noise(s):
    shot = 6.62607015e-34 * s.centre_frequency / (2 * s.detector_efficiency) if s.detector_efficiency else 0
    return s.noise_density + shot


def capacity(s, peak_power, bandwidth):
    """Eq. (16)."""
    snr = peak_power / (noise(s) * bandwidth)
    if snr > 8 / (math.pi * math.e * (1 - 2 / (math.pi * math.e)) ** 2):
        return bandwidth * math.log2(1 + math.sqrt(2 * snr / (math.pi * math.e)))
    return bandwidth / 2 * math.log1p(snr) / math.log(2)


def plain_frames(s):
    """Yield (time, range, detuning, loss, bandwidth, gain, power, rate, compensations) for each frame."""
    angle = math.radians(s.direction_angle)
    x, y, vx, vy = s.initial_range, 0.0, s.speed * math.cos(angle), s.speed * math.sin(angle)
    passed_on = (1 - s.splitting_ratio) * 10 ** (-s.optics_loss / 10)
    kept = passed_on * loss(s, x) ** 2
    if kept * gain(s, 0.0, 0.0) <= 1:
        return
    power = brentq(lambda p: kept * gain(s, kept * p, 0.0) - 1, 0.0, 1e9, xtol=1e-13)
    time, detuning, compensations, triggered = 0.0, 0.0, 0, None
    while True:
        before = math.hypot(x, y)
        period, bandwidth = 2 * before / C, s.bandwidth * s.initial_range / before
        detuning -= 2 * (s.centre_frequency + detuning) * (x * vx + y * vy) / (before * C)
        x, y, time = x + vx * period, y + vy * period, time + period
        distance = math.hypot(x, y)
        delta = loss(s, distance)
        rate = capacity(s, s.splitting_ratio * delta * power / 4, bandwidth)
        if rate <= s.min_rate or distance < s.min_range or time > (s.max_duration or math.inf):
            return
        returned = passed_on * delta**2 * power
        if triggered is None and abs(detuning) >= (s.compensation_trigger or math.inf):
            triggered = time
        if triggered is not None and time >= triggered + s.compensation_delay:
            detuning, compensations, triggered = 0.0, compensations + 1, None
            returned *= 10 ** (-s.compensation_loss / 10)
        g = gain(s, returned, detuning)
        yield time, distance, detuning, delta, bandwidth, g, power, rate, compensations
        power = returned * g
