import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import psutil
import pytest

import engine
from engine import Cancelled, InputError, Monitor, Scenario
from engine.base.child import Child
from engine.studies.kinds.sweep import MAX_REFINED_POINTS, coarse_first
from engine.studies.kinds.table import kind_of, study_charts
from engine.studies.points import LEFT_OUT
from engine.studies.runner import run_study
from engine.studies.running import evaluate, workers
from engine.studies.study_kinds import Sweep
from engine.studies.views.sweep import MAX_CURVES
from engine.tracks.track import Track
from tests.slow_links import slowed

FAST = Scenario(speed=100)
THERE_AND_BACK = Track(np.array([0, 0.05, 0.1]), np.array([[1000, 0, 0], [1000.3, 0, 0], [1000, 0, 0]]))


def scalars(scenario, method):
    return {
        key: value for key, value in engine.run(scenario, method).summary().items() if key not in LEFT_OUT
    }


@pytest.fixture
def computed(monkeypatch):
    """The scenarios whose links were computed."""
    scenarios, link_within = [], evaluate.link_within
    monkeypatch.setattr(
        evaluate, "link_within", lambda s, m, limit: scenarios.append(s) or link_within(s, m, limit)
    )
    return scenarios


@pytest.mark.parametrize(("method", "workers"), [("none", 1), ("none", 5), ("exact", 1), ("exact", 3)])
def test_a_point_equals_the_single_run(method, workers):
    sweep = Sweep(vary=["pump_power=20,60,200", "speed=0,50,200"], method=method)
    result = run_study(sweep, workers=workers)
    assert [point.values for point in result.points] == [(p, v) for p in (20, 60, 200) for v in (0, 50, 200)]
    for point in result.points:
        scenario = Scenario(pump_power=point.values[0], speed=point.values[1])
        assert result.scenario_of(point) == scenario
        assert point.summary == scalars(scenario, method)


def test_an_spca_point_equals_the_single_run():
    (point,) = run_study(Sweep(vary="speed=400", method="spca")).points
    assert point.summary == scalars(Scenario(speed=400), "spca")


def test_the_table_has_the_keys_and_then_the_scalars_of_a_run():
    header, rows = run_study(Sweep(vary="speed=50,100", method="exact")).table()
    expected = scalars(Scenario(speed=100), "exact")
    assert dict(zip(header, rows[1], strict=True)) == {
        "speed": 100,
        **expected,
        "error": None,
        "warnings": None,
        "working_ranges_m": str(expected["working_ranges_m"]),
    }
    assert header[:2] == ["speed", "frames"]


def test_a_point_does_not_depend_on_the_value_that_it_replaces():
    sweep = Sweep(vary=["min_range=1,600", "initial_range=700,900"])
    near, far = (run_study(sweep, Scenario(initial_range=start, speed=100)) for start in (2, 2000))
    assert near.points == far.points and not any(point.error for point in near.points)
    assert near.applies_to(far.scenario) and not near.applies_to(Scenario(speed=99))


def test_fixed_values_override_the_scenario():
    sweep = Sweep(vary="speed=100", fixed={"pump_power": "60 W", "track": "none"})
    (point,) = run_study(sweep, Scenario(pump_power=999, track=THERE_AND_BACK)).points
    assert point.summary == scalars(Scenario(pump_power=60, speed=100), "none")


def test_coarse_points_come_first():
    assert [x for (x,) in coarse_first(Sweep(vary="speed=0:8:9"))] == [0, 8, 4, 2, 6, 1, 3, 5, 7]
    corners = coarse_first(Sweep(vary=["speed=0:8:9", "pump_power=0:8:9"], plot="map"))[:9]
    assert set(corners) == {(x, y) for x in (0, 4, 8) for y in (0, 4, 8)}


def test_progress_brings_the_points_so_far_and_the_time_left(monkeypatch):
    monkeypatch.setattr(evaluate, "link_within", slowed())
    reports = []
    sweep = Sweep(vary="speed=50:60:24")
    result = run_study(sweep, workers=1, monitor=Monitor(reports.append))
    counts = [len(report.partial.points) for report in reports if report.partial]
    assert len(counts) > 2 and counts == sorted(set(counts))
    assert all(p in result.points for report in reports if report.partial for p in report.partial.points)
    assert any(" of 24 points" in each.text and each.due and each.due > each.began for each in reports)


