"""A track in a document: its samples, bit for bit, as lines of text, or else the name of its file."""

import binascii
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from numpy.typing import NDArray

from engine.base.packed_lines import pack_line, unpack_lines
from engine.errors import InputError
from engine.tracks.layout import TrackLayout, layout_from_table
from engine.tracks.remedies import Place
from engine.tracks.source import MAX_ROWS
from engine.tracks.track import Track, trim

_ROWS_PER_LINE = 2048
_ROW_BYTES = 32  # time, x, y and z as little-endian doubles


def track_id(track: Track) -> str:
    return f"id-{track.digest[:12]}-{zlib.crc32(track.name.encode(errors='replace')):08x}"


def track_from(source: Track | Path | None, layout: object, place: Place) -> Track | None:
    """The track that a document or a command names, under `layout`, which is a table or None."""
    if not isinstance(layout, Mapping | None):
        raise InputError('track_layout must be a table, such as {body = "drone", rate = 100}.', "track")
    chosen = layout_from_table(layout or {})
    if isinstance(source, Path):
        from engine.tracks.reading import read_track_for

        return read_track_for(place, source, chosen)
    if not layout:
        return source
    if source is None:
        raise InputError("A layout is given, but no track. Set track to the path of its file.", "track")
    if chosen != TrackLayout(start=chosen.start, end=chosen.end):
        raise InputError(
            f"track = “{source.name}”: the document holds its samples, so a layout can only trim it, with "
            "start and end. To read it otherwise, set track to the path of its file.",
            "track",
        )
    return trim(source, chosen.start, chosen.end)


def pack_track(track: Track) -> Iterator[str]:
    """The TOML table `tracks.<id>`, in pieces. Single quotes let a TOML parser skip through the data."""
    facts: dict[str, object] = {"name": track.name, "geodetic": track.geodetic, "notes": list(track.notes)}
    facts |= {key: float(value) for key in ("accuracy", "trimmed") if (value := getattr(track, key))}
    yield f"\n[tracks.{track_id(track)}]\n{tomli_w.dumps(facts)}data = [\n"
    stretches = [slice(start, start + _ROWS_PER_LINE) for start in range(0, len(track.times), _ROWS_PER_LINE)]
    for rows in stretches:
        yield _deflate(np.column_stack([track.times[rows], track.positions[rows]]).astype("<f8"))
    if track.rows is not None:
        yield "]\nrow_steps = [\n"
        steps = np.diff(track.rows, prepend=0).astype("<i8")
        yield from (_deflate(steps[rows]) for rows in stretches)
    yield "]\n"


def unpack_track(table: Any) -> Track:
    try:
        samples = _inflated(table["data"], "<f8").reshape(-1, 4)
        rows = _inflated(table["row_steps"], "<i8").cumsum() if "row_steps" in table else None
        accuracy, trimmed = (float(table.get(key, 0.0)) for key in ("accuracy", "trimmed"))
        if (rows is not None and len(rows) != len(samples)) or not (
            0 <= accuracy < 1e9 and 0 <= trimmed < 1e300
        ):
            raise ValueError("its facts do not fit its samples")
        name, notes = str(table["name"]), tuple(map(str, table.get("notes", ())))
        geodetic = table["geodetic"] is True
        return Track(samples[:, 0], samples[:, 1:], name, geodetic, notes, rows, accuracy or None, trimmed)
    except (KeyError, TypeError, ValueError, OverflowError, binascii.Error, zlib.error):
        raise InputError(
            "track: the copy in this document is damaged. Import the track again.", "track"
        ) from None


def _deflate(values: NDArray[Any]) -> str:
    return f"'{pack_line(values)}',\n"


def _inflated(lines: list[str], dtype: str) -> NDArray[Any]:
    if len(lines) * _ROWS_PER_LINE > MAX_ROWS + _ROWS_PER_LINE:
        raise ValueError("too many samples")
    return unpack_lines(lines, dtype, _ROWS_PER_LINE * _ROW_BYTES)
