import os
import subprocess
import sys

import pytest

from rbcom_gui.app import launcher
from rbcom_gui.desktop import system_check
from tests.support import ROOT

DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


@pytest.fixture
def bare_linux(monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    for name in DISPLAY_VARIABLES:
        monkeypatch.delenv(name, raising=False)


def test_without_a_display_it_says_what_to_do(bare_linux, capsys):
    assert launcher.main([]) == 1
    message = capsys.readouterr().err
    assert "no display" in message and "rbcom run" in message


def test_a_missing_library_is_named_with_its_package(bare_linux, monkeypatch, capsys):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(system_check, "_loads", lambda library: "cursor" not in library)
    assert launcher.main([]) == 1
    assert "sudo apt-get install libxcb-cursor0\n" in capsys.readouterr().err


def test_qt_failing_to_start_is_a_message_and_no_abort():
    environment = os.environ | {"QT_QPA_PLATFORM": "no-such-platform"}
    done = subprocess.run(
        [sys.executable, "main.py"], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 1 and "could not open its window" in done.stderr


def test_a_misspelt_command_suggests_the_right_one(capsys):
    assert launcher.main(["swep"]) == 2
    assert "rbcom sweep" in capsys.readouterr().err
