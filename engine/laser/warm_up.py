"""Compiles the laser's kernels ahead of need."""

from engine.monitor import Monitor
from engine.scenario import Scenario


def compile_laser(monitor: Monitor) -> None:
    from engine.laser.simulation import simulate_laser

    simulate_laser(Scenario(), duration=1e-4, monitor=monitor)
