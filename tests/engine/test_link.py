import json
import math
import threading
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import Cancelled, InputError, LimitError, Monitor, Scenario, compute_link, run
from engine.link import link as link_module
from engine.physics.capacity import BRANCH_POINT, bits_per_hertz
from engine.physics.gain import echo_power, log_gain
from engine.scenario import PARAMETERS
from tests import plain_link
from tests.support import reference_rows


@pytest.mark.parametrize("row", reference_rows("link") + reference_rows("compensation"))
def test_reference(row):
    link = compute_link(Scenario(**row["set"]))
    assert link.frames == row["frames"]
    assert link.compensations == row["compensations"]
    assert link.duration == pytest.approx(row["duration_s"], rel=1e-8)
    assert link.threshold_power == pytest.approx(row["threshold_power_w"], rel=1e-8)
    assert link.stable_power == pytest.approx(row["stable_power_w"], rel=1e-8)


@pytest.mark.parametrize(
    "values",
    [
        {"speed": 200},
        {"speed": 300, "direction_angle": 140, "pump_power": 900, "splitting_ratio": 0.3},
        {"speed": 80, "initial_range": 1900, "noise_density": 1e-13},
        {"speed": 200, "compensation_trigger": 3e10, "max_duration": 0.01},
        {"speed": 200, "compensation_trigger": 3e10, "max_duration": 0.01, "compensation_loss": 6},
        {"speed": 200, "compensation_trigger": 3e10, "max_duration": 0.01, "compensation_delay": 4e-4},
    ],
)
def test_every_frame_matches_plain_python(values):
    scenario = Scenario(**values)
    link = compute_link(scenario)
    expected = np.array(list(plain_link.plain_frames(scenario))).T
    keys = "time_s range_m detuning_hz link_loss bandwidth_hz gain beam_power_w bound_rate_bps compensations"
    series = link.series()
    for key, column in zip(keys.split(), expected, strict=True):
        np.testing.assert_allclose(series[key], column, rtol=1e-8, err_msg=key)
    assert link.distance == pytest.approx(scenario.speed * expected[0, -1])


@pytest.mark.parametrize("input_power", [1e-300, 1e-12, 1.0, 1e3, 1e12])
@pytest.mark.parametrize("pump", [1e-6, 140.0, 1e9])
def test_log_gain_solves_equation_9(input_power, pump):
    u = log_gain(input_power, pump, 75.0)
    added = math.exp(math.log(input_power) + u) * -math.expm1(-u)
    assert added + 75.0 * u == pytest.approx(pump, rel=1e-11)


def test_stable_power_is_reproduced_by_a_round_trip():
    link = compute_link(Scenario())
    cavity = link.cavity
    echo = echo_power(link.stable_power, cavity.retention(1000.0), 140.0, cavity.saturation(0.0))
    assert echo == pytest.approx(link.stable_power, rel=1e-13)


def test_capacity_is_the_smaller_branch():
    assert pytest.approx(1.264, abs=1e-3) == BRANCH_POINT
    for z in np.geomspace(1e-3, 1e3, 50):
        branches = math.log2(1 + z * math.sqrt(2 / math.pi / math.e)), math.log2(1 + z * z) / 2
        assert bits_per_hertz(z) == pytest.approx(min(branches))


@pytest.mark.parametrize(
    ("values", "reason", "words"),
    [
        ({}, "doppler", "Doppler"),
        ({"direction_angle": 180}, "doppler", "Doppler"),
        ({"min_rate": 1e8}, "doppler", "100 Mbit/s"),
        ({"pump_power": 30}, "below_threshold", "32.4306 W"),
        ({"pump_power": 0}, "below_threshold", "32.4306 W"),
        ({"speed": 0}, "never", "Gbit/s"),
        ({"min_rate": 1e12}, "min_rate", "first frame"),
        ({"min_rate": 1e12, "speed": 0}, "min_rate", "first frame"),
        ({"max_duration": 0.01}, "max_duration", "10 ms"),
        ({"max_duration": 1e-9}, "max_duration", "shorter than one frame"),
        ({"speed": 500, "compensation_trigger": 1e10}, "range", "Range"),
        ({"speed": 500, "compensation_trigger": 1e9, "compensation_loss": 20}, "compensation_loss", "20 dB"),
        ({"speed": 500, "compensation_trigger": 1e10, "compensation_delay": 1}, "doppler", "Doppler"),
        ({"speed": 5000, "direction_angle": 180, "compensation_trigger": 1e10}, "min_range", "reached"),
    ],
)
def test_every_ending_is_explained(values, reason, words):
    link = compute_link(Scenario(**values))
    assert link.end_reason == reason
    assert words in link.explanation


