"""Files that appear whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from engine.errors import InputError

PathLike = str | os.PathLike[str]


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
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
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
        draft.rename(path)
    except OSError as error:
        cause = error.__cause__ if isinstance(error.__cause__, OSError) else error
        raise WriteError(f"{path} was not written: {cause.strerror or cause}.") from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def check_writable(path: PathLike, key: str) -> None:
    """Raise `InputError` now, before a long computation, if `path` plainly cannot be written."""
    if (obstacle := _obstacle(Path(os.path.realpath(path)))) is not None:
        raise InputError(f"{key} = “{path}” cannot be written: {obstacle}", key)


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
