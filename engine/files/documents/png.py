"""The copy of a document that an exported PNG carries."""

import struct
import zlib
from typing import Any, BinaryIO

from engine.errors import InputError, LimitError

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"

_KEYWORD = b"RBCom document"
_PRIVATE_CHUNK = b"rbCm"
_TEXT_CHUNKS = (b"iTXt", b"tEXt", b"zTXt")  # an image editor may turn one into another
_TEXT_BYTES = 64_000_000
_MOST_CHUNKS = 500_000


def chunks_carrying(data: bytes, as_text: bool) -> Any:
    """The `pnginfo` with which Pillow stores `data` in an image."""
    from PIL.PngImagePlugin import PngInfo

    chunks = PngInfo()
    if as_text:
        chunks.add_itxt(_KEYWORD, data)
    else:
        chunks.add(_PRIVATE_CHUNK, data)
    return chunks


def carried_by(file: BinaryIO) -> bytes:
    """The document, before or after the pixels. Pillow would decode them all to reach a late chunk."""
    end = file.seek(0, 2)
    file.seek(len(PNG_SIGNATURE))
    try:
        for _ in range(_MOST_CHUNKS):
            length, kind = struct.unpack(">I4s", file.read(8))
            start = file.tell()
            if kind == b"IEND":
                break
            if start + length + 4 > end:
                raise ValueError("cut short")
            if kind == _PRIVATE_CHUNK or (
                kind in _TEXT_CHUNKS and file.read(len(_KEYWORD) + 1) == _KEYWORD + b"\0"
            ):
                file.seek(start)
                body = file.read(length)
                if file.read(4) != struct.pack(">I", zlib.crc32(body, zlib.crc32(kind))):
                    raise ValueError("wrong checksum")
                return body if kind == _PRIVATE_CHUNK else _text(kind, body[len(_KEYWORD) + 1 :])
            file.seek(start + length + 4)
    except LimitError:
        raise
    except (struct.error, zlib.error, ValueError, IndexError):
        raise InputError("This image is damaged.") from None
    raise InputError("This image carries no scenario. Only a PNG as RBCom exported it does.")


def _text(kind: bytes, body: bytes) -> bytes:
    if kind == b"iTXt":  # a flag, a method, and two names that end in a zero
        return _inflated(text) if (text := body[2:].split(b"\0", 2)[2]) and body[0] else text
    return _inflated(body[1:]) if kind == b"zTXt" else body


def _inflated(data: bytes) -> bytes:
    text = zlib.decompressobj().decompress(data, _TEXT_BYTES + 1)
    if len(text) > _TEXT_BYTES:
        raise LimitError(f"The text in this image unpacks to more than {_TEXT_BYTES / 1e6:g} MB.")
    return text
