"""A figure made from a plot knows each curve by its run and series, however the screen words it."""

from dataclasses import replace

import pytest

from engine import Scenario, run
from engine.charts.frames import Layer, frame_charts, overview_of
from engine.face.starting import as_seen, panel_of, runs_on_show
from engine.figures.catalogue import by_key


@pytest.mark.parametrize(
    ("plot", "name", "stale", "hidden"),
    [
        ("gain_and_loss", "Fast", False, ["Fast: gain G", "Fast: round-trip loss"]),
        ("detuning", "Fast", True, ["Fast"]),
        ("detuning", "No compensation", False, ["No compensation"]),
    ],
)
def test_hiding_an_overlay_hides_only_its_own_run(plot, name, stale, hidden):
    overview = overview_of(run(Scenario(speed=500)))
    chart = by_key(frame_charts([Layer(overview), Layer(overview, name, stale=stale)]), plot)
    chart = replace(chart, curves=(*chart.curves[:-1], replace(chart.curves[-1], visible=False)))
    panel = as_seen(panel_of(chart), chart, (False, False), (), runs_on_show(["exact"], ["Fast"]))
    assert [style.curve for style in panel.curves if not style.visible] == hidden
