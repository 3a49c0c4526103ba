"""Coverage maps against plain runs, and the share covered as a result."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from engine import InputError, Monitor, Scenario, Search, Sweep, run, run_study
from engine.cli.main import main
from engine.studies.kinds.table import study_charts
from engine.studies.stored import pack_result, stale_reason, unpack_result
from tests.support import ROOT

ROWS = [row for row in json.loads((ROOT / "tests" / "reference" / "room.json").read_text()) if "vary" in row]
ROOM = Scenario(**ROWS[-1]["set"]).with_values({"transmitter": "0.13, 0.07, 3", "charging_share": 0.02})
NOTCHES = [(2, 1), (2.4, 1), (2.41, 90), (2.42, 1), (2.7, 1), (2.71, 2.2), (2.72, 1), (3, 1.1)]
OPEN = {"transmitter_view": None, "receiver_view": None, "transmitter": "0, 0, 3"}
RATE = "steady_rate_bps"


def floor(count):
    return [f"position.{name}=-2.5:2.5:{count}" for name in "xy"]


def coverage(count=41, **more):
    return Sweep(**{"vary": floor(count), "result": RATE, "plot": "map"} | more)


@pytest.fixture(scope="module")
def mapped():
    return run_study(coverage(), ROOM)


@pytest.mark.parametrize("row", ROWS)
def test_the_reference_maps_through_the_command(row, tmp_path, capsys):
    line = [*(f"--set={k}={v}" for k, v in row["set"].items()), *(f"--vary={each}" for each in row["vary"])]
    assert main(["sweep", *line, "--csv", str(tmp_path / "map.csv")]) == 0
    with (tmp_path / "map.csv").open(encoding="utf-8-sig") as file:
        rates = [float(each[RATE]) for each in csv.DictReader(file)]
    assert np.count_nonzero(rates) == row["covered"] and f"{row['covered']} of 121" in capsys.readouterr().out
    assert sum(rates) == pytest.approx(row["sum_of_steady_rates_bps"], rel=1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"pump_power": 80, "max_received_power": 10, "transmitter_axis": None, "receiver_axis": None},
        {"loss_model": "table", "loss_table": NOTCHES, "pump_power": 120, "receiver_view": None},
        {"loss_model": "paper", "attenuation": 200, "min_rate": 1.6e10, "position": "1, 0, 2.95"} | OPEN,
    ],
    ids=["resonator", "unlimited and aimed anew", "notches", "near the ceiling"],
)
def test_every_point_is_what_its_own_run_gives(changes):
    result = run_study(coverage(27), ROOM.with_values(changes))
    assert result.data.has("part", "interpolated").mean() > 0.75
    assert 0 < result.findings["covered"] < len(result.data)
    for point in result.points:
        if point.summary["why_uncovered"] == "min_range":
            with pytest.raises(InputError, match="below min_range"):
                result.scenario_of(point)
            continue
        found, plain = point.summary, run(result.scenario_of(point), "none").summary()
        assert found["end_reason"] == plain["end_reason"] and bool(found["why_uncovered"]) == (
            plain[RATE] == 0
        )
        for key in (RATE, "charging_power_w"):
            assert found[key] == pytest.approx(plain[key], rel=1e-3, abs=0)
        for key, error in (
            ("margin_db", 0.005),
            ("transmitter_angle_deg", 1e-9),
            ("receiver_angle_deg", 1e-9),
        ):
            assert found[key] == pytest.approx(plain[key], abs=error)
    share = Sweep(vary="bandwidth=1e9", result="covered", floor=floor(27))
    assert (
        run_study(share, result.scenario).points[0].summary["covered_share"]
        == result.findings["covered_share"]
    )


def test_it_says_why_each_point_fails():
    values = {"loss_model": "table", "loss_table": NOTCHES, "pump_power": 120, "receiver_view": 60}
    scenario = ROOM.with_values(values | {"transmitter": "0, 0, 3", "receiver_axis": "0, 0, 1"})
    study = Sweep(vary=["position.x=0,0.984,2.1,2.3", "position.y=0"], result=RATE, plot="map")
    causes = [point.summary["why_uncovered"] for point in run_study(study, scenario).points]
    assert causes == [None, "dead_zone", "range", "transmitter_view"]
    narrow = run_study(study, replace(scenario, receiver_view=10))
    assert narrow.findings["uncovered"] == {
        "transmitter_view": 1,
        "receiver_view": 2,
        "dead_zone": 0,
        "range": 0,
        "min_range": 0,
    }


def test_the_charts_show_the_transmitter_the_share_and_the_causes(mapped):
    back = unpack_result(pack_result(mapped), ROOM)
    rate, margin, charging = study_charts(back)
    assert [each.heat_map.axis.unit for each in (rate, margin, charging)] == ["bit/s", "dB", "W"]
    assert f"{100 * mapped.findings['covered_share']:.3g}% covered" in rate.title and rate.equal_aspect
    assert (rate.curves[0].name[:11], *rate.curves[0].x, *rate.curves[0].y) == ("Transmitter", 0.13, 0.07)
    counts = [int(blank.cells.sum()) for blank in rate.heat_map.blanks]
    assert counts == list(mapped.findings["uncovered"].values())
    assert np.isfinite(margin.heat_map.drawn).sum() == mapped.findings["covered"] == 41**2 - sum(counts)


def test_the_receiver_is_put_at_rest_and_its_own_place_does_not_matter(mapped):
    moving = replace(ROOM, position=(1, 1, 0.8), velocity=(1, 0, 0), max_duration=1, restart_delay=1e-3)
    assert (
        not stale_reason(mapped, mapped.study, moving)
        and run_study(mapped.study, moving).table() == mapped.table()
    )
    assert stale_reason(mapped, mapped.study, replace(ROOM, position=(0, 0, 1)))


def test_a_motion_that_is_set_makes_an_ordinary_sweep(capsys):
    line = "sweep --set transmitter=0,0,9 --set position=0,0,0 --set velocity=0,0,-400 --method none"
    assert main([*line.split(), "--vary", "position.x=0,1", "--vary", "position.y=0,1"]) == 0
    assert "doppler" in capsys.readouterr().out


def test_it_fills_in_as_it_is_computed_and_can_be_stopped(mapped):
    monitor = Monitor(lambda progress: progress.partial and monitor.cancel())
    stopped = run_study(mapped.study, ROOM, monitor=monitor)
    assert stopped.status == "stopped" and 0 < len(stopped.data) < len(mapped.data)
    assert "incomplete" in study_charts(stopped)[0].title and "covered" not in study_charts(stopped)[0].title
    assert run_study(mapped.study, ROOM, earlier=[stopped]).table() == mapped.table()


def test_its_points_stand_in_for_no_other_studys_runs(mapped):
    line = Sweep(vary=["position.x=0,0.125,0.25", "position.y=0"], result=RATE)
    assert run_study(line, ROOM, earlier=[mapped]).points == run_study(line, ROOM).points


def test_a_search_finds_the_optics_and_the_aim_that_cover_the_most():
    askew = replace(ROOM, transmitter_axis=(0.6, 0, -1), receiver_axis=(0, 0, 1))
    vary = ["thermal_lens=0.1:0.3", "transmitter_axis.tilt=-40:10"]
    result = run_study(Search(vary=vary, result="covered_share", floor=floor(21)), askew)
    best = run_study(coverage(21), result.scenario_of(result.answer)).findings
    assert result.answer.summary["covered_share"] == best["covered_share"]
    # Only the receiver's own view is left to limit it.
    assert best["uncovered"]["dead_zone"] == 0 and best["covered"] == _within_view(21)
    assert run_study(coverage(21), askew).findings["covered"] < 0.6 * best["covered"]


def _within_view(count):
    x, y = np.meshgrid(*[np.linspace(-2.5, 2.5, count)] * 2)
    return int((np.hypot(x - 0.13, y - 0.07) <= 2.2 * np.tan(np.radians(40))).sum())


def test_the_commands_take_a_floor_or_that_of_the_files_map(capsys):
    seek = ["seek", "preset:room", "--json", "--vary", "receiver_view=1:60", "--at-least", "covered=20%"]
    angles = []
    for flags in ([], ["--floor", *floor(31)]):
        assert main([*seek, *flags]) == 0
        angles.append(json.loads(capsys.readouterr().out)["value"])
    areas = np.pi * (2.2 * np.tan(np.radians(angles))) ** 2
    assert areas == pytest.approx([0.2 * 6.06 * 5.05, 0.2 * 5.17**2], rel=0.04)
    assert main(["seek", *seek[2:]]) == 2 and "needs two parts of position" in capsys.readouterr().err
    assert main([*seek[:-1], "margin=1", "--floor", *floor(3)]) == 2


@pytest.mark.parametrize("side", [5, 21])
def test_points_within_the_minimum_range_are_a_cause_and_no_error(side, capsys):
    line = "sweep --set position=1,0,0 --set min_range=0.9"
    assert main([*line.split(), *(f"--vary=position.{axis}=-1:1:{side}" for axis in "xy")]) == 0
    close = np.count_nonzero(np.hypot(*np.meshgrid(*[np.linspace(-1, 1, side).round(9)] * 2)) < 0.9)
    printed = capsys.readouterr()
    assert printed.out.endswith(f"Within the minimum range: {close}.\n") and printed.out.count("\n") == 1
    assert "min_range" not in printed.err
