"""Striding, and the exact method on strided links, against reference values and against every frame."""

import math
import pickle

import numpy as np
import pytest

from engine import (
    InputError,
    LimitError,
    Result,
    Scenario,
    SolverError,
    Track,
    compute_link,
    optimise_link,
    run,
)
from engine.link.striding import record
from engine.link.view import SIDES
from engine.optimise.comparison import compare
from engine.optimise.long import solver
from tests.plain_schedule import PlainProblem
from tests.support import reference_rows

ROOM = {"initial_range": 3, "speed": 0.5, "direction_angle": 60, "compensation_trigger": 1e10}
RANGES = {
    "pump_power": (60, 5000),
    "initial_range": (1, 2000),
    "max_received_power": (1e-3, 30),
    "splitting_ratio": (1e-3, 0.5),
    "bandwidth": (1e7, 1e10),
    "min_rate": (1e-3, 1e9),
    "linewidth": (3e10, 1e12),
    "compensation_trigger": (3e9, 3e11),
    "compensation_loss": (0.01, 30),
    "compensation_delay": (1e-7, 1e-2),
    "attenuation": (0.01, 3),
    "visibility": (3e3, 1e5),
    "rain_rate": (0.01, 3),
    "optics_loss": (0.01, 4),
    "detector_efficiency": (0.3, 1),
    "restart_delay": (1e-5, 1e-1),
}


def swaying(distance, duration, reach, samples=300, cycles=(2.0, 4.3, 1.1)):
    """A track that sways by about `reach` along the beam."""
    times = np.linspace(0, duration, samples)
    first, second, across = (reach * np.sin(2 * np.pi * each * times / duration) for each in cycles)
    return Track(times, np.column_stack([distance + first + 0.3 * second, across, 0 * times]))


def random_link(seed):
    """A strided link of under 400,000 frames. One in three follows a track, and half of those dip."""
    random = np.random.default_rng(seed)
    while True:
        values = {
            key: math.exp(random.uniform(math.log(low), math.log(high)))
            for key, (low, high) in RANGES.items()
            if random.random() < 0.4
        }
        distance = values.get("initial_range", 1000)
        values["max_duration"] = random.uniform(2.1e5, 4e5) * 2 * distance / 3e8
        values["speed"], values["direction_angle"] = 10 ** random.uniform(-1, 0.7), random.uniform(0, 180)
        if seed % 3 == 0:
            reach = distance * 5e-4 * 10 ** random.uniform(-0.5, 0.3)
            values["track"] = swaying(
                distance, values["max_duration"], reach, cycles=random.uniform(0.5, 5, 3)
            )
        try:
            link = compute_link(Scenario(**values))
        except InputError:
            continue
        if link.strided and link.frames < 400_000:
            return link


def bits_replayed(result):
    return math.fsum(
        part["rate_bps"] / part["bandwidth_hz"] @ result.link.symbols_at(part["frame"] - 1) / 2
        for part in result.chunks()
    )


def assert_feasible(link, schedule, starts, length=40):
    """By the oracle, which shares no code with the engine."""
    for start in starts:
        start = int(np.clip(start, 0, link.frames - 1))
        stop = min([start + length, link.frames, *link.burst_starts[link.burst_starts > start]])
        PlainProblem(link, start, stop).assert_feasible(*schedule.stretch(start, stop))


@pytest.fixture
def always_strided(monkeypatch):
    """Without the fall-back to every frame, which would hide a fault of the strided method."""
    monkeypatch.setattr(solver, "AFFORDABLE_FRAMES", 0)


@pytest.mark.parametrize("row", reference_rows("long"))
def test_reference(row):
    result = run(Scenario(**row["set"]))
    link, schedule = result.link, result.schedule
    assert link.frames == pytest.approx(row["frames"], abs=2)
    assert link.compensations == row["compensations"]
    assert link.end_reason == row.get("end_reason", "max_duration")
    assert link.duration == pytest.approx(row.get("duration_s", row["set"].get("max_duration")), rel=1e-7)
    assert (schedule.status, schedule.gap <= 1e-5) == ("optimal", True)
    if "exact_bits" in row:
        assert schedule.throughput == pytest.approx(row["exact_bits"], rel=1e-6)


