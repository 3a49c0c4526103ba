"""Documents on disk: TOML files, and the copy that an exported PNG carries."""

import hashlib
import stat
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from engine.base.inputs import declare_read, was_read
from engine.base.text import decode
from engine.document import Document
from engine.errors import InputError, LimitError
from engine.files.atomic import PathLike, atomic_write
from engine.files.documents.format import document_pieces, parse_document
from engine.files.documents.lenient_toml import MAX_TEXT_BYTES, check_text_size, parse_long_toml
from engine.monitor import Monitor, abandonable

MAX_FILE_BYTES = 400_000_000

_PNG_SIGNATURE = b"\x89PNG"
_DATA_HEADINGS = (b"[tracks.", b"[[study_results]]", b"[[spca]]", b"[[schedule_tables]]", b"[fit]")


def load_document(
    path: PathLike,
    warn: Callable[[str], object] = warnings.warn,
    layout: Mapping[str, object] | None = None,
    monitor: Monitor | None = None,
) -> Document:
    """Read a [document](files.md), or a PNG that RBCom exported.

    Args:
        path: The file.
        warn: Is told, in a sentence, of what was assumed and of any stored result that was left out.
        layout: Adds to the document's `track_layout`.
        monitor: Hears of progress, and can stop the reading.

    Raises:
        InputError: It cannot be read. The message names the file and the cause.
    """
    path = Path(path)
    try:
        return abandonable(
            lambda it: parse_document(_read_text(path, warn), path.parent, warn, layout, it), monitor
        )
    except InputError as error:  # as plain text, since its keys are to be found in the file as they are spelt
        raise type(error)(f"{path.name}: {error}", error.key) from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror or error}. Check the name.", "file"
        ) from None


def save_document(path: PathLike, document: Document, monitor: Monitor | None = None) -> None:
    """Write a document atomically: after any failure the older file is whole.

    Args:
        path: The file, usually ending in `.toml`.
        document: What to write.
        monitor: Hears of progress, and can stop the writing.

    Raises:
        OSError: It cannot be written.
        LimitError: It is past the size that a document may have.
    """
    with atomic_write(path, is_document=True) as file:
        file.writelines(abandonable(lambda it: list(encoded(document, it)), monitor))


def work_lost_by(path: PathLike, document: Document) -> list[str]:
    """The kinds of the user's work that the document at `path` has, if there is one, and `document` lacks.

    Another document may hold the only copy of some data, so other data of that kind do not make up for them.
    """
    file, lost = Path(path), list[str]()
    is_other = not was_read(file)
    with suppress(InputError, OSError):
        table = parse_long_toml(text := _read_text(file, lambda _note: None), Monitor())
        kinds = "notes", "pins", "studies", "figures", "fit", "schedule"
        lost = [key for key in kinds if table.get(key) and not getattr(document, key)]
        if is_other:
            held = set(_data_in(parse_document(text, file.parent, lambda _note: None)))
            lost += sorted({kind for kind, _ in held.difference(_data_in(document))} - {*lost})
    return lost


def _data_in(document: Document) -> Iterator[tuple[str, object]]:
    """What came from files or was pasted, with its kind. Tables count by their rows, so one may grow."""
    for scenario in (document.scenario, *(pin.scenario for pin in document.pins)):
        yield from (("loss table", row) for row in scenario.loss_table or ())
        yield from [("track", scenario.track.whole or scenario.track)] if scenario.track else ()
    if document.fit is not None:
        yield from (("fit", row) for row in zip(*(c.values for c in document.fit.data.columns), strict=True))
    if document.schedule is not None and not document.schedule.formulas:
        yield "schedule", document.schedule


def file_digest(path: PathLike) -> str | None:
    """Tells whether a file has changed. None if there is none to read."""
    with suppress(OSError):
        if Path(path).is_file():
            with Path(path).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def encoded(document: Document, monitor: Monitor | None = None) -> Iterator[bytes]:
    size, monitor = 0, monitor or Monitor()
    for piece in document_pieces(document):
        monitor.report(f"Writing the document: {size / 1e6:.0f} MB")
        data = piece.encode(errors="replace")
        _check_size(size := size + len(data))
        yield data


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(f"It is larger than {MAX_FILE_BYTES / 1e6:g} MB, the limit with tracks and results.")


def _read_text(path: Path, warn: Callable[[str], object]) -> str:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError("It is not a file. Give a .toml document or an exported PNG.")
    _check_size(status.st_size)
    with path.open("rb") as file:
        head = file.read(2 * MAX_TEXT_BYTES + 2)  # two bytes a character in UTF-16
        declare_read(path, as_document=not head.startswith(_PNG_SIGNATURE))
        if head.startswith(_PNG_SIGNATURE):
            from engine.files.documents.png import carried_by  # Pillow is slow to import

            text = decode(carried_by(file))
        else:
            if len(head) < status.st_size and not any(h in head.replace(b"\0", b"") for h in _DATA_HEADINGS):
                check_text_size(len(head))
            file.seek(0)
            text = decode(file.read(), lambda note: warn(f"{path.name}: {note}"))
    if "\0" in text[:4096].rstrip("\0"):
        raise InputError("It is not text. Give a .toml document or an exported PNG.")
    return text
