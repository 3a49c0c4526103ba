"""The laser against the plain computation, and its cost against the duration.

Run as `python -m tests.benchmarks.laser`.

The baseline is tests/plain_laser.py, compiled: every frame, on one comb of 256 lines over ±60 GHz. Half
as many miss a row of the reference table. It has 4 slices, or 1 in the room.
"""

import json
import time
import tracemalloc
from functools import partial

from engine import Scenario, simulate_laser
from engine.laser.settings import LaserSettings
from engine.laser.theory import Response
from engine.laser.views import view_laser
from tests.plain_laser import disagreements, plain_laser
from tests.support import ROOT

BAND, LINES = 60e9, 256
ROOM = Scenario(initial_range=3, speed=0.5)
CASES = {
    "default link": (Scenario(), 0.1, 4),
    "room link": (ROOM, 0.01, 1),
}
ORDINARY = {
    "default": {},
    "0.05 m/s": {"speed": 0.05},
    "across": {"direction_angle": 90},
    "100 m": {"initial_range": 100},
    "1 m, lossy": {"initial_range": 1, "optics_loss": 2},
    "10 GHz trigger": {"compensation_trigger": 10e9},
    "1 GHz trigger": {"compensation_trigger": 1e9},
}


def seconds(work, repeats=9):
    """The least processor time, which leaves out any compiling."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def baseline_misses(lines):
    """How many of the table's rows from the stable beam the plain computation misses with `lines`."""
    rows = json.loads((ROOT / "tests" / "reference" / "laser.json").read_text())
    missed = 0
    for row in (row for row in rows if row["start"] == "stable"):
        scenario = Scenario(**row["set"])
        slices = 4 if scenario.initial_range > 100 else 1
        found = plain_laser(scenario, "stable", row["held"], row["duration"], BAND, lines, slices)
        missed += bool(disagreements(found, row, scenario.initial_range / 1.5e8))
    return missed


def main():
    for lines in (LINES, LINES // 2):
        print(f"The plain computation with {lines} lines misses {baseline_misses(lines)} rows of the table.")
    for name, (scenario, duration, slices) in CASES.items():
        ours = partial(simulate_laser, scenario, duration=duration)
        longer = partial(simulate_laser, scenario, duration=10 * duration)
        plain = partial(plain_laser, scenario, "stable", False, duration, BAND, LINES, slices)
        run = ours()
        missed = disagreements(run.summary(), plain(), Response(run.cavity).frame)
        taken, baseline = seconds(ours), seconds(plain, 3)
        print(f"\n{name}, {duration:g} s: {taken * 1e3:.1f} ms; plainly {baseline * 1e3:.0f} ms")
        print(f"  {baseline / taken:.0f} times faster (target: 10), and {missed or 'the results agree'}")
        print(f"  ten times the duration: {seconds(longer) / taken:.1f} times the time (target: 12 at most)")
        memory = peak_bytes(ours)
        print(f"  and {peak_bytes(longer) / memory:.2f} times the memory, {memory / 1e6:.1f} MB")
    print("\nAll that the tab shows, for a chosen duration:")
    for name, values in ORDINARY.items():
        taken = seconds(partial(view_laser, Scenario(**values), LaserSettings()), 2)
        print(f"  {name:<16}{taken * 1e3:6.0f} ms")


if __name__ == "__main__":
    main()
