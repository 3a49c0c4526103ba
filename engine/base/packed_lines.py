"""Numbers in a document: each line is the Base64 of their zlib-compressed bytes."""

import base64
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray


def pack_line(values: NDArray[Any]) -> str:
    return base64.b64encode(zlib.compress(values.tobytes(), 1)).decode()


def unpack_lines(lines: Iterable[str], dtype: str, line_bytes: int) -> NDArray[Any]:
    """Raises `ValueError` or `zlib.error` if a line is damaged, or overruns `line_bytes`."""
    return np.frombuffer(b"".join(_inflate(line, line_bytes) for line in lines), dtype)


def _inflate(line: str, line_bytes: int) -> bytes:
    inflater = zlib.decompressobj()
    data = inflater.decompress(base64.b64decode(line, validate=True), line_bytes + 1)
    if not inflater.eof:
        raise ValueError("cut short, or too long")
    return data
