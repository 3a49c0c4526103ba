"""The text of images: its units, its glyphs, and that none of it overprints."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from matplotlib.path import Path as Outline
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox
from pypdf import PdfReader

from engine import Document, Monitor, Scenario, Tolerance, load_document, run_study, save_document
from engine.charts.label_units import split_label
from engine.charts.model import Axis, Chart, Curve, HeatMap, Label, Rule
from engine.cli.main import main
from engine.figures.figure import Figure
from engine.figures.panel import AxisStyle, Mark, Panel
from engine.figures.sections import SECTIONS, ReportChoices
from engine.files.figures.sources import Sources
from engine.files.images.sheet import Sheet, png_bytes
from engine.files.images.writing import save_sheet
from engine.files.report.contents import figure_sheet, gather
from engine.files.report.writing import chart_pictures, write_report
from engine.studies.examples.starters import starter_studies
from engine.studies.kinds.table import study_charts
from tests.images import save_image
from tests.manual import code_blocks
from tests.support import ROOT

FAST = Scenario(speed=200)
X = np.arange(1.0, 6.0)
PLAIN = Chart("a", "", Axis("x"), Axis("y"), (Curve("", X, X),))


@pytest.fixture
def printed(monkeypatch):
    """Each text that reaches a page, with its outline, by page."""
    pages, draw = defaultdict(list), Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            box, turn = Text.get_window_extent(text, renderer), text.get_rotation()
            level = box
            if turn % 90:  # a slanted name fills only a strip of its box
                text.set_rotation(0)
                level = Text.get_window_extent(text, renderer)
                text.set_rotation(turn)
            corners = Bbox(np.outer([-0.5, 0.5], level.size)).corners()[[0, 1, 3, 2, 0]]
            placed = Affine2D().rotate_deg(turn % 90).translate(*(box.p0 + box.p1) / 2).transform(corners)
            pages[text.get_figure(root=True), id(renderer)].append((text.get_text(), box, Outline(placed)))

    monkeypatch.setattr(Text, "draw", record)
    return pages


def overprinted(pages):
    assert pages
    return {
        (one, other)
        for texts in pages.values()
        for (one, box, outline), (other, second, around) in combinations(texts, 2)
        if box.fully_overlaps(second) and outline.intersects_path(around)
    }


def exported(tmp_path, figure, document=None):
    """The text of the figure's PDF, and the warnings."""
    sheet, problems = figure_sheet(figure, Sources(document or Document(FAST), Monitor(), True))
    problems += save_sheet([tmp_path / "f.pdf"], sheet, None)
    return PdfReader(tmp_path / "f.pdf").pages[0].extract_text(), problems


def test_no_two_texts_overlap_in_the_tutorials_report(tmp_path, printed):
    (text,) = code_blocks(ROOT / "docs" / "tutorial.md", "toml")
    (tmp_path / "haze.toml").write_text(text, "utf-8")
    spread = ["saturation_intensity=1.2e7:2.9e7", "pump_power=5%", "pump_efficiency=10%"]
    study = Tolerance(spread=spread, result="duration_s", require="duration>=20 ms", samples=256)
    document = replace(load_document(tmp_path / "haze.toml"), studies=(study,))
    sources = Sources(document, Monitor(), True)
    sources.workers = 1
    assert write_report(tmp_path / "report.pdf", gather(sources), Monitor()) == []
    assert {"Median", "Target"} <= {text for texts in printed.values() for text, *_ in texts}
    assert overprinted(printed) == set()


@pytest.mark.parametrize(
    "study", [each for each, _ in starter_studies(Scenario())], ids=lambda each: each.name
)
def test_no_two_texts_overlap_in_a_starter_studys_plots(study, printed):
    for chart in study_charts(run_study(study, Scenario(), workers=1)):
        for sheet in (Sheet.of_chart(chart), *(each.sheet for each in chart_pictures([chart, chart]))):
            assert png_bytes(replace(sheet, options=replace(sheet.options, dpi=144)))[1].warnings == []
    assert overprinted(printed) == set()


def test_labels_at_one_place_are_parted_or_named_as_left_out(tmp_path, printed):
    rules = tuple(Rule(on, 3, f"Rule {n} on {on}") for on in "xy" for n in range(4))
    chart = replace(PLAIN, rules=rules, labels=tuple(Label(2, 4, f"Note {n}") for n in range(3)))
    assert save_image(tmp_path / "a.pdf", [chart]) == []
    text = PdfReader(tmp_path / "a.pdf").pages[0].extract_text()
    assert all(each.text in text for each in (*chart.rules, *chart.labels))
    crowd = replace(PLAIN, labels=tuple(Label(2, 4, f"Note {n}") for n in range(12)))
    assert "a.pdf: There is no room for the label “Note 11”." in save_image(tmp_path / "a.pdf", [crowd])
    assert overprinted(printed) == set()


def test_the_check_for_overprinting_finds_it(tmp_path, printed, monkeypatch):
    monkeypatch.setattr("engine.files.images.panels.separate", lambda *_: [])
    save_image(
        tmp_path / "a.pdf", [replace(PLAIN, rules=(Rule("x", 3, "Median"), Rule("x", 3.02, "Target")))]
    )
    assert overprinted(printed) == {("Median", "Target")}


