"""A study's result on show: its clicks, its staleness, and what the document keeps of it."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt

from engine import Scenario, compute_link, run_study
from engine.studies.study_kinds import Seek, Sweep
from engine.tracks.track import Track
from tests.gui.study_desk import SPEEDS


def test_clicking_a_point_loads_it_and_leaves_the_result_fresh(desk):
    desk.run(SPEEDS)
    desk.click_plot(100, compute_link(Scenario(speed=100)).frames)
    assert desk.chosen == [Scenario(speed=100)] and not desk.stale
    table = desk.pane.results.table
    table.activated.emit(table.model().index(2, 0))
    assert desk.chosen[-1] == Scenario(speed=200)


def test_results_go_stale_and_come_back_with_undo(desk):
    desk.run(SPEEDS)
    desk.pane.set_scenario(Scenario(pump_power=90))
    assert desk.stale and desk.chart.title == "Speeds (stale)"
    assert desk.pane.results.view.scenario == Scenario()
    desk.pane.set_scenario(Scenario())
    assert not desk.stale
    desk.type(desk.pane.editor.varied[0].listed, "60")
    assert desk.stale
    count = len(desk.edits)
    desk.pane.set_studies((SPEEDS,))
    assert not desk.stale and len(desk.edits) == count
    assert desk.pane.editor.varied[0].listed.text() == "50, 100, 200"


def test_a_name_stays_text_and_keeps_the_result(desk):
    desk.run(SPEEDS)
    desk.pane.set_studies((replace(SPEEDS, name="=<b>$光"),))
    assert desk.pane.results.view.title.text() == desk.pane.chooser.currentText() == "=<b>$光"
    assert not desk.stale and len(desk.chart.curves[0].x) == 3


def test_another_result_is_drawn_without_a_new_run(desk):
    desk.run(SPEEDS)
    desk.pick(desk.pane.editor.result, "duration_s")
    desk.wait()
    assert desk.chart.y.label == "Duration" and not desk.stale
    desk.pick(desk.pane.editor.result, "throughput_bits")
    assert desk.study.method == "exact" and desk.stale and not desk.jobs.busy


def test_a_failed_point_is_marked_with_its_reason(desk):
    desk.run(Sweep(vary="initial_range=0.01,900,1000", fixed={"speed": 100}))
    failed = desk.chart.curves[-1]
    assert (failed.name, list(failed.x)) == ("Failed", [0.01])
    desk.click_plot(failed.x[0], failed.y[0])
    assert desk.chosen == [] and desk.message.startswith("At Initial range = 0.01 m: ")
    model = desk.pane.results.model
    assert "below min_range" in model.data(model.index(0, 2), Qt.ItemDataRole.DisplayRole)


def test_a_goal_seek_along_a_track_offers_its_answer(desk):
    track = Track(np.array([0, 0.05, 0.1]), np.array([[1000, 0, 0], [1000.3, 0, 0], [1000, 0, 0]]))
    desk.pane.set_scenario(Scenario(track=track))
    desk.run(SPEEDS)
    assert "no effect except with the paper's motion" in desk.message
    desk.pane.set_studies((Seek(key="pump_power", low=10, high=500, target=1),))
    desk.pick(desk.pane.editor.goal, "survive")
    desk.pane.run_button.click()
    desk.wait()
    assert desk.message.startswith("The least pump power that survives the whole track is")
    desk.pane.results.answer_button.click()
    assert compute_link(desk.chosen[0]).end_reason == "track_end" and not desk.stale


def test_a_duplicate_keeps_the_points_and_exports_them_under_its_name(desk, qtbot):
    desk.run(SPEEDS)
    desk.pane.duplicate_button.click()
    assert desk.study.name == "Speeds (2)"
    desk.type(desk.pane.editor.name, "speeds!")
    assert [each.study.name for each in desk.pane.stored_results()] == ["Speeds", "speeds!"]
    with qtbot.waitSignal(desk.pane.table_export_requested) as request:
        desk.pane.results.export_button.click()
    name, header, rows, whole = request.args
    assert whole
    assert (name, header[:2], [row[0] for row in rows]) == ("speeds", ["speed", "frames"], [50, 100, 200])


def test_a_survival_seek_is_plotted_in_the_unit_of_its_fields(desk):
    desk.starter("Survive").click()
    desk.wait()
    ends = [float(edit.text()) for edit in desk.pane.editor.bounds.range.ends]
    assert desk.chart.x.unit == "GHz" and list(desk.chart.curves[0].x[[0, -1]]) == ends


def test_results_are_announced_and_come_back_with_their_study(desk, qtbot):
    with qtbot.waitSignal(desk.pane.results_changed, timeout=60_000) as done:
        desk.run(SPEEDS)
    with qtbot.waitSignal(desk.pane.results_changed) as deleted:
        desk.pane.delete_button.click()
    with qtbot.waitSignal(desk.pane.results_changed) as undone:
        desk.pane.set_studies((SPEEDS,))
    assert deleted.args == [()] and undone.args == done.args and len(done.args[0]) == 1


def test_stored_results_are_shown_even_after_a_stop_and_known_to_be_stale(desk, qtbot):
    result = run_study(SPEEDS, Scenario(pump_power=90))
    with qtbot.assertNotEmitted(desk.pane.results_changed, wait=50):
        desk.pane.set_studies((SPEEDS,))
        desk.pane.set_results([result])
        desk.jobs.stop()
        desk.wait()
    assert desk.stale and list(desk.chart.curves[0].y) == [p.summary["frames"] for p in result.points]
    desk.pane.set_results([])
    assert desk.chart.curves == () and desk.pane.stored_results() == ()


def test_a_small_pane_folds_its_settings_and_keeps_a_line_for_each_parameter(desk, qtbot):
    desk.pane.resize(640, 300)
    desk.pane.set_scenario(Scenario(speed=300))
    desk.pane.rank_parameters()
    desk.wait()
    canvas, lines = desk.pane.results.view.canvas, len(desk.chart.y.categories)
    qtbot.waitUntil(lambda: canvas.height() > lines * desk.pane.fontMetrics().height())
    assert lines == 16 and desk.pane.height() == 300 and not desk.pane.side.isVisible()
    desk.pane.settings_button.click()
    assert desk.pane.side.isVisible()
    desk.run(SPEEDS)
    view = desk.pane.results.view
    qtbot.waitUntil(lambda: view.height() == view.parentWidget().height())  # any other plot fits whole
