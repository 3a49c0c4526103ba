"""Fills the kernel cache ahead of need. Meant for a child process, since compiling cannot be interrupted."""

import numpy as np

from engine.link.cavity import constants_of
from engine.link.frame_loop import NO_FRAMES
from engine.monitor import Monitor
from engine.optimise.crew import new_signals
from engine.optimise.delivery import Delivery, with_frames
from engine.optimise.exact.chain import Chain, Plan
from engine.optimise.exact.pulses import drop_spent_frames
from engine.optimise.exact.shooting import find_least_prices, sweep
from engine.optimise.exact.utility import price_of
from engine.optimise.problem import Problem
from engine.scenario import Scenario


def compile_optimiser(monitor: Monitor) -> None:
    """Half of a first run's kernels, each ready before the process that runs the link needs it."""
    ones, plan = np.ones(1), Plan(np.ones(1), np.ones(1))
    chain = Chain(ones, ones, ones, ones, 1.0, ones, ones, ones, np.ones(1), new_signals())
    price_of(1.0, 1.0, 1.0, 1.0)
    find_least_prices(chain)
    sweep(chain, 1.0, plan, np.empty(1))
    drop_spent_frames(chain, plan, 0.0)
    Problem(ones, ones, ones, ones, 1.0, 1.0).violation(*plan)
    constants = constants_of(Scenario(), Scenario().motion)
    with_frames(Delivery(0.0, 0.0, 0.0, 0.0), constants, NO_FRAMES, ones, ones, ones)


def compile_for_long_links(monitor: Monitor) -> None:
    """On a link that is busy enough to be estimated, and to be solved in parts."""
    from engine.link.link import compute_link
    from engine.optimise.comparison import compare
    from engine.optimise.estimate import estimate_link
    from engine.optimise.methods import optimise_link

    busy = Scenario(speed=0.3, compensation_trigger=1e9, max_received_power=10, max_duration=8)
    link = compute_link(busy, monitor)
    estimate_link(link, monitor)
    link.index_at(1.0)
    schedule = optimise_link(link, monitor=monitor)
    schedule.delivery(link)
    compare(link, [schedule], monitor)