@pytest.mark.parametrize(
    ("name", "wanted", "unwanted"),
    [
        ("label_with_unit", ("Time [s]", "0.002", "Rate (10⁹ bit/s)"), ("ms", "Gbit")),
        ("tex_le", ("≤",), ("\\le",)),
        ("tex_in_double_quotes", ("τ",), ("au",)),
    ],
)
def test_a_documents_labels_are_drawn_as_meant(tmp_path, name, wanted, unwanted):
    document = load_document(Path(__file__).with_name("labels") / f"{name}.toml")
    text, warnings = exported(tmp_path, document.figures[0], document)
    assert (
        not warnings and all(each in text for each in wanted) and not any(each in text for each in unwanted)
    )


@pytest.mark.parametrize(
    ("label", "unit", "name", "size"),
    [
        ("Speed [km/h]", "m/s", "Speed", 1 / 3.6),
        (r"$t$ ($\mu$s)", "s", "$t$", 1e-6),
        (r"$v$ ($\mathrm{km\,s^{-1}}$)", "m/s", "$v$", 1e3),
        ("$t$/ms", "s", "$t$", 1e-3),
        ("Rate in Mbps", "bit/s", "Rate", 1e6),
        ("Time (min) since the start", "s", "Time since the start", 60),
        ("Availability (%)", "", "Availability", 0.01),
        ("Power (dBm)", "W", "Power", None),
        ("Time (km)", "s", "Time", None),
        ("Gain (dB)", "", "Gain", None),
        ("Time (a)", "s", "Time (a)", None),
        ("Power (peak)", "W", "Power (peak)", None),
        ("Rate / W", "bit/s", "Rate / W", None),
        ("$P(s)$", "s", "$P(s)$", None),
    ],
)
def test_the_unit_in_a_label_is_found(label, unit, name, size):
    found = split_label(label, unit)
    assert (found[0], found[2]) == (name, pytest.approx(size))


def test_a_unit_that_the_ticks_cannot_follow_is_replaced_with_a_warning(tmp_path):
    text, (warning,) = exported(tmp_path, Figure(panels=(Panel(y=AxisStyle(label="Rate (dBm)")),)))
    assert "Rate (Gbit/s)" in text and "dBm" not in text and "“Rate (dBm)” loses its unit" in warning


@pytest.mark.parametrize(("title", "tex"), [("A \U00013000", False), ("A \U00013000 $x$", True)])
def test_a_missing_glyph_is_named(tmp_path, recwarn, title, tex):
    (warning,) = exported(tmp_path, Figure(tex=tex, panels=(Panel(title=title),)))[1]
    assert "U+13000" in warning and not recwarn
    assert exported(tmp_path, Figure(tex=tex, panels=(Panel(title="Привет, μₖ √W $x$"),)))[1] == []


@pytest.mark.parametrize(
    ("panel", "empty"),
    [
        (Panel(x=AxisStyle(low=1, high=2)), True),
        (Panel(y=AxisStyle(low=1e12)), True),
        (Panel(y=AxisStyle(low=1e12), marks=(Mark(y=1.5e12),)), True),
        (Panel(x=AxisStyle(high=1e-4), y=AxisStyle(high=1e9)), True),
        (Panel(x=AxisStyle(low=1.0001e-3, high=1.0002e-3)), False),  # between two frames
        (Panel(column="compensations"), False),
    ],
)
def test_limits_that_exclude_all_the_data_warn(tmp_path, panel, empty):
    warnings = exported(tmp_path, Figure(panels=(Panel(), panel), width_mm=180))[1]
    assert warnings == ["f.pdf: Panel (b): The limits or the scale of its axes exclude all its data."] * empty


def test_a_map_out_of_view_warns(tmp_path):
    chart = replace(PLAIN, curves=(), heat_map=HeatMap(X, X, np.outer(X, X), Axis("z")))
    assert save_image(tmp_path / "a.svg", [chart]) == []
    assert "exclude all" in save_image(tmp_path / "a.svg", [replace(chart, x=Axis("x", limits=(7, 8)))])[0]


def test_the_command_prints_the_warnings_and_names_the_document(tmp_path, capsys):
    figure = Figure(name="f", dpi=50, panels=(Panel(title="\U00013000", x=AxisStyle(low=1, high=2)),))
    only_figures = ReportChoices(leave_out=tuple(set(SECTIONS) - {"figures"}))
    save_document(tmp_path / "roof.toml", Document(FAST, figures=(figure,), report=only_figures))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("engine.files.report.bundle._Bundle.add_plots", lambda *_: None)  # the slow part
        assert main(["export", str(tmp_path / "roof.toml"), str(tmp_path / "out")]) == 0
    notes = capsys.readouterr().err
    for name in ("f.pdf", "report.pdf"):
        assert re.search(f"{name}.*: .*exclude all its data", notes) and re.search(
            f"{name}.*: .*U\\+13000", notes
        )
    assert re.search(
        r"roof.toml, \d\d? \w+ 20\d\d", PdfReader(tmp_path / "out" / "report.pdf").pages[0].extract_text()
    )
