import csv
import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from engine import InputError, LimitError, Monitor, Scenario, compute_link, run_study
from engine.cli.main import main
from engine.files.documents.disk import load_document
from engine.studies.examples.starters import ranking_study
from engine.studies.kinds.ranking import sobol_estimates
from engine.studies.kinds.table import kind_of, study_charts, study_tables
from engine.studies.running import evaluate
from engine.studies.spreads import Spread
from engine.studies.study_kinds import Tolerance
from engine.tracks.track import Track

FAST = Scenario(speed=300)
THRESHOLD = 32.43061  # W, at I_s = 1.2e7 W/m² and η = 0.7
SPREADS = ("saturation_intensity=1.2e7:2.9e7", "pump_efficiency=0.5:0.9", "speed=10%")


def share_below(power):
    """The closed form of P(c I_s / η <= power), for SPREADS."""
    ratio = power / (THRESHOLD * 0.7 / 1.2e7)
    a, b = (min(max(intensity / ratio, 0.5), 0.9) for intensity in (1.2e7, 2.9e7))
    return ((ratio * (b * b - a * a) / 2 - 1.2e7 * (b - a)) / 1.7e7 + 0.9 - b) / 0.4


@pytest.fixture(scope="module")
def threshold():
    return run_study(
        Tolerance(spread=SPREADS, result="threshold", require="threshold<=60", samples=256), FAST
    )


def test_the_threshold_has_its_closed_form_percentiles_and_probability(threshold):
    found = threshold.findings
    for share, level in found["percentiles"].items():
        assert share_below(level) == pytest.approx(int(share) / 100, abs=0.015)
    assert found["probability"] == pytest.approx(share_below(60), abs=0.015)
    assert (
        found["probability_low"]
        < share_below(60)
        < found["probability_high"]
        < found["probability_low"] + 0.13
    )
    assert f"{found['probability']:.1%}" in threshold.message


def test_the_threshold_has_its_closed_form_indices(threshold):
    mean_x, variance_x = 2.05e7, 1.7e7**2 / 12
    mean_y = math.log(0.9 / 0.5) / 0.4
    variance_y = 1 / (0.5 * 0.9) - mean_y**2
    alone, joint = (variance_x * mean_y**2, variance_y * mean_x**2), variance_x * variance_y
    indices = threshold.findings["sensitivity"]
    for key, part in zip(("saturation_intensity", "pump_efficiency"), alone, strict=True):
        expected = np.array([part, part + joint]) / (sum(alone) + joint)
        assert [indices[key]["first_order"], indices[key]["total"]] == pytest.approx(expected, abs=0.015)
    assert set(indices["speed"].values()) == {0}


def test_the_tornado_moves_one_parameter_at_a_time(threshold):
    bars = threshold.findings["tornado"]
    assert list(bars) == ["saturation_intensity", "pump_efficiency", "speed"]
    assert bars["saturation_intensity"]["at_low"] == pytest.approx(THRESHOLD)
    assert bars["pump_efficiency"]["at_high"] == pytest.approx(THRESHOLD * 2.05 / 1.2 * 0.7 / 0.9)
    assert (bars["speed"]["low"], bars["speed"]["high"], bars["speed"]["swing"]) == (270, 330, 0)


def test_every_mark_leads_back_to_the_run_that_it_shows(threshold):
    histogram, samples, tornado, _ = kind_of(threshold.study).charts(threshold)
    values = threshold.data.column("threshold_power_w")
    for drawing, along, within in ((histogram, "x", 2.0), (samples, "y", 0), (tornado, "x", 0)):
        for curve, rows in zip(drawing.chart.curves, drawing.curve_rows, strict=True):
            assert getattr(curve, along) == pytest.approx(values[rows], abs=within)
    assert sum((curve.y - curve.base).sum() for curve in histogram.chart.curves) == pytest.approx(100)
    assert len({chart.key for chart in study_charts(threshold)}) == 4


def test_the_estimators_are_scipys():
    runs = np.random.default_rng(1).random((5, 64)) ** 3
    theirs = stats.sobol_indices(func={"f_A": runs[:1], "f_B": runs[1:2], "f_AB": runs[2:, None]}, n=64)
    ours = [each.value for each in sobol_estimates(runs[0], runs[1], runs[2:])]
    assert np.allclose(ours, [theirs.first_order, theirs.total_order])


