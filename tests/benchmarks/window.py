"""How quick the real window is: start-up, an edit, a zoom, Stop, and the longest stall in each kind of job.

Run: python -m tests.benchmarks.window   (on a desktop, or with QT_QPA_PLATFORM=offscreen)
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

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
        from rbcom_gui.kit.jobs import JobThread

        threads = self.window.findChildren(JobThread)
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
        self.wait(lambda: drawn and not self.window.controller.computing)
        seconds = clock() - started
        self.window.workspace.linked.disconnect(connection)
        self.settle()
        return seconds


def spread(seconds):
    return f"median {statistics.median(seconds) * 1e3:.0f} ms, worst {max(seconds) * 1e3:.0f} ms"


def edits(probe):
    times = [probe.until_drawn(lambda n=n: probe.type("pump_power", str(n))) for n in range(219, 199, -1)]
    probe.stall("edits")
    from engine import Scenario
    from tests.plain_link import plain_frames

    started = clock()
    sum(1 for _ in plain_frames(Scenario()))
    ratio = statistics.median(times) / (clock() - started)
    print(f"  edit to redrawn optimum: {spread(times)} (target 100 ms); {ratio:.2f}x plain Python's K0 alone")
    probe.last = clock()
    probe.type("speed", "18.1 km/h")
    probe.stall("the first typed unit")
    probe.window.reset_parameters()


def long_links(probe):
    probe.type("compensation_trigger", "10")
    probe.stall("20.5 million frames")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"  peak memory with its summary and plots: {peak:.0f} MB (target 500 MB)")
    probe.window.reset_parameters()
    probe.type("direction_angle", "91.5")
    probe.stall("2 million frames, optimised")
    view = probe.window.workspace.frame_views["rate"]
    times = [
        probe.until_drawn(lambda n=n: view.zoom_x((2_011_409 - 2**n, 2_011_409))) for n in range(20, 4, -1)
    ]
    print(f"  zoom on 2 million frames: {spread(times)}")
    probe.stall("zooming")
    probe.window.reset_parameters()
    view.fit()
    probe.settle()


def solvers(probe):
    window = probe.window
    window.run_spca()
    probe.stall("SPCA")
    probe.type("speed", "0.4")
    probe.settle()
    window.run_spca()
    probe.wait(lambda: window.controller.spca["spca"].overview is not None)
    later = clock() + 3
    probe.wait(lambda: clock() > later)
    started = clock()
    window.stop()
    probe.until_drawn(window.reset_parameters)
    print(
        f"  Stop inside a 187,000-frame solve, until a new result: {clock() - started:.2f} s (target 0.5 s)"
    )
    probe.stall("SPCA on 187,000 frames")
    window.show_tab(0)
    probe.stall("returning to Frames")


def studies_and_symbols(probe):
    from PySide6.QtWidgets import QAbstractButton

    window = probe.window
    for tab, text in ((3, "Map"), (4, "Run")):
        window.show_tab(tab)
        probe.stall("opening Studies" if tab == 3 else "opening Symbols")
        buttons = window.workspace.tabs.currentWidget().findChildren(QAbstractButton)
        next(each for each in buttons if text in (each.text(), each.accessibleName().split(":")[0])).click()
        assert window.menus.stop.isEnabled()
        probe.stall("a map" if tab == 3 else "symbols, with their compilation")


def exports(probe, folder):
    from PySide6.QtWidgets import QFileDialog

    for name, export in (("frames.csv", "export_frames"), ("report.pdf", "export_report")):
        QFileDialog.getSaveFileName = lambda *args, name=name, **kwargs: (str(folder / name), "")
        getattr(probe.window.exports, export)()
        probe.stall(f"writing {name}")


def largest_inputs(probe, folder):
    from engine import Sweep

    window = probe.window
    window.history.stack.setClean()
    window.commands.open(folder / "long track.toml")
    probe.stall("opening a document with a track of 2 million rows")
    assert window.commands.save()
    probe.stall("saving it")
    window.commands.new()
    window.show_tab(3)
    probe.stall("closing it")
    largest = Sweep(vary=["speed=200:900:316", "pump_power=20:300:316"], plot="map")
    window.workspace.tabs.currentWidget().add_and_run(largest)
    probe.stall(f"a map of {largest.point_count:,} points")
    window.history.stack.setClean()
    window.commands.new()
    probe.stall("closing it")


def write_long_track(path):
    import numpy as np

    from engine import Document, Scenario, Track, save_document

    times = np.arange(2_000_000) / 1000
    positions = np.column_stack([1000 + 5 * np.sin(times), 20 * np.cos(times / 7), np.sin(times / 3)])
    save_document(path, Document(Scenario(track=Track(times, positions))))


def in_child(launched, folder, state):
    """Starts the application as `rbcom` does, and takes over once its window is up."""
    from PySide6.QtCore import QSettings

    from rbcom_gui.app import launcher
    from rbcom_gui.app.window import MainWindow

    def measure(window, _path):
        probe = Probe(window)
        probe.wait(window.windowHandle().isExposed)
        shown = time.time() - launched
        probe.longest, probe.last = 0.0, clock()
        probe.wait(lambda: window.workspace.frame_views["mu"].has_data)
        print(f"{state}: first window {shown:.2f} s, first result {time.time() - launched:.2f} s")
        probe.stall("the first compilation" if state == "Cold" else "loading the kernels")
        if state == "Warm":
            later = clock() + 2  # a person reads before typing
            probe.wait(lambda: clock() > later)
            probe.stall("loading the units")
            edits(probe)
            long_links(probe)
            solvers(probe)
            studies_and_symbols(probe)
            exports(probe, folder)
            largest_inputs(probe, folder)
        window.history.stack.setClean()
        window.close()

    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    MainWindow.greet = measure
    sys.exit(launcher.main([]))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        in_child(float(sys.argv[1]), Path(sys.argv[2]), sys.argv[3])
    with tempfile.TemporaryDirectory() as scratch:
        environment = os.environ | {"NUMBA_CACHE_DIR": scratch, "XDG_STATE_HOME": scratch}
        write_long_track(Path(scratch) / "long track.toml")
        for state in ("Cold", "Warm"):
            command = [sys.executable, "-m", "tests.benchmarks.window", str(time.time()), scratch, state]
            subprocess.run(command, env=environment, check=True)
