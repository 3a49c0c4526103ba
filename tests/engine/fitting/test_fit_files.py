"""A fit through the command line, documents, figures and the report."""

import json
import shutil
from dataclasses import replace

import pandas as pd
import pytest

from engine import Monitor, Sweep, load_document, save_document
from engine.cli.main import main
from engine.figures.figure import Figure
from engine.figures.panel import Panel
from engine.files.figures.building import build_figure
from engine.files.figures.sources import Sources
from engine.files.presets import preset_path
from engine.files.report.contents import gather
from engine.files.report.writing import _fit
from engine.fitting.views import view_fit
from engine.messages import named, parts_of
from tests.support import ROOT

BENCH = ["--set", "initial_range=2", "--set", "speed=0", "--set", "splitting_ratio=0.1"]
TWO = ["--fit", "pump_efficiency", "--fit", "optics_loss"]


@pytest.fixture
def slope(tmp_path):
    return shutil.copy(ROOT / "tests" / "reference" / "fit" / "slope.csv", tmp_path)


@pytest.fixture(scope="module")
def example():
    document = load_document(preset_path("fit"))
    return replace(document, fit_result=view_fit(document.fit, document.scenario, None, Monitor()).fit)


def test_the_command_prints_writes_and_saves_one_fit(slope, tmp_path, capsys):
    table, image, saved = (str(tmp_path / name) for name in ("fit.csv", "fit.png", "fit.toml"))
    assert main(["fit", slope, *BENCH, *TWO, "--json", "--csv", table, "--png", image, "--save", saved]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary["values"] == pytest.approx({"pump_efficiency": 0.4807, "optics_loss": 0.6759}, abs=1e-3)
    manual = (ROOT / "docs" / "fitting.md").read_text(encoding="utf-8")
    assert [key for key in summary if f"`{key}`" not in manual] == []
    assert pd.read_csv(table)["output_power_w_fitted"].iloc[[0, -1]].tolist() == pytest.approx(
        [0, 16.6], abs=0.1
    )
    for path in (image, saved):
        document = load_document(path)
        assert document.scenario.optics_loss == pytest.approx(
            document.fit_result.values["optics_loss"], rel=1e-3
        )
    for again in ([saved], [table, *BENCH, *TWO]):
        assert main(["fit", *again, "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["values"] == pytest.approx(summary["values"], abs=1e-3)


@pytest.mark.parametrize("flag", ["--csv", "--png", "--save"])
def test_no_output_replaces_the_data(slope, flag, capsys):
    before = pd.read_csv(slope)
    assert main(["fit", slope, *BENCH, *TWO, flag, slope]) == 2
    assert pd.read_csv(slope).equals(before) and flag in capsys.readouterr().err


def test_a_flag_assigns_a_column_and_a_failed_fit_says_so(slope, capsys):
    assert main(["fit", slope, *BENCH, "--fit", "linewidth", "--column", "2=duration_s [ms]"]) == 1
    assert "Failed" in capsys.readouterr().out


def test_the_example_finds_the_values_that_it_was_simulated_with(example):
    assert "simulated" in example.notes and "simulated" in example.fit.data.name
    for key, truth in {"pump_efficiency": 0.35, "optics_loss": 0.8, "saturation_intensity": 9e6}.items():
        assert example.fit_result.intervals[key][0] < truth < example.fit_result.intervals[key][1]


def test_a_document_keeps_the_data_and_only_a_fresh_fit(example, tmp_path):
    def again(document):
        save_document(path, document)
        return load_document(path)

    path, fit = tmp_path / "bench.toml", example.fit_result
    assert again(example) == example and again(example).fit_result == fit
    path.write_text(
        path.read_text("utf-8").replace('initial_range = "2 m"', 'initial_range = "3 m"'), "utf-8"
    )
    assert load_document(path).fit_result is None
    applied = fit.applied_to(example.scenario).with_values({"pump_power": 7})
    assert again(replace(example, scenario=applied)).fit_result.values == fit.values
    warned = again(replace(example, fit_result=replace(fit, warnings=(named("speed") + " is idle.",))))
    assert parts_of(warned.fit_result.message)[1::2] == ["speed"]
    for stale in (
        replace(example, scenario=applied.with_values({"gain_area": 1e-5})),
        replace(example, fit=replace(example.fit, data=example.fit.data.assigned({"Error": "none"}))),
    ):
        assert again(stale) == stale and again(stale).fit_result is None
    older = again(replace(example, fit_result=replace(fit, version="1.0.0")))
    assert not older.fit_result.is_for(older.fit, older.scenario)


def test_measured_points_lie_over_a_figure_of_the_same_quantities(example):
    sweep = Sweep(vary="pump_power=40:160:3", result="output_power_w")
    sources = Sources(replace(example, studies=(sweep,)), Monitor(), compute=True)
    panels = (
        Panel(study="Sweep", measured=True),
        Panel(plot="fit", chart=2),
        Panel(plot="gain_line", measured=True),
    )
    over, residuals, unlike = build_figure(Figure(panels=panels), sources)
    points = over.chart.curves[-1]
    assert points.name == "Measured, splitting ratio 0.2" and points.x.tolist() == list(range(40, 161, 15))
    assert points.y.tolist() == list(example.fit.data.columns[2].values[-9:])
    assert points.error_bars()[1] - points.y == pytest.approx(example.fit.data.columns[3].values[-9:])
    assert max(abs(curve.y).max() for curve in residuals.chart.curves) < 0.6
    assert "output against pump power or splitting ratio" in unlike.problem


def test_the_report_fits_again_what_is_stale(example):
    edited = replace(
        example, scenario=example.scenario.with_values({"gain_area": example.scenario.gain_area / 2})
    )
    contents = gather(Sources(edited, Monitor(), compute=False), ["fit"])
    was, now = (each.values["saturation_intensity"] for each in (example.fit_result, contents.fit.fit))
    assert now == pytest.approx(2 * was, rel=1e-4) and len(contents.charts["fit"]) == 2
    text = str(list(_fit(contents)))
    assert "not been applied" in text and "Saturation intensity" in text and "simulated_output.csv" in text
