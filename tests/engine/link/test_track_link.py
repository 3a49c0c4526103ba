import bisect
import math

import numpy as np
import pytest
from scipy.optimize import brentq

from engine import InputError, Monitor, Scenario, compute_link, run
from engine.charts.track_preview import describe_placement
from engine.link.transmitter_site import suggest_transmitter
from engine.tracks.track import Track
from tests import plain_link as plain
from tests import track_files as files

FAR = (-1000, 0, 0)


def plain_track_frames(s):
    """Yield (time, range, detuning, power, compensations) along a track, sharing no code with the engine."""
    stamps = s.track.times.tolist()
    points = [[a - b for a, b in zip(p, s.transmitter, strict=True)] for p in s.track.positions.tolist()]

    def state(time):
        i = min(bisect.bisect_right(stamps, time), len(stamps) - 1) - 1
        velocity = [(b - a) / (stamps[i + 1] - stamps[i]) for a, b in zip(*points[i : i + 2], strict=True)]
        position = [a + v * (time - stamps[i]) for a, v in zip(points[i], velocity, strict=True)]
        distance = math.hypot(*position)
        return distance, sum(q * v for q, v in zip(position, velocity, strict=True)) / distance

    start = state(0.0)[0]
    kept = (1 - s.splitting_ratio) * plain.loss(s, start) ** 2
    power = brentq(lambda p: kept * plain.gain(s, kept * p, 0.0) - 1, 0.0, 1e9, xtol=1e-13)
    time, detuning, compensations = 0.0, 0.0, 0
    while True:
        before, outward = state(time)
        time += 2 * before / plain.C
        distance = state(time)[0]
        delta = plain.loss(s, distance)
        rate = plain.capacity(s, s.splitting_ratio * delta * power / 4, s.bandwidth * start / before)
        if time > stamps[-1] or rate <= s.min_rate:
            return
        detuning -= 2 * (s.centre_frequency + detuning) * outward / plain.C
        if abs(detuning) >= (s.compensation_trigger or math.inf):
            detuning, compensations = 0.0, compensations + 1
        yield time, distance, detuning, power, compensations
        returned = (1 - s.splitting_ratio) * delta**2 * power
        power = returned * plain.gain(s, returned, detuning)


def hurried(count=200, speed_up=40):
    track = files.weave(count)
    return Track(track.times / speed_up, track.positions)


@pytest.mark.parametrize("angle", [0, 60, 150])
@pytest.mark.parametrize("trigger", [None, 50e9])
def test_a_straight_track_equals_the_straight_line_scenario(angle, trigger):
    straight = Scenario(direction_angle=angle, speed=20, compensation_trigger=trigger, max_duration=0.2)
    times = np.cumsum([0, *np.random.default_rng(1).uniform(1e-6, 2e-3, 400)])
    along, across = np.array([[2, 1, 2], [-2, 2, 1]]) / 3  # a tilted plane
    velocity = 20 * (math.cos(math.radians(angle)) * along + math.sin(math.radians(angle)) * across)
    transmitter = (5.0, -7.0, 11.0)
    track = Track(times + 100, transmitter + 1000 * along + np.outer(times, velocity))
    expected = compute_link(straight)
    link = compute_link(straight.with_values({"track": track, "transmitter": transmitter}))
    assert (link.frames, link.compensations, link.end_reason) == (
        expected.frames,
        expected.compensations,
        expected.end_reason,
    )
    assert link.distance == pytest.approx(expected.distance, rel=1e-9)
    for key in ("time_s", "range_m", "beam_power_w", "bound_rate_bps"):
        np.testing.assert_allclose(link.series()[key], expected.series()[key], rtol=1e-5)


def test_a_finely_sampled_circle_never_ends_the_link():
    angles = np.linspace(0, 2 * np.pi, 20_001)
    circle = Track(angles, 1000 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]))
    link = compute_link(Scenario(track=circle))
    assert link.end_reason == "track_end"
    assert 0 <= circle.times[-1] - link.duration < 2 * 1000 / plain.C
    assert link.series(-1)["beam_power_w"][0] == pytest.approx(link.stable_power, rel=1e-3)
    assert compute_link(Scenario(speed=1000, direction_angle=90)).duration < 0.1  # its tangent


