"""A real Dask cluster, started as the manual says, that uses the loopback interface only."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from tests.support import ROOT

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
# The `dask` command. Left alone, it would look up the route to a public address to name this computer.
_DASK = (
    "from distributed.comm.inproc import global_manager; global_manager._ip = '127.0.0.1'; "
    "from dask.__main__ import main; main()"
)


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return value


@contextmanager
def unused_address():
    """An address that is ours, and at which nothing listens."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{holder.getsockname()[1]}"


class Cluster:
    def __init__(self, folder):
        self._folder = folder
        self.processes = []

    def __enter__(self):
        from distributed import Client

        announcement = self._folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(announcement))
        try:
            wait_until(lambda: announcement.exists() and announcement.read_text().rstrip().endswith("}"))
            self.address = json.loads(announcement.read_text())["address"]
            self.client = Client(self.address, set_as_default=False, timeout=30)
        except BaseException:
            self._kill_all()
            raise
        return self

    def __exit__(self, *_):
        try:
            self.client.close(timeout=5)
        finally:
            self._kill_all()

    def add_workers(self, count, installation=ROOT):
        wanted = len(self.client.nthreads()) + count
        options = ("--no-nanny", "--nthreads", "1", "--local-directory", str(self._folder))
        workers = [
            self._start("worker", self.address, *options, installation=installation) for _ in range(count)
        ]
        wait_until(lambda: len(self.client.nthreads()) == wanted)
        return workers

    def remove_workers(self):
        while len(self.processes) > 1:
            (worker := self.processes.pop()).kill()
            worker.wait()
        wait_until(lambda: not self.client.nthreads())

    def _start(self, *arguments, installation=ROOT):
        with (self._folder / f"log{len(self.processes)}.txt").open("w") as log:
            process = subprocess.Popen(
                [sys.executable, "-c", _DASK, *arguments, *_LOOPBACK],
                env=os.environ | {"PYTHONPATH": str(installation)},
                cwd=self._folder,
                stdout=log,
                stderr=log,
            )
        self.processes.append(process)
        return process

    def _kill_all(self):
        for process in self.processes:
            process.kill()
            process.wait()
