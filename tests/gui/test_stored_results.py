"""Results in the document: saving, reopening, staleness, undo and the autosave."""

from dataclasses import replace

from engine import Scenario, Seek, Sweep
from engine.document import Document
from engine.files.documents.disk import load_document
from tests.gui.driving import answer_prompts, choose_file, click, curves, enter, settle, wait_until

SWEEP = Sweep(name="Speeds", vary="speed=100:400:4")
SEEK = Seek(name="Enough pump", key="pump_power", low=30, high=2000, target=0.004)


def with_studies_run(window):
    window.history.start(Document(Scenario(speed=200), (SWEEP, SEEK)), None)
    assert not window.isWindowModified()
    window.menus.run_all_studies.trigger()
    settle(window)
    return window.history.document.study_results


def reopened(window, open_window, monkeypatch, path):
    choose_file(monkeypatch, path)
    assert window.commands.save()
    second = open_window()
    second.commands.open(path)
    settle(second)
    assert not second.isWindowModified()
    return second


def comparison(window):
    window.workspace.show_pane(window.workspace.optimisers)
    settle(window)
    rows = window.workspace.optimisers.comparison
    window.workspace.show_pane(window.workspace.frames)
    settle(window)
    return rows


def test_results_of_studies_are_work_that_is_autosaved_and_is_no_undo_step(window):
    results = with_studies_run(window)
    assert [(each.study, each.status) for each in results] == [(SWEEP, "complete"), (SEEK, "complete")]
    assert window.isWindowModified() and not window.menus.undo.isEnabled()
    window.autosave.save_now()
    settle(window)
    assert load_document(window.autosave.copy.path).study_results == results

    window.history.edit("Delete", studies=(replace(SEEK, name="Renamed"),))
    settle(window)
    assert [each.study.name for each in window.history.document.study_results] == ["Renamed"]
    window.menus.undo.trigger()
    settle(window)
    assert window.history.document.study_results == results


def test_undo_brings_back_the_result_from_before_a_stopped_rerun(window, unending):
    finished = with_studies_run(window)
    studies = window.workspace.studies
    window.history.edit("Edit study", studies=(replace(unending, name=SWEEP.name), SEEK))
    studies.run()
    wait_until(lambda: "2 of 3 points" in studies.results.message.text())
    click(window.menus.stop_button)
    settle(window)
    assert window.history.document.study_results[0].status == "stopped"
    window.menus.undo.trigger()
    settle(window)
    assert window.history.document.study_results == finished


def test_results_reopen_without_computing_and_stale_ones_are_known(open_window, monkeypatch, tmp_path):
    window = open_window()
    results = with_studies_run(window)
    enter(window, "pump_power", "100")  # which the goal seek sets itself
    monkeypatch.setattr("engine.face.studies.run_study", None)
    second = reopened(window, open_window, monkeypatch, tmp_path / "link.toml")
    studies = second.workspace.studies
    assert second.history.document.study_results == results
    assert studies.results.view.current_chart().title.endswith("(stale)")
    enter(second, "pump_power", "200")
    assert "stale" not in studies.results.view.current_chart().title

    answer_prompts(monkeypatch, "Discard")
    second.menus.new.trigger()
    settle(second)
    assert not (
        second.history.document.study_results or studies.stored_results() or second.isWindowModified()
    )


def test_a_finished_spca_run_reopens_and_is_compared_again(open_window, monkeypatch, tmp_path):
    window = open_window()
    window.history.start(Document(Scenario(speed=200)), None)
    window.run_spca()
    settle(window)
    assert window.isWindowModified()
    second = reopened(window, open_window, monkeypatch, tmp_path / "link.toml")
    first_row, second_row = (comparison(each)[1] for each in (window, second))
    assert first_row == second_row and second_row.status == "converged"
    rates = curves(second, "rate")
    assert 0.998 < rates["SPCA, replayed"].y.mean() / rates["SPCA"].y.mean() < 0.9995

    enter(second, "speed", "100")
    settle(second)
    assert "SPCA (stale)" in curves(second, "mu") and second.history.document.spca
    (stored,) = second.history.document.spca
    second.controller.spca_runs.ended.emit(stored.scenario, replace(stored.schedule, status="stopped"))
    assert second.history.document.spca == (stored,)  # a stopped run does not replace a finished one
    second.menus.clear_spca.trigger()
    assert not second.history.document.spca and not second.controller.spca


def test_a_stopped_spca_run_says_so_in_the_comparison_and_after_reopening(open_window, monkeypatch, tmp_path):
    window = open_window()
    enter(window, "speed", "10")
    window.run_spca()
    wait_until(lambda: window.controller.spca["spca"].overview is not None)
    click(window.menus.stop_button)
    settle(window)
    for each in (window, reopened(window, open_window, monkeypatch, tmp_path / "link.toml")):
        assert [row.status for row in comparison(each)] == ["optimal", "stopped", "baseline"]
        assert "SPCA (stopped)" in curves(each, "mu")
        assert "(stopped)" in each.workspace.headline.schedule_line.text()


def test_a_run_under_way_does_not_enter_the_next_document(window):
    window.run_spca()
    wait_until(lambda: window.controller.spca["spca"].overview is not None)
    window.menus.new.trigger()
    settle(window)
    assert not (window.controller.spca or window.history.document.spca or window.isWindowModified())
