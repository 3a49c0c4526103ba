"""The Budget picture says which beam it shows, and draws nothing that cannot happen."""

import numpy as np
import pytest

from engine import Scenario, run
from engine.charts.budget import budget_chart
from engine.charts.link_diagram import RAYS, watts


@pytest.fixture(scope="module")
def result():
    return run(Scenario(speed=200))


def shapes(chart):
    return chart.picture.shapes(1000, 520, 14)


def texts(chart):
    return [shape.text for shape in shapes(chart) if hasattr(shape, "text")]


def test_the_unmodulated_beam_says_so_and_explains_the_detectors_limit(result):
    chart = budget_chart(result)
    assert "unmodulated" in chart.title and "limit of 10 mW" in chart.picture.verdict
    assert {"3.899 W", "over its limit"} < set(texts(chart))
    carrying = budget_chart(result, 1, with_data=True)
    assert "10 mW" in texts(carrying) and "over its limit" not in texts(carrying)
    assert "nmodulated" not in carrying.title + carrying.picture.verdict


@pytest.mark.parametrize("with_data", [False, True])
def test_no_power_rises_across_the_modulator(result, with_data):
    fading = 0
    for frame in range(1, result.link.frames, 40):
        chart = budget_chart(result, frame, with_data)
        trip = chart.picture.trip
        if (echo := trip.power_before("modulator")) < 0.999 * trip.sent:
            fading += 1
            assert watts(echo) not in texts(chart)
    assert fading


def test_a_faded_beam_is_drawn_thin(result):
    def area(frame):
        fills = [each for each in shapes(budget_chart(result, frame)) if getattr(each, "ink", None) == RAYS]
        x, y = np.array(max((getattr(each, "points", ()) for each in fills), key=len)).T
        return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1))

    assert area(result.link.frames) < 0.15 * area(1)
