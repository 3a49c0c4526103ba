"""The method exact, frame by frame: against spca, its scaling, its memory, and how soon it stops.

Run: python -m tests.benchmarks.optimisers [--longest]
`--longest` adds a link of 30 million frames, which needs about 3 GB.
"""

import argparse
import contextlib
import itertools
import threading
import time
import timeit
import tracemalloc

from engine import Cancelled, Monitor, Scenario, compute_link, optimise_link

NO_CAP = {"max_received_power": 10}
NOISY = {"noise_density": 1e-13}  # takes every kind of iteration, and so the most memory


def seconds(link, method="exact", repeat=5):
    return min(timeit.repeat(lambda: optimise_link(link, method), number=1, repeat=repeat))


def link_of(frames, **values):
    """The default link, slowed down until it has about `frames` frames."""
    return compute_link(Scenario(speed=5 * 15_000 / frames, **values), every_frame=True)


def against_spca():
    link = compute_link(Scenario())
    exact, spca = seconds(link, repeat=30), seconds(link, "spca", repeat=3)
    print(
        f"Default link: exact {exact * 1e3:.1f} ms with a gap of {optimise_link(link).gap:.0e}, "
        f"spca {spca:.2f} s, {spca / exact:.0f}x (target 100x)"
    )


def scaling():
    for name, values, sizes in (
        ("cap binds", {}, (15_000, 150_000, 1_500_000)),
        ("no cap", NO_CAP, (15_000, 150_000)),
    ):
        costs = [(link.frames, seconds(link) / link.frames) for link in (link_of(n, **values) for n in sizes)]
        for (frames, cost), (more, later_cost) in itertools.pairwise(costs):
            print(
                f"{name}, {frames:,} to {more:,} frames: "
                f"{cost * 1e9:.0f} to {later_cost * 1e9:.0f} ns a frame; "
                f"10x frames takes {10 * later_cost / cost:.1f}x the time (target 12x)"
            )


def bytes_a_frame(link):
    """The peak, with the problem and the result. The kernels allocate nothing, so NumPy accounts for all."""
    tracemalloc.start()
    schedule = optimise_link(link)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / link.frames, schedule


def memory():
    for name, values in (("usual", {}), ("extreme noise", NOISY)):
        optimise_link(link_of(1000, **values))
        print(
            f"Memory, {name}: {bytes_a_frame(link_of(500_000, **values))[0]:.0f} bytes a frame (target 150)"
        )


def slowest_stop(link, delays):
    waits = [0.0]
    for delay in delays:
        monitor = Monitor()
        timer = threading.Timer(delay, monitor.cancel)
        due = time.perf_counter() + delay
        timer.start()
        with contextlib.suppress(Cancelled):
            optimise_link(link, monitor=monitor)
        waits.append(time.perf_counter() - due)
        timer.cancel()
    print(f"Stopping {link.frames:,} frames: at most {max(waits) * 1e3:.0f} ms (target 500 ms)")


def longest():
    link = compute_link(Scenario(compensation_trigger=10e9, speed=3.42), every_frame=True)
    size, schedule = bytes_a_frame(link)
    print(
        f"{link.frames:,} frames: {schedule.seconds:.1f} s, {size:.0f} bytes a frame, gap {schedule.gap:.0e}"
    )
    slowest_stop(link, [schedule.seconds * share for share in (0.2, 0.4, 0.7, 0.9)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--longest", action="store_true")
    arguments = parser.parse_args()
    against_spca()
    scaling()
    memory()
    slowest_stop(link_of(2_000_000, **NO_CAP), (0.1, 0.3, 1.0))
    if arguments.longest:
        longest()
