"""Latitudes and longitudes as receivers write them: with hemispheres, or in minutes and seconds."""

import re

import numpy as np

from engine.base.arrays import Array

_PART = r"\d{1,5}(?:[.,]\d{1,20})?"
_ANGLE = re.compile(
    rf"(?i)(?P<before>[NSEW])? ?(?P<sign>[-+−])?(?P<degrees>{_PART}) ?(?:°|º|deg)?"
    rf"(?:(?<=[°ºg ]) ?(?P<minutes>{_PART}) ?['′’]?(?:(?<=['′’ ]) ?(?P<seconds>{_PART}) ?(?:[\"″”]|'')?)?)?"
    r" ?(?P<after>[NSEW])?"
)


def is_angle(cell: str) -> bool:
    """Whether the cell is like `33.4S`, `W 70.6` or `48°06'30"`. A name such as `N1` is not."""
    return (
        re.search(r"(?i)[.,].*[NSEW]$|^[NSEW].*[.,]|[°º]|^\d+ \d+ .*[NSEW]$", cell.strip()[:60]) is not None
        and _ANGLE.fullmatch(cell.strip()) is not None
    )


def angle_in(cell: str, hemispheres: str) -> float | None:
    """The signed degrees, if the cell is an angle in one of `hemispheres`. The second is negative."""
    match = _ANGLE.fullmatch(cell.strip())
    letter = "".join(filter(None, match.group("before", "after"))).upper() if match else ""
    if match is None or letter not in ("", *hemispheres):
        return None
    parts = match.group("degrees", "minutes", "seconds")
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    if minutes > 60 or seconds > 60:
        return None
    negative = match["sign"] in ("-", "−") or letter == hemispheres[1]
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if negative else 1)


def from_degrees_and_minutes(angles: Array) -> Array | None:
    """NMEA's ddmm.mmmm in degrees. None unless the angles are too large for degrees, and fit that form."""
    size = np.nan_to_num(np.abs(angles), posinf=0)
    degrees, minutes = np.divmod(size, 100)
    if not (size > (90, 360)).any() or (minutes >= 60).any() or (degrees > (90, 180)).any():
        return None
    return np.where(np.isfinite(angles), np.copysign(degrees + minutes / 60, angles), np.nan)
