from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF, QSettings, Qt

from engine import Scenario, compute_link, run_study
from engine.studies.kinds import KINDS
from engine.studies.paper import PANELS
from engine.studies.starters import starter_studies
from engine.studies.study import Search, Seek, Sweep, Tolerance
from engine.tracks.track import Track
from rbcom_gui.kit.jobs import JobThread
from rbcom_gui.studies.editors import EDITORS
from rbcom_gui.studies.pane import StudiesPane
from tests.local_cluster import Cluster
from tests.slow_links import slowed

SPEEDS = Sweep(name="Speeds", vary="speed=50,100,200")


@pytest.fixture
def unending(monkeypatch):
    """Its middle point starts last, and never ends."""
    monkeypatch.setattr("engine.studies.evaluate.compute_link", slowed())
    return Sweep(name="Unending", vary="speed=500,0.11,400")


class Desk:
    """A pane, wired as the window wires it."""

    def __init__(self, qtbot, settings):
        self.qtbot, self.settings, self.jobs = qtbot, settings, JobThread()
        self.pane = pane = StudiesPane(self.jobs, settings)
        self.edits, self.chosen = [], []
        pane.studies_edited.connect(lambda *edit: (self.edits.append(edit), pane.set_studies(edit[0])))
        pane.scenario_chosen.connect(
            lambda scenario: (self.chosen.append(scenario), pane.set_scenario(scenario))
        )
        qtbot.addWidget(pane)
        pane.resize(1000, 560)
        pane.show()

    @property
    def study(self):
        return self.edits[-1][0][-1]

    @property
    def chart(self):
        return self.pane.results.view.current_chart()

    @property
    def message(self):
        return self.pane.results.message.text()

    @property
    def stale(self):
        return self.pane.results.stale_label.isVisible()

    def wait(self):
        self.qtbot.waitUntil(lambda: not self.jobs.busy, timeout=120_000)

    def run(self, study):
        self.pane.set_studies((study,))
        self.pane.run_button.click()
        self.wait()

    def type(self, edit, text):
        edit.selectAll()
        self.qtbot.keyClicks(edit, text)

    def pick(self, box, data):
        box.setCurrentIndex(box.findData(data))
        box.activated.emit(box.currentIndex())

    def click_plot(self, x, y):
        canvas = self.pane.results.view.canvas
        self.qtbot.wait(20)
        position = canvas.mapFromScene(canvas.view_box.mapViewToScene(QPointF(x, y)))
        self.qtbot.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=position)


@pytest.fixture
def desk(qtbot, tmp_path):
    desk = Desk(qtbot, QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat))
    yield desk
    desk.jobs.shutdown()


def test_one_click_adds_and_runs_a_figure_of_the_paper(desk):
    pane = desk.pane
    assert pane.gallery.isVisible() and len(pane.gallery.panel_cards) == 13
    pane.set_scenario(Scenario(speed=77, compensation_trigger=1e10))
    pane.gallery.panel_cards["4b"].click()
    desk.wait()
    assert desk.edits == [((PANELS[2].study,), "Add study", None)]
    slow = desk.chart.curves[0]
    assert (slow.name, slow.y[list(slow.x).index(200)]) == ("5 m/s", 16150)
    assert pane.results.view.scenario.compensation_trigger is None
    pane.open_gallery()
    pane.gallery.panel_cards["4b"].click()
    assert len(desk.edits) == 1 and not pane.gallery.isVisible()


def test_the_gallery_says_where_the_form_differs_from_the_paper(desk):
    desk.pane.set_scenario(Scenario(speed=9))
    assert not desk.pane.gallery.difference_note.isVisible()
    desk.pane.set_scenario(Scenario(linewidth=1e11))
    assert "linewidth" in desk.pane.gallery.difference_note.text()


@pytest.mark.parametrize("number", range(6))
def test_every_starter_runs(desk, number):
    desk.pane.gallery.starter_cards[number].setFocus()
    desk.pane.gallery.starter_cards[number].click()
    desk.wait()
    assert desk.pane.focusWidget() is desk.pane.chooser
    result = desk.pane.results.shown.result
    assert result.status == "complete" and (result.answer is not None) == isinstance(result.study, Seek)
    assert desk.pane.minimumSizeHint().width() <= 1000 and desk.pane.minimumSizeHint().height() <= 560


