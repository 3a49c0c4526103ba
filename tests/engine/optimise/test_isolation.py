import os
import subprocess
import sys
import threading
import time

import psutil
import pytest

from engine.base.child import run_isolated
from engine.errors import Cancelled, InputError, LimitError, SolverError
from engine.monitor import Monitor, Progress
from tests.support import ROOT


def chatty_sum(numbers, monitor):
    print("noise on standard output", flush=True)
    monitor.report("Half way", 0.5, partial=[1])
    return sum(numbers), os.getpid()


def refuse(monitor):
    raise InputError("speed is wrong", "speed")


def raise_unpicklable(monitor):
    raise KeyError(threading.Lock())


def die(monitor):
    print("last words", file=sys.stderr, flush=True)
    os._exit(7)


def hold_the_gil(monitor):
    monitor.report("Started", partial=os.getpid())
    return sum(range(10**15))


def wait_for_ever(monitor):
    monitor.report("Started", partial=os.getpid())
    threading.Event().wait()


@pytest.fixture(autouse=True)
def nothing_is_left_behind():
    children, threads = set(psutil.Process().children()), set(threading.enumerate())
    yield
    assert set(psutil.Process().children()) <= children
    assert set(threading.enumerate()) <= threads


def test_the_result_and_the_progress_come_back():
    reports = []
    total, pid = run_isolated(chatty_sum, list(range(100_000)), monitor=Monitor(reports.append))
    assert total == 4_999_950_000
    assert pid != os.getpid()
    assert reports == [Progress("Half way", 0.5, [1])]


def test_an_error_keeps_its_type_and_key():
    with pytest.raises(InputError, match=r"^speed is wrong$") as caught:
        run_isolated(refuse, monitor=Monitor())
    assert caught.value.key == "speed"


def test_an_unexpected_error_brings_its_traceback():
    with pytest.raises(RuntimeError, match="KeyError") as caught:
        run_isolated(raise_unpicklable, monitor=Monitor())
    assert "raise_unpicklable" in caught.value.__notes__[0]


def test_a_dead_child_is_a_solver_error():
    with pytest.raises(SolverError, match=r"exit code 7.*last words"):
        run_isolated(die, monitor=Monitor())


def test_a_missing_interpreter_is_a_solver_error(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    with pytest.raises(SolverError, match="could not be started"):
        run_isolated(die, monitor=Monitor())


def test_a_cancel_kills_a_child_that_never_yields():
    monitor = Monitor(lambda _: monitor.cancel())
    with pytest.raises(Cancelled):
        run_isolated(hold_the_gil, monitor=monitor)


def test_the_child_skips_the_main_module_and_ends_with_a_killed_parent(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        f"import sys; sys.path.insert(0, {str(ROOT)!r})\n"
        "from tests.engine.optimise.test_isolation import *\n"
        "open('starts', 'a').write('x')\n"
        "run_isolated(wait_for_ever, monitor=Monitor(lambda report: print(report.partial, flush=True)))\n"
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, cwd=tmp_path) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        parent.kill()

    def alive():
        try:
            return child.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 30
    while alive() and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not alive()
    assert (tmp_path / "starts").read_text() == "x"


@pytest.mark.parametrize("method", ["spca", "spca-printed"])
def test_an_isolated_optimiser_gives_the_same_schedule(method):
    from engine import Scenario, compute_link, optimise_link

    link, reports = compute_link(Scenario(speed=200)), []
    schedule = optimise_link(
        link, method, max_iterations=2, seed=3, monitor=Monitor(reports.append), isolated=True
    )
    assert schedule.history == pytest.approx(optimise_link(link, method, max_iterations=2, seed=3).history)
    assert [report.partial.throughput for report in reports if report.partial] == list(schedule.history)
    assert schedule.seconds > 0


def test_limits_and_empty_links_need_no_child(monkeypatch):
    from engine import Scenario, compute_link, optimise_link

    monkeypatch.setattr(sys, "executable", "")
    with pytest.raises(LimitError, match="200,000"):
        optimise_link(compute_link(Scenario(speed=0.3)), "spca", monitor=Monitor(), isolated=True)
    with pytest.raises(InputError, match="never ends"):
        optimise_link(compute_link(Scenario(speed=0)), "spca", monitor=Monitor(), isolated=True)
    assert (
        optimise_link(
            compute_link(Scenario(pump_power=1)), "spca", monitor=Monitor(), isolated=True
        ).throughput
        == 0
    )
