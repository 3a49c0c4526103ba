"""The exact method on named links: reference values, hard cases, statuses, checks and cancellation."""

import math
import threading

import numpy as np
import pytest

from engine import Cancelled, Monitor, Scenario, SolverError, compute_link, optimise_link
from engine.optimise.crew import FRAMES_DONE, STOP
from engine.optimise.exact import solver
from engine.optimise.exact.chain import Plan, chain_of, empty_plan
from engine.optimise.exact.shooting import find_least_prices, sweep
from engine.optimise.problem import problem_of
from engine.tracks.track import Track
from tests.plain_schedule import PlainProblem
from tests.support import reference_rows


def solved(max_iterations=None, **values):
    link = compute_link(Scenario(**values))
    return link, optimise_link(link, "exact", max_iterations=max_iterations)


@pytest.mark.parametrize("row", reference_rows("throughput"))
def test_reference_optimum(row):
    link, schedule = solved(**row["set"])
    assert link.frames == row["frames"]
    assert schedule.throughput == pytest.approx(row["exact_bits"], rel=1e-6)
    assert schedule.upper_bound >= row["exact_bits"] * (1 - 1e-7)
    assert schedule.gap <= 1e-5
    assert schedule.status == "optimal"
    assert schedule.gain_overdraw <= 1e-9
    PlainProblem(link).assert_feasible(schedule.amplitude, schedule.mu)


def weaving_track():
    times = np.linspace(0, 0.03, 301)
    return Track(times, np.column_stack([1000 + 0.49 * np.sin(900 * times), times, 0 * times]))


HARD_LINKS = {
    "no cap": {"speed": 200, "max_received_power": 1e9},
    "just above threshold": {"speed": 20, "pump_power": 32.44},
    "small-signal gain overflows": {"pump_power": 1e9, "max_duration": 0.002},
    "huge pump and no cap": {"pump_power": 1e7, "max_received_power": 1e9, "max_duration": 0.002},
    "short range": {"initial_range": 1, "speed": 1000},
    "reaches the transmitter": {
        "initial_range": 0.2,
        "speed": 1e6,
        "direction_angle": 180,
        "linewidth": 1e14,
    },
    "first beam spent over many frames": {
        "initial_range": 100,
        "max_received_power": 80,
        "max_duration": 2e-4,
    },
    "fades between compensations": {"speed": 1000, "compensation_trigger": 1.7e11, "max_duration": 0.02},
    "lossy converter": {
        "speed": 200,
        "compensation_trigger": 2e10,
        "compensation_loss": 20,
        "max_duration": 0.02,
    },
    "compensated in every frame": {"compensation_trigger": 1, "compensation_loss": 6, "max_duration": 0.01},
    "track": {"track": weaving_track()},
    "at rest": {"speed": 0, "max_duration": 0.005},
}


@pytest.mark.parametrize("values", HARD_LINKS.values(), ids=HARD_LINKS)
def test_hard_links_are_solved_and_proved(values):
    link, schedule = solved(**values)
    plain = PlainProblem(link)
    assert schedule.status == "optimal"
    plain.assert_feasible(schedule.amplitude, schedule.mu)
    assert plain.play(schedule.mu) == pytest.approx(schedule.throughput, rel=1e-9)


def test_a_strong_first_beam_is_not_dumped_in_one_frame():
    """Sending all of it at once is a local optimum, but a poor one."""
    link, schedule = solved(
        pump_power=1e8, splitting_ratio=2e-4, initial_range=10, max_received_power=1e9, max_duration=7e-7
    )
    even_shares = [1 - 1 / left for left in range(link.frames, 0, -1)]
    assert schedule.throughput >= PlainProblem(link).play(even_shares)
    assert schedule.status == "optimal"


def test_weak_signals_are_gathered_into_pulses():
    _, schedule = solved(pump_power=32.44, speed=0, max_duration=0.3)
    assert schedule.history[1] < 0.7 * schedule.throughput
    assert schedule.gap < 1e-4


