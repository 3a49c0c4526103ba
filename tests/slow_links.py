"""Links that take as long as a test needs, however quick the engine is."""

import time

from engine.link.link import link_within

ENDLESS_SPEED = 0.11  # m/s; a link this slow ends only by being stopped


def slowed():
    """A stand-in for a study's `compute_link`. It is nested, so that it can be sent to a Dask worker."""

    def slowly(scenario, monitor, limit=None):
        time.sleep(0.03)
        while scenario.speed <= ENDLESS_SPEED:
            monitor.check()
            time.sleep(0.01)
        return link_within(scenario, monitor, limit=limit)

    return slowly
