"""A link with many events: the estimate first, and the proof in its place."""

import threading

import pytest

from engine import Scenario, SolverError, run
from engine.document import Document, Pin
from engine.face import live as work
from tests.gui.driving import choose_file, curves, enter, figure, settle, wait_until

BUSY = Scenario(
    initial_range=45.44,
    speed=0.243,
    direction_angle=95.91,
    max_received_power=4.088,
    visibility=6778,
    optics_loss=1.44,
    detector_efficiency=0.42,
    pump_power=126.916,
    restart_delay=5.226e-4,
    max_duration=90,
)


@pytest.fixture
def gate(monkeypatch):
    """Holds back the proof of any link that restarts, until it is set."""
    gate, optimise = threading.Event(), work.optimise_link

    def held(link, monitor):
        while link.scenario.restart_delay and not gate.wait(0.005):
            monitor.check()
        return optimise(link, monitor=monitor)

    monkeypatch.setattr(work, "optimise_link", held)
    return gate


def await_estimate(window):
    controller = window.controller
    wait_until(lambda: not controller.stale and controller.proving and not window.workspace.linked.busy)
    return controller.live.result.estimate


def test_the_estimate_is_marked_and_the_proof_replaces_it(window, gate):
    line = window.workspace.headline.schedule_line
    window.history.start(Document(BUSY), None)
    estimate = await_estimate(window)
    assert figure(window, "throughput_bits").startswith("≈") and "≈" not in figure(window, "frames")
    assert "an estimate" in line.text() and "±" in line.text() and "best possible" not in line.text()
    assert window.controller.results() == {} and "Exact" not in curves(window, "rate")
    gate.set()
    settle(window)
    proved = window.controller.live.result
    assert proved.estimate is None and proved.schedule.throughput == run(BUSY).schedule.throughput
    assert estimate.throughput == pytest.approx(proved.schedule.throughput, rel=0.01)
    assert "≈" not in figure(window, "throughput_bits") and "estimate" not in line.text()
    assert "best possible" in line.text() and "Exact" in curves(window, "rate")


def test_an_edit_never_waits_for_a_proof(window, gate):
    window.history.start(Document(BUSY), None)
    first = await_estimate(window)
    enter(window, "splitting_ratio", "0.02")
    assert await_estimate(window).throughput != first.throughput
    assert window.controller.live.scenario.splitting_ratio == 0.02


def test_a_stopped_proof_leaves_an_estimate_that_is_exported_as_one(window, gate, monkeypatch, tmp_path):
    headline = window.workspace.headline
    window.history.start(Document(BUSY), None)
    await_estimate(window)
    window.menus.stop.trigger()
    assert "not proved" in headline.schedule_line.text() and "F5" in headline.notice.text()
    choose_file(monkeypatch, tmp_path / "summary.csv")
    window.menus.export_summary.trigger()
    settle(window)
    written = (tmp_path / "summary.csv").read_text("utf-8")
    assert "estimated" in written and "throughput_error_bits" in written and "optimal" not in written
    gate.set()
    window.menus.recompute.trigger()
    settle(window)
    assert window.controller.live.schedule is not None and "F5" not in headline.notice.text()


def test_a_proof_that_fails_leaves_the_estimate_and_says_why(window, monkeypatch):
    def fail(link, monitor):
        raise SolverError("It did not converge.")

    monkeypatch.setattr(work, "optimise_link", fail)
    window.history.start(Document(BUSY), None)
    settle(window)
    line = window.workspace.headline.schedule_line.text()
    assert "not proved" in line and "did not converge" in line
    assert figure(window, "throughput_bits").startswith("≈")


def test_a_pin_is_estimated_then_proved(window, gate):
    def cell():
        (row,) = [row for row in window.workspace.pins.difference_table()[1] if row[0] == "Throughput"]
        return row[-1]

    window.history.start(Document(pins=(Pin("Busy", BUSY),)), None)
    wait_until(lambda: BUSY in window.controller.pinned)
    assert "≈" in cell() and not window.controller.computing
    enter(window, "speed", "300")
    wait_until(lambda: not window.controller.stale)
    gate.set()
    settle(window)
    assert "≈" not in cell() and window.controller.pinned[BUSY].result.schedule is not None
