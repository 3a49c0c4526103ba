import csv
import io
import json
import os
import re
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import engine
from engine import Scenario, compute_link
from engine.base import compilations
from engine.cli import figures, progress
from engine.cli.main import main
from engine.document import Document
from engine.files.documents.disk import load_document, save_document
from engine.studies.examples import paper_panels
from engine.studies.examples.paper_panels import PANELS
from engine.studies.kinds.table import study_from_table
from engine.studies.study_kinds import Seek, Sweep
from tests.local_cluster import wait_until
from tests.slow_links import slowed
from tests.support import ROOT


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rbcom(line):
    return main(line.split())


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_row_is_the_varied_keys_and_then_the_json_of_that_run(capsys):
    assert (
        rbcom("sweep --set linewidth=100GHz --vary pump_power=20:200:3 --vary speed=180,360km/h --csv s.csv")
        == 0
    )
    rows = rows_of("s.csv")
    assert [(row["pump_power"], row["speed"]) for row in rows] == [
        (power, speed) for power in ("20.0", "110.0", "200.0") for speed in ("50.0", "100.0")
    ]
    capsys.readouterr()
    rbcom("run --set linewidth=100GHz --set pump_power=110 --set speed=100 --json")
    single = json.loads(capsys.readouterr().out)
    del single["history_bits"]
    expected = {key: "" if value is None else str(value) for key, value in single.items()}
    assert rows[3] == {"pump_power": "110.0", "speed": "100.0", **expected, "error": "", "warnings": ""}
    assert list(rows[3])[:3] == ["pump_power", "speed", "frames"]


def test_without_files_it_prints_a_table(capsys):
    assert rbcom("sweep --vary speed=5:500:3:log --method none") == 0
    assert capsys.readouterr().out.splitlines()[1].split() == ["5", "m/s", "16,150", "doppler"]


def test_a_map_is_drawn_and_its_png_restores_the_study():
    line = "sweep --set speed=200 --vary pump_power=20:400:8 --vary initial_range=500:3000:8 --method none"
    assert rbcom(f"{line} --result duration --png map.png") == 0
    document = load_document("map.png")
    assert document.scenario == Scenario(speed=200)
    assert (document.studies[0].plot, document.studies[0].result) == ("map", "duration_s")


def test_refinement_adds_rows():
    assert rbcom("sweep --set speed=100 --vary pump_power=0:100:3 --method none --refine --csv s.csv") == 0
    powers = [float(row["pump_power"]) for row in rows_of("s.csv")]
    assert powers == sorted(powers) and min(abs(power - 32.4306) for power in powers) < 1e-3


def test_a_failed_point_is_a_row_with_its_reason(capsys):
    assert rbcom("sweep --vary speed=1e-11,100 --csv s.csv --png s.png") == 0
    failed, good = rows_of("s.csv")
    assert "max_duration" in failed["error"] and failed["frames"] == good["error"] == ""
    assert "at speed = 1e-11 m/s" in capsys.readouterr().err


def test_without_vary_the_files_studies_run(capsys, tmp_path):
    sweeps = Sweep(name="A", vary="speed=100,200"), Sweep(name="../B", vary="pump_power=50")
    seek = Seek(key="pump_power", low=1, high=100, result="frames", target=1)
    save_document("link.toml", Document(Scenario(speed=300), (*sweeps, seek)))
    assert rbcom("sweep link.toml --csv out.csv") == 0
    assert sorted(path.name for path in tmp_path.glob("*.csv")) == ["out-1-a.csv", "out-2-b.csv"]
    assert int(rows_of("out-2-b.csv")[0]["frames"]) == compute_link(Scenario(speed=300, pump_power=50)).frames
    assert rbcom("sweep link.toml --study a --result throughput --csv a.csv") == 0
    assert [row["status"] for row in rows_of("a.csv")] == ["optimal"] * 2
    assert rbcom("seek link.toml") == 0
    assert "is 32.430" in capsys.readouterr().out
    assert rbcom("sweep link.toml --study C") == 2


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("sweep", "--vary KEY=START:STOP:COUNT"),
        ("sweep --vary sped=1,2", "Did you mean speed"),
        ("sweep --vary speed=1:2:1000000000", "limit of 100,000"),
        ("sweep --vary speed=-1,2", "speed = “-1”"),
        ("sweep --vary speed=1e-11,2e-11", "Every point failed"),
        ("sweep --vary speed=1,2 --workers 0", "workers = 0"),
        ("sweep --vary speed=1,2 --scheduler nowhere", "HOST:PORT"),
        ("sweep --vary speed=1,2 --result throughput --method none", "Use the method exact"),
        ("sweep --vary speed=1,2 --csv missing/s.csv", "does not exist"),
        ("seek --vary speed=1:2", "Give a goal"),
        ("seek --vary speed=1:2:3 --survive", "KEY=LOW:HIGH"),
        ("seek --vary speed=1:2 --at-least duration", "has no target"),
        ("seek --vary speed=1:2 --maximise luck", "result = “luck”"),
        ("seek --vary speed=1:2 --survive", "Set a track or max_duration"),
        ("figures out --set speed=3", "no effect"),
        ("figures out --workers 0", "workers = 0"),
    ],
)
def test_bad_input_gets_one_message_and_no_file(line, complaint, capsys, tmp_path):
    assert rbcom(line) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert complaint in message and not list(tmp_path.iterdir())


