"""Algorithm 1, frame by frame, against plain Python and against release 1.0.0.

Run: python -m tests.benchmarks.link   (it needs git, for a checkout of the release)
"""

import json
import os
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

from engine import Scenario, compute_link
from tests.benchmarks.window import ROOT, check_out_release
from tests.plain_link import plain_frames

FRAME_COSTS = """
import json, timeit
from engine import Scenario, compute_link, run

def cost(work, **values):
    scenario = Scenario(**values)
    work(scenario)
    return min(timeit.repeat(lambda: work(scenario), number=1, repeat=60)) / compute_link(scenario).frames

print(json.dumps({
    "the default link": cost(compute_link),
    "150,000 frames": cost(compute_link, speed=0.5),
    "the default link with its optimum": cost(run),
}))
"""


def speed():
    scenario = Scenario()
    frames = compute_link(scenario).frames
    assert sum(1 for _ in plain_frames(scenario)) == frames
    long = Scenario(direction_angle=90)
    plain, compiled, compiled_long = [], [], []
    for _ in range(7):  # interleaved, so that a busy moment slows all three alike
        plain.append(timeit.timeit(lambda: sum(1 for _ in plain_frames(scenario)), number=1))
        compiled += timeit.repeat(lambda: compute_link(scenario), number=1, repeat=30)
        compiled_long.append(timeit.timeit(lambda: compute_link(long, every_frame=True), number=1))
    baseline = min(plain) / frames
    print(f"Plain Python with brentq: {baseline * 1e6:.1f} us a frame")
    for name, seconds in (
        ("default link", min(compiled) / frames),
        ("90 degrees", min(compiled_long) / compute_link(long).frames),
    ):
        print(f"Algorithm 1, {name}: {seconds * 1e9:.1f} ns a frame, {baseline / seconds:.0f}x (target 300x)")


def frame_costs(tree, cache):
    environment = os.environ | {"PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": str(cache)}
    return json.loads(subprocess.check_output([sys.executable, "-c", FRAME_COSTS], cwd=tree, env=environment))


def against_release(scratch):
    check_out_release(release := scratch / "release")
    rounds = [[frame_costs(tree, scratch / "cache") for tree in (release, ROOT)] for _ in range(4)]
    for name in rounds[0][0]:
        before, now = (min(costs[name] for costs in side) for side in zip(*rounds, strict=True))
        times = f"{now * 1e9:.1f} ns against the release's {before * 1e9:.1f} ns"
        print(f"A frame of {name}: {times}: {now / before:.2f}x (target 1.1x)")


if __name__ == "__main__":
    speed()
    with tempfile.TemporaryDirectory() as folder:
        against_release(Path(folder))
