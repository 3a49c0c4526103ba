"""The instants that a table's stamps stand for, and which of several clocks is believed."""

import logging
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from engine.base.arrays import Array, Mask
from engine.errors import InputError
from engine.tracks.layout import (
    BARE_CLOCK,
    DATE_ORDERS,
    DAY_FIRST,
    SECONDS_IN,
    TIME_UNITS,
    UNIT_NAMES,
)
from engine.tracks.remedies import ChoiceNeeded
from engine.tracks.table.quantities.clock import Clock, clock_of
from engine.tracks.table.quantities.positions import stated_unit
from engine.tracks.table.quantities.time_unit import ask_if_bare_clock, infer_time_unit
from engine.tracks.table.text.cells import EXACT, DecimalMarks, NumberColumn, is_missing, quoted
from engine.tracks.table.text.dates import Calendar, UnclearDateOrder, is_date_or_clock, with_colons
from engine.tracks.table.text.structure import Structure
from engine.tracks.wording import marked, time_text

_log = logging.getLogger(__name__)

_MOST_UNSOUND = 0.1  # the share of a time of measurement's stamps that may be missing or stall
_MOST_DISAGREEMENT = 1.5  # the ratio of two clocks' durations, after a second's grace


class TimeReader:
    """Times are counted from the first stamp before they become floats, so that no digit is lost."""

    def __init__(self, table: Structure, column: int | None, unit: str | None, marks: DecimalMarks) -> None:
        """With no `column`, the rows are counted. `unit` overrules the table's."""
        self.column, self._table, self._marks = column, table, marks
        self._title = "" if column is None else table.title(column)
        self._clock = clock = Clock() if column is None else clock_of(table, column)
        if column is not None and unit is None:
            unit = clock.unit if clock.unit == BARE_CLOCK else stated_unit(table, column, TIME_UNITS, "time")
        self._unit = unit = unit or clock.unit
        self._bare = unit == BARE_CLOCK
        self._origin: Decimal | None = None
        self._parts: list[Array] = []
        self._calendar, self._form = None, ""
        order = unit if unit in DATE_ORDERS else None
        if column is not None and (order or self._bare or table.mostly(column, is_date_or_clock)):
            self._calendar, self._unit = Calendar(order), "s"
            self._form = UNIT_NAMES[unit] if unit and (order or self._bare) else "dates or times of day"
        self._stamps = NumberColumn(self._title, self._unit, SECONDS_IN, marks)
        if clock.extra:
            self._extras = NumberColumn(table.title(clock.extra[0]), None, {}, marks)

    def learn(self, batch: Sequence[list[str]]) -> None:
        if self.column is not None and self._calendar is None:
            self._marks.learn(self._title, "\n".join([cells[self.column] for cells in batch]))

    def add(self, batch: Sequence[list[str]], rows: Sequence[int], placed: Mask) -> None:
        if self.column is None:
            self._parts.append(sum(map(len, self._parts)) + np.arange(len(rows), dtype=float))
            return
        stamps = [cells[self.column] for cells in batch]
        if self._calendar is not None:
            instants = self._dates(self._calendar, stamps, batch, rows)
        else:
            instants = _exact(self._stamps, stamps, rows)
            if self._clock.extra:
                column, seconds = self._clock.extra
                size = SECONDS_IN[self._unit or "s"]
                scale = EXACT.divide(seconds * size.denominator, size.numerator)
                extras = _exact(self._extras, [cells[column] for cells in batch], rows)
                instants = [EXACT.fma(extra, scale, own) for extra, own in zip(extras, instants, strict=True)]
        if self._origin is None:
            usable = (stamp for stamp, ok in zip(instants, placed, strict=True) if ok and stamp.is_finite())
            self._origin = next(usable, None)
        origin, subtract = self._origin or Decimal(0), EXACT.subtract
        self._parts.append(np.array([float(subtract(instant, origin)) for instant in instants]))

    @property
    def stamps(self) -> Array:
        """One for each row, in the column's unit, from `origin`."""
        return np.concatenate([np.empty(0), *self._parts])

    @property
    def origin(self) -> float:
        return float(self._origin or 0)

    def ask_if_bare_clock(self, stamps: Array, usual: str | None) -> None:
        if self._unit is None and not (usual and self._table.names):
            ask_if_bare_clock(self.origin, stamps, self._title)

    @np.errstate(over="ignore", invalid="ignore")
    def in_seconds(self, stamps: Array, metres: Array, usual: str | None) -> tuple[Array, str, list[str]]:
        """Ascending `stamps` in seconds, their unit in words, and notes. Raises `ChoiceNeeded`.

        `metres` has the positions, and `usual` is the unit of the device that wrote them.
        """
        unit, notes = self._unit, list[str]()
        if unit is None:
            length = float(np.linalg.norm(np.diff(metres, axis=0), axis=1).sum())
            first = self.origin + float(stamps[0])
            unit, notes = infer_time_unit(first, stamps - stamps[0], length, usual, self._title)
        seconds = stamps * SECONDS_IN[unit].numerator / SECONDS_IN[unit].denominator
        return seconds, marked(self._form or UNIT_NAMES[unit], bool(notes)), notes

    def _dates(
        self, calendar: Calendar, stamps: list[str], batch: Sequence[list[str]], rows: Sequence[int]
    ) -> list[Decimal]:
        if self._bare:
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
                cause = f"Row {row}, {self._title}: {quoted(cell)} {error}"
                if isinstance(error, UnclearDateOrder):
                    otherwise = f"name the column “time [{DAY_FIRST}]”"
                    readings = {UNIT_NAMES[order]: {"time_unit": order} for order in DATE_ORDERS}
                    raise ChoiceNeeded.between(cause, readings, otherwise) from None
                if not is_missing(cell):
                    raise InputError(cause) from None
                instants.append(Decimal("nan"))
        return instants


