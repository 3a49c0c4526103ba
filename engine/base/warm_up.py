"""Work on another core, ahead of need: compiling kernels, once for each release, and importing."""

import sys
import threading
from contextlib import suppress
from importlib.metadata import version
from pkgutil import resolve_name

import engine
from engine.base import kernel_cache
from engine.base.child import Child, run_isolated
from engine.errors import SolverError
from engine.monitor import Monitor

# Functions of a monitor, by name, since only the child need import them.
OPTIMISER = "engine.optimise.warm_up:compile_optimiser"
LONG_LINKS = "engine.optimise.warm_up:compile_for_long_links"
LASER_KERNELS = "engine.laser.second_opinion:compile_laser"
OPTICS = "engine.charts.optics:compile_optics"

_DONE = b"done"
_painters: list[Child | None] = []  # started ahead of need


def warm_up(kernels: str, monitor: Monitor, niceness: int = 15) -> None:
    """Only if the cache can keep them."""
    mark = _mark(kernels)
    if kernel_cache.read(mark) == _DONE:
        return
    kernel_cache.write(mark, b"begun")
    if kernel_cache.read(mark) is not None:
        run_isolated(_compile, kernels, monitor=monitor, niceness=niceness)
        kernel_cache.write(mark, _DONE)


def head_start(command: str = "") -> None:
    """Give the other core work while this process imports.

    At the first start, a child compiles the optimiser while this process compiles the link.
    """

    def help_if_possible() -> None:
        with suppress(SolverError):
            warm_up(OPTIMISER, Monitor(), niceness=0)

    if kernel_cache.read(_mark(OPTIMISER)) is None:
        threading.Thread(target=help_if_possible, daemon=True).start()
    elif command == "figures":
        _painters.append(painters_child())


def painters_child() -> Child | None:
    """A process that imports Matplotlib, or None if none can be started."""
    with suppress(SolverError):
        return _painters.pop() if _painters else Child(imports="engine.files.images.layout")
    return None


def _mark(kernels: str) -> str:
    return "-".join(
        [kernels.partition(":")[2], engine.__version__, version("numba"), sys.implementation.cache_tag]
    )


def _compile(kernels: str, monitor: Monitor) -> None:
    resolve_name(kernels)(monitor)
