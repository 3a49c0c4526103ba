"""The time that carries data, and the charging power."""

import numpy as np
import pytest

from engine import Scenario, load_document, run, run_study
from engine.charts.budget import budget_chart
from engine.files.presets import preset_path
from engine.link import budget
from engine.optimise.delivery import delivery_by_frames
from engine.optimise.long.schedule import LongSchedule
from tests.support import reference_rows

CHARGING = {"charging_share": 0.1, "splitting_ratio": 1e-3}


@pytest.mark.parametrize("row", reference_rows("delivered"))
def test_the_delivered_times_of_the_reference(row):
    summary = run(Scenario(**row["set"])).summary()
    assert summary["frames"] == row["frames"]
    assert summary["delivered_s"] == pytest.approx(row["delivered_s"], rel=0.02)


@pytest.mark.parametrize("row", reference_rows("charging"))
def test_the_charging_of_the_reference(row):
    summary = run(Scenario(**row["set"])).summary()
    summary["exact_bits"] = summary.get("throughput_bits")
    powers = 0.005 if row["set"]["speed"] == 0 else 0.02
    for key in row.keys() - {"set"}:
        assert summary[key] == pytest.approx(row[key], rel=powers if key.endswith("_w") else 1e-4), key


def test_data_flow_for_less_than_the_link_is_up():
    summary = run(Scenario(restart_delay=1e-3, max_duration=1)).summary()
    assert (summary["availability"], summary["longest_outage_s"]) == pytest.approx((0.991, 1e-3), rel=1e-3)
    assert summary["delivered_availability"] == pytest.approx(0.926, abs=1e-3)
    assert summary["longest_gap_s"] == pytest.approx(8e-3, rel=0.05)


@pytest.mark.parametrize("speed", [5, 0.01])
def test_data_that_never_stop_leave_no_gap(speed):
    values = {
        "speed": speed,
        "compensation_trigger": 1e9,
        "compensation_loss": 1,
        "max_duration": 0.2 / speed,
    }
    summary = run(Scenario(**values)).summary()
    assert (summary["delivered_availability"], summary["longest_gap_s"]) == (1.0, 0.0)


def test_a_link_with_no_beam_delivers_nothing():
    summary = run(Scenario(pump_power=10, max_duration=2, **CHARGING)).summary()
    keys = "delivered_s", "delivered_availability", "longest_gap_s", "charging_power_w"
    assert [summary[key] for key in keys] == [0, 0, 2, 0]


@pytest.mark.parametrize(
    "values",
    [
        {"speed": 0.3, "max_duration": 3},
        {"restart_delay": 1e-3, "max_duration": 2},
        {"pump_power": 45, "speed": 0.1, "compensation_trigger": 15e9, "max_duration": 2},
        {"speed": 0.3, "min_rate": 11.5e9, "max_duration": 2},
        {"speed": 0.2, "max_received_power": 100, "max_duration": 2.2},
        {"initial_range": 3, "speed": 1, "restart_delay": 1e-4, "max_duration": 0.01},
    ],
    ids=str,
)
def test_a_long_link_delivers_what_its_frames_add_up_to(values):
    scenario = Scenario(**values, **CHARGING)
    strided, plain = run(scenario), run(scenario, every_frame=True).summary()
    assert isinstance(strided.schedule, LongSchedule)
    found = strided.summary()
    for key in ("delivered_s", "delivered_availability"):
        assert found[key] == pytest.approx(plain[key], rel=0.01), key
    # Two optima may send a fading beam's last few bits at different times.
    assert found["longest_gap_s"] == pytest.approx(plain["longest_gap_s"], abs=0.005 * strided.link.duration)
    own = delivery_by_frames(strided.link, strided.schedule.stretch)
    assert found["delivered_s"] == pytest.approx(own.time, rel=0.02)
    assert strided.schedule.delivery(strided.link).light == pytest.approx(own.light, rel=1e-3)
    assert found["charging_power_w"] == pytest.approx(plain["charging_power_w"], rel=0.01)


def test_the_charging_power_in_motion_is_the_mean_over_the_schedules_symbols():
    result = run(Scenario(speed=100, **CHARGING))
    frames, levels = result.columns(), np.linspace(0, 1, 2001)[:, None]
    powers = ((frames["amplitude_sqrt_w"] * (frames["mu"] + (1 - frames["mu"]) * levels)) ** 2).mean(axis=0)
    cell = 0.2 * 0.1 * 0.999 * frames["link_loss"] * powers
    assert result.summary()["charging_power_w"] == pytest.approx(cell.mean(), rel=1e-3)
    assert run(result.link.scenario, "none").summary()["charging_power_w"] is None


def test_out_of_view_nothing_is_charged():
    hidden = Scenario(speed=0, transmitter_view=5, transmitter_axis=(0, 1, 0), **CHARGING)
    summary = run(hidden, "none").summary()
    assert (summary["charging_power_w"], summary["free_charging_power_w"]) == (0, 0)


def test_the_power_is_conserved_among_the_detector_the_cell_and_the_losses():
    scenario = Scenario(
        speed=0, visibility=20e3, optics_loss=0.5, charging_share=0.2, charging_efficiency=0.4
    )
    result = run(scenario)
    summary, sent = result.summary(), result.link.stable_power
    trip = budget.round_trip(result.link.cavity, 1000, sent)
    stages = ("diffraction out", "air out", "diffraction back", "air back", "optics")
    lost = sum(trip.power_before(stage) * (1 - 10 ** (trip.steps[stage] / 10)) for stage in stages)
    # Eq. (9): the pump's power, less the fluorescence, is what the medium adds to the beam.
    fluorescence = 1.2e7 * 12.56e-6 / 2 * trip.steps["gain"] * np.log(10) / 10
    taken = summary["output_power_w"] + summary["free_charging_power_w"] / 0.4 + lost
    assert taken == pytest.approx(0.7 * 200 - fluorescence, rel=1e-9)
    chart = budget_chart(result)
    assert "Charging cell" in chart.x.categories
    caption = f"Cell gives {summary['free_charging_power_w']:.4g} W"
    assert caption in [getattr(shape, "text", "") for shape in chart.picture.shapes(900, 500, 12)]


def test_the_presets_search_finds_the_most_bits_with_a_watt():
    document = load_document(preset_path("charging"))
    search = document.studies[-1]
    best = run_study(search, document.scenario).answer
    found = run(
        document.scenario.with_values(
            dict(zip(("splitting_ratio", "charging_share"), best.values, strict=True))
        )
    ).summary()
    assert 1 <= found["charging_power_w"] < 1.05
    for ratio in np.geomspace(1e-5, 1e-3, 12):
        for share in np.linspace(0.1, 0.7, 7):
            other = run(Scenario(speed=0, splitting_ratio=ratio, charging_share=share)).summary()
            assert (
                other["charging_power_w"] < 1 or other["steady_rate_bps"] < 1.002 * found["steady_rate_bps"]
            )