@np.errstate(all="ignore")
def time_of_measurement(
    table: Structure, clocks: Sequence[TimeReader], rows: Mask, metres: Array, usual: str | None
) -> tuple[TimeReader, Array]:
    """The first of `clocks` that runs soundly, or else the last, with its stamps. Raises `ChoiceNeeded`.

    The last is the table's main one, which may be that of arrival. `rows` are judged, and are at `metres`.
    """
    *measured, main = clocks
    for clock in measured if rows.sum() > 1 else ():
        stamps = clock.stamps
        started = clock.origin + stamps[rows & (stamps > -clock.origin)]
        if len(started) > 1 and started[0] > 10 * np.median(np.diff(started)):
            stamps[stamps == -clock.origin] = np.nan  # a clock that is not set reads 0
        timed = np.isfinite(stamps[rows])
        own, path = stamps[rows][timed], metres[timed]
        stalls = (np.diff(own) == 0) & np.diff(path, axis=0).any(axis=1)
        unsound = stalls.sum() + (~timed).sum() > _MOST_UNSOUND * len(timed)
        if unsound or (np.diff(own) < 0).any() or own[-1] == own[0]:
            _log.info("The time of measurement in column %s does not advance", clock.column)
        elif duration := _duration(clock, own, path, usual):
            _ask_if_at_odds(table, {clock: duration, main: _duration(main, main.stamps[rows], metres, usual)})
            return clock, stamps
    return main, main.stamps


def _duration(clock: TimeReader, stamps: Array, metres: Array, usual: str | None) -> float | None:
    """In seconds. None where the clock's unit is unclear."""
    timed = np.isfinite(stamps)
    if timed.sum() < 2:
        return None
    try:
        clock.ask_if_bare_clock(stamps[timed], usual)
        return float(np.ptp(clock.in_seconds(stamps[timed], metres[timed], usual)[0]))
    except ChoiceNeeded as error:
        _log.info("A clock was passed over: %s", error)
        return None


def _ask_if_at_odds(table: Structure, durations: dict[TimeReader, float | None]) -> None:
    known = {clock.column or 0: seconds for clock, seconds in durations.items() if seconds}
    if max(known.values()) > _MOST_DISAGREEMENT * min(known.values()) + 1:
        readings = {
            f"{table.title(column)} over {time_text(seconds)}": {"time": table.reference(column)}
            for column, seconds in known.items()
        }
        raise ChoiceNeeded.between("Its two clocks disagree.", readings)


def _exact(column: NumberColumn, cells: list[str], rows: Sequence[int]) -> list[Decimal]:
    return list(map(EXACT.create_decimal, map(str.strip, column.read(cells, rows)[0])))
