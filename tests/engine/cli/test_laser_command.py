import json

import pandas as pd
import pytest

from engine import Scenario, simulate_laser
from engine.cli.main import main
from engine.files.documents.disk import load_document
from engine.laser import integration
from engine.laser.settings import LaserSettings
from tests.support import ROOT


def test_json_csv_and_png_hold_the_same_run_as_the_engine(tmp_path, capsys):
    table, image = tmp_path / "laser.csv", tmp_path / "laser.png"
    settings = ["--set", "speed=50", "--held", "--duration", "10 ms"]
    assert main(["laser", *settings, "--json", "--csv", str(table), "--png", str(image)]) == 0
    summary, run = (
        json.loads(capsys.readouterr().out),
        simulate_laser(Scenario(speed=50), "stable", True, 0.01),
    )
    assert summary == run.summary()
    frames = pd.read_csv(table)
    assert frames["power_w"].to_numpy() == pytest.approx(run.series()["power_w"], rel=1e-12)
    assert load_document(image).laser == LaserSettings("stable", True, 0.01)
    manual = (ROOT / "docs" / "laser.md").read_text(encoding="utf-8")
    assert [name for name in (*summary, *frames) if f"`{name}`" not in manual] == []


def test_a_flag_overrides_the_documents_setting(tmp_path, capsys):
    document = tmp_path / "link.toml"
    document.write_text('[laser]\nstart = "dark"\nheld = true\nduration = "1 ms"\n')
    assert main(["laser", str(document), "--no-held", "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert (summary["start"], summary["held"], summary["duration_s"]) == ("dark", False, 1e-3)


def test_the_text_gives_the_results_and_the_caveat(capsys):
    assert main(["laser"]) == 0
    printed = capsys.readouterr().out
    assert all(part in printed for part in ("14.3 ms", "3.04 kW", "whose limit is", "not a measurement"))


def test_a_beam_that_never_forms_is_a_result(tmp_path, capsys):
    outputs = ["--csv", str(tmp_path / "a.csv"), "--png", str(tmp_path / "a.png")]
    assert main(["laser", "--set", "pump_power=10", *outputs]) == 0
    assert "No beam forms" in capsys.readouterr().out


def test_a_duration_that_is_bad_or_too_long_is_refused(capsys):
    assert main(["laser", "--duration", "soon"]) == 2
    assert main(["laser", "--duration", "1e6"]) == 2
    bad, long = capsys.readouterr().err.splitlines()
    assert "duration" in bad and "would do" in long


def test_ctrl_c_stops_it_and_writes_nothing(tmp_path, monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(integration, "advance", interrupted)
    assert main(["laser", "--csv", str(tmp_path / "a.csv")]) == 130
    assert list(tmp_path.iterdir()) == []
