from dataclasses import replace

import pandas as pd
import pytest
from pypdf import PdfReader

from engine import (
    Cancelled,
    Document,
    Monitor,
    Scenario,
    Seek,
    Sweep,
    load_document,
    run,
    run_study,
    save_document,
)
from engine.base.units import format_quantity
from engine.cli.main import main
from engine.document import Pin, StoredRun
from engine.figures.figure import Figure
from engine.figures.labels import TypedLabel
from engine.figures.panel import Panel
from engine.figures.sections import SECTIONS, ReportChoices
from engine.files.figures.sources import Sources
from engine.files.presets import preset_path
from engine.files.report.bundle import write_bundle, write_new_bundle
from engine.files.report.contents import gather
from engine.files.report.writing import chosen_sections, write_report
from engine.files.tables.writing import summary_table
from engine.laser.settings import LaserSettings
from engine.laser.simulation import simulate_laser
from engine.laser.wording import CAVEAT
from engine.link.ending import time_down
from engine.results.wording import MODEL_LIMITS
from engine.studies.kinds.table import kind_of
from engine.tracks.wording import reading_text

FAST = Scenario(speed=200)
SEEK = Seek(name="Least power", key="pump_power", low=50, high=1000, result="frames", target=800)
SWEEP = Sweep(name="frames", vary="speed=100:300:3")


def only(*keys):
    return ReportChoices(leave_out=tuple(key for key in SECTIONS if key not in keys))


def contents_of(document, compute=True):
    return gather(Sources(document, Monitor(), compute), chosen_sections(document))


def squeezed(text):
    return "".join(text.split())


def text_in(path):
    return squeezed(" ".join(page.extract_text() for page in PdfReader(path).pages))


def report_of(tmp_path, document, compute=True):
    write_report(tmp_path / "report.pdf", contents_of(document, compute), Monitor())
    return text_in(tmp_path / "report.pdf")


def test_it_gives_the_warnings_of_pins_and_studies(tmp_path):
    study, pin = (
        Sweep(name="Colours", vary="wavelength=1550 nm"),
        Pin("Red", Scenario(speed=700, wavelength=7e-7)),
    )
    text = report_of(tmp_path, Document(FAST, (study,), (pin,), report=only("pins", "studies")))
    assert squeezed("“Colours”: The wavelength (1550 nm)") in text
    assert squeezed("“Red”: The wavelength (700 nm)") in text


def test_the_report_holds_everything(tmp_path):
    document = Document(
        FAST,
        (SEEK,),
        (Pin("Mine", Scenario(speed=700)),),
        "=a $x^$ <b>链路\n" + "A long note. " * 600,
        (Figure(name="My figure", caption="What it shows."),),
        (TypedLabel(plot="rate", part="y", original="Rate", text="Goodput"),),
    )
    text, result = report_of(tmp_path, document), run_study(SEEK, FAST)
    for words in (
        *("200 m/s", f"{run(FAST).link.frames:,}", "Method", "best possible", "700 m/s", "Symbol floor"),
        *(
            "=a $x^$ <b>",
            "Link budget at the start",
            "Retroreflector",
            "Goodput (Gbit/s)",
            MODEL_LIMITS[1][:60],
        ),
        *("Least power", result.message, kind_of(SEEK).caption(SEEK), "My figure", "What it shows."),
    ):
        assert squeezed(words) in text
    assert f"{result.answer.values[0]:.6g}"[:4] in result.message
    assert text.count("Alongnote.") >= 598  # a page number may fall inside one


