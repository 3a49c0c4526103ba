"""Compiles kernels on another core, ahead of need. The child imports this module, so it has no Qt."""

import os
import sys
from collections.abc import Callable
from importlib.metadata import version

import engine
from engine.base import kernel_cache
from engine.monitor import Monitor
from engine.optimise.isolation import run_isolated

_DONE = b"done"


def warm_up(compile_some: Callable[[Monitor], None], monitor: Monitor) -> None:
    """Once for each release, and only if the cache can keep the kernels."""
    mark = f"{compile_some.__name__}-{engine.__version__}-{version('numba')}-{sys.implementation.cache_tag}"
    if kernel_cache.read(mark) == _DONE:
        return
    kernel_cache.write(mark, b"begun")
    if kernel_cache.read(mark) is not None:
        run_isolated(_compile_unobtrusively, compile_some, monitor=monitor)
        kernel_cache.write(mark, _DONE)


def _compile_unobtrusively(compile_some: Callable[[Monitor], None], monitor: Monitor) -> None:
    if hasattr(os, "nice"):
        os.nice(15)
    compile_some(monitor)
