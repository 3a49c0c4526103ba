"""Algorithm 1 against plain Python, frame by frame.

Run: python -m tests.benchmarks.link
"""

import timeit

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
        compiled_long.append(timeit.timeit(lambda: compute_link(long, every_frame=True), number=1))
    baseline = min(plain) / frames
    print(f"Plain Python with brentq: {baseline * 1e6:.1f} us a frame")
    for name, seconds in (
        ("default link", min(compiled) / frames),
        ("90 degrees", min(compiled_long) / compute_link(long).frames),
    ):
        print(f"Algorithm 1, {name}: {seconds * 1e9:.1f} ns a frame, {baseline / seconds:.0f}x (target 300x)")


if __name__ == "__main__":
    speed()
