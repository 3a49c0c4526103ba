"""Documents on disk: TOML files, and the copy that an exported PNG carries."""

import hashlib
import re
import stat
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from engine.base.text import decode
from engine.document import Document
from engine.errors import InputError, LimitError
from engine.files.atomic import PathLike, atomic_write
from engine.files.document_format import MAX_TEXT_BYTES, document_pieces, parse_document, too_much_text

MAX_FILE_BYTES = 400_000_000

_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PNG_KEYWORD = "RBCom document"
_PNG_CHUNK = b"rbCm"  # for a document too large for a text chunk, which image readers limit
_PNG_TEXT_BYTES = 30_000_000
_TRACK_LINE = re.compile(r"[\r\n]'[A-Za-z0-9+/=]{4,}',[ \t]*(?=[\r\n])")
_MOST_TRACK_LINES = 200_000


def load_document(path: PathLike) -> Document:
    """Read a document, or a PNG that RBCom exported. Raises `InputError`, naming the file and the cause."""
    path = Path(path)
    try:
        return parse_document(_read_text(path), path.parent)
    except InputError as error:
        raise type(error)(f"{path.name}: {error}", error.key) from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror or error}. Check the name.", "file"
        ) from None


def save_document(path: PathLike, document: Document) -> None:
    """Write atomically: after any failure the older file is whole. Raises `OSError` or `LimitError`."""
    with atomic_write(path) as file:
        file.writelines(_encoded(document))


def file_digest(path: PathLike) -> str | None:
    """Tells whether a document on disk has changed. None if there is none to read."""
    try:
        if not Path(path).is_file() or Path(path).stat().st_size > MAX_FILE_BYTES:
            return None
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def png_chunks(document: Document) -> Any:
    """The `pnginfo` with which Pillow stores `document` in an image."""
    from PIL.PngImagePlugin import PngInfo

    chunks, data = PngInfo(), b"".join(_encoded(document))
    if len(data) <= _PNG_TEXT_BYTES:
        chunks.add_itxt(_PNG_KEYWORD, data)
    else:
        chunks.add(_PNG_CHUNK, data)
    return chunks


def _encoded(document: Document) -> Iterator[bytes]:
    size = 0
    for piece in document_pieces(document):
        data = piece.encode(errors="replace")
        _check_size(size := size + len(data))
        yield data


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(
            f"It is larger than {MAX_FILE_BYTES / 1e6:g} MB, the limit for a document with tracks."
        )


def _read_text(path: Path) -> str:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError("It is not a file. Give a .toml document or an exported PNG.")
    _check_size(status.st_size)
    with path.open("rb") as file:
        head = file.read(2 * MAX_TEXT_BYTES + 2)  # two bytes a character in UTF-16
        if head.startswith(_PNG_SIGNATURE):
            text = decode(_carried_by_png(path))
        elif len(head) < status.st_size and b"[tracks." not in head.replace(b"\0", b""):
            raise too_much_text()
        else:
            file.seek(0)
            text = decode(file.read())
    if "\0" in text[:4096].rstrip("\0"):
        raise InputError("It is not text. Give a .toml document or an exported PNG.")
    if len(text) > MAX_TEXT_BYTES:
        lines = islice(_TRACK_LINE.finditer(text), _MOST_TRACK_LINES)  # a split would hold the GIL for long
        if len(text) - sum(line.end() - line.start() for line in lines) > MAX_TEXT_BYTES:
            raise too_much_text()
    return text


def _carried_by_png(path: Path) -> bytes:
    from PIL.PngImagePlugin import PngImageFile

    try:
        with PngImageFile(path) as image:
            found = [chunk[1] for chunk in image.private_chunks if chunk[0] == _PNG_CHUNK]
            text = image.info.get(_PNG_KEYWORD)
    except (SyntaxError, ValueError):
        raise InputError("This image is damaged.") from None
    if text is None and not found:
        raise InputError("This image carries no scenario. Only a PNG as RBCom exported it does.")
    return found[0] if found else str(text).encode()