def compare_with_every_frame(link, steep=()):
    """A loss may be so steep that a time's rounding shows in the columns that are named `steep`."""
    plain = compute_link(link.scenario, every_frame=True)
    assert link.strided and not plain.strided
    assert link.frames == pytest.approx(plain.frames, abs=1)
    assert (link.end_reason, link.compensations, link.bursts) == (
        plain.end_reason,
        plain.compensations,
        plain.bursts,
    )
    assert link.peak_bandwidth == pytest.approx(plain.peak_bandwidth, rel=1e-7)
    indices = np.sort(np.random.default_rng(0).integers(0, link.frames - 1, 2000))
    expected = plain.at(indices)
    for key, column in link.at(indices).items():
        tolerance = 2e-6 if key in ("beam_power_w", "bound_rate_bps", "gain", *steep) else 1e-8
        np.testing.assert_allclose(
            column,
            expected[key],
            tolerance,
            1e-7 * abs(column).max() * ("_hz" in key or "speed" in key),
            err_msg=key,
        )

    schedule, reference = optimise_link(link), optimise_link(plain)
    assert type(schedule) is not type(reference)
    assert reference.throughput <= schedule.upper_bound
    assert schedule.throughput <= reference.upper_bound * (1 + 1e-6)
    assert schedule.throughput >= reference.throughput * (1 - 1e-5)
    assert bits_replayed(Result(link, schedule)) == pytest.approx(schedule.throughput, rel=5e-7)
    assert_feasible(link, schedule, link.landmarks(0, link.frames, 24) - 10)
    return schedule


@pytest.mark.parametrize("seed", range(18))
def test_random_links_agree_with_every_frame(seed, always_strided):
    compare_with_every_frame(random_link(seed))


NAMED = {
    "collapse": {"speed": 0.3},
    "collapse in shot noise": {"speed": 0.3, "detector_efficiency": 0.8},
    "closest approach": {"direction_angle": 91.78, "speed": 20},
    "reaches the transmitter": {
        "initial_range": 0.2,
        "speed": 300,
        "direction_angle": 180,
        "compensation_trigger": 1e11,
    },
    "dips before each compensation": {"speed": 1, "compensation_trigger": 1.4e11, "max_duration": 2},
    "dips on a track": {"track": swaying(1000, 2, 0.3755, 600, cycles=(3, 3, 1))},
    "converter that starves the beam": ROOM | {"compensation_loss": 20, "max_duration": 0.005},
    "late converter": ROOM | {"compensation_delay": 1e-3, "max_duration": 0.005},
    "slow to settle": ROOM | {"splitting_ratio": 1e-5, "compensation_loss": 1, "max_duration": 0.005},
    "high minimum rate": {"speed": 0.2, "min_rate": 1.6e10},
    "restarts": {"restart_delay": 1e-3, "max_duration": 2},
    "restarts at many ranges": {"restart_delay": 0.05, "initial_range": 30, "speed": 40, "max_duration": 1},
}


@pytest.mark.parametrize("values", NAMED.values(), ids=NAMED)
def test_named_links_agree_with_every_frame(values, always_strided):
    assert compare_with_every_frame(compute_link(Scenario(**values))).status == "optimal"


