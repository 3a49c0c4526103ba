"""Compiles what long links need before one is asked for. The child imports this module, so it has no Qt."""

import os
import sys
from importlib.metadata import version

import engine
from engine.base import kernel_cache
from engine.monitor import Monitor
from engine.optimise.isolation import run_isolated
from engine.optimise.warm_up import compile_for_long_links

_DONE = b"done"


def warm_up(monitor: Monitor) -> None:
    """Once for each release, and only if the cache can keep the kernels."""
    mark = f"long-links-{engine.__version__}-{version('numba')}-{sys.implementation.cache_tag}"
    if kernel_cache.read(mark) == _DONE:
        return
    kernel_cache.write(mark, b"begun")
    if kernel_cache.read(mark) is not None:
        run_isolated(_compile_unobtrusively, monitor=monitor)
        kernel_cache.write(mark, _DONE)


def _compile_unobtrusively(monitor: Monitor) -> None:
    if hasattr(os, "nice"):
        os.nice(15)
    compile_for_long_links(monitor)
