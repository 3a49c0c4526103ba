"""The intervals of Sobol indices, and what is ranked by them."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest

from engine import Scenario, Search, Seek, Sweep, Tolerance, run_study
from engine.cli.main import main
from engine.files.documents.disk import load_document
from engine.studies.examples.starters import ranking_study
from engine.studies.kinds import tolerance
from engine.studies.kinds.ranking import ranking_sentences
from engine.studies.kinds.table import study_charts, study_settings, study_tables

DOCUMENTS = Path(__file__).with_name("documents")
FAST = Scenario(speed=300)
THRESHOLD = Tolerance(
    spread=["saturation_intensity=1.2e7:2.9e7", "pump_efficiency=0.5:0.9"], result="threshold"
)


def findings_of(study, model, seed, samples=512):
    """The study's own samples and statistics, with `model` in place of its workers."""
    first, second = tolerance._draw([each.about(None) for each in study.spread], samples, seed, None)
    runs = np.array([model(*values) for values in [*first, *tolerance._index_points(first, second)]])
    return tolerance._sensitivity(study, runs[:samples], runs[samples:])[0]


@pytest.mark.parametrize("samples", [32, 512])
def test_over_30_seeds_the_intervals_hold_the_thresholds_closed_form(samples):
    """The threshold is proportional to I_s / η, as test_tolerance.py shows of real runs."""
    mean_x, variance_x, mean_y = 2.05e7, 1.7e7**2 / 12, math.log(0.9 / 0.5) / 0.4
    variance_y = 1 / (0.5 * 0.9) - mean_y**2
    alone, joint = np.array([variance_x * mean_y**2, variance_y * mean_x**2]), variance_x * variance_y
    found = [findings_of(THRESHOLD, np.divide, seed, samples)["sensitivity"] for seed in range(30)]
    for order, parts in (("first_order", alone), ("total", alone + joint)):
        for key, truth in zip(THRESHOLD.keys, parts / (alone.sum() + joint), strict=True):
            low, high = (np.array([each[key][order + end] for each in found]) for end in ("_low", "_high"))
            assert ((low <= truth) & (truth <= high)).sum() >= 26
            assert (high - low).mean() < 5 / math.sqrt(samples)


def test_over_30_seeds_speed_is_never_ranked_above_the_angle():
    def duration(angle, speed):
        """Until the range has changed by as much as ends the paper's link."""
        along, change = 1000 * math.cos(math.radians(angle)), 0.57
        if along < 0 and along**2 > 2000 * change:
            return (-along - math.sqrt(along**2 - 2000 * change)) / speed
        return (-along + math.sqrt(along**2 + 2000 * change)) / speed

    (study,) = load_document(DOCUMENTS / "sobol_unsettled.toml").studies
    found = [findings_of(study, duration, seed) for seed in range(30)]
    totals = np.array([[each["sensitivity"][key]["total"] for key in study.keys] for each in found])
    assert (totals[:, 1] > totals[:, 0]).any()  # the indices alone would mislead
    assert not any(ranking_sentences(study, each)[0].startswith("What matters most: speed") for each in found)


def test_the_samples_that_it_asks_for_do_rank_them():
    for seed in range(10):
        few = findings_of(THRESHOLD, np.divide, seed, 16)
        leaders, doubt = ranking_sentences(THRESHOLD, few)
        assert not leaders and f"about {few['samples_to_rank']:,} samples" in doubt
        enough = findings_of(THRESHOLD, np.divide, seed, few["samples_to_rank"])
        leaders, doubt = ranking_sentences(THRESHOLD, enough)
        assert re.match(r"What matters most: saturation intensity \(.*\), then pump efficiency", leaders)
        assert (doubt, enough["samples_to_rank"]) == ("", None)


def test_a_leader_is_named_above_two_that_tie():
    study = Tolerance(spread=["speed=1:2", "pump_power=1:2", "linewidth=1e9:2e9"])
    leaders, doubt = ranking_sentences(study, findings_of(study, lambda a, b, c: a + 3 * b + c / 1e9, 0))
    assert leaders.startswith("What matters most: pump power (total index 0.82") and "then" not in leaders
    pair = ranking_sentences(study, findings_of(study, lambda a, b, c: a + b, 0))[0]
    assert pair == "What matters most: speed and pump power in some order."
    assert "speed" in doubt and "linewidth" in doubt and "pump" not in doubt


