"""Plots of links too long or too busy to draw frame by frame, against reading every frame."""

import numpy as np
import pytest

from engine import Monitor, Scenario, run
from engine.charts.frames import Layer, column_chart, frame_charts, frame_readouts, overview_of
from engine.charts.geometry import geometry_charts
from engine.charts.outages import outage_shades
from engine.results import Result

ROOM = {"initial_range": 3, "speed": 0.5, "direction_angle": 60, "compensation_trigger": 1e10}


def layer_of(method="none", name="", **values):
    return Layer(overview_of(run(Scenario(**values), method)), name)


def chart_of(layer, key, *view):
    return next(chart for chart in frame_charts([layer], *view) if chart.key == key)


@pytest.fixture(scope="module")
def room():
    return layer_of(**ROOM, max_duration=10)


@pytest.fixture(scope="module")
def restarting():
    return layer_of(restart_delay=0.02, max_duration=1)


@pytest.mark.parametrize("x_key", ["frame", "time_s"])
@pytest.mark.parametrize("teeth", [23_889, 12_000, 1000, 500, 499, 250, 200])
def test_a_sawtooth_is_a_level_band_whatever_its_beat_with_the_bins(room, x_key, teeth):
    link = room.overview.result.link
    end = link.frames if x_key == "frame" else link.duration
    limits = None if teeth == 23_889 else (end * (1 - teeth / 27_000), end)
    curve = chart_of(room, "detuning", x_key, limits).curves[0]
    low, high = curve.band
    assert low == pytest.approx(np.full(len(low), -1e10), rel=0.01)
    assert np.abs(high).max() < 1e8
    assert curve.y == pytest.approx(np.full(len(low), -5e9), rel=0.03)


@pytest.mark.parametrize("key", ["beam_power", "gain_and_loss"])
def test_a_brief_transient_in_every_tooth_puts_no_ripple_on_the_mean(room, key):
    curve = chart_of(room, key).curves[0]
    low, high = curve.band
    assert np.abs(np.diff(curve.y[5:-5])).max() < 1e-3 * (high - low).max()


def test_a_band_goes_right_up_to_a_cliff():
    curve = chart_of(layer_of("exact", **ROOM, max_duration=10), "mu").curves[0]
    assert curve.y[-1] == 0 and np.isnan(curve.band[0]).sum() <= 3


def test_nothing_reads_more_than_a_few_thousand_frames(room, monkeypatch):
    read, at = [], Result.at
    monkeypatch.setattr(Result, "at", lambda self, indices: read.append(len(indices)) or at(self, indices))
    monkeypatch.setattr(Result, "columns", None)
    frame_charts([Layer(overview_of(room.overview.result))])
    assert 0 < sum(read) < 12_000


@pytest.mark.parametrize("seconds", [0.15, 3])  # read whole, and sampled
def test_band_and_mean_are_those_of_every_frame(seconds):
    layer = layer_of(compensation_trigger=0.5e9, compensation_loss=0.1, max_duration=seconds)
    truth = layer.overview.result.columns()
    traces = layer.overview.window("frame", None, False, Monitor())
    for key in ("detuning_hz", "beam_power_w", "round_trip_retention"):
        x, mean, (low, high), _ = traces[key]
        for part in np.array_split(np.arange(20, len(x) - 20), 6):
            values = truth[key][int(x[part[0]]) : int(x[part[-1]])]
            near = 0.03 * np.ptp(values)
            assert (low[part].min(), high[part].max()) == pytest.approx(
                (values.min(), values.max()), abs=near
            )
            assert mean[part].mean() == pytest.approx(values.mean(), abs=near)


def test_teeth_that_can_be_told_apart_are_drawn_through_true_frames(room):
    curve = chart_of(room, "detuning", "frame", (1e8, 1e8 + 5e5)).curves[0]
    truth = room.overview.result.at(curve.x.astype(np.int64) - 1)
    assert curve.band is None and curve.y.tolist() == truth["detuning_hz"].tolist()
    assert (np.diff(curve.y) > 9.9e9).sum() == np.ptp(truth["compensations"]) > 20


def test_a_narrow_spike_of_the_schedule_is_found_between_the_samples():
    layer = layer_of("exact", speed=0.2)
    mu = layer.overview.result.columns()["mu"]
    curve = chart_of(layer, "mu").curves[0]
    assert np.nanmin(curve.y if curve.band is None else np.fmin(curve.y, curve.band[0])) < mu.min() + 0.02