def test_extreme_noise_reports_its_gap():
    link, schedule = solved(speed=100, noise_density=1e-13)
    assert schedule.status == "gap_remains"
    assert 1e-5 < schedule.gap < 0.025
    assert f"within {100 * schedule.gap:.3g}%" in schedule.message
    assert list(schedule.history) == sorted(schedule.history)
    assert schedule.history[-1] == schedule.throughput
    PlainProblem(link).assert_feasible(schedule.amplitude, schedule.mu)


def test_iteration_limit_is_reported_only_when_it_mattered():
    link, cut = solved(1, speed=100, noise_density=1e-13)
    assert (cut.status, len(cut.history)) == ("iteration_limit", 2)
    PlainProblem(link).assert_feasible(cut.amplitude, cut.mu)
    assert solved(1, speed=100)[1].status == "optimal"


def test_abandoned_frames_are_switched_off():
    _, schedule = solved(speed=200)
    last = np.flatnonzero(schedule.mu < 1)[-1]
    assert 0 < last < len(schedule.mu) - 10
    assert schedule.mu[last] == 0
    assert not schedule.amplitude[last + 1 :].any()


@pytest.mark.parametrize(
    ("column", "frame", "factor"),
    [
        (0, 5, 1 + 1e-8),
        (1, 5, 1 - 1e-8),
        (1, 127, 1 - 1e-8),
        (0, 5, math.nan),
        (1, 5, math.nan),
        (1, 5, 9),
        (0, 5, -1),
    ],
)
def test_the_check_refuses_a_broken_schedule(column, frame, factor, monkeypatch):
    monkeypatch.setattr(solver, "_CHUNK", 128)
    link, schedule = solved(speed=200)
    problem, plan = problem_of(link), Plan(schedule.amplitude, schedule.mu)
    assert solver.check(problem, plan, Monitor()) == 0
    plan[column][frame] *= factor
    with pytest.raises(SolverError, match="breaks a constraint"):
        solver.check(problem, plan, Monitor())


def test_a_bound_below_the_throughput_is_refused(monkeypatch):
    monkeypatch.setattr(solver, "dual_bound", lambda *arguments: 1.0)
    with pytest.raises(SolverError, match="contradict"):
        solved(speed=200)


def test_overdraw_counts_only_frames_with_data():
    link, schedule = solved(speed=200)
    problem, amplitude, mu = problem_of(link), schedule.amplitude, schedule.mu
    amplitude[9] *= 1.1
    assert problem.gain_overdraw(amplitude, mu) == pytest.approx(0.21)
    mu[9] = 1
    assert problem.gain_overdraw(amplitude, mu) == 0
    assert problem.violation(amplitude, mu) == pytest.approx(0.21)


def test_every_report_is_a_chance_to_stop():
    problem = problem_of(compute_link(Scenario(speed=200, noise_density=1e-13)))
    threads, reports = threading.active_count(), []
    solver.solve(problem, Monitor(reports.append), None, 0)
    assert all(0 <= report.fraction <= 1 for report in reports)
    stages = {report.text for report in reports}
    assert len(stages) >= 6
    for stage in stages - {reports[-1].text}:
        monitor = Monitor(lambda report, stage=stage: report.text == stage and monitor.cancel())  # noqa: B023
        with pytest.raises(Cancelled):
            solver.solve(problem, monitor, None, 0)
    assert threading.active_count() == threads


def test_a_running_sweep_stops_part_way():
    problem = problem_of(compute_link(Scenario(speed=0, max_duration=10, max_received_power=10)))
    signals, prices = np.zeros(2, np.int64), np.zeros(problem.frames)
    chain = chain_of(problem, signals)
    find_least_prices(chain)
    signals[FRAMES_DONE] = 0
    thread = threading.Thread(target=sweep, args=(chain, 1.0, empty_plan(problem.frames), prices))
    thread.start()
    while thread.is_alive() and signals[FRAMES_DONE] == 0:
        thread.join(0.001)
    signals[STOP] = 1
    thread.join()
    assert 0 < np.count_nonzero(prices) < problem.frames
