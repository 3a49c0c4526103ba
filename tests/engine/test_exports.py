import csv
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from pypdf import PdfReader

from engine import Cancelled, LimitError, Monitor, Scenario, run
from engine.charts.model import Axis, Chart, Curve, HeatMap
from engine.charts.run import run_charts
from engine.document import Document
from engine.files.bundle import write_bundle
from engine.files.chart_tables import chart_table
from engine.files.documents import load_document
from engine.files.images import JOURNAL_SIZES, ImageOptions, save_image
from engine.files.report import write_report
from engine.files.tables import write_csv, write_frames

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
    assert pd.read_csv(tmp_path / "frames.csv").shape == (0, 15)


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    write_csv(tmp_path / "t.csv", [AWKWARD, "b", "c"], [['@x, "y"\nz', -1e-12, None]])
    assert (tmp_path / "t.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    table = pd.read_csv(tmp_path / "t.csv")
    assert table.columns[0] == f"'{AWKWARD}"
    assert table.iloc[0, :2].tolist() == ['\'@x, "y"\nz', -1e-12]


def test_a_cancelled_export_leaves_nothing(tmp_path, result):
    with pytest.raises(Cancelled):
        write_frames(tmp_path / "frames.csv", result, monitor=stopping_at(1))
    with pytest.raises(Cancelled):
        write_bundle(tmp_path, Document(), result, run_charts(result), {}, False, stopping_at(3))
    with pytest.raises(Cancelled):
        write_report(tmp_path / "report.pdf", Document(), result, run_charts(result), {}, stopping_at(1))
    assert not list(tmp_path.iterdir())


def test_a_png_is_300_dpi_on_white_and_restores_its_scenario(tmp_path, result):
    options = ImageOptions(*JOURNAL_SIZES["One column"])
    save_image(tmp_path / "plot.png", run_charts(result)[:1], result.link.scenario, options)
    with Image.open(tmp_path / "plot.png") as image:
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
        assert image.width == pytest.approx(1050, abs=1)
        assert image.convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)
    assert load_document(tmp_path / "plot.png").scenario == Scenario(speed=15)


def test_a_png_carries_a_document_too_large_for_a_text_chunk(tmp_path, result, monkeypatch):
    monkeypatch.setattr("engine.files.documents._PNG_TEXT_BYTES", 10)
    save_image(tmp_path / "plot.png", run_charts(result)[:1], result.link.scenario)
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


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf"])
def test_every_kind_of_chart_is_drawn(tmp_path, suffix):
    styles = ("line", "dashed", "dotted", "points", "line+points", "crosses", "steps")
    curves = tuple(
        Curve(style, X, X * n, n, style, band=(0 * X, X * n + 1)) for n, style in enumerate(styles)
    )
    cells = HeatMap(X, X[:2], np.array([X - 1, X * np.nan]), Axis("z", log=True), np.array([X < 2, X < 0]))
    plain = Chart("a", "A", Axis("x", log=True), Axis("y", log=True))
    charts = [plain, replace(plain, curves=curves), replace(plain, heat_map=cells)]
    save_image(tmp_path / f"plots.{suffix}", charts)
    content = (tmp_path / f"plots.{suffix}").read_bytes()
    assert content.startswith({"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}[suffix])
    assert suffix != "svg" or all(f">{name}<".encode() in content for name in (*styles, "No beam"))


def test_an_enormous_image_is_refused(tmp_path, result):
    with pytest.raises(LimitError, match="million pixels"):
        save_image(tmp_path / "plot.png", run_charts(result)[:1], options=ImageOptions(600, 600, 2400))


def test_a_frame_plots_data_are_the_true_frames_in_view(result):
    chart = next(chart for chart in run_charts(result) if chart.key == "mu")
    header, rows = chart_table(replace(chart, x=replace(chart.x, limits=(99.5, 4000.5))), result)
    assert header == ["frame", "time_s", "mu"]
    assert [row[2] for row in rows] == result.schedule.mu[99:4000].tolist()


def test_the_report_holds_everything(tmp_path, result):
    document = Document(result.link.scenario, notes=f"{AWKWARD}\n" + "A long note. " * 600)
    tables = {"Pinned runs": (["Quantity", "Mine"], [["Speed", "7 m/s"]])}
    write_report(tmp_path / "report.pdf", document, result, run_charts(result), tables, Monitor())
    text = " ".join(page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages)
    text = "".join(text.split())
    for words in (
        "15 m/s",
        f"{result.link.frames:,}",
        "Method",
        "best possible",
        "7 m/s",
        "Symbol floor",
        "=a $x^$ <b>",
    ):
        assert "".join(words.split()) in text
    assert text.count("Alongnote.") >= 598  # a page number may fall inside one


def test_export_all_never_overwrites_or_leaves_its_folder(tmp_path, result):
    charts, tables = run_charts(result)[:2], {"../up": (["a"], [[1]]), "frames": (["b"], [[2]])}
    first, second = (
        write_bundle(tmp_path, Document(), result, charts, tables, False, Monitor()) for _ in "12"
    )
    assert sorted(tmp_path.iterdir()) == [first, second]
    names = "detuning.png frames-2.csv frames.csv gain_and_loss.png scenario.toml summary.csv up.csv"
    assert sorted(path.name for path in first.iterdir()) == names.split()
    assert pd.read_csv(first / "summary.csv").loc[0, ["frames", "speed"]].tolist() == [result.link.frames, 15]
