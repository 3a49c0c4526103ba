from engine import Scenario, Search, Tolerance, compute_link, save_document
from tests.gui.driving import click, enter, settle


def run(window, study):
    enter(window, "speed", "300")
    window.workspace.show_pane(window.workspace.studies)
    window.workspace.studies.add_and_run(study)
    settle(window)
    return window.workspace.studies


def test_using_a_searchs_values_is_one_undo_step(window):
    vary = ["pump_power=33:400", "linewidth=60 GHz:200 GHz"]
    pane = run(window, Search(vary=vary, goal="minimise", result="pump_power", require="duration>=3 ms"))
    click(pane.results.answer_button)
    chosen = window.history.document.scenario
    assert chosen.differences(Scenario(speed=300)) == ["pump_power", "linewidth"]
    assert compute_link(chosen).duration >= 3e-3
    window.history.stack.undo()
    assert window.history.document.scenario == Scenario(speed=300)


def test_a_tolerance_study_reopens_with_its_findings(window, tmp_path, qtbot):
    pane = run(window, Tolerance(spread=["pump_power=10%", "linewidth=10%"], samples=8))
    qtbot.waitUntil(lambda: bool(window.history.document.study_results))
    answer = pane.results.message.text()
    save_document(tmp_path / "link.toml", window.history.document)
    window.history.stack.setClean()
    window.commands.new()
    settle(window)
    assert pane.stored_results() == ()
    window.commands.open(tmp_path / "link.toml")
    settle(window)
    assert pane.results.message.text() == answer and "median" in answer
    assert not pane.results.stale_label.isVisible() and not window.history.modified
