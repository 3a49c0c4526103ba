"""Algorithm 1 against plain Python, and its memory on a 20.5-million-frame link.

Run: python -m tests.benchmarks.link
"""

import resource
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

from engine import Scenario, compute_link
from tests.plain_link import plain_frames


def speed():
    scenario = Scenario()
    frames = compute_link(scenario).frames
    assert sum(1 for _ in plain_frames(scenario)) == frames
    long = Scenario(direction_angle=90)
    plain, compiled, compiled_long = [], [], []
    for _ in range(7):  # interleaved, so that a busy moment slows all three alike
        plain.append(timeit.timeit(lambda: sum(1 for _ in plain_frames(scenario)), number=1))
        compiled += timeit.repeat(lambda: compute_link(scenario), number=1, repeat=30)
        compiled_long.append(timeit.timeit(lambda: compute_link(long), number=1))
    baseline = min(plain) / frames
    print(f"Plain Python with brentq: {baseline * 1e6:.1f} us a frame")
    for name, seconds in (
        ("default link", min(compiled) / frames),
        ("90 degrees", min(compiled_long) / compute_link(long).frames),
    ):
        print(f"Algorithm 1, {name}: {seconds * 1e9:.1f} ns a frame, {baseline / seconds:.0f}x (target 300x)")


def memory():
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "main.py", "run", "--method=none", f"--png={Path(folder) / 'plots.png'}"]
        peaks = []
        for extra in ([], ["--set=compensation_trigger=10 GHz"]):
            subprocess.run(command + extra, check=True, capture_output=True)
            peaks.append(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
    print(
        f"Summary and plots of 20.5 million frames: {peaks[1]:.0f} MB (target 500 MB), "
        f"{peaks[1] / peaks[0]:.2f}x the default link's"
    )


if __name__ == "__main__":
    speed()
    memory()
