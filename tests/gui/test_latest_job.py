import threading

import pytest
from PySide6.QtWidgets import QWidget

from engine import Cancelled, InputError
from rbcom_gui.kit.latest_job import LatestJob
from tests.gui.driving import wait_until


class Bench:
    """A job whose requests end only when the gate opens."""

    def __init__(self, grace_ms):
        self.widget, self.gate = QWidget(), threading.Event()
        self.job = LatestJob(self.widget, grace_ms)
        self.job.follow(self.widget)
        self.widget.show()
        self.started, self.heard = [], []

    def ask(self, name, fails=False):
        def work(monitor):
            self.started.append(name)
            while not self.gate.wait(0.002):
                monitor.check()
            if fails:
                raise InputError(name)
            return name

        self.job.request(work, self.heard.append, lambda error: self.heard.append((name, type(error))))

    def finish(self):
        self.gate.set()
        wait_until(lambda: not self.job.busy)


@pytest.fixture
def bench(qapp, request):
    bench = Bench(getattr(request, "param", 600_000))
    yield bench
    bench.job.shutdown()
    bench.widget.close()


def test_the_job_in_hand_finishes_and_of_those_that_wait_only_the_latest_runs(bench):
    for name in "abc":
        bench.ask(name)
    bench.finish()
    assert bench.started == bench.heard == ["a", "c"] and not bench.job.pending


def test_a_failure_drops_no_edit_and_is_heard_only_if_it_is_the_latest(bench):
    bench.ask("a", fails=True)
    bench.ask("b")
    bench.finish()
    bench.ask("c", fails=True)
    bench.finish()
    assert bench.heard == ["b", ("c", InputError)]


@pytest.mark.parametrize("bench", [10], indirect=True)
def test_a_slow_job_gives_way_after_its_grace(bench):
    bench.ask("a")
    bench.ask("b")
    wait_until(lambda: "b" in bench.started)
    bench.finish()
    assert bench.heard == ["b"]


def test_stop_ends_the_waiting_request_too(bench):
    bench.ask("a")
    bench.ask("b")
    bench.job.stop()
    assert bench.heard == [("b", Cancelled)] and not (bench.job.busy or bench.job.pending)


def test_out_of_sight_a_request_waits(bench):
    bench.ask("a")
    bench.widget.hide()
    assert bench.job.pending and not bench.job.busy
    bench.ask("b")
    bench.job.stop()
    assert not bench.job.busy
    bench.widget.show()
    bench.finish()
    assert bench.heard == ["b"]
