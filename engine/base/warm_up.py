"""Compiles kernels on another core, ahead of need, once for each release."""

import sys
import threading
from contextlib import suppress
from importlib.metadata import version
from pkgutil import resolve_name

import engine
from engine.base import kernel_cache
from engine.errors import SolverError
from engine.monitor import Monitor

# Functions of a monitor, by name, since only the child need import them.
OPTIMISER = "engine.optimise.warm_up:compile_optimiser"
LONG_LINKS = "engine.optimise.warm_up:compile_for_long_links"
LASER_KERNELS = "engine.laser.second_opinion:compile_laser"
OPTICS = "engine.charts.optics:compile_optics"

_DONE = b"done"


def warm_up(kernels: str, monitor: Monitor, niceness: int = 15) -> None:
    """Only if the cache can keep them."""
    mark = _mark(kernels)
    if kernel_cache.read(mark) == _DONE:
        return
    kernel_cache.write(mark, b"begun")
    if kernel_cache.read(mark) is not None:
        from engine.base.child import run_isolated

        run_isolated(_compile, kernels, monitor=monitor, niceness=niceness)
        kernel_cache.write(mark, _DONE)


def share_first_compilation() -> None:
    """At the first start, a child compiles the optimiser while this process compiles the link."""

    def help_if_possible() -> None:
        with suppress(SolverError):
            warm_up(OPTIMISER, Monitor(), niceness=0)

    if kernel_cache.read(_mark(OPTIMISER)) is None:
        threading.Thread(target=help_if_possible, daemon=True).start()


def _mark(kernels: str) -> str:
    return "-".join(
        [kernels.partition(":")[2], engine.__version__, version("numba"), sys.implementation.cache_tag]
    )


def _compile(kernels: str, monitor: Monitor) -> None:
    resolve_name(kernels)(monitor)
