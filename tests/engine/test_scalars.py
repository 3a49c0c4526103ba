import pytest

from engine import Scenario, Track, run
from engine.document import Pin
from engine.files.tables.writing import summary_table
from engine.results import result_rows
from engine.results.differences import difference_table
from engine.results.scalars import SCALARS, headline_scalars

THERE_AND_BACK = Track([0, 0.01, 0.02], [[1000, 0, 0], [1000.1, 0, 0], [1000, 0, 0]])
RESTARTING = Scenario(speed=100, restart_delay=5e-4, max_duration=0.03)


def test_the_summarys_table_has_the_results_and_the_parameters():
    header = summary_table(run(Scenario(track=THERE_AND_BACK)))[0]
    assert {"frames", "throughput_error_bits", "gain_lifetime", "receiver_view", "track"} < set(header)


def test_displacement_and_path_length_are_told_apart():
    result = run(Scenario(track=THERE_AND_BACK), "none")
    summary = result.summary()
    assert summary["path_length_m"] == pytest.approx(0.2, abs=1e-4) and summary["distance_m"] < 1e-4
    assert dict(result_rows(result)).keys() > {"Net displacement", "Path length"}


def test_with_restarts_the_pump_and_the_mean_rate_count_the_whole_span():
    result = run(RESTARTING)
    summary = result.summary()
    assert (summary["bursts"], summary["longest_outage_s"]) == (4, pytest.approx(5e-4))
    assert summary["mean_rate_bps"] == pytest.approx(summary["throughput_bits"] / 0.03)
    assert summary["energy_efficiency_bits_per_j"] == pytest.approx(summary["throughput_bits"] / (200 * 0.03))
    assert dict(result_rows(result))["Availability (bound)"].startswith("94.9")


@pytest.mark.parametrize("span", [None, 0.03])
def test_without_restarts_the_pump_stops_with_the_link(span):
    summary = run(Scenario(speed=100, max_duration=span)).summary()
    bits, duration = summary["throughput_bits"], summary["duration_s"]
    assert summary["availability"] == (span and pytest.approx(duration / span))
    assert summary["mean_rate_bps"] == pytest.approx(bits / (span or duration))
    assert summary["energy_efficiency_bits_per_j"] == pytest.approx(bits / (200 * duration))


def test_a_link_that_is_ever_down_is_not_shown_as_always_up():
    assert [SCALARS["availability"].text(share) for share in (1.0, 0.9999999, 0.5)] == [
        "100%",
        "99.999%",
        "50%",
    ]


def test_the_headline_keeps_its_eight_figures():
    tracked = Scenario(track=THERE_AND_BACK)
    for scenario in (Scenario(), tracked, RESTARTING, tracked.with_values({"restart_delay": 1})):
        for share in (0, 0.2):
            assert len(headline_scalars(scenario.with_values({"charging_share": share}))) == 8


def test_differences_show_what_applies_to_any_of_the_runs():
    def labels(*scenarios):
        pins, results = [Pin("", each) for each in scenarios[1:]], [run(each, "none") for each in scenarios]
        return {row[0] for row in difference_table(scenarios[0], pins, results)[1]}

    plain = Scenario(speed=100)
    assert {"Bursts", "Availability"} < labels(plain, RESTARTING)
    hazy = labels(plain, plain.with_values({"visibility": 5000}))
    assert "Margin" in hazy and "Path length" not in hazy


def test_an_estimate_says_so_and_has_no_schedule():
    busy = Scenario(initial_range=30, speed=3, restart_delay=1e-3, max_duration=8)
    result = run(busy, "estimate")
    summary = result.summary()
    assert result.schedule is None and "rate_bps" not in result.columns(0, 1)
    assert (summary["method"], summary["status"]) == ("estimate", "estimated")
    assert 0 < summary["throughput_error_bits"] < 0.02 * summary["throughput_bits"]
    assert "upper_bound_bits" not in summary
    rows = dict(result_rows(result))
    assert all("estimate" in rows[label] for label in ("Throughput", "Mean rate", "Energy efficiency"))
    assert "estimate" not in rows["Duration"]


def test_with_few_events_the_estimate_is_the_exact_result():
    assert run(RESTARTING, "estimate").summary() == run(RESTARTING).summary()


def test_the_frames_give_the_distance_moved_and_the_schedules_own_power():
    columns = run(Scenario(track=THERE_AND_BACK)).columns()
    assert columns.keys() > {"compensations", "distance_moved_m", "schedule_power_w"}
    assert columns["distance_moved_m"] == pytest.approx(10 * columns["time_s"])
    assert (0.01 * columns["link_loss"] * columns["schedule_power_w"]).max() == pytest.approx(0.01)