def test_the_seed_decides_the_answer_and_the_workers_do_not():
    study = Tolerance(spread=["pump_power=100~30", "linewidth=20%"], samples=20)
    one, many = (run_study(study, FAST, workers=count) for count in (1, 5))
    assert (one.findings, one.points) == (many.findings, many.points)
    assert len(study_tables(one)["points"].rows) == 20
    assert run_study(replace(study, seed=1), FAST).findings["percentiles"] != one.findings["percentiles"]


@pytest.mark.parametrize(
    ("result", "speed"), [("duration_s", 300), ("steady_rate_bps", 0), ("max_detuning_hz", 300)]
)
def test_a_sample_without_a_beam_is_a_result(result, speed):
    study = Tolerance(spread="pump_power=0:100", result=result, require=f"{result}>=1e-9", samples=32)
    found = run_study(study, Scenario(speed=speed)).findings
    assert found["no_beam"] / 32 == pytest.approx(THRESHOLD / 100, abs=1 / 32)
    assert found["probability"] == 1 - found["no_beam"] / 32
    assert (found["percentiles"]["25"], found["failed"], found["no_value"]) == (0, 0, 0)


def test_failed_samples_are_counted_and_leave_the_indices_standing():
    study = Tolerance(spread=["initial_range=900:1100", "speed=10%"], require="frames>=1", samples=64)
    result = run_study(study, replace(FAST, min_range=925))
    found = result.findings
    assert found["failed"] == 8 and "8 of 64 samples failed" in result.message and "biased" in result.message
    assert found["probability"] == 56 / 64 and found["probability_high"] == pytest.approx(1)
    assert all(each["total"] > 0.05 for each in found["sensitivity"].values())
    assert [len(curve.x) for curve in study_charts(result)[1].curves if curve.name == "Failed"] == [8]


@pytest.mark.parametrize(
    ("result", "reason"),
    [("steady_rate_bps", "16 of 16 samples have no value"), ("threshold", "does not vary")],
)
def test_indices_that_do_not_exist_are_not_zero(result, reason):
    found = run_study(Tolerance(spread=["speed=10%", "linewidth=10%"], result=result, samples=16), FAST)
    assert list(found.findings["sensitivity"]["speed"].values()) == [None] * 6
    assert reason in found.message and not study_charts(found)[-1].curves


@pytest.mark.parametrize(
    ("text", "median"),
    [("0.8:1.4", 0.9), ("100%", 0.5), ("0.9~0.2", stats.truncnorm(-4.5, 0.5, 0.9, 0.2).median())],
)
def test_a_spread_is_cut_at_the_allowed_range_and_says_so(text, median):
    result = run_study(Tolerance(spread=f"pump_efficiency={text}", samples=64), FAST)
    drawn = [row[0] for row in study_tables(result)["points"].rows]
    assert max(drawn) < 1 and np.median(drawn) == pytest.approx(median, abs=0.01)
    assert "pump efficiency is cut at" in result.message and not result.findings["failed"]


def test_surviving_a_flight():
    track = Track(np.array([0, 0.01, 0.02]), np.array([[1000, 0, 0], [1000.5, 0, 0], [1000, 0, 0]]))
    result = run_study(
        Tolerance(spread="pump_power=40:300", require="survive", samples=16), Scenario(track=track)
    )
    ends = [compute_link(result.scenario_of(p)).end_reason for p in kind_of(result.study).listed(result)]
    assert 0 < result.findings["probability"] == ends.count("track_end") / 16 < 1


def test_only_a_percentage_follows_the_scenario():
    result = run_study(Tolerance(spread=["pump_power=10%", "speed=200:300"], samples=0), FAST)
    assert result.applies_to(Scenario(speed=1)) and not result.applies_to(replace(FAST, pump_power=90))
    own = run_study(Tolerance(spread="pump_power=10%", samples=0, fixed={"pump_power": 50}), FAST)
    assert [point.values for point in own.points] == [(50,), (45,), (55,)]


