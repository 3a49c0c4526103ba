"""Reading a table of time and position. A workbook's sheet and a PX4 log's topic come here as lines too."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from engine.base.arrays import Array, Mask
from engine.errors import InputError
from engine.monitor import Monitor
from engine.tracks import source
from engine.tracks.layout import TrackLayout
from engine.tracks.preview import PREVIEW_ROWS, Preview, text_preview
from engine.tracks.remedies import ChoiceNeeded, Remedy
from engine.tracks.samples import (
    Samples,
    flat_without_heights,
    has_position,
    rough_metres,
    stray_zeros,
    usable_samples,
)
from engine.tracks.table import bodies
from engine.tracks.table.columns import GEODETIC_ROLES, ROLES, Columns, find_columns, spare_column
from engine.tracks.table.devices import Device, one_section, recognise
from engine.tracks.table.quantities import length_unit, quality, resets
from engine.tracks.table.quantities.attitudes import AttitudeReader
from engine.tracks.table.quantities.positions import PositionReader
from engine.tracks.table.quantities.times import TimeReader, time_of_measurement
from engine.tracks.table.text.cells import DecimalMarks, rough_numbers
from engine.tracks.table.text.rows import whole_rows
from engine.tracks.table.text.splitting import Row, cells_of, split_rows
from engine.tracks.table.text.structure import Structure, find_structure
from engine.tracks.track import Track
from engine.tracks.wording import marked

_log = logging.getLogger(__name__)

_BATCH_ROWS = 2048
_LOST_MARKER_REACH = 0.05  # m; motion capture writes 0, 0, 0 for what it cannot see


def read(path: Path, layout: TrackLayout, monitor: Monitor) -> Track:
    with closing(source.text_blocks(path, monitor)) as blocks:
        first = next(blocks, "")
        source.refuse_surplus(path, (b"\n", b"\r"), monitor)
        return read_lines(source.lines_of(chain([first], blocks)), path.name, layout)


def preview(path: Path, layout: TrackLayout, monitor: Monitor) -> Preview:
    with closing(source.text_blocks(path, monitor)) as blocks:
        return preview_lines(source.lines_of(blocks), path.name, layout)


def read_lines(lines: Iterator[str], name: str, layout: TrackLayout) -> Track:
    head: list[str] = []
    lines = one_section(lines)
    table, device = recognise(find_structure(lines, head), name)
    columns = find_columns(table, device, layout)
    if columns.problem:
        raise columns.problem
    reader = _TableReader(table, device, columns, layout)
    start = len(table.preamble)
    rows = split_rows(chain(head[start:], lines), table.separator, start + 1)
    rows = whole_rows(rows, table, reader.used[0], reader.notes)
    count = 0
    while batch := list(islice(rows, _BATCH_ROWS)):
        if (count := count + len(batch)) > source.MAX_ROWS:
            raise source.too_many_rows()
        reader.add(batch)
    return reader.track(name)


def preview_lines(lines: Iterator[str], name: str, layout: TrackLayout) -> Preview:
    head: list[str] = []
    try:
        table, device = recognise(find_structure(one_section(lines), head), name)
    except InputError:
        return text_preview("Text", head)
    start = len(table.preamble)
    numbered = enumerate(head[start : start + PREVIEW_ROWS], start + 1)
    rows = [(row, cells) for row, line in numbered if (cells := cells_of(line, table.separator))]
    names = table.names + [""] * (table.width - len(table.names))
    names = [name or f"Column {column + 1}" for column, name in enumerate(names)]
    for column, owner in enumerate(device.owners[: len(names)]):
        names[column] += f" of {owner}" if owner else ""
    columns = find_columns(table, device, layout)
    running = (column for column in columns.measured if len(set(table.cells(column))) > 1)
    columns.chosen[0] = next(running, columns.chosen[0])  # as far as these rows can tell
    return Preview(device.name or "Table", names, rows, columns)


class _TableReader:
    """Converts batches of rows, and keeps the other columns that bear on which rows count."""

    def __init__(self, table: Structure, device: Device, columns: Columns, layout: TrackLayout) -> None:
        self._table, self._device, self._columns, self._layout = table, device, columns, layout
        self.used = [column for column in columns.chosen if column is not None]
        self.notes, self._body = list(table.notes), columns.body
        self._marks = DecimalMarks(layout.decimal_mark, table.separator)
        time = columns.chosen[0]
        self._clocks = [TimeReader(table, time, "s" if columns.rate else layout.time_unit, self._marks)]
        for column in reversed(columns.measured):
            with self._unless_unreadable(column):
                unit = None if table.headings[column].unit else layout.time_unit
                self._clocks.insert(0, TimeReader(table, column, unit, self._marks))
        self._positions = PositionReader(table, device, columns, layout, self._marks)
        self._attitudes = AttitudeReader(table, device, columns, layout)
        self._parts: list[Samples] = []

        self._placed_by = positions = self.used[time is not None :]
        labelled = [] if columns.bodies else bodies.label_columns(table, self.used, positions)
        marks = [] if layout.keep_invalid else quality.mark_columns(table, columns)
        self._bodies = [bodies.Labels(column) for column in labelled if column not in marks]
        self._fixes = [bodies.Labels(column) for column in marks]
        self._resets = resets.reset_columns(table, columns.chosen[1:])
        self._accuracy = quality.accuracy_column(table, device, columns.geodetic)
        numeric = (*resets.columns_of(self._resets), *(self._accuracy or ())[:1], *self._attitudes.columns)
        self._numbers: dict[int, list[Array]] = {int(column): [] for column in numeric}

    def add(self, batch: Sequence[Row]) -> None:
        rows, cells = zip(*batch, strict=True)
        self._positions.learn(cells)
        self._clocks[-1].learn(cells)
        positions = self._positions.read(cells, rows)
        placed = has_position(positions)
        self._clocks[-1].add(cells, rows, placed)
        for clock in self._clocks[:-1]:
            with self._unless_unreadable(clock.column):
                clock.learn(cells)
                clock.add(cells, rows, placed)
        self._parts.append(Samples(np.empty(0), positions, np.array(rows)))
        for labels in (*self._bodies, *self._fixes):
            labels.add([row[labels.column] for row in cells])
        for column, parts in self._numbers.items():
            parts.append(rough_numbers([row[column] for row in cells]))

    def track(self, name: str) -> Track:
        every = replace(Samples.joined(self._parts), times=self._clocks[-1].stamps)
        self._parts.clear()
        self._positions.rescale(every.positions)
        samples, clock, notes = self._usable(every)
        kept = np.searchsorted(every.rows, samples.rows)
        numbers = {column: np.concatenate(parts)[kept] for column, parts in self._numbers.items()}
        notes += resets.take_out(samples, self._resets, numbers, np.diff(kept) > 1)
        attitudes = None
        if parts := [numbers[column] for column in self._attitudes.columns]:
            attitudes = self._attitudes.read(np.column_stack(parts), samples.rows)
        notes += [*self.notes, *self._positions.notes, *self._columns.notes, *self._attitudes.notes]
        if mark := self._marks.assumed:
            notes.append(f"Numbers such as 1{mark}250 were read as decimals, not as thousands.")
        accuracy = self._accuracy and quality.typical(numbers[self._accuracy[0]] * self._accuracy[1])
        try:
            times, unit, inferred = self._seconds(clock, samples)
        except ChoiceNeeded:
            if attitudes is None:
                self._ask_length_unit(samples.times, samples.positions, timed=False)
            raise
        if attitudes is None or self._table.names:  # else its shape is a format's, which is in metres
            self._ask_length_unit(times, samples.positions, timed=True)
        return Track(
            times,
            samples.positions,
            name,
            self._columns.geodetic,
            (*notes, *inferred),
            samples.rows,
            accuracy or None,
            attitudes=attitudes,
            read_as=self._read_as(clock, unit),
        )

    @contextmanager
    def _unless_unreadable(self, column: int | None) -> Iterator[None]:
        """A fault in a further clock only rules that clock out."""
        try:
            yield
        except InputError as error:
            _log.info("A time of measurement was passed over: %s", error)
            self._clocks = [clock for clock in self._clocks if clock.column != column]

    def _usable(self, every: Samples) -> tuple[Samples, TimeReader, list[str]]:
        """The chosen body's samples, by the best clock, and notes on the rows that were dropped."""
        marks = self._marked_rows(every)
        valid = np.all([has_position(every.positions), *(~invalid for invalid in marks.values())], axis=0)
        metres = rough_metres(every.positions, self._columns.geodetic)
        metres[~valid] = np.nan
        own = None
        if not self._columns.bodies:
            judged = replace(every, positions=metres)
            own, self._body, notes = bodies.rows_of_body(self._table, self._bodies, judged, self._layout.body)
            self.notes += notes
        own = np.ones(len(valid), bool) if own is None else own
        valid &= own
        usual = self._device.time_unit
        clock, stamps = time_of_measurement(self._table, self._clocks, valid, metres[valid], usual)
        clock.ask_if_bare_clock(stamps[valid & np.isfinite(stamps)], usual)
        samples = replace(every, times=stamps).where(own)
        marks = {mark: invalid[own] for mark, invalid in marks.items()}
        self._check_filled(samples, marks)
        samples, dropped = usable_samples(samples, self._columns.geodetic, marked=marks)
        return samples, clock, dropped

    def _marked_rows(self, samples: Samples) -> dict[str, Mask]:
        marks = {}
        for column in self._fixes:
            labels, codes = column.finish()
            invalid = quality.without_fix(self._table, self._device, column.column, labels)
            marks[self._table.title(column.column)] = np.append(invalid, False)[codes]
        if self._device.owners and not self._layout.keep_invalid:
            marks["the position 0, 0, 0"] = stray_zeros(samples.positions, _LOST_MARKER_REACH)
        return marks

    def _check_filled(self, samples: Samples, marks: dict[str, Mask]) -> None:
        if self._columns.geodetic:
            self.notes += flat_without_heights(samples, "row")
        for axis, column in enumerate(self._columns.chosen[1:]):
            if column is not None and np.isnan(samples.positions[:, axis]).all():
                if any(invalid.all() for invalid in marks.values()):
                    return  # which is the cause
                remedy = Remedy(
                    "Choose another column", spare_column(self._table, "xyz"[axis], self.used), "fill it in"
                )
                if others := [body for body in self._columns.bodies if body != self._columns.body]:
                    remedy = Remedy("Choose another body", {"body": others[0]})
                elif axis == 2:
                    remedy = Remedy("Make the track flat", {"flat": True}, "choose another column")
                raise ChoiceNeeded.because(f"No row has a value in {self._table.title(column)}.", remedy)

    @np.errstate(over="ignore", invalid="ignore")
    def _seconds(self, clock: TimeReader, samples: Samples) -> tuple[Array, str, list[str]]:
        if rate := self._columns.rate:
            return (samples.times - samples.times[0]) / rate, f"frames at {rate:g} Hz", []
        metres = rough_metres(samples.positions, self._columns.geodetic)
        return clock.in_seconds(samples.times, metres, self._device.time_unit)

    def _ask_length_unit(self, seconds: Array, positions: Array, timed: bool) -> None:
        if self._positions.unit_assumed and not self._columns.geodetic:
            if self._layout.geodetic is None and not self._positions.plane_has_unit:
                length_unit.ask_if_degrees(self._table, self._placed_by, seconds, positions, timed)
            if timed:
                length_unit.ask_if_millimetres(self._table, self._placed_by, seconds, positions)

    def _read_as(self, clock: TimeReader, time_unit: str) -> str:
        def source(columns: list[int]) -> str:
            return marked(self._table.titles(columns), not self._columns.assumed.isdisjoint(columns))

        roles = (GEODETIC_ROLES if self._columns.geodetic else ROLES)[1:]
        parts = [
            f"time in {'the rows' if clock.column is None else source([clock.column])} as {time_unit}",
            f"{', '.join(roles[: len(self._placed_by)])} in {source(self._placed_by)} as "
            + self._positions.units_text(),
            marked(f"no {roles[2]}", not self._layout.flat) if self._columns.flat else "",
            self._attitudes.text,
        ]
        body = f", body “{self._body[:40]}”" if self._body else ""
        kind = (self._table.names and self._device.name) or "a table"
        return f"{kind}{body}: {'; '.join(filter(None, parts))}"
