"""What the layer contracts in pyproject.toml do not see. Deferred and type-checking imports count."""

import re
import tomllib
from graphlib import TopologicalSorter

import grimp
import pytest

from engine import face
from tests.support import ROOT


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph("engine", "rbcom_gui", include_external_packages=True, cache_dir=None)


def test_no_modules_import_each_other_in_a_circle(graph):
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imports).static_order())  # raises CycleError, which names the circle
    assert order.index("engine.scenario") < order.index("engine.link.link")


def test_only_one_module_imports_numba(graph):
    assert graph.find_modules_that_directly_import("numba") == {"engine.base.compiled"}


def test_the_face_has_just_the_names_that_the_window_uses_and_they_are_few():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "rbcom_gui").rglob("*.py"))
    assert set(re.findall(r"\bface\.(\w+)", source)) == set(face.__all__)
    assert [name for name in face.__all__ if not hasattr(face, name)] == []
    assert len(face.__all__) <= 130


def test_the_manual_pictures_the_layers_of_the_contracts():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"][
        "contracts"
    ]
    layers = [layer for contract in contracts for layer in contract.get("layers", ())]
    boxes = re.findall(
        r"^│ (.*?) *│  \w", (ROOT / "docs" / "development.md").read_text("utf-8"), re.MULTILINE
    )
    assert [box.replace("│", "|") for box in boxes] == layers
