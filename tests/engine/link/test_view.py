"""The field of view, against closed forms and against angles sampled by SciPy."""

import json
import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from engine import Scenario, Track, compute_link, run
from engine.link import restarts, view
from engine.link.view import SIDES
from engine.results.warnings import run_warnings
from tests.support import ROOT

STEADY = {"compensation_trigger": 5e10}  # so that only the view ends a link
BOTH_WAYS = pytest.mark.parametrize("every_frame", [False, True], ids=["strided", "every frame"])


def turning(times, rotations, positions=(0, 0, 100)):
    positions = np.broadcast_to(positions, (len(times), 3))
    return Track(times, positions, attitudes=rotations.as_quat())


def spinning(turns, duration, samples):
    """At rest on the z axis, and turning about x."""
    times = np.linspace(0, duration, samples)
    return turning(times, Rotation.from_rotvec(np.outer(2 * np.pi * turns * times / duration, [1, 0, 0])))


def tumbling(seed):
    """A coarse track, whose quaternions change sign at random."""
    random = np.random.default_rng(seed)
    times = np.append(0, random.uniform(0.02, 0.2, 7).cumsum())
    positions = random.normal([40, -20, 30], 12, (8, 3))
    attitudes = (
        Rotation.from_rotvec(random.normal(0, 0.7, (8, 3))) * Rotation.random(None, random)
    ).as_quat()
    return Track(times, positions, attitudes=attitudes * random.choice([-1, 1], (8, 1)))


def sampled_angles(scenario, times):
    """The transmitter's and the receiver's, in degrees, by no code of the engine's."""
    track = scenario.track
    positions = np.column_stack([np.interp(times, track.times, each) for each in track.positions.T])
    attitudes = Rotation.from_quat(track.attitudes.copy())
    facing = (Slerp(track.times, attitudes)(times) * attitudes[0].inv()).apply(-track.positions[0])
    return [
        np.degrees(np.arctan2(np.linalg.norm(np.cross(axis, sight), axis=1), (axis * sight).sum(axis=1)))
        for axis, sight in ((np.array(scenario.transmitter_axis), positions), (facing, -positions))
    ]


@pytest.mark.parametrize("row", json.loads((ROOT / "tests/reference/view.json").read_text()))
def test_reference(row):
    summary = run(Scenario(**row["set"])).summary()
    assert summary["status"] == "optimal"
    for key in row.keys() - {"set"}:
        assert summary[key] == (row[key] if key == "end_reason" else pytest.approx(row[key], rel=1e-5))


@BOTH_WAYS
@pytest.mark.parametrize("side", view.SIDES)
def test_a_pass_leaves_the_view_at_range_times_tan_view_over_speed(side, every_frame):
    scenario = Scenario(initial_range=30, speed=50, direction_angle=90, **{f"{side}_view": 14}, **STEADY)
    link = compute_link(scenario, every_frame=every_frame)
    assert link.strided != every_frame
    assert 0 <= 30 * math.tan(math.radians(14)) / 50 - link.duration < 2 * 31 / 3e8
    assert link.end_reason == "out_of_view"
    assert link.explanation.startswith(f"The {side} lost the")
    assert f"90° at the {side}" in link.explanation
    assert link.angle_needed("transmitter") == link.angle_needed("receiver") == pytest.approx(14, abs=1e-4)


@BOTH_WAYS
@pytest.mark.parametrize("half_angle", [10, 45, 120, 179])
def test_a_spinning_receiver_is_up_for_its_cones_share(half_angle, every_frame):
    scenario = Scenario(track=spinning(3, 1.5, 11), receiver_view=half_angle, restart_delay=1e-6)
    link = compute_link(scenario, every_frame=every_frame)
    assert link.availability == pytest.approx(half_angle / 180, abs=1e-5)
    assert (link.bursts, link.end_reason) == (4, "track_end")
    assert tuple(map(link.angle_needed, SIDES)) == pytest.approx((0, 180), abs=1e-5)
    assert list(link.outages_by_cause) == ["out_of_view"]
    assert "out of view" in link.explanation and "180° at the receiver" in link.explanation
    assert "taken not to turn" not in " ".join(run_warnings(link))


@BOTH_WAYS
def test_a_view_lost_and_regained_between_two_samples_is_not_missed(every_frame):
    behind = Track([0, 1], [[-100, 100, 0], [-100, -100, 0]])  # 135° from the axis at each sample
    scenario = Scenario(track=behind, transmitter_axis=(1, 0, 0), transmitter_view=179.9, **STEADY)
    gone = math.tan(math.radians(0.1))
    assert compute_link(scenario, every_frame=every_frame).duration == pytest.approx(0.5 - gone / 2, abs=1e-6)
    link = compute_link(scenario.with_values({"restart_delay": 1e-6}), every_frame=every_frame)
    assert (link.bursts, link.longest_outage) == (2, pytest.approx(gone, abs=2e-6))


def test_a_view_found_and_lost_between_two_samples_is_not_missed():
    past = Track([0, 1], [[100, 100, 0], [100, -100, 0]])
    link = compute_link(
        Scenario(track=past, transmitter_axis="1,0,0", transmitter_view=0.1, restart_delay=1e-6)
    )
    assert link.duration == pytest.approx(math.tan(math.radians(0.1)), abs=2e-6)


