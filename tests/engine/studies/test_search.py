import json
from dataclasses import replace

import numpy as np
import pytest

import engine
from engine import Monitor, Scenario, run_study
from engine.cli.main import main
from engine.document import Document
from engine.files.documents.disk import save_document
from engine.studies.examples.starters import starter_studies
from engine.studies.kinds.table import study_charts, study_figures
from engine.studies.study_kinds import Search, Seek, Sweep

FAST = Scenario(speed=300)
EFFICIENCY = "energy_efficiency_bits_per_j"
RANGES = ("pump_power=33:400", "splitting_ratio=0.0001:0.5")


@pytest.fixture(scope="module")
def design():
    return run_study(Search(vary=RANGES, require="duration>=20 ms"), Scenario(speed=20))


def test_the_most_efficient_link_that_lasts_20_ms(design):
    single = engine.run(design.scenario_of(design.answer)).summary()
    assert single[EFFICIENCY] == design.answer.summary[EFFICIENCY] >= 83.6e6 and single["duration_s"] >= 0.02
    assert design.answer.values[0] == pytest.approx(93.7, abs=0.2)
    assert design.answer.values[1] == pytest.approx(0.0035, rel=0.3)
    assert design.findings["binding"] == {"requirements": ["duration_s >= 0.02 s"], "limits": {}}
    assert "not proved" in design.message and f"{design.answer.values[0]} W" in design.message


def test_no_run_beats_the_front_in_both(design):
    front = next(curve for curve in study_charts(design)[2].curves if curve.name == "Best front")
    durations, goals = (design.data.column(name)[:, None] for name in ("duration_s", EFFICIENCY))
    assert not ((durations > front.x) & (goals > front.y)).any()
    assert ((durations <= front.x) & (goals <= front.y)).any(axis=1).all()
    assert np.abs(np.diff(front.x)).max() < 0.15 * np.ptp(front.x)


def test_the_best_so_far_climbs_to_the_answer(design):
    best = next(curve for curve in study_charts(design)[1].curves if curve.name == "Best so far")
    assert (np.diff(best.y) >= 0).all() and best.y[-1] == design.answer.summary[EFFICIENCY]


def test_limits_bind_and_a_slack_requirement_does_not():
    vary = ("saturation_intensity=1.2e7:2.9e7", "pump_efficiency=0.5:0.9")
    search = Search(vary=vary, goal="minimise", result="threshold", require="threshold<=90")
    one, many = (run_study(search, FAST, workers=count) for count in (1, 4))
    assert one.answer.values == (1.2e7, 0.9) and one.points == many.points
    limits = {"saturation_intensity": "low", "pump_efficiency": "high"}
    assert one.findings["binding"] == {"requirements": [], "limits": limits}


def test_it_leaves_a_plateau_without_a_beam():
    vary = ("pump_power=1:19", "initial_range=600:5000", "receiver_area=0.01:0.13")
    result = run_study(Search(vary=vary, result="frames"), FAST)
    assert (
        result.answer.summary["frames"]
        == engine.compute_link(replace(FAST, pump_power=19, initial_range=600, receiver_area=0.13)).frames
    )


def test_if_nothing_meets_the_requirements_it_shows_the_nearest():
    result = run_study(Search(vary=RANGES, result="frames", require=["duration>=1 s", "frames>=1"]), FAST)
    assert (result.status, result.answer, result.findings["values"]) == ("complete", None, None)
    assert result.findings["nearest"]["pump_power"] == pytest.approx(400, rel=0.01)
    assert "duration is at least 1 s" in result.message and "frames" not in result.message
    assert study_charts(result)[0].curves[-1].name == study_figures(result)[0][0] == "Nearest"


def test_a_failed_run_is_never_the_answer():
    search = Search(vary="initial_range=1:2000", goal="minimise", result="initial_range")
    result = run_study(search, replace(FAST, min_range=900))
    assert result.answer.values[0] == pytest.approx(900, rel=1e-3) and "runs failed" in result.message


def test_it_agrees_with_a_goal_seek():
    seek = Seek(key="pump_power", low=10, high=2000, target="3 ms")
    found = [run_study(study, FAST).answer.values[0] for study in (seek, seek.as_search())]
    assert found[1] == pytest.approx(found[0], rel=1e-4)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_sparing_search_finds_what_a_thorough_one_does_in_few_runs(design, monkeypatch, seed):
    monkeypatch.setattr("engine.studies.kinds.climbing.SLOW_FRAMES", 0)
    found = run_study(replace(design.study, seed=seed), design.scenario)
    assert found.answer.summary[EFFICIENCY] == pytest.approx(design.answer.summary[EFFICIENCY], rel=1e-3)
    assert found.answer.summary["duration_s"] >= 0.02 and len(found.data) < min(180, len(design.data))