def test_the_run_stops_just_outside_min_range():
    link = compute_link(Scenario(speed=5000, direction_angle=180, compensation_trigger=1e10, min_range=2))
    assert 2 <= link.series(-1)["range_m"][0] < 2.001


def test_one_frame():
    result = run(Scenario(max_duration=1e-5))
    assert result.link.frames == 1
    assert result.columns()["mu"] == pytest.approx([0.0], abs=1e-6)


def test_steady_rate_is_what_a_long_optimised_link_at_rest_averages():
    link = compute_link(Scenario(speed=0))
    assert (link.frames, link.duration) == (None, None)
    summary = run(Scenario(speed=0, max_duration=0.5)).summary()
    assert link.steady_rate == pytest.approx(summary["throughput_bits"] / summary["duration_s"], rel=1e-4)
    assert link.steady_bound_rate > link.steady_rate


def test_huge_pump_power_stays_finite():
    link = compute_link(Scenario(pump_power=1e9, speed=1e4))
    assert link.frames > 1000
    assert all(np.isfinite(column).all() for column in link.series().values())


@pytest.mark.parametrize(
    "values",
    [
        {"speed": 1e-6},
        {"speed": 1e-300, "direction_angle": 180},
        {"speed": 0, "max_duration": 1e6},
        {"speed": 0.01, "compensation_trigger": 1e10},
    ],
)
def test_a_link_that_is_surely_too_long_is_refused_before_any_frame(values):
    reports = []
    with pytest.raises(LimitError, match=r"1,000,000,000 frames.*max_duration"):
        compute_link(Scenario(**values), Monitor(reports.append))
    assert not reports


def test_the_limit_also_holds_where_no_proof_is_found(monkeypatch):
    monkeypatch.setattr(link_module, "MAX_FRAMES", 1_900_000)
    with pytest.raises(LimitError):
        compute_link(Scenario(direction_angle=91.5))


def test_any_stretch_replays_bit_for_bit(monkeypatch):
    scenario = Scenario(
        direction_angle=88, compensation_trigger=2e10, compensation_delay=0.01, max_duration=1.5
    )
    whole = compute_link(scenario).series()
    monkeypatch.setattr(link_module, "_MAX_SAVED_STATES", 3)
    link = compute_link(scenario)
    for start, stop in [(0, 1), (16_383, 16_390), (131_072, 140_000), (-5, None), (7, 7)]:
        for key, column in link.series(start, stop).items():
            np.testing.assert_array_equal(column, whole[key][start:stop])
    pieces = [series["beam_power_w"] for _, series in link.chunks(50_001)]
    np.testing.assert_array_equal(np.concatenate(pieces), whole["beam_power_w"])
    for index in (0, 65_535, 65_536, link.frames - 1):
        assert link.index_at(whole["time_s"][index]) == index


def test_a_summary_of_20_million_frames_needs_under_a_megabyte():
    compute_link(Scenario())
    tracemalloc.start()
    link = compute_link(Scenario(compensation_trigger=1e10))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert link.frames > 20e6
    assert peak < 1e6


def test_another_thread_can_cancel():
    started = threading.Event()
    monitor = Monitor(lambda progress: started.set())
    canceller = threading.Thread(target=lambda: (started.wait(60), monitor.cancel()))
    canceller.start()
    with pytest.raises(Cancelled):
        compute_link(Scenario(speed=0.2, compensation_trigger=1e10), monitor)
    canceller.join()
    assert started.is_set()


def values_of(parameter):
    low = max(parameter.minimum, 1e-12)
    spread = st.floats(math.log(low), math.log(parameter.maximum)).map(math.exp)
    return st.sampled_from([parameter.minimum, parameter.maximum]) | spread.map(
        lambda value: min(max(value, low), parameter.maximum)
    )


@st.composite
def extreme_scenarios(draw):
    keys = draw(st.lists(st.sampled_from(sorted(PARAMETERS)), min_size=1, max_size=7, unique=True))
    return {key: draw(values_of(PARAMETERS[key])) for key in keys}


@settings(max_examples=400)
@given(extreme_scenarios())
def test_the_whole_allowed_range_gives_a_finite_answer_or_a_refusal(values):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(link_module, "MAX_FRAMES", 100_000)
        try:
            result = run(Scenario(**values), "none")
        except InputError as error:
            assert error.key in ("initial_range", "max_duration")
            return
    json.dumps(result.summary(), allow_nan=False)
    columns = result.columns()
    assert all(np.isfinite(column).all() for column in columns.values())
    assert (columns["bound_rate_bps"] > result.link.scenario.min_rate).all()
    assert not result.link.cavity.surely_outlasts(result.link.frames or 10**18) or not result.link.frames
