"""How long the laser is followed, what it refuses, and what it says."""

import json
import pickle
import re

import numpy as np
import pytest

from engine import Cancelled, InputError, LimitError, Monitor, Scenario, SolverError, Track, simulate_laser
from engine.files.tables.charts import chart_table
from engine.laser import integration
from engine.laser.charts import TITLES
from engine.laser.media import MEDIA
from engine.laser.results import LASER_END, laser_results
from engine.laser.settings import LaserSettings
from engine.laser.views import view_laser
from engine.link.budget import margin
from engine.link.link import compute_link

BUSY = Scenario(initial_range=3, speed=0.5, compensation_trigger=50e6)


@pytest.mark.parametrize(
    "bad", [{"start": "warm"}, {"held": "yes"}, {"duration": -1}, {"duration": "3 kg"}], ids=str
)
def test_a_bad_setting_is_named(bad):
    with pytest.raises(InputError) as refusal:
        simulate_laser(Scenario(), **bad)
    assert [refusal.value.key] == list(bad)


def test_the_media():
    assert Scenario(**MEDIA["Nd:YAG (the paper's)"]) == Scenario()
    data_sheet = Scenario(**MEDIA["Nd:YAG (data sheet)"])
    assert margin(compute_link(data_sheet).cavity) == pytest.approx(2.03, abs=0.005)


@pytest.mark.parametrize(
    "values", [{}, {"speed": 0.01}, {"initial_range": 1}, {"direction_angle": 90}], ids=str
)
def test_the_chosen_duration_shows_the_takeover_and_the_settling(values):
    moving, dark = (simulate_laser(Scenario(**values), start).summary() for start in ("stable", "dark"))
    assert 8 <= moving["duration_s"] / moving["takeover_s"] < 9
    assert dark["build_up_s"] < dark["settling_s"] < 0.75 * dark["duration_s"]


def test_studies_get_the_results_of_the_right_start():
    scenario = Scenario(speed=1)
    stable, dark = (simulate_laser(scenario, start).summary() for start in ("stable", "dark"))
    expected = {key: stable[key] for key in ("takeover_s", "late_power_w")}
    expected |= {key: dark[key] for key in ("settling_s", "peak_power_w")}
    assert laser_results(scenario, expected) == expected | {LASER_END: "duration"}
    assert laser_results(Scenario(speed=0), ["takeover_s"]) == {"takeover_s": None, LASER_END: "duration"}
    assert laser_results(Scenario(pump_power=10), expected) == dict.fromkeys(expected) | {
        LASER_END: "no_beam"
    }


@pytest.mark.parametrize("start", [100.5, 102])
def test_a_laser_that_is_dark_in_a_dead_zone_says_so(start):
    table = [[100, 1], [101, 1], [101.01, 40], [103, 40], [103.01, 1], [104, 1]]
    scenario = Scenario(loss_model="table", loss_table=table, initial_range=start, speed=100)
    assert "dead zone" in " ".join(view_laser(scenario, LaserSettings(duration=0.01)).story)


def test_it_goes_on_after_the_link_ends():
    limited = simulate_laser(Scenario(max_duration=1e-3, restart_delay=1e-3), duration=0.2)
    assert limited.summary() == simulate_laser(Scenario(), duration=0.2).summary()
    assert limited.series()["time_s"][-1] == pytest.approx(0.2, rel=1e-3)


@pytest.mark.parametrize(
    ("values", "reason", "end"),
    [
        ({"track": Track([0, 0.02], [[1000, 0, 0], [1000.1, 0, 0]])}, "track_end", 0.02),
        ({"initial_range": 0.2, "direction_angle": 180}, "min_range", 0.02),
        ({"initial_range": 1, "direction_angle": 90, "receiver_view": 5}, "out_of_view", 0.0174977),
    ],
)
def test_it_ends_where_the_motion_or_the_view_does_and_says_so(values, reason, end):
    view = view_laser(Scenario(**values), LaserSettings(duration=1.0))
    assert (view.run.end_reason, view.run.duration) == (reason, pytest.approx(end, rel=1e-5))
    assert view.story[-1].startswith("The run ends")


@pytest.mark.parametrize(
    ("values", "cause"),
    [({"pump_power": 10}, "pump"), ({"transmitter_view": 5, "transmitter_axis": (0, 1, 0)}, "field of view")],
)
def test_no_beam(values, cause):
    view = view_laser(Scenario(**values), LaserSettings())
    summary = view.run.summary()
    assert (summary["status"], summary["late_power_w"], summary["takeover_s"]) == ("no_beam", None, None)
    assert cause in summary["explanation"] and view.sentences == [summary["explanation"]]
    assert [chart.placeholder for chart in view.charts] == ["No beam"] * 5
    assert list(view.run.rows()) == []


def test_a_run_that_is_too_long_is_refused_with_a_duration_that_is_not(monkeypatch):
    monkeypatch.setattr("engine.laser.simulation.MAX_WORK", 2e8)
    reports = []
    with pytest.raises(LimitError) as refusal:
        simulate_laser(BUSY, duration=100, monitor=Monitor(reports.append))
    assert len(reports) <= 6
    offered = re.search("A duration of (.*) would do", str(refusal.value))[1]
    assert simulate_laser(BUSY, duration=offered).end_reason == "duration"
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)


def test_a_chosen_duration_is_never_slow_and_says_when_it_was_cut(monkeypatch):
    monkeypatch.setattr("engine.laser.simulation._BRIEF_WORK", 3e7)
    monkeypatch.setattr("engine.laser.simulation.MAX_WORK", 3e8)
    view = view_laser(BUSY, LaserSettings())
    assert view.run.end_reason == "work" and "kept to" in view.story[-1]
    with pytest.raises(LimitError, match="still holds"):
        laser_results(BUSY, ["takeover_s"])


