"""A stop does not wait for a library that cannot be interrupted, and leaves no file half written."""

import signal
import threading

import pytest

import engine
from engine import Cancelled, Document, InputError, Monitor
from engine.charts.geometry import geometry_charts
from engine.files.images.writing import Sheet, save_sheet
from engine.monitor import abandonable


@pytest.fixture
def deaf_call():
    """It calls `stop`, and then does not return until the test is over."""
    over, threads = threading.Event(), []

    def make(stop):
        def call(*_, **__):
            threads.append(threading.current_thread())
            stop()
            assert over.wait(20)

        return call

    yield make
    assert threads[0].is_alive()
    over.set()
    threads[0].join()


def test_the_outcome_and_the_progress_are_the_works_own():
    heard = []
    assert abandonable(lambda it: it.report("Half", 0.5) or 7, Monitor(heard.append)) == 7
    assert [(each.text, each.fraction) for each in heard] == [("Half", 0.5)]
    with pytest.raises(InputError, match="speed"):
        abandonable(lambda _: engine.Scenario(speed=-1), None)


def test_ctrl_c_abandons_the_work_and_spares_the_callers_monitor(deaf_call):
    monitor, given = Monitor(), []
    call = deaf_call(lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        abandonable(lambda it: call(given.append(it)), monitor)
    assert given[0].cancelled and not monitor.cancelled


@pytest.mark.parametrize("read", [engine.read_track, engine.read_measurements, engine.load_document])
def test_a_stop_abandons_any_reading(deaf_call, monkeypatch, tmp_path, read):
    engine.save_document(path := tmp_path / "any", Document())
    monitor = Monitor()
    monkeypatch.setattr("pathlib.Path.open", deaf_call(monitor.cancel))
    with pytest.raises(Cancelled):
        read(path, monitor=monitor)


def test_a_stop_abandons_a_drawing_and_keeps_the_older_file(deaf_call, monkeypatch, tmp_path):
    (path := tmp_path / "plot.png").write_text("older")
    monitor, sheet = Monitor(), Sheet.of_chart(geometry_charts(engine.compute_link(engine.Scenario()))[0])
    monkeypatch.setattr("PIL.Image.Image.save", deaf_call(monitor.cancel))
    with pytest.raises(Cancelled):
        save_sheet([path], sheet, Document(), monitor)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "older"
