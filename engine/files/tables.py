"""Tables as CSV files and as text for the clipboard: one header row, and numbers at full precision."""

import csv
import io
import math
import numbers
from collections.abc import Iterable, Sequence

import numpy as np
import orjson

from engine.files.atomic import PathLike, atomic_write
from engine.monitor import Monitor
from engine.results import Result
from engine.scenario import PARAMETERS

Rows = Iterable[Sequence[object]]
Table = tuple[Sequence[str], Rows]

_CHUNK_ROWS = 4096  # few enough that formatting them never holds the GIL for long
_FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(
    path: PathLike,
    header: Sequence[str],
    rows: Rows,
    *,
    decimal_comma: bool = False,
    monitor: Monitor | None = None,
) -> None:
    """With `decimal_comma`, semicolons part the cells. None and NaN are empty cells."""
    text = _as_text(header, rows, ";" if decimal_comma else ",", decimal_comma, monitor or Monitor())
    with atomic_write(path) as file:
        # Spreadsheets need the byte-order mark to read UTF-8; plain ASCII is better without it.
        file.write(text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def clipboard_text(header: Sequence[str], rows: Rows, decimal_comma: bool = False) -> str:
    return _as_text(header, rows, "\t", decimal_comma, Monitor())


def write_frames(
    path: PathLike, result: Result, *, decimal_comma: bool = False, monitor: Monitor | None = None
) -> None:
    """Every frame, streamed."""
    monitor = monitor or Monitor()
    separator = b";" if decimal_comma else b","
    total = result.link.frame_count
    with atomic_write(path) as file:
        file.write(separator.join(key.encode() for key in result.columns(0, 0)) + b"\n")
        for chunk in result.chunks(_CHUNK_ROWS):
            done = int(chunk["frame"][0]) - 1
            monitor.report(f"Writing frame {done + 1:,} of {total:,}", done / total)
            # orjson writes the shortest digits that read back exactly, ten times faster than repr.
            cells = [
                orjson.dumps(np.ascontiguousarray(column), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].split(
                    b","
                )
                for column in chunk.values()
            ]
            block = b"\n".join(map(separator.join, zip(*cells, strict=True))) + b"\n"
            file.write(block.replace(b".", b",") if decimal_comma else block)


def summary_table(result: Result) -> tuple[list[str], list[list[object]]]:
    """One row: the scalar results, then the parameters in their declared units."""
    scenario = result.link.scenario
    cells = {key: value for key, value in result.summary().items() if not isinstance(value, list)}
    cells |= {key: getattr(scenario, key) for key in PARAMETERS}
    if scenario.track is not None:
        cells |= {key: scenario.value_text(key) for key in ("track", "transmitter")}
    return list(cells), [list(cells.values())]


def _as_text(header: Sequence[str], rows: Rows, separator: str, decimal_comma: bool, monitor: Monitor) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerow(_cell(title, decimal_comma) for title in header)
    for row in rows:
        monitor.check()
        writer.writerow(_cell(value, decimal_comma) for value in row)
    return text.getvalue()


def _cell(value: object, decimal_comma: bool) -> str:
    if value is None:
        return ""
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real):
        digits = "" if math.isnan(value) else repr(float(value))
        return digits.replace(".", ",") if decimal_comma else digits
    text = str(value).replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text  # a spreadsheet's mark for text
