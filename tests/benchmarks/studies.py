"""Studies: `python -m tests.benchmarks.studies [workers] [tolerance] [stored] [figures]`, by default all."""

import itertools
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import engine
from engine import Scenario, Sweep, Tolerance, run_study
from engine.studies.placement import available_cores
from tests.support import ROOT

SPREADS = ("saturation_intensity=1.2e7:2.9e7", "pump_efficiency=10%", "speed=5~0.5")
SWEEPS = {
    "600 compensated links": Sweep(vary="speed=20:35:600", fixed={"compensation_trigger": 1e10}),
    "64 optimised links of 0.4 to 0.8 million frames": Sweep(vary="speed=0.1:0.2:64", method="exact"),
}
TOLERANCES = {
    "duration, 512 samples": Tolerance(spread=SPREADS),
    "throughput, 64 samples": Tolerance(spread=SPREADS, result="throughput", samples=64),
}
MAP = Sweep(vary=["pump_power=20:400:400", "initial_range=200:3000:250"], plot="map", fixed={"speed": 200})


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def medians(*works):
    return [
        statistics.median(times) for times in zip(*([*map(seconds, works)] for _ in range(3)), strict=True)
    ]


def on(study, workers):
    def work():
        result = run_study(study, workers=workers)
        assert result.status == "complete" and not result.data.failed.any(), result.message

    return work


def workers():
    for name, sweep in SWEEPS.items():
        one, two = medians(on(sweep, 1), on(sweep, 2))
        print(f"{name}: {one:.2f} s on one worker, {two:.2f} s on two: {one / two:.2f}x (target 1.7x)")


def tolerance():
    for name, study in TOLERANCES.items():
        result = run_study(study)
        scenarios = [result.scenario_of(point) for point in result.points]

        def runs_alone(scenarios=scenarios, method=study.method):
            for scenario in scenarios:
                engine.run(scenario, method).summary()

        alone, one, two = medians(runs_alone, on(study, 1), on(study, 2))
        print(f"Tolerances of the {name}: its {len(scenarios):,} runs alone {alone:.2f} s")
        print(f"  on one worker {one:.2f} s: {one / alone:.2f}x its runs (target at most 1.3x)")
        print(f"  on two workers {two:.2f} s: {one / two:.2f}x as fast as one (target 1.7x)")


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
        saved = seconds(lambda: engine.save_document(path, window.history.document))
        print(f"  saved in {saved:.2f} s, as {path.stat().st_size / 1e6:.1f} MB")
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
    for part in (workers, tolerance, stored, figures):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()


if __name__ == "__main__":
    main()
