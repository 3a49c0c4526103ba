"""Every feature through each way in, on a small and a large input drawn from a seed, the worst first.

Run: python -m tests.benchmarks.everything [--seed N] [--only TEXT] [--against CHECKOUT]

Each job is timed once, as a user first meets it, so the first pass after a kernel changes includes compiling.
With --against, it instead gives ratios to another checkout, which has its own `.venv`. It needs Unix.
"""

import argparse
import compileall
import contextlib
import json
import os
import pty
import re
import statistics
import subprocess
import sys
import tempfile
import termios
import time
from functools import partial
from pathlib import Path

import engine
from tests.benchmarks.jobs import jobs
from tests.benchmarks.window import in_window
from tests.support import ROOT

PATIENCE = 1.0  # s; a longer job must show its progress
EDITS = "from tests.benchmarks.window import edits, in_child; print(in_child(edits)['default link'])"


def timed(work):
    """Seconds, those of the processor with any finished children's, and what `work` returned."""
    before, started = time.process_time() + sum(os.times()[2:4]), time.perf_counter()
    returned = work()
    return time.perf_counter() - started, time.process_time() + sum(os.times()[2:4]) - before, returned


def by_python(job, _path):
    reports = []
    return timed(lambda: (job.python(engine.Monitor(reports.append)), bool(reports))[1])


def by_command(job, path):
    """The whole process, with a terminal for its progress bar."""

    def run():
        ours, theirs = pty.openpty()
        termios.tcsetwinsize(theirs, (24, 100))
        command, shown = [sys.executable, ROOT / "main.py", *job.arguments(path)], b""
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=theirs) as process:
            os.close(theirs)
            with contextlib.suppress(OSError), os.fdopen(ours, "rb", 0) as terminal:
                while more := terminal.read(4096):
                    shown += more
        assert process.returncode == 0, f"{job.name}: {shown.decode()[-500:]}"
        return re.search(rb"\r[^\n]", shown) is not None

    return timed(run)


def by_window(probe, job, path):
    """From the user's action until all is drawn."""
    from PySide6.QtWidgets import QLabel, QMessageBox, QProgressBar

    window, seen = probe.window, []
    window.history.stack.setClean()
    window.workspace.show_pane(window.workspace.frames)
    window.commands.open(path)
    probe.settle()

    def look():
        """For a bar or, as the Fit tab has, a line that trails off."""
        if not seen:
            lines = [each for each in window.findChildren(QLabel) if each.text().endswith("…")]
            seen.extend(each for each in (*window.findChildren(QProgressBar), *lines) if each.isVisible())

    probe.timer.setInterval(50)
    probe.timer.timeout.connect(look)

    def act():
        job.window(window)
        probe.settle()
        probe.settle()  # for what the first jobs set off
        return bool(seen)

    times = timed(act)
    probe.timer.timeout.disconnect(look)
    assert not [box.text() for box in window.findChildren(QMessageBox) if box.isVisible()], job.name
    return times


def measure(way, measure_one, options, folder):
    for number, job in enumerate(jobs(options.seed, folder)):
        if getattr(job, way) and re.search(options.only, name := f"{job.name}, {way}"):
            engine.save_document(path := folder / f"{way}{number}.toml", job.document)
            print(json.dumps([*measure_one(job, path), name]), flush=True)


def one_way(options):
    """In a process of its own, which prints a row for each job."""
    folder, way = Path.cwd(), options.way

    def with_probe(probe):
        probe.pause(2)  # a person reads before typing
        measure(way, partial(by_window, probe), options, folder)

    if way == "window":
        in_window(folder, with_probe)
    if way == "python":
        engine.run(engine.Scenario()).summary()  # the start is in the command line's times
    measure(way, by_python if way == "python" else by_command, options, folder)


def all_ways(folder):
    rows = []
    for package in ("engine", "rbcom_gui"):  # as an installer does
        compileall.compile_dir(ROOT / package, quiet=1)
    for way in ("python", "command", "window"):
        command = [sys.executable, "-m", "tests.benchmarks.everything", *sys.argv[1:], "--way", way]
        done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=False)
        rows += map(json.loads, done.stdout.splitlines())
        if done.returncode:
            rows.append([float("inf"), 0, True, f"FAILED: {way}"])
    print("   Time  Processor  Job")
    for seconds, processor, progress, name in sorted(rows, reverse=True):
        silent = " (shows no progress)" if seconds > PATIENCE and not progress else ""
        print(f"{seconds:6.2f} s {processor:7.2f} s  {name}{silent}")
    return any(name.startswith("FAILED") for *_, name in rows)


def against(other, only, folder):
    """The two take turns, and the medians are compared."""
    trees = (other / ".venv/bin/python", other), (sys.executable, ROOT)

    def output(python, tree, *arguments, **settings):
        settings = os.environ | {"PYTHONPATH": str(tree)} | settings
        return subprocess.check_output([python, *arguments], cwd=tree, env=settings, stderr=subprocess.PIPE)

    def rbcom(tree, *arguments, **settings):
        return timed(lambda: output(*tree, "main.py", *arguments, **settings))[0]

    def empty():
        return tempfile.mkdtemp(dir=folder)

    comparisons = {
        "a warm run": (9, lambda tree: rbcom(tree, "run")),
        "the first run": (3, lambda tree: rbcom(tree, "run", NUMBA_CACHE_DIR=empty())),
        "figures": (5, lambda tree: rbcom(tree, "figures", empty())),
        "an edit": (5, lambda tree: statistics.median(json.loads(output(*tree, "-c", EDITS)))),
    }
    # Bytecode is kept, as an installation has it, but outside the checkouts. A first round writes it.
    os.environ |= {"PYTHONPYCACHEPREFIX": empty(), "PYTHONDONTWRITEBYTECODE": ""}
    for name, (rounds, seconds) in comparisons.items():
        if re.search(only, name):
            _, *turns = ([seconds(tree) for tree in trees] for _ in range(rounds + 1))
            theirs, ours = map(statistics.median, zip(*turns, strict=True))
            print(f"{name}: {ours:.3g} s against {theirs:.3g} s, {theirs / ours:.2f}x as fast", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="a pattern to find in the rows' names, as 'fit.*window'")
    parser.add_argument("--against", type=lambda text: Path(text).resolve())
    parser.add_argument("--way", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.way:
        return one_way(options)
    with tempfile.TemporaryDirectory() as scratch:
        os.environ |= {"XDG_STATE_HOME": scratch, "PYTHONPATH": str(ROOT)}
        if os.environ.setdefault("QT_QPA_PLATFORM", "offscreen") == "offscreen":
            os.environ["QT_LOGGING_RULES"] = "default.warning=false"  # on all that it does not support
        return against(options.against, options.only, scratch) if options.against else all_ways(scratch)


if __name__ == "__main__":
    sys.exit(main())
