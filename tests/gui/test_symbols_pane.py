import pytest
from PySide6.QtCore import Qt

from engine import Scenario, run
from rbcom_gui.kit.jobs import JobThread
from rbcom_gui.symbols.pane import SymbolsPane


@pytest.fixture(scope="module")
def results():
    return {method: run(Scenario(speed=200), method) for method in ("exact", "spca")}


@pytest.fixture
def pane(qtbot, results):
    pane = SymbolsPane()
    qtbot.addWidget(pane)
    pane.set_results(results)
    pane.show()
    yield pane
    for jobs in pane.findChildren(JobThread):
        jobs.shutdown()


def press(qtbot, pane, button):
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(lambda: not pane.running, timeout=60_000)


def type_in(qtbot, pane, key, text):
    pane.controls.edits[key].selectAll()
    qtbot.keyClicks(pane.controls.edits[key], text)


def test_a_run_shows_its_figures_and_charts_and_exports_its_table(qtbot, pane):
    assert not any(view.has_data for view in pane.views)
    assert not pane.export_button.isEnabled()
    type_in(qtbot, pane, "slots", "64")
    press(qtbot, pane, pane.run_button)
    assert pane.shown.run.settings.slots == 64
    assert pane.figures.tiles[2][1].text() == f"{pane.shown.run.summary()['ser_without_normaliser']:.3g}"
    assert "removes the echo interference" in pane.message.text()
    assert all(view.has_data for view in pane.views)
    assert pane.minimumSizeHint().width() <= 620
    assert pane.minimumSizeHint().height() <= 280
    with qtbot.waitSignal(pane.table_export_requested) as request:
        pane.export_button.click()
    _, header, rows, _ = request.args
    assert [row[header.index("first_frame")] for row in rows] == list(range(1, 704))


def test_one_click_reaches_a_noise_level_with_errors(qtbot, pane):
    press(qtbot, pane, pane.noisy_button)
    assert float(pane.controls.edits["extra_noise"].text()) == pane.shown.run.settings.extra_noise > 30
    assert pane.shown.run.summary()["ser"] > 0.01
    assert not pane.stale


def test_the_overdraw_of_spca_is_pointed_out(qtbot, pane):
    pane.controls.schedule.setCurrentText("SPCA")
    press(qtbot, pane, pane.run_button)
    assert "more than the echo returns" in pane.message.text()


def test_results_are_stale_while_the_schedule_or_the_settings_differ(qtbot, pane, results):
    press(qtbot, pane, pane.run_button)
    pane.set_results({"exact": run(Scenario(speed=200))})
    assert not pane.stale
    pane.set_results({"exact": run(Scenario(speed=100))})
    assert pane.message.text().startswith("Stale")
    pane.set_results({})
    assert pane.stale
    assert not pane.run_button.isEnabled()
    pane.set_results(results)
    assert not pane.stale
    type_in(qtbot, pane, "seed", "1")
    assert pane.message.text().startswith("Stale")


def test_a_run_that_the_scenario_overtakes_arrives_stale(qtbot, pane):
    pane.run_button.click()
    pane.set_results({"exact": run(Scenario(speed=100))})
    qtbot.waitUntil(lambda: not pane.running, timeout=60_000)
    assert pane.shown.run.scenario.speed == 200
    assert pane.message.text().startswith("Stale")


def test_stop_keeps_the_run_before(qtbot, pane):
    press(qtbot, pane, pane.run_button)
    before = pane.shown.run
    type_in(qtbot, pane, "slots", "1e5")
    pane.run_button.click()
    qtbot.waitUntil(lambda: pane.progress.value() > 0, timeout=60_000)
    pane.stop_button.click()
    assert not pane.running
    assert pane.shown.run is before
    assert pane.message.text().startswith("Stopped")
    assert pane.run_button.isEnabled()


@pytest.mark.parametrize("text", ["3", "20.5", "many"])
def test_a_bad_field_blocks_the_run_until_it_is_mended(qtbot, pane, text):
    type_in(qtbot, pane, "slots", text)
    assert pane.message.text().lower().startswith("slots = ")
    assert not pane.run_button.isEnabled()
    type_in(qtbot, pane, "slots", "32")
    assert pane.run_button.isEnabled()


def test_too_many_symbols_are_refused_at_once(qtbot, pane):
    pane.set_results({"exact": run(Scenario())})
    type_in(qtbot, pane, "slots", "100000")
    pane.run_button.click()
    assert not pane.running
    assert "limit of 1,000,000,000 symbols" in pane.message.text()


def test_a_link_without_frames_says_so(qtbot, pane):
    pane.set_results({"exact": run(Scenario(pump_power=10))})
    press(qtbot, pane, pane.run_button)
    assert "no symbol was sent" in pane.message.text()
    assert not any(view.has_data for view in pane.views)
