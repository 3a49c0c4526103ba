import time

import pandas as pd
import pytest
from PIL import Image
from pypdf import PdfReader
from PySide6.QtWidgets import QApplication, QFileDialog

from engine import Scenario, Sweep, Track, load_document, read_track
from engine.figures.sections import SECTIONS, ReportChoices
from engine.optimise.schedule import Estimate
from rbcom_gui.exporting.exporter import CSV_FILTERS
from rbcom_gui.exporting.frames_dialog import FramesDialog
from rbcom_gui.exporting.image_dialog import ImageDialog
from rbcom_gui.exporting.report_dialog import ReportDialog
from tests.gui.driving import (
    answer_prompts,
    choose_file,
    click,
    enter,
    figure,
    problem_shown,
    settle,
    type_into,
    wait_until,
    zoom_x,
)
from tests.gui.test_plot_controls import choose_by_right_click


def in_image_dialog(monkeypatch, use):
    def run(dialog):
        dialog.show()
        wait_until(lambda: not dialog.preview.image.isNull())
        assert dialog.save_button.isDefault()
        use(dialog)
        click(dialog.save_button)
        return dialog.result()

    monkeypatch.setattr(ImageDialog, "exec", run)


def test_a_png_from_the_dark_theme_is_on_white_and_reopens_the_run(window, monkeypatch, tmp_path):
    def use(dialog):
        dialog.numbers["dpi"].setValue(2400)
        dialog.numbers["width_mm"].setValue(600)
        assert dialog.paper_size.currentText() == "Custom" and not dialog.save_button.isEnabled()
        dialog.numbers["dpi"].setValue(300)
        type_into(dialog.numbers["width_mm"], "12")
        assert "Width: Give a number from 40" in dialog.problem.text()
        assert dialog.isVisible() and not dialog.save_button.isEnabled()
        dialog.paper_size.setCurrentText("Two columns")
        dialog.paper_size.activated.emit(1)

    window.theme.choose("dark")
    window.menus.pin.trigger()
    enter(window, "speed", "20")
    settle(window)
    in_image_dialog(monkeypatch, use)
    choose_file(monkeypatch, tmp_path / "plot")
    window.menus.export_image.trigger()
    settle(window)
    with Image.open(tmp_path / "plot.png") as image:
        assert image.width == pytest.approx(2148, abs=1)
        assert image.convert("RGB").getpixel((0, 0)) == (255, 255, 255)
    answer_prompts(monkeypatch, "Discard")
    window.menus.new.trigger()
    choose_file(monkeypatch, tmp_path / "plot.png")
    window.menus.open.trigger()
    settle(window)
    assert window.history.document.scenario == Scenario(speed=20) and figure(window, "frames") == "4,498"
    assert window.history.path is None
    assert [pin.scenario for pin in window.history.document.pins] == [Scenario()]


def test_an_export_keeps_the_zoom_the_scale_and_the_hidden_curves(window, monkeypatch, tmp_path):
    def use(dialog):
        dialog.format.setCurrentText("SVG")
        dialog.title.setText("My $5 title")

    view = window.workspace.frame_views["rate"]
    zoom_x(view, (15_000, 15_100))
    view.toggle_curve("Unmodulated bound")
    click(view.log_buttons[1])
    settle(window)
    in_image_dialog(monkeypatch, use)
    choose_file(monkeypatch, tmp_path / "rate.svg")
    view.export("image")
    settle(window)
    svg = (tmp_path / "rate.svg").read_text("utf-8")
    assert all(text in svg for text in (">My $5 title<", ">15,100<", ">Rate (bit/s)<", ">Exact<"))
    assert "bound" not in svg

    titles = []  # the next export has the labels, and a typed suffix wins over the chosen format
    in_image_dialog(monkeypatch, lambda dialog: titles.append(dialog.title.text()))
    choose_file(monkeypatch, tmp_path / "fig.pdf")
    view.export("image")
    settle(window)
    assert (
        titles == ["My $5 title"] and "My $5 title" in PdfReader(tmp_path / "fig.pdf").pages[0].extract_text()
    )
    window.menus.undo.trigger()
    assert window.history.document.labels == ()


