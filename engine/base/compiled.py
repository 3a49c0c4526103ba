"""The decorator that compiles a kernel with Numba."""

import hashlib
import inspect
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy"}


def compiled(function: Kernel) -> Kernel:
    """Compile `function` on first call, without the GIL, and cache it where a folder is writable."""
    configured = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(Path(inspect.getfile(function)).parent)
    try:
        return cast(Kernel, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no writable folder: compile in every process
        return cast(Kernel, numba.njit(**_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = configured


@cache
def _cache_folder(package: Path) -> str:
    """Name the cache after every kernel that `package` can call.

    Numba notices a change only in a kernel's own file, and would keep stale copies of its callees.
    """
    digest = hashlib.sha256()
    for path in sorted({*package.glob("*.py"), *(Path(__file__).parents[1] / "physics").glob("*.py")}):
        source = path.read_bytes()
        if b"@compiled" in source:
            digest.update(source)
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("rbcom", appauthor=False)
    return str(Path(root) / f"kernels-{digest.hexdigest()[:12]}")
