import io
import json
import os
import re
import subprocess
import sys
from types import SimpleNamespace

import pandas as pd
import pytest

from engine import Scenario, run
from engine.cli.console import spell_out_missing_signs
from engine.cli.main import main
from engine.link.columns import FRAME_COLUMNS
from engine.results.scalars import SCALARS
from engine.scenario import PARAMETERS
from tests.support import ROOT


def run_json(capsys, *arguments):
    assert main(["run", "--json", *arguments]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_default_is_the_exact_optimum_of_the_papers_link(capsys):
    summary = run_json(capsys)
    assert (summary["frames"], summary["end_reason"], summary["status"]) == (16150, "doppler", "optimal")
    assert summary["throughput_bits"] == pytest.approx(1064316715, rel=1e-5)
    assert summary["history_bits"][-1] == summary["throughput_bits"] <= summary["upper_bound_bits"]
    efficiency = summary["throughput_bits"] / (200 * summary["duration_s"])
    assert summary["energy_efficiency_bits_per_j"] == pytest.approx(efficiency)
    assert "throughput_bits" not in run_json(capsys, "--method", "none")


def test_a_preset_serves_as_the_file(capsys):
    assert run_json(capsys, "preset:haze")["margin_db"] < run_json(capsys, "preset:paper")["margin_db"]


def test_no_beam_and_no_end_are_results(capsys):
    assert run_json(capsys, "--set", "pump_power=30", "--method", "spca")["throughput_bits"] == 0
    at_rest = run_json(capsys, "--set", "speed=0")
    assert (at_rest["frames"], at_rest["end_reason"]) == (None, "never") and at_rest["steady_rate_bps"] > 0


def test_files_go_round(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first = run_json(
        capsys, "--set", "Speed=720 km/h", "--csv", "f.csv", "--png", "f.png", "--save", "f.toml"
    )
    assert len(pd.read_csv("f.csv")) == first["frames"] == 703
    assert run_json(capsys, "f.toml") == run_json(capsys, "f.png") == first
    assert run_json(capsys, "f.toml", "--set", "speed=20", "--save", "f.toml")["frames"] == 4498
    assert main(["run", "f.toml", "--csv", "f.toml"]) == 2
    assert run_json(capsys, "f.toml")["frames"] == 4498


@pytest.mark.parametrize(
    ("flags", "rows"),
    [
        ("--csv-frames 5:9", slice(4, 9)),
        ("--csv-frames 1.6e4:1e30", slice(15_999, None)),
        ("--csv-step 3", slice(None, None, 3)),
        ("--csv-frames :100 --csv-step 7", slice(0, 100, 7)),
        ("--csv-step 1e30", slice(0, 1)),
    ],
)
def test_a_part_of_the_frames_is_that_part_of_the_whole(capsys, tmp_path, monkeypatch, flags, rows):
    monkeypatch.chdir(tmp_path)
    run_json(capsys, "--csv", "all.csv")
    run_json(capsys, "--csv", "part.csv", *flags.split())
    header, *lines = (tmp_path / "all.csv").read_text().splitlines()
    assert (tmp_path / "part.csv").read_text().splitlines() == [header, *lines[rows]]


def test_a_huge_csv_is_announced_or_refused_with_its_size(capsys, tmp_path, monkeypatch):
    path = tmp_path / "f.csv"
    monkeypatch.setattr("engine.files.tables.writing.HUGE_BYTES", 1_000_000)
    assert main(["run", "--csv", str(path)]) == 0
    announced = re.search(r"16,150 frames takes about ([\d.]+) MB.*--csv-frames", capsys.readouterr().err)
    assert float(announced[1]) * 1e6 == pytest.approx(path.stat().st_size, rel=0.05)

    path.write_text("older")
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=2_000_000))
    assert main(["run", "--csv", str(path)]) == 2
    assert "only 2 MB free" in capsys.readouterr().err and path.read_text() == "older"


def test_the_room_links_csv_needs_a_choice_and_the_suggested_one_works(capsys, tmp_path):
    room = "initial_range=3 speed=0.5 direction_angle=60 compensation_trigger=1e10 max_duration=10"
    command = ["run", "--csv", str(tmp_path / "f.csv"), *(f"--set={each}" for each in room.split())]
    assert main(command) == 2
    assert re.search(r"about \d+ GB.*--csv-step 200 gives about \d+ MB", capsys.readouterr().err)
    assert list(tmp_path.iterdir()) == []
    assert main([*command, "--csv-step", "1e6"]) == 0
    assert list(pd.read_csv(tmp_path / "f.csv")["frame"]) == list(range(1, 329_355_678, 1_000_000))