def test_exported_data_hold_the_pins_and_not_the_hidden_curves(window, monkeypatch, tmp_path):
    window.menus.pin.trigger()
    enter(window, "speed", "200")
    settle(window)
    view, name = window.workspace.frame_views["rate"], window.history.document.pins[0].name
    view.toggle_curve("Unmodulated bound")
    choose_file(monkeypatch, tmp_path / "rate.csv")
    view.export("data")
    settle(window)
    counts = pd.read_csv(tmp_path / "rate.csv").count()
    assert (counts["rate_bps"], counts[f"{name}: rate_bps"]) == (
        703,
        16150,
    ) and "bound_rate_bps" not in counts


def test_a_huge_table_is_sized_first_and_can_be_thinned(window, monkeypatch, tmp_path):
    def run(dialog):
        assert "3,230 rows, about 890 kB" in dialog.outcome.text()  # it starts within the limit
        dialog.step.setValue(1)
        assert "16,150 rows, about 4.4 MB" in dialog.outcome.text()
        dialog.last.setValue(50)
        dialog.first.setValue(101)
        assert not dialog.save_button.isEnabled()
        dialog.last.setValue(401)
        type_into(dialog.step, "0")
        assert "from 1 to 16,150" in dialog.outcome.text() and not dialog.save_button.isEnabled()
        type_into(dialog.step, "100")
        click(dialog.save_button)
        return dialog.result()

    monkeypatch.setattr("engine.files.tables.writing.HUGE_BYTES", 10**6)
    monkeypatch.setattr(FramesDialog, "exec", run)
    choose_file(monkeypatch, tmp_path / "frames.csv")
    window.menus.export_frames.trigger()
    settle(window)
    assert pd.read_csv(tmp_path / "frames.csv")["frame"].tolist() == [101, 201, 301, 401]


def test_the_chosen_sections_are_kept_and_a_missing_study_is_computed_and_kept(window, monkeypatch, tmp_path):
    def run(dialog):
        for key, box in dialog.boxes.items():
            box.setChecked(key == "studies")
        click(dialog.export_button)
        return dialog.result()

    window.history.edit("Add", studies=(Sweep(name="Speeds", vary="speed=100:300:3"),))
    monkeypatch.setattr(ReportDialog, "exec", run)
    choose_file(monkeypatch, tmp_path / "report.pdf")
    window.menus.report_sections.trigger()
    settle(window)
    (page,) = PdfReader(tmp_path / "report.pdf").pages
    assert "Speeds" in page.extract_text() and "Missing" not in page.extract_text()
    assert len(window.history.document.report.leave_out) == len(SECTIONS) - 1
    wait_until(lambda: window.history.document.study_results)


def test_the_clipboard_takes_an_image_or_the_frames_in_view(window):
    view = window.workspace.frame_views["beam_power"]
    zoom_x(view, (0.5, 3000.5))
    choose_by_right_click(view, "Copy Data")
    settle(window)
    lines = QApplication.clipboard().text().splitlines()
    assert (lines[0], len(lines)) == ("frame\ttime_s\tbeam_power_w", 3001)
    choose_by_right_click(view, "Copy Image")
    settle(window)
    assert QApplication.clipboard().image().width() > 1000


def test_the_summary_with_decimal_commas(window, monkeypatch, tmp_path):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "s.csv"), CSV_FILTERS[1]))
    window.menus.export_summary.trigger()
    settle(window)
    row = pd.read_csv(tmp_path / "s.csv", sep=";", decimal=",").iloc[0]
    assert (row["frames"], row["duration_s"]) == (16150, pytest.approx(0.1077702266))


