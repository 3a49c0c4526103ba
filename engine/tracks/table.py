"""Reading a text table of time and position: TUM, EuRoC, PX4 or any other."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import chain, islice
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.errors import InputError
from engine.tracks import source
from engine.tracks.cells import EXACT, DecimalMarks, NumberColumn, is_missing, is_value, quoted
from engine.tracks.columns import Columns, find_columns, position_units, time_unit_of
from engine.tracks.dates import Calendar, is_date_or_clock
from engine.tracks.layout import DATE_ORDERS, DEGREES, METRES_IN, SECONDS_IN, TrackLayout
from engine.tracks.samples import Samples, has_position, usable_samples
from engine.tracks.splitting import SPACE, Row, split_rows
from engine.tracks.structure import Structure, find_structure
from engine.tracks.time_unit import infer_time_unit
from engine.tracks.track import Track

_BATCH_ROWS = 2048
_FALSE = {"0", "0.0", "0,0", "false"}
_METRES_IN_A_DEGREE = 111e3


def read_table(lines: Iterator[str], name: str, layout: TrackLayout) -> Track:
    head: list[str] = []
    table = find_structure(lines, head)
    columns = find_columns(table, layout, name)
    if columns.problem:
        raise InputError(columns.problem)
    reader = _BatchReader(table, columns, layout)
    start = len(table.preamble)
    rows = _checked(split_rows(chain(head[start:], lines), table.separator, start + 1), table, reader)
    parts, count = [], 0
    while batch := list(islice(rows, _BATCH_ROWS)):
        if (count := count + len(batch)) > source.MAX_ROWS:
            raise source.too_many_rows()
        parts.append(reader.read(batch))
    samples = Samples.joined(parts)
    parts.clear()
    for column, values in zip(columns.chosen[1:], samples.positions.T, strict=True):
        if column is not None and np.isnan(values).all() and not columns.validity:
            raise InputError(f"No row has a value in {table.title(column)}. Fill it in, or choose another.")
    samples, dropped = usable_samples(samples, columns.geodetic)
    notes = [*dropped, *reader.notes, *columns.notes]
    if mark := reader.marks.assumed:
        notes.append(f"Numbers such as 1{mark}250 were read as decimals, not as thousands.")

    unit = reader.time_unit
    with np.errstate(over="ignore", invalid="ignore"):
        if unit is None:
            scale = (_METRES_IN_A_DEGREE, _METRES_IN_A_DEGREE, 1.0) if columns.geodetic else 1.0
            length = float(np.linalg.norm(np.diff(samples.positions, axis=0) * scale, axis=1).sum())
            elapsed, origin = samples.times - samples.times[0], float(reader.origin or 0)
            unit, inferred = infer_time_unit(origin, elapsed, length, columns.format, reader.time_title)
            notes += inferred
        times = samples.times * SECONDS_IN[unit].numerator / SECONDS_IN[unit].denominator
    return Track(times, samples.positions, name, columns.geodetic, tuple(notes), samples.rows)


def _checked(rows: Iterator[Row], table: Structure, reader: "_BatchReader") -> Iterator[Row]:
    """Rows with a cell in every column that is read, less repeated headers and the text below the table."""
    width, time_column = table.width, reader.time_column
    # Among blanks, a row that lacks a cell does not show which.
    least = _leading_values(table) if table.separator == SPACE else 0
    time_name = table.names[time_column] if time_column < len(table.names) else None
    footer: list[Row] = []
    for row in rows:
        number, cells = row
        if len(cells) > width:
            _check_surplus(row, table)
        elif len(cells) < width:
            stamp = cells[time_column : time_column + 1] or cells[:1]
            if len(cells) < least or len(cells) <= time_column:
                cells[:] = [""] * time_column + (stamp if not is_value(stamp[0]) else [])
            cells += [""] * (width - len(cells))
        stamp_cell = cells[time_column]
        if not stamp_cell[:1].isdigit() and not is_value(stamp_cell) and not is_missing(stamp_cell):
            if stamp_cell.strip() == time_name:
                continue
            if not any(character.isdigit() for character in stamp_cell) or not any(map(is_value, cells)):
                footer = footer or [row]
                continue
        if footer:  # it was no footer: reading it says what is wrong
            yield footer.pop()
        yield row
    if footer:
        number, cells = footer[0]
        reader.notes.append(f"Ignored the text from row {number} on, {quoted(cells[time_column])}.")


def _leading_values(table: Structure) -> int:
    counts = sorted(
        next(
            (index for index, cell in enumerate(cells) if not is_value(cell) and not is_missing(cell)),
            len(cells),
        )
        for cells in table.sample
    )
    return counts[len(counts) // 2]


def _check_surplus(row: Row, table: Structure) -> None:
    """A remark beyond the last column is harmless, but a number that holds the separator shifts the rest."""
    number, cells = row
    surplus = [cell for cell in cells[table.width :] if cell.strip()]
    if not surplus:
        return
    last = table.width - 1
    pushed_into_text = is_value(cells[last]) and not any(map(is_value, table.cells(last)))
    if is_value(surplus[0]) or pushed_into_text:
        raise InputError(
            f"Row {number} has {table.width + len(surplus)} cells, but the table has {table.width} columns. "
            "Name every column, and put quotes around any number that holds the separator."
        )


class _BatchReader:
    """Converts rows to samples. Times are counted from the first stamp before they become floats."""

    def __init__(self, table: Structure, columns: Columns, layout: TrackLayout) -> None:
        self.time_column, *self._position_columns = (c for c in columns.chosen if c is not None)
        self.time_title = table.title(self.time_column)
        self.time_unit = time_unit_of(table, self.time_column, layout)
        self.origin: Decimal | None = None
        self._columns = columns
        self.marks = DecimalMarks(layout.decimal_mark, table.separator)
        self._units, self.notes = position_units(table, columns, layout)
        self._positions = [
            NumberColumn(table.title(column), unit, {} if unit == DEGREES else METRES_IN, self.marks)
            for column, unit in zip(self._position_columns, self._units, strict=True)
        ]
        self._calendar = None
        order = self.time_unit if self.time_unit in DATE_ORDERS else None
        stamps = table.cells(self.time_column)
        if order or 2 * sum(map(is_date_or_clock, stamps)) > len(stamps):
            self._calendar, self.time_unit = Calendar(order), "s"
        self._stamps = NumberColumn(self.time_title, self.time_unit, SECONDS_IN, self.marks)

    def read(self, batch: list[Row]) -> Samples:
        rows, table = zip(*batch, strict=True)
        stamps, *coordinates = (
            list(map(itemgetter(column), table)) for column in (self.time_column, *self._position_columns)
        )
        for reader, cells in zip(self._positions, coordinates, strict=True):
            self.marks.learn(reader.title, "\n".join(cells))
        if self._calendar is None:
            self.marks.learn(self.time_title, "\n".join(stamps))
            instants = list(map(EXACT.create_decimal, map(str.strip, self._stamps.read(stamps, rows)[0])))
        else:
            if self._columns.date is not None:
                days = (cells[self._columns.date].strip() for cells in table)
                stamps = [
                    s if is_missing(s) else f"{d} {s.strip()}" for d, s in zip(days, stamps, strict=True)
                ]
            instants = self._read_dates(self._calendar, stamps, rows)

        positions = np.zeros((len(rows), 3))
        for axis, (reader, cells, unit) in enumerate(
            zip(self._positions, coordinates, self._units, strict=True)
        ):
            positions[:, axis] = reader.read(cells, rows)[1]
            if unit not in ("m", DEGREES):
                with np.errstate(over="ignore"):
                    positions[:, axis] *= METRES_IN[unit].numerator
                positions[:, axis] /= METRES_IN[unit].denominator
        for column in self._columns.validity:
            positions[[cells[column].strip().lower() in _FALSE for cells in table]] = math.nan
        return Samples(self._elapsed(instants, has_position(positions)), positions, np.array(rows))

    def _elapsed(self, instants: list[Decimal], placed: NDArray[np.bool_]) -> Array:
        if self.origin is None:
            usable = (stamp for stamp, ok in zip(instants, placed, strict=True) if ok and stamp.is_finite())
            self.origin = next(usable, None)
        origin, subtract = self.origin or Decimal(0), EXACT.subtract
        return np.array([float(subtract(instant, origin)) for instant in instants])

    def _read_dates(self, calendar: Calendar, cells: Sequence[str], rows: Sequence[int]) -> list[Decimal]:
        instants = []
        for cell, row in zip(cells, rows, strict=True):
            try:
                instants.append(calendar.seconds(cell))
            except ValueError as error:
                if not is_missing(cell):
                    raise InputError(f"Row {row}, {self.time_title}: {quoted(cell)} {error}") from None
                instants.append(Decimal("nan"))
        return instants