def test_the_dips_are_real():
    for name in ("dips before each compensation", "dips on a track"):
        link = compute_link(Scenario(**NAMED[name]))
        power = link.series()["beam_power_w"]
        assert power[: power.size // 2].min() < 0.01 * power[power.size // 2 :].max()


@pytest.mark.parametrize(
    "values",
    [
        ROOM | {"speed": 0.05, "max_duration": 30},
        {"speed": 5e-5},
        {"speed": 6e-9},
        {"speed": 0, "pump_power": 32.44, "max_duration": 1e4},
        {"initial_range": 3, "speed": 1e-3, "compensation_trigger": 8.145e11, "max_duration": 50},
        ROOM | {"speed": 1e-4, "compensation_loss": 20, "max_duration": 30},
    ],
    ids=["room", "collapse", "1e13 frames", "pulses", "dips", "converter"],
)
def test_random_stretches_of_a_billion_frames_are_feasible(values):
    result = run(Scenario(**values))
    link, schedule, random = result.link, result.schedule, np.random.default_rng(0)
    assert link.frames > 1e9
    assert schedule.gap <= 1e-5
    nodes = random.choice(schedule._elements.all["start"], 40)
    assert_feasible(
        link,
        schedule,
        [*random.integers(0, link.frames, 30), *(nodes - 20), *(nodes + 500), link.frames - 40],
    )


def test_weak_swings_are_gathered_into_pulses():
    columns = run(Scenario(speed=0, pump_power=32.44, max_duration=1e4)).columns(10**9, 10**9 + 2000)
    z = np.sqrt(np.expm1(2 * np.log(2) * columns["rate_bps"] / columns["bandwidth_hz"]))
    assert 50 < np.count_nonzero(z > 1.26) == np.count_nonzero(z > 0.001) < 200


def test_a_stretch_is_the_same_whichever_way_it_is_reached():
    result = run(Scenario(speed=0.05, compensation_trigger=1.37e11, max_duration=25, compensation_loss=9))
    start = int(result.link.landmarks(1000, result.link.frames, 3)[0]) - 3000
    whole = result.columns(start, start + 6000)
    pieces = list(result.chunks(701, start, start + 6000))
    picked = result.at(np.arange(start, start + 6000, 13))
    for key, column in whole.items():
        np.testing.assert_array_equal(np.concatenate([piece[key] for piece in pieces]), column)
        np.testing.assert_array_equal(picked[key], column[::13])
    copy = pickle.loads(pickle.dumps(result))
    np.testing.assert_array_equal(copy.schedule.stretch(start, start + 6000)[1], whole["mu"])
    np.testing.assert_array_equal(result.schedule.amplitude[start : start + 6000], whole["amplitude_sqrt_w"])
    assert len(result.schedule.mu) == result.link.frames


def test_whole_arrays_of_a_huge_link_name_the_way_to_a_stretch():
    result = run(Scenario(speed=1e-6))
    for ask in (lambda: result.schedule.amplitude, lambda: result.schedule.mu):
        with pytest.raises(LimitError, match=r"stretch\(start, stop\)"):
            ask()
    with pytest.raises(LimitError, match="start and a stop"):
        result.columns()
    assert "throughput" in repr(result.schedule)


def test_every_frame_keeps_its_limit():
    with pytest.raises(LimitError, match=r"30,000,000 frames.*every_frame"):
        run(Scenario(speed=0.0024), every_frame=True)


def test_a_gap_that_remains_is_reported_or_left_to_every_frame():
    noisy = {"noise_density": 1e-11, "speed": 0}
    long = run(Scenario(max_duration=1e4, **noisy)).schedule
    assert long.status == "gap_remains" and 1e-5 < long.gap < 1
    scenario = Scenario(max_duration=1.4, **noisy)
    assert run(scenario).schedule.throughput == run(scenario, every_frame=True).schedule.throughput


def test_the_check_refuses_a_broken_schedule():
    result = run(Scenario(speed=0.001))
    elements = result.schedule._elements.all
    solver.check(result.link, result.schedule, elements)
    elements["level"][len(elements) // 2 :] *= 1.01
    with pytest.raises(SolverError):
        solver.check(result.link, result.schedule, elements)


def test_the_iteration_limit_is_reported(always_strided):
    schedule = run(Scenario(speed=0.3), max_iterations=1).schedule
    assert (schedule.status, schedule.gap > 1e-5) == ("iteration_limit", True)


@pytest.mark.parametrize(
    "values",
    [
        {"speed": 0.3},
        ROOM | {"max_duration": 0.01},
        {"compensation_trigger": 1e9, "max_duration": 2},
        NAMED["restarts"],
        NAMED["restarts at many ranges"],
    ],
    ids=str,
)
def test_the_estimated_baseline_agrees_with_every_frame(values):
    strided, plain = (run(Scenario(**values), every_frame=each) for each in (False, True))
    (exact, estimate), (_, baseline) = (compare(each.link, [each.schedule]) for each in (strided, plain))
    assert "estimated" in estimate.label
    assert estimate.replayed == pytest.approx(baseline.replayed, rel=2e-3)
    assert exact.replayed > estimate.replayed


def viewed_link(seed):
    """A random link with views that cut it, on a track that turns the receiver or on a straight line."""
    random = np.random.default_rng(seed)
    scenario = random_link(seed).scenario
    values = {"restart_delay": scenario.max_duration * random.uniform(1e-4, 1e-2) if seed % 4 else None}
    if (track := scenario.track) is not None:
        tilts = 0.2 * np.sin(np.outer(track.times / track.times[-1], random.uniform(3, 30, 3)))
        values["track"] = Track(
            track.times, track.positions, attitudes=np.c_[tilts, np.sqrt(1 - (tilts**2).sum(axis=1))]
        )
    else:
        values["transmitter_axis"] = (
            1,
            random.uniform(-0.5, 0.1) * scenario.speed / scenario.initial_range,
            0,
        )
    free = compute_link(scenario := scenario.with_values(values))
    needed = {f"{side}_view": free.angle_needed(side) for side in SIDES}
    return scenario.with_values(
        {key: max(each * random.uniform(0.8, 0.99), 1e-6) for key, each in needed.items()}
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_links_with_views_agree_with_every_frame(seed, always_strided, monkeypatch):
    scenario = viewed_link(seed)
    monkeypatch.setattr("engine.link.link.SHORT", 0)
    link = compute_link(scenario)
    assert len(link.cavity.path.hidden)
    compare_with_every_frame(link)


DENSE = {
    "compensations": {"compensation_trigger": 1e8, "compensation_loss": 0.1, "max_duration": 2},
    "late converter": {"compensation_trigger": 2e8, "compensation_delay": 3e-5, "max_duration": 2},
    "collapses": {"speed": 300, "restart_delay": 1e-4, "max_duration": 2, "direction_angle": 100},
    "track": {"track": swaying(1000, 2, 0.05, 9000)},
    "over 15 km/s": {"speed": 2e4, "direction_angle": 95, "initial_range": 0.5, "linewidth": 1e14}
    | {"compensation_trigger": 1e12, "pump_power": 1e4, "max_duration": 0.01, "restart_delay": 1e-6},
}


@pytest.mark.parametrize("values", DENSE.values(), ids=DENSE)
def test_dense_events_are_walked_into_the_same_strides(values, monkeypatch):
    walks, walk = [], record.walk
    monkeypatch.setattr("engine.link.link.SHORT", 0)
    monkeypatch.setattr(record, "walk", lambda *each: walks.append(1) or walk(*each))
    walked = compute_link(Scenario(**values))
    assert walks
    monkeypatch.setattr(record, "_WALK", 0)
    strided = compute_link(Scenario(**values))
    assert (walked.frames, walked.bursts, walked.compensations) == (
        strided.frames,
        strided.bursts,
        strided.compensations,
    )
    starts = [set(each.run.record.strides["frame"]) for each in (walked, strided)]
    assert len(starts[0] ^ starts[1]) <= 3  # around a closest approach
    indices = np.linspace(0, walked.frames - 1, 3000).astype(int)
    np.testing.assert_allclose(walked.at(indices)["beam_power_w"], strided.at(indices)["beam_power_w"], 2e-6)


def test_a_recovery_that_is_passed_over_ends_where_its_replay_does():
    link = compute_link(Scenario(**ROOM, compensation_loss=3, optics_loss=1, max_duration=0.05))
    starts = link.run.record.strides["frame"][1:]
    last, following = link.at(starts - 1), link.at(starts)
    echo = last["beam_power_w"] * last["round_trip_retention"] * last["gain"]
    assert len(starts) > 100
    np.testing.assert_allclose(following["beam_power_w"], echo, 1e-7)
