from itertools import pairwise

import numpy as np
import pytest

from engine import Scenario, run
from engine.charts.cavity import gain_chart
from engine.charts.frames import column_axis, frame_charts
from engine.charts.geometry import geometry_charts
from engine.charts.label_units import split_label
from engine.charts.model import Axis
from engine.charts.ticks import labelled_ticks
from engine.link.columns import FRAME_COLUMNS


def width(text):
    return 4.6 * len(text)


@pytest.mark.parametrize("axis", [Axis("x", "m"), Axis("k", whole=True), Axis("x", log=True), Axis("a", "°")])
@pytest.mark.parametrize("width_of", [width, None])
def test_the_axes_of_a_40_mm_plot_have_two_ticks_or_more(axis, width_of):
    random = np.random.default_rng(1)
    for _ in range(300):
        span = 10 ** random.uniform(*((-1, 1.5) if axis.log else (0.5, 13)))
        low = random.uniform(-9, 9) if axis.log else span * random.choice([-0.02, random.uniform(-1, 3)])
        ticks, _ = labelled_ticks(axis, low, low + span, 70, 19, width_of)
        assert len({text for _, text in ticks}) == len(ticks) >= 2
        assert all(low <= a[0] < b[0] <= low + span for a, b in pairwise(ticks))


def test_the_default_links_frames_on_a_short_axis():
    ticks, _ = labelled_ticks(Axis("k", whole=True), -323, 16473, 70, 19, width)
    assert [text for _, text in ticks] == ["0", "10,000"]


def test_large_counts_and_deep_zooms_have_short_labels():
    frames = Axis("Frame k", whole=True)
    assert labelled_ticks(frames, 0, 1e13, 300, 28, width)[1] == "Frame k (trillions)"
    assert labelled_ticks(Axis("Range", "m"), 1000, 1000.6, 200, 28, width)[1] == "Range (m)"
    ticks, title = labelled_ticks(Axis("Intensity", "W/m²"), 1.2e7, 2.9e7, 200, 28, width)
    assert (title, ticks[0]) == ("Intensity (10⁶ W/m²)", (1.5e7, "15"))
    ticks, title = labelled_ticks(frames, 1e12 + 2.5, 1e12 + 6.5, 300, 28, width)
    assert (title, ticks[0]) == ("Frame k − 1,000,000,000,000", (1e12 + 3, "3"))
    ticks, title = labelled_ticks(Axis("Time", "s"), 3599.99900011, 3599.99900017, 300, 28, width)
    assert title == "Time − 3,599.999 s (ns)"
    assert dict(map(reversed, ticks))["120"] == pytest.approx(3599.99900012, abs=1e-11)


def test_categories_stand_in_place_of_numbers():
    axis = Axis("Stage", categories=("a", "b", "c"))
    assert labelled_ticks(axis, 0.5, 2.5, 100, 28, None) == ([(1, "b"), (2, "c")], "Stage")


@pytest.mark.parametrize(
    ("label", "unit", "size", "title"),
    [
        ("Power (mW)", "W", 1e-3, "Power (mW)"),
        ("Power [W]", "W", 1.0, "Power [W]"),
        ("Power / kW", "W", 1e3, "Power / kW"),
        ("Speed in km/h", "m/s", 1 / 3.6, "Speed in km/h"),
        ("Aₖ (√W)", "√W", 1.0, "Aₖ (√W)"),
        ("Angle (degrees)", "°", 1.0, "Angle (degrees)"),
        ("Power (pump)", "W", 1e-3, "Power (pump) (mW)"),
        ("Power (dBm)", "W", 1e-3, "Power (mW)"),  # the ticks are not in dBm, so it must not say so
    ],
)
def test_a_label_that_holds_a_unit_gets_no_second_one_and_its_ticks_are_in_it(label, unit, size, title):
    assert Axis(label, unit).scaled(0.5) == (pytest.approx(size), title)
    ticks, shown = labelled_ticks(Axis(label, unit), 0.1, 0.9, 300, 28, width)
    assert shown == title and len(ticks) > 2
    assert [float(text) * size for _, text in ticks] == pytest.approx([at for at, _ in ticks])


def test_a_labels_own_unit_holds_on_a_log_axis_and_in_a_deep_zoom():
    ticks, title = labelled_ticks(Axis("Power (mW)", "W", log=True), -3.1, 0.1, 150, 28, width)
    assert (title, ticks[0]) == ("Power (mW)", (-3, "1"))
    ticks, title = labelled_ticks(Axis("Range (km)", "m"), 5000.0001, 5000.0009, 300, 28, width)
    assert title == "Range − 5 (km)"
    assert 1000 * float(ticks[0][1].replace("−", "-")) == pytest.approx(ticks[0][0] - 5000)
    assert labelled_ticks(Axis("Rate (bit/s)", "bit/s"), 0, 9e9, 300, 28, width)[1] == "Rate (10⁹ bit/s)"


def test_the_axes_of_a_run_are_labelled_without_pint_which_is_slow_to_load(monkeypatch):
    result = run(Scenario())
    charts = *frame_charts([]), gain_chart(result.link), *geometry_charts(result.link)
    axes = [*(axis for chart in charts for axis in (chart.x, chart.y)), *map(column_axis, FRAME_COLUMNS)]
    split_label.cache_clear()
    monkeypatch.setattr("engine.base.units.load_registry", lambda: pytest.fail("Pint was loaded"))
    for axis in axes:
        assert labelled_ticks(axis, 0, 9, 300, 28, width)[1].startswith(axis.label)