def test_it_reports_and_stops():
    fractions = []

    def hear(progress):
        fractions.append(progress.fraction)
        if len(fractions) == 3:
            monitor.cancel()

    with pytest.raises(Cancelled):
        simulate_laser(Scenario(), duration=10, monitor=(monitor := Monitor(hear)))
    assert 0 < fractions[0] < fractions[1] < fractions[2] < 1


def test_what_the_model_cannot_do_is_refused():
    with pytest.raises(InputError, match="shorter than a frame"):
        simulate_laser(Scenario(), duration=1e-6)
    with pytest.raises(InputError, match="spontaneous emission alone"):
        simulate_laser(Scenario(pump_power=5000), "dark")
    view = view_laser(Scenario(pump_power=5000), LaserSettings())
    assert (
        view.run.summary()["takeover_s"] and "not computed" in view.switching_on and not view.restart_values
    )


def test_power_at_the_edge_of_the_band_is_a_failure(monkeypatch):
    def lay_narrow_comb(laser, model):
        lay_comb(laser, model)
        laser["power"][0, 1] = 100.0

    lay_comb = integration.lay_comb
    monkeypatch.setattr(integration, "lay_comb", lay_narrow_comb)
    with pytest.raises(SolverError, match="edge of the band"):
        simulate_laser(Scenario(), duration=1e-3)


def test_a_beam_that_has_not_settled_has_no_settling_time():
    for settings in ({"duration": 2e-4}, {"held": True}):
        assert simulate_laser(Scenario(), "dark", **settings).summary()["settling_s"] is None


def test_what_is_said_of_the_default_link():
    view = view_laser(Scenario(), LaserSettings())
    said = " ".join(view.sentences)
    for figure in ("14.3 ms", "446 W", "11.8 GHz", "108 ms", "3.04 kW", "380 µs", "26.3 W", "10 mW"):
        assert figure in said
    assert view.restart_values == {"restart_delay": 380e-6, "max_duration": 1.08}
    assert [chart.key for chart in view.charts] == list(TITLES)
    assert "not a measurement" in repr(view.run)
    assert view_laser(Scenario(max_received_power=30), LaserSettings()).warning == ""
    assert "cavity is dark" in view_laser(Scenario(pump_power=34, speed=200), LaserSettings()).story[0]


def test_nothing_is_said_of_a_time_that_was_not_simulated():
    short, long = (view_laser(Scenario(), LaserSettings(held=True, duration=d)).story for d in (0.05, 0.12))
    assert "After 50 ms the cavity is lit" in short[0] and "108 ms, which this run does not reach" in short[1]
    assert "After 120 ms the cavity is lit" in long[0] and long[1].endswith("after 108 ms.")


def test_the_first_beam_has_one_name():
    view = view_laser(Scenario(), LaserSettings(held=True))
    names = {curve.name for chart in view.charts for curve in chart.curves}
    assert {name for name in names if "beam" in name or "Algorithm" in name} == {
        "First beam",
        "First beam in the paper, unmodulated",
    }
    assert "dimmed" not in " ".join(view.sentences)


def test_the_spectrograms_table_holds_no_floor():
    chart = view_laser(Scenario(), LaserSettings()).charts[0]
    levels = [row[2] for row in chart_table(chart)[1]]
    known = np.array([level for level in levels if level is not None])
    assert None in levels and known.min() < chart.heat_map.axis.limits[0] - 20
    assert (known == known.min()).sum() < 5


@pytest.mark.parametrize("values", [{}, {"compensation_trigger": 2e9}], ids=str)
def test_each_column_of_the_spectrogram_holds_the_power_of_its_time(values):
    view = view_laser(Scenario(**values), LaserSettings())
    cells = view.charts[0].heat_map
    watts = (10 ** (cells.values / 10) * 1e-3).sum(axis=0) * (cells.y[1] - cells.y[0]) / 1e9
    assert watts == pytest.approx(view.spectra.powers, rel=0.005)
    late = np.average(cells.y, weights=(10 ** (cells.values[:, 360:] / 10)).sum(axis=1))
    assert late == pytest.approx(view.run.summary()["late_detuning_hz"], rel=0.01, abs=50e6)


@pytest.mark.parametrize(
    "settings", [LaserSettings(), LaserSettings("dark", True)], ids=["stable", "dark, held"]
)
@pytest.mark.parametrize(
    "values",
    [
        {"speed": 0},
        {"speed": 1e-9},
        {"speed": 1e6},
        {"linewidth": 1e3},
        {"linewidth": 1e14},
        {"gain_lifetime": 1e-12},
        {"gain_lifetime": 1},
        {"splitting_ratio": 1e-6, "initial_range": 0.1},
        {"max_received_power": 1e-12},
        {"pump_power": 2000},
        {"pump_power": 32.4365},
        {"compensation_trigger": 1, "compensation_loss": 100},
        {"initial_range": 1e5, "diffraction_angle": 2e-6, "receiver_area": 10},
    ],
    ids=str,
)
def test_the_ends_of_the_parameters_ranges_give_an_answer(values, settings, monkeypatch):
    monkeypatch.setattr("engine.laser.simulation._BRIEF_WORK", 3e7)
    view = view_laser(Scenario(**values), settings)
    json.dumps(view.run.summary(), allow_nan=False)
    for chart in view.charts:
        assert all(np.isfinite(curve.y).all() for curve in chart.curves)
        assert chart.heat_map is None or np.isfinite(chart.heat_map.drawn).all()
    assert view.sentences
