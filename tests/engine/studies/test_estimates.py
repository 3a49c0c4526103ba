"""The method estimate in studies: always marked, never reused as a proof, and proved in an answer."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from engine import InputError, Monitor, Scenario, Search, Seek, SolverError, Sweep, Tolerance, run, run_study
from engine.cli.main import main
from engine.optimise.cores import usable_cores
from engine.optimise.estimate import estimate_bursts
from engine.optimise.schedule import Estimate
from engine.studies.kinds.table import study_charts, study_figures, study_settings, study_tables
from engine.studies.running import evaluate, workers
from engine.studies.stored import pack_result, stale_reason, unpack_result

FAST = Scenario(speed=500)
BUSY = {
    "initial_range": 45.44, "speed": 0.243, "direction_angle": 95.91, "max_received_power": 4.088,
    "visibility": 6778, "optics_loss": 1.44, "detector_efficiency": 0.42, "pump_power": 126.916,
    "restart_delay": 0.0005226, "max_duration": 285.4,
}  # fmt: skip
SWEEP = Sweep(vary="pump_power=10,100,200", result="throughput", method="estimate")


def exact(pump_power):
    return run(replace(FAST, pump_power=pump_power)).summary()["throughput_bits"]


@pytest.fixture
def biased(monkeypatch):
    """Every link with a beam gets an estimate that is wrong by a known share. Returns the proofs so far."""
    proofs, prove = [], evaluate.optimise_link

    def install(share):
        def estimate(link, monitor):
            bits = run(link.scenario).schedule.throughput
            return Estimate(bits * (1 + share), 0.01 * bits, "") if bits else None

        monkeypatch.setattr(workers, "LONG_STUDY", 1e9)  # a helper process would not have these stand-ins
        monkeypatch.setattr("engine.results.estimate_link", estimate)
        monkeypatch.setattr(evaluate, "optimise_link", counted)
        return proofs

    def counted(link, method, monitor, **_):
        proofs.extend([usable_cores()] if link.frames else [])
        return prove(link, method, monitor=monitor)

    return install


def test_a_point_of_a_busy_link_is_the_single_estimate(tmp_path, capsys):
    line = [f"--set={key}={value}" for key, value in BUSY.items()]
    line = ["sweep", *line, "--vary", "pump_power=126.916", "--method", "estimate"]
    assert main([*line, "--csv", str(tmp_path / "out.csv")]) == 0
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    single = run(Scenario(**BUSY), "estimate").estimate
    assert (float(row["throughput_bits"]), float(row["throughput_error_bits"])) == (
        single.throughput,
        single.error,
    )
    assert (row["method"], row["status"]) == ("estimate", "estimated") and "upper_bound_bits" not in row
    assert "not proved" in capsys.readouterr().out


def test_with_few_events_it_is_the_exact_result_and_is_not_marked():
    result = run_study(SWEEP, FAST)
    assert result.points[2].summary["throughput_bits"] == exact(200)
    assert "estimate" not in result.message + study_charts(result)[0].title


def test_an_estimate_is_marked_wherever_it_goes(biased, capsys):
    assert not biased(0.005)
    result = unpack_result(pack_result(run_study(SWEEP, FAST)), FAST)
    assert [point.summary["status"] for point in result.points] == ["optimal", "estimated", "estimated"]
    assert "In 2 of 3 runs the throughput is an estimate, with an error of up to 1%" in result.message
    assert study_charts(result)[0].title == "Sweep (estimated)"
    assert ("Optimiser", "Estimate") in study_settings(SWEEP)
    assert main(["sweep", "--set", "speed=500", "--vary", "pump_power=100", "--method", "estimate"]) == 0
    assert "(estimate)" in capsys.readouterr().out


def test_an_estimate_never_stands_in_for_a_proof(biased):
    proofs = biased(0.005)
    estimated, proving = run_study(SWEEP, FAST), replace(SWEEP, method="exact")
    assert stale_reason(estimated, proving, FAST) and not proving.same_points_as(SWEEP)
    result = run_study(proving, FAST, earlier=[estimated])
    assert result.points[2].summary["throughput_bits"] == exact(200) and proofs == [1, 1]  # on one core each
    with pytest.raises(InputError, match="gives no upper_bound_bits"):
        replace(SWEEP, result="upper_bound")


@pytest.mark.parametrize("share", [-0.005, 0.005])
@pytest.mark.parametrize("kind", [Seek, Search])
def test_an_answer_is_proved_to_meet_its_target(biased, kind, share):
    study = Seek(
        key="pump_power", low=40, high=400, result="throughput", target=exact(100), method="estimate"
    )
    study, proofs = study if kind is Seek else study.as_search(), biased(share)
    result = run_study(study, FAST)
    (power,), summary = result.answer.values, result.answer.summary
    assert summary["status"] == "optimal" and summary["throughput_bits"] == exact(power) >= exact(100)
    assert 100 <= power < 104 and 1 <= len(proofs) <= 3
    assert (
        result.findings["run"] == summary and unpack_result(pack_result(result), FAST).answer == result.answer
    )
    assert [c.x[0] for c in study_charts(result)[0].curves if c.name == "Answer"] == [power]
    assert "estimated" not in str(study_figures(result))
    assert run_study(study, FAST, earlier=[result]).points == result.points


@pytest.mark.parametrize("share", [-0.005, 0.005])
def test_a_search_of_long_links_spends_its_proofs_near_the_answer(biased, monkeypatch, share):
    monkeypatch.setattr("engine.studies.kinds.climbing.SLOW_FRAMES", 0)
    proofs, study = biased(share), Search(vary="pump_power=33:400")
    result = run_study(study, FAST)
    proved = result.data.values[~result.data.estimated, 0]
    assert result.answer.summary["status"] == "optimal" and np.ptp(proved) < 0.1 * 367
    assert len(proofs) < len(result.data) / 2
    sweep = Sweep(vary=f"pump_power={result.data.first(result.data.estimated).values[0]}", method="exact")
    assert not run_study(sweep, FAST, earlier=[result]).data.estimated.any()


def test_a_seek_does_not_close_in_further_than_estimates_can_tell(biased):
    biased(0.005)
    seek = Seek(key="pump_power", low=40, high=400, result="throughput", target=exact(100))
    assert len(run_study(replace(seek, method="estimate"), FAST).data) <= len(run_study(seek, FAST).data) - 8


def test_the_best_value_is_proved_once(biased):
    proofs = biased(0.005)
    seek = Seek(key="pump_power", low=40, high=400, goal="maximise", result="throughput", method="estimate")
    assert run_study(seek, FAST).answer.summary["throughput_bits"] == exact(400) and len(proofs) == 1


def test_without_a_proof_there_is_no_answer(biased, monkeypatch):
    biased(0.005)
    seek = Seek(
        key="pump_power", low=40, high=400, result="throughput", target=exact(400) * 1.001, method="estimate"
    )
    for study in (seek, seek.as_search()):
        result = run_study(study, FAST)
        assert result.answer is None and "There is no proved answer" in result.message

    def fail(*_, **__):
        raise SolverError("It broke.")

    monkeypatch.setattr(evaluate, "optimise_link", fail)
    result = run_study(replace(seek, target=1), FAST)
    assert result.answer is None and "The estimates chose pump_power = 40 W. It broke." in result.message


def test_tolerances_say_that_they_are_estimated_and_rank_nothing_within_the_error(biased, capsys):
    biased(0.005)
    study = Tolerance(
        spread=["pump_power=0.1%", "speed=0.1%"], result="throughput", method="estimate", samples=8
    )
    result = run_study(study, FAST)
    assert "What matters most" not in result.message and "errors of its estimates" in result.message
    assert all(
        table.rows[0][table.header.index("status")] == "estimated" for table in study_tables(result).values()
    )
    line = (
        "tolerance --set speed=500 --spread speed=9% --result throughput --samples 8 --method estimate --json"
    )
    assert main(line.split()) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["estimated"] == 8 and "not proved" in found["notes"][-1]


@pytest.mark.parametrize("values", [{}, {"direction_angle": 170, "speed": 300, "max_received_power": 1}])
def test_a_few_bursts_stand_for_many_within_the_error(values):
    scenario = Scenario(speed=60, restart_delay=1e-3, max_duration=0.5).with_values(values)
    proved = run(scenario)
    found = estimate_bursts(proved.link, Monitor())
    assert abs(found.throughput - proved.schedule.throughput) < found.error < 0.02 * found.throughput
    assert run(scenario, "estimate").estimate is None  # only a search's lesser runs take that way
