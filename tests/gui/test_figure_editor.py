from dataclasses import replace

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu

from engine import Sweep, load_document
from engine.figures.figure import Run
from engine.figures.panel import AxisStyle, CurveStyle, Mark, Panel
from tests.gui.driving import (
    answer_prompts,
    choose_file,
    choose_in_menu,
    click,
    clipped,
    enter,
    has_jobs,
    problem_shown,
    settle,
    type_into,
    wait_until,
    zoom_x,
)


@pytest.fixture
def editor(window, monkeypatch):
    monkeypatch.setattr("tests.gui.driving.PATIENCE", 60)
    enter(window, "speed", "200")
    settle(window)
    window.menus.edit_figures.trigger()
    assert not window.history.document.figures  # until one is edited
    return window.exports.editor


def drawn(window):
    """The chosen panel's plot, once the preview has it."""
    editor = window.exports.editor
    settle(window)
    wait_until(lambda: not (editor.preview.findChild(QTimer).isActive() or has_jobs(editor)))
    assert not editor.preview.image.isNull()
    return editor.panel.shown.plot


def pick(box, text):
    index = box.findText(text)
    assert index >= 0
    box.setCurrentIndex(index)
    box.activated.emit(index)


def test_three_named_speeds_with_a_formula_are_exported_saved_and_undone(
    window, editor, monkeypatch, tmp_path
):
    pick(editor.panel.against, "Range")
    for number, speed in enumerate((200, 300, 400)):
        if number:
            editor.runs.add_button.click()
            type_into(editor.runs.rows[number].changes.edit, f"speed={speed}")
        type_into(editor.runs.rows[number].name.edit, f"At {speed}")
    label = editor.panel.axes["y"].label
    type_into(label.edit, r"Rate $\nope$")
    drawn(window)
    assert "turn on TeX" in editor.problem.text() and not label.problem.text()
    editor.page.switches["tex"].click()
    drawn(window)
    assert r"Unknown symbol: \nope" in label.problem.text()
    type_into(label.edit, "Rate $R_k$")
    plot = drawn(window)
    assert not (label.problem.text() or editor.problem.text())
    assert [curve.name for curve in plot.chart.curves] == ["At 200", "At 300", "At 400"]

    choose_file(monkeypatch, tmp_path / "rate")
    click(editor.export_button)
    settle(window)
    text = PdfReader(tmp_path / "rate.pdf").pages[0].extract_text()
    assert "At 300" in text and "Range (m)" in text and "$" not in text
    choose_file(monkeypatch, tmp_path / "paper.toml")
    window.menus.save.trigger()
    settle(window)
    assert load_document(tmp_path / "paper.toml").figures == (editor.figure,)
    while window.history.document.figures:
        window.menus.undo.trigger()
    assert drawn(window).chart.x.label == "Time" and not editor.delete_button.isEnabled()
    window.menus.redo.trigger()
    assert drawn(window).chart.x.label == "Range"


