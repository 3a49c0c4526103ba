"""What a user may say about a track file where its own rows and header are not enough."""

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

from engine.base.fields import allowed, declare
from engine.base.names import as_key
from engine.base.parameter import Parameter
from engine.errors import InputError
from engine.tables.units import UNIT_WORDS, unit_spelt

_SECONDS = {"s": "1", "ms": "1e-3", "us": "1e-6", "ns": "1e-9", "100ns": "1e-7", "min": "60", "h": "3600"}
_METRES = {"m": "1", "cm": "0.01", "mm": "0.001", "km": "1000", "ft": "0.3048", "in": "0.0254"}
SECONDS_IN = {unit: Fraction(size) for unit, size in (_SECONDS | {"d": "86400"}).items()}
METRES_IN = {unit: Fraction(size) for unit, size in _METRES.items()}
DAY_FIRST, MONTH_FIRST = DATE_ORDERS = ("dd/mm/yyyy", "mm/dd/yyyy")
BARE_CLOCK = "hhmmss"
TIME_UNITS = (*SECONDS_IN, *DATE_ORDERS, BARE_CLOCK)
DEGREES = "deg"
_NUMBERS = ("rate", "start", "end")
_LEFT_OUT = "Samples {} this time, from the file's first, are left out."
EVERY_BODY = "*"  # as a layout's body: the rows are one path, whatever their labels

UNIT_NAMES = UNIT_WORDS | {
    "100ns": "ticks of 100 ns",
    DAY_FIRST: "dates, day first",
    MONTH_FIRST: "dates, month first",
    BARE_CLOCK: "times of day, as hhmmss",
}


def _unit(units: Iterable[str]) -> Any:
    return declare(None, options={unit: UNIT_NAMES[unit].capitalize() for unit in units})


def _number(key: str, label: str, unit: str, minimum: float, explanation: str) -> Any:
    return declare(None, number=Parameter(label, "", unit, minimum, 1e9, "", explanation, key=key))


@dataclass(frozen=True, kw_only=True)
class TrackLayout:
    """Corrections to how a file is read. Whatever is left at None is detected.

    Raises `InputError`.

    Args:
        time: The column of time, by its name in the header or its index from 0.
        x: The column of x, or of latitude if `geodetic`.
        y: The column of y, or of longitude.
        z: The column of z, or of height.
        time_unit: `s`, `ms`, `us`, `ns`, `100ns`, `min`, `h`, `d`, `hhmmss`, `dd/mm/yyyy` or `mm/dd/yyyy`.
        length_unit: `m`, `cm`, `mm`, `km`, `ft` or `in`.
        decimal_mark: A point or a comma.
        geodetic: Whether the positions are latitude and longitude in degrees, and height.
        flat: Sets z to 0.
        body: One of several vehicles, rigid bodies, markers or NMEA talkers. `*` reads all as one path.
        rate: In Hz. Time is then counted in frames, or else in rows.
        table: A workbook's sheet, or a PX4 log's topic.
        keep_invalid: Keeps the rows that are marked as having no fix.
        start: Leaves out the samples before this time, in seconds from the file's first.
        end: Leaves out those after this time.
    """

    time: int | str | None = None
    x: int | str | None = None
    y: int | str | None = None
    z: int | str | None = None
    time_unit: str | None = _unit(TIME_UNITS)
    length_unit: str | None = _unit(METRES_IN)
    decimal_mark: str | None = declare(None, options={".": "Point: 1.5", ",": "Comma: 1,5"})
    geodetic: bool | None = declare(None, options={False: "x, y, z", True: "Geographic"})
    flat: bool = False
    body: str | None = declare(None, options={EVERY_BODY: "All rows, as one path"})  # or any other
    rate: float | None = _number("rate", "Frame rate", "Hz", 1e-6, "If set, time counts frames, or rows.")
    table: str | None = None
    keep_invalid: bool = False
    start: float | None = _number("start", "Start", "s", 0, _LEFT_OUT.format("before"))
    end: float | None = _number("end", "End", "s", 0, _LEFT_OUT.format("after"))

    def __post_init__(self) -> None:
        for key in ("time_unit", "length_unit", "decimal_mark"):
            if (given := getattr(self, key)) is not None:
                value = unit_spelt(str(given)) or str(given).replace(" ", "").lower()
                if value not in (options := allowed(self, key).options):
                    choices = ", ".join(f"“{choice}”" for choice in options)
                    raise InputError(f"{key} = “{str(given)[:40]}” is unknown. Choose {choices}.", "track")
                object.__setattr__(self, key, value)
        for key in _NUMBERS:
            object.__setattr__(self, key, allowed(self, key).number.parse(getattr(self, key)))
        for key in ("body", "table"):
            if (given := getattr(self, key)) is not None:
                object.__setattr__(self, key, str(given))  # vehicles are often numbered


LAYOUT_KEYS = tuple(item.name for item in fields(TrackLayout))

_GEODETIC_KEYS = {"latitude": "x", "longitude": "y", "height": "z"}
_YES, _NO = ("true", "yes", "on", "1"), ("false", "no", "off", "0")


def layout_from_table(table: Mapping[str, object]) -> TrackLayout:
    """The layout that `--layout` or a document spells, where any value may be text. Raises `InputError`."""
    values: dict[str, Any] = {}
    for name, value in table.items():
        key = as_key(name)
        if key in ("latitude", "longitude"):
            values["geodetic"] = True
        key = _GEODETIC_KEYS.get(key, key)
        if key not in LAYOUT_KEYS:
            nearest = difflib.get_close_matches(key[:60], LAYOUT_KEYS, n=1)
            remedy = f"Did you mean {nearest[0]}?" if nearest else f"The keys are {', '.join(LAYOUT_KEYS)}."
            raise InputError(f"A track's layout has no key “{name[:60]}”. {remedy}", "track")
        text = str(value).strip()
        if key in ("geodetic", "flat", "keep_invalid"):
            if text.lower() not in (*_YES, *_NO):
                raise InputError(f"{key} = “{text[:40]}”: give true or false.", "track")
            values[key] = text.lower() in _YES
        elif key == "z" and text.lower() == "none":
            values["flat"] = True
        elif key in ("time", "x", "y", "z"):
            values[key] = int(text) if re.fullmatch(r"[0-9]{1,9}", text) else text
        elif key == "decimal_mark":
            values[key] = {"point": ".", "comma": ","}.get(text.lower(), text)
        else:
            values[key] = value if key in _NUMBERS else text
    return TrackLayout(**values)
