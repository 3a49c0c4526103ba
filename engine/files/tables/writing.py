"""Tables as CSV files and as text for the clipboard: one header row, and numbers at full precision."""

import csv
import io
import itertools
import math
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import orjson

from engine.errors import InputError, LimitError
from engine.files.atomic import PathLike, atomic_write
from engine.keys import Columns
from engine.link.columns import FRAME_COLUMNS
from engine.monitor import Monitor
from engine.results import Result
from engine.results.scalars import SCALARS
from engine.scenario import KEYS, PARAMETERS

Body = Iterable[Sequence[object]]
HeaderAndRows = tuple[Sequence[str], Body]

HUGE_BYTES = 500_000_000  # a larger CSV is announced before it is written

_SAMPLE_ROWS = 16
_CHUNK_ROWS = 4096  # few enough that formatting them never holds the GIL for long
_ROWS_PER_REPORT = 256
_FORMULA_STARTS = ("=", "+", "-", "@")
_ENDINGS = {"_bps": "bit/s", "_bits": "bit", "_s": "s", "_db": "dB", "_w": "W", "_hz": "Hz"}


class FramesSize(NamedTuple):
    """`frames` take about `size` bytes. Unless `step` is 1 that is huge, and every `step`-th would do."""

    frames: int
    size: int
    step: int

    @classmethod
    def of(cls, result: Result, rows: range | None = None) -> "FramesSize":
        """Of what `write_frames` would write, from a sample of the rows."""
        rows = _existing(result, rows)
        sample = rows[:: math.ceil(len(rows) / _SAMPLE_ROWS) or 1]
        sampled = sum(len(_lines(result.columns(index, index + 1), b",")) for index in sample)
        size = sampled * len(rows) // (len(sample) or 1)
        return cls(len(rows), size, step_to_fit(size, HUGE_BYTES))

    def text(self, rows: int) -> str:
        return _size_text(self.size * rows // self.frames)


def write_csv(
    path: PathLike,
    header: Sequence[str],
    rows: Body,
    *,
    decimal_comma: bool = False,
    monitor: Monitor | None = None,
) -> None:
    """With `decimal_comma`, semicolons part the cells. None and NaN are empty cells."""
    text = _as_text(header, rows, ";" if decimal_comma else ",", decimal_comma, monitor or Monitor())
    with atomic_write(path) as file:
        # Spreadsheets need the byte-order mark to read UTF-8; plain ASCII is better without it.
        file.write(text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def clipboard_text(
    header: Sequence[str], rows: Body, decimal_comma: bool = False, monitor: Monitor | None = None
) -> str:
    return _as_text(header, rows, "\t", decimal_comma, monitor or Monitor())


def write_frames(
    path: PathLike,
    result: Result,
    *,
    rows: range | None = None,
    decimal_comma: bool = False,
    monitor: Monitor | None = None,
) -> None:
    """The frames whose indices (from 0) are in `rows`, or all, streamed.

    Raises `LimitError` at once if the disk cannot hold them.
    """
    monitor = monitor or Monitor()
    rows = _existing(result, rows)
    with atomic_write(path) as file:
        _check_room(path, result, rows)
        separator = b";" if decimal_comma else b","
        file.write(separator.join(key.encode() for key in result.columns(0, 0)) + b"\n")
        for number, chunk in enumerate(_chunks(result, rows)):
            done = number * _CHUNK_ROWS
            monitor.report(f"Writing row {done + 1:,} of {len(rows):,}", done / len(rows))
            block = _lines(chunk, separator)
            file.write(block.replace(b".", b",") if decimal_comma else block)


def step_to_fit(size: int, most: int) -> int:
    """The least of 1, 2, 5, 10, 20… for which every n-th frame of `size` bytes or rows fits in `most`."""
    steps = (digit * 10**power for power in itertools.count() for digit in (1, 2, 5))
    return next(step for step in steps if size <= step * most)


def _size_text(size: int) -> str:
    """Two digits, as in `74 GB`."""
    rounded = float(f"{size:.2g}")
    power = min((len(f"{rounded:.0f}") - 1) // 3, 5)
    return f"{rounded / 1000**power:g} {('bytes', 'kB', 'MB', 'GB', 'TB', 'PB')[power]}"


def _existing(result: Result, rows: range | None) -> range:
    count = result.link.frame_count
    if rows is None:
        return range(count)
    if rows.start < 0 or rows.step < 1:
        raise InputError(f"rows = {rows}: give indices that rise from 0 or more.", "rows")
    return range(min(rows.start, count), min(rows.stop, count), min(rows.step, count + 1))


def _check_room(path: PathLike, result: Result, rows: range) -> None:
    size, free = FramesSize.of(result, rows).size, shutil.disk_usage(Path(path).resolve().parent).free
    if size > free > 0:  # some network folders report no space at all
        raise LimitError(
            f"{len(rows):,} frames would take about {_size_text(size)}, and the disk has only "
            f"{_size_text(free)} free. Write a range of frames, or every n-th."
        )


def _chunks(result: Result, rows: range) -> Iterator[Columns]:
    if rows.step == 1:
        yield from result.chunks(_CHUNK_ROWS, rows.start, max(rows.start, rows.stop))
        return
    for first in range(0, len(rows), _CHUNK_ROWS):
        part = rows[first : first + _CHUNK_ROWS]
        yield result.at(part.start + part.step * np.arange(len(part), dtype=np.int64))


def _lines(chunk: Mapping[str, Any], separator: bytes) -> bytes:
    # orjson writes the shortest digits that read back exactly, ten times faster than repr.
    cells = [
        orjson.dumps(np.ascontiguousarray(column), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].split(b",")
        for column in chunk.values()
    ]
    return b"\n".join(map(separator.join, zip(*cells, strict=True))) + b"\n"


def summary_table(result: Result) -> tuple[list[str], list[list[object]]]:
    """One row: the scalar results, then the parameters in their declared units. Unused ones are empty."""
    scenario = result.link.scenario
    cells = {key: value for key, value in result.summary().items() if not isinstance(value, list)}
    unused = scenario.unused(laser=False)
    for key in KEYS:
        value = None if key in unused else getattr(scenario, key)
        cells[key] = value if value is None or key in PARAMETERS else scenario.value_text(key)
    return list(cells), [list(cells.values())]


def outage_table(result: Result) -> tuple[list[str], list[tuple[object, ...]]]:
    """In the order of time. An outage has a row for each of its causes in turn."""
    causes = result.link.outages_by_cause.items()
    rows = [(start, end, end - start, cause) for cause, times in causes for start, end in times.tolist()]
    return ["start_s", "end_s", "outage_s", "cause"], [*sorted(rows)]


def _as_text(header: Sequence[str], rows: Body, separator: str, decimal_comma: bool, monitor: Monitor) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerow(_cell(title, decimal_comma) for title in header)
    count = len(rows) if isinstance(rows, Sized) else 0
    for number, row in enumerate(rows):
        if not number % _ROWS_PER_REPORT:
            monitor.report(f"Writing row {number + 1:,}", number / count if count else None)
        writer.writerow([_cell(value, decimal_comma) for value in row])
    return text.getvalue()


def _cell(value: object, decimal_comma: bool) -> str:
    if value is None:
        return ""
    if isinstance(value, (float, np.floating)):
        digits = "" if math.isnan(value) else repr(float(value))
        return digits.replace(".", ",") if decimal_comma else digits
    if isinstance(value, (int, np.integer)):
        return str(value)
    text = str(value).replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text  # a spreadsheet's mark for text


def describe_column(key: str) -> tuple[str, str]:
    """The quantity and its unit. A column that no table declares ends in its unit, if it has one."""
    for table in (FRAME_COLUMNS, SCALARS, PARAMETERS):
        if key in table:
            return table[key].label, table[key].unit
    ending = next((ending for ending in _ENDINGS if key.endswith(ending)), "")
    return key.removesuffix(ending).replace("_", " ").capitalize(), _ENDINGS.get(ending, "")
