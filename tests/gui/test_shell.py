"""The window's own parts: keys, messages, the tour, the time left and file names."""

import re
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QFrame, QLabel, QLineEdit, QMessageBox

from engine import Sweep
from engine.messages import worded
from engine.monitor import Monitor
from rbcom_gui.desktop import menu_entry
from rbcom_gui.kit.dialogs import ask_save_path, show_problem
from rbcom_gui.kit.messages import MessageLabel, in_window_words, joined, named_fields
from tests.gui.driving import button_reading, click, enter, settle, wait_until


def test_the_menus_keys_work_while_a_field_has_the_focus(window):
    heard = []
    window.menus.export_image.triggered.disconnect()
    window.menus.export_image.triggered.connect(lambda: heard.append("export"))
    wait_until(window.isActiveWindow)
    enter(window, "speed", "20")
    edit = window.form.rows["speed"].edit
    for key in (Qt.Key.Key_E, Qt.Key.Key_D, Qt.Key.Key_A):  # the last is the field's own
        QTest.keyClick(edit, key, Qt.KeyboardModifier.ControlModifier)
    assert heard == ["export"] and len(window.history.document.pins) == 1 and edit.selectedText() == "20"


@pytest.mark.skipif(not menu_entry.SUPPORTED, reason="only a Linux desktop has this menu")
def test_the_help_menu_adds_and_removes_the_desktops_entry(window, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    for installed in (True, False):
        window.menus.menu_entry.trigger()
        window.menus.menu_entry.parent().aboutToShow.emit()
        assert bool(list(tmp_path.rglob("*.desktop"))) == window.menus.menu_entry.isChecked() == installed


def test_undo_in_a_field_of_the_figure_editor_is_the_documents(window):
    window.menus.edit_figures.trigger()
    editor = window.exports.editor
    wait_until(editor.isActiveWindow)
    edit = next(each for each in editor.findChildren(QLineEdit) if each.accessibleName() == "Title")
    edit.setFocus()
    QTest.keyClicks(edit, "abc")
    assert editor.figure.panels[0].title == "abc"
    QTest.keyClick(edit, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert editor.figure.panels[0].title == "" and window.menus.redo.isEnabled()


def test_no_two_commands_share_a_key(window):
    keys = [
        keys.toString()
        for action in window.findChildren(type(window.menus.save))
        for keys in action.shortcuts()
    ]
    assert "Ctrl+E" in keys and len(keys) == len(set(keys))


@pytest.mark.parametrize(
    ("sentence", "words", "fields"),
    [
        (
            worded("It never ends. Set {max_duration}."),
            "It never ends. Set Maximum duration.",
            ["max_duration"],
        ),
        (worded("Use the method {none}."), "Use the method None.", []),
        (worded("The method {spca-printed} takes less."), "The method SPCA as printed takes less.", []),
        (
            worded("{method} = “none” gives no {throughput_bits}."),
            "Optimiser = “none” gives no Throughput.",
            [],
        ),
        (worded("{speed} = {}: no number.", "max_duration"), "Speed = max_duration: no number.", ["speed"]),
        ("speed = 3 in /tmp/pump_power, ” pump_power or pump_power.csv.", None, []),
        ("The column xy_valid is 0.", None, []),
    ],
)
def test_named_keys_become_labels_and_other_text_stays(sentence, words, fields, unlabelled):
    assert in_window_words(sentence) == (words or sentence)
    assert list(named_fields(sentence)) == fields
    assert list(named_fields(joined(in_window_words(sentence), "More."))) == fields
    unlabelled.clear()


def test_a_message_leads_to_the_field_that_it_names(window):
    show_problem(window.workspace, "No.", worded("Set {restart_delay}."))
    click(button_reading(window.findChild(QMessageBox), "Go to Restart delay"))
    assert window.focusWidget() is window.form.rows["restart_delay"].edit and window.focusWidget().isVisible()

    enter(window, "direction_angle", "89")
    settle(window)
    window.run_spca()
    label = window.workspace.optimisers.message
    assert "Maximum duration" in label.text() and "_" not in label.text()
    label.linkActivated.emit("max_duration")
    assert window.focusWidget() is window.form.rows["max_duration"].edit


def test_a_message_with_a_link_shows_markup_as_text(qapp):
    label = MessageLabel(worded("<b>x</b> needs {max_duration}"))
    assert label.property("text") == '&lt;b&gt;x&lt;/b&gt; needs <a href="max_duration">Maximum duration</a>'


def test_the_tour_rings_a_button_clear_of_its_edge_and_stands_beside_it(window):
    window.start_tour()
    for _ in range(3):
        click(window.tour.next_button)
    (ring,) = [each for each in window.findChildren(QFrame) if each.property("role") == "spotlight"]
    button = window.menus.run_button
    place = QRect(button.mapTo(window, QPoint()), button.size())
    assert ring.geometry().contains(place.adjusted(-5, -5, 5, 5))
    assert 0 < window.tour.y() - place.bottom() < 30 and window.rect().contains(window.tour.geometry())


def test_the_time_left_follows_the_pace_of_each_stage(monkeypatch):
    reports = [
        (0, "SPCA: 0", 0.0, ""),
        (4, "SPCA: 0", 0.0, " (4 s so far)"),
        (10, "Drawing", None, ""),
        (20, "SPCA: 1", 0.4, " (about 30 s left)"),
        (31, "SPCA: 1", 0.4, " (about 20 s left)"),
        (600, "SPCA: 2", 0.5, " (about 10 min left)"),
        (601, "SPCA: 0", 0.0, ""),
    ]
    monkeypatch.setattr("engine.monitor.monotonic", lambda: now)
    monitor = Monitor((heard := []).append)
    for now, text, share, remark in reports:  # noqa: B007
        monitor.report(text, share)
        assert heard[-1].timed_text() == text + remark


@pytest.mark.parametrize(
    ("typed", "chosen", "written"),
    [("fig.pdf", "PNG (*.png)", "fig.pdf"), ("fig", "PDF (*.pdf)", "fig.pdf"), ("v1.2", "", "v1.2.png")],
)
def test_a_typed_suffix_is_honoured(qapp, monkeypatch, tmp_path, typed, chosen, written):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / typed), chosen))
    path, _ = ask_save_path(None, "", Path("plot.png"), ["PNG (*.png)", "PDF (*.pdf)"])
    assert path == tmp_path / written


@pytest.mark.parametrize(
    "texts",
    [{"speed": "0"}, {"direction_angle": "89", "initial_range": "0.05", "pump_power": "lots"}],
    ids=str,
)
def test_no_tab_shows_a_code_name(window, texts):
    for key, text in texts.items():
        enter(window, key, text)
    window.menus.pin.trigger()
    window.workspace.studies.add_and_run(Sweep(vary="min_range=1,2000"))
    window.controller.run_spca("spca")
    shown = set()
    for number in range(window.workspace.tabs.count()):
        window.workspace.show_tab(number)
        settle(window)
        shown |= {label.text() for label in window.findChildren(QLabel) if label.isVisible()}
    assert not [text for text in shown if re.search(r"[a-z]{2}_[a-z]{2}|method (none|exact|spca)", text)]
