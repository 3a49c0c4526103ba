"""Reading an Excel workbook with python-calamine. A sheet is then read as a table."""

import re
import zipfile
import zlib
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook

from engine.errors import InputError, LimitError
from engine.monitor import Monitor
from engine.tracks import source
from engine.tracks.formats.containers import Container
from engine.tracks.layout import TrackLayout
from engine.tracks.preview import Preview
from engine.tracks.track import Track

MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 20_000_000  # in the rectangle that a sheet's cells span, all of which is held in memory

_BLOCK_BYTES = 2**20
_PREFIX = re.compile(rb"<(/?)\w+:")
_PLACE = rb"""\s(?:[^<>]*?\s)?r\s*=\s*["']"""
_ROW = re.compile(rb"<row(?:%s(\d{1,12})|(?=[\s/>]))" % _PLACE)
_PLACED_CELL = re.compile(rb"<c%s([A-Za-z]{1,9})" % _PLACE)
_FILLED_CELL = re.compile(_PLACED_CELL.pattern + rb"(\d{1,12})[^<>]*(?<!/)>(?!\s*</)")
_UNPLACED_CELL = re.compile(rb"<c(?=[\s/>])(?!%s)" % _PLACE)
_TEXT_END = re.compile(rb"</(?:\w+:)?si\s*>|<(?:\w+:)?si\s*/>")
_SHARED_CELL = re.compile(rb"""\st\s*=\s*["']s["'][^<>]*>\s*<v[^<>]*>\s*(\d{1,12})""")
_BYTES_A_TEXT = 32  # that calamine needs beside its characters
_LONGEST_TAG = 10_000  # bytes
_EPOCHS = {1899: datetime(1899, 12, 31), 1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}
_DAMAGED = "It is no Excel workbook, or a damaged one. Save the table as CSV; unpack an archive first."


def read(path: Path, layout: TrackLayout, monitor: Monitor) -> Track:
    with _sheets(path, monitor) as sheets:
        return sheets.read(path.name, layout)


def preview(path: Path, layout: TrackLayout, monitor: Monitor) -> Preview:
    with _sheets(path, monitor) as sheets:
        return sheets.preview(path.name, layout)


@contextmanager
def _sheets(path: Path, monitor: Monitor) -> Iterator[Container]:
    try:
        _check_size(path, monitor)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError, OverflowError):
        raise InputError(_DAMAGED) from None
    with path.open("rb") as file:
        with _library_errors():
            book = CalamineWorkbook.from_filelike(file)
        if not book.sheet_names:
            raise InputError(_DAMAGED)

        @lru_cache(maxsize=1)
        def sheet(name: str) -> Any:
            with _library_errors():
                return book.get_sheet_by_name(name)

        yield Container(
            "Excel workbook", "sheet", book.sheet_names, lambda name: _lines(sheet(name), monitor)
        )


@contextmanager
def _library_errors() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # a panic in its Rust code is no `Exception`
        raise InputError(_DAMAGED) from None


def _check_size(path: Path, monitor: Monitor) -> None:
    """Before calamine sees the file: it would end the process if memory ran out."""
    limit = min(MAX_UNPACKED_BYTES, source.MAX_BYTES)
    too_large = LimitError(
        f"It unpacks to more than {limit / 1e6:g} MB, which is the limit for a workbook. "
        "Save the table as CSV."
    )
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        stated = sum(member.file_size for member in members)
        if stated > limit:
            raise too_large
        if "xl/workbook.xml" not in (member.filename.lower().replace("\\", "/") for member in members):
            raise InputError(_DAMAGED)
        unpacked, shared = 0, _SharedTexts()
        for member in sorted(members, key=lambda each: "sharedstrings" not in each.filename.lower()):
            member.file_size = limit + _BLOCK_BYTES  # the stated size may be untrue
            extent = _Extent()
            with archive.open(member) as file:
                while block := file.read(_BLOCK_BYTES):
                    if (unpacked := unpacked + len(block)) > stated:
                        raise too_large if unpacked > limit else InputError(_DAMAGED)
                    monitor.report(f"Unpacking {path.name}", unpacked / stated)
                    shared.add(extent.add(block))
                    if shared.repeated_bytes > limit:
                        raise too_large


