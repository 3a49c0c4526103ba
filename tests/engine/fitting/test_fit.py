"""What a fit finds, and what it says that it cannot."""

import json

import numpy as np
import pytest
from scipy.optimize import curve_fit

from engine import Cancelled, InputError, LimitError, Monitor, Scenario, fit_model, run, run_study
from engine.fitting.model import predict
from engine.results.scalars import RESULTS
from tests.simulated_data import BENCH, COUPLERS, LASER, PUMPS, exact, noisy
from tests.support import ROOT

REFERENCE = ROOT / "tests" / "reference"
TWO = {"pump_efficiency": 0.3, "optics_loss": 0.9}
SPEEDS = {"speed": [10, 20, 40, 60]}


@pytest.fixture(scope="module")
def couplers():
    return exact(BENCH.with_values(LASER), COUPLERS)


def assert_finds(fit, truth, within=0.1):
    assert fit.status == "converged", fit.message
    for key, value in truth.items():
        assert abs(fit.values[key] - value) < 3.5 * fit.standard_errors[key] < 3.5 * within * abs(value), key


@pytest.mark.parametrize("row", json.loads((REFERENCE / "fit.json").read_text()), ids=lambda row: row["data"])
def test_the_reference_fits(row):
    fit = fit_model(REFERENCE / row["data"], row["fit"], Scenario(**row["set"]))
    assert fit.status == row["status"]
    for key, error in row.get("standard_errors", {}).items():
        assert fit.values[key] == pytest.approx(row["values"][key], abs=error / 10)
        assert fit.standard_errors[key] == pytest.approx(error, rel=0.1)
    if not fit.converged:
        assert set(fit.values.values()) == set(fit.standard_errors.values()) == {None}
        assert all(key in fit.message for key in row["fit"]) and "another splitting ratio" in fit.message


def test_the_intervals_hold_the_truth_as_often_as_they_claim():
    """Half of the sets give their errors, and half rest on Student's t."""
    start = BENCH.with_values(LASER)
    clean = exact(start, {"pump_power": [55, 150], "splitting_ratio": [0.05, 0.2, 0.3]})
    fits = [fit_model(noisy(clean, errors=seed % 2, seed=seed), list(TWO), start) for seed in range(200)]
    for key, truth in TWO.items():
        assert (
            0.9 <= np.mean([fit.intervals[key][0] <= truth <= fit.intervals[key][1] for fit in fits]) <= 0.99
        )


def test_its_values_errors_and_correlations_are_those_of_curve_fit(couplers):
    table = noisy(couplers)
    fit = fit_model(table, list(LASER), BENCH)
    sizes = np.array(list(LASER.values()))

    def model(_, *shares):
        scenario = BENCH.with_values(dict(zip(LASER, (shares * sizes).tolist(), strict=True)))
        return exact(scenario, COUPLERS)["output_power_w"]

    shares, covariance = curve_fit(
        model, None, table["output_power_w"], np.ones(3), table["output_power_w_error"], absolute_sigma=True
    )
    errors = np.sqrt(np.diag(covariance))
    assert list(fit.values.values()) == pytest.approx(shares * sizes, rel=1e-4)
    assert list(fit.standard_errors.values()) == pytest.approx(errors * sizes, rel=1e-3)
    found = [list(row.values()) for row in fit.correlations.values()]
    assert found == pytest.approx(covariance / np.outer(errors, errors), abs=1e-3)


@pytest.mark.parametrize(
    "values", [{"speed": 0}, {"speed": 50, "max_duration": 0.02}], ids=["rest", "moving"]
)
def test_each_result_alone_is_that_of_a_whole_run(values):
    summary = run(scenario := Scenario(charging_share=0.2, **values)).summary()
    for key in RESULTS:
        (value,) = predict(scenario, [{}], [key], Monitor()).values[0]
        assert value == pytest.approx(np.nan if summary.get(key) is None else summary[key], nan_ok=True), key


def test_results_of_the_start_run_no_link(monkeypatch):
    monkeypatch.setattr("engine.fitting.model.link_within", None)
    results = ["output_power_w", "stable_power_w", "threshold_power_w", "margin_db", "max_range_m"]
    assert (predict(Scenario(), [{}], results, Monitor()).values > 0).all()


@pytest.mark.parametrize(
    "start",
    [
        {"pump_efficiency": 1e-5, "optics_loss": 300, "saturation_intensity": 1e13},
        {"pump_efficiency": 1, "saturation_intensity": 1},
    ],
    ids=["every row dark", "on every limit"],
)
def test_a_far_start_does_not_trap_it(couplers, start):
    assert_finds(fit_model(noisy(couplers), list(LASER), BENCH.with_values(start)), LASER)