def test_the_preview_follows_the_form_and_typing_is_one_undo_step(window, editor):
    before = drawn(window).chart.curves[0].x[-1]
    enter(window, "speed", "400")
    assert drawn(window).chart.curves[0].x[-1] < 0.8 * before
    editor.activateWindow()
    wait_until(editor.isActiveWindow)
    type_into(editor.panel.title.edit, "A title")
    assert editor.figure.panels[0].title == "A title"
    QTest.keyClick(editor.panel.title.edit, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert editor.figure.panels[0].title == editor.panel.title.edit.text() == ""


def test_limits_take_units_and_bad_input_is_refused_at_its_field(window, editor):
    drawn(window)
    y, changes = editor.panel.axes["y"], editor.runs.rows[0].changes
    type_into(y.low.edit, "2")
    type_into(y.high.edit, "9000 Mbit/s")
    assert editor.figure.panels[0].y == AxisStyle(low=2e9, high=9e9) and y.low.edit.text() == "2 Gbit/s"
    figure = editor.figure
    for field, text, words in (
        (y.high, "1", "lower limit"),
        (y.high, "3 m", "same kind"),
        (changes, "speed=fast", "Speed"),
        (editor.page.name, " ", "needs a name"),
    ):
        type_into(field.edit, text)
        assert words in field.problem.text() and editor.figure == figure


def test_a_grid_with_a_map_offers_to_compute_it_and_fits_a_small_window(window, editor):
    window.history.edit(
        "Add", studies=(Sweep(name="Map", vary=["pump_power=20:300:3", "speed=100:300:3"], plot="map"),)
    )
    for _ in range(3):
        click(editor.add_panel_button)
    pick(editor.panel.plot, "Study: Map")
    assert drawn(window).chart.heat_map is None and "no result" in editor.problem.text()
    click(editor.compute_button)
    assert drawn(window).chart.heat_map is not None and not editor.problem.isVisible()
    wait_until(lambda: window.history.document.study_results)
    click(editor.move_buttons[0])
    assert (editor.figure.shape, editor.figure.width_mm, editor.figure.panels[2].study) == (
        (2, 2),
        181.9,
        "Map",
    )
    assert drawn(window).letter == "(c)"
    editor.resize(980, 520)
    for number in range(editor.tabs.count()):
        editor.tabs.setCurrentIndex(number)
        drawn(window)
        assert (editor.width(), editor.height(), clipped(editor)) == (980, 520, [])


def test_a_plot_becomes_a_figure_as_it_is_seen(window):
    window.menus.pin.trigger()
    enter(window, "speed", "200")
    settle(window)
    view, pin = window.workspace.frame_views["rate"], window.history.document.pins[0].name
    zoom_x(view, (100, 600))
    view.toggle_curve("Unmodulated bound")
    settle(window)
    view.export("figure")
    (figure,) = window.history.document.figures
    assert figure.runs == (Run(), Run(pin=pin))
    assert (figure.panels[0].plot, figure.panels[0].x) == ("rate", AxisStyle(low=100, high=600))
    assert [curve.name for curve in drawn(window).chart.curves if curve.visible] == ["Exact", pin]
    row = window.exports.editor.curves.rows[1]
    pick(row.colour, "Green")
    assert CurveStyle(curve="Exact", colour="green") in window.exports.editor.figure.panels[0].curves

    window.workspace.studies.add_and_run(Sweep(name="Rate", vary="speed=100:300:3"))
    settle(window)
    window.workspace.studies.results.view.export("figure")
    assert window.exports.editor.figure.panels == (Panel(study="Rate"),) and drawn(window).chart.curves


def test_a_mistyped_change_stops_every_export_of_the_figure(window, editor, monkeypatch, tmp_path):
    def refused(command):
        command()
        assert "“Changes of run 2”" in problem_shown(window)

    choose_file(monkeypatch, tmp_path / "out.pdf")
    editor.tabs.setCurrentWidget(editor.runs.parent().parent())
    editor.runs.add_button.click()
    row = editor.runs.rows[1]
    type_into(row.changes.edit, "sped=300")
    type_into(row.name.edit, "At 300")
    click(editor.add_panel_button)  # neither another panel nor another tab makes it forget
    drawn(window)
    assert "“Changes of run 2” in the Runs tab" in editor.problem.text()
    assert not editor.export_button.isEnabled()
    refused(editor.export_requested.emit)
    for command in (window.menus.export_report, window.menus.export_all):
        editor.close()
        refused(command.trigger)
        assert editor.isVisible()
    settle(window)
    assert not list(tmp_path.glob("*.pdf"))

    row.changes.edit.setText("speed=300")  # typed, and not yet left
    asked = answer_prompts(monkeypatch, "Cancel")  # the name was typed for 400 m/s
    editor.export_requested.emit()
    settle(window)
    assert "still hold" in asked[0] and not list(tmp_path.glob("*.pdf"))
    asked = answer_prompts(monkeypatch, "Yes")
    for _ in range(2):
        editor.export_requested.emit()
        settle(window)
    assert len(asked) == 1
    assert "At 300" in PdfReader(tmp_path / "out.pdf").pages[0].extract_text()
    assert editor.figure.runs[1] == Run(name="At 300", changes="speed=300") and not editor.problem.text()


def test_the_form_a_size_and_a_formula_stop_an_export_too(window, editor, monkeypatch, tmp_path):
    choose_file(monkeypatch, tmp_path / "out.pdf")
    enter(window, "speed", "fast")
    click(editor.export_button)
    assert "“Speed”" in problem_shown(window)
    enter(window, "speed", "200")
    type_into(editor.page.page.numbers["width_mm"], "12")
    assert "“Width” in the Figure tab" in editor.problem.text() and not editor.export_button.isEnabled()
    type_into(editor.page.page.numbers["width_mm"], "120")
    assert editor.export_button.isEnabled()
    editor.page.switches["tex"].click()
    type_into(editor.panel.title.edit, r"$\nope$")
    for command in (editor.export_requested.emit, window.menus.export_report.trigger):
        command()
        settle(window)
        assert "Unknown symbol" in problem_shown(window)
    drawn(window)
    assert not editor.export_button.isEnabled() and not list(tmp_path.glob("*.pdf"))


def test_runs_take_changes_by_label_and_move_with_what_was_typed(window, editor):
    editor.runs.add_button.click()
    first, second = editor.runs.rows
    (menu := second.parameter_button.menu()).aboutToShow.emit()
    (group,) = [
        each for each in menu.findChildren(QMenu) if "Pump power" in [a.text() for a in each.actions()]
    ]
    choose_in_menu(group, "Pump power")
    assert second.changes.edit.selectedText() == "200"
    QTest.keyClicks(second.changes.edit, "300\r")
    assert editor.figure.runs[1].changes == "speed=400 m/s; pump_power=300 W"
    type_into(second.name.edit, "Strong")
    type_into(second.changes.edit, "pump_power=lots")
    second.move_buttons[0].click()
    assert [curve.name for curve in drawn(window).chart.curves] == ["Strong", "Exact"]
    assert first.changes.edit.text() == "pump_power=lots" and editor.invalid_fields() == ["Changes of run 1"]
    first.remove_button.click()
    assert editor.figure.runs == (Run(),) and not editor.invalid_fields()


def test_marks_and_one_legend_reach_the_file(window, editor, monkeypatch, tmp_path):
    editor.runs.add_button.click()
    click(editor.add_panel_button)
    pick(editor.page.legend, "One, below the panels")
    editor.select(0, 0)
    drawn(window)
    for axes in ("y", "xy"):
        editor.marks.add_buttons[axes].click()
    line, note = editor.marks.rows
    type_into(line.text.edit, "Target")
    type_into(line.places["y"].edit, "5")  # in the unit that the axis shows
    type_into(note.places["x"].edit, "500 us")
    type_into(line.places["y"].edit, "")
    assert "Give x or y" in line.places["y"].problem.text()
    type_into(line.places["y"].edit, "5000 Mbit/s")
    assert editor.figure.panels[0].marks == (Mark(text="Target", y=5e9), Mark(text="Note", x=5e-4, y=6e9))
    choose_file(monkeypatch, tmp_path / "marked.pdf")
    click(editor.export_button)
    settle(window)
    text = PdfReader(tmp_path / "marked.pdf").pages[0].extract_text().replace(" ", "")  # kerning adds some
    assert [text.count(each) for each in ("Target", "Note", "speed=400")] == [1, 1, 1]
    type_into(editor.panel.axes["y"].low.edit, "100")
    drawn(window)
    assert (
        "exclude all its data" in editor.problem.text() and "“Target” lies outside" in editor.problem.text()
    )


def test_saving_leaves_the_editor_in_front(window, editor, monkeypatch, tmp_path):
    def ask(*_):
        window.activateWindow()  # as a dialog of the main window does
        wait_until(window.isActiveWindow)
        return str(tmp_path / "a.toml"), ""

    monkeypatch.setattr(QFileDialog, "getSaveFileName", ask)
    editor.activateWindow()
    wait_until(editor.isActiveWindow)
    editor.page.name.edit.setText("Typed")
    QTest.keyClick(editor, Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
    settle(window)
    assert QApplication.activeWindow() is editor
    assert load_document(tmp_path / "a.toml").figures[0].name == "Typed"


def test_a_refusal_ends_with_its_run_or_its_document(window, editor):
    editor.runs.add_button.click()
    type_into(editor.runs.rows[1].changes.edit, "sped=3")
    assert not editor.figure_choice.isEnabled()  # another figure would take the place of what was typed
    window.menus.undo.trigger()
    assert editor.invalid_fields() == [] and editor.figure_choice.isEnabled()
    type_into(editor.runs.rows[0].changes.edit, "sped=3")
    editor.close()
    window.history.start(window.history.document, None)
    assert editor.invalid_fields() == []


def test_a_new_pin_does_not_take_the_place_of_a_removed_one(window, editor):
    window.menus.pin.trigger()
    window.history.edit("Show", figures=(replace(editor.figure, runs=(Run(), Run(pin="Pin 1", name="Old"))),))
    assert len(drawn(window).chart.curves) == 2
    window.workspace.pins.remove_button.click()
    enter(window, "speed", "400")
    window.menus.pin.trigger()
    assert len(drawn(window).chart.curves) == 1 and "Pin 1 (removed)" in editor.problem.text()
    for _ in range(3):
        window.menus.undo.trigger()
    assert drawn(window).chart.curves[1].name == "Old"


def test_a_name_that_ends_in_csv_gives_the_figures_data(window, editor, monkeypatch, tmp_path):
    choose_file(monkeypatch, tmp_path / "Rate.csv")
    click(editor.export_button)
    settle(window)
    assert [path.name for path in tmp_path.glob("Rate*")] == ["Rate.csv"]
    header, *rows = (tmp_path / "Rate.csv").read_text("utf-8-sig").splitlines()
    assert (header, len(rows)) == ("Time (s),Rate (bit/s)", 703)
