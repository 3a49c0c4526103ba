"""The name, label and unit of every scalar result and per-frame column."""

from typing import NamedTuple


class Quantity(NamedTuple):
    label: str
    unit: str = ""


LINK_RESULTS = {
    "frames": Quantity("Frames K₀"),
    "duration_s": Quantity("Duration", "s"),
    "distance_m": Quantity("Distance moved", "m"),
    "threshold_power_w": Quantity("Threshold power", "W"),
    "stable_power_w": Quantity("Stable power", "W"),
    "compensations": Quantity("Compensations"),
    "compensation_rate_hz": Quantity("Compensation rate", "Hz"),
    "steady_rate_bps": Quantity("Steady rate", "bit/s"),
}
SCHEDULE_RESULTS = {
    "throughput_bits": Quantity("Throughput", "bit"),
    "energy_efficiency_bits_per_j": Quantity("Energy efficiency", "bit/J"),
    "gain_overdraw": Quantity("Gain overdraw"),
    "upper_bound_bits": Quantity("Upper bound", "bit"),
}
RESULTS = LINK_RESULTS | SCHEDULE_RESULTS

FRAME_COLUMNS = {
    "frame": Quantity("Frame"),
    "time_s": Quantity("Time", "s"),
    "range_m": Quantity("Range", "m"),
    "detuning_hz": Quantity("Detuning", "Hz"),
    "link_loss": Quantity("Link loss δ"),
    "bandwidth_hz": Quantity("Bandwidth", "Hz"),
    "amplitude_sqrt_w": Quantity("Amplitude A", "√W"),
    "mu": Quantity("Floor μ"),
    "rate_bps": Quantity("Rate", "bit/s"),
    "radial_speed_m_s": Quantity("Radial speed", "m/s"),
    "gain": Quantity("Gain G"),
    "round_trip_retention": Quantity("Round-trip retention"),
    "beam_power_w": Quantity("Beam power", "W"),
    "bound_rate_bps": Quantity("Bound rate", "bit/s"),
    "compensations": Quantity("Compensations"),
}
