import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from engine import Sweep, load_document
from engine.figures.figure import AxisStyle, CurveStyle, Panel, Run
from tests.gui.driving import choose_file, click, clipped, enter, settle, type_into, wait_until, zoom_x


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
    wait_until(lambda: not editor.preview.busy)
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
    view.toggle_curve("Bound")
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
