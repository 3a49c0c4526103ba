"""Smoothing, trimming, and the warnings that call for them."""

import gc
import re
import weakref
from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import make_smoothing_spline

from engine import InputError, LimitError, Scenario, Track, compute_link
from engine.results.track_warnings import track_warnings
from engine.tracks import spline
from engine.tracks.scatter import suggested_smoothing
from engine.tracks.spline import smooth, smoothing_spline
from engine.tracks.track import trim
from tests import track_files as files

FAR = (-1000, 0, 0)


def warnings(track, **values):
    return track_warnings(compute_link(Scenario(track=track, **values)))


def drifting(times, offsets=0.0, speed=0.1):
    """Away from the origin, from 1 km."""
    times = np.asarray(times, float)
    return Track(times, np.column_stack([1000 + speed * times + offsets, 0 * times, 0 * times]))


@pytest.mark.parametrize("agility", [1e-2, 1, 1e4])
def test_the_smoother_gives_scipys_smoothing_spline(agility):
    chance = np.random.default_rng(0)
    times = chance.uniform(0.01, 0.3, 60).cumsum()
    positions = np.column_stack([np.sin(times), times, times**2]) + chance.normal(0, 0.1, (60, 3))
    smoothed, velocities = smooth(times, positions, agility)
    for axis in range(3):
        expected = make_smoothing_spline(times, positions[:, axis], lam=1 / agility)
        np.testing.assert_allclose(smoothed[:, axis], expected(times), atol=1e-7)
        np.testing.assert_allclose(velocities[:, axis], expected(times, 1), atol=1e-7)


def test_a_long_track_can_be_smoothed_to_its_straight_line():
    track = files.noisy_pass(count=100_000)
    line = np.polynomial.Polynomial.fit(track.times, track.positions[:, 0], 1)(track.times)
    np.testing.assert_allclose(
        smooth(track.times.copy(), track.positions.copy(), 1e-24)[0][:, 0], line, atol=1e-6
    )


def test_the_noisy_pass_lasts_as_the_clean_one_once_smoothed():
    tracks = [files.noisy_pass(seed) for seed in range(9)]
    raw = [compute_link(Scenario(track=track)).duration for track in tracks]
    links = [
        compute_link(Scenario(track=track, track_smoothing=suggested_smoothing(track))) for track in tracks
    ]
    assert np.median([suggested_smoothing(track) for track in tracks]) == pytest.approx(0.3, rel=0.2)
    assert np.median(raw) < 1
    assert np.median([link.duration for link in links]) == pytest.approx(6.28, rel=0.1)
    assert not any(map(track_warnings, links))


CORNER = Track(np.arange(2001) / 100, [[min(i, 1000) / 20, max(i - 1000, 0) / 20, 0] for i in range(2001)])


@pytest.mark.parametrize("distance", [3, 1000])
@pytest.mark.parametrize(("track", "noise"), [(files.weave(300), 0), (files.weave(300), 0.01), (CORNER, 0)])
def test_the_segments_follow_the_spline_closely_enough_and_no_closer(track, noise, distance):
    transmitter = (-distance, 0, 0)
    motion = Scenario(track=track, transmitter=transmitter, track_smoothing=noise).motion.course
    times = np.linspace(0, track.times[-1], 20_001)
    exact = smoothing_spline(track, track.relative_to(transmitter), noise)(times)
    corners = np.vstack([motion.positions, motion.position_at(track.times[-1])])
    followed = np.column_stack([np.interp(times, motion.times, values) for values in corners.T])
    errors = np.linalg.norm(followed - exact, axis=1) / np.linalg.norm(exact, axis=1)
    assert 0.3 * spline.CHORD_ERROR < errors.max() < 1.5 * spline.CHORD_ERROR


def test_a_spline_through_every_sample_restores_an_orbit():
    angles = np.arange(12) * 0.225
    orbit = Track(angles / 0.075, 200 * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]))
    assert re.search(r"too coarsely.*sample 1 and sample 2.*1\.3 m.*track_smoothing", warnings(orbit)[-1])
    link = compute_link(Scenario(track=orbit, track_smoothing=0))
    assert (link.end_reason, track_warnings(link)) == ("track_end", [])
    assert link.cavity.motion.distance_along(link.duration) == pytest.approx(200 * angles[-1], rel=1e-4)


