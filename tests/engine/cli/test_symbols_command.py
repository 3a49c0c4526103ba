import json

import pandas as pd
import pytest

from engine import Scenario, run
from engine.cli.main import main
from engine.document import Document
from engine.files.documents.disk import save_document
from engine.symbols.settings import SymbolSettings
from engine.symbols.simulation import simulate_symbols
from tests.support import ROOT


def test_json_csv_and_png_hold_the_same_run_as_the_engine(tmp_path, capsys):
    document, table, image = (tmp_path / name for name in ("link.toml", "errors.csv", "plots.png"))
    document.write_text('speed = "720 km/h"\n')
    settings = ["--order", "8", "--slots", "32", "--seed", "4", "--extra-noise", "50"]
    assert (
        main(["symbols", str(document), *settings, "--json", "--csv", str(table), "--png", str(image)]) == 0
    )
    summary = json.loads(capsys.readouterr().out)
    assert summary == simulate_symbols(run(Scenario(speed=200)), SymbolSettings(8, 32, 4, 50)).summary()
    frames = pd.read_csv(table)
    assert (len(frames), frames["errors"].sum()) == (703, summary["errors"])
    assert frames["ser"].isna().equals(frames["symbols"] == 0)
    assert image.read_bytes().startswith(b"\x89PNG")
    manual = (ROOT / "docs" / "symbols.md").read_text(encoding="utf-8")
    assert [name for name in (*summary, *frames) if f"`{name}`" not in manual] == []


def test_the_documents_settings_are_used_unless_a_flag_overrides_them(tmp_path, capsys):
    save_document(tmp_path / "link.toml", Document(Scenario(speed=400), symbols=SymbolSettings(8, 32, 4, 50)))
    assert main(["symbols", str(tmp_path / "link.toml"), "--slots", "16", "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert [summary[key] for key in ("order", "slots", "seed", "extra_noise_db")] == [8, 16, 4, 50]


def test_the_text_points_out_an_overdraw_and_an_unconverged_schedule(capsys):
    assert main(["symbols", "--set", "speed=200", "--method", "spca", "--max-iterations", "1"]) == 0
    printed = capsys.readouterr()
    assert "more than the echo returns" in printed.out
    assert "Not converged" in printed.err


def test_a_beam_that_never_forms_is_a_result(tmp_path, capsys):
    outputs = ["--csv", str(tmp_path / "a.csv"), "--png", str(tmp_path / "a.png")]
    assert main(["symbols", "--set", "pump_power=10", *outputs]) == 0
    assert "No beam forms" in capsys.readouterr().out
    assert pd.read_csv(tmp_path / "a.csv").empty


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["--order", "5"], "power of two"),
        (["--slots", "lots"], "slots"),
        (["--extra-noise", "nan"], "extra_noise"),
        (["--method", "none"], "--method"),
        (["--set", "speed=0"], "max_duration"),
        (["--slots", "100000", "--method", "spca-printed"], "limit of 1,000,000,000"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, named, capsys):
    assert main(["symbols", *arguments]) == 2
    assert named in capsys.readouterr().err