def test_stop_keeps_what_is_done_and_ends_the_running_point(monkeypatch):
    starts, endings, compute_link = [], [], slowed()

    def watched(scenario, monitor, limit):
        starts.append(scenario.speed)
        try:
            return compute_link(scenario, monitor)
        except Cancelled:
            endings.append(scenario.speed)
            raise

    monkeypatch.setattr(evaluate, "link_within", watched)
    threads = threading.active_count()
    monitor = Monitor(lambda progress: progress.fraction > 0.6 and 0.11 in starts and monitor.cancel())
    sweep = Sweep(vary="speed=500,0.11,400")
    result = run_study(sweep, workers=2, monitor=monitor)
    assert [point.values for point in result.points] == [(500,), (400,)]
    assert (result.status, result.message) == ("stopped", "Stopped. Points done and kept: 2 of 3.")
    assert endings == [0.11] and threading.active_count() == threads
    assert study_charts(result)[0].title.endswith("(incomplete)")


def test_earlier_points_are_not_computed_again(computed):
    first = run_study(Sweep(vary="speed=100,200", result="throughput_bits"))
    second = run_study(Sweep(vary="pump_power=100,200"), FAST, earlier=[first])
    assert [(s.speed, s.pump_power) for s in computed[2:]] == [(100, 100)]
    assert second.points == run_study(second.study, FAST).points
    optimised = run_study(Sweep(vary="pump_power=100", method="exact"), FAST, earlier=[second])
    assert optimised.points[0].summary["throughput_bits"] > 0


def test_a_failed_point_keeps_its_reason_and_the_rest_go_on():
    result = run_study(Sweep(vary="speed=1e-11,0,100,200"))
    too_long, at_rest, *rest = result.points
    assert too_long.refused and "frames" in too_long.error and "never ends" in at_rest.problem("frames")
    assert all(point.summary["frames"] > 0 for point in rest)
    assert (result.status, result.message.partition(".")[0]) == ("complete", "4 points; 1 failed")
    (drawing,) = kind_of(result.study).charts(result)
    rows = zip(drawing.chart.curves, drawing.curve_rows, strict=True)
    marks = {curve.name: [result.points[row] for row in behind] for curve, behind in rows}
    assert (marks["Failed"], marks["Never ends"]) == ([too_long], [at_rest])
    assert all(np.isfinite(curve.y).all() for curve in drawing.chart.curves if curve.style == "crosses")


def test_a_link_too_long_for_its_method_keeps_the_links_results():
    result = run_study(Sweep(vary="speed=1", method="spca-printed"))
    assert result.status == "failed" and "at most 20,000 frames" in result.message
    assert result.points[0].summary["frames"] > 20_000


def test_an_unexpected_error_fails_only_its_point(monkeypatch):
    link_within = evaluate.link_within
    monkeypatch.setattr(
        evaluate, "link_within", lambda s, m, limit: 1 / (s.speed - 100) and link_within(s, m, limit)
    )
    broken, whole = run_study(Sweep(vary="speed=100,200")).points
    assert "ZeroDivisionError" in broken.error and not whole.error


@pytest.mark.parametrize("angles", ["0:180:19", "0:180:6", "170:20:4"])
def test_refinement_finds_the_cliff(angles):
    result = run_study(Sweep(vary=f"direction_angle={angles}", refine=True), Scenario(speed=20))
    points = sorted(result.points, key=lambda point: point.values)
    peak = max(range(len(points)), key=lambda index: points[index].summary["frames"])
    top, foot = points[peak : peak + 2]
    assert top.values[0] == pytest.approx(91.786, abs=0.002)
    assert foot.values[0] - top.values[0] < 1e-3
    assert foot.summary["frames"] < 0.6 * top.summary["frames"]
    assert len(points) <= result.study.point_count + MAX_REFINED_POINTS