def test_export_all_and_the_report(window, monkeypatch, tmp_path):
    window.menus.pin.trigger()
    enter(window, "speed", "200")
    settle(window)
    click(window.workspace.symbols.run_button)
    settle(window)
    choose_file(monkeypatch, tmp_path)
    window.menus.export_all.trigger()
    choose_file(monkeypatch, tmp_path / "report")
    window.menus.export_report.trigger()
    settle(window)
    names = {path.name for path in (tmp_path / "rbcom-export").iterdir()}
    assert {"scenario.toml", "frames.csv", "summary.csv", "comparison.csv", "pinned_runs.csv"} < names
    assert len([name for name in names if name.endswith(".png")]) == 18 and "symbols.csv" in names
    text = "".join("".join(page.extract_text().split()) for page in PdfReader(tmp_path / "report.pdf").pages)
    assert all(words in text for words in ("703", "Certificate", "Pinnedruns", "Constantμ"))


def test_stopping_a_large_export_leaves_the_old_file(window, monkeypatch, tmp_path):
    folder = tmp_path / "out"
    folder.mkdir()
    (folder / "frames.csv").write_text("old")
    enter(window, "compensation_trigger", "10")
    settle(window)
    choose_file(monkeypatch, folder / "frames.csv")
    monkeypatch.setattr(FramesDialog, "exec", lambda _dialog: FramesDialog.DialogCode.Accepted)
    window.menus.export_frames.trigger()
    wait_until(lambda: len(list(folder.iterdir())) == 2)
    asked = answer_prompts(monkeypatch, "Cancel")
    assert not window.close() and "export" in asked[0]
    click(window.menus.stop_button)
    wait_until(lambda: len(list(folder.iterdir())) == 1)
    assert (folder / "frames.csv").read_text() == "old"


def test_adding_a_suffix_never_overwrites_unasked(window, monkeypatch, tmp_path):
    (tmp_path / "frames.csv").write_text("old")
    choose_file(monkeypatch, tmp_path / "frames")
    asked = answer_prompts(monkeypatch, "No")
    window.menus.export_frames.trigger()
    settle(window)
    assert asked and (tmp_path / "frames.csv").read_text() == "old"


def test_stale_results_and_failures_are_explained(window, monkeypatch, tmp_path):
    choose_file(monkeypatch, tmp_path / "missing" / "frames.csv")
    window.menus.export_frames.trigger()
    settle(window)
    assert "does not exist" in problem_shown(window)


def test_an_invalid_field_stops_every_export(window, monkeypatch, tmp_path):
    (folder := tmp_path / "out").mkdir()
    choose_file(monkeypatch, folder / "file")
    QApplication.clipboard().setText("mine")
    enter(window, "speed", "fast")
    keys = "export_image export_frames export_summary export_report export_all copy_image copy_data"
    commands = [getattr(window.menus, key).trigger for key in keys.split()]
    commands.append(lambda: window.workspace.frame_views["rate"].export("data"))
    commands.append(lambda: window.workspace.symbols.table_export_requested.emit("table", ["a"], [[1]], True))
    for command in commands:
        command()
        assert "Correct “Speed”" in problem_shown(window)
    settle(window)
    assert not list(folder.iterdir()) and QApplication.clipboard().text() == "mine"


def test_an_estimate_is_exported_as_one_and_a_report_proves_it(window, monkeypatch, tmp_path):
    def never(_result, monitor):
        while True:
            monitor.check()
            time.sleep(0.01)

    monkeypatch.setattr("engine.face.compute_proof", never)
    monkeypatch.setattr("engine.face.live.estimate_link", lambda *_: Estimate(1e7, 1e5, "A sample."))
    window.history.edit(
        "Busy",
        scenario=Scenario(speed=200),
        report=ReportChoices(leave_out=tuple(set(SECTIONS) - {"method"})),
    )
    wait_until(lambda: window.controller.proving)
    for command, name in ((window.menus.export_summary, "s.csv"), (window.menus.export_report, "r.pdf")):
        choose_file(monkeypatch, tmp_path / name)
        command.trigger()
        wait_until(lambda: not window.exporter.jobs.busy)
    row = pd.read_csv(tmp_path / "s.csv").iloc[0]
    assert (
        row["status"] == "estimated"
        and "upper_bound_bits" not in row
        and "an estimate" in problem_shown(window)
    )
    assert "Certificate" in PdfReader(tmp_path / "r.pdf").pages[0].extract_text()


