"""Striding against every frame, its scaling with frames and with events, and its memory.

Run: python -m tests.benchmarks.long_links [TRACK]
TRACK, if given, is flown with a 50 GHz trigger and the transmitter at -30,0,0.
"""

import json
import os
import subprocess
import sys
import tempfile
import timeit
from operator import itemgetter
from pathlib import Path

from engine import Scenario, run
from tests.benchmarks.window import ROOM
from tests.support import ROOT


def seconds(values, repeat=5, **options):
    scenario = Scenario(**values)
    link = run(scenario, **options).link
    return min(timeit.repeat(lambda: run(scenario, **options), number=1, repeat=repeat)), link


def against_every_frame():
    strided, link = seconds(ROOM)
    plain, short = seconds(ROOM | {"max_duration": 0.05}, 2, every_frame=True)
    whole = plain / short.frames * link.frames
    times = f"{strided * 1e3:.0f} ms against {whole:.0f} s"
    print(f"Room link with its optimum: {times}: {whole / strided:.0f}x (target 300x)")


def scaling():
    lossy, uncapped = (
        {"compensation_loss": 20, "max_duration": 0.2},
        {"max_received_power": 10, "max_duration": 0.2},
    )
    for name, values, changes, target in (
        ("100x frames, same events", ROOM, {"speed": 0.005, "max_duration": 1000}, 3),
        ("100x frames, same events, off the cap", ROOM | uncapped, {"speed": 0.005, "max_duration": 20}, 3),
        ("100x frames, a link that dies", {"speed": 0.05}, {"speed": 0.0005}, 10),
        ("10x events", ROOM, {"compensation_trigger": 1e9}, 12),
        ("10x events, 20 dB converter", ROOM | lossy, {"compensation_trigger": 1e9}, 12),
        ("10x bursts", {"restart_delay": 1e-3, "max_duration": 5, "speed": 1}, {"max_duration": 50}, 12),
    ):
        # In turns, so that a busy moment slows both alike.
        small, large = zip(
            *((seconds(values, 3), seconds(values | changes, 1)) for _ in range(4)), strict=True
        )
        (before, first), (after, second) = (min(each, key=itemgetter(0)) for each in (small, large))
        events = (
            f"{each.frames:,} frames, {each.compensations + each.bursts:,} events" for each in (first, second)
        )
        times = f"{before * 1e3:.1f} to {after * 1e3:.1f} ms"
        print(f"{name}: {times}, {after / before:.2f}x (target {target}x); {'; '.join(events)}")


def peak_megabytes(settings):
    with tempfile.TemporaryDirectory() as folder:
        flags = [f"--set={key}={value}" for key, value in settings.items()]
        command = [sys.executable, ROOT / "main.py", "run", f"--png={Path(folder) / 'plots.png'}", *flags]
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    assert status == 0
    return usage.ru_maxrss / 1024


def memory(tracks):
    rows = [row["set"] for row in json.loads((ROOT / "tests" / "reference" / "long.json").read_text())]
    rows += [{"track": path, "transmitter": "-30,0,0", "compensation_trigger": 5e10} for path in tracks]
    peak_megabytes(rows[0])  # compiles
    default = peak_megabytes({})
    for row in rows:
        peak = peak_megabytes(row)
        print(
            f"Optimum and plots: {peak:.0f} MB (target 500), {peak / default:.2f}x the default link's: {row}"
        )


if __name__ == "__main__":
    memory(sys.argv[1:])  # first, since a child's peak counts this process's size
    against_every_frame()
    scaling()
