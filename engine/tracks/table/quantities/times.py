"""The instants that a table's stamps stand for, and which of several clocks is believed."""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import chain, compress, repeat

import numpy as np

from engine.base.arrays import Array, Mask
from engine.errors import InputError
from engine.tables.cells import is_date_or_clock, is_missing
from engine.tables.table import EXACT
from engine.tracks.layout import BARE_CLOCK, DATE_ORDERS, DAY_FIRST, SECONDS_IN, TIME_UNITS, UNIT_NAMES
from engine.tracks.remedies import ChoiceNeeded
from engine.tracks.table.header import TrackTable
from engine.tracks.table.quantities import doubts
from engine.tracks.table.quantities.clock import companions_of
from engine.tracks.table.quantities.dates import Calendar, UnclearDateOrder, with_colons
from engine.tracks.table.quantities.positions import stated_unit
from engine.tracks.wording import count_text, marked, time_text

_MOST_UNSET = 0.1  # the share of a time of measurement's stamps that may be missing or stall
_MOST_RATIO = 1.5  # the ratio of two clocks' durations, after a second's grace


class Stamps:
    """`values` count from `origin`, which goes before they become floats, so that no digit is lost."""

    def __init__(self, log: TrackTable, column: int | None, unit: str | None, placed: Mask) -> None:
        """With no `column`, the rows are counted. `unit` overrules the table's. Raises `InputError`."""
        head, self.column, self._form = log.head, column, ""
        self._head, self._usual, self.title = head, head.device.time_unit, head.title(column or 0)
        if column is None:
            self.origin, self.values, self._unit = 0.0, np.arange(len(placed), dtype=float), unit
            return
        beside = companions_of(head, column)
        if unit is None and beside.unit != BARE_CLOCK:
            unit = stated_unit(head, column, TIME_UNITS, "time")
        unit = unit or beside.unit
        if unit in (*DATE_ORDERS, BARE_CLOCK) or head.mostly(column, is_date_or_clock):
            self._form = "dates or times of day" if unit is None or unit in SECONDS_IN else UNIT_NAMES[unit]
            instants, unit = list(_dates(log, column, beside.date, unit)), "s"
        else:
            instants = list(log.values(column, Decimal, unit, SECONDS_IN))
        if beside.extra:
            scale = EXACT.divide(*(beside.extra[1] / SECONDS_IN[unit or "s"]).as_integer_ratio())
            extras = log.values(beside.extra[0], Decimal, None, {})
            instants = list(map(EXACT.fma, extras, repeat(scale), instants))
        origin = next(filter(Decimal.is_finite, compress(instants, placed)), Decimal(0))
        self.values = np.fromiter(map(float, map(EXACT.subtract, instants, repeat(origin))), float)
        self.origin, self._unit = float(origin), unit

    def ask_if_bare_clock(self, rows: Mask) -> None:
        if self._unit is None and not (self._usual and self._head.names):
            doubts.ask_if_bare_clock(self.origin, self.values[rows & np.isfinite(self.values)], self.title)

    def in_seconds(self, stamps: Array, metres: Array, notes: list[str]) -> tuple[Array, str]:
        """Ascending `stamps` in seconds, and their unit in words. `metres` has their positions."""
        unit, said = self._unit, list[str]()
        if unit is None:
            unit, said = doubts.infer_time_unit(self.origin, stamps, metres, self._usual, self.title)
        notes += said
        seconds = stamps * SECONDS_IN[unit].numerator / SECONDS_IN[unit].denominator
        return seconds, marked(self._form or UNIT_NAMES[unit], bool(said))


def _dates(log: TrackTable, column: int, date: int | None, unit: str | None) -> Iterator[Decimal]:
    calendar = Calendar(unit if unit in DATE_ORDERS else None)
    days = repeat("") if date is None else chain.from_iterable(log.batches(date))
    for index, (cell, day) in enumerate(zip(chain.from_iterable(log.batches(column)), days, strict=False)):
        stamp = f"{day.strip()} {with_colons(cell) if unit == BARE_CLOCK else cell.strip()}"
        try:
            yield Decimal("nan") if date is not None and is_missing(day) else calendar.seconds(stamp)
        except UnclearDateOrder as error:
            readings = {UNIT_NAMES[order]: {"time_unit": order} for order in DATE_ORDERS}
            cause = log.fault(index, column, stamp, str(error))
            raise ChoiceNeeded.between(cause, readings, f"name the column “time [{DAY_FIRST}]”") from None
        except ValueError as error:
            if not is_missing(cell):
                raise InputError(log.fault(index, column, stamp, str(error))) from None
            yield Decimal("nan")


def time_of_measurement(log: TrackTable, main: Stamps, valid: Mask, metres: Array) -> Stamps:
    """The first clock of measurement that is set, or else `main`, which may be that of arrival.

    The rows that are `valid` are judged, and are at `metres`. Raises `ChoiceNeeded`.
    """
    head, durations = log.head, dict[Stamps, float]()
    for column in log.found.measured if valid.sum() > 1 else ():
        with suppress(InputError):  # a fault in a further clock only rules that clock out
            clock = Stamps(log, column, None if head.meanings[column].unit else log.layout.time_unit, valid)
            if duration := _duration_if_set(clock, valid, metres):
                durations[clock] = duration
                break
        if len(set(head.cells(column))) > 1:
            log.notes.append(f"The time in {head.title(column)} was not used: it is unset or coarse.")
    else:
        return main
    with suppress(InputError):
        durations[main] = _duration_if_set(main, valid, metres) or duration
    timed = np.flatnonzero(valid & np.isfinite(clock.values))
    late = timed[clock.values[timed] < np.maximum.accumulate(clock.values[timed])]
    which = count_text(log.rows[late], "stamp", f"out of order in {clock.title}")
    at_odds = max(durations.values()) > _MOST_RATIO * min(durations.values()) + 1
    if at_odds or len(late) > 1 + len(timed) / 100:
        spans = {f"{each.title} over {time_text(span)}": each.column or 0 for each, span in durations.items()}
        readings = {words: {"time": head.reference(column)} for words, column in spans.items()}
        raise ChoiceNeeded.between(f"Its two clocks disagree{which and ', with '}{which}.", readings)
    clock.values[late] = np.nan
    log.notes += [f"Took {which} as missing."] * bool(which)
    return clock


def _duration_if_set(clock: Stamps, valid: Mask, metres: Array) -> float | None:
    """In seconds. None if too many stamps are missing, or stand still while the position moves."""
    started = clock.origin + clock.values[valid & (clock.values > -clock.origin)]
    if len(started) > 1 and started[0] > 10 * np.median(np.diff(started)):
        clock.values[clock.values == -clock.origin] = np.nan  # a clock that is not set reads 0
    timed = np.isfinite(clock.values[valid])
    stamps, path = clock.values[valid][timed], metres[timed]
    stalls = (np.diff(stamps) == 0) & np.diff(path, axis=0).any(axis=1)
    if len(stamps) < 2 or stalls.sum() + (~timed).sum() > _MOST_UNSET * len(timed) or not np.ptp(stamps):
        return None
    clock.ask_if_bare_clock(valid)
    return float(np.ptp(clock.in_seconds(stamps, path, [])[0]))
