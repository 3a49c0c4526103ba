"""Compiles, ahead of need, the kernels that only long links use."""

from engine.link.link import compute_link
from engine.monitor import Monitor
from engine.optimise.comparison import compare
from engine.optimise.methods import optimise_link
from engine.scenario import Scenario


def compile_for_long_links(monitor: Monitor) -> None:
    """Fill the kernel cache by running a long link. Meant for a child process: it cannot be interrupted."""
    link = compute_link(Scenario(speed=0.01), monitor)
    link.index_at(1.0)
    compare(link, [optimise_link(link, monitor=monitor)], monitor)
