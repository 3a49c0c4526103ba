"""A track file as a stream of text, within the size limits."""

import codecs
import re
import stat
from collections.abc import Generator, Iterator
from pathlib import Path

from engine.base.text import decode
from engine.errors import InputError, LimitError
from engine.monitor import Monitor

MAX_ROWS = 2_000_000
MAX_BYTES = 2_000_000_000
HEAD_ROWS = 1000  # these show how a table is laid out, and leave room for its titles

_BLOCK_BYTES = 2**18  # also the longest row
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x1f]")


def too_many_rows() -> LimitError:
    return LimitError(
        f"It has more than {MAX_ROWS:,} rows, which is the limit. Keep a part, or every second row."
    )


def checked_size(path: Path) -> int:
    """The file's size in bytes. Raises `InputError` and `OSError`."""
    if "\0" in str(path):
        raise InputError("No file can have this name.")
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError("It is not a file. Give the path of a track file.")
    if status.st_size > MAX_BYTES:
        raise LimitError(f"It is larger than {MAX_BYTES / 1e9:g} GB, which is the limit. Keep a part of it.")
    return status.st_size


def first_bytes(path: Path) -> bytes:
    """What a format is known by. Text in UTF-16 or UTF-32 is given as UTF-8."""
    checked_size(path)
    with path.open("rb") as file:
        head = file.read(2**16)
    wide = _wide_encoding(head)
    return (head.decode(wide, "replace").encode() if wide else head).removeprefix(codecs.BOM_UTF8)


def text_blocks(path: Path, monitor: Monitor, amid_binary: bool = False) -> Generator[str, None, None]:
    """The file's text in pieces, with every line end as a newline. Raises `InputError` and `OSError`."""
    size = checked_size(path)
    with path.open("rb") as file:
        block = file.read(_BLOCK_BYTES)
        wide = _wide_encoding(block)
        encoding = wide or ("latin-1" if amid_binary else None)
        decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
        if not encoding and 20 * len(_CONTROLS.findall(sample := block[:4096].rstrip(b"\0"))) > len(sample):
            raise InputError("It is not text, nor a log of a known format. Export its positions as CSV.")
        held = ""  # carriage returns whose line feed may be in the next block
        while block:
            monitor.report(f"Reading {path.name}", file.tell() / max(size, file.tell()))
            if decoder is None:
                block += file.readline(4096)  # so that no character is cut in two
            text = held + (decoder.decode(block) if decoder else _decode_narrow(block))
            block = file.read(_BLOCK_BYTES)
            held = text[-2:][len(text[-2:].rstrip("\r")) :] if block else ""
            text = text.removesuffix(held).replace("\ufeff", "").replace("\0", "").replace("\x1a", "")
            yield text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def lines_of(blocks: Iterator[str]) -> Iterator[str]:
    unfinished, count = "", 0
    for block in blocks:
        *lines, unfinished = (unfinished + block).split("\n")
        count += len(lines)
        yield from lines
        if len(unfinished) > _BLOCK_BYTES:
            raise LimitError(f"Row {count + 1} is over {_BLOCK_BYTES:,} characters long: this is no table.")
    if unfinished:
        yield unfinished


def refuse_surplus(path: Path, markers: tuple[bytes, ...], monitor: Monitor) -> None:
    """Refuse a file that has one of `markers` too often, at the speed of the disk, before parsing it."""
    counts = dict.fromkeys(markers, 0)
    with path.open("rb") as file:
        while block := file.read(4 * _BLOCK_BYTES):
            monitor.check()
            for marker in markers:
                if marker[:1] in block:  # much quicker than counting none
                    counts[marker] += block.count(marker)
            if max(counts.values()) > MAX_ROWS + HEAD_ROWS:
                raise too_many_rows()


def _decode_narrow(block: bytes) -> str:
    """Lines that are UTF-8 stay so, whatever a stray byte elsewhere suggests."""
    try:
        return block.decode()
    except UnicodeDecodeError:
        lines = block.replace(b"\0", b"").split(b"\n")
    texts = [line.decode(errors="replace") for line in lines]
    legacy = [index for index, text in enumerate(texts) if "\ufffd" in text]
    decoded = decode(b"\n".join(lines[index] for index in legacy)).split("\n")
    for index, text in zip(legacy, decoded, strict=False):
        texts[index] = text
    return "\n".join(texts)


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, known by a byte-order mark or by where the zero bytes of the digits fall."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        text = head[:4096].decode(encoding, "replace")
        plain = sum(" " <= character <= "~" for character in text)
        if text.startswith("\ufeff") or plain > len(text) / 2:
            return encoding
    return None