def test_ctrl_c_writes_the_points_that_are_done(monkeypatch, capsys):
    def interrupt(report):
        if report.text.startswith("2 of 3"):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(progress, "_show", interrupt)
    monkeypatch.setattr("engine.studies.running.evaluate.link_within", slowed())
    usual = signal.getsignal(signal.SIGINT)
    assert rbcom("sweep --vary speed=500,0.11,400 --method none --csv s.csv") == 130
    assert [row["speed"] for row in rows_of("s.csv")] == ["500.0", "400.0"]
    assert "kept: 2 of 3" in capsys.readouterr().err and signal.getsignal(signal.SIGINT) is usual


def test_a_step_that_reports_nothing_still_shows_on_a_terminal(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stderr", terminal)
    monkeypatch.setattr(progress, "_DELAY", 0)
    monkeypatch.setattr(progress, "_TICK", 0.01)
    with progress.shown(), compilations.counted():
        progress.step().report("Link")
        wait_until(lambda: "Link, compiling" in terminal.getvalue())
        progress.say("A note", terminal)
    assert re.search(r"\r +\rA note\n", terminal.getvalue())  # on a line that was cleared for it


def test_seek_prints_a_value_that_a_run_confirms(capsys):
    assert rbcom("seek --vary pump_power=0.01:2kW --at-least duration=200ms --json --png s.png") == 0
    answer = json.loads(capsys.readouterr().out)
    single = engine.run(Scenario(pump_power=answer["value"]), "none").summary()
    assert answer["run"] == single
    assert 0.2 <= answer["run"]["duration_s"] < 0.20002
    assert rbcom("seek --vary pump_power=10:20 --at-least duration=200ms --json") == 0
    assert json.loads(capsys.readouterr().out)["value"] is None


def test_seek_along_a_track_file(tmp_path, capsys):
    (tmp_path / "flight.csv").write_text("time (s),x,y,z\n0,0,0,0\n0.1,0.9,0,0\n0.2,0,0,0\n")
    flight = "--set track=flight.csv --set transmitter=-1000,0,0"
    assert rbcom(f"seek {flight} --vary compensation_trigger=1e9:1e12 --survive --largest") == 0
    assert "largest compensation trigger that survives the whole track" in capsys.readouterr().out
    assert rbcom(f"sweep {flight} --vary speed=1,2") == 2


def test_figures_writes_a_png_and_a_csv_for_each_panel(tmp_path, monkeypatch):
    quick = [panel for panel in PANELS if panel.figure in ("3", "4b", "9")]
    for module in (figures, paper_panels):
        monkeypatch.setattr(module, "PANELS", quick)
    assert rbcom("figures new/paper") == 0
    names = [f"{stem}.{suffix}" for stem in ("fig03", "fig04b", "fig09") for suffix in ("csv", "png")]
    assert sorted(path.name for path in (tmp_path / "new" / "paper").iterdir()) == names
    frames = {(row["pump_power"], row["speed"]): row["frames"] for row in rows_of("new/paper/fig04b.csv")}
    assert frames["200.0", "5.0"] == "16150"
    assert load_document("new/paper/fig09.png").studies == (quick[2].study,)
    assert rbcom("figures new/paper/fig03.csv") == 2
    assert len({panel.stem for panel in PANELS}) == 13


def test_a_sweep_imports_neither_qt_nor_dask():
    code = (
        "import sys; from engine.cli.main import main; main('sweep --vary speed=100 --method none'.split()); "
        "assert not {'PySide6', 'distributed'} & set(sys.modules)"
    )
    assert (
        subprocess.run([sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": str(ROOT)}).returncode
        == 0
    )


def test_the_manuals_document_is_valid():
    example = re.search(r"```toml\n(.*?)```", (ROOT / "docs" / "studies.md").read_text("utf-8"), re.DOTALL)[1]
    (sweep,) = map(study_from_table, tomllib.loads(example)["studies"])
    assert (sweep.point_count, sweep.fixed) == (57, (("direction_angle", 30),))