def test_the_editor_reads_back_every_panel_unchanged(desk):
    for panel in PANELS:
        desk.pane.set_studies((panel.study,))
        desk.pane.editor.read()
        assert desk.pane.editor.study == panel.study
    assert desk.edits == []


def test_fig_3_is_an_editable_study(desk):
    desk.pane.gallery.panel_cards["3"].click()
    desk.type(desk.pane.editor.varied[1].listed, "0; 0,5")
    desk.pane.run_button.click()
    desk.wait()
    assert len(desk.chart.curves) == 2
    assert max(desk.chart.curves[0].y) == pytest.approx(np.exp(2 * 140 / (1.2e7 * 12.56e-6)))


def test_typing_is_one_gesture_and_is_not_disturbed(desk):
    desk.pane.set_studies((Sweep(vary="speed=10:20:3"),))
    end = desk.pane.editor.varied[0].range.ends[1]
    desk.type(end, "360 km/h")
    assert end.text() == "360 km/h" and desk.study.vary[0].values() == (10, 55, 100)
    assert len({gesture for *_, gesture in desk.edits}) == 1 and desk.edits[0][2] is not None


@pytest.mark.parametrize(
    ("field", "text", "complaint"),
    [("count", "x", "whole number"), ("count", "100001", "limit"), ("start", "-1", "out of range")],
)
def test_an_error_shows_at_its_field_and_blocks_the_run(desk, field, text, complaint):
    desk.pane.set_studies((Sweep(vary="speed=10:20:3"),))
    vary = desk.pane.editor.varied[0]
    edit, label = (vary.count, vary.error) if field == "count" else (vary.range.ends[0], vary.range.error)
    desk.type(edit, text)
    assert complaint in label.text() and label.isVisible() and edit.property("role") == "invalid"
    assert not desk.pane.editor.error.isVisible() and not desk.pane.run_button.isEnabled()
    desk.type(edit, "4")
    assert not label.isVisible() and desk.pane.run_button.isEnabled()


def test_a_sweep_grows_into_a_map_and_back(desk):
    desk.pane.set_studies((SPEEDS,))
    editor = desk.pane.editor
    editor.add_button.click()
    desk.pick(editor.varied[1].key, "speed")
    assert "varied twice" in editor.error.text()
    desk.pick(editor.varied[1].key, "pump_power")
    desk.pick(editor.plot, "map")
    desk.pane.run_button.click()
    desk.wait()
    assert desk.chart.heat_map.no_beam[0].all() and desk.chart.heat_map.values.shape == (3, 3)
    desk.click_plot(100, 210)
    assert desk.chosen == [Scenario(speed=100, pump_power=210)]
    editor.varied[1].remove.click()
    assert desk.study == SPEEDS


def test_changing_the_spacing_keeps_the_values(desk):
    desk.pane.set_studies((SPEEDS,))
    spacing = desk.pane.editor.varied[0].spacing
    desk.pick(spacing, "log")
    assert (desk.study.vary[0].spacing, desk.study.vary[0].values()) == ("log", (50, 100, 200))
    desk.pick(spacing, "list")
    assert desk.study == SPEEDS


def test_a_value_can_be_fixed_and_released(desk):
    desk.pane.set_scenario(Scenario(pump_power=70))
    desk.pane.set_studies((SPEEDS,))
    fixed = desk.pane.editor.fixed
    fixed.fix("pump_power")
    assert desk.study.fixed == (("pump_power", 70),)
    desk.type(fixed.fields["pump_power"].edit, "0.3 kW")
    assert desk.study.fixed == (("pump_power", 300),)
    fixed.release("pump_power")
    assert desk.study == SPEEDS


