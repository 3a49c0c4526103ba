"""Reading a table of time and position. A workbook's sheet and a PX4 log's topic come here as lines too."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.base.arrays import Array
from engine.monitor import Monitor
from engine.tables.table import UnclearDecimalMark
from engine.tracks.layout import TrackLayout
from engine.tracks.remedies import ChoiceNeeded, Remedy
from engine.tracks.samples import Fixes, has_position, rough_metres, usable_samples
from engine.tracks.table import bodies
from engine.tracks.table.columns import GEODETIC_ROLES, ROLES, find_columns
from engine.tracks.table.devices import as_one_table, header_of
from engine.tracks.table.header import TrackTable
from engine.tracks.table.quantities import doubts, quality
from engine.tracks.table.quantities.attitudes import read_attitudes
from engine.tracks.table.quantities.positions import read_positions
from engine.tracks.table.quantities.times import Stamps, time_of_measurement
from engine.tracks.track import Track
from engine.tracks.wording import marked

_DECIMAL_READINGS = {"a point as the decimal mark": {"decimal_mark": "."}, "a comma": {"decimal_mark": ","}}


def read_lines(
    lines: Iterator[str], name: str, layout: TrackLayout, monitor: Monitor, kind: str, notes: Sequence[str]
) -> Track:
    """`kind` and `notes` say what is known of the table beyond its own lines."""
    head = header_of(lines := as_one_table(lines), name)
    columns = find_columns(head, layout)
    if columns.problem:
        raise columns.problem
    owners = dict(enumerate(head.device.owners))
    own = (c for c in range(head.width) if owners.get(c, "") in ("", owners.get(columns.position[0])))
    used = [column for column in columns.chosen if column is not None]
    log = TrackTable(head, lines, [*used, *own], monitor, layout.decimal_mark)
    log.found, log.layout = columns, layout
    log.notes += [*columns.notes, *notes]
    try:
        return _track(log, name, kind or (head.device.name if head.names else "") or "a table")
    except UnclearDecimalMark as error:
        raise ChoiceNeeded.between(str(error), _DECIMAL_READINGS) from None


def _usable(log: TrackTable, positions: Array) -> tuple[Fixes, Stamps, str | None]:
    """The samples of the chosen body, by the best clock, and that body's name."""
    columns, layout, valid = log.found, log.layout, has_position(positions)
    clock = Stamps(log, columns.chosen[0], "s" if columns.rate else layout.time_unit, valid)
    marks = {} if layout.keep_invalid else quality.marked_rows(log)
    valid = ~np.any([~valid, *marks.values()], axis=0)
    metres = np.where(valid[:, None], rough_metres(positions, columns.geodetic), np.nan)
    own, body = bodies.rows_of_body(log, clock.values, metres)
    clock = time_of_measurement(log, clock, valid := valid & own, metres[valid])
    clock.ask_if_bare_clock(valid)
    samples = Fixes(clock.values, positions, log.rows)
    if not columns.geodetic and not layout.keep_invalid:
        marks["the position 0, 0, 0"] = quality.lost_rows(samples, valid, bool(log.head.device.owners))
    samples, marks = samples.where(own), {mark: invalid[own] for mark, invalid in marks.items()}
    for axis, column in enumerate(columns.position[: 3 - columns.geodetic]):
        if np.isnan(samples.positions[:, axis]).all() and not any(map(np.all, marks.values())):
            remedy = log.head.other_column("xyz"[axis], columns.chosen, "fill it in")
            if others := [other for other in columns.bodies if other != body]:
                remedy = Remedy("Choose another body", {"body": others[0]})
            elif axis == 2:
                remedy = Remedy("Make the track flat", {"flat": True}, "choose another column")
            raise ChoiceNeeded(f"No row has a value in {log.title(column)}.", remedy)
    samples, dropped = usable_samples(samples, columns.geodetic, "row", marks)
    log.notes[:0] = dropped + quality.take_out_resets(log, samples)
    return samples, clock, body


@np.errstate(all="ignore")
def _track(log: TrackTable, name: str, kind: str) -> Track:
    head, columns, geodetic = log.head, log.found, log.found.geodetic
    every, units, unit_assumed = read_positions(log)
    samples, clock, body = _usable(log, every)
    positions, kept = samples.positions, np.searchsorted(log.rows, samples.rows)
    attitudes, attitude_text = read_attitudes(log, kept)
    # A table with no header and with attitudes has a format's shape, and those are in metres.
    unsure = unit_assumed and not geodetic and (attitudes is None or bool(head.names))
    try:
        times, unit = clock.in_seconds(samples.times, rough_metres(positions, geodetic), log.notes)
    except ChoiceNeeded:
        if unsure:
            doubts.ask_if_degrees(log, samples.times, positions, timed=False)
        raise
    if rate := columns.rate:
        times, unit = (times - times[0]) / rate, f"frames at {rate:g} Hz"
    if unsure:
        doubts.ask_if_degrees(log, times, positions, timed=True)
        doubts.ask_if_millimetres(log, times, positions)
    if mark := log.assumed_mark:
        log.notes.append(f"Numbers such as 1{mark}250 were read as decimals, not as thousands.")

    def source(chosen: list[int]) -> str:
        return marked(head.titles(chosen), not columns.assumed.isdisjoint(chosen))

    roles = (GEODETIC_ROLES if geodetic else ROLES)[1:]
    parts = [
        f"time in {'the rows' if clock.column is None else source([clock.column])} as {unit}",
        f"{', '.join(roles[: len(columns.position)])} in {source(columns.position)} as {units}",
        marked(f"no {roles[2]}", not log.layout.flat) if columns.flat else "",
        attitude_text,
    ]
    read_as = kind + (f", body “{body[:40]}”: " if body else ": ") + "; ".join(filter(None, parts))
    facts = tuple(log.notes), samples.rows, quality.accuracy(log, kept)
    return Track(times, positions, name, geodetic, *facts, attitudes=attitudes, read_as=read_as)
