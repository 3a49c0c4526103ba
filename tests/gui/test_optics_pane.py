from PySide6.QtWidgets import QApplication

from engine import Scenario
from tests.gui.driving import clipped, enter, problem_shown, settle, wait_until
from tests.plain_resonator import BENCH


def open_optics(window):
    window.workspace.show_pane(window.workspace.optics)
    settle(window)
    return window.workspace.optics.content


def in_sight(pane):
    return [key for key, view in pane.views.items() if view.isVisible() and view.has_data]


def test_the_tab_follows_the_loss_model_and_a_drag(window):
    pane = open_optics(window)
    assert in_sight(pane) == ["cavity", "range_margin", "range_loss"] and "1.988 km" in pane.summary.text()
    assert "loss_model" not in pane.caveat.text()
    window.history.edit("Measure", scenario=Scenario(loss_model="table", loss_table=[[900, 1], [1100, 12]]))
    settle(window)
    assert in_sight(pane) == ["range_margin", "range_loss"] and "from 900 m" in pane.summary.text()
    window.history.edit("Open", scenario=BENCH)
    settle(window)
    assert len(in_sight(pane)) == 4 and "to 12.06 m" in pane.summary.text()
    slider = window.form.rows["thermal_lens"].slider
    for position in (100, 180, 260):
        slider.setValue(position)
    settle(window)
    assert "to 1.269 m, and from 5.464 m to 7.273 m" in pane.summary.text()
    assert not clipped(pane)


def test_a_refusal_empties_the_plots_and_an_export_waits_for_the_form(window):
    tabs, place = window.workspace.tabs, window.workspace.tabs.indexOf(window.workspace.optics)
    assert not tabs.isTabVisible(place)
    window.history.edit("Open", scenario=BENCH)
    assert tabs.isTabVisible(place) and window.workspace.optics.content is None
    pane = open_optics(window)
    view = pane.views["range_margin"]
    enter(window, "thermal_lens", "0.1")
    view.export("copy data")
    assert "do not match the form yet" in problem_shown(window)
    settle(window)
    view.export("copy data")
    settle(window)
    assert QApplication.clipboard().text().startswith("Margin: Range (m)")
    wide = {"magnification": 20, "receiver_area": 0.1, "receiver_defocus": -1e-4, "initial_range": 0.2}
    window.history.edit("Widen", scenario=BENCH.with_values(wide))
    settle(window)
    assert "Fresnel number" in pane.summary.text() and not in_sight(pane)


def test_a_plot_goes_into_a_figure(window):
    window.history.edit("Open", scenario=BENCH)
    view = open_optics(window).views["stability"]
    view.export("figure")
    editor = window.exports.editor
    wait_until(lambda: editor.panel.shown.plot is not None)
    assert editor.panel.shown.plot.source.curves[1].x.tolist() == view.current_chart().curves[1].x.tolist()


def test_a_cats_eye_has_its_area_in_square_millimetres_and_no_name_wraps(window):
    area, model = window.form.rows["receiver_area"].edit, window.form.rows["loss_model"].edit.box
    for label, text in (("resonator", "125600"), ("paper", "0.1256"), ("resonator", "125600")):
        model.setCurrentIndex(model.findData(label))
        model.activated.emit(model.currentIndex())
        assert area.text() == text
    enter(window, "receiver_area", "78.54")
    assert window.history.document.scenario.receiver_area == 78.54e-6
    settle(window)
    name = window.form.rows["transmitter_defocus"]._label
    assert name.heightForWidth(name.width()) == name.heightForWidth(10_000)