class _SharedTexts:
    """A text is stored once, but every cell that names it gets a copy."""

    def __init__(self) -> None:
        self.repeated_bytes = 0
        self._sizes = array("q", [0])  # of each text; the last is still being read

    def add(self, xml: bytes) -> None:
        """Take the next whole tags, of the list of texts first and then of the sheets."""
        first, *others = _TEXT_END.split(xml)
        self._sizes[-1] += len(first)
        self._sizes.extend(map(len, others))
        self.repeated_bytes += _BYTES_A_TEXT * len(others)
        named = (int(index) for index in _SHARED_CELL.findall(xml))
        self.repeated_bytes += sum(self._sizes[index] for index in named if index < len(self._sizes) - 1)


class _Extent:
    """The last row and column of a sheet that hold a value. A cell or a row with no `r` follows the last."""

    def __init__(self) -> None:
        self._rows = self._columns = self._row = self._column = self._row_tags = 0
        self._held = b""

    def add(self, block: bytes) -> bytes:
        """Take the next part of its XML, and return the whole tags among it. Raises `LimitError`."""
        text = self._held + block
        # The last two tags wait for the next block, which may end one or show that its cell is empty.
        cut = text.rfind(b"<", 0, text.rfind(b"<")) if len(block) == _BLOCK_BYTES else len(text)
        text, self._held = text[: max(cut, 0)], text[max(cut, 0) :]
        if len(self._held) > _BLOCK_BYTES + _LONGEST_TAG:
            text, self._held = text + self._held, b""
        text = _PREFIX.sub(rb"<\1", text) if b":c" in text or b":row" in text else text
        if cells := _FILLED_CELL.findall(text):
            letters, numbers = map(set, zip(*cells, strict=True))
            self._reach(max(map(int, numbers)), max(map(_column, letters)))
        counted = _UNPLACED_CELL.search(text) is not None
        first, *rows = _ROW.split(text)
        self._follow(first)
        for index in range(0, len(rows), 2):
            self._row, self._column = int(rows[index] or self._row + 1), 0
            if counted or index == len(rows) - 2:
                self._follow(rows[index + 1])
        self._row_tags += len(rows) // 2
        if max(self._rows, self._row_tags) > source.MAX_ROWS + source.HEAD_ROWS:
            raise source.too_many_rows()
        return text

    def _follow(self, cells: bytes) -> None:
        """Move along a part of one row."""
        last_value = max(cells.rfind(b"<v"), cells.rfind(b"<is"), 0)
        for part, filled in (
            (cells[:last_value], b"<v" in cells or b"<is" in cells),
            (cells[last_value:], False),
        ):
            placed = map(_column, set(_PLACED_CELL.findall(part)))
            self._column = max([self._column, *placed]) + len(_UNPLACED_CELL.findall(part))
            if filled:
                self._reach(self._row, self._column)

    def _reach(self, row: int, column: int) -> None:
        self._rows, self._columns = max(self._rows, row), max(self._columns, column)
        if self._rows * self._columns > MAX_CELLS:
            raise LimitError(
                f"A sheet spans more than {MAX_CELLS:,} cells, which is the limit. "
                "Clear any stray cell far from the table, or save the table as CSV."
            )


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _lines(sheet: Any, monitor: Monitor) -> Iterator[str]:
    """One for each row from the sheet's first, so that rows keep their numbers."""
    if not sheet.height:
        return
    rows, count = sheet.iter_rows(), sheet.end[0] + 1
    for index in range(count):
        if index % 4096 == 0:
            monitor.report(f"Reading the sheet {sheet.name}", index / count)
        with _library_errors():
            cells: list[object] = next(rows, [])
        yield "" if cells.count("") == len(cells) else "\t".join(map(_text, cells))


def _text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return f"{text}0" if text[-4:-3] == "." and text[-3:].isdigit() else text  # 1.125 might be thousands
    if isinstance(value, date) and value.year in _EPOCHS:  # a clock past 24:00, which counts days from there
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        hours = 24 * (moment - _EPOCHS[value.year]).days + moment.hour
        return f"{hours}{moment.time().isoformat()[2:]}"
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value.total_seconds()} s"
    text = " ".join(str(value).split())
    return text if text.count('"') % 2 == 0 and not text.startswith('"') else text.replace('"', "″")