def test_a_stopped_study_goes_on_from_where_it_was(monkeypatch):
    study, monitor, runs = Tolerance(spread=SPREADS, samples=8), Monitor(), []

    def counted(scenario, inner, limit):
        runs.append(scenario)
        if len(runs) == 20:
            monitor.cancel()
            while not inner.cancelled:
                pass
        return compute_link(scenario, inner)

    monkeypatch.setattr(evaluate, "link_within", counted)
    stopped = run_study(study, FAST, workers=1, monitor=monitor)
    assert stopped.status == "stopped" and not stopped.findings and len(study_charts(stopped)) == 4
    kept, before = len(stopped.data), len(runs)
    whole = run_study(study, FAST, earlier=[stopped])
    assert kept >= 19 and len(runs) - before == study.point_count - kept
    assert whole.findings == run_study(study, FAST).findings


def test_what_matters_most_ranks_every_parameter_in_use():
    scenario = replace(FAST, optics_loss=1)
    bars = run_study(ranking_study(scenario), scenario).findings["tornado"]
    assert next(iter(bars)) == "diffraction_angle" and "optics_loss" in bars and "rain_rate" not in bars
    swings = [bar["swing"] for bar in bars.values()]
    assert swings == sorted(swings, reverse=True) and len(bars) == 17


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("speed=±5 %", ("percent", 5, 0)),
        ("Speed = 36 km/h : 2 m/s", ("range", 2, 10)),
        ("splitting_ratio=0.5%:2%", ("range", 0.005, 0.02)),
        ("pump_power=0.2 kW~5%", ("normal", 200, 10)),
        ("max_received_power=10 dBm~1 mW", ("normal", 0.01, 0.001)),
        ("noise_density=1e-20~10%", ("normal", 1e-20, 1e-21)),
    ],
)
def test_spreads_as_people_write_them(text, numbers):
    spread = Spread.parse(text)
    assert (spread.shape, spread.first, spread.second) == numbers and Spread.parse(spread.text) == spread


def test_too_many_runs_are_refused_at_once():
    with pytest.raises(LimitError, match="limit of 100,000"):
        Tolerance(spread=SPREADS, samples=30_000)
    with pytest.raises(InputError, match="too few"):
        Tolerance(spread=SPREADS, samples=0, require="frames>=1")


def test_the_command_prints_and_writes_its_findings(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = "tolerance --set speed=300 --spread pump_efficiency=0.5:1.1 --spread speed=300~9 --samples 16"
    assert (
        main(f"{line} --result threshold --at-least throughput=20Mbit --json --csv t.csv --png t.png".split())
        == 0
    )
    printed = capsys.readouterr()
    found = json.loads(printed.out)
    with (tmp_path / "t.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert found["percentiles"]["50"] == pytest.approx(
        np.median([float(r["threshold_power_w"]) for r in rows])
    )
    assert 0 < found["probability"] == np.mean([float(r["throughput_bits"]) >= 2e7 for r in rows]) < 1
    assert (len(rows), found["failed"]) == (16, 0) and "is cut at 1" in printed.err
    assert load_document("t.png").studies[0].samples == 16
    assert main(["tolerance", "t.png", "--result", "frames"]) == 0
    assert "The frames K₀ has a median" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("", "--spread KEY=LOW:HIGH"),
        ("--spread speed=5", "no spread"),
        ("--spread speed=5:5", "two different ends"),
        ("--spread speed=-5:-1", "two different ends"),
        ("--spread speed=0%", "out of range"),
        ("--spread speed=5~0", "above 0"),
        ("--spread speed=5~nan", "not a finite number"),
        ("--spread noise_density=-174dBm/Hz~3dBm/Hz", "percentage of the mean"),
        ("--spread direction_angle=10%", "Give it a range"),
        ("--spread visibility=10%", "is off here"),
        ("--spread speed=1% --spread speed=2%", "twice"),
        ("--spread speed=1% --samples -4", "whole number"),
        ("--spread speed=1% --samples 1000000000", "limit"),
        ("--spread speed=1% --seed x", "whole number"),
        ("--spread speed=1% --survive", "Set a track or max_duration"),
        ("--spread speed=1% --result throughput --method none", "Use the method exact"),
    ],
)
def test_bad_input_gets_one_message(line, complaint, capsys):
    assert main(["tolerance", *line.split()]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert complaint in message
