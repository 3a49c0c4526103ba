"""A write never destroys what was read or what the user wrote, and a partial result replaces no whole one."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from engine import Document, InputError, Pin, Scenario, Sweep, load_document, read_track, save_document
from engine.cli import studies
from engine.cli.main import main
from engine.files.tables.writing import write_csv
from tests.support import ROOT

FAST = Scenario(speed=2000)
TRACK = "time [s],x [m],y [m],z [m]\n0,1000,0,0\n0.001,1000.1,0,0\n"


@pytest.fixture(autouse=True)
def quick_exports_in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("engine.files.report.bundle._Bundle.add_plots", lambda *_: None)
    monkeypatch.setattr("engine.files.report.bundle.write_report", lambda path, *_: path.touch() or [])


def rbcom(line):
    return main(shlex.split(line))


def snapshot(folder="."):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


@pytest.mark.parametrize(
    "line",
    [
        "run flight.toml --csv flight.csv",
        "run flight.toml --png link.csv",
        "run flight.toml --save flight.csv",
        "run flight.toml --csv flight.toml",
        "laser flight.toml --csv flight.csv",
        "symbols flight.toml --csv flight.csv",
        "sweep flight.toml --vary pump_power=100,200 --csv flight.csv",
        "track flight.csv --csv link.csv",
        "run --set loss_model=table --set loss_table=loss.csv --csv loss.csv",
        "run --schedule mu.csv --csv mu.csv",
        "fit data.csv --fit pump_efficiency --csv data.csv",
        "run p.png --png p.png",
        "run p.png --save p.png",
        "run --csv mine.toml",
        "run --save mine.toml",
        "run --save rule.toml",
        "figures .",
    ],
)
def test_no_command_destroys_an_input_or_the_users_work(line, capsys):
    Path("flight.toml").write_text('track = "flight.csv"')
    Path("flight.csv").write_text(TRACK)
    shutil.copy(ROOT / "tests" / "fixtures" / "version-2.png", "p.png")
    Path("loss.csv").write_text("range_m,loss_db\n1,1\n2000,2\n")
    Path("mu.csv").write_text("mu,amplitude\n0.8,1\n")
    Path("data.csv").write_text("Pump (W),Output (W)\n100,2\n150,3\n200,4\n")
    Path("link.csv").symlink_to("flight.csv")
    Path("mine.toml").write_text('notes = "A year of work"')
    Path("rule.toml").write_text('schedule = "mu = 0.8"')
    Path("fig03.csv").write_text("my,own\n1,2\n")
    before = snapshot()
    assert rbcom(line) == 2 and snapshot() == before
    assert "choose another" in capsys.readouterr().err.lower()


def test_the_rule_holds_below_the_commands_too():
    Path("flight.csv").write_text(TRACK)
    read_track("flight.csv")
    with pytest.raises(InputError, match="one that was read"):
        write_csv("flight.csv", ["a"], [])


def test_a_document_can_be_saved_over_itself():
    save_document("a.toml", Document(FAST, notes="kept"))
    assert rbcom("run a.toml --set speed=3000 --save a.toml") == 0
    assert load_document("a.toml") == Document(Scenario(speed=3000), notes="kept")


def test_an_export_never_takes_the_users_document_for_its_own():
    Path("proj").mkdir()
    Path("proj/scenario.toml").write_text("speed = 2000  # mine")
    save_document("other.toml", Document(FAST))
    assert rbcom("export proj/scenario.toml proj") == rbcom("export proj/scenario.toml proj") == 0
    before = snapshot("proj")
    assert rbcom("export other.toml proj") == 2 and snapshot("proj") == before
    assert before["scenario.toml"].endswith(b"# mine")


def test_an_export_replaces_its_own_files_until_the_user_changes_one(capsys):
    save_document("pinned.toml", Document(FAST, pins=(Pin("Faster", Scenario(speed=3000)),)))
    save_document("plain.toml", Document(FAST))
    assert [rbcom(f"export {name}.toml out") for name in ("pinned", "plain", "plain", "pinned")] == [0] * 4
    Path("out/summary.csv").write_text("my,sums")
    before = snapshot("out")
    assert rbcom("export pinned.toml out") == 2 and snapshot("out") == before
    assert "summary.csv" in capsys.readouterr().err


def test_an_incomplete_export_goes_beside_a_whole_one():
    save_document("a.toml", Document(FAST, (Sweep(name="s", vary="speed=2000,3000", method="none"),)))
    assert rbcom("export a.toml out --no-compute") == rbcom("export a.toml out --no-compute") == 0
    assert rbcom("export a.toml out") == 0 and not Path("out/incomplete").exists()
    before = snapshot("out")
    assert rbcom("export a.toml out --no-compute") == 0 and snapshot("out") == before
    assert "has no result" in Path("out/incomplete/contents.txt").read_text("utf-8")


def test_a_stopped_or_refused_sweep_leaves_the_finished_table(monkeypatch, capsys):
    assert rbcom("sweep --vary speed=2000,3000 --method none --csv s.csv") == 0
    whole, real = Path("s.csv").read_bytes(), studies.run_study
    assert rbcom("sweep --vary min_range=2000,3000 --method none --csv s.csv") == 2
    monkeypatch.setattr(studies, "run_study", lambda *a, **k: replace(real(*a, **k), status="stopped"))
    assert rbcom("sweep --vary speed=4000 --method none --csv s.csv") == 130
    kept = max(Path().glob("s-incomplete*.csv"), key=os.path.getmtime)
    assert Path("s.csv").read_bytes() == whole and "4000" in kept.read_text()
    assert kept.name in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process with no signal")
def test_termination_leaves_no_draft():
    Path("a.csv").write_text("old")
    script = (
        "import os, signal; from engine.files.atomic import atomic_folder, atomic_write\n"
        "with atomic_folder('out'), atomic_write('a.csv') as file:\n"
        "    file.write(b'new'); os.kill(os.getpid(), signal.SIGTERM)"
    )
    done = subprocess.run([sys.executable, "-c", script], env=os.environ | {"PYTHONPATH": str(ROOT)})
    assert done.returncode == -signal.SIGTERM
    assert [path.name for path in Path().iterdir()] == ["a.csv"] and Path("a.csv").read_text() == "old"


def test_the_next_write_removes_an_old_draft_that_a_kill_left():
    for name in (".a.csv.0123abcd.part", ".a.csv.4567abcd.part"):
        Path(name).touch()
    os.utime(".a.csv.0123abcd.part", (0, 0))
    write_csv("a.csv", ["a"], [])
    assert sorted(snapshot()) == [".a.csv.4567abcd.part", "a.csv"]


@pytest.mark.parametrize(
    ("key", "first", "second"),
    [
        ("track", "t [s],x [m],y [m]\n0,900,0\n1e-3,900.01,0\n", "t [s],x [m],y [m]\n0,800,0\n1e-3,800,0\n"),
        ("loss_table", "range_m,loss_db\n1,2\n9,3\n", "range_m,loss_db\n1,2\n9,4\n"),
    ],
)
def test_saving_spares_the_data_that_another_document_holds(tmp_path, capsys, key, first, second):
    data, saved = tmp_path / "data.csv", tmp_path / "saved.toml"

    def save(*arguments):
        return main(
            ["run", *arguments, "--set", "max_duration=1e-4", "--method", "none", "--save", str(saved)]
        )

    data.write_text(first)
    assert save("--set", f"{key}={data}") == save("--set", f"{key}={data}") == 0
    before = saved.read_bytes()
    data.write_text(second)
    assert save("--set", f"{key}={data}") == save() == 2 and saved.read_bytes() == before
    assert f"would lose that document's {key.replace('_', ' ')}" in capsys.readouterr().err
    assert save(str(saved), "--set", f"{key}={data}") == 0 and saved.read_bytes() != before
