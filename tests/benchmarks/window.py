"""The real window against release 1.0.0: the first start, an edit, and the memory of the longest links.

Run: python -m tests.benchmarks.window [TRACKS]   (on a desktop, or with QT_QPA_PLATFORM=offscreen)

It needs git, for a checkout of the release. TRACKS is a folder with the recordings that long.json names.
"""

import json
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path

# This file is copied into the release and timed there, so it imports no other module of the tests.
RELEASE = "b11216f"
ROOT = Path(__file__).resolve().parents[2]
ROOM = {
    "initial_range": 3,
    "speed": 0.5,
    "direction_angle": 60,
    "compensation_trigger": 1e10,
    "max_duration": 10,
}

clock = time.perf_counter


class Probe:
    """Waits inside the event loop, and notes the longest time for which a 2 ms timer could not fire."""

    def __init__(self, window):
        from PySide6.QtCore import Qt, QTimer

        self.window, self.longest, self.last = window, 0.0, clock()
        self.timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer, timeout=self.beat)
        self.timer.start()

    def beat(self):
        self.longest, self.last = max(self.longest, clock() - self.last), clock()

    def wait(self, condition):
        from PySide6.QtCore import QEventLoop
        from PySide6.QtWidgets import QApplication

        while not condition():
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        for _ in range(3):  # the scene's update, the layout, then the paint
            QApplication.processEvents()

    def settle(self):
        threads = self.window.findChildren(type(self.window.controller.jobs))
        self.wait(lambda: not any(each.busy for each in (*threads, self.window.workspace.linked)))

    def stall(self, job):
        self.settle()
        self.beat()
        print(f"  longest stall, {job}: {self.longest * 1e3:.0f} ms (target 100 ms)")
        self.longest, self.last = 0.0, clock()

    def type(self, key, text):
        edit = self.window.form.rows[key].edit
        edit.selectAll()
        edit.insert(text)

    def until_drawn(self, act):
        """Seconds from `act` until the frame plots are painted."""
        drawn = []
        connection = self.window.workspace.linked.drawn.connect(lambda: drawn.append(True))
        started = clock()
        act()
        self.wait(
            lambda: drawn and not (self.window.controller.computing or self.window.workspace.linked.busy)
        )
        seconds = clock() - started
        self.window.workspace.linked.disconnect(connection)
        self.settle()
        return seconds

    def edit_times(self, count):
        """Seconds from each typed pump power to its painted optimum."""
        times = []
        for power in range(200 + count, 200, -1):
            times.append(self.until_drawn(lambda power=power: self.type("pump_power", str(power))))
            assert self.window.workspace.frame_views["mu"].has_data
            assert self.window.controller.results()["exact"].link.scenario.pump_power == power
        return times

    def load(self, scenario):
        self.window.history.edit("Benchmark", scenario=scenario)
        self.settle()


def spread(seconds):
    return f"median {statistics.median(seconds) * 1e3:.0f} ms, worst {max(seconds) * 1e3:.0f} ms"


def in_window(folder, measure):
    """Starts the application as `rbcom` does, gives `measure` a probe of its window, and exits."""
    from PySide6.QtCore import QSettings

    package = "rbcom_gui.app" if (ROOT / "rbcom_gui/app").is_dir() else "rbcom_gui"  # as in the release
    launcher, main_window = (
        import_module(f"{package}.launcher"),
        import_module(f"{package}.window").MainWindow,
    )

    def take_over(window, _path):
        probe = Probe(window)
        try:
            probe.wait(window.windowHandle().isExposed)
            probe.longest, probe.last = 0.0, clock()
            measure(probe)
        except Exception:  # the application would show it in a dialog, and wait
            sys.__excepthook__(*sys.exc_info())
            os._exit(1)
        window.history.stack.setClean()
        window.close()

    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    main_window.greet = take_over
    sys.exit(launcher.main([]))


def start_and_edit(probe, launched):
    shown = time.time() - launched
    probe.timer.setInterval(50)  # stalls are not measured here, and it would compete with the worker
    probe.wait(lambda: probe.window.workspace.frame_views["mu"].has_data)
    optimum = time.time() - launched
    probe.window.resize(1560, 920)
    later = clock() + 2  # a person reads before typing
    probe.wait(lambda: clock() > later)
    probe.settle()
    return {"window": shown, "optimum": optimum, "edits": probe.edit_times(30)}