@pytest.mark.parametrize("seed", [0, 1])
def test_even_a_sparing_search_finds_the_deepest_of_many_ripples(monkeypatch, seed):
    monkeypatch.setattr("engine.studies.kinds.climbing.SLOW_FRAMES", 0)
    ranges = np.linspace(500, 2600, 400)
    losses = 4 + np.sin(ranges / 50 + seed) + 0.5 * np.sin(ranges / 140)
    scenario = replace(FAST, loss_model="table", loss_table=np.column_stack([ranges, losses]).tolist())
    search = Search(vary="initial_range=600:2500", goal="minimise", result="threshold", seed=seed)
    inside = (ranges > 600) & (ranges < 2500)
    deepest = ranges[inside][losses[inside].argmin()]
    assert run_study(search, scenario).answer.values[0] == pytest.approx(deepest, abs=6)


def test_only_the_answer_is_given_the_costly_results():
    scenario = Scenario(speed=0.02, max_duration=2)
    seek = Seek(key="pump_power", low=40, high=60, goal="maximise", result="throughput")
    result = run_study(seek, scenario)
    assert result.data.holds("delivered_s").sum() == 1 < len(result.data)
    single = engine.run(result.scenario_of(result.answer)).summary()
    assert result.findings["run"]["delivered_s"] == single["delivered_s"]
    assert (
        run_study(Sweep(vary="pump_power=40", method="exact"), scenario, earlier=[result])
        .data.holds("delivered_s")
        .all()
    )


def test_a_stopped_search_gives_no_answer():
    monitor = Monitor(lambda progress: progress.partial and monitor.cancel())
    result = run_study(Search(vary=RANGES, require="duration>=1 ms"), FAST, monitor=monitor)
    assert (result.status, result.answer) == ("stopped", None) and len(study_charts(result)) == 3


def test_the_starter_designs_for_a_receiver_at_rest():
    (study,) = (study for study, _ in starter_studies(FAST) if study.name == "Design at rest")
    result = run_study(study, FAST)
    scenario = result.scenario_of(result.answer)
    assert scenario.speed == 0 and not result.findings["binding"]["limits"]
    for factor in (0.2, 5):  # the splitting ratio is at a peak
        other = engine.run(replace(scenario, splitting_ratio=factor * scenario.splitting_ratio)).summary()
        assert other["mean_rate_bps"] < 12e9 <= result.answer.summary["mean_rate_bps"]


def test_the_command_takes_several_ranges_and_requirements(capsys, tmp_path):
    line = "seek --set speed=300 --vary pump_power=33:400 --vary linewidth=60GHz:200GHz --json"
    assert main(f"{line} --at-least duration=3ms --require stable_power<=1kW".split()) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["key"], found["value"]) == ("pump_power", found["values"]["pump_power"])
    assert found["run"] == engine.run(FAST.with_values(found["values"]), "none").summary()
    assert found["run"]["duration_s"] >= 3e-3 and found["values"]["linewidth"] == pytest.approx(
        2e11, rel=1e-3
    )
    saved = Search(vary="pump_power=33:400", result="frames")
    save_document(tmp_path / "link.toml", Document(FAST, (saved,)))
    assert main(["seek", str(tmp_path / "link.toml"), "--require", "stable_power<=300"]) == 0
    assert (
        "What binds: the requirement that the unmodulated beam is at most 300 W." in capsys.readouterr().out
    )


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("--require duration=3", "RESULT>=VALUE"),
        ("--require duration>=3W", "same kind as s"),
        ("--require luck>=3", "result = “luck”"),
        ("--require availability>=99", "out of range"),
        ("--require availability>=99%", "Set a track or max_duration"),
        ("--require survive", "Set a track or max_duration"),
        ("--require gain>=2", "no other result"),
        ("--vary speed=3:4", "twice"),
        ("--require throughput>=1 --method none", "Use the method exact"),
        ("--vary pump_power=1:2 " * 6, "limit of 6"),
    ],
)
def test_bad_input_gets_one_message(line, complaint, capsys):
    assert main(f"seek --vary speed=1:2 --maximise frames {line}".split()) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert complaint in message