def test_the_laser_is_simulated_only_if_asked_for_and_comes_with_its_caveat(tmp_path, monkeypatch):
    held = Document(FAST, report=only("laser"), laser=LaserSettings(held=True))
    with monkeypatch.context() as patch:
        patch.setattr("engine.laser.views.view_laser", None)
        assert "laser" not in report_of(tmp_path, held)
    (tmp_path / "report.pdf").unlink()
    contents = contents_of(replace(held, report=replace(held.report, laser=True)))
    assert write_bundle(tmp_path, contents, Monitor()) == []
    takeover = simulate_laser(FAST, held=True).summary()["takeover_s"]
    text = text_in(tmp_path / "report.pdf")
    assert all(
        squeezed(each) in text for each in (CAVEAT, format_quantity(takeover, "s", 3), "Switching on: gain")
    )
    assert pd.read_csv(tmp_path / "laser_summary.csv").loc[0, "takeover_s"] == pytest.approx(takeover)
    assert (
        CAVEAT in (tmp_path / "contents.txt").read_text("utf-8")
        and (tmp_path / "laser_spectrogram.svg").exists()
    )
    assert "laser.csv,power_w,Power,W" in (tmp_path / "units.csv").read_text("utf-8")


def test_a_track_with_views_is_reported_with_its_reading_angles_and_outages(tmp_path):
    flight = load_document(preset_path("flight")).scenario
    scenario = replace(flight, transmitter_view=0.3, transmitter_axis=(1, 0, 0), max_duration=4)
    contents = contents_of(Document(scenario, report=only("results", "parameters", "plots")))
    assert write_report(tmp_path / "report.pdf", contents, Monitor()) == []
    text, causes = text_in(tmp_path / "report.pdf"), time_down(contents.result.link.outages_by_cause)
    wanted = (
        reading_text(flight.track),
        causes,
        "Transmitter's axis 1, 0, 0",
        "Angles of view",
        "out of view",
    )
    assert causes and all(squeezed(each) in text for each in wanted)
    header, (row,) = summary_table(contents.result)
    assert row[header.index("transmitter_axis")] == "1, 0, 0"


def test_sections_can_be_left_out_but_not_warnings_or_what_is_missing(tmp_path):
    scenario = replace(FAST, wavelength=1e-6)
    document = Document(scenario, (SEEK,), notes="Private", report=only("studies"))
    text = report_of(tmp_path, document, compute=False)
    assert squeezed("“Least power” has no result for this scenario. It has not been run.") in text
    assert "Private" not in text and "Certificate" not in text
    assert scenario.warnings() and squeezed(scenario.warnings()[0]) in text


def test_a_stored_result_is_used_only_while_it_holds(tmp_path, monkeypatch):
    result = run_study(SEEK, FAST)
    document = Document(FAST, (SEEK,), report=only("studies"), study_results=(result,))
    moved = replace(document, scenario=replace(FAST, speed=150))
    assert contents_of(moved).studies["Least power"].answer.values < result.answer.values
    monkeypatch.setattr("engine.files.figures.sources.run_study", None)
    assert contents_of(document).studies["Least power"] is result
    assert "Stale" in contents_of(moved, compute=False).missing[0]


@pytest.mark.parametrize("scenario", [Scenario(pump_power=1), Scenario(speed=0)])
def test_a_link_with_no_frames_has_a_report(tmp_path, scenario):
    text = report_of(
        tmp_path,
        Document(scenario, figures=(Figure(),), report=ReportChoices(leave_out=("parameters", "limits"))),
    )
    assert squeezed(run(scenario).link.explanation) in text and "Gainagainstdetuning" in text


def test_a_cancelled_export_leaves_nothing(tmp_path):
    contents = contents_of(Document(FAST, report=only("results")))
    for write in (
        lambda m: write_new_bundle(tmp_path, contents, m, False),
        lambda m: write_report(tmp_path / "r.pdf", contents, m),
    ):
        monitor = Monitor(lambda _progress: monitor.cancel())  # noqa: B023
        with pytest.raises(Cancelled):
            write(monitor)
    assert not list(tmp_path.iterdir())