def room(probe, _):
    from engine import Scenario

    probe.timer.setInterval(50)
    probe.window.resize(1560, 920)
    probe.load(Scenario(**ROOM))
    return {"edits": probe.edit_times(10)}


def long_links(probe, tracks):
    """The peak memory (MB) so far, after each row has been drawn against frame and against time."""
    from engine import Scenario, read_track

    peaks = []
    for row in json.loads((ROOT / "tests/reference/long.json").read_text()):
        values = row["set"]
        if "track" in row:
            if not (path := Path(tracks) / row["track"]).exists():
                continue
            values |= {"track": read_track(path), "transmitter": row["transmitter"]}
        probe.load(Scenario(**values))
        for index in (1, 0):
            probe.until_drawn(lambda index=index: probe.window.workspace.x_axis.setCurrentIndex(index))
        frames = probe.window.controller.results()["exact"].link.frames
        peaks.append((frames, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024))
    return {"peaks": peaks}


def in_child(tree, scratch, job, argument=None):
    """What `job` returns, from a fresh process that runs the source in `tree`."""
    scratch.mkdir(exist_ok=True)
    environment = os.environ | {
        "NUMBA_CACHE_DIR": str(scratch),
        "XDG_STATE_HOME": str(scratch),
        "PYTHONPATH": str(tree),
    }
    command = [sys.executable, "-m", "tests.benchmarks.window", "--child", str(scratch), job.__name__]
    done = subprocess.run(
        [*command, json.dumps(argument or time.time())],
        cwd=tree,
        env=environment,
        stdout=subprocess.PIPE,
        check=True,
    )
    return json.loads(done.stdout)


def check_out_release(tree):
    tree.mkdir()
    subprocess.run(["git", "-C", ROOT, "archive", "-o", tree / "source.tar", RELEASE], check=True)
    subprocess.run(["tar", "-xf", "source.tar"], cwd=tree, check=True)
    shutil.copy(__file__, tree / "tests/benchmarks")


def main(tracks):
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        check_out_release(scratch / "release")
        trees = {"release": scratch / "release", "now": ROOT}
        for tree in trees.values():  # as an install does
            subprocess.run(
                [sys.executable, "-m", "compileall", "-q", "engine", "rbcom_gui"], cwd=tree, check=True
            )
        cold, *warm = (  # in turns, so that a busy minute slows both alike
            {key: in_child(tree, scratch / f"{key} cache", start_and_edit) for key, tree in trees.items()}
            for _ in range(6)
        )
        for title, runs in (("First start, with nothing compiled", cold), ("Later starts", warm[-1])):
            print(title)
            for key, run in runs.items():
                print(f"  {key}: window after {run['window']:.2f} s, optimum after {run['optimum']:.2f} s")
        ratio = cold["now"]["optimum"] / cold["release"]["optimum"]
        print(f"The first start's optimum: {ratio:.2f}x the release's (target 1x)")

        edits = {key: [each for runs in (cold, *warm) for each in runs[key]["edits"]] for key in trees}
        edits["room link"] = in_child(ROOT, scratch / "now cache", room)["edits"]
        print("From an edit to the painted optimum")
        for key, times in edits.items():
            print(f"  {key}: {spread(times)}")
        before, now, in_room = map(statistics.median, edits.values())
        print(f"  default link: {now / before:.2f}x the release's (target 0.5x)")
        print(f"  room link: {in_room / now:.1f}x the default link's (target 10x)")

        print("Peak memory of the window, with the optimum and its plots (target 500 MB)")
        for frames, peak in in_child(ROOT, scratch / "now cache", long_links, tracks)["peaks"]:
            print(f"  {frames:,} frames: {peak:.0f} MB")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--child"]:
        folder, job, argument = sys.argv[2:]
        in_window(Path(folder), lambda probe: print(json.dumps(globals()[job](probe, json.loads(argument)))))
    main(str(Path(sys.argv[1] if len(sys.argv) > 1 else ".").resolve()))
