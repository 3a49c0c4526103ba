"""The cost of symbols, of a summary and of the comparison, and how soon each job stops.

Run as `python -m tests.benchmarks.symbols`.
"""

import contextlib
import copy
import threading
import time

from engine import Cancelled, Monitor, Scenario, compute_link, optimise_link, run
from engine.optimise.comparison import compare
from engine.symbols.settings import SymbolSettings
from engine.symbols.simulation import simulate_symbols


def seconds(work, repeat=3):
    times = []
    for _ in range(repeat):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def symbols():
    result = run(Scenario(speed=20))
    few, many = (seconds(lambda n=n: simulate_symbols(result, SymbolSettings(slots=n))) for n in (100, 1000))
    each = many / (1000 * result.link.frames)
    print(f"Symbols: {each * 1e9:.0f} ns each; ten times the slots costs {many / few:.1f}x")


def sampling():
    """Both links have the same compensations, and the second ten times the frames."""
    room = Scenario(initial_range=3, direction_angle=60, compensation_trigger=1e10)
    results = [run(room.with_values({"speed": 0.5 / n, "max_duration": n})) for n in (1, 10)]
    short, long = (seconds(lambda r=r: simulate_symbols(r, SymbolSettings()), 1) for r in results)
    print(f"Sampled symbols: {short:.1f} s; ten times the frames costs {long / short:.1f}x")


def summary():
    scenario = Scenario(visibility=23_000)
    result = run(scenario, "none")
    summarised = seconds(lambda: [result.summary() for _ in range(500)]) / 500
    computed = seconds(lambda: [compute_link(scenario) for _ in range(50)]) / 50
    print(f"Summary: {summarised * 1e6:.0f} us, {summarised / computed:.2f}x the link")


def comparison(scenario):
    link = compute_link(scenario)
    schedule = optimise_link(link)
    compared = seconds(lambda: compare(copy.copy(link), [schedule]))  # a link remembers its baseline
    solved = seconds(lambda: optimise_link(link))
    print(f"Comparison, {link.frames:,} frames: {compared * 1e3:.1f} ms, {compared / solved:.1f}x exact")


def stop(name, work, delay):
    monitor, asked = Monitor(), []
    threading.Timer(delay, lambda: (asked.append(time.perf_counter()), monitor.cancel())).start()
    with contextlib.suppress(Cancelled):
        work(monitor)
    print(f"Stop {delay:g} s into {name}: {(time.perf_counter() - asked[0]) * 1e3:.0f} ms (target 500 ms)")


if __name__ == "__main__":
    symbols()
    sampling()
    summary()
    comparison(Scenario())
    comparison(Scenario(direction_angle=91.78))
    comparison(Scenario(compensation_trigger=100e9, max_duration=10))
    long_link = compute_link(Scenario(speed=0.385))
    for delay in (0.2, 3, 10):
        stop("SPCA", lambda monitor: optimise_link(long_link, "spca", monitor=monitor, isolated=True), delay)
    result = run(Scenario())
    stop("the symbols", lambda monitor: simulate_symbols(result, SymbolSettings(slots=50_000), monitor), 1)