def test_the_laser_tab_reaches_the_report_a_figure_and_the_clipboard(window, monkeypatch, tmp_path):
    def report():
        window.menus.export_report.trigger()
        settle(window)
        return PdfReader(tmp_path / "report.pdf").pages[0].extract_text()

    choose_file(monkeypatch, tmp_path / "report.pdf")
    window.history.edit("Choose", report=ReportChoices(leave_out=tuple(set(SECTIONS) - {"laser"})))
    assert "not a measurement" not in report()
    window.workspace.show_pane(window.workspace.laser)
    settle(window)
    assert "not a measurement" in report()
    view = window.workspace.laser.content.views["laser_power"]
    enter(window, "speed", "200")
    view.export("copy data")
    assert "do not match the form yet" in problem_shown(window)
    settle(window)
    view.export("copy data")
    settle(window)
    assert QApplication.clipboard().text().startswith("All the light: Time (s)")
    view.export("figure")
    editor = window.exports.editor
    wait_until(lambda: editor.panel.shown.plot is not None)
    assert editor.panel.shown.plot.source.curves[0].y.tolist() == view.current_chart().curves[0].y.tolist()


def test_a_report_does_not_depend_on_the_zoom(window, monkeypatch, tmp_path):
    def report():
        window.menus.export_report.trigger()
        settle(window)
        return [page.get_contents().get_data() for page in PdfReader(tmp_path / "report.pdf").pages]

    choose_file(monkeypatch, tmp_path / "report.pdf")
    window.history.edit("Choose", report=ReportChoices(leave_out=tuple(set(SECTIONS) - {"plots"})))
    whole = report()
    zoom_x(window.workspace.frame_views["rate"], (100, 200))
    settle(window)
    assert report() == whole


def test_the_user_is_told_of_geographic_positions_and_can_leave_them_out(window, monkeypatch, tmp_path):
    def use(dialog):
        assert dialog.no_positions.isVisible()
        dialog.no_positions.setChecked(True)

    track = Track([0, 0.002], [[48.01, 11, 9], [48.01001, 11, 9]], geodetic=True)
    window.history.edit("Import", scenario=Scenario(track=track, transmitter=(48, 11, 9)))
    settle(window)
    in_image_dialog(monkeypatch, use)
    choose_file(monkeypatch, tmp_path / "plot.png")
    window.menus.export_image.trigger()
    asked = answer_prompts(monkeypatch, "No")
    choose_file(monkeypatch, tmp_path / "figure.png")
    window.menus.edit_figures.trigger()
    click(window.exports.editor.export_button)
    settle(window)
    assert "geographic positions" in asked[0]
    for name in ("plot.png", "figure.png"):
        scenario = load_document(tmp_path / name).scenario
        assert not scenario.track.geodetic and scenario.transmitter == (0, 0, 0)


def test_the_window_does_not_export_over_a_track_that_it_has_read(window, monkeypatch, tmp_path):
    (path := tmp_path / "walk.csv").write_text(
        text := "time [s],x [m],y [m],z [m]\n0,900,0,0\n0.01,901,0,0\n"
    )
    window.history.edit("Import", scenario=Scenario(track=read_track(path)))
    settle(window)
    choose_file(monkeypatch, path)
    window.menus.export_summary.trigger()
    settle(window)
    assert "one that was read" in problem_shown(window) and path.read_text() == text


def test_the_outages_are_exported_with_their_causes(window, monkeypatch, tmp_path):
    window.history.edit("Restart", scenario=Scenario(speed=100, restart_delay=5e-4, max_duration=0.03))
    settle(window)
    choose_file(monkeypatch, tmp_path / "down")
    window.menus.export_outages.trigger()
    settle(window)
    table = pd.read_csv(tmp_path / "down.csv")
    assert table["cause"].tolist() == ["doppler"] * 3 and table["start_s"].is_monotonic_increasing
    assert table["outage_s"].tolist() == pytest.approx([5e-4] * 3)
