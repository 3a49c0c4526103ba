"""Which of a table's columns give the time, and what goes with them."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from engine.tracks.layout import BARE_CLOCK, SECONDS_IN
from engine.tracks.table.headings import UNIT_ALONE, Heading
from engine.tracks.table.text.cells import EXACT
from engine.tracks.table.text.dates import is_bare_clock, is_clock, is_date, is_date_or_clock
from engine.tracks.table.text.structure import Structure

FRAME_KEYS = r"frames?(_(no|nr|num|number|index|idx|count))?"

_WEEK = 604_800  # s
_WEEK_KEYS = r"(gps_?)?(week|wn|wk)(_?(no|num|number))?|gwk|gpsweek"
_OF_WEEK_KEYS = r"(gps_?)?(i?_?tow|sow|gms|(time|sec\w*)_of_(the_)?week|week_?sec\w*)(_\w+)?|gps_?sec\w*"
_WITH_WEEK_KEYS = rf"{_OF_WEEK_KEYS}|gpst|utc|jst|gps_?time\w*|sec\w*"
# Times of measurement, the best first: a satellite receiver's own, then a message's.
_MEASURED_KEYS = (
    r"time_utc_usec|gms|i_?tow|time_position|lastposupdate",
    r"(\w+_)?header_stamp(_secs?)?|stamp(_secs?)?|timestamp_sample|(\w+_)?time_(usec|boot_ms)|time_us|"
    r"(sample|measure\w+|sensor|capture|acquisition|fix|gps|gnss|device)_?(time_?)?(time|stamp)(_[mun]?s)?",
)


@dataclass(frozen=True)
class Clock:
    """What goes with the column of time."""

    unit: str | None = None  # where the column's kind implies one
    date: int | None = None  # beside a time of day
    extra: tuple[int, Decimal] | None = None  # a column to add, with the seconds in its unit


def with_credible_times(table: Structure) -> list[Heading]:
    """The headings, less the claims to the time that their columns' values belie.

    A unit alone, such as RTKLIB's `ns` for satellites, names the time only if its column runs like one.
    """
    headings = list(table.headings)
    several = sum(heading.quantity == "time" for heading in headings) > 1
    for column, heading in enumerate(headings):
        if (fraction := _fraction_column(table, column)) is not None:
            headings[fraction] = replace(headings[fraction], quantity=None)
        elif heading.quantity == "time" and (
            table.mostly(column, is_date) or (several and _is_bare_date(table, column))
        ):
            headings[column] = Heading("date")
        elif re.fullmatch(_OF_WEEK_KEYS, table.keys[column]):
            headings[column] = Heading("time", UNIT_ALONE, heading.unit)
        elif (
            heading.quantity == "time"
            and heading.doubt == UNIT_ALONE
            and not advances(table, column, heading)
        ):
            headings[column] = Heading()
    return headings


def advances(table: Structure, column: int, heading: Heading) -> bool:
    values = table.numbers(column)
    with np.errstate(over="ignore"):
        steps = np.diff(values[np.isfinite(values)])
    least = 1000 if heading.unit == "ns" else 0
    return bool((steps >= 0).mean() >= 0.9 and (steps > least).any()) if len(steps) else True


def measured_times(table: Structure, time: int) -> list[int]:
    """The columns that say when a position was measured, where `time` may only say when it was logged."""
    found = [column for pattern in _MEASURED_KEYS for column in table.named(pattern)]
    return found[: found.index(time) if time in found else None][:3]


def clock_of(table: Structure, column: int) -> Clock:
    cells, headings = table.cells(column), table.headings
    date = next((c for c in range(table.width) if c != column and table.mostly(c, is_date)), None)
    if any(map(is_clock, cells)):
        return Clock(date=date)
    if column >= len(headings) or table.mostly(column, is_date_or_clock):
        return Clock()
    if (fraction := _fraction_column(table, column)) is not None:
        size = SECONDS_IN[headings[fraction].unit or "s"]
        return Clock("s", extra=(fraction, EXACT.divide(size.numerator, size.denominator)))
    key, weeks = table.keys[column], table.named(_WEEK_KEYS)
    if re.fullmatch(_WITH_WEEK_KEYS if weeks else _OF_WEEK_KEYS, key):
        largest = np.nan_to_num(table.numbers(column)).max()
        if largest <= 1000 * _WEEK:
            unit = "ms" if largest > _WEEK or re.search("i_?tow|gms", key) else "s"
            return Clock(unit, extra=(weeks[0], Decimal(_WEEK)) if weeks else None)
    dates = table.named(r"(\w+_)?date")
    beside_bare_date = any(table.mostly(c, lambda cell: cell.isdigit() and len(cell) >= 5) for c in dates)
    hinted = beside_bare_date or ("utc" in key and bool(table.named("n_?s|e_?w")))
    said = BARE_CLOCK in table.names[column].lower() or (hinted and not headings[column].unit)
    bare = said and all(is_bare_clock(cell.zfill(6)) for cell in cells)
    return Clock(BARE_CLOCK if bare else None, date)


def _is_bare_date(table: Structure, column: int) -> bool:
    """As `utc_d` may be: six or eight digits, which change once at most, beside a time that runs."""
    cells = table.cells(column)
    few = len(set(cells)) <= 2 and len(cells) > len(set(cells))
    return few and all(re.fullmatch(r"(\d\d)?\d{6}", cell) for cell in cells)


def _fraction_column(table: Structure, column: int) -> int | None:
    """ROS writes `stamp.sec` beside `stamp.nanosec`."""
    keys, headings = table.keys, table.headings
    for other in (column + 1, column - 1) if headings[column].unit == "s" else ():
        if 0 <= other < len(keys) and (unit := headings[other].unit) in ("ns", "us") and "sec" in keys[other]:
            whole, parts = (
                np.nan_to_num(table.numbers(each), posinf=0, neginf=0) for each in (column, other)
            )
            fits = not (whole % 1).any() and (parts * float(SECONDS_IN[unit]) < 1).all()
            if fits and keys[column].rpartition("_")[0] == keys[other].rpartition("_")[0]:
                return other
    return None
