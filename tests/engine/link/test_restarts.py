"""Links that start again after each drop."""

import itertools
import math

import numpy as np
import pytest

from engine import InputError, Monitor, Scenario, Track, compute_link, optimise_link, run
from engine.link import restarts
from engine.optimise.comparison import compare, replayed_schedule
from engine.symbols.settings import SymbolSettings
from engine.symbols.simulation import simulate_symbols
from tests import plain_link
from tests.plain_schedule import PlainProblem
from tests.support import reference_rows

FOUR_BURSTS = Scenario(restart_delay=5e-4, speed=100, max_duration=0.03)


@pytest.mark.parametrize("row", reference_rows("restart"))
def test_reference(row):
    summary = run(Scenario(**row["set"])).summary()
    assert (summary["frames"], summary["bursts"]) == (row["frames"], row["bursts"])
    for key in ("duration_s", "availability"):
        assert summary[key] == pytest.approx(row[key], rel=1e-8)
    assert summary["status"] == "optimal"
    assert summary["throughput_bits"] == pytest.approx(
        row.get("exact_bits", summary["upper_bound_bits"]), rel=1e-5
    )
    assert summary["mean_rate_bps"] == pytest.approx(summary["throughput_bits"] / row["set"]["max_duration"])


def test_a_walk_carries_as_much_in_either_direction():
    walk = {"speed": 1000, "restart_delay": 0.001, "max_duration": 0.29}
    there = run(Scenario(initial_range=10, **walk))
    back = run(Scenario(initial_range=300, direction_angle=180, **walk))
    assert there.schedule.throughput == pytest.approx(back.schedule.throughput, rel=0.02)
    for result in (there, back):
        columns, link = result.columns(), result.link
        np.testing.assert_allclose(columns["bandwidth_hz"][link.burst_starts], 1e9, rtol=1e-12)
        assert result.summary()["peak_bandwidth_hz"] == columns["bandwidth_hz"].max() < 1.05e9
        starts = np.append(0, columns["time_s"][:-1])
        starts[link.burst_starts] = link.run.times[:, 0]
        assert columns["rate_bps"] @ (columns["time_s"] - starts) == pytest.approx(result.schedule.throughput)


def test_symbols_are_counted_at_each_bursts_own_number():
    result = run(Scenario(initial_range=100, speed=300, restart_delay=0.5, max_duration=1.2))
    sums = simulate_symbols(result, SymbolSettings(slots=16)).sums
    assert sums["upper_bound_bits"].sum() == pytest.approx(result.schedule.throughput)
    assert sums["duration_s"].sum() == pytest.approx(result.link.duration)


def test_a_compensation_keeps_the_beam_and_so_its_symbols():
    link = compute_link(Scenario(direction_angle=180, speed=500, compensation_trigger=1e10, max_duration=1))
    assert link.peak_bandwidth == pytest.approx(2e9, rel=1e-4)


def plain_bursts(scenario):
    """(start, end, frames) of each burst of a receiver that moves along the beam, trying at every delay."""
    time, direction = 0.0, math.cos(math.radians(scenario.direction_angle))
    while time < scenario.max_duration:
        distance = scenario.initial_range + direction * scenario.speed * time
        fresh = scenario.with_values(
            {
                "initial_range": distance,
                "max_duration": scenario.max_duration - time,
            }
        )
        ends = [frame[0] for frame in plain_link.plain_frames(fresh)]
        if ends:
            yield time, time + ends[-1], len(ends)
        time += (ends[-1] if ends else 0) + scenario.restart_delay


@pytest.mark.parametrize(
    "values",
    [
        {"speed": 2000, "initial_range": 2030, "direction_angle": 180, "max_duration": 0.1},
        {"speed": 2000, "initial_range": 1850, "max_duration": 0.1},
        {
            "speed": 2000,
            "initial_range": 1900,
            "direction_angle": 180,
            "max_duration": 0.1,
            "min_rate": 8.5e9,
        },
        {"speed": 500, "compensation_trigger": 1e9, "compensation_loss": 20, "max_duration": 0.01},
    ],
    ids=["comes into range", "leaves it", "too slow at first", "with a converter"],
)
def test_bursts_match_plain_python(values):
    scenario = Scenario(restart_delay=1e-3, **values)
    link, expected = compute_link(scenario), np.array(list(plain_bursts(scenario)))
    assert link.bursts == len(expected) > 2
    np.testing.assert_allclose(link.run.times, expected[:, :2], rtol=1e-9)
    np.testing.assert_array_equal(np.diff([*link.burst_starts, link.frames]), expected[:, 2])
    assert np.diff(link.outages).sum() + link.duration == pytest.approx(link.span, abs=2e-5)
    waits = np.diff([0, *expected[:, :2].ravel(), link.span])[::2]
    assert link.longest_outage == pytest.approx(waits.max())