def test_unsettled_indices_say_so_in_the_json(capsys):
    assert main(["tolerance", str(DOCUMENTS / "sobol_unsettled.toml"), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    for key, total in (("direction_angle", 0.96), ("speed", 0.59)):  # of 16,384 samples
        assert found["sensitivity"][key]["total_low"] <= total <= found["sensitivity"][key]["total_high"]
    assert "have not settled" in found["notes"][0] and "What matters most" not in found["message"]


def test_the_plot_and_the_table_hold_the_intervals():
    result = run_study(Tolerance(spread=THRESHOLD.spread, result="threshold", samples=64), FAST)
    index = result.findings["sensitivity"]["pump_efficiency"]
    *bars, whiskers = study_charts(result)[-1].curves
    table = study_tables(result)["sensitivity"]
    for order, bar, text in zip(("first_order", "total"), bars, table.texts[1][-2:], strict=True):
        ends = index[f"{order}_low"], index[f"{order}_high"]
        assert ends[0] < index[order] == bar.x[1] < ends[1]
        assert tuple(whiskers.x[whiskers.y == bar.y[1]]) == ends
        assert text.endswith("({:.3f}–{:.3f})".format(*ends))
    assert dict(zip(table.header, table.rows[1], strict=True)).items() >= index.items()


@pytest.mark.parametrize("samples", ["64", "0"])
def test_rounding_is_not_ranked(samples, capsys):
    assert main(["tolerance", str(DOCUMENTS / "rounding_ranked.toml"), "--samples", samples]) == 0
    assert "What matters most" not in capsys.readouterr().out


def test_rounding_is_not_drawn_refined_or_sought(monkeypatch):
    def rounded(cavity):
        return 2000 + 1e-12 * (cavity.scenario.initial_range % 7)

    monkeypatch.setattr("engine.link.budget.greatest_range", rounded)
    shared = {"result": "max_range_m"}
    spread = run_study(Tolerance(spread=["initial_range=10%", "speed=10%"], samples=16, **shared), FAST)
    assert np.ptp(spread.data.column("max_range_m")) > 0
    histogram, samples, tornado, _ = study_charts(spread)
    assert len(histogram.curves[0].x) == 1 and np.ptp(samples.curves[0].y) == 0
    assert all((curve.x == curve.base).all() for curve in tornado.curves)
    sweep = run_study(Sweep(vary="initial_range=900:1100:9", refine=True, **shared), FAST)
    assert len(sweep.data) == 9 and sweep.message.endswith("throughout.")
    seek = run_study(Seek(key="initial_range", low=900, high=1100, goal="maximise", **shared), FAST)
    assert len(seek.data) == 17 and "does as well" in seek.message


def test_equal_swings_are_not_put_in_order():
    study = Tolerance(spread=["pump_power=10%", "pump_efficiency=10%"], result="stable_power", samples=0)
    assert "pump power and pump efficiency (each a swing of" in run_study(study, FAST).message


@pytest.mark.parametrize(
    ("changes", "spread"),
    [
        ({}, set()),
        ({"transmitter_axis": (1, 0.1, 0)}, {"transmitter_view"}),
        ({"direction_angle": 60}, {"transmitter_view", "receiver_view"}),
        ({"direction_angle": 60, "receiver_view": None}, {"transmitter_view"}),
    ],
)
def test_what_matters_most_leaves_out_what_cannot_matter(changes, spread):
    study = ranking_study(Scenario(**{"transmitter_view": 10, "receiver_view": 10} | changes))
    assert {"gain_lifetime", "transmitter_view", "receiver_view"} & set(study.keys) == spread


def test_the_settings_give_one_row_to_a_spread_that_many_share():
    (row,) = [text for _, text in study_settings(ranking_study(FAST)) if "±10%" in text]
    assert row.count(",") == len(ranking_study(FAST).keys) - 1 and "diffraction angle" in row


def test_no_superlative_is_said_twice():
    asked = {"goal": "maximise", "result": "longest_outage_s", "fixed": {"max_duration": 0.01}}
    search = run_study(Search(vary="pump_power=40:50", **asked), FAST)
    settings = study_settings(Seek(key="pump_power", low=40, high=50, **asked))
    assert search.message.startswith("The highest value of the longest outage is")
    assert "greatest longest" not in str(settings)
