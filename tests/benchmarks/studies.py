"""Sweeps on two workers against one, and the paper's panels: `python -m tests.benchmarks.studies`."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from engine.studies.placement import available_cores
from engine.studies.runner import run_study
from engine.studies.study import Sweep
from tests.support import ROOT

SWEEPS = {
    "16 compensated links of 3 to 5 million frames": Sweep(
        vary="speed=20:35:16", fixed={"compensation_trigger": 1e10}
    ),
    "16 optimised links of 0.4 to 0.8 million frames": Sweep(vary="speed=0.1:0.2:16", method="exact"),
}


def seconds_for(sweep, workers):
    started = time.perf_counter()
    result = run_study(sweep, workers=workers)
    assert result.message == "16 points.", result.message
    return time.perf_counter() - started


def seconds_for_figures():
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        subprocess.run([sys.executable, ROOT / "main.py", "figures", folder], check=True, capture_output=True)
        assert len(list(Path(folder).iterdir())) == 26
        return time.perf_counter() - started


def main():
    print(f"Cores: {available_cores()}")
    run_study(Sweep(vary="speed=5", method="exact"))  # compile
    for name, sweep in SWEEPS.items():
        pairs = [(seconds_for(sweep, 1), seconds_for(sweep, 2)) for _ in range(3)]
        one, two = (statistics.median(times) for times in zip(*pairs, strict=True))
        print(f"{name}: {one:.2f} s on one worker, {two:.2f} s on two: {one / two:.2f}x (target 1.7x)")
    print(f"rbcom figures, 13 panels with their files: {seconds_for_figures():.1f} s (goal: under 60 s)")


if __name__ == "__main__":
    main()
