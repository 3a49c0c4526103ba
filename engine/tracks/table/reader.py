"""Reading a table of time and position. A workbook's sheet and a PX4 log's topic come here as lines too."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import chain, islice
from pathlib import Path

import numpy as np

from engine.base.arrays import Array
from engine.errors import InputError
from engine.monitor import Monitor
from engine.tracks import bodies, source
from engine.tracks.layout import DATE_ORDERS, SECONDS_IN, TrackLayout
from engine.tracks.preview import PREVIEW_ROWS, Preview, text_preview
from engine.tracks.remedies import ChoiceNeeded, Remedy
from engine.tracks.samples import (
    Mask,
    Samples,
    flat_without_heights,
    has_position,
    stray_zeros,
    usable_samples,
)
from engine.tracks.table import quality, resets
from engine.tracks.table.cells import DecimalMarks, rough_numbers
from engine.tracks.table.clock import TimeReader
from engine.tracks.table.columns import Columns, find_columns
from engine.tracks.table.devices import Device, one_section, recognise
from engine.tracks.table.positions import PositionReader, stated_unit
from engine.tracks.table.rows import whole_rows
from engine.tracks.table.splitting import Row, cells_of, split_rows
from engine.tracks.table.structure import Structure, find_structure
from engine.tracks.table.time_unit import infer_time_unit
from engine.tracks.track import Track

_BATCH_ROWS = 2048
_METRES_IN_A_DEGREE = 111e3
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
    return Preview(device.name or "Table", names, rows, find_columns(table, device, layout))


class _TableReader:
    """Converts batches of rows, and keeps the other columns that bear on which rows count."""

    def __init__(self, table: Structure, device: Device, columns: Columns, layout: TrackLayout) -> None:
        self._table, self._device, self._columns, self._layout = table, device, columns, layout
        self.used = [column for column in columns.chosen if column is not None]
        self.notes: list[str] = []
        self._marks = DecimalMarks(layout.decimal_mark, table.separator)
        time = columns.chosen[0]
        unit = "s" if time is None or columns.rate else layout.time_unit
        if time is not None and unit is None and not columns.clock.bare:
            unit = stated_unit(table, time, (*SECONDS_IN, *DATE_ORDERS), "time") or columns.clock.unit
        self._times = TimeReader(table, time, columns.clock, unit, self._marks)
        self._positions = PositionReader(table, device, columns, layout, self._marks)
        self._parts: list[Samples] = []

        positions = self.used[time is not None :]
        labelled = [] if columns.bodies else bodies.label_columns(table, self.used, positions)
        marks = [] if layout.keep_invalid else quality.mark_columns(table, columns)
        self._bodies = [bodies.Labels(column) for column in labelled if column not in marks]
        self._fixes = [bodies.Labels(column) for column in marks]
        self._resets = resets.reset_columns(table, columns.chosen[1:])
        self._accuracy = quality.accuracy_column(table, device, columns.geodetic)
        numeric = (*resets.columns_of(self._resets), *(self._accuracy or ())[:1])
        self._numbers: dict[int, list[Array]] = {int(column): [] for column in numeric}

    def add(self, batch: Sequence[Row]) -> None:
        rows, cells = zip(*batch, strict=True)
        self._positions.learn(cells)
        self._times.learn(cells)
        positions = self._positions.read(cells, rows)
        self._parts.append(
            Samples(self._times.read(cells, rows, has_position(positions)), positions, np.array(rows))
        )
        for labels in (*self._bodies, *self._fixes):
            labels.add([row[labels.column] for row in cells])
        for column, parts in self._numbers.items():
            parts.append(rough_numbers([row[column] for row in cells]))

    def track(self, name: str) -> Track:
        samples = Samples.joined(self._parts)
        self._parts.clear()
        every_row, geodetic = samples.rows, self._columns.geodetic
        self._positions.rescale(samples.positions)
        marked = self._marked_rows(samples)
        own = slice(None) if self._columns.bodies else self._rows_of_body(samples, marked)
        samples = Samples(samples.times[own], samples.positions[own], samples.rows[own])
        marked = {mark: invalid[own] for mark, invalid in marked.items()}
        self._check_filled(samples, marked)
        samples, dropped = usable_samples(samples, geodetic, marked=marked)
        kept = np.searchsorted(every_row, samples.rows)
        numbers = {column: np.concatenate(parts)[kept] for column, parts in self._numbers.items()}
        notes = [*dropped, *resets.take_out(samples, self._resets, numbers)]
        notes += [*self.notes, *self._positions.notes, *self._columns.notes]
        if mark := self._marks.assumed:
            notes.append(f"Numbers such as 1{mark}250 were read as decimals, not as thousands.")
        accuracy = self._accuracy and quality.typical(numbers[self._accuracy[0]] * self._accuracy[1])
        times = self._seconds(samples, notes)
        return Track(times, samples.positions, name, geodetic, tuple(notes), samples.rows, accuracy or None)

    def _marked_rows(self, samples: Samples) -> dict[str, Mask]:
        marked = {}
        for column in self._fixes:
            labels, codes = column.finish()
            invalid = quality.without_fix(self._table, self._device, column.column, labels)
            marked[self._table.title(column.column)] = np.append(invalid, False)[codes]
        if self._device.owners and not self._layout.keep_invalid:
            marked["the position 0, 0, 0"] = stray_zeros(samples.positions, _LOST_MARKER_REACH)
        return marked

    def _rows_of_body(self, samples: Samples, marked: dict[str, Mask]) -> Mask | slice:
        positions = samples.positions
        if self._bodies:  # judge the labels by valid positions alone, and by lengths
            positions = positions * self._scale
            positions[np.any([np.zeros(len(positions), bool), *marked.values()], axis=0)] = np.nan
        judged = Samples(samples.times, positions, samples.rows)
        own, notes = bodies.rows_of_body(self._table, self._bodies, judged, self._layout.body)
        self.notes += notes
        return slice(None) if own is None else own

    def _check_filled(self, samples: Samples, marked: dict[str, Mask]) -> None:
        if self._columns.geodetic:
            self.notes += flat_without_heights(samples, "row")
        for axis, column in enumerate(self._columns.chosen[1:]):
            if column is not None and np.isnan(samples.positions[:, axis]).all():
                if any(invalid.all() for invalid in marked.values()):
                    return  # which is the cause
                remedy = Remedy("Choose another column", {"xyz"[axis]: 0}, "fill it in")
                if others := [body for body in self._columns.bodies if body != self._columns.body]:
                    remedy = Remedy("Choose another body", {"body": others[0]})
                elif axis == 2:
                    remedy = Remedy("Make the track flat", {"flat": True}, "choose another column")
                raise ChoiceNeeded.because(f"No row has a value in {self._table.title(column)}.", remedy)

    @property
    def _scale(self) -> Array:
        """Roughly, the metres in a unit of each coordinate."""
        return np.array(
            [_METRES_IN_A_DEGREE, _METRES_IN_A_DEGREE, 1.0] if self._columns.geodetic else [1.0] * 3
        )

    @np.errstate(over="ignore", invalid="ignore")
    def _seconds(self, samples: Samples, notes: list[str]) -> Array:
        if self._columns.rate:
            return (samples.times - samples.times[0]) / self._columns.rate
        unit = self._times.unit
        if unit is None:
            length = float(np.linalg.norm(np.diff(samples.positions, axis=0) * self._scale, axis=1).sum())
            first = float(self._times.origin or 0) + float(samples.times[0])
            elapsed = samples.times - samples.times[0]
            unit, inferred = infer_time_unit(
                first, elapsed, length, self._device.time_unit, self._times.title
            )
            notes += inferred
        return samples.times * SECONDS_IN[unit].numerator / SECONDS_IN[unit].denominator
