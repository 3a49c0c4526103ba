"""How sentences about a track give its lengths, times and rows."""

from engine.base.units import format_quantity
from engine.tracks.track import Track


def rough_length(metres: float) -> str:
    """To two digits, as suits an estimate."""
    return format_quantity(float(f"{metres:.2g}"), "m")


def time_text(seconds: float) -> str:
    return format_quantity(seconds, "s", 4) if seconds < 1000 else f"{seconds:,.0f} s"


def count_text(count: int, noun: str, which: str, first_row: int) -> str:
    """As in `2 rows without a time (the first is row 7)`."""
    plural, first = ("", "") if count == 1 else ("s", "the first is ")
    return f"{count:,} {noun}{plural} {which}".rstrip() + f" ({first}row {first_row})"


def extent_text(track: Track) -> str:
    return f"{len(track.times):,} samples over {time_text(float(track.times[-1]))}"
