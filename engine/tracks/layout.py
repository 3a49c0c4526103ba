"""What a user may say about a table where its own rows and header are not enough."""

from dataclasses import dataclass
from fractions import Fraction

from engine.errors import InputError

SECONDS_IN = {
    "s": Fraction(1),
    "ms": Fraction(1, 10**3),
    "us": Fraction(1, 10**6),
    "ns": Fraction(1, 10**9),
    "min": Fraction(60),
    "h": Fraction(3600),
    "d": Fraction(86400),
}
METRES_IN = {
    "m": Fraction(1),
    "cm": Fraction(1, 100),
    "mm": Fraction(1, 1000),
    "km": Fraction(1000),
    "ft": Fraction(3048, 10**4),
    "in": Fraction(254, 10**4),
}
DAY_FIRST, MONTH_FIRST = DATE_ORDERS = ("dd/mm/yyyy", "mm/dd/yyyy")
DEGREES = "deg"

UNIT_NAMES = {
    "s": "seconds",
    "ms": "milliseconds",
    "us": "microseconds",
    "ns": "nanoseconds",
    "min": "minutes",
    "h": "hours",
    "d": "days",
    DAY_FIRST: "dates, day first",
    MONTH_FIRST: "dates, month first",
    "m": "metres",
    "cm": "centimetres",
    "mm": "millimetres",
    "km": "kilometres",
    "ft": "feet",
    "in": "inches",
    DEGREES: "degrees",
}
_SPELLINGS = {
    **{unit: unit for unit in UNIT_NAMES},
    **{
        spelling: unit
        for unit, name in UNIT_NAMES.items()
        for word in (name, name.replace("metre", "meter"))
        for spelling in (word, word.removesuffix("s"))
    },
    **{f"{prefix}sec{plural}": f"{prefix}s" for prefix in ("", "m", "u", "n") for plural in ("", "s")},
    **{"millis": "ms", "micros": "us", "nanos": "ns", "nanosec": "ns", "μs": "us", "μsec": "us", "hr": "h"},
    **{"foot": "ft", "inch": "in", "°": DEGREES},
}


def unit_spelt(text: str) -> str | None:
    """The unit that `text` spells in any letter case, such as "us" for `Microseconds` or `µs`."""
    return _SPELLINGS.get(text.strip().casefold())


@dataclass(frozen=True, kw_only=True)
class TrackLayout:
    """Corrections to how a table is read. Whatever is left at None is detected.

    A column is given by its name in the header or by its index from 0. If `geodetic`, x, y and z are
    latitude, longitude and height. A `flat` track has no z column: its z is 0.
    """

    time: int | str | None = None
    x: int | str | None = None
    y: int | str | None = None
    z: int | str | None = None
    time_unit: str | None = None
    length_unit: str | None = None
    decimal_mark: str | None = None
    geodetic: bool | None = None
    flat: bool = False

    def __post_init__(self) -> None:
        for key, allowed in (
            ("time_unit", (*SECONDS_IN, *DATE_ORDERS)),
            ("length_unit", tuple(METRES_IN)),
            ("decimal_mark", (".", ",")),
        ):
            if (given := getattr(self, key)) is not None:
                value = unit_spelt(str(given)) or given
                if value not in allowed:
                    choices = ", ".join(f"“{choice}”" for choice in allowed)
                    raise InputError(f"{key} = “{str(given)[:40]}” is unknown. Choose {choices}.", "track")
                object.__setattr__(self, key, value)
