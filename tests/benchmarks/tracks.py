"""A frame along a track against a straight one, and reading ten times the rows.

Run: python -m tests.benchmarks.tracks
"""

import tempfile
import time
from functools import partial
from pathlib import Path

from engine import Scenario, compute_link
from engine.tracks.reading import read_track
from tests import track_files as files


def best_times(tasks, rounds):
    """Each task's least processor time. They take turns, so that a busy moment slows all alike."""
    times = [[] for _ in tasks]
    for _ in range(rounds):
        for task, taken in zip(tasks, times, strict=True):
            started = time.process_time()
            task()
            taken.append(time.process_time() - started)
    return [min(taken) for taken in times]


def frames():
    straight = Scenario(speed=0.8, compensation_trigger=50e9, max_duration=10)
    scenarios = [straight] + [
        straight.with_values({"track": files.weave(10 * rate + 1, 1 / rate), "transmitter": (-1000, 0, 0)})
        for rate in (200, 10_000)
    ]
    counts = [compute_link(scenario).frames for scenario in scenarios]
    seconds = best_times([partial(compute_link, scenario) for scenario in scenarios], 9)
    baseline, *costs = (taken / count for taken, count in zip(seconds, counts, strict=True))
    print(f"Straight: {baseline * 1e9:.1f} ns a frame, over {counts[0]:,} frames")
    for rate, cost in zip(("200 Hz", "10 kHz"), costs, strict=True):
        print(f"Track sampled at {rate}: {cost * 1e9:.1f} ns a frame, {cost / baseline:.2f}x (at most 1.5x)")


def reading():
    formats = {
        "TUM": (30_000, lambda rows: files.tum_text(files.weave(rows))),
        "EuRoC": (30_000, lambda rows: files.euroc_text(files.weave(rows))),
        "PX4": (30_000, lambda rows: files.px4_text(files.weave(rows))),
        "ISO dates": (10_000, lambda rows: files.iso_text(files.weave(rows))),
        "GPX": (3000, lambda rows: files.gpx_document(files.gpx_points(rows))),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, (rows, write) in formats.items():
            paths = [Path(folder) / "short", Path(folder) / "long"]
            for path, count in zip(paths, (rows, 10 * rows), strict=True):
                path.write_text(write(count), "utf-8")
            short, long = best_times([partial(read_track, path) for path in paths], 3)
            print(
                f"{name}: {rows:,} rows in {short:.2f} s, {10 * rows:,} in {long:.2f} s, "
                f"{long / short:.1f}x (at most 12x)"
            )


if __name__ == "__main__":
    frames()
    reading()