def test_failed_tries_are_counted_and_not_run(monkeypatch):
    tries, fresh_state = [], restarts._fresh_state
    monkeypatch.setattr(restarts, "_fresh_state", lambda *each: tries.append(1) or fresh_state(*each))
    away = Track([0, 1000, 2000, 2000.01], [[3000, 0, 0], [9000, 0, 0], [2500, 0, 0], [1000, 0, 0]])
    link = compute_link(Scenario(track=away, restart_delay=1e-9))
    assert link.longest_outage > 2000
    assert link.bursts > 0
    assert len(tries) < link.bursts + 200


def test_each_burst_starts_afresh_and_frames_are_numbered_on():
    result = run(FOUR_BURSTS)
    link, columns = result.link, result.columns()
    np.testing.assert_array_equal(columns["frame"], np.arange(1, link.frames + 1))
    for start, stop in itertools.pairwise([*link.burst_starts, link.frames]):
        distance = 1000 + 100 * link.run.times[list(link.burst_starts).index(start), 0]
        assert columns["beam_power_w"][start] == pytest.approx(link.cavity.stable_power(distance))
        assert abs(columns["detuning_hz"][start]) < 2e8
        PlainProblem(link, start, stop).assert_feasible(*result.schedule.stretch(start, stop))
        for key, column in link.series(start - 3 * bool(start), start + 3).items():
            np.testing.assert_array_equal(column, columns[key][start - 3 * bool(start) : start + 3])
    assert link.index_at(link.outages[0].mean()) == link.burst_starts[1]
    assert "4 bursts" in link.explanation


def test_spca_takes_every_burst():
    link, reports = compute_link(FOUR_BURSTS.with_values({"speed": 500, "max_duration": 0.004})), []
    exact, spca = (
        optimise_link(link),
        optimise_link(link, "spca", monitor=Monitor(reports.append), isolated=True),
    )
    assert (spca.status, spca.frames) == ("converged", link.frames)
    assert exact.throughput < spca.throughput < 1.05 * exact.throughput
    assert any(f"Burst 2 of {link.bursts}" in report.text for report in reports)
    rows = compare(link, [exact, spca])
    assert rows[0].replayed == pytest.approx(exact.throughput, rel=1e-8)
    assert rows[1].replayed == replayed_schedule(link, spca).throughput < exact.throughput


@pytest.mark.parametrize("values", [{}, {"speed": 0}, {"direction_angle": 120}])
def test_a_restart_needs_a_span(values):
    with pytest.raises(InputError, match="max_duration") as caught:
        compute_link(Scenario(restart_delay=1e-3, **values))
    assert caught.value.key == "restart_delay"


def test_the_least_range_is_a_span():
    link = compute_link(Scenario(restart_delay=1e-3, direction_angle=180, speed=5000, min_range=900))
    assert (link.span, link.end_reason) == (pytest.approx(0.02), "min_range")


@pytest.mark.parametrize(
    ("values", "availability", "outage", "reason"),
    [
        ({"max_duration": 1}, 0.1077702, 0.8922298, "doppler"),
        ({"max_duration": 0.05}, 1, 0, "max_duration"),
        ({"max_duration": 0.05, "restart_delay": 1}, 1, 0, "max_duration"),
        ({"max_duration": 1, "restart_delay": 1e-9, "optics_loss": 1e4}, 0, 1, "below_threshold"),
    ],
)
def test_availability_and_outage(values, availability, outage, reason):
    link = compute_link(Scenario(**values))
    assert (link.availability, link.longest_outage) == pytest.approx((availability, outage), rel=2e-4)
    assert link.end_reason == reason


def test_with_no_span_there_is_no_availability():
    link = compute_link(Scenario())
    assert (link.span, link.availability, link.longest_outage, link.bursts) == (None, None, None, 1)