@pytest.mark.parametrize("x_key", ["frame", "time_s"])
def test_a_zoom_ends_at_single_frames_even_at_frame_1e12(x_key):
    layer = layer_of(initial_range=3, speed=0, max_duration=30_000)
    at = layer.overview.result.columns(10**12, 10**12 + 1)[x_key][0]
    chart = chart_of(layer, "beam_power", x_key, (at, np.nextafter(float(at), np.inf)))
    x = chart.curves[0].x
    assert 4 <= len(x) <= 7 and at in x
    assert np.diff(x) == pytest.approx(np.full(len(x) - 1, chart.x.finest / 4), rel=1e-2)
    assert "Frame 1,000,000,000,001," in frame_readouts([layer], x_key, at)["beam_power"][0][0]


def test_the_readout_names_no_frame_outside_the_view(room):
    assert frame_readouts([room], "frame", 100.3, (100.2, 104.2))["detuning"][0][0].startswith("Frame 101,")
    assert frame_readouts([room], "frame", 100.3, (100.2, 100.4))["detuning"] == []


def test_outages_are_shaded_and_no_curve_crosses_one(restarting):
    outages = restarting.overview.result.link.outages
    for chart in frame_charts([restarting], "time_s")[:4]:
        (shade,) = chart.shades
        assert np.column_stack([shade.starts, shade.stops]).tolist() == outages.tolist() and len(outages) > 5
        for curve in chart.curves:
            joined = np.isfinite(curve.y[:-1] + curve.y[1:])
            middles = outages.mean(axis=1)[:, None]
            assert not ((curve.x[:-1][joined] < middles) & (middles < curve.x[1:][joined])).any()
    assert "link down" in frame_readouts([restarting], "time_s", outages[0].mean())["rate"][0]


def test_outages_too_thin_to_draw_are_shaded_by_their_share():
    link = run(Scenario(speed=300, restart_delay=0.002, max_duration=2), "none").link
    (shade,) = outage_shades(link, "time_s")
    assert len(link.outages) > len(shade.starts)
    assert np.sum(shade.shares * (shade.stops - shade.starts)) == pytest.approx(
        np.diff(link.outages).sum(), rel=1e-3
    )


def test_the_path_marks_each_drop_and_is_up_only_while_the_link_is(restarting):
    link = restarting.overview.result.link
    path = {curve.name: curve for curve in geometry_charts(link)[0].curves}
    drops = link.outages[link.outages[:, 0] < link.end_time, 0]
    assert path["Drops"].x == pytest.approx(5 * drops)
    up = path["Link up"]
    assert np.diff(up.x)[np.isfinite(np.diff(up.y))].sum() == pytest.approx(5 * link.duration)


def test_any_column_is_drawn_against_any_other_for_named_runs():
    layers = [layer_of("exact", f"{speed} m/s", speed=speed) for speed in (5, 20)]
    chart = column_chart(layers, "range_m", "rate_bps")
    assert (chart.title, chart.x.unit, chart.y.column) == ("Rate against range", "m", "rate_bps")
    for layer, curve in zip(layers, chart.curves, strict=True):
        truth = layer.overview.result.columns()
        assert curve.name == layer.name and curve.x[-1] == truth["range_m"][-1]
        assert curve.y.tolist() == truth["rate_bps"][np.searchsorted(truth["range_m"], curve.x)].tolist()
    assert not column_chart([layer_of()], "range_m", "mu").curves


def test_a_column_chart_zooms_to_frames_and_does_not_join_a_dense_x(room):
    close = column_chart([room], "range_m", "detuning_hz", (5.0, 5.0 + 2e-7)).curves[0]
    assert close.style == "line+points" and np.diff(close.x).max() < 2e-8
    assert column_chart([room], "range_m", "detuning_hz").curves[0].band is not None
    assert column_chart([room], "detuning_hz", "beam_power_w").curves[0].style == "dots"


@pytest.mark.parametrize("seed", range(30))
def test_any_view_of_any_link_is_drawn_in_order_and_within_its_band(seed):
    random = np.random.default_rng(seed)
    values = {
        "initial_range": 10 ** random.uniform(0.5, 3),
        "speed": 10 ** random.uniform(-1, 1.5),
        "direction_angle": random.uniform(0, 170),
        "max_duration": 10 ** random.uniform(-4, 0),
    }
    for key, value in (("compensation_trigger", 2e10), ("restart_delay", 1e-3), ("compensation_delay", 1e-4)):
        values |= {key: value} if random.random() < 0.5 else {}
    layer = layer_of(**values)
    link = layer.overview.result.link
    for x_key, end in (("frame", link.frames), ("time_s", link.end_time)):
        for log in (False, True):
            start = end * random.uniform(0.01, 1.1)
            limits = None if random.random() < 0.3 else (start, start + end * 10 ** random.uniform(-9, 0))
            for curve in (c for chart in frame_charts([layer], x_key, limits, log) for c in chart.curves):
                assert len(curve.x) < 2500 and (np.diff(curve.x) >= 0).all() and np.isfinite(curve.y).any()
                low, high = curve.band or (curve.y, curve.y)
                assert not ((curve.y < low) | (curve.y > high)).any()