def test_export_all_never_overwrites_or_leaves_its_folder(tmp_path):
    figures = (Figure(name="../up", dpi=50), Figure(name="Report", dpi=50))
    contents = contents_of(Document(FAST, (SWEEP,), figures=figures, report=only("figures", "studies")))
    first, second = (write_new_bundle(tmp_path, contents, Monitor(), False)[0] for _ in "12")
    assert sorted(tmp_path.iterdir()) == [first, second]
    names = (
        "Report-2.csv Report-2.pdf Report-2.png Report-2.svg contents.txt frames-2.csv frames.csv frames.png"
    )
    names += " frames.svg report.pdf scenario.toml summary.csv units.csv up.csv up.pdf up.png up.svg"
    assert sorted(path.name for path in first.iterdir()) == names.split()
    assert pd.read_csv(first / "summary.csv").loc[0, ["frames", "speed"]].tolist() == [
        run(FAST).link.frames,
        200,
    ]
    assert len(load_document(first / "scenario.toml").study_results) == 1

    units = pd.read_csv(first / "units.csv", keep_default_na=False).set_index(["file", "column"])["unit"]
    for path in first.glob("*.csv"):
        assert path.name == "units.csv" or list(units[path.name].index) == list(pd.read_csv(path))
    assert units["frames.csv"][["rate_bps", "mu", "range_m"]].tolist() == ["bit/s", "none", "m"]
    assert (units["summary.csv", "pump_power"], units["frames-2.csv", "speed"]) == ("W", "m/s")


def test_a_stopped_schedule_and_thinned_frames_are_marked(tmp_path):
    stopped = replace(
        run(FAST).schedule, method="spca", status="stopped", upper_bound=None, message="Stopped."
    )
    contents = contents_of(Document(FAST, report=only("comparison"), spca=(StoredRun(FAST, stopped),)))
    notes = write_bundle(tmp_path, contents, Monitor(), most_rows=100)
    assert pd.read_csv(tmp_path / "frames.csv")["frame"].tolist() == list(range(1, 704, 10))
    assert pd.read_csv(tmp_path / "summary-spca-stopped.csv").loc[0, "status"] == "stopped"
    assert pd.read_csv(tmp_path / "comparison.csv")["status"].tolist() == ["optimal", "stopped", "baseline"]
    index = (tmp_path / "contents.txt").read_text("utf-8")
    assert "frames-spca-stopped.csv is thinned to one frame in 10" in index and "SPCA was stopped" in index
    assert all(note in index for note in notes) and "SPCAwasstopped" in text_in(tmp_path / "report.pdf")


def test_a_stored_schedule_that_does_not_fit_its_link_is_named_as_missing():
    other = replace(run(Scenario(speed=400)).schedule, method="spca")
    contents = contents_of(Document(FAST, report=only("comparison"), spca=(StoredRun(FAST, other),)))
    assert list(contents.results) == ["exact"]
    assert contents.missing == ["SPCA is missing. The stored schedule does not fit its link. Run it again."]


def test_the_command_rebuilds_a_figure_and_replaces_only_its_own_files(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(
        "engine.files.report.bundle._Bundle.add_plots", lambda *_: None
    )  # they take most of the time
    figure = Figure(name="Mine", panels=(Panel(), Panel(study="frames")), width_mm=180, dpi=50)
    source = tmp_path / "scenario.toml"
    save_document(source, Document(FAST, (SWEEP,), figures=(figure,), report=only("results")))
    text, command = source.read_text("utf-8"), ["export", str(source), str(tmp_path)]
    (tmp_path / "report.pdf").write_text("mine")
    assert main(command) == 2 and (tmp_path / "report.pdf").read_text() == "mine"
    (tmp_path / "report.pdf").unlink()
    assert main(command) == 0
    first = (tmp_path / "Mine.pdf").read_bytes()
    assert "has no result" not in capsys.readouterr().err and "Speed(m/s)" in text_in(tmp_path / "Mine.pdf")
    assert main(command) == 0 and (tmp_path / "Mine.pdf").read_bytes() == first
    assert main([*command, "--no-compute"]) == 0
    errors = capsys.readouterr().err
    assert "“frames” has no result" in errors and (tmp_path / "Mine.pdf").read_bytes() == first
    assert source.read_text("utf-8") == text
    save_document(source, Document(FAST, report=only("results")))
    text = source.read_text("utf-8")
    assert main(command) == 0 and "out of date: Mine" in capsys.readouterr().err
    assert source.read_text("utf-8") == text and not list(tmp_path.glob(".*"))
    assert main([*command, "--max-rows", "0"]) == main(["export", str(source), str(source)]) == 2
