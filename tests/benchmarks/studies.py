"""Studies: `python -m tests.benchmarks.studies [PART]...`; by default all the parts.

The parts are workers, tolerance, optimised, stored and figures.
"""

import itertools
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import engine
from engine import Scenario, Sweep, Tolerance, run_study
from engine.studies.helpers import end_resting_helpers
from engine.studies.placement import available_cores
from tests.support import ROOT

SPREADS = ("saturation_intensity=1.2e7:2.9e7", "pump_efficiency=10%", "speed=5~0.5")
SWEEP = Sweep(vary="speed=2:20:400", method="exact")
MAP = Sweep(vary=["pump_power=20:400:400", "initial_range=200:3000:250"], plot="map", fixed={"speed": 200})


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def measure(name, study):
    """Helpers wait for the next study, so two workers are timed both without and with one at hand."""

    def on(workers):
        results.append(run_study(study, workers=workers))
        assert results[-1].status == "complete" and not results[-1].data.failed.any(), results[-1].message

    results = []
    end_resting_helpers()
    cold, two, one = (seconds(partial(on, workers)) for workers in (2, 2, 1))
    scenarios = [results[0].scenario_of(point) for point in results[0].points]
    alone = seconds(lambda: [engine.run(scenario, study.method).summary() for scenario in scenarios])
    print(f"{name}: its {len(scenarios):,} runs alone take {alone:.2f} s")
    print(f"  on one worker {one:.2f} s: {one / alone:.2f}x its runs (target at most 1.3x)")
    print(f"  on two workers {two:.2f} s: {one / two:.2f}x as fast as one (target 1.7x)")
    print(f"  on two, starting a helper, {cold:.2f} s: {one / cold:.2f}x")


def workers():
    measure("A sweep of optimised links", SWEEP)


def tolerance():
    measure("Tolerances of the duration", Tolerance(spread=SPREADS, samples=2048))


def optimised():
    measure("Tolerances of the throughput", Tolerance(spread=SPREADS, result="throughput", samples=256))


def stored():
    """A stall is the longest that the window's event loop waits, beyond the tick of a 1 ms timer."""
    from PySide6.QtCore import QEventLoop, QSettings, QTimer
    from PySide6.QtWidgets import QApplication

    from rbcom_gui.app.responsiveness import Responsiveness
    from rbcom_gui.app.window import MainWindow
    from tests.gui.driving import settle

    def watched(action, done):
        ticks, loop, timer = [time.perf_counter()], QEventLoop(), QTimer(interval=1)
        finished = []

        def tick():
            ticks.append(time.perf_counter())
            if not finished and done():
                finished.append(ticks[-1])
            if finished and ticks[-1] > finished[0] + 0.5:
                loop.quit()

        timer.timeout.connect(tick)
        timer.start()
        action()
        loop.exec()
        timer.stop()
        return finished[0] - ticks[0], 1000 * max(b - a for a, b in itertools.pairwise(ticks))

    with tempfile.TemporaryDirectory() as name:
        folder, application, _ = Path(name), QApplication([]), Responsiveness()
        window = MainWindow(QSettings(str(folder / "s.ini"), QSettings.Format.IniFormat), folder / "recovery")
        window.resize(1366, 768)
        window.show()
        pane, path = window.workspace.studies, folder / "map.toml"
        window.workspace.show_pane(pane)
        settle(window)
        computed, stall = watched(lambda: pane.add_and_run(MAP), lambda: not window.workspace.study_jobs.busy)
        print(
            f"A map of {MAP.point_count:,} points: computed in {computed:.1f} s, longest stall {stall:.0f} ms"
        )
        engine.save_document(path, window.history.document)
        print(f"  saved as {path.stat().st_size / 1e6:.1f} MB")
        window.history.stack.setClean()
        _, stall = watched(window.menus.new.trigger, lambda: pane.results.shown is None)
        print(f"  closed with a longest stall of {stall:.0f} ms (target 100 ms)")
        opened, stall = watched(lambda: window.commands.open(path), lambda: pane.results.shown is not None)
        assert len(pane.results.shown.result.data) == MAP.point_count
        print(f"  reopened in {opened:.2f} s: {computed / opened:.0f}x faster (target 10x)")
        print(f"  with a longest stall of {stall:.0f} ms (target 100 ms)")
        window.close()
        application.processEvents()


def figures():
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, ROOT / "main.py", "figures", folder]
        taken = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
        assert len(list(Path(folder).iterdir())) == 26
    print(f"rbcom figures, 13 panels with their files: {taken:.1f} s (goal: under 60 s)")


def main():
    print(f"Cores: {available_cores()}")
    run_study(Tolerance(spread="speed=0.1:5", method="exact", samples=8), Scenario())  # compile and import
    for part in (workers, tolerance, optimised, stored, figures):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()


if __name__ == "__main__":
    main()
