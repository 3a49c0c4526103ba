"""Messages say which keys they name, and keep that on every way to the window."""

import ast
import json
import pickle
import re

import pytest

from engine import Document, InputError, Scenario, Sweep, load_document, run_study, save_document
from engine.errors import about
from engine.messages import named, parts_of, prose, worded
from tests.plain_keys import plain_keys
from tests.support import ROOT

# These speak only to a terminal, or of what a file holds, where a key must stay as it is spelt.
SPELT_OUT = ("engine/cli/", "engine/files/", "engine/tracks/layout.py")
SPELT_OUT += ("engine/figures/plain.py", "engine/figures/figure.py", "engine/figures/panel.py")
# Names of what holds a key or a message.
HOLDER = re.compile(r"(\w+\.)*(_?key|message|why)|(\w+\.)+error")


def keys(text):
    return list(parts_of(text)[1::2])


def test_a_message_reads_as_plain_text_and_values_are_inert():
    message = worded("Set {speed} to {:g} in {}.", 3.0, "{pump_power}")
    assert json.dumps(message) == '"Set speed to 3 in {pump_power}."' and keys(message) == ["speed"]


def test_keys_survive_joining_subjects_and_pickling():
    with pytest.raises(InputError) as caught, about("pump_power"):
        raise InputError("Set " + named("speed") + ".")
    error = pickle.loads(pickle.dumps(caught.value))
    message = prose(["", worded("No: {}", error), named("min_range")])
    assert message == "No: pump_power: Set speed. min_range"
    assert (keys(message), error.key) == (["speed", "min_range"], "speed")


def test_a_stored_study_keeps_the_keys_of_its_messages(tmp_path):
    scenario = Scenario(charging_efficiency=0.5, speed=500, min_range=10)
    studies = tuple(Sweep(name=x, vary=f"initial_range={x}", result="frames") for x in ("1,1000", "1,2"))
    results = tuple(run_study(study, scenario) for study in studies)
    save_document(tmp_path / "a.toml", Document(scenario, studies=studies, study_results=results))
    partly, failed = load_document(tmp_path / "a.toml").study_results
    assert keys(partly.points[0].error) == keys(failed.message) == ["initial_range", "min_range", "min_range"]
    assert keys(partly.warnings[0]) == ["charging_efficiency", "charging_share"]


def test_the_keys_of_a_file_stay_as_it_spells_them(tmp_path):
    (tmp_path / "a.toml").write_text("pump_power = -1")
    with pytest.raises(InputError, match=r"a\.toml: pump_power = ") as caught:
        load_document(tmp_path / "a.toml")
    assert (keys(str(caught.value)), caught.value.key) == ([], "pump_power")


def lapses(source):
    """Lines that spell a key within prose, or that raise an f-string which holds a key or a message."""
    tree = ast.parse(source)
    docstrings = {each.value for each in ast.walk(tree) if isinstance(each, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings:
            if " " in node.value and plain_keys(node.value):
                yield node.lineno
        elif isinstance(node, ast.Raise):
            values = (ast.unparse(x.value) for x in ast.walk(node) if isinstance(x, ast.FormattedValue))
            if any(map(HOLDER.fullmatch, values)) and "named(" not in ast.unparse(node):
                yield node.lineno
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "worded":
            yield from (each.lineno for each in ast.walk(node.args[0]) if isinstance(each, ast.JoinedStr))


@pytest.mark.parametrize(
    "line", ['"Set max_duration." + a', 'f"speed: {a}"', 'raise E(f"{self.key}: no")', 'worded(f"{name}")']
)
def test_a_lapse_is_found(line):
    assert list(lapses(line)) == [1]


def test_no_message_spells_a_key_as_plain_text():
    paths = (path for folder in ("engine", "rbcom_gui") for path in (ROOT / folder).rglob("*.py"))
    names = (path.relative_to(ROOT).as_posix() for path in paths)
    shown = [name for name in names if not name.startswith(SPELT_OUT)]
    assert len(shown) > 200
    assert [f"{name}:{line}" for name in shown for line in lapses((ROOT / name).read_text("utf-8"))] == []
