"""A track inside a document: its samples, bit for bit, as lines of text."""

import base64
import binascii
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import tomli_w

from engine.errors import InputError
from engine.tracks.source import MAX_ROWS
from engine.tracks.track import Track

_ROWS_PER_LINE = 2048
_ROW_BYTES = 32  # time, x, y and z as little-endian doubles


def track_id(track: Track) -> str:
    return f"id-{track.digest[:12]}-{zlib.crc32(track.name.encode(errors='replace')):08x}"


def pack_track(track: Track) -> Iterator[str]:
    """The TOML table `tracks.<id>`, in pieces. Single quotes let a TOML parser skip through the data."""
    facts = {"name": track.name, "geodetic": track.geodetic, "notes": list(track.notes)}
    yield f"\n[tracks.{track_id(track)}]\n{tomli_w.dumps(facts)}data = [\n"
    for start in range(0, len(track.times), _ROWS_PER_LINE):
        rows = slice(start, start + _ROWS_PER_LINE)
        samples = np.column_stack([track.times[rows], track.positions[rows]]).astype("<f8")
        yield f"'{base64.b64encode(zlib.compress(samples.tobytes(), 1)).decode()}',\n"
    yield "]\n"


def unpack_track(table: Any) -> Track:
    try:
        if len(table["data"]) * _ROWS_PER_LINE > MAX_ROWS + _ROWS_PER_LINE:
            raise ValueError("too many samples")
        samples = np.frombuffer(b"".join(_inflate(line) for line in table["data"]), "<f8").reshape(-1, 4)
        notes = tuple(map(str, table.get("notes", ())))
        return Track(samples[:, 0], samples[:, 1:], str(table["name"]), table["geodetic"] is True, notes)
    except (KeyError, TypeError, ValueError, binascii.Error, zlib.error):
        raise InputError(
            "track: the copy in this document is damaged. Import the track again.", "track"
        ) from None


def _inflate(line: str) -> bytes:
    inflater = zlib.decompressobj()
    data = inflater.decompress(base64.b64decode(line, validate=True), _ROWS_PER_LINE * _ROW_BYTES + 1)
    if not inflater.eof:
        raise ValueError("cut short, or too long")
    return data
