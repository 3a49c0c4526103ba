"""The Python API as its users' tools see it."""

import inspect
import os
import re
import subprocess
import sys
import typing

import pytest

import engine
from engine import Scenario, Summary, run
from tests import write_keys
from tests.manual import PAGES, code_blocks
from tests.support import ROOT

SOUND = """
from typing import assert_type
import engine
from engine import Scenario, run

scenario = Scenario(speed="72 km/h", pump_power=150, max_duration=None, transmitter="1,2,3")
result = run(scenario)
assert_type(scenario.speed, float)
assert_type(scenario.max_duration, float | None)
assert_type(result.link.frames, int | None)
assert_type(result.summary()["throughput_bits"], float)
assert_type(result.summary()["warnings"], list[str])
assert_type(engine.__version__, str)
"""
MISTAKES = [
    "from engine import Scenaro",
    "engine.rn",
    "Scenario(sped=3)",
    "Scenario(speed=None)",
    "scenario.sped",
    "scenario.speed = 3.0",
    "run(scenario, monitr=None)",
    "result.link.frame",
    "result.summary()['throughput']",
    "result.columns()['time']",
    "next(result.chunks())['time']",
    "engine.Sweep(vari=['speed=1:2:3'])",
    "engine.run_study(engine.Sweep(vary='speed=1:2:3'), scenario).pionts",
]


def test_mypy_passes_the_manuals_examples_and_fails_each_mistake(tmp_path, pytestconfig):
    for page in PAGES:
        if blocks := code_blocks(page, "python"):
            (tmp_path / f"example_{page.stem.replace('-', '_')}.py").write_text("\n".join(blocks), "utf-8")
    (tmp_path / "mistakes.py").write_text(SOUND + "\n".join(MISTAKES))
    cache = pytestconfig.cache.mkdir("mypy")
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "--cache-dir", cache, "."],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},  # as an installed package, which needs py.typed
        capture_output=True,
        text=True,
    )
    first = SOUND.count("\n") + 1
    expected = {f"mistakes.py:{first + index}" for index in range(len(MISTAKES))}
    assert set(re.findall(r"^(\S+:\d+): error", done.stdout, re.MULTILINE)) == expected, done.stdout


def test_the_typed_keys_are_those_of_the_tables():
    written = (ROOT / "engine" / "keys.py").read_text("utf-8")
    assert written == write_keys.source(), "Run `python -m tests.write_keys`."


@pytest.mark.parametrize(
    "values",
    [
        {"speed": 200},
        {"speed": 0},
        {"pump_power": 0},
        {"attenuation": 1e6},
        {"speed": 200, "max_duration": 0.02, "restart_delay": 1e-3, "compensation_trigger": 1e12},
    ],
    ids=str,
)
def test_a_summary_holds_the_types_that_it_declares(values):
    summary, declared = run(Scenario(**values)).summary(), typing.get_type_hints(Summary)
    assert Summary.__required_keys__ <= summary.keys()
    for key, value in summary.items():
        assert isinstance(value, list if typing.get_origin(declared[key]) is list else declared[key]), key


def test_dir_lists_the_api_and_loads_none_of_it():
    script = (
        "import sys, engine\n"
        "assert {'Scenario', 'run', '__version__'} <= set(dir(engine)) and 'numpy' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0


def classes_in(hint):
    if isinstance(hint, type):
        yield hint
    for part in hint if isinstance(hint, list) else typing.get_args(hint):
        yield from classes_in(part)


def test_the_types_that_public_signatures_name_are_public():
    public = [getattr(engine, name) for name in engine.__all__]
    signatures = [each for each in public if inspect.isfunction(each)]
    signatures += [engine.Pin, engine.Result, engine.Result.summary, engine.Result.columns]
    signatures += [engine.Monitor.__init__, engine.Sweep, engine.Seek, engine.Search, engine.Tolerance]
    named = {
        kind
        for each in signatures
        for hint in typing.get_type_hints(each).values()
        for kind in classes_in(hint)
    }
    assert {kind for kind in named if kind.__module__.startswith("engine") and kind not in public} == set()


def test_a_result_prints_readably():
    result = run(Scenario(speed=200))
    assert re.search(r"Frames K₀ +703\n", repr(result)) and result.link.explanation in repr(result)
    assert "<td>703</td>" in result._repr_html_()
    assert repr(result.link.scenario) == "Scenario(speed=200.0)"
    assert max(len(repr(result.link)), len(repr(result.schedule))) < 800