@pytest.mark.parametrize(
    ("base", "truth", "grid", "result"),
    [
        ({}, {"linewidth": 1e9}, SPEEDS, "frames"),
        ({"pump_power": 5}, {"saturation_intensity": 1e6}, SPEEDS, "duration_s"),
        ({}, {"direction_angle": 60}, SPEEDS, "duration_s"),
        ({"max_duration": 0.02}, {"compensation_trigger": 5e9}, SPEEDS, "compensations"),
        ({"speed": 0}, {"visibility": 8000}, {"initial_range": [100, 300, 600]}, "stable_power_w"),
        ({"speed": 0}, {"receiver_area": 1e-5}, {"initial_range": [1, 2, 3, 4, 5]}, "output_power_w"),
        ({"speed": 60}, {"linewidth": 6e10}, {"bandwidth": [1e8, 1e9]}, "throughput_bits"),
        ({}, {"linewidth": 6e10}, SPEEDS, "takeover_s"),
    ],
    ids=["steps", "dark", "no slope", "a count", "off", "plateau", "optimiser", "laser"],
)
def test_any_kind_of_result_can_be_fitted(base, truth, grid, result):
    scenario = Scenario(**base)
    ((key, values),) = grid.items()
    found = predict(scenario.with_values(truth), [{key: each} for each in values], [result], Monitor())
    table = noisy(grid | {result: found.values[:, 0]}, [result])
    assert_finds(fit_model(table, list(truth), scenario), truth)


@pytest.mark.parametrize(
    "truth", [{"thermal_lens": 1.0}, {"receiver_defocus": 6.9e-5, "pump_efficiency": 0.32}]
)
def test_a_resonators_dead_zones_and_ripples_do_not_trap_it(truth):
    bench = BENCH.with_values({"loss_model": "resonator", "receiver_area": 7.854e-5, "optics_loss": 0.5})
    ranges = np.linspace(0.5, 12, 12).tolist()
    rows = [{"initial_range": each} for each in ranges]
    found = predict(bench.with_values(truth), rows, ["output_power_w"], Monitor())
    table = noisy({"initial_range": ranges, "output_power_w": found.values[:, 0]})
    assert_finds(fit_model(table, list(truth), bench), truth)


def test_parts_of_a_position_are_set_and_found():
    places = [-600, -300, 0, 300, 600]
    powers = [run(Scenario(position=(x, 0, 800)), "none").link.stable_power for x in places]
    table = noisy({"Position x (m)": places, "stable_power_w": np.array(powers)}, ["stable_power_w"])
    fit = fit_model(table, "position.z", Scenario(position=(0, 0, 500)))
    assert_finds(fit, {"position.z": 800})
    assert fit.applied_to(fit.start).position == pytest.approx((0, 0, 800), rel=0.01)


def test_a_column_that_the_scenario_does_not_use_is_named():
    fit = fit_model({"thermal_lens": [0, 0.1], "output_power_w": [50, 49]}, "pump_efficiency", BENCH)
    assert "thermal_lens is unused" in fit.message


def test_several_results_without_errors_are_each_weighted_by_their_own_scatter():
    clean = exact(BENCH.with_values(LASER), COUPLERS, ["output_power_w", "threshold_power_w"])
    table = noisy(noisy(clean, errors=False, share=0.05), ["threshold_power_w"], 1e-4, False, seed=1)
    table["threshold_power_w"][3] = np.nan
    fit = fit_model(table, list(LASER), BENCH)
    assert_finds(fit, LASER)
    assert fit.standard_errors["optics_loss"] < 1e-3 and fit.degrees_of_freedom == 16


def test_a_parameter_on_its_limit_is_named():
    table = exact(BENCH.with_values({"pump_efficiency": 0.3}), COUPLERS)
    for data in (
        table,
        table | {"output_power_w": np.where(table["output_power_w"], table["output_power_w"] + 1, 0)},
    ):
        fit = fit_model(data, list(TWO), BENCH)
        assert (fit.status, fit.values["optics_loss"], fit.at_limit) == ("converged", 0, ("optics_loss",))
        assert "optics_loss rests on its limit" in fit.message and fit.intervals["optics_loss"][0] == 0


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (["gain_area", "saturation_intensity"], "cannot tell gain_area and saturation_intensity apart"),
        (["linewidth"], "say nothing of linewidth"),
        (["thermal_lens"], "say nothing of thermal_lens"),
    ],
)
def test_what_the_data_cannot_tell_has_no_value_but_the_rest_has(couplers, keys, words):
    fit = fit_model(noisy(couplers), [*keys, "pump_efficiency"], BENCH.with_values(LASER))
    assert fit.status == "not_identifiable" and words in fit.message
    assert [fit.values[key] for key in keys] == [None] * len(keys)
    assert fit.values["pump_efficiency"] == pytest.approx(0.3, abs=3 * fit.standard_errors["pump_efficiency"])
    with pytest.raises(InputError, match=words):
        fit.applied_to(BENCH)


