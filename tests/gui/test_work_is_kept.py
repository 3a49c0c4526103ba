"""Two windows on one file, abandoned autosaves, and runs pinned from elsewhere."""

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from engine import Scenario
from engine.document import Document, Pin
from engine.figures.figure import Figure, Run
from engine.files.documents.disk import file_digest, load_document, save_document
from rbcom_gui.documents.recovery import Copy
from tests.gui.driving import (
    answer_prompts,
    choose_file,
    choose_in_menu,
    click,
    curves,
    enter,
    press_in_prompts,
    settle,
    wait_until,
)


@pytest.fixture
def shared(window, tmp_path):
    """A file that `window` has open and has edited, and that was then written elsewhere."""
    path = tmp_path / "link.toml"
    path.write_text("speed = 20")
    window.commands.open(path)
    enter(window, "speed", "30")
    path.write_text("speed = 40")
    return path


def speed_in(path):
    return load_document(path).scenario.speed


@pytest.mark.parametrize(
    ("choice", "on_disk", "in_window"),
    [("Cancel", 40, 30), ("Reload", 40, 40), ("Overwrite", 30, 30), ("Save a Copy…", 40, 30)],
)
def test_saving_over_a_changed_file_asks_first(window, shared, monkeypatch, choice, on_disk, in_window):
    copy = shared.with_name("copy.toml")
    choose_file(monkeypatch, copy)
    asked = press_in_prompts(monkeypatch, choice)
    assert window.commands.save() == (choice != "Cancel")
    assert (speed_in(shared), window.history.document.scenario.speed) == (on_disk, in_window)
    assert window.isWindowModified() == (choice == "Cancel")
    if choice == "Save a Copy…":
        assert speed_in(copy) == 30 and window.history.path == copy
    if choice != "Cancel":  # the matter is settled
        enter(window, "speed", "50")
        assert window.commands.save()
    assert len(asked) == 1 and "“link.toml” has changed on disk" in asked[0]


def test_a_change_on_disk_is_noticed_on_returning_to_the_window(window, shared, monkeypatch):
    banner = window.commands.changed_file
    wait_until(window.isActiveWindow)
    QApplication.sendEvent(window, QEvent(QEvent.Type.ActivationChange))
    wait_until(banner.isVisible)
    for answer, speed in (("Cancel", 30), ("Discard", 40)):
        answer_prompts(monkeypatch, answer)
        click(banner.buttons["Reload"])
        settle(window)
        assert window.history.document.scenario.speed == speed and banner.isVisible() == (speed == 30)


def test_a_file_that_was_only_touched_or_deleted_is_saved_unasked(window, shared, monkeypatch):
    asked = press_in_prompts(monkeypatch, "Cancel")
    shared.write_text("speed = 20")
    assert window.commands.save()
    shared.unlink()
    assert window.commands.save() and speed_in(shared) == 30 and not asked


@pytest.mark.parametrize("lock", ["", "1\nRBCom\nanother-computer\nits-machine-id\nits-boot-id\n", "\0" * 60])
def test_an_autosave_with_an_empty_or_foreign_lock_is_offered(window, tmp_path, monkeypatch, lock):
    (folder := tmp_path / "recovery").mkdir()
    save_document(folder / "lost.toml", Document(Scenario(speed=33)))
    (folder / "lost.lock").write_text(lock)
    answer_prompts(monkeypatch, "Yes")
    window.commands.offer_recovery(window.autosave)
    assert window.history.document.scenario.speed == 33 and window.isWindowModified()


def test_every_autosave_is_offered_and_none_overwrites_a_newer_file_unasked(window, tmp_path, monkeypatch):
    (folder := tmp_path / "recovery").mkdir()
    (path := tmp_path / "link.toml").write_text("speed = 20")
    for name in ("first.toml", "second.toml"):
        Copy.at(folder / name).write(Document(Scenario(speed=33)), path, file_digest(path))
    path.write_text("speed = 40")
    asked = answer_prompts(monkeypatch, "Cancel")
    window.commands.offer_recovery(window.autosave)
    assert len(asked) == 2
    answer_prompts(monkeypatch, "Yes")
    window.commands.offer_recovery(window.autosave)
    press_in_prompts(monkeypatch, "Cancel")
    assert not window.commands.save() and speed_in(path) == 40


def test_a_preset_and_another_document_are_pinned(window, tmp_path, monkeypatch):
    tabs, pins = window.workspace.tabs, window.workspace.pins
    assert not tabs.isTabVisible(tabs.indexOf(pins))
    (tmp_path / "fast.toml").write_text("speed = 20")
    choose_file(monkeypatch, tmp_path / "fast.toml")
    for text in ("A vehicle", "From a Document…", "From a Document…"):
        choose_in_menu(pins.other_button.menu(), text)
    settle(window)
    document = window.history.document
    assert [pin.name for pin in document.pins] == ["A vehicle", "fast", "fast (2)"]
    assert document.pins[1].scenario == Scenario(speed=20) and document.scenario == Scenario()
    assert {"A vehicle", "fast"} <= set(curves(window, "rate")) and tabs.isTabVisible(tabs.indexOf(pins))
    window.menus.undo.trigger()
    assert len(window.history.document.pins) == 2


def test_a_figure_follows_a_renamed_pin_in_the_same_step(window):
    document = Document(pins=(Pin("old", Scenario(speed=20)),), figures=(Figure(runs=(Run(pin="old"),)),))
    window.history.start(document, None)
    window.workspace.pins.list.item(0).setText("new")
    assert window.history.document.figures[0].runs[0].pin == "new"
    window.menus.undo.trigger()
    assert window.history.document == document
