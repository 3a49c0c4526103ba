import numpy as np
import pytest

from engine import Monitor, Scenario, run
from engine.charts.cavity import gain_chart
from engine.charts.frames import Layer, frame_charts, frame_readouts, overview_charts, overview_of
from engine.charts.geometry import geometry_charts
from engine.charts.model import Axis
from engine.charts.thinning import outline


@pytest.fixture(scope="module")
def long_run():
    return overview_of(run(Scenario(direction_angle=91.5), "none"))


def test_thinning_keeps_spikes_and_the_last_partial_run():
    values = np.zeros(10_007)
    values[[1234, 10_004]] = 5, -5
    assert {0, 1234, 10_004, 10_006} <= set(outline(np.ones_like(values), values, 100))


@pytest.mark.parametrize("x_key", ["frame", "time_s"])
@pytest.mark.parametrize("share", [None, (0.3, 0.31), (0.5, 0.9), (-1, 0.001)])
def test_every_drawn_point_is_a_true_frame_and_the_extremes_are_among_them(long_run, x_key, share):
    truth = long_run.result.columns()
    limits = share and tuple(part * truth[x_key][-1] for part in share)
    for key, (x, y, *_) in long_run.window(x_key, limits, False, Monitor()).items():
        assert 400 < len(x) < 1100
        index = np.searchsorted(truth[x_key], x)
        np.testing.assert_array_equal(y, truth[key][index])
        covered = truth[key][index[0] : index[-1] + 1]
        assert (y.min(), y.max()) == pytest.approx((covered.min(), covered.max()), rel=1e-6)


def test_zooming_in_reveals_the_single_frames_of_the_collapse(long_run):
    last = long_run.result.link.frames
    power = frame_charts([Layer(long_run)], "frame", (last - 30, last + 5))[2].curves[0]
    np.testing.assert_array_equal(power.x, np.arange(last - 30, last + 1))
    assert power.style == "line+points"


def test_a_log_axis_shows_the_first_frames_one_by_one_and_reaches_the_last(long_run):
    x, *_ = long_run.window("frame", None, True, Monitor())["detuning_hz"]
    np.testing.assert_array_equal(x[:20], np.arange(1, 21))
    assert x[-1] == long_run.result.link.frames


def test_a_view_beyond_the_link_is_no_error(long_run):
    for limits in [(3e6, 4e6), (-9.0, -1.0)]:
        assert len(long_run.window("frame", limits, False, Monitor())["gain"][0]) == 1


def test_the_cursor_reads_the_frame_itself(long_run):
    truth = long_run.result.columns(1_234_566, 1_234_567)
    for x_key, x in (("frame", 1_234_567.2), ("time_s", truth["time_s"][0])):
        text = "\n".join(map(": ".join, frame_readouts([Layer(long_run)], x_key, x)["beam_power"]))
        assert "Frame 1,234,567" in text
        assert f"{truth['beam_power_w'][0]:.7g} W" in text
    assert not frame_readouts([Layer(long_run)], "frame", 3e6)["beam_power"]


def test_only_units_that_take_a_prefix_get_one():
    assert Axis("Rate", "bit/s").scaled(2e10) == (1e9, "Rate (Gbit/s)")
    assert Axis("μ").scaled(0.3) == (1.0, "μ")
    assert Axis("Gain", "dB").scaled(0.01) == (1.0, "Gain (dB)")
    assert Axis("Power", "W", log=True).scaled(1e-6) == (1.0, "Power (W)")


@pytest.mark.parametrize(
    "values",
    [{}, {"speed": 0}, {"pump_power": 0}, {"max_duration": 1e-5}, {"pump_power": 1e9, "max_duration": 0.01}],
)
def test_every_edge_has_finite_charts(values):
    result = run(Scenario(**values))
    charts = [*overview_charts(result), gain_chart(result.link), *geometry_charts(result.link)]
    assert {"gain_line", "geometry"} <= {chart.key for chart in charts if chart.curves}
    assert all(np.isfinite(curve.y).all() for chart in charts for curve in chart.curves)


def test_the_operating_point_lies_on_the_saturated_gain_curve():
    chart = gain_chart(run(Scenario(), "none").link)
    curves = {curve.name: curve for curve in chart.curves}
    assert curves["Unmodulated"].y.max() == pytest.approx(curves["Operating point"].y[0])
