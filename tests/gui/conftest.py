import gc
import itertools
import threading

import pytest
from PySide6.QtCore import QEvent, QSettings, QThread, QTimer
from PySide6.QtWidgets import QApplication

from engine import Sweep, face
from engine.messages import parts_of
from tests.gui.driving import responsive, settle
from tests.gui.study_desk import Desk
from tests.plain_keys import plain_keys
from tests.slow_links import slowed

_finished = itertools.count(1)


@pytest.fixture(autouse=True)
def responsiveness(qapp):
    """The application's own interpreter settings."""
    with responsive():
        yield
        # Collect here: a collection that starts by itself within a QObject's destructor can deadlock Qt.
        gc.collect()  # quick, since all that is older than the test is frozen
    if next(_finished) % 8 == 0:
        gc.collect()
    qapp.setStyleSheet("")  # as at a real start; under one, a window takes twice as long to build


@pytest.fixture(autouse=True)
def unlabelled(monkeypatch):
    """Fails a test in which a message lost its keys on the way to the screen. Clear it if that is meant."""
    found = []

    def watched(text):
        found.extend(part for part in parts_of(text)[::2] if plain_keys(part))
        return parts_of(text)

    monkeypatch.setattr(face, "parts_of", watched)
    yield found
    assert found == []


@pytest.fixture
def open_window(qtbot, tmp_path):
    """Opens real windows that share their settings, and fails the test if one leaks a thread or a timer."""
    from rbcom_gui.app.window import MainWindow

    windows = []
    threads_before = set(threading.enumerate())

    def open_one(log=None):
        settings = QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)
        window = MainWindow(settings, tmp_path / "recovery", log)
        windows.append(window)
        if not settings.contains("layout/geometry"):
            window.resize(1366, 700)
        window.show()
        window.activateWindow()
        settle(window)
        return window

    yield open_one
    for window in windows:
        if window.isVisible():
            window.activity.stop()
            window.history.stack.setClean()
            assert window.close()
        assert not [thread for thread in window.findChildren(QThread) if thread.isRunning()]
        assert not [timer for timer in window.findChildren(QTimer) if timer.isActive()]
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    started = set(threading.enumerate()) - threads_before
    assert not [thread for thread in started if not isinstance(thread, threading._DummyThread)]


@pytest.fixture
def window(open_window):
    return open_window()


@pytest.fixture
def desk(qtbot, tmp_path):
    desk = Desk(qtbot, QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat))
    yield desk
    desk.jobs.shutdown()


@pytest.fixture
def unending(monkeypatch):
    """A sweep whose middle point starts last, and never ends."""
    monkeypatch.setattr("engine.studies.running.evaluate.link_within", slowed())
    return Sweep(name="Unending", vary="speed=500,0.11,400")
