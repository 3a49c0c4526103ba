"""A figure keeps to its very runs, and text that was typed for other values is doubted."""

from dataclasses import replace

import pytest

from engine import Document, InputError, Monitor, Pin, Scenario, Sweep, load_document, save_document
from engine.cli.main import main
from engine.figures.figure import Figure, Run
from engine.figures.labels import TypedLabel
from engine.figures.panel import AxisStyle, Panel
from engine.files.documents.edits import doubted_texts, edited
from engine.files.figures.sources import Sources

FIRST, SECOND = Pin("Pin 1", Scenario(speed=10)), Pin("Pin 2", Scenario(speed=20))
FIGURE = Figure(
    runs=(Run(name="5 m/s"), Run(pin="Pin 2", name="20 m/s"), Run(changes="speed=7", name="7 m/s")),
    panels=(Panel(y=AxisStyle(label="Goodput")),),
)
LABEL = TypedLabel(plot="rate", part="curve", original="Pin 2", text="The car")
DOCUMENT = Document(pins=(FIRST, SECOND), figures=(FIGURE,), labels=(LABEL,))


def pinned_scenario(document):
    return Sources(document, Monitor(), False).scenario_of(document.figures[0].runs[1])


def test_a_new_pin_does_not_inherit_the_figures_or_labels_of_a_removed_one(tmp_path):
    save_document(path := tmp_path / "a.toml", edited(DOCUMENT, pins=(FIRST,)))
    for before in (DOCUMENT, load_document(path)):
        save_document(path, edited(before, pins=(FIRST, Pin("Pin 2", Scenario(speed=99)))))
        assert load_document(path).labels == ()
        with pytest.raises(InputError, match="removed"):
            pinned_scenario(load_document(path))


def test_a_figure_follows_its_pin_when_names_are_swapped():
    swapped = edited(DOCUMENT, pins=(replace(FIRST, name="Pin 2"), replace(SECOND, name="Pin 1")))
    assert pinned_scenario(swapped) == SECOND.scenario and swapped.labels[0].original == "Pin 1"
    assert not doubted_texts(swapped)


def test_a_new_study_does_not_inherit_the_panel_of_a_removed_one():
    old, new = (Sweep(name="Sweep", vary=vary) for vary in ("speed=1,2", "pump_power=100,200"))
    document = Document(studies=(old,), figures=(Figure(panels=(Panel(study="Sweep", title="Speeds"),)),))
    assert edited(edited(document, studies=()), studies=(new,)).figures[0].panels[0].study != "Sweep"
    changed = edited(document, studies=(new,))
    assert changed.figures == document.figures and list(doubted_texts(changed)) == ["Speeds"]


def test_text_is_doubted_while_its_run_differs_from_the_one_that_it_was_typed_for(tmp_path):
    faster = edited(edited(DOCUMENT, scenario=Scenario(speed=6)), scenario=Scenario(speed=8))
    save_document(tmp_path / "a.toml", faster)
    assert doubted_texts(load_document(tmp_path / "a.toml")) == {
        "5 m/s": "“5 m/s” may no longer be true: it was typed when speed was 5 m/s."
    }
    assert edited(faster, scenario=Scenario()) == DOCUMENT
    runs = (Run(name="8 m/s"), FIGURE.runs[1], Run(changes="speed=9", name="7 m/s"))
    assert list(doubted_texts(edited(faster, figures=(replace(FIGURE, runs=runs),)))) == ["7 m/s"]


def test_the_command_names_a_doubted_text_before_it_exports(tmp_path, capsys, monkeypatch):
    save_document(source := tmp_path / "a.toml", DOCUMENT)
    monkeypatch.setattr("engine.cli.export.gather", lambda *_, **__: (_ for _ in ()).throw(KeyboardInterrupt))
    assert main(["export", str(source), str(tmp_path / "out"), "--set", "speed=50"]) == 130
    assert "“5 m/s” may no longer be true" in capsys.readouterr().err