def test_smoothing_is_kept_for_as_long_as_the_track_is():
    scenario = Scenario(track=files.noisy_pass(77), track_smoothing=0.3)
    motion = weakref.ref(scenario.motion.course)
    assert replace(scenario, pump_power=100).motion.course is motion()
    del scenario
    gc.collect()
    assert motion() is None


def test_a_spline_of_too_many_segments_is_refused(monkeypatch):
    monkeypatch.setattr(spline, "MAX_SMOOTHED_SEGMENTS", 100)
    with pytest.raises(LimitError, match="Raise track_smoothing"):
        compute_link(Scenario(track=files.noisy_pass(78), track_smoothing=0))


def test_trimming_counts_from_the_files_first_sample():
    track = trim(trim(drifting(np.arange(10) / 10), 0.3, None), 0.4, 0.7)
    np.testing.assert_allclose(track.positions[:, 0], [1000.04, 1000.05, 1000.06, 1000.07])
    assert (track.times[0], track.notes) == (0, ("Trimmed to the samples from 0.4 to 0.7 s.",))
    with pytest.raises(InputError, match=r"fewer than two.*0\.4 and 0\.7 s"):
        trim(track, 5, None)


@pytest.mark.parametrize("distance", [3, 30, 1000])
@pytest.mark.parametrize(
    "more", [{}, {"compensation_trigger": 20e9, "max_duration": 0.3}, {"restart_delay": 0.1}]
)
def test_clean_motion_capture_draws_no_warning(distance, more):
    clean = files.weave(2000, 0.001)
    track = Track(clean.times, clean.positions + np.random.default_rng(0).normal(0, 2e-5, (2000, 3)))
    assert warnings(track, transmitter=(-distance, 0, 0), **more) == []


TENTHS = np.arange(200) / 10
FLAWED = {
    "first interval": (drifting([0, 10, 20]), r"first interval, between sample 1 and sample 2.*start = 10 s"),
    "gap": (
        drifting([0, *(200 + TENTHS)], speed=0.005),
        r"100% of its life in a gap.*sample 2.*start = 200 s",
    ),
    "jump": (drifting(TENTHS, 2.0 * (TENTHS > 2)), r"ends at a jump of 2 m.*sample 21 and sample 22.*2\.1 s"),
    "spike": (drifting(TENTHS, 2.0 * (TENTHS == 1)), r"ends at a jump of 2 m.*sample 10 and sample 11"),
    "late jump": (drifting(TENTHS, 2.0 * (TENTHS > 15), 0), r"ends at a jump.*\(end = 15 s\)"),
    "lesser jump": (drifting(TENTHS, 0.3 * (TENTHS > 1)), r"passes a jump of 300 mm"),
    "noise": (files.noisy_pass(), r"noise is about [23]\d0 mm from sample 1 .*track_smoothing to 0\.[23]"),
    "accuracy": (replace(drifting(TENTHS), accuracy=4.0), r"stated accuracy is about 4 m.*smoothing to 4 m"),
}


@pytest.mark.parametrize(("track", "message"), FLAWED.values(), ids=FLAWED)
def test_a_flaw_that_may_decide_the_result_is_named_with_its_row_and_remedy(track, message):
    assert re.search(message, warnings(track)[-1])


def test_a_flaw_that_the_link_never_meets_draws_no_warning():
    assert warnings(drifting([*TENTHS, 500], np.append(2.0 * (TENTHS > 10), 0))) == []
    assert warnings(FLAWED["jump"][0], max_duration=1) == []
    assert warnings(files.noisy_pass(), pump_power=1) == []


def test_with_restarts_the_whole_span_is_judged():
    track = drifting(TENTHS, 2.0 * (TENTHS > 10) + 3.0 * (TENTHS > 15))
    (warning,) = warnings(track, restart_delay=0.5)
    assert re.search("drops at a jump of 3 m.*sample 151.*and at 1 more", warning)


def test_too_little_or_too_much_smoothing_is_named():
    assert "Even smoothed" in warnings(files.noisy_pass(), track_smoothing=0.01)[-1]
    assert (
        "takes out real motion"
        in warnings(files.weave(600), transmitter=(0, -1000, 0), track_smoothing=30)[0]
    )
