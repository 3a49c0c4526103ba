"""The window at its smallest. A screen of 1600 by 900 at 150% leaves a little more."""

import pytest
from PySide6.QtCore import QSize
from PySide6.QtWidgets import QApplication

from engine import Scenario, Sweep
from engine.document import Document, Pin
from engine.figures.figure import Figure
from engine.tracks.track import Track
from tests.gui.driving import clipped, settle

SMALLEST = QSize(1000, 560)
# The link ends within the first interval, which fills the headline with a warning and its offers.
COARSE = Track([0.0, 1.0, 2.0], [[1000.0, 0, 0], [1200.0, 0, 0], [1400.0, 0, 0]], "a coarse log.csv")
DOCUMENTS = {
    "plain": Document(),
    "full": Document(
        Scenario(track=COARSE),
        (Sweep(vary="pump_power=100,200"),),
        (Pin("A run with a rather long name", Scenario(speed=100)),),
        figures=(Figure(),),
    ),
    "no beam": Document(Scenario(visibility=300, rain_rate=20)),
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_nothing_is_clipped_on_any_tab(window, name):
    window.history.start(DOCUMENTS[name], None)
    window.resize(SMALLEST)
    if name == "full":
        window.menus.run_all_studies.trigger()
        window.run_spca()
    tabs = window.workspace.tabs
    for number in (*range(tabs.count()), 0):
        window.workspace.show_tab(number)
        QApplication.processEvents()
        settle(window)
        assert (tabs.tabText(number), window.size(), clipped(window)) == (tabs.tabText(number), SMALLEST, [])
    assert window.menus.stop_button.isVisible() and window.workspace.x_axis.isVisible()


def test_the_first_screen_has_no_more_tabs_than_nine(window):
    tabs = window.workspace.tabs
    assert sum(map(tabs.isTabVisible, range(tabs.count()))) == 9
    assert tabs.isAncestorOf(window.workspace.x_axis)
