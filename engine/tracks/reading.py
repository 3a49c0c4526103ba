"""Opening a track file of any format."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from engine.errors import InputError
from engine.monitor import Monitor
from engine.tracks import source
from engine.tracks.columns import Columns, find_columns
from engine.tracks.gpx import is_xml, read_gpx
from engine.tracks.layout import TrackLayout
from engine.tracks.splitting import cells_of
from engine.tracks.structure import find_structure
from engine.tracks.table import read_table
from engine.tracks.track import Track

_PREVIEW_ROWS = 50


def read_track(
    path: str | os.PathLike[str], layout: TrackLayout | None = None, monitor: Monitor | None = None
) -> Track:
    """Read TUM text, EuRoC or PX4 CSV, GPX, or any table of time, x, y and z.

    `layout` corrects a table's columns and units. `Track.notes` says what was dropped or assumed.
    Raises `InputError`, which names the file and the row or the cause.
    """
    path, monitor = Path(os.path.expanduser(path)), monitor or Monitor()  # noqa: PTH111 (it never raises)
    with _opened(path, monitor) as (xml, blocks):
        source.refuse_surplus(path, (b"<trkpt",) if xml else (b"\n", b"\r"), monitor)
        if xml:
            return read_gpx(blocks, path.name)
        return read_table(source.lines_of(blocks), path.name, layout or TrackLayout())


@dataclass(frozen=True)
class Preview:
    """The first rows of a file. Where it is no table, `columns` is None and each row is one cell of text."""

    names: list[str]
    rows: list[tuple[int, list[str]]]  # each with its number in the file
    columns: Columns | None = None
    gpx: bool = False


def preview_track(path: Path, layout: TrackLayout, monitor: Monitor) -> Preview:
    """How `read_track` sees the file's beginning, even if it cannot read the rest."""
    with _opened(path, monitor) as (xml, blocks):
        if xml:
            lines = next(blocks).split("\n", _PREVIEW_ROWS)[:_PREVIEW_ROWS]
            return Preview(["GPX"], _as_text(lines), gpx=True)
        head: list[str] = []
        try:
            table = find_structure(source.lines_of(blocks), head)
        except InputError:
            return Preview(["Text"], _as_text(head[:_PREVIEW_ROWS]))
        start = len(table.preamble)
        numbered = enumerate(head[start : start + _PREVIEW_ROWS], start + 1)
        rows = [(row, cells) for row, line in numbered if (cells := cells_of(line, table.separator))]
        names = table.names + [""] * (table.width - len(table.names))
        names = [name or f"Column {column + 1}" for column, name in enumerate(names)]
        return Preview(names, rows, find_columns(table, layout, path.name))


def _as_text(lines: list[str]) -> list[tuple[int, list[str]]]:
    return [(row, [line[:300]]) for row, line in enumerate(lines, 1)]


@contextmanager
def _opened(path: Path, monitor: Monitor) -> Iterator[tuple[bool, Iterator[str]]]:
    """Whether the file is XML, and its text. Every refusal that passes through gains the file's name."""
    try:
        if "\0" in str(path):
            raise InputError("No file can have this name.")
        with closing(source.text_blocks(path, monitor)) as blocks:
            first = next(blocks, "")
            yield is_xml(first), chain([first], blocks)
    except InputError as error:
        reason = str(error).removeprefix("track: ")
        raise type(error)(f"track = “{path.name}”: {reason}", "track") from None
    except OSError as error:
        raise InputError(
            f"track = “{path}”: it cannot be read ({error.strerror or error}). Check the path.", "track"
        ) from None