def test_refinement_finds_the_threshold_whatever_the_number_of_workers():
    sweep = Sweep(vary="pump_power=0:400:5", refine=True)
    result = run_study(sweep, FAST, workers=1)
    last_dark = max(point.values[0] for point in result.points if point.no_beam)
    assert last_dark == pytest.approx(32.4306, abs=1e-3)
    assert result.points == run_study(sweep, FAST, workers=4).points


def test_a_flat_curve_is_not_refined():
    assert len(run_study(Sweep(vary="max_received_power=1:2:5", refine=True), FAST).points) == 5


@pytest.mark.parametrize("refine", [False, True])
def test_a_map_marks_the_region_without_a_beam(refine):
    sweep = Sweep(vary=["pump_power=200:20:4", "initial_range=1500,1000"], plot="map", refine=refine)
    result = run_study(sweep, FAST)
    (drawing,) = kind_of(sweep).charts(result)
    cells = drawing.chart.heat_map
    assert list(cells.y) == [1000, 1500] and (len(cells.x) > 4) == refine
    assert len(result.points) == cells.values.size
    for (j, i), row in np.ndenumerate(drawing.cell_rows):
        point = result.points[row]
        link = engine.compute_link(Scenario(speed=100, pump_power=cells.x[i], initial_range=cells.y[j]))
        assert point.values == (cells.x[i], cells.y[j])
        assert (cells.values[j, i], cells.blanks[0].cells[j, i]) == (link.frames, link.stable_power == 0)


def test_a_family_has_a_named_curve_for_each_value():
    curves = study_charts(run_study(Sweep(vary=["pump_power=200,100", "speed=50,100"])))[0].curves
    assert [(curve.name, list(curve.x)) for curve in curves] == [(f"{v} m/s", [100, 200]) for v in (50, 100)]
    crowded = study_charts(run_study(Sweep(vary=["pump_power=200", "speed=100:200:30"])))[0]
    assert len(crowded.curves) == MAX_CURVES and "of 30 curves" in crowded.title


def test_no_compensation_is_drawn_as_a_level():
    sweep = Sweep(vary="compensation_trigger=none,1e10,1e11", fixed={"max_duration": 0.2})
    curve, level = study_charts(run_study(sweep))[0].curves
    assert (level.name, list(level.x), list(level.y)) == (
        "Compensation trigger = off",
        [10, 100],  # GHz, as in its field
        [16150] * 2,
    )
    assert min(curve.y) > 16150


def test_a_gain_too_large_for_a_number_is_explained():
    (point,) = run_study(Sweep(vary="pump_power=1e9", result="gain")).points
    assert "gain_db" in point.problem("gain") and math.isfinite(point.summary["gain_db"])


def test_a_sweep_runs_along_a_track():
    scenario = Scenario(track=THERE_AND_BACK)
    weak, strong = run_study(Sweep(vary="pump_power=40,200", method="exact"), scenario).points
    assert (weak.summary["end_reason"], strong.summary["end_reason"]) == ("doppler", "track_end")
    assert strong.summary == scalars(scenario, "exact")


@pytest.mark.parametrize("key", ["speed", "initial_range", "direction_angle"])
def test_straight_motion_cannot_be_swept_along_a_track(key):
    with pytest.raises(InputError, match=f"{key} is unused"):
        run_study(Sweep(vary=f"{key}=1,2"), Scenario(track=THERE_AND_BACK))


@pytest.mark.parametrize("workers", [0, -1, 1.5, 100_000])
def test_a_bad_number_of_workers_is_refused(workers):
    with pytest.raises(InputError, match="workers"):
        run_study(Sweep(vary="speed=100"), workers=workers)


def test_long_links_wait_for_memory_and_short_ones_share_it(monkeypatch):
    held, peaks, optimise_link = [], [], engine.optimise_link

    def watched(link, method, monitor, **_):
        held.append(link.frames)
        peaks.append(list(held))
        time.sleep(0.05)
        held.remove(link.frames)
        return optimise_link(link, method, monitor=monitor)

    monkeypatch.setattr(evaluate, "optimise_link", watched)
    monkeypatch.setattr(evaluate, "METHODS", {"exact": replace(evaluate.METHODS["exact"], max_frames=3000)})
    result = run_study(Sweep(vary="speed=40:300:12", method="exact"), workers=12)
    assert not any(point.error for point in result.points)
    assert max(map(sum, peaks)) <= 3000 and max(map(len, peaks)) > 1


