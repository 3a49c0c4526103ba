"""The data of figures, as CSV."""

from dataclasses import replace

import pandas as pd
import pytest

from engine import Document, Monitor, Scenario, Sweep, run, save_document
from engine.cli.main import main
from engine.figures.catalogue import RUN_PLOTS, SYMBOL_PLOTS
from engine.figures.figure import Figure, Run
from engine.figures.panel import AxisStyle, CurveStyle, Panel
from engine.files.figures.building import build_figure
from engine.files.figures.sources import Sources
from engine.files.tables.charts import figure_table

RUNS = Run(name="Slow"), Run(changes="speed=200", name="Fast")


def table_of(figure, document=Document()):  # noqa: B008
    sources = Sources(document, Monitor(), True)
    (header, rows), notes = figure_table(figure, build_figure(figure, sources), sources)
    return pd.DataFrame(rows, columns=header), notes


def test_each_visible_curve_has_its_true_frames_in_base_units():
    rate = Panel(against="range_m", y=AxisStyle(label="Goodput (Mbit/s)"))
    loss = Panel(plot="gain_and_loss", against="frame", x=AxisStyle(low=100, high=200))
    hidden = tuple(CurveStyle(curve=f"{each.label}: gain G", visible=False) for each in RUNS)
    table, notes = table_of(Figure(runs=RUNS, panels=(rate, replace(loss, curves=hidden))))
    slow, fast = run(Scenario()).columns(), run(Scenario(speed=200)).columns()
    assert notes == [] and len(table.columns) == 8
    assert table["(a) Slow: Rate (bit/s)"].tolist() == slow["rate_bps"].tolist()
    assert table["(a) Fast: Range (m)"].dropna().tolist() == fast["range_m"].tolist()
    assert table.iloc[:, -1].dropna().tolist() == (1 / fast["round_trip_retention"][99:200]).tolist()
    table, _ = table_of(Figure(panels=(Panel(x=AxisStyle(low=0.1)),)))
    assert table["Time (s)"].tolist() == slow["time_s"][slow["time_s"] >= 0.1].tolist()


def test_too_many_frames_are_given_as_drawn_and_a_note_says_so():
    table, (note,) = table_of(Figure(), Document(Scenario(speed=0.5)))
    assert "as drawn" in note and 100 < len(table) < 20_000


@pytest.mark.parametrize("plots", [list(RUN_PLOTS)[:10], [*list(RUN_PLOTS)[10:], *SYMBOL_PLOTS]])
def test_every_plot_gives_a_column_for_each_axis_of_each_curve(plots):
    figure = Figure(panels=tuple(Panel(plot=plot) for plot in plots[:12]))
    document = Document(Scenario(speed=2000))
    table, _ = table_of(figure, document)
    for letter, plot in zip(
        "abcdefghijkl", build_figure(figure, Sources(document, Monitor(), True)), strict=False
    ):
        assert sum(name.startswith(f"({letter})") for name in table) >= 2 * len(plot.chart.curves)


def test_the_command_writes_the_figures_data_and_the_outages(tmp_path, monkeypatch):
    monkeypatch.setattr("engine.files.report.bundle._Bundle.add_plots", lambda *_: None)
    monkeypatch.setattr("engine.files.report.bundle.write_report", lambda path, *_: path.touch() or [])
    scenario = Scenario(speed=100, restart_delay=5e-4, max_duration=0.03)
    study = Sweep(name="Map", vary=["speed=100,200", "pump_power=100,200"], plot="map", result="frames")
    figure = Figure(name="Rate", dpi=50, panels=(Panel(study="Map"),))
    save_document(tmp_path / "a.toml", Document(scenario, (study,), figures=(figure,)))
    assert main(["export", str(tmp_path / "a.toml"), str(tmp_path), "--decimal-comma"]) == 0
    cells, outages = (
        pd.read_csv(tmp_path / f"{name}.csv", sep=";", decimal=",") for name in ("Rate", "outages")
    )
    assert [100, 200, run(scenario).link.frames] in cells.to_numpy().tolist() and len(cells) == 4
    assert outages[["start_s", "end_s"]].to_numpy() == pytest.approx(run(scenario).link.outages)
