"""The label and unit of each column of the frame table, a schedule's among them."""

from typing import NamedTuple


class Quantity(NamedTuple):
    label: str
    unit: str = ""


FRAME_COLUMNS = {
    "frame": Quantity("Frame"),
    "time_s": Quantity("Time", "s"),
    "range_m": Quantity("Range", "m"),
    "detuning_hz": Quantity("Detuning", "Hz"),
    "link_loss": Quantity("Transmittance δ"),
    "bandwidth_hz": Quantity("Bandwidth", "Hz"),
    "amplitude_sqrt_w": Quantity("Amplitude A", "√W"),
    "mu": Quantity("Floor μ"),
    "rate_bps": Quantity("Rate", "bit/s"),
    "radial_speed_m_s": Quantity("Radial speed", "m/s"),
    "gain": Quantity("Unmodulated gain G"),
    "round_trip_retention": Quantity("Round-trip retention"),
    "beam_power_w": Quantity("Unmodulated power", "W"),
    "bound_rate_bps": Quantity("Unmodulated rate bound", "bit/s"),
    "compensations": Quantity("Compensations"),
    "distance_moved_m": Quantity("Distance moved", "m"),
    "schedule_power_w": Quantity("Schedule's peak power", "W"),
}
UNMODULATED_COLUMNS = ("gain", "beam_power_w", "bound_rate_bps")
