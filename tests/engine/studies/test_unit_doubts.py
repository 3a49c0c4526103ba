"""Values of which only some have a unit keep their meaning, and draw a warning with both readings."""

import json
from pathlib import Path

import pytest

from engine import Bounds, Scenario, Search, Seek, Spread, Sweep, Tolerance, Vary, run_study
from engine.cli.main import main
from engine.studies.kinds.table import study_from_table, study_to_table

BOTH = "read as 0.5 m to 1.5 km, not as 0.5 km to 1.5 km"


@pytest.mark.parametrize(
    ("kind", "text", "readings"),
    [
        (Vary, "initial_range=0.5:1.5 km:3", BOTH),
        (Bounds, "initial_range=0.5:1.5 km", BOTH),
        (Spread, "initial_range=0.5:1.5 km", BOTH),
        (Bounds, "compensation_trigger=10 GHz:100", "10 GHz to 100 Hz, not as 10 GHz to 100 GHz"),
        (Bounds, "splitting_ratio=0.5:2%", "0.5 to 2%, not as 0.5 % to 2%"),
        (Bounds, "max_received_power=0.001:10 dBm", "0.001 W to 10 dBm, not as 0.001 dBm to 10 dBm"),
        (Spread, "max_received_power=0:10 dBm", "0 W to 10 dBm, not as 0 dBm to 10 dBm"),
        (Spread, "speed=36 km/h~2", "36 km/h ± 2 m/s, not as 36 km/h ± 2 km/h"),
        (Vary, "speed=2,5,36 km/h", "2 m/s, 5 m/s, 36 km/h, not as 2 km/h, 5 km/h, 36 km/h"),
        (Vary, "restart_delay=none;1,5;2 ms", "1,5 s, 2 ms, not as 1,5 ms, 2 ms"),
        (Vary, "speed=0,1,2,3,4,5,6 km/h", "read as 1 m/s, not as 1 km/h"),
    ],
)
def test_both_readings_are_given(kind, text, readings):
    item = kind.parse(text)
    assert readings in item.doubt and kind.parse(item.text) == item and not kind.parse(item.text).doubt


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        (Bounds, "initial_range=500:1500"),
        (Bounds, "initial_range=500:1500 m"),
        (Bounds, "initial_range=500:1500 meter"),
        (Bounds, "initial_range=500 m:1.5 km"),
        (Bounds, "direction_angle=10:90°"),
        (Bounds, "speed=0:36 km/h"),
        (Spread, "speed=5~10%"),
        (Spread, "speed=10%"),
        (Vary, "compensation_trigger=none,10 GHz"),
    ],
)
def test_one_reading_draws_no_warning(kind, text):
    assert kind.parse(text).doubt == ""


@pytest.mark.parametrize(
    "study",
    [
        Sweep(vary=Vary("initial_range", (0.5, "1.5 km"), 2)),
        Seek(key="initial_range", low=0.5, high="1.5 km", target=1e-9),
        Search(vary="initial_range=0.5:1.5 km", result="initial_range"),
        Tolerance(spread="initial_range=0.5:1.5 km", samples=0),
    ],
    ids=lambda study: study.name,
)
def test_every_kind_keeps_the_meaning_and_warns(study):
    result = run_study(study, Scenario(speed=500))
    assert result.data.values.min() == 0.5 and result.message.count(BOTH) == 1
    saved = study_from_table(study_to_table(study))
    assert saved == study and not saved.doubts


@pytest.mark.parametrize(
    "line",
    [
        "sweep --method none --vary initial_range=0.5:1.5km:2",
        "seek --json --at-least frames=1 --vary initial_range=0.5:1.5km",
        "seek --json --maximise initial_range --require frames>=0 --vary initial_range=0.5:1.5km",
        "tolerance --json --samples 0 --spread initial_range=0.5:1.5km",
    ],
)
def test_every_command_warns_once_on_standard_error(line, capsys):
    assert main([*line.split(), "--set", "speed=500"]) == 0
    printed = capsys.readouterr()
    assert printed.err.count("not as 0.5 km to 1.5km") == 1
    assert "--json" not in line or "not as 0.5 km" in json.loads(printed.out)["notes"][-1]


def test_a_document_warns(capsys, tmp_path):
    assert (
        main(["tolerance", str(Path(__file__).with_name("documents") / "unit_once_spread.toml"), "--json"])
        == 0
    )
    printed = capsys.readouterr()
    found = json.loads(printed.out)
    assert found["tornado"]["initial_range"]["low"] == 0.5 and BOTH in found["notes"][0]
    assert printed.err.count(BOTH) == 1
    path = tmp_path / "seek.toml"
    path.write_text('speed = 500\n[[studies]]\nkey = "initial_range"\nlow = 0.5\nhigh = "1.5 km"\ntarget = 0')
    assert main(["seek", str(path), "--json", "--largest"]) == 0
    assert BOTH in json.loads(capsys.readouterr().out)["notes"][0]
