"""A track in a document: its samples, bit for bit, as lines of text, or else the name of its file.

Each line packs up to 2,048 rows of little-endian numbers. A row of `data` is the doubles time, x, y and z;
of `attitudes`, the doubles x, y, z and w; and of `row_steps`, one 64-bit integer: how many rows of its file
a sample lay after the one before. `kept` gives the first sample of a trim, and the one after its last.
"""

import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from numpy.typing import NDArray

from engine.base.packed_lines import Unpacker, pack_line
from engine.errors import InputError, as_damage
from engine.monitor import Monitor
from engine.tables.text import MAX_ROWS
from engine.tracks.cache import remembered
from engine.tracks.layout import TrackLayout, layout_from_table
from engine.tracks.remedies import Venue
from engine.tracks.track import Track, part_of, trim

_ROWS_PER_LINE = 2048
_ROW_BYTES = 32  # four little-endian doubles: time, x, y and z, or a quaternion


def track_id(track: Track) -> str:
    return f"id-{track.digest[:12]}-{zlib.crc32(track.name.encode(errors='replace')):08x}"


def track_from(
    source: Track | Path | None,
    layout: object,
    place: Venue,
    before_4: bool = False,
    monitor: Monitor | None = None,
) -> Track | None:
    """The track that a document or a command names, under `layout`, which is a table or None."""
    if not isinstance(layout, Mapping | None):
        raise InputError('track_layout must be a table, such as {body = "drone", rate = 100}.', "track")
    chosen = layout_from_table(layout or {})
    if isinstance(source, Path):
        from engine.tracks.reading import read_as_before, read_track_for

        if before_4:
            return read_as_before(source, chosen, monitor)
        return read_track_for(place, source, chosen, monitor)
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
    """The TOML table `tracks.<id>`, in pieces. A trimmed track is kept whole, so that it can be widened."""
    whole = track.whole or track
    facts: dict[str, object] = {"name": track.name, "geodetic": whole.geodetic, "notes": list(whole.notes)}
    facts |= {key: float(value) for key in ("accuracy", "trimmed") if (value := getattr(whole, key))}
    if whole.read_as:
        facts["read_as"] = whole.read_as
    if whole is not track:
        facts["kept"] = list(track.kept_samples())
    yield f"\n[tracks.{track_id(track)}]\n{tomli_w.dumps(facts)}"
    yield from _packed("data", "<f8", _lines_of(whole), whole.times, whole.positions)
    if whole.rows is not None:
        yield from _packed("row_steps", "<i8", {}, np.diff(whole.rows, prepend=0))
    if whole.attitudes is not None:
        yield from _packed("attitudes", "<f8", _lines_of(whole), whole.attitudes)


def unpack_track(table: Any, unpacker: Unpacker) -> Track:
    def unpacked(key: str, dtype: str) -> NDArray[Any]:
        if len(table[key]) * _ROWS_PER_LINE > MAX_ROWS + _ROWS_PER_LINE:
            raise ValueError("too many samples")
        return unpacker.numbers(table[key], dtype, _ROWS_PER_LINE * _ROW_BYTES)

    with as_damage("track: the copy in this document is damaged. Import the track again.", "track"):
        samples = unpacked("data", "<f8").reshape(-1, 4)
        rows = unpacked("row_steps", "<i8").cumsum() if "row_steps" in table else None
        accuracy, trimmed = (float(table.get(key, 0.0)) for key in ("accuracy", "trimmed"))
        in_range = 0 <= accuracy < 1e9 and 0 <= trimmed < 1e300
        if not in_range or (rows is not None and len(rows) != len(samples)):
            raise ValueError("its facts do not fit its samples")
        whole = Track(
            samples[:, 0],
            samples[:, 1:],
            name=str(table["name"]),
            geodetic=table["geodetic"] is True,
            notes=tuple(map(str, table.get("notes", ()))),
            rows=rows,
            accuracy=accuracy or None,
            trimmed=trimmed,
            attitudes=unpacked("attitudes", "<f8").reshape(-1, 4) if "attitudes" in table else None,
            read_as=str(table.get("read_as", "")),
        )
        if "kept" not in table:
            return whole
        first, stop = map(int, table["kept"])
        if not 0 <= first < stop <= len(samples):
            raise ValueError("it keeps samples that it lacks")
        return part_of(whole, first, stop)


@remembered(1)
def _lines_of(_track: Track) -> dict[tuple[str, int], str]:
    """Those packed so far, for the next autosave or image."""
    return {}


def _packed(key: str, dtype: str, lines: dict[tuple[str, int], str], *columns: NDArray[Any]) -> Iterator[str]:
    """Single quotes let a TOML parser skip through the data."""
    yield f"{key} = [\n"
    for start in range(0, len(columns[0]), _ROWS_PER_LINE):
        if (key, start) not in lines:
            rows = np.column_stack([column[start : start + _ROWS_PER_LINE] for column in columns])
            lines[key, start] = f"'{pack_line(rows.astype(dtype))}',\n"
        yield lines[key, start]
    yield "]\n"