def test_a_point_that_waits_for_memory_can_be_stopped():
    gate, monitor = evaluate.MemoryGate(), Monitor()
    with ThreadPoolExecutor(1) as pool, gate.room_for(1.0, Monitor()):
        waiting = pool.submit(gate.room_for(0.5, monitor).__enter__)
        monitor.cancel()
        assert isinstance(waiting.exception(10), Cancelled)
    with gate.room_for(1.0, monitor):
        pass


@pytest.fixture
def helped(monkeypatch):
    """The batches that helper processes were given. Threads dawdle until one of them has begun."""
    batches, call = [], Child.call

    def noted(*given, monitor):
        batches.extend([given] * (given[1] is not workers._load_kernels))
        return call(*given, monitor=monitor)

    monkeypatch.setattr(Child, "call", noted)
    monkeypatch.setattr(
        evaluate,
        "link_within",
        lambda s, m, limit: time.sleep(0.002 if batches else 0.3) or engine.compute_link(s),
    )
    for name, value in (("LONG_STUDY", 1e-9), ("WORTH_A_HELPER", 1e-9), ("available_cores", lambda: 2)):
        monkeypatch.setattr(workers, name, value)
    yield batches
    workers.end_resting_helpers()


def test_a_long_study_gets_the_same_points_from_a_helper_and_outlives_it(helped, monkeypatch):
    sweep = Sweep(vary="speed=400:500:300")
    first = run_study(sweep, workers=2)
    (helper,) = {batch[0] for batch in helped}
    call = helper.call

    def die(*given, monitor):
        if given[0] is not workers._load_kernels:
            helper._process.kill()
        return call(*given, monitor=monitor)

    monkeypatch.setattr(helper, "call", die)
    helped.clear()  # so that the threads dawdle again, until it dies with a batch in hand
    second = run_study(sweep, workers=2)
    assert helped[-1][0] is helper and not helper.alive and not workers._resting
    assert first.points == second.points == run_study(sweep, workers=1).points


def test_stop_leaves_no_helper_starting(helped):
    before = set(psutil.Process().children())
    monitor = Monitor(lambda _: set(psutil.Process().children()) - before and monitor.cancel())
    assert run_study(Sweep(vary="speed=400:500:300"), workers=2, monitor=monitor).status == "stopped"
    assert set(psutil.Process().children()) <= before


def test_the_air_can_be_swept_and_the_budget_plotted():
    result = run_study(Sweep(vary=["attenuation=0,1,4", "visibility=none,20 km"], result="margin"), FAST)
    clear, hazy = study_charts(result)[0].curves
    assert clear.y == pytest.approx(6.76 - 2 * clear.x, abs=0.01) and (hazy.y < clear.y).all()


def test_a_point_with_too_many_frames_for_exact_is_refused_before_its_link_is_run():
    room = Scenario(initial_range=3, speed=0.5, direction_angle=60, compensation_trigger=1e10)
    scenario = room.with_values({"max_duration": 100})
    (point,) = run_study(Sweep(vary="compensation_trigger=1e7", result="throughput"), scenario).points
    assert point.refused and point.summary == {} and "30,000,000" in point.error


def test_stop_reaches_a_kernel_that_a_worker_runs_itself(monkeypatch):
    monitor, seen = Monitor(), []

    def sweep_until_stopped(chain, *_):
        monitor.cancel()
        deadline = time.monotonic() + 20
        while not chain.signals[0] and time.monotonic() < deadline:
            time.sleep(0.001)
        seen.append((threading.current_thread().name.partition("_")[0], int(chain.signals[0])))

    monkeypatch.setattr("engine.optimise.exact.solver.sweep", sweep_until_stopped)
    result = run_study(Sweep(vary="speed=100", result="throughput_bits"), workers=1, monitor=monitor)
    assert seen == [("rbcom-study", 1)] and (result.status, result.points) == ("stopped", ())
