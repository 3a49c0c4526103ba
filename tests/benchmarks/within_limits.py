"""Measures one job at a limit, in a process of its own with 4 GB of addresses. It needs Linux."""

import resource
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

from engine import LimitError, Monitor


class Watched(Monitor):
    """Notes the longest time, by the processor, in which the caller's thread did not look for a stop."""

    def __init__(self):
        super().__init__()
        self.looked, self.deaf = time.process_time(), 0.0

    @property
    def cancelled(self):
        if threading.current_thread() is threading.main_thread():
            before, self.looked = self.looked, time.process_time()
            self.deaf = max(self.deaf, self.looked - before)
        return False


def measure(name, work):
    """`work` takes a monitor. It must be refused if, and only if, `name` begins with "past"."""
    resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30,) * 2)
    monitor, started, refusal = Watched(), time.process_time(), None
    try:
        work(monitor)
    except LimitError as error:
        refusal = error
    monitor.check()
    seconds, peak = time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"{name}: {seconds:.2f} s, {peak:.2f} GB, Stop within {monitor.deaf:.2f} s", flush=True)
    assert name.startswith("past") == bool(refusal), refusal


def main(module, names, prepare, step):
    """For each name on the command line, or all: `prepare(name, path)`, and `step(name, path)` in a child."""
    if sys.argv[1:2] == ["--step"]:
        return step(sys.argv[2], Path(sys.argv[3]))
    failures = 0
    for name in sys.argv[1:] or names:
        with tempfile.TemporaryDirectory() as folder:
            prepare(name, path := Path(folder) / "input")
            failures += bool(subprocess.call([sys.executable, "-m", module, "--step", name, path]))
    return sys.exit(failures)
