"""The optics' plots, on screen and in files."""

import numpy as np
import pytest
from pypdf import PdfReader

from engine import Document, Monitor, Scenario, run
from engine.charts.optics import view_optics
from engine.figures.figure import Figure, Run
from engine.figures.panel import Panel
from engine.figures.sections import SECTIONS, ReportChoices
from engine.files.figures.building import build_figure
from engine.files.figures.sources import Sources
from engine.files.report.contents import gather
from engine.files.report.writing import write_report
from engine.files.tables.charts import chart_table
from tests.plain_resonator import BENCH


def charts_of(scenario):
    return {chart.key: chart for chart in view_optics(scenario, Monitor()).charts if chart.curves}


def curve(chart, name):
    return next(each for each in chart.curves if each.name == name)


@pytest.mark.parametrize(
    ("scenario", "keys"),
    [
        (BENCH.with_values({"thermal_lens": 1, "attenuation": 100}), {"cavity", "stability"}),
        (Scenario(), {"cavity"}),
        (Scenario(loss_model="table", loss_table=[[900, 12], [1000, 1], [1100, 12]]), set()),
    ],
)
def test_the_margin_is_that_of_a_run_at_each_range(scenario, keys):
    charts = charts_of(scenario)
    assert set(charts) == {"range_margin", "range_loss", *keys}
    margin, loss = curve(charts["range_margin"], "Margin"), curve(charts["range_loss"], "Round trip")
    known = np.flatnonzero(~np.isnan(margin.y))
    for at in known[:: len(known) // 8]:
        summary = run(scenario.with_values({"initial_range": margin.x[at], "speed": 0}), "none").summary()
        assert margin.y[at] == pytest.approx(summary["margin_db"], abs=0.01)
    assert (margin.y + loss.y)[known] == pytest.approx(charts["range_loss"].rules[0].value)
    (shade,) = charts["range_margin"].shades
    assert np.c_[shade.starts, shade.stops].tolist() == summary["working_ranges_m"]


def test_the_receivers_motion_is_marked():
    chart = charts_of(BENCH.with_values({"speed": 1, "direction_angle": 180, "max_duration": 2}))[
        "range_margin"
    ]
    assert curve(chart, "Motion").x[[0, -1]] == pytest.approx([1, 3]) and curve(chart, "Start").x == [3]
    assert "Motion" not in [
        each.name for each in charts_of(BENCH.with_values({"speed": 0}))["range_loss"].curves
    ]


def test_the_beam_is_drawn_to_scale():
    charts = charts_of(BENCH.with_values({"initial_range": 6}))
    beam, pupil = curve(charts["cavity"], "Gaussian mode"), np.sqrt(1064e-9 * 6 / np.pi)
    upper = beam.y > 0
    found = np.interp([-0.06015, 0, 3, 6], beam.x[upper], beam.y[upper])
    assert found == pytest.approx([0.03 * 1064e-9 / np.pi / pupil, pupil, pupil / 2**0.5, pupil], rel=1e-6)
    assert curve(charts["cavity"], "Apertures").base[:2] == pytest.approx([2e-3, 5e-3], rel=1e-3)
    start = curve(charts["stability"], "Start")
    assert (*start.x, *start.y) == pytest.approx((0, 0), abs=1e-9)


def test_an_unstable_cavitys_rays_come_back_magnified():
    defocus = -0.25 / 3 * 0.03**2  # g1 = g2 = 1.25
    scenario = BENCH.with_values({"transmitter_defocus": defocus, "receiver_defocus": defocus})
    chart = charts_of(scenario)["cavity"]
    assert curve(chart, "Rays back").y[0] / curve(chart, "Rays out").y[0] == pytest.approx(4)
    assert "unstable (g₁ = 1.25, g₂ = 1.25" in view_optics(scenario, Monitor()).summary


def test_what_is_estimated_says_so():
    scenario = Scenario(
        loss_model="resonator", magnification=20, receiver_area=0.02, initial_range=3, speed=0
    )
    assert np.isfinite(curve(charts_of(scenario)["range_margin"], "Estimated from rays").y).any()
    assert "estimated from rays" in run(scenario, "none").summary()["warnings"][0]


def test_the_plots_reach_tables_figures_and_the_report(tmp_path):
    header, _ = chart_table(charts_of(BENCH)["range_margin"])
    assert (
        header[:2] == ["Margin: Range (m)", "Margin: Margin (dB)"] and "Working range to: Range (m)" in header
    )
    panels = tuple(Panel(plot=key) for key in charts_of(BENCH))
    figure = Figure(name="Optics", panels=panels, runs=(Run(), Run(changes="thermal_lens=1")))
    document = Document(BENCH, report=ReportChoices(leave_out=tuple(set(SECTIONS) - {"optics"})))
    sources = Sources(document, Monitor(), False)
    plots = build_figure(figure, sources)
    assert not any(plot.problem for plot in plots)
    assert [len(shade.starts) for shade in plots[2].chart.shades] == [1, 2]
    assert plots[2].chart.y.limits[0] < -13  # which only the second run reaches
    write_report(tmp_path / "report.pdf", gather(sources, {"optics"}), Monitor())
    text = " ".join(PdfReader(tmp_path / "report.pdf").pages[0].extract_text().split())
    assert "to 12.06 m" in text and "Margin against range" in text and "no tilt" in text
