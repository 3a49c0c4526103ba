import subprocess
import sys
import time

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from engine import Scenario
from engine.files.documents.disk import load_document
from rbcom_gui.documents.waiting import WaitDialog
from rbcom_gui.kit.widgets import ProgressBar
from tests.gui.driving import (
    answer_prompts,
    choose_file,
    click,
    enter,
    figure,
    problem_shown,
    settle,
    wait_until,
)
from tests.support import ROOT

AWKWARD = "=<b>$x$ 链路"

# Edits and saves in a window of its own, then waits to be killed: at once, or inside a second save.
DOOMED = """
import os, sys, threading, time
from pathlib import Path
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication
from tests.gui.driving import enter, settle, wait_until
from rbcom_gui.app.window import MainWindow

folder, moment = Path(sys.argv[1]), sys.argv[2]
application = QApplication([])
window = MainWindow(QSettings(str(folder / "doomed.ini"), QSettings.Format.IniFormat), folder / "recovery")
window.show()
window.commands.open(folder / "link.toml")
enter(window, "pump_power", "123")
wait_until(window.autosave.copy.path.exists)
settle(window)

def wait_for_the_kill(*_):
    print("now", flush=True)
    time.sleep(120)

if moment == "saving":
    os.fsync = wait_for_the_kill
    window.commands.save()
else:
    wait_for_the_kill()
"""


def test_save_and_reopen_everything(open_window, monkeypatch, tmp_path):
    window = open_window()
    window.menus.pin.trigger()
    window.workspace.pins.list.item(0).setText(AWKWARD)
    enter(window, "speed", "20")
    window.workspace.notes.editor.insertPlainText(AWKWARD)
    assert window.isWindowModified()
    choose_file(monkeypatch, tmp_path / "link")
    window.menus.save.trigger()
    assert not window.isWindowModified() and window.windowTitle().startswith("link.toml")

    second = open_window()
    second.menus.recent.aboutToShow.emit()
    second.menus.recent.actions()[0].trigger()
    settle(second)
    assert second.history.document == window.history.document
    assert second.workspace.notes.editor.toPlainText() == AWKWARD
    assert [layer.name for layer in second.controller.layers() if layer.name] == [AWKWARD]
    assert figure(second, "frames") == "4,498"


@pytest.mark.parametrize("command", ["new", "close"])
def test_a_prompt_comes_before_work_is_lost(window, monkeypatch, command):
    act = window.menus.new.trigger if command == "new" else window.close
    enter(window, "speed", "20")
    asked = answer_prompts(monkeypatch, "Cancel")
    act()
    answer_prompts(monkeypatch, "Save")
    choose_file(monkeypatch, "")  # the file dialog is cancelled
    act()
    assert len(asked) == 1 and window.isVisible() and window.history.document.scenario.speed == 20
    answer_prompts(monkeypatch, "Discard")
    act()
    assert not window.isVisible() or window.history.document.scenario == Scenario()


def test_a_failed_save_says_why_and_keeps_the_work(window, monkeypatch, tmp_path):
    enter(window, "speed", "20")
    choose_file(monkeypatch, tmp_path / "missing" / "link.toml")
    window.menus.save.trigger()
    assert "was not saved" in problem_shown(window)
    assert window.isWindowModified() and window.history.path is None


def test_a_bad_file_is_refused_by_name_and_the_document_stays(window, tmp_path):
    (tmp_path / "bad.toml").write_text("sped = 3")
    before = window.history.document
    window.commands.open(tmp_path / "bad.toml")
    assert "speed" in problem_shown(window)
    assert window.history.document is before


def test_dropping_a_hand_written_file_opens_it(window, tmp_path):
    (tmp_path / "walk.toml").write_text('Speed = "72 km/h"')
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(tmp_path / "walk.toml"))])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *buttons))
    wait_until(lambda: figure(window, "frames") == "4,498")
    assert window.history.path == tmp_path / "walk.toml"


def test_every_preset_opens_with_a_link(window):
    window.menus.presets.aboutToShow.emit()
    assert len(window.menus.presets.actions()) >= 5
    for action in window.menus.presets.actions():
        action.trigger()
        settle(window)
        result = window.controller.live.result
        assert (result.schedule.throughput if result.schedule else result.link.steady_rate) > 0
        assert "assum" in window.workspace.notes.editor.toPlainText().lower()


def test_notes_undo_a_line_at_a_time(window):
    notes = window.workspace.notes.editor
    QTest.keyClicks(notes, "one")
    QTest.keyClick(notes, Qt.Key.Key_Return)
    QTest.keyClicks(notes, "two")
    window.menus.undo.trigger()
    assert notes.toPlainText() == "one"


@pytest.mark.parametrize("moment", ["editing", "saving"])
def test_work_is_recovered_after_a_kill(window, monkeypatch, tmp_path, moment):
    path = tmp_path / "link.toml"
    path.write_text("speed = 20")
    command = [sys.executable, "-c", DOOMED, str(tmp_path), moment]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as doomed:
        try:
            assert doomed.stdout.readline() == "now\n"
            assert window.autosave.abandoned_copy() is None  # its owner is alive
        finally:
            doomed.kill()
    assert path.read_text() == "speed = 20"

    answer_prompts(monkeypatch, "Cancel")
    window.commands.offer_recovery(window.autosave)
    asked = answer_prompts(monkeypatch, "Yes")
    window.commands.offer_recovery(window.autosave)
    assert "link.toml" in asked[0] and window.isWindowModified()
    window.menus.save.trigger()
    assert load_document(path).scenario == Scenario(speed=20, pump_power=123)
    window.close()
    assert not list((tmp_path / "recovery").iterdir())


@pytest.mark.parametrize("verb", ["save", "load"])
def test_a_slow_save_or_opening_shows_its_progress_and_stops(window, monkeypatch, tmp_path, verb):
    def endless(*arguments):
        for _ in range(30_000):
            arguments[-1].report("Working", 0.5)
            time.sleep(0.001)

    def press_stop(bar, progress):
        follow(bar, progress)
        if isinstance(dialog := bar.window(), WaitDialog) and dialog.isVisible() and bar.value() == 500:
            click(dialog.stop_button)

    follow = ProgressBar.follow
    monkeypatch.setattr(ProgressBar, "follow", press_stop)
    monkeypatch.setattr(f"rbcom_gui.documents.commands.{verb}_document", endless)
    (path := tmp_path / "a.toml").write_text("speed = 7")
    choose_file(monkeypatch, path)
    (window.menus.save_as if verb == "save" else window.menus.open).trigger()
    assert window.history.path is None and window.history.document.scenario.speed == 5
    assert not window.findChildren(QMessageBox)
