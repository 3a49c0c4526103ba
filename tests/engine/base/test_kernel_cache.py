"""These also fail if Numba changes an internal that `engine.base.compiled` relies on."""

import importlib
import os
import sys
from typing import NamedTuple

import numpy as np
import pytest

from engine.base import kernel_cache
from engine.base.compiled import compiled, read_afresh

SOURCES = {
    "k_constants": "LIGHT = 3.0\nUNUSED = 1.0\nWEIGHTS = (1.0, 2.0)\n",
    "k_part": (
        "from engine.base.compiled import compiled\nfrom k_constants import LIGHT\n"
        "@compiled\ndef part(x, scale=1.0):\n    return scale * x * LIGHT\n"
    ),
    "k_top": (
        "from typing import NamedTuple\nimport k_constants, k_part\n"
        "from engine.base.compiled import compiled\n"
        "class Pair(NamedTuple):\n    a: float\n    b: float\n"
        "@compiled\ndef top(pair):\n    return k_part.part(pair.a) + k_constants.WEIGHTS[1]\n"
    ),
}


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "kernels"


@pytest.fixture
def start(tmp_path, monkeypatch, cache):
    """Import the modules afresh, with `old` replaced. Gives the answer, and whether it was cached."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def start(old="", new=""):
        for name, source in SOURCES.items():
            (tmp_path / f"{name}.py").write_text(source.replace(old, new))
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        module = importlib.import_module("k_top")
        return module.top(module.Pair(1.0, 10.0)), bool(module.top.stats.cache_hits)

    yield start
    for name in SOURCES:
        del sys.modules[name]


def test_the_cache_follows_whatever_a_kernel_calls_or_freezes_and_nothing_else(start):
    assert start() == (5.0, False)
    assert start() == (5.0, True)
    assert start("UNUSED = 1.0", "UNUSED = 2.0") == (5.0, True)
    assert start("@compiled", "# a remark\n@compiled") == (5.0, True)
    assert start("LIGHT = 3.0", "LIGHT = 4.0") == (6.0, False)
    assert start("(1.0, 2.0)", "(1.0, 7.0)") == (10.0, False)
    assert start("x * LIGHT", "x - LIGHT") == (0.0, False)
    assert start("scale=1.0", "scale=2.0") == (8.0, False)
    assert start("a: float\n    b: float", "b: float\n    a: float") == (32.0, False)


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-200], lambda data: data[:900] + bytes(99) + data[999:]],
    ids=["empty", "truncated", "zeroed"],
)
def test_a_damaged_file_is_a_miss_and_is_replaced(start, cache, damage):
    start()
    (path,) = cache.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [start(), start()] == [(5.0, False), (5.0, True)]


def test_a_cache_that_cannot_be_written_is_a_miss(start, cache):
    cache.parent.write_text("a file is in the way")
    assert [start(), start()] == [(5.0, False), (5.0, False)]


def test_a_full_disk_leaves_no_draft(cache, monkeypatch):
    def fill(path, content):
        path.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("pathlib.Path.write_bytes", fill)
    kernel_cache.write("kernel", b"code")
    assert list(cache.iterdir()) == []


def test_kernels_long_unused_are_removed(cache):
    cache.mkdir(parents=True)
    (cache / "old.kernel").touch()
    os.utime(cache / "old.kernel", (0, 0))
    kernel_cache.write("new", b"code")
    assert [path.name for path in cache.iterdir()] == ["new.kernel"]


class Point(NamedTuple):
    x: float
    y: float


def test_a_part_is_compiled_once_without_wrappers_yet_answers_python(cache):
    @compiled
    def scaled(point, factor):
        return factor * point.x / point.y

    @compiled(inline="always")
    def first(signals):
        return read_afresh(signals)

    @compiled
    def total(point, signals):
        return scaled(point, 2) + scaled(point, 3) + first(signals)

    assert total(Point(1.0, 2.0), np.array([7])) == 9.5
    (part,) = scaled.part.overloads.values()
    assert "cpython" not in part.library.get_llvm_str() and not part.library._compiled
    assert scaled.signatures == first.signatures == first.part.signatures == []
    assert scaled(Point(1.0, 0.0), 1) == np.inf
