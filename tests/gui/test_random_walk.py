import random
from dataclasses import replace

import numpy as np
import psutil
from PySide6.QtWidgets import QApplication

from engine import Scenario, Sweep, run
from engine.files.documents.disk import load_document
from tests.gui.driving import choose_file, curves, enter, figure, settle, type_into
from tests.gui.export_audit import ExportAudit

TEXTS = {
    "pump_power": ["30", "45", "0.2 kW", "500", "lots"],
    "speed": ["0", "72 km/h", "200", "1e3", "-1"],
    "direction_angle": ["0", "60", "91.5°", "180"],
    "initial_range": ["0.05", "800", "1.9 km", "1,000"],
    "max_received_power": ["10 dBm", "1 W"],
    "max_duration": ["0.001", "0.004"],
    "compensation_trigger": ["", "20", "145"],
    "transmitter_view": ["", "", "0.01", "30", "wide"],
    "receiver_view": ["", "45"],
}


def test_1000_random_steps_end_equal_to_a_fresh_run(window, monkeypatch, tmp_path):
    """The `window` fixture then checks that no thread or timer is left."""
    generator = random.Random(2403)
    menus, children = window.menus, psutil.Process().children()
    audit = ExportAudit(window, monkeypatch, tmp_path)

    def edit():
        key = generator.choice(list(TEXTS))
        enter(window, key, generator.choice(TEXTS[key]))

    def slide():
        window.form.rows["pump_power"].slider.setValue(generator.randrange(361))

    def run_spca():
        if window.form.valid:
            menus.run_spca.trigger()

    def pin():
        if len(window.history.document.pins) < 2:
            menus.pin.trigger()

    def change_tab():
        window.workspace.show_tab(generator.randrange(window.workspace.tabs.count()))

    def add_study():
        if len(window.history.document.studies) < 3:
            window.workspace.studies.add_and_run(Sweep(vary=f"speed={generator.randrange(100, 400)},500"))

    def edit_figures():
        if generator.random() < 0.3:
            menus.edit_figures.trigger()
            editor = window.exports.editor
            buttons = (
                editor.new_button,
                editor.add_panel_button,
                editor.remove_panel_button,
                editor.delete_button,
            )
            generator.choice(buttons).click()
            changes = generator.choice(["", "speed=50", "pump_power=0.3 kW", "sped=50"])
            type_into(editor.runs.rows[0].changes.edit, changes)
            audit.export()
            if generator.random() < 0.8:
                editor.close()

    def work_the_laser():
        if generator.random() < 0.3:
            window.workspace.show_pane(window.workspace.laser)
            pane = window.workspace.laser.content
            type_into(pane.controls.duration, generator.choice(["0.1 ms", "0.5 ms", "soon"]))
            generator.choice([pane.controls.held, pane.restart_button]).click()

    def save_and_reopen():
        if generator.random() < 0.1 and window.commands.save() and not window.history.modified:
            before = window.history.document
            window.commands.open(tmp_path / "walk.toml")
            assert window.history.document == before

    steps = [edit] * 6 + [menus.undo.trigger] * 3
    steps += [
        slide,
        run_spca,
        pin,
        change_tab,
        add_study,
        menus.run_all_studies.trigger,
        edit_figures,
        save_and_reopen,
        work_the_laser,
        audit.export,
        menus.stop.trigger,
        menus.recompute.trigger,
        menus.redo.trigger,
    ]
    enter(window, "max_duration", "0.004")
    window.history.start(window.history.document, None)  # no undo may lift the limit on the duration
    choose_file(monkeypatch, tmp_path / "walk.toml")
    for _ in range(1000):
        generator.choice(steps)()
        if generator.random() < 0.3:
            QApplication.processEvents()

    for key, text in (
        ("initial_range", "900"),
        ("speed", "30"),
        ("pump_power", "250"),
        ("transmitter_view", "30"),
        ("restart_delay", ""),
    ):
        enter(window, key, text)
    window.workspace.show_pane(window.workspace.frames)
    settle(window)
    written, refused = audit.check()
    assert written >= 10 and refused >= 2
    on_form = Scenario(**{key: row.edit.value for key, row in window.form.rows.items()})
    fresh = run(on_form)
    assert window.form.valid and not window.controller.stale
    assert window.controller.live.result.summary() == fresh.summary()
    assert figure(window, "frames") == f"{fresh.link.frames:,}"
    drawn = curves(window, "mu")["Exact"]
    np.testing.assert_array_equal(drawn.y, fresh.schedule.mu[drawn.x.astype(int) - 1])
    assert psutil.Process().children() == children

    menus.edit_figures.trigger()
    window.exports.editor.add_panel_button.click()
    add_study()
    menus.run_all_studies.trigger()
    settle(window)
    assert window.commands.save()
    saved = load_document(tmp_path / "walk.toml")
    assert saved == window.history.document and saved.figures
    assert [result.study for result in saved.study_results] == list(saved.studies)
    for result in saved.study_results:
        for point in result.points:
            assert point.summary["frames"] == run(replace(on_form, speed=point.values[0]), "none").link.frames