@pytest.mark.parametrize("seed", range(12))
def test_outages_and_angles_agree_with_dense_sampling(seed, monkeypatch):
    monkeypatch.setattr(view, "_BATCH", 3)
    scenario = Scenario(track=tumbling(seed), transmitter_axis=(4, -2, 2.5), restart_delay=1e-6, **STEADY)
    times = np.union1d(np.linspace(0, scenario.track.times[-1], 20_000), scenario.track.times)
    angles = sampled_angles(scenario, times)
    views = [np.quantile(each, 0.75) for each in angles]
    link = compute_link(scenario.with_values({"transmitter_view": views[0], "receiver_view": views[1]}))
    for end, expected in zip(link.cavity.ends.values(), angles, strict=True):
        np.testing.assert_allclose(end.angles_at(times), expected, atol=1e-9)
        assert -1e-5 < end.angle_needed(link.span) - expected.max() < 1e-3
    hidden = (angles[0] > views[0]) | (angles[1] > views[1])
    down = np.searchsorted(link.outages.ravel(), times) % 2 == 1
    assert np.count_nonzero(hidden != down) <= link.bursts + 1

    enough = {f"{side}_view": link.angle_needed(side) for side in SIDES}
    assert compute_link(scenario.with_values(enough)).availability == 1


def test_a_view_that_is_never_left_changes_nothing():
    scenario = Scenario(direction_angle=80, restart_delay=1e-3, max_duration=2)
    wide = scenario.with_values({"transmitter_view": 20, "receiver_view": 1, "transmitter_axis": "5,1,1"})
    plain, viewed = (run(each, "none").summary() for each in (scenario, wide))
    assert {key for key in plain if plain[key] != viewed[key]} <= {"transmitter_angle_deg"}


def test_the_angles_cover_the_span_or_else_the_link():
    alone, spanned = (compute_link(Scenario(direction_angle=90, max_duration=each)) for each in (None, 200))
    angle = alone.angle_needed("transmitter")
    assert angle == pytest.approx(math.degrees(math.atan(5 * alone.duration / 1000)))
    assert tuple(map(spanned.angle_needed, SIDES)) == pytest.approx((45, 45))
    aimed = compute_link(spanned.scenario.with_values({"transmitter_axis": (0, 0, 1e-200)}))
    assert tuple(map(aimed.angle_needed, SIDES)) == pytest.approx((90, 45))


@pytest.mark.parametrize("values", [{}, {"speed": 0}, {"restart_delay": 1e-9, "max_duration": 1e6}], ids=str)
def test_a_receiver_that_starts_out_of_view_has_no_link(values):
    summary = run(Scenario(transmitter_axis="1,1,0", transmitter_view=30, **values)).summary()
    assert (summary["frames"], summary["end_reason"], summary["throughput_bits"]) == (0, "out_of_view", 0)
    assert "45° off" in summary["explanation"] and "45° at the transmitter" in summary["explanation"]


def test_an_angle_on_the_edge_is_in_view():
    assert compute_link(Scenario(transmitter_axis="1,1,0", transmitter_view=45)).end_reason == "doppler"


def test_tries_out_of_view_are_counted_and_not_run(monkeypatch):
    tries, fresh_state = [], restarts._fresh_state
    monkeypatch.setattr(restarts, "_fresh_state", lambda *each: tries.append(1) or fresh_state(*each))
    link = compute_link(Scenario(track=spinning(1, 100, 5), receiver_view=9, restart_delay=0.0007))
    assert len(tries) == 2  # with the first, at the start
    waited = link.longest_outage / 0.0007
    assert waited == pytest.approx(round(waited), abs=1e-6)
    assert 95 < link.longest_outage < 95.0008


def test_without_attitudes_the_receiver_is_taken_not_to_turn():
    scenario = Scenario(track=Track([0, 1], [[10, 0, 0], [10, 10, 0]]), **STEADY)
    link = compute_link(scenario.with_values({"receiver_view": 30}))
    assert link.duration == pytest.approx(math.tan(math.radians(30)), abs=1e-6)
    assert "taken not to turn" in run_warnings(link)[0]
    unlimited = compute_link(scenario.with_values({"transmitter_view": 30}))
    assert "taken not to turn" not in " ".join(run_warnings(unlimited))


def test_outages_are_divided_by_cause():
    """Out beyond the working range and back, then sideways out of view."""
    track = Track([0, 1, 2, 3], [[1980, 0, 0], [2000, 0, 0], [1980, 0, 0], [1980, 20, 0]])
    link = compute_link(Scenario(track=track, transmitter_view=0.3, restart_delay=1e-3))
    causes, beyond = link.outages_by_cause, (link.cavity.working_ranges[0, 1] - 1980) / 20
    assert sum(np.diff(each).sum() for each in causes.values()) == pytest.approx(np.diff(link.outages).sum())
    assert causes["out_of_view"] == pytest.approx(
        np.array([[99 * math.tan(math.radians(0.3)) + 2, 3]]), abs=2e-3
    )
    assert causes["range"][np.diff(causes["range"]).argmax()] == pytest.approx([beyond, 2 - beyond], abs=2e-3)
    assert len(causes["doppler"]) > 3
    assert all(words in link.explanation for words in ("out of view", "out of range", "Doppler"))
