"""The one way in which files are written: whole or not at all, and never over a file that was read."""

import errno
import glob
import logging
import os
import shutil
import signal
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from engine.base.inputs import was_read
from engine.base.names import numbered
from engine.errors import InputError

PathLike = str | os.PathLike[str]

_NO_FSYNC = {errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOTTY, errno.EPERM}
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.8)  # s between tries to replace a file that is held open
_ABANDONED_AFTER = 3600  # s for which a draft has not been touched
_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

_drafts: set[Path] = set()
_log = logging.getLogger(__name__)


class WriteError(OSError):
    """A file could not be written. Whatever was there before is unchanged."""


@contextmanager
def atomic_write(path: PathLike, is_document: bool = False) -> Iterator[BinaryIO]:
    """A binary file that replaces `path` only once it is complete and on disk."""
    target = check_writable(path, is_document=is_document)
    try:
        with draft_beside(target) as draft:
            with draft.open("xb") as file:
                yield file
                file.flush()
                _sync(file)
            move_into_place(draft, target)
    except OSError as error:
        raise WriteError(
            f"{path} was not written: {error.strerror or error}. Any older file is intact."
        ) from error


@contextmanager
def atomic_folder(path: PathLike) -> Iterator[Path]:
    """A folder to fill, which takes the new name `path` only once it is complete."""
    try:
        with draft_beside(Path(path)) as draft:
            draft.mkdir()
            yield draft
            move_into_place(draft, Path(path))
    except OSError as error:
        cause = error.__cause__ if isinstance(error.__cause__, OSError) else error
        raise WriteError(f"{path} was not written: {cause.strerror or cause}.") from error


def check_writable(path: PathLike, key: str = "", is_document: bool = False) -> Path:
    """The file that writing `path` replaces. With a `key`, an obstacle is bad input, met before work."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    name = f"{key} = “{path}”" if key else f"“{path}”"
    if (obstacle := _obstacle(target)) is not None:
        fault = f"cannot be written: {obstacle}"
        raise InputError(f"{name} {fault}", key) if key else WriteError(f"{path} {fault}")
    if was_read(target, but_documents=is_document):
        raise InputError(f"{name} is the same file as one that was read. Choose another name.")
    return target


def place_for(path: PathLike, whole: bool) -> tuple[Path, list[str]]:
    """Where a result goes, with a note if that is not `path`: one that is not `whole` replaces no file."""
    given = Path(path)
    if whole or not given.exists():
        return given, []
    places = map(given.with_stem, numbered(f"{given.stem}-incomplete"))
    place = next(each for each in places if not each.exists())
    return place, [f"{given.name} was left as it is, since this result is incomplete. See {place.name}."]


def move_into_place(draft: Path, target: Path) -> None:
    """Windows refuses while anything holds either file open, as a virus scanner briefly does."""
    with suppress(OSError):
        shutil.copymode(target, draft)
    for pause in _PAUSES:
        try:
            draft.replace(target)
            return
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise
            _log.info("Trying again to replace a file: %s", error.strerror)
            time.sleep(pause)
    draft.replace(target)


@contextmanager
def draft_beside(target: Path) -> Iterator[Path]:
    """A hidden name for a file or a folder, which is gone afterwards. So are old ones that a kill left."""
    start = f".{target.name[:40]}."
    for old in target.parent.glob(f"{glob.escape(start)}{'[0-9a-f]' * 8}.part"):
        with suppress(OSError):
            if time.time() - old.stat().st_mtime > _ABANDONED_AFTER:
                _remove(old)
    draft = target.with_name(f"{start}{uuid.uuid4().hex[:8]}.part")
    with removing_drafts_if_terminated():
        _drafts.add(draft)
        try:
            yield draft
        finally:
            _remove(draft)
            _drafts.discard(draft)


@contextmanager
def removing_drafts_if_terminated() -> Iterator[None]:
    """Only the main thread can arrange this, so a program that writes in others runs within it."""

    def end(number: int, _frame: object) -> None:
        for draft in _drafts.copy():
            _remove(draft)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    may = threading.current_thread() is threading.main_thread()
    unhandled = [each for each in _ENDINGS if may and signal.getsignal(each) == signal.SIG_DFL]
    for each in unhandled:
        signal.signal(each, end)
    try:
        yield
    finally:
        for each in unhandled:
            signal.signal(each, signal.SIG_DFL)


def _remove(draft: Path) -> None:
    with suppress(OSError):
        shutil.rmtree(draft) if draft.is_dir() else draft.unlink()


def _sync(file: BinaryIO) -> None:
    """Some file systems have no fsync. Any other failure of it means that data may be lost."""
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in _NO_FSYNC:
            raise
        _log.info("Saving without fsync: %s", error)


def _obstacle(target: Path) -> str | None:
    try:
        if not target.parent.is_dir():
            return f"the folder {target.parent} does not exist. Create it, or choose another."
        if target.exists() and not target.is_file():
            return "it is a folder or a device. Give the name of a file."
        if not os.access(target.parent, os.W_OK) or (target.exists() and not os.access(target, os.W_OK)):
            return "it or its folder is read-only. Choose another place."
    except OSError as error:
        return f"{error.strerror}."
    return None
