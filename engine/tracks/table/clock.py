"""Which of a table's columns give the time, and the instants that their cells stand for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from engine.base.arrays import Array, Mask
from engine.errors import InputError
from engine.tracks.layout import DATE_ORDERS, DAY_FIRST, SECONDS_IN
from engine.tracks.remedies import ChoiceNeeded, Remedy
from engine.tracks.table.cells import EXACT, DecimalMarks, NumberColumn, is_missing, quoted
from engine.tracks.table.dates import (
    Calendar,
    UnclearDateOrder,
    is_bare_clock,
    is_clock,
    is_date,
    is_date_or_clock,
    with_colons,
)
from engine.tracks.table.headings import UNIT_ALONE, Heading
from engine.tracks.table.structure import Structure

FRAME_KEYS = r"frames?(_(no|nr|num|number|index|idx|count))?"

_WEEK = 604_800  # s
_WEEK_KEYS = r"(gps_?)?(week|wn|wk)(_?(no|num|number))?|gwk|gpsweek"
_OF_WEEK_KEYS = r"(gps_?)?(i?_?tow|sow|gms|(time|sec\w*)_of_(the_)?week|week_?sec\w*)(_\w+)?|gps_?sec\w*"
_WITH_WEEK_KEYS = rf"{_OF_WEEK_KEYS}|gpst|utc|jst|gps_?time\w*|sec\w*"


@dataclass(frozen=True)
class Clock:
    """What goes with the column of time."""

    unit: str | None = None  # where the column's kind implies one
    date: int | None = None  # beside a time of day
    extra: tuple[int, Decimal] | None = None  # a column to add, with the seconds in its unit
    bare: bool = False  # a time of day written as hhmmss


def with_credible_times(table: Structure, headings: list[Heading]) -> list[Heading]:
    """A unit alone, such as RTKLIB's `ns` for satellites, names the time only if its column runs like one."""
    headings = list(headings)
    for column, heading in enumerate(headings):
        if fraction := _fraction_column(table, headings, column):
            headings[fraction] = replace(headings[fraction], quantity=None)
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


def clock_of(table: Structure, headings: list[Heading], column: int) -> Clock:
    cells = table.cells(column)
    if any(map(is_clock, cells)):
        return Clock(date=next((c for c in range(table.width) if table.mostly(c, is_date)), None))
    if column >= len(headings) or table.mostly(column, is_date_or_clock):
        return Clock()
    if fraction := _fraction_column(table, headings, column):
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
    said = "hhmmss" in table.names[column].lower() or beside_bare_date
    hinted = "utc" in key and not headings[column].unit and bool(table.named("n_?s|e_?w"))
    return Clock(bare=(said or hinted) and all(is_bare_clock(cell.zfill(6)) for cell in cells))


def _fraction_column(table: Structure, headings: list[Heading], column: int) -> int | None:
    """ROS writes `stamp.sec` and then `stamp.nanosec`."""
    after = column + 1
    if after >= len(headings) or headings[column].unit != "s" or headings[after].unit not in ("ns", "us"):
        return None
    stem, other = (table.keys[each].rpartition("_")[0] for each in (column, after))
    whole = all(cell.isdigit() for each in (column, after) for cell in table.cells(each))
    below_a_second = (
        whole and not (table.numbers(after) * float(SECONDS_IN[headings[after].unit or "s"]) >= 1).any()
    )
    return after if stem == other and below_a_second and "sec" in table.keys[after] else None


class TimeReader:
    """Times are counted from the first stamp before they become floats, so that no digit is lost."""

    def __init__(
        self, table: Structure, column: int | None, clock: Clock, unit: str | None, marks: DecimalMarks
    ) -> None:
        """With no `column`, the rows are counted."""
        self.title = "" if column is None else table.title(column)
        self.unit = unit
        self.origin: Decimal | None = None
        self._column, self._clock, self._marks = column, clock, marks
        self._count = 0
        self._calendar = None
        order = unit if unit in DATE_ORDERS else None
        if column is not None and (order or clock.bare or table.mostly(column, is_date_or_clock)):
            self._calendar, self.unit = Calendar(order), "s"
        self._stamps = NumberColumn(self.title, self.unit, SECONDS_IN, marks)
        if clock.extra:
            self._extras = NumberColumn(table.title(clock.extra[0]), None, {}, marks)

    def learn(self, batch: Sequence[list[str]]) -> None:
        if self._column is not None and self._calendar is None:
            self._marks.learn(self.title, "\n".join([cells[self._column] for cells in batch]))

    def read(self, batch: Sequence[list[str]], rows: Sequence[int], placed: Mask) -> Array:
        if self._column is None:
            self._count += len(rows)
            return np.arange(self._count - len(rows), self._count, dtype=float)
        stamps = [cells[self._column] for cells in batch]
        if self._calendar is not None:
            instants = self._dates(self._calendar, stamps, batch, rows)
        else:
            instants = _exact(self._stamps, stamps, rows)
            if self._clock.extra:
                column, seconds = self._clock.extra
                size = SECONDS_IN[self.unit or "s"]
                scale = EXACT.divide(seconds * size.denominator, size.numerator)
                extras = _exact(self._extras, [cells[column] for cells in batch], rows)
                instants = [EXACT.fma(extra, scale, own) for extra, own in zip(extras, instants, strict=True)]
        if self.origin is None:
            usable = (stamp for stamp, ok in zip(instants, placed, strict=True) if ok and stamp.is_finite())
            self.origin = next(usable, None)
        origin, subtract = self.origin or Decimal(0), EXACT.subtract
        return np.array([float(subtract(instant, origin)) for instant in instants])

    def _dates(
        self, calendar: Calendar, stamps: list[str], batch: Sequence[list[str]], rows: Sequence[int]
    ) -> list[Decimal]:
        if self._clock.bare:
            stamps = list(map(with_colons, stamps))
        if self._clock.date is not None:
            days = (cells[self._clock.date].strip() for cells in batch)
            stamps = [
                "" if is_missing(stamp) or is_missing(day) else f"{day} {stamp.strip()}"
                for day, stamp in zip(days, stamps, strict=True)
            ]
        instants = []
        for cell, row in zip(stamps, rows, strict=True):
            try:
                instants.append(calendar.seconds(cell))
            except ValueError as error:
                cause = f"Row {row}, {self.title}: {quoted(cell)} {error}"
                if isinstance(error, UnclearDateOrder):
                    otherwise = f"name the column “time [{DAY_FIRST}]”"
                    remedy = Remedy("Choose the time unit", {"time_unit": DAY_FIRST}, otherwise)
                    raise ChoiceNeeded.because(cause, remedy) from None
                if not is_missing(cell):
                    raise InputError(cause) from None
                instants.append(Decimal("nan"))
        return instants


def _exact(column: NumberColumn, cells: list[str], rows: Sequence[int]) -> list[Decimal]:
    return list(map(EXACT.create_decimal, map(str.strip, column.read(cells, rows)[0])))