def test_tab_follows_the_form_from_top_to_bottom(desk):
    desk.pane.set_studies((Sweep(vary="speed=10:20:3"),))
    editor = desk.pane.editor
    vary, widget, order = editor.varied[0], editor.method, []
    while widget is not editor.add_button:
        widget = widget.nextInFocusChain()
        if widget.isVisible() and widget.focusPolicy() != Qt.FocusPolicy.NoFocus:
            order.append(widget)
    assert order == [vary.key, vary.spacing, vary.count, *vary.range.ends, editor.add_button]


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


def test_points_appear_as_they_finish_and_stop_keeps_them(desk, unending, qtbot):
    pane = desk.pane
    pane.set_studies((unending,))
    pane.run_button.click()
    qtbot.waitUntil(lambda: "2 of 3 points" in desk.message, timeout=120_000)
    assert list(desk.chart.curves[0].x) == [400, 500] and pane.results.bar.isVisible()
    pane.stop_button.click()
    assert not pane.stop_button.isEnabled() and not pane.results.bar.isVisible()
    desk.wait()
    assert desk.message.startswith("Stopped. Points done and kept: 2 of 3.")
    assert len(pane.stored_results()[0].points) == 2


def test_deleting_a_running_study_stops_it(desk, unending):
    desk.pane.set_studies((unending,))
    desk.pane.run_button.click()
    desk.pane.delete_button.click()
    desk.wait()
    assert desk.edits == [((), "Delete study", None)]
    assert desk.pane.gallery.isVisible() and desk.pane.stored_results() == ()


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
    assert "no effect while a track is set" in desk.message
    desk.pane.set_studies((Seek(key="pump_power", low=10, high=500, target=1),))
    desk.pick(desk.pane.editor.goal, "survive")
    desk.pane.run_button.click()
    desk.wait()
    assert desk.message.startswith("The least pump power that survives the whole track is")
    desk.pane.results.answer_button.click()
    assert compute_link(desk.chosen[0]).end_reason == "track_end" and not desk.stale


def test_a_target_takes_the_unit_of_its_result(desk):
    desk.pane.set_studies((Seek(key="pump_power", low=10, high=500, target=1),))
    desk.pick(desk.pane.editor.result, "throughput_bits")
    desk.type(desk.pane.editor.target.edit, "1.2 Gbit")
    assert (desk.study.target, desk.study.method) == (1.2e9, "exact")


def test_a_duplicate_keeps_the_points_and_exports_them_under_its_name(desk, qtbot):
    desk.run(SPEEDS)
    desk.pane.duplicate_button.click()
    assert desk.study.name == "Speeds (2)"
    desk.type(desk.pane.editor.name, "speeds!")
    assert [each.study.name for each in desk.pane.stored_results()] == ["Speeds", "speeds!"]
    with qtbot.waitSignal(desk.pane.table_export_requested) as request:
        desk.pane.results.export_button.click()
    name, header, rows = request.args
    assert (name, header[:2], [row[0] for row in rows]) == ("speeds", ["speed", "frames"], [50, 100, 200])


def test_the_settings_are_checked_and_remembered(desk, qtbot):
    placement = desk.pane.placement
    placement.workers.setValue(3)
    desk.type(placement.scheduler, "no address")
    desk.run(SPEEDS)
    assert "HOST:PORT" in placement.error.text() and desk.pane.results.shown is None
    again = StudiesPane(desk.jobs, desk.settings)
    qtbot.addWidget(again)
    assert again.placement.choice() == (3, "no address")


def test_the_window_runs_a_sweep_on_a_cluster(desk, tmp_path):
    with Cluster(tmp_path) as cluster:
        cluster.add_workers(1)
        desk.type(desk.pane.placement.scheduler, cluster.address)
        desk.run(SPEEDS)
        (executed,) = cluster.client.run(lambda dask_worker: dask_worker.state.executed_count).values()
    assert executed >= 3
    assert list(desk.chart.curves[0].y) == [compute_link(Scenario(speed=v)).frames for v in (50, 100, 200)]


def test_a_survival_seek_is_plotted_in_the_unit_of_its_fields(desk):
    desk.pane.gallery.starter_cards[5].click()
    desk.wait()
    ends = [float(edit.text()) for edit in desk.pane.editor.bounds.range.ends]
    assert desk.chart.x.unit == "GHz" and list(desk.chart.curves[0].x[[0, -1]]) == ends


