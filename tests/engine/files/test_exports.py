import csv
import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from pypdf import PdfReader

from engine import Cancelled, LimitError, Monitor, Scenario, run
from engine.charts.frames import Layer, column_chart, frame_charts, overview_charts, overview_of
from engine.charts.model import Axis, Blank, Chart, Curve, HeatMap, Label, Rule, Shade
from engine.figures.plot import JOURNAL_SIZES
from engine.files.documents.disk import load_document
from engine.files.images.sheet import Sheet, png_bytes
from engine.files.images.typesetting import ImageOptions
from engine.files.tables.charts import chart_table, table_remark
from engine.files.tables.writing import write_csv, write_frames
from tests.images import save_image

AWKWARD = "=a $x^$ <b>链路"
X = np.arange(1.0, 6.0)


@pytest.fixture(scope="module")
def result():
    return run(Scenario(speed=15))


def stopping_at(report):
    """A monitor that is cancelled at its report number `report`."""
    reports = []
    monitor = Monitor(
        lambda progress: (reports.append(progress), len(reports) >= report and monitor.cancel())
    )
    return monitor


@pytest.mark.parametrize("decimal_comma", [False, True])
def test_every_frame_reads_back_exactly(tmp_path, result, decimal_comma):
    path = tmp_path / "frames.csv"
    write_frames(path, result, decimal_comma=decimal_comma)
    table = pd.read_csv(path, **({"sep": ";", "decimal": ","} if decimal_comma else {}))
    assert list(table) == list(result.columns())
    assert table["frame"].dtype == np.int64 and all(kind.kind in "if" for kind in table.dtypes)
    header, *rows = csv.reader(path.read_text().splitlines(), delimiter=";" if decimal_comma else ",")
    for key, cells in zip(header, zip(*rows, strict=True), strict=True):
        assert [float(cell.replace(",", ".")) for cell in cells] == result.columns()[key].tolist()


def test_no_frames_give_the_header_alone(tmp_path):
    write_frames(tmp_path / "frames.csv", run(Scenario(pump_power=1)))
    assert pd.read_csv(tmp_path / "frames.csv").shape == (0, 17)


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    write_csv(tmp_path / "t.csv", [AWKWARD, "b", "c"], [['@x, "y"\nz', -1e-12, None]])
    assert (tmp_path / "t.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    table = pd.read_csv(tmp_path / "t.csv")
    assert table.columns[0] == f"'{AWKWARD}"
    assert table.iloc[0, :2].tolist() == ['\'@x, "y"\nz', -1e-12]


def test_a_cancelled_export_leaves_nothing(tmp_path, result):
    with pytest.raises(Cancelled):
        write_frames(tmp_path / "frames.csv", result, monitor=stopping_at(1))
    assert not list(tmp_path.iterdir())


def test_a_png_is_300_dpi_on_white_and_restores_its_scenario(tmp_path, result):
    options = ImageOptions(*JOURNAL_SIZES["One column"])
    save_image(tmp_path / "plot.png", overview_charts(result)[:1], result.link.scenario, options)
    with Image.open(tmp_path / "plot.png") as image:
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
        assert image.width == pytest.approx(1050, abs=1)
        assert image.convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)
    assert load_document(tmp_path / "plot.png").scenario == Scenario(speed=15)


def test_a_png_carries_a_document_too_large_for_a_text_chunk(tmp_path, result, monkeypatch):
    monkeypatch.setattr("engine.files.documents.png._MOST_AS_TEXT", 10)
    save_image(tmp_path / "plot.png", overview_charts(result)[:1], result.link.scenario)
    assert load_document(tmp_path / "plot.png").scenario == Scenario(speed=15)


def test_images_keep_the_view_and_the_users_text(tmp_path):
    curves = (
        Curve(f"_{AWKWARD}", X, X - 1),
        Curve("second", X, 2 * X, 1),
        Curve("hidden", X, X, visible=False),
    )
    chart = Chart("a", AWKWARD, Axis("x", "m", limits=(2.0, 2.5)), Axis("y", log=True), curves)
    save_image(tmp_path / "plot.svg", [chart], options=ImageOptions(greyscale=True))
    svg = (tmp_path / "plot.svg").read_text("utf-8")
    assert svg.count("=a $x^$ &lt;b&gt;链路</text>") == 2
    assert ">2.4</text>" in svg and "hidden" not in svg
    assert "stroke-dasharray" in svg and "#0072b2" not in svg.lower()


