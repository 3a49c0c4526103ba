"""Files that appear whole or not at all."""

import errno
import logging
import os
import shutil
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from engine.errors import InputError

PathLike = str | os.PathLike[str]

_NO_FSYNC = {errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOTTY, errno.EPERM}
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.8)  # s between tries to replace a file that is held open

_log = logging.getLogger(__name__)


class WriteError(OSError):
    """A file could not be written. Whatever was there before is unchanged."""


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """A binary file that replaces `path` only once it is complete and on disk."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    if (obstacle := _obstacle(target)) is not None:
        raise WriteError(f"{path} cannot be written: {obstacle}")
    draft = _draft_beside(target)
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            _sync(file)
        with suppress(OSError):
            shutil.copymode(target, draft)
        _patiently(draft.replace, target)
    except OSError as error:
        raise WriteError(
            f"{path} was not written: {error.strerror or error}. Any older file is intact."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def atomic_folder(path: PathLike) -> Iterator[Path]:
    """A folder to fill, which takes the new name `path` only once it is complete."""
    draft = _draft_beside(Path(path))
    try:
        draft.mkdir()
        yield draft
        _patiently(draft.rename, Path(path))
    except OSError as error:
        cause = error.__cause__ if isinstance(error.__cause__, OSError) else error
        raise WriteError(f"{path} was not written: {cause.strerror or cause}.") from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def check_writable(path: PathLike, key: str) -> None:
    """Raise `InputError` now, before a long computation, if `path` plainly cannot be written."""
    if (obstacle := _obstacle(Path(os.path.realpath(path)))) is not None:
        raise InputError(f"{key} = “{path}” cannot be written: {obstacle}", key)


def _sync(file: BinaryIO) -> None:
    """Some file systems have no fsync. Any other failure of it means that data may be lost."""
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in _NO_FSYNC:
            raise
        _log.info("Saving without fsync: %s", error)


def _patiently(rename: Callable[[Path], object], target: Path) -> None:
    """Windows refuses while anything holds either file open, as a virus scanner briefly does."""
    for pause in _PAUSES:
        try:
            rename(target)
            return
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise
            _log.info("Trying again to replace a file: %s", error.strerror)
            time.sleep(pause)
    rename(target)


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


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:40]}.{uuid.uuid4().hex[:8]}.part")
