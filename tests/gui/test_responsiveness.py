import gc
import sys
import threading
import time
import types
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from engine.base.compiled import compiled
from rbcom_gui.app.responsiveness import Responsiveness, old_object_count


class Circle:
    def __init__(self):
        self.itself = self


@pytest.fixture
def responsiveness(qapp):
    was_enabled, interval = gc.isenabled(), sys.getswitchinterval()
    settings = Responsiveness()
    yield settings
    settings.restore()
    if not was_enabled:  # the session has its own
        gc.disable()
        gc.freeze()
    assert sys.getswitchinterval() == pytest.approx(interval, abs=2e-6)


def old_garbage():
    circles = [Circle() for _ in range(100_000)]
    gc.collect(1)
    return weakref.ref(circles[0])


def test_much_garbage_is_freed_not_frozen(responsiveness):
    for _ in range(2):
        garbage = old_garbage()
        responsiveness.collect_old()
        assert garbage() is None


@pytest.mark.parametrize("load", ["import", "compilation"])
def test_only_what_a_load_leaves_is_frozen(responsiveness, monkeypatch, load):
    frozen = gc.get_freeze_count()
    if load == "import":
        monkeypatch.setitem(sys.modules, "a_library", types.ModuleType("a_library"))
    else:
        compiled(lambda: 1)()
    old_garbage()
    responsiveness.collect_old()
    assert gc.get_freeze_count() > frozen + 90_000
    garbage = old_garbage()
    responsiveness.collect_old()
    assert garbage() is None


def test_counting_objects_never_holds_a_tuple_that_a_worker_is_filling(responsiveness):
    """A second reference to it would make the worker raise `SystemError`."""
    done = threading.Event()

    def fill_tuples():
        while not done.is_set():
            tuple([] for _ in range(50_000))

    with ThreadPoolExecutor(1) as pool:
        filling = pool.submit(fill_tuples)
        for _ in range(20):
            gc.collect(1)
            time.sleep(0.001)
            old_object_count()
        done.set()
    assert filling.exception() is None
