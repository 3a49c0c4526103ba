"""The forms of the four kinds of study."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

from engine import Scenario, Spread, compute_link
from engine.studies.examples.paper_panels import PANELS
from engine.studies.examples.starters import starter_studies
from engine.studies.kinds.table import KINDS
from engine.studies.study_kinds import Search, Seek, Sweep, Tolerance
from rbcom_gui.studies.editors import EDITORS
from tests.gui.study_desk import SPEEDS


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
    assert desk.chart.heat_map.blanks[0].cells[0].all() and desk.chart.heat_map.values.shape == (3, 3)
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


def test_a_target_takes_the_unit_of_its_result(desk):
    desk.pane.set_studies((Seek(key="pump_power", low=10, high=500, target=1),))
    desk.pick(desk.pane.editor.result, "throughput_bits")
    desk.type(desk.pane.editor.target.edit, "1.2 Gbit")
    assert (desk.study.target, desk.study.method) == (1.2e9, "exact")


def test_every_kind_has_an_editor_that_reads_back_its_starters(desk):
    assert list(EDITORS) == [kind.type for kind in KINDS.values()]
    for study, _ in starter_studies(Scenario()):
        desk.pane.set_studies((study,))
        desk.pane.editor.read()
        assert desk.pane.editor.study == study
    assert desk.edits == []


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


def test_a_unit_typed_once_applies_to_all_that_was_typed_with_it(desk):
    def typed(edits, *texts):
        for edit, text in zip(edits, texts, strict=True):
            desk.type(edit, text)

    desk.pane.set_studies((Sweep(vary=["initial_range=1:2:3", "linewidth=1e11"]),))
    row, listed = desk.pane.editor.varied
    typed([*row.range.ends, listed.listed], "0.5", "1.5 km", "1, 2 THz")
    assert [vary.given for vary in desk.study.vary] == [(500, 1500), (1e12, 2e12)]
    assert row.range.ends[0].text() == "500"

    desk.pane.set_studies((Seek(key="initial_range", low=200, high=300, target=1),))
    typed(desk.pane.editor.bounds.range.ends[1:], "2 km")
    assert (desk.study.low, desk.study.high) == (200, 2000)

    desk.pane.set_studies((Tolerance(spread="initial_range=1:2"),))
    (row,) = desk.pane.editor.spread.rows
    typed([row.second], "1.5 km")
    assert desk.study.spread == (Spread("initial_range", "range", 1, 1500),)
    typed([row.first], "0.5")
    assert desk.study.spread == (Spread("initial_range", "range", 500, 1500),)


def test_a_study_shows_the_warnings_of_its_runs(desk):
    desk.run(Sweep(vary="wavelength=1064 nm,1550 nm"))
    assert desk.pane.results.warnings.isVisible() and "disagree" in desk.pane.results.warnings.text()
    desk.run(Sweep(vary="pump_power=100"))
    assert not desk.pane.results.warnings.isVisible()


def test_the_axis_can_be_fixed_and_an_invalid_field_is_named(desk):
    desk.run(Sweep(name="Views", vary="transmitter_view=5,50"))
    desk.pane.editor.fixed.fix("transmitter_axis")
    edit = desk.pane.editor.fixed.fields["transmitter_axis"].edit
    desk.type(edit, "0,0,0")
    assert desk.pane.invalid_field() == "Study “Views”" and not desk.pane.results.export_button.isEnabled()
    desk.type(edit, "1, 0.5, 0")
    assert desk.study.fixed == (("transmitter_axis", (1, 0.5, 0)),) and not desk.pane.invalid_field()
    desk.pane.run_button.click()
    desk.wait()
    assert [frames > 0 for frames in desk.chart.curves[0].y] == [False, True]