def test_the_steps_of_a_result_do_not_pass_for_information():
    table = noisy(exact(Scenario(linewidth=3e11), SPEEDS, ["duration_s"]), ["duration_s"], 1e-4)
    assert fit_model(table, ["linewidth", "centre_frequency"]).status == "not_identifiable"


def test_too_few_rows_give_no_errors_or_no_values():
    table = exact(BENCH.with_values(TWO), {"pump_power": [10, 20, 100, 150]})
    fit = fit_model(table, list(TWO), BENCH)
    assert fit.values == pytest.approx(TWO) and set(fit.standard_errors.values()) == {None}
    assert "errors are unknown" in fit.message
    fit = fit_model({"pump_power": [100], "output_power_w": [5]}, list(TWO), BENCH)
    assert fit.status == "not_identifiable" and "too few values" in fit.message


@pytest.mark.parametrize(("errors", "words"), [(True, "times their errors"), (False, "does not follow")])
def test_a_model_that_misses_the_data_says_so(errors, words):
    table = exact(BENCH.with_values(TWO), {"pump_power": np.linspace(100, 200, 12)})
    (warning,) = fit_model(noisy(table, errors=errors), list(TWO), BENCH).warnings
    assert "optics were not modelled" in warning
    table["output_power_w"] -= 1e-3 * (table["pump_power"] - 150) ** 2  # as a thermal lens would bend it
    assert words in fit_model(noisy(table, errors=errors), list(TWO), BENCH).message


def test_a_model_with_no_value_or_no_beam_fails():
    fit = fit_model({"pump_power": [100, 200], "duration_s": [1, 2]}, "linewidth", BENCH)
    assert (
        fit.status == "failed"
        and "no duration for row 1" in fit.message
        and fit.values == {"linewidth": None}
    )
    fit = fit_model({"pump_power": [1e-3, 2e-3], "output_power_w": [1, 2]}, "pump_efficiency", BENCH)
    assert fit.status == "failed" and "No beam forms" in fit.message


def test_a_long_table_is_searched_on_a_sample_and_fitted_whole():
    clean = exact(BENCH.with_values(TWO), PUMPS | {"splitting_ratio": [0.05, 0.2]})
    table = noisy({key: np.tile(values, 40) for key, values in clean.items()})
    fit = fit_model(table, list(TWO), BENCH)
    assert_finds(fit, TWO, 0.01)
    assert fit.degrees_of_freedom == 398
    with pytest.raises(LimitError, match="10,000 at most"):
        fit_model({"output_power_w": [1.0] * 10_001}, "pump_efficiency")


def test_stop_reaches_it(couplers):
    monitor = Monitor(lambda progress: progress.text.endswith("trial 3") and monitor.cancel())
    with pytest.raises(Cancelled):
        fit_model(couplers, list(LASER), BENCH, monitor=monitor)


def test_a_tolerance_study_keeps_the_correlations():
    """The two values are 11% and 20% uncertain, but the line that they make is known to 0.5%."""
    fit = fit_model(REFERENCE / "fit" / "slope.csv", list(TWO), BENCH)
    scenario = BENCH.with_values({"pump_power": 100})

    def spread(**arguments):
        found = run_study(fit.tolerance(result="output_power_w", samples=64, **arguments), scenario).findings
        return found["standard_deviation"] / found["mean"], found

    (joint, found), (apart, _) = spread(), spread(correlate=[])
    assert joint < 0.02 and apart > 0.15
    assert found["percentiles"]["50"] == pytest.approx(12.36, rel=0.01)
    assert found["sensitivity"]["optics_loss"]["total"] is None
    assert found["tornado"]["optics_loss"]["swing"] < 0.5


def test_a_miss_of_several_times_the_values_is_a_plain_percentage():
    bench = Scenario(initial_range=2, speed=0)
    assert "or 500% of its values" in fit_model(REFERENCE / "fit" / "slope.csv", ["linewidth"], bench).message
