"""Links with many events: the estimate, the proof in parts, and faint links."""

import json
import logging
import math
import threading

import numpy as np
import pytest

from engine import Cancelled, LimitError, Monitor, Result, Scenario, compute_link, optimise_link, run
from engine.link.link import link_within
from engine.optimise.cores import using_cores
from engine.optimise.estimate import estimate_link
from engine.optimise.long import parts, solver, window
from engine.optimise.methods import frame_limit
from tests.engine.link.test_long_links import ROOM, assert_feasible, bits_replayed, swaying
from tests.support import ROOT

TABLE = json.loads((ROOT / "tests" / "reference" / "busy.json").read_text())
FAINT = {
    "initial_range": 59.42,
    "speed": 4.714,
    "direction_angle": 92.069,
    "max_received_power": 0.002582,
    "compensation_trigger": 2.017e9,
    "compensation_delay": 8.626e-5,
    "detector_efficiency": 0.49,
    "pump_power": 1.13825,
    "max_duration": 2.2,
}
OFF_CAP = {"initial_range": 5, "speed": 8, "compensation_trigger": 3e9, "max_received_power": 10}
BUSY = {
    "compensations": OFF_CAP | {"max_duration": 0.012},
    "lossy converter": OFF_CAP | {"max_received_power": 0.01, "compensation_loss": 25, "max_duration": 0.02},
    "bursts": {"initial_range": 8, "speed": 90, "pump_power": 8, "restart_delay": 1e-4, "max_duration": 0.03},
    "track": OFF_CAP | {"track": swaying(5, 0.012, 0.008)},
}
each_busy_link = pytest.mark.parametrize("values", BUSY.values(), ids=BUSY)


@pytest.fixture(autouse=True)
def always_strided(monkeypatch):
    monkeypatch.setattr(solver, "AFFORDABLE_FRAMES", 0)


def assert_estimated(link, bits):
    estimate = estimate_link(link)
    assert abs(estimate.throughput - bits) <= min(estimate.error, 0.01 * bits)
    assert estimate.error < 0.03 * bits and "not proved" in estimate.message


@pytest.mark.parametrize("number", [8, 11, 18])
def test_short_rows_of_the_table(number):
    row = TABLE[number]
    result = run(Scenario(**row["set"]))
    link, schedule = result.link, result.schedule
    assert (link.bursts, link.compensations) == (row["bursts"], row["compensations"])
    if "throughput_bits" in row:  # the table gives none for a link that restarts
        assert schedule.throughput == pytest.approx(row["throughput_bits"], rel=2e-5)
    assert schedule.gap <= 1e-5
    assert_estimated(link, schedule.throughput)


@pytest.mark.parametrize("number", [9, 17, 21])
def test_the_estimate_of_rows_that_are_slow_to_prove(number):
    assert_estimated(compute_link(Scenario(**TABLE[number]["set"])), TABLE[number]["throughput_bits"])


@each_busy_link
def test_busy_links_agree_with_every_frame(values, monkeypatch):
    solved, solve = [], parts.Part.solve
    monkeypatch.setattr(parts.Part, "solve", lambda part: solved.append(part) or solve(part))
    result, plain = (run(Scenario(**values), every_frame=each) for each in (False, True))
    link, schedule, reference = result.link, result.schedule, plain.schedule
    assert len(solved) > 1 and schedule.status == "optimal"
    assert reference.throughput * (1 - 1e-5) <= schedule.throughput <= reference.upper_bound * (1 + 1e-6)
    assert reference.throughput <= schedule.upper_bound
    assert bits_replayed(result) == pytest.approx(schedule.throughput, rel=5e-7)
    assert_feasible(link, schedule, [part.start.frame - 20 for part in solved])
    assert_estimated(link, reference.throughput)


@each_busy_link
def test_the_answer_is_the_same_on_any_number_of_cores(values):
    link, answers = compute_link(Scenario(**values)), []
    for cores in (1, 2, 5):
        with using_cores(cores):
            schedule = optimise_link(link)
            answers.append(
                (schedule.throughput, schedule.upper_bound, schedule.mu.tobytes(), estimate_link(link))
            )
    assert answers[0] == answers[1] == answers[2]


def test_one_core_is_one_thread(monkeypatch):
    threads, solve = set(), parts.Part.solve
    monkeypatch.setattr(parts.Part, "solve", lambda part: threads.add(threading.get_ident()) or solve(part))
    with using_cores(1):
        run(Scenario(**BUSY["bursts"]))
    assert len(threads) == 1


def test_neighbours_save_most_of_the_work(monkeypatch):
    steps, solve = [], window.solve_levels
    monkeypatch.setattr(window, "solve_levels", lambda *given: steps.append(found := solve(*given)) or found)
    link = compute_link(Scenario(**TABLE[11]["set"] | {"max_duration": 60}))
    optimise_link(link)
    assert len(steps) < 1.5 * link.bursts
    assert np.median([each.steps for each in steps]) < 10


