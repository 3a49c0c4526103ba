"""The bits before the takeover."""

import pytest

from engine import Monitor, Scenario, Sweep, compute_link, run_study, simulate_laser
from engine.laser.second_opinion import second_opinion
from engine.laser.settings import LaserSettings
from engine.laser.simulation import find_takeover
from engine.laser.views import view_laser
from tests.support import reference_rows


def opinion(**values):
    return second_opinion(compute_link(Scenario(**values)), Monitor())


@pytest.mark.parametrize("row", reference_rows("takeover"))
def test_the_reference_table(row):
    summary = simulate_laser(Scenario(**row["set"]), held=True).summary()
    for key in ("takeover_s", "bits_before_takeover"):
        assert summary[key] == pytest.approx(row[key], rel=0.03)


@pytest.mark.parametrize(
    "values",
    [
        {"initial_range": 3, "speed": 0.05, "optics_loss": 1},
        {"initial_range": 100, "speed": 1, "compensation_trigger": 3e9, "compensation_loss": 1},
    ],
    ids=str,
)
def test_a_sample_of_many_frames_gives_the_bits_of_them_all(values, monkeypatch):
    monkeypatch.setattr("engine.laser.carried.MOST_PLAYED", 2000)
    sampled = find_takeover(Scenario(**values), held=True).bits
    monkeypatch.setattr("engine.laser.carried.MOST_PLAYED", 10**7)
    every = find_takeover(Scenario(**values), held=True).bits
    assert sampled != every and sampled == pytest.approx(every, rel=1e-3)


def test_a_time_limit_ends_the_bits_and_a_free_beam_has_none():
    limited = find_takeover(Scenario(max_duration=1e-3), held=True)
    assert limited.bits == pytest.approx(89.7e6 / 7.085, rel=0.02)
    assert simulate_laser(Scenario()).summary()["bits_before_takeover"] is None


def test_studies_and_the_laser_tab_give_them():
    result = run_study(Sweep(vary="speed=5, 50", result="bits_before_takeover"), Scenario())
    bits = [point.summary["bits_before_takeover"] for point in result.points]
    assert bits == pytest.approx([89.7e6, 20.0e6], rel=0.01)
    for held in (False, True):
        assert "89.7 Mbit" in " ".join(view_laser(Scenario(), LaserSettings(held=held)).story)


def test_the_second_opinion():
    assert opinion() == (
        "Laser model: new light displaces the held beam after 7.09 ms and 89.7 Mbit. "
        "With shot noise the throughput is 836 Mbit."
    )
    assert "before the first compensation" in opinion(compensation_trigger=50e9, max_duration=0.1)
    assert "before the first" not in opinion(compensation_trigger=2e9, max_duration=1)
    assert "no new light displaces the held beam within" in opinion(max_duration=1e-3)
    assert "shot noise" not in opinion(detector_efficiency=0.8) + opinion(noise_density=1e-18)
    assert opinion(speed=0) == opinion(pump_power=10) == ""