def test_every_frame_gives_the_same_link(capsys):
    slow = ["--set", "speed=0.05", "--method", "none"]
    assert run_json(capsys, *slow, "--every-frame")["frames"] == pytest.approx(
        run_json(capsys, *slow)["frames"], abs=1
    )


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_each_warning_goes_once_to_standard_error(capsys, tmp_path, flags):
    track = tmp_path / "coarse.csv"
    track.write_text("t,x,y,z\n0,1000,0,0\n1,1005,0,0\n2,1010,0,0\n")
    values = {"track": track, "wavelength": "900 nm"}
    warnings = run(Scenario(**values), "none").summary()["warnings"]
    assert len(warnings) >= 2
    assert main(["run", *flags, *(f"--set={key}={value}" for key, value in values.items())]) == 0
    errors = capsys.readouterr().err
    assert [errors.count(warning.partition("trim the track")[0]) for warning in warnings] == [1] * len(
        warnings
    )


def test_an_unconverged_solver_says_so(capsys):
    assert main(["run", "--set", "speed=200", "--method", "spca-printed", "--max-iterations", "1"]) == 0
    assert "limit" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--set speed=nan", "speed = “nan”"),
        ("--set sped=3", "Did you mean speed"),
        ("--set speed", "KEY=VALUE"),
        ("--set speed=1e-9", "max_duration"),
        ("--set direction_angle=89 --method spca", "200,000 frames"),
        ("--method best", "--method"),
        ("--max-iterations 0", "max_iterations"),
        ("missing.toml", "missing.toml"),
        ("preset:fog", "haze"),
        ("--csv missing/f.csv", "does not exist"),
        ("--csv a --png a", "same file"),
        ("--png .", "folder"),
        ("--csv-step 2", "Give --csv"),
        ("--csv f --csv-step 0", "whole number"),
        ("--csv f --csv-step 2.5", "whole number"),
        ("--csv f --csv-step 1__0", "whole number"),
        ("--csv f --csv-frames 5", "FIRST:LAST"),
        ("--csv f --csv-frames 9:5", "rising order"),
        ("--csv f --csv-frames 2e4:", "only 16,150"),
    ],
)
def test_bad_input_exits_2_with_one_message(capsys, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    assert main(["run", *arguments.split()]) == 2
    output = capsys.readouterr()
    assert output.out == "" and output.err.count("\n") == 1 and words in output.err


def test_a_subcommand_needs_neither_qt_nor_unicode_nor_a_writable_cache(tmp_path):
    script = (
        "import sys; from rbcom_gui.app.launcher import main\n"
        f"assert main(['run', '--method=none', '--png', {str(tmp_path / 'f.png')!r}]) == 0\n"
        "assert not [name for name in sys.modules if name.startswith(('PySide', 'pyqtgraph', 'cvxpy'))]"
    )
    (tmp_path / "a file").touch()
    environment = os.environ | {"PYTHONIOENCODING": "ascii", "NUMBA_CACHE_DIR": str(tmp_path / "a file")}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "Frames K0           16,150" in done.stdout and "?" not in done.stdout


@pytest.mark.parametrize(
    ("encoding", "written"),
    [
        ("ascii", 'K0 = 5 us, "mu" >= 60 deg, Deltaf_H, W/m^2... Hohe \\u65e5'),
        ("cp1252", "K0 = 5 µs, “mu” >= 60°, Deltaf_H, W/m²… Höhe \\u65e5"),
        ("utf-8", "K₀ = 5 µs, “μ” ≥ 60°, Δf_H, W/m²… Höhe 日"),
    ],
)
def test_signs_that_the_output_lacks_are_spelt_out(monkeypatch, encoding, written):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding, write_through=True))
    spell_out_missing_signs()
    print("K₀ = 5 µs, “μ” ≥ 60°, Δf_H, W/m²… Höhe 日", end="")
    assert sys.stdout.buffer.getvalue().decode(encoding) == written


def test_every_sign_in_a_label_or_a_unit_has_a_spelling(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True))
    spell_out_missing_signs()
    print(PARAMETERS, SCALARS, FRAME_COLUMNS)
    assert re.findall(r"\\\w+", sys.stdout.buffer.getvalue().decode()) == []