@pytest.mark.parametrize("factor", [1e-3, 1e3], ids=["too low", "out of reach"])
def test_a_bad_seam_is_solved_across(factor, monkeypatch, caplog):
    link, seam_at = compute_link(Scenario(**BUSY["compensations"])), parts._seam_at
    good = optimise_link(link)

    def spoilt(*given):
        seam = seam_at(*given)
        return seam._replace(level=seam.level and min(seam.level * factor, 1.0))

    monkeypatch.setattr(parts, "_seam_at", spoilt)
    with caplog.at_level(logging.INFO):
        schedule = optimise_link(link)
    assert "seams" in caplog.text and schedule.status == "optimal"
    assert schedule.throughput == pytest.approx(good.throughput, rel=1e-5)


@pytest.mark.parametrize("work", [optimise_link, estimate_link])
def test_stop_leaves_no_thread_and_no_more_work(work, monkeypatch):
    link, monitor = compute_link(Scenario(**TABLE[18]["set"])), Monitor()
    solve, late, before = window.solve_levels, [], threading.active_count()

    def stopped_while_solving(*given):
        monitor.cancel()
        while not given[-1][0]:  # until the stop reaches the kernels
            threading.Event().wait(0.005)
        late.append(solve(*given))
        return late[-1]

    monkeypatch.setattr(window, "solve_levels", stopped_while_solving)
    with using_cores(2), pytest.raises(Cancelled):
        work(link, monitor=monitor)
    assert 0 < len(late) <= 8 and all(each.steps == 0 for each in late)
    assert threading.active_count() == before


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"speed": 0},
        {"speed": 0.01},
        ROOM | {"max_duration": 10},
        {"restart_delay": 1e-3, "max_duration": 2},
    ],
    ids=str,
)
def test_a_link_that_is_quickly_proved_has_no_estimate(values):
    assert estimate_link(compute_link(Scenario(**values))) is None


def test_a_faint_link_is_as_good_as_every_frame():
    result = run(Scenario(**FAINT))
    assert result.schedule.throughput == pytest.approx(525_971_560, rel=1e-4)  # from every frame
    assert result.schedule.upper_bound > 525_971_560


@pytest.mark.parametrize(
    "values",
    [FAINT | {"max_duration": 0.1}, TABLE[17]["set"] | {"max_duration": 0.4}],
    ids=["on", "off the cap"],
)
def test_pulses_carry_what_is_claimed(values):
    link = compute_link(Scenario(**values))
    schedule = optimise_link(link)
    pulsed = schedule._elements.pulsed
    assert len(pulsed) > 100
    assert bits_replayed(Result(link, schedule)) == pytest.approx(schedule.throughput, rel=5e-7)
    assert_feasible(link, schedule, pulsed["start"][:: len(pulsed) // 40] - 10)


def test_dense_events_are_left_to_every_frame(monkeypatch):
    monkeypatch.undo()
    scenario = Scenario(**OFF_CAP | {"compensation_trigger": 3e8, "max_duration": 0.008})
    link = compute_link(scenario)
    assert link.strided and solver.solve(link, Monitor(), None) == (None, True)


def test_the_better_of_two_unproved_schedules_is_kept(monkeypatch):
    monkeypatch.undo()
    monkeypatch.setattr(solver, "_MOST_EXCUSED", 0.0)
    scenario = Scenario(**TABLE[17]["set"] | {"max_duration": 0.4})
    link = compute_link(scenario)
    strided, improvable = solver.solve(link, Monitor(), None)
    assert improvable
    assert (
        optimise_link(link).throughput
        == strided.throughput
        > run(scenario, every_frame=True).schedule.throughput
    )


def test_too_many_searches_are_refused_before_any(monkeypatch):
    monkeypatch.setattr(solver, "MAX_SEARCHED_EVENTS", 1000)
    monkeypatch.setattr(solver, "Survey", None)
    link = compute_link(Scenario(**TABLE[8]["set"]))
    with pytest.raises(LimitError, match=r"1,000 events.*method estimate"):
        optimise_link(link)
    assert math.isfinite(estimate_link(link).throughput)


@pytest.mark.parametrize(("method", "limit"), [("exact", "30,000,000"), ("spca", "200,000")])
def test_a_link_that_cannot_stride_is_not_told_to(method, limit):
    scenario = Scenario(**ROOM | {"compensation_trigger": 1e7, "max_duration": 100})
    with pytest.raises(LimitError, match=f"{limit} frames.*max_duration") as refusal:
        link_within(scenario, None, limit=frame_limit(method))
    assert "Let it stride" not in str(refusal.value)
