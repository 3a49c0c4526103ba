import csv
import json

import numpy as np
import pytest

from engine import (
    Document,
    InputError,
    OwnSchedule,
    Scenario,
    Seek,
    Sweep,
    load_document,
    run,
    run_study,
    save_document,
)
from engine.cli.main import main
from engine.figures.figure import Figure, Run
from engine.files.documents.edits import edited
from engine.files.figures.sources import Sources
from engine.files.report.contents import figure_document
from engine.monitor import Monitor
from engine.studies.kinds.table import study_charts
from engine.studies.stored import stale_reason
from tests.track_files import workbook_bytes

FAST = Scenario(speed=100)
SET = ("--set", "speed=100")


@pytest.fixture
def rbcom(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(*arguments, status=0):
        assert main(arguments) == status
        out, command.notes = capsys.readouterr()
        return json.loads(out) if "--json" in arguments else out

    return command


def bits(rule, scenario=FAST):
    return run(scenario, schedule=rule).schedule.throughput


@pytest.mark.parametrize(
    "flags",
    [SET, (*SET, "--decimal-comma"), (*SET, "--set", "restart_delay=1 ms", "--set", "max_duration=20 ms")],
    ids=["plain", "decimal comma", "restarts"],
)
@pytest.mark.parametrize("source", [(), ("--schedule", "amplitude = 2")], ids=["exact", "own"])
def test_an_exported_table_plays_back_to_the_same_bits(rbcom, flags, source):
    written = rbcom("run", *flags, *source, "--json", "--csv", "frames.csv")
    played = rbcom("run", *flags, "--json", "--schedule", "frames.csv")
    assert played["throughput_bits"] == pytest.approx(written["throughput_bits"], rel=1e-9)
    assert played["delivered_s"] == pytest.approx(written["delivered_s"], abs=1e-5)


def test_a_table_is_never_written_over_and_is_saved_in_the_document(rbcom, tmp_path):
    best = rbcom("run", *SET, "--json", "--csv", "frames.csv")["throughput_bits"]
    rbcom("run", *SET, "--schedule", "frames.csv", "--csv", "frames.csv", status=2)
    rbcom("run", *SET, "--schedule", "frames.csv", "--save", "link.toml")
    (tmp_path / "frames.csv").unlink()
    again = rbcom("run", "link.toml", "--json")
    assert again["method"] == "own" and again["throughput_bits"] == pytest.approx(best, rel=1e-9)
    assert "FILE's own schedule is played" in rbcom.notes
    assert rbcom("run", "link.toml", "--json", "--method", "exact")["status"] == "optimal"


def test_studies_and_symbols_take_a_schedule(rbcom, tmp_path):
    rbcom(
        "sweep", "--vary", "speed=100,200", "--schedule", "mu = 0.8", "--csv", "sweep.csv", "--workers", "1"
    )
    rows = list(csv.DictReader((tmp_path / "sweep.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["throughput_bits"]) for row in rows] == [
        bits("mu = 0.8", Scenario(speed=v)) for v in (100, 200)
    ]
    assert int(rows[0]["died_in_frame"]) < int(rows[0]["frames"]) and not rows[0]["error"]
    sent = rbcom("symbols", *SET, "--schedule", "amplitude = 2", "--slots", "16", "--json")
    assert (sent["method"], sent["overdrawn_symbols"]) == ("own", 0)


def test_a_study_follows_its_schedule_and_takes_no_points_from_another():
    first, second = OwnSchedule(mu=0.8), OwnSchedule(mu=0.9)
    document = Document(
        FAST, (Sweep(vary="speed=100,200", result="throughput", schedule=first),), schedule=first
    )
    before = run_study(document.studies[0], FAST, workers=1)
    (study,) = edited(document, schedule=second).studies
    assert study.schedule == second and stale_reason(before, study, FAST)
    after = run_study(study, FAST, workers=1, earlier=[before])
    assert after.points[0].summary["throughput_bits"] == bits(second) != bits(first)
    assert (
        Seek(key="speed", low=1, high=9, goal="maximise", result="throughput", schedule=first)
        .as_search()
        .schedule
    )


def test_a_document_keeps_formulas_and_stores_each_table_once(tmp_path):
    table = OwnSchedule(
        mu=np.random.default_rng(0).uniform(0.9, 1, run(FAST, "none").link.frames), amplitude="k"
    )
    sweep = Sweep(vary="bandwidth=1e9,1.0001e9", result="throughput", schedule=table)
    result = run_study(sweep, FAST, workers=1)
    for own in (table, OwnSchedule(amplitude="exp(-50*t)"), None):
        document = Document(FAST, (sweep,), study_results=(result,), schedule=own)
        save_document(tmp_path / "a.toml", document)
        assert (opened := load_document(tmp_path / "a.toml")) == document and opened.study_results == (
            result,
        )
        assert (tmp_path / "a.toml").read_text("utf-8").count("[[schedule_tables]]") == 1
    with pytest.raises(InputError, match="function cannot be saved"):
        save_document(tmp_path / "a.toml", Document(schedule=OwnSchedule(mu=lambda k, K, t: 1)))


def test_a_figure_never_draws_an_earlier_schedule():
    known = {}
    for rule in (OwnSchedule(mu=0.8), OwnSchedule(mu=0.9)):
        sources = Sources(Document(FAST, schedule=rule), Monitor(), False, known)
        assert sources.result_of(Run(method="own")).schedule.throughput == bits(rule)
        known = sources.known


def test_a_figures_image_carries_the_schedule_only_if_it_plays_it():
    document = Document(FAST, schedule=OwnSchedule(mu=0.8))
    assert figure_document(document, Figure(runs=(Run(method="own"),))).schedule == document.schedule
    assert figure_document(document, Figure()).schedule is None


def test_a_study_of_spca_shows_what_it_carries_beside_its_claim():
    sweep = Sweep(vary="speed=400", result="throughput", method="spca", fixed={"max_received_power": 100})
    result = run_study(sweep, workers=1)
    claimed, replayed = study_charts(result)[0].curves
    assert (claimed.name, replayed.name) == ("Claimed", "Replayed") and replayed.y[0] < 0.9 * claimed.y[0]
    assert "replayed_bits" in result.table()[0] and "SPCA's figures are claims" in result.warnings[-1]


def test_a_run_says_which_sheet_its_schedule_came_from(rbcom, tmp_path):
    rows = [("frame", "mu"), *((k + 1, 0.8) for k in range(run(FAST, "none").link.frames))]
    (tmp_path / "mu.xlsx").write_bytes(workbook_bytes({"Monday": rows, "Friday": rows}))
    assert "“Monday” was read" in rbcom("run", *SET, "--schedule", "mu.xlsx")
