"""What the window says of a link, and what it offers for one that is lost from view."""

import math

import pytest

from engine import Scenario
from engine.document import Document
from engine.files.documents.disk import load_document
from engine.files.presets import preset_path
from engine.tracks.wording import reading_text
from tests.gui.driving import click, enter, problem_shown, settle, wait_until


def offers(window):
    buttons = window.workspace.headline.remedy_buttons
    return {button.text(): button for button in buttons if button.isVisible()}


def plots_in_sight(window):
    return [view.current_chart().key for view in window.workspace.views_in_sight()]


def test_a_pass_out_of_view_is_offered_the_view_that_would_do_and_nothing_else(window):
    window.workspace.show_pane(window.workspace.side)
    settle(window)
    assert len(plots_in_sight(window)) == 4
    window.history.start(Document(Scenario(direction_angle=90, max_duration=1, transmitter_view=0.1)), None)
    settle(window)
    assert window.controller.live.summary["end_reason"] == "out_of_view"
    assert plots_in_sight(window)[4:] == ["angles"]
    ((text, button),) = offers(window).items()
    click(button)
    settle(window)
    needed = math.degrees(math.atan(5 / 1000))
    assert text == "Widen the field of view"
    assert needed < window.history.document.scenario.transmitter_view == pytest.approx(needed, rel=0.01)
    assert window.controller.live.summary["end_reason"] == "max_duration" and not offers(window)
    enter(window, "transmitter_view", "")
    settle(window)
    assert len(plots_in_sight(window)) == 4


def test_a_track_says_what_was_read_and_its_outages_their_cause(window):
    headline, document = window.workspace.headline, load_document(preset_path("handheld"))
    assert not headline.reading_line.isVisible()
    window.history.start(document, None)
    settle(window)
    assert headline.reading_line.isVisible()
    assert headline.reading_line.text() == reading_text(document.scenario.track)
    assert headline.explanation.text().count("s out of view") == 1
    click(offers(window)["Widen the field of view"])
    settle(window)
    assert "out_of_view" not in window.controller.live.result.link.outages_by_cause
    window.history.edit("No restarts", scenario=document.scenario.with_values({"restart_delay": None}))
    settle(window)
    assert list(offers(window)) == ["Widen the field of view", "Restart after each drop"]


def test_what_was_assumed_in_opening_a_document_is_shown_as_a_note(window, tmp_path):
    path = tmp_path / "old.toml"
    path.write_bytes('notes = "Mesuré à 20 °C, près de la fenêtre"\n'.encode("cp1252"))
    window.commands.open(path)
    assert problem_shown(window).startswith("“old.toml” was read, but please check this.\n\nold.toml: ")
    assert window.history.document.notes == "Mesuré à 20 °C, près de la fenêtre"


def test_the_second_opinion_follows_the_edits_and_never_shows_a_stale_one(window):
    line = window.workspace.headline.second_opinion
    window.controller.allow_laser()
    wait_until(lambda: "89.7 Mbit" in line.sentences)
    height = window.workspace.headline.height()
    assert "836 Mbit" in line.toolTip() and "not measurements" in line.toolTip()
    enter(window, "speed", "50")
    assert "89.7" not in line.text()
    wait_until(lambda: "20 Mbit" in line.sentences)
    assert window.workspace.headline.height() == height


def test_the_figures_keep_to_one_row_on_a_laptop(window):
    window.resize(1366, 730)
    settle(window)
    assert len({label.y() for label in window.workspace.headline.figures.values()}) == 1
