"""How sentences about a track give its lengths and times."""

from engine.base.units import format_quantity
from engine.tracks.track import Track


def rough_length(metres: float) -> str:
    """To two digits, as suits an estimate."""
    return format_quantity(float(f"{metres:.2g}"), "m")


def time_text(seconds: float) -> str:
    return format_quantity(seconds, "s", 4) if seconds < 1000 else f"{seconds:,.0f} s"


def extent_text(track: Track) -> str:
    return f"{len(track.times):,} samples over {time_text(float(track.times[-1]))}"
