"""Gain against detuning, with the points at which the link works."""

import numpy as np

from engine.charts.model import GREY, Axis, Chart, Curve
from engine.link.link import Link
from engine.physics.air import DB_PER_NEPER
from engine.physics.gain import log_gain


def gain_chart(link: Link) -> Chart:
    """In decibels, since G itself overflows at large pump powers."""
    cavity, losses = link.cavity, link.cavity.start_losses
    ends = [link.series(index, index + 1) for index in (0, link.frame_count - 1)] if link.frame_count else []
    reach = max([1.5 * link.scenario.linewidth, *(1.15 * abs(end["detuning_hz"][0]) for end in ends)])
    detunings = np.linspace(-reach, reach, 241)

    def gain_at(input_power: float) -> np.ndarray:
        gains = [log_gain(input_power, cavity.constants.pump, cavity.saturation(each)) for each in detunings]
        return DB_PER_NEPER * np.array(gains)

    loss = np.full(2, -DB_PER_NEPER * losses.log_retention)
    curves = [Curve("Small signal", detunings, gain_at(0.0), 0)]
    if np.isfinite(loss[0]):
        curves.append(Curve("Round-trip loss", detunings[[0, -1]], loss, GREY, "dashed"))
    if link.stable_power > 0:
        curves.insert(1, Curve("Unmodulated", detunings, gain_at(losses.retention * link.stable_power), 2))
        curves.append(Curve("Operating point", np.zeros(1), loss[:1], 2, "points"))
    if ends:
        last_gain = 10 * np.log10(ends[1]["gain"])
        curves.append(Curve("Last frame", ends[1]["detuning_hz"], last_gain, 1, "crosses"))
    axes = Axis("f − f₀", "Hz"), Axis("Gain", "dB")
    return Chart("gain_line", "Gain against detuning", *axes, tuple(curves))