@pytest.mark.parametrize(("trigger", "reason"), [(None, "doppler"), (40e9, "track_end")])
def test_a_curved_track_agrees_with_plain_python(trigger, reason):
    scenario = Scenario(track=hurried(), transmitter=(-900, 100, 30), compensation_trigger=trigger)
    expected = np.array(list(plain_track_frames(scenario))).T
    link = compute_link(scenario)
    assert (link.frames, link.end_reason) == (expected.shape[1], reason)
    assert (link.compensations > 5) == bool(trigger)
    keys = ("time_s", "range_m", "detuning_hz", "beam_power_w", "compensations")
    for key, values in zip(keys, expected, strict=True):
        np.testing.assert_allclose(link.series()[key], values, rtol=1e-7, err_msg=key)


@pytest.mark.parametrize("trigger", [None, 40e9])
def test_the_optimisers_run_along_a_track(trigger):
    scenario = Scenario(track=hurried(speed_up=400), transmitter=FAR, compensation_trigger=trigger)
    exact, spca = (run(scenario, method).schedule for method in ("exact", "spca"))
    assert 0 < exact.throughput <= exact.upper_bound <= exact.throughput * (1 + 1e-5)
    assert exact.gain_overdraw <= 1e-9
    assert spca.throughput == pytest.approx(exact.throughput, rel=0.05)


def test_the_optimum_along_a_straight_track_is_the_straight_lines():
    track = Track([0, 1e-3, 1], [[1000, 0, 0], [1000.2, 0, 0], [1200, 0, 0]])
    expected = run(Scenario(speed=200)).schedule.throughput
    assert run(Scenario(track=track)).schedule.throughput == pytest.approx(expected, rel=1e-6)


def test_a_track_through_the_transmitter_names_the_files_rows(tmp_path):
    path = tmp_path / "pass.csv"
    path.write_text("# over the mast\ntime_s,x,y,z\n0,-20,0,0\n1,-10,0,0\n\n2,10,0,0\n")
    with pytest.raises(InputError, match=r"pass\.csv.*through the transmitter.*row 4 and row 6") as caught:
        compute_link(Scenario(track=path))
    assert caught.value.key == "transmitter"


@pytest.mark.filterwarnings("error")
def test_an_impossible_speed_names_the_sample():
    with pytest.raises(InputError, match="after sample 2 it moves faster"):
        compute_link(Scenario(track=Track([0, 1, 2], [[9, 0, 0], [9, 1, 0], [1e308, 0, 0]])))


def test_a_geographic_track_needs_a_geographic_transmitter(tmp_path):
    path = tmp_path / "walk.gpx"
    path.write_text(files.gpx_document(files.gpx_points(5)), "utf-8")
    with pytest.raises(InputError, match="latitude, longitude"):
        compute_link(Scenario(track=path))
    link = compute_link(Scenario(track=path, transmitter="46.991, 8, 400"))
    first = link.series(0, 1)
    assert first["range_m"][0] == pytest.approx(1000.6, abs=0.1)
    assert first["radial_speed_m_s"][0] == pytest.approx(1.112, abs=0.001)


@pytest.mark.parametrize(
    ("track", "pump_power", "expected"),
    [
        (files.weave(50), 200, (-1000, 0, 2)),
        (files.weave(50), 10, (-500, 0, 2)),
        (Track([0, 400], [[0, 0, 0], [-2000, 0, 0]]), 200, (0, -1000, 0)),
        (Track([0, 1], [[0, 0, 5], [1e-5, 0, 5]], geodetic=True), 200, (0, -0.00898, 5)),
    ],
)
def test_the_suggested_transmitter_is_clear_of_the_track_and_gives_a_beam(track, pump_power, expected):
    scenario = Scenario(pump_power=pump_power)
    point = suggest_transmitter(scenario, track, Monitor())
    assert point == expected
    placement = describe_placement(scenario, track, point, False)
    assert (placement.problem, placement.warning) == ("", "")