def test_curves_of_one_colour_differ_in_their_dashes_unless_they_are_one(tmp_path):
    x = np.arange(3.0)
    for names, patterns in ((("a", "b", "c"), 2), (("a", "", "a"), 0)):
        curves = tuple(Curve(name, x, x + number) for number, name in enumerate(names))
        save_image(tmp_path / "plot.svg", [Chart("a", "", Axis("x"), Axis("y"), curves)])
        svg = (tmp_path / "plot.svg").read_text("utf-8")
        assert len(set(re.findall(r"stroke-dasharray: [^;]+", svg))) == patterns


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_every_kind_of_chart_is_drawn(tmp_path, suffix):
    styles = (
        "line",
        "dashed",
        "dotted",
        "points",
        "line+points",
        "crosses",
        "steps",
        "dots",
        "bars",
        "hbars",
    )
    curves = tuple(
        Curve(style, X, X * n, n, style, band=(0 * X, X * n + 1)) for n, style in enumerate(styles)
    )
    cells = HeatMap(
        X,
        X[:2],
        np.array([X - 1, X * np.nan]),
        Axis("z", log=True),
        (Blank("No beam", np.array([X < 2, X < 0])),),
    )
    plain = Chart("a", "A", Axis("x", log=True), Axis("y", log=True))
    charts = [plain, replace(plain, curves=curves), replace(plain, heat_map=cells)]
    marks = {
        "shades": (Shade("Outage", X, X + 0.5),),
        "rules": (Rule("x", 2, "Target"),),
        "labels": (Label(2, 2, "Here"),),
    }
    charts.append(Chart("b", "B", Axis("x"), Axis("", categories=("one", "two")), curves[:1], **marks))
    save_image(tmp_path / f"plots.{suffix}", charts)
    content = (tmp_path / f"plots.{suffix}").read_bytes()
    assert content.startswith({"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}[suffix])
    assert suffix != "svg" or all(
        f">{name}<".encode() in content for name in (*styles, "No beam", "Outage", "Target", "Here", "two")
    )


def test_an_enormous_image_is_refused(tmp_path, result):
    with pytest.raises(LimitError, match="million pixels"):
        save_image(tmp_path / "plot.png", overview_charts(result)[:1], options=ImageOptions(600, 600, 2400))


def test_a_band_and_an_outage_are_drawn_lightly(tmp_path):
    curve = Curve("", X, 0 * X + 1, band=(0 * X, 0 * X + 2))
    chart = Chart("a", "", Axis("x"), Axis("y", limits=(0, 4)), (curve,), shades=(Shade("", X[3:4], X[4:]),))
    save_image(tmp_path / "plot.png", [chart], options=ImageOptions(dpi=50, grid=False))
    with Image.open(tmp_path / "plot.png") as image:
        band, clear, shade = (image.convert("RGB").getpixel(at) for at in ((80, 90), (80, 30), (205, 30)))
    assert band == pytest.approx((199, 224, 238), abs=2) and clear == (255, 255, 255)
    assert shade == pytest.approx((217, 217, 217), abs=2)


def test_an_area_is_a_backdrop_and_a_map_has_its_colours_and_range(tmp_path):
    cone = Curve("Cone", np.array([0.0, 900, 900]), np.array([0.0, 900, -900]), style="area")
    cells = HeatMap(X, X, np.outer(X, X), Axis("z", limits=(30, 40)), colours="inferno")
    plain = Chart("a", "", Axis("x"), Axis("y"), (Curve("", X, X), cone))
    data, drawn = png_bytes(
        Sheet.of_charts([replace(plain, heat_map=cells), plain, plain], ImageOptions(dpi=50))
    )
    assert drawn.limits[0]["colour_bar"] == (30, 40) and drawn.limits[1]["x"][1] < 6
    image = Image.open(io.BytesIO(data)).convert("RGB")
    assert image.getpixel((300, 20)) == pytest.approx((0, 0, 4), abs=2)  # the map has the whole first row
    assert image.getpixel((200, 285)) == pytest.approx((199, 224, 238), abs=2)


def test_a_pdf_has_type_3_fonts_only_with_a_warning(tmp_path):
    for title, needed in (("Rate μₖ", False), ("链路", True)):
        chart = Chart("a", "A", Axis("x"), Axis("y"), heat_map=HeatMap(X, X, np.outer(X, X), Axis(title)))
        warnings = save_image(tmp_path / "plot.pdf", [chart])
        fonts = PdfReader(tmp_path / "plot.pdf").pages[0]["/Resources"]["/Font"].values()
        assert any(font.get_object()["/Subtype"] == "/Type3" for font in fonts) == needed
        assert any("Type 3" in warning for warning in warnings) == needed


def in_view(chart, limits, hidden=()):
    curves = tuple(replace(curve, visible=curve.name not in hidden) for curve in chart.curves)
    return replace(chart, x=replace(chart.x, limits=limits), curves=curves)


def test_a_frame_plots_data_are_the_true_frames_in_view(result):
    chart = next(chart for chart in overview_charts(result) if chart.key == "mu")
    header, rows = chart_table(in_view(chart, (99.5, 4000.5)), [Layer(overview_of(result))])
    assert header == ["frame", "time_s", "mu"]
    assert [row[2] for row in rows] == result.schedule.mu[99:4000].tolist()


def test_a_plots_data_hold_its_pins_and_not_its_hidden_curves(result):
    fast = run(Scenario(speed=200))
    layers = [
        Layer(overview_of(result)),
        Layer(overview_of(fast), "Fast", 3),
        Layer(overview_of(fast), "Off", 4),
    ]
    chart = next(chart for chart in frame_charts(layers) if chart.key == "rate")
    header, rows = chart_table(in_view(chart, None, ("Unmodulated bound", "Off")), layers)
    assert header == ["frame", "time_s", "rate_bps", "Fast: frame", "Fast: time_s", "Fast: rate_bps"]
    table = pd.DataFrame(rows, columns=header)
    assert table["rate_bps"].tolist() == result.columns()["rate_bps"].tolist()
    assert table["Fast: rate_bps"].dropna().tolist() == fast.columns()["rate_bps"].tolist()
    header, rows = chart_table(in_view(column_chart(layers, "range_m", "mu"), None, ("Exact", "Off")), layers)
    assert header == ["Fast: frame", "Fast: time_s", "Fast: range_m", "Fast: mu"]
    assert [row[2] for row in rows] == fast.columns()["range_m"].tolist()


def test_too_many_frames_in_view_give_the_curves_as_drawn(result, monkeypatch):
    layers = [Layer(overview_of(result))]
    chart = next(chart for chart in frame_charts(layers) if chart.key == "mu")
    assert table_remark(chart, layers) == ""
    monkeypatch.setattr("engine.files.tables.charts.MAX_VIEW_ROWS", 100)
    header, rows = chart_table(chart, layers)
    assert header[:2] == ["Exact: Frame k", "Exact: μₖ"] and "as drawn" in table_remark(chart, layers)
    assert [row[1] for row in rows] == chart.curves[0].y.tolist()