def test_every_kind_has_an_editor_that_reads_back_its_starters(desk):
    assert list(EDITORS) == list(KINDS)
    for study, _ in starter_studies(Scenario()):
        desk.pane.set_studies((study,))
        desk.pane.editor.read()
        assert desk.pane.editor.study == study
    assert desk.edits == []


def test_what_matters_most_takes_one_click_and_a_bar_loads_its_run(desk):
    desk.pane.set_scenario(Scenario(speed=200))
    desk.pane.gallery.starter_cards[-1].click()
    desk.wait()
    assert desk.chart.y.categories[-1] == "Diffraction angle" and "What matters most" in desk.message
    low = desk.chart.curves[0]
    desk.click_plot((low.x[0] + low.base[0]) / 2, low.y[0])
    assert desk.chosen == [Scenario(speed=200, diffraction_angle=0.18e-3)]


def test_a_tolerance_study_is_edited_run_and_clicked(desk):
    desk.pane.set_scenario(Scenario(speed=200))
    desk.pane.set_studies((Tolerance(spread="pump_power=10%", samples=16),))
    editor = desk.pane.editor
    editor.spread.add_button.click()
    row = editor.spread.rows[1]
    desk.pick(row.key, "linewidth")
    desk.pick(row.shape, "normal")
    desk.type(row.second, "-1")
    assert "above 0" in row.error.text() and not editor.error.isVisible() and editor.study is None
    desk.type(row.second, "5")
    desk.type(editor.samples, "3")
    assert "too few" in editor.number_error.text() and editor.samples.property("role") == "invalid"
    desk.type(editor.samples, "16")
    assert desk.study.spread[1].text == "linewidth = 120 GHz ~ 5 GHz"
    desk.pane.run_button.click()
    desk.wait()
    editor.require.add_button.click()
    desk.type(editor.require.rows[0].target.edit, "4 ms")
    desk.wait()
    assert "The probability that the duration is at least 4 ms" in desk.message
    desk.pane.results.tabs.setCurrentIndex(1)
    samples = desk.chart.curves[0]
    desk.click_plot(samples.x[3], samples.y[3])
    assert compute_link(desk.chosen[0]).duration == samples.y[3]


def test_a_goal_seek_grows_into_a_search_whose_values_can_be_used(desk):
    desk.pane.set_scenario(Scenario(speed=300))
    desk.run(Seek(key="pump_power", low=10, high=500, target="3 ms"))
    alone = desk.pane.results.shown.result.answer.values[0]
    desk.pane.editor.widen_button.click()
    desk.pane.editor.vary.add_button.click()
    assert isinstance(desk.study, Search) and desk.study.keys == ("pump_power", "splitting_ratio")
    desk.pane.run_button.click()
    desk.wait()
    assert desk.pane.results.answer_button.text() == "Use these values" and "not proved" in desk.message
    desk.pane.results.answer_button.click()
    (chosen,) = desk.chosen
    assert compute_link(chosen).duration >= 3e-3 and chosen.pump_power < alone and not desk.stale


def test_run_all_runs_what_is_missing_past_one_that_is_refused(desk):
    desk.run(SPEEDS)
    first = desk.pane.results.shown.result
    refused = Seek(key="pump_power", low=1, high=9, goal="survive")
    desk.pane.set_studies((SPEEDS, refused, Sweep(name="Last", vary="speed=300")))
    desk.pane.run_all()
    desk.wait()
    kept = desk.pane.stored_results()
    assert kept[0] is first and [each.study.name for each in kept] == ["Speeds", "Last"]
    assert "nothing to survive" in desk.message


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


def test_a_long_run_offers_its_points_for_the_autosave(desk, unending, qtbot, monkeypatch):
    monkeypatch.setattr("rbcom_gui.studies.runs.KEEP_SECONDS", 0)
    desk.pane.set_studies((unending,))
    with qtbot.waitSignal(desk.pane.results_changed, timeout=60_000) as offer:
        desk.pane.run_button.click()
    assert desk.jobs.busy and offer.args[0][0].status == "stopped"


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
