"""Results that another release stored. The document was saved by release 1.1.0, and is never edited."""

from dataclasses import replace
from pathlib import Path

import pytest

import engine
from engine import Scenario, Sweep, run_study
from engine.files.documents import load_document, save_document
from engine.studies.kinds.table import study_charts, study_figures, study_tables
from engine.studies.running import evaluate
from engine.studies.stored import pack_result, stale_reason, unpack_result

FAST = Scenario(speed=300)


@pytest.fixture(scope="module")
def document():
    return load_document(Path(__file__).with_name("documents") / "results-1.1.0.toml", pytest.fail)


@pytest.fixture(scope="module")
def kept(document):
    return {result.study.name: result for result in document.study_results}


@pytest.fixture
def computed(monkeypatch):
    scenarios, compute = [], evaluate.link_within
    monkeypatch.setattr(
        evaluate, "link_within", lambda s, m, limit: (scenarios.append(s), compute(s, m, limit))[1]
    )
    return scenarios


def reason(result, study=None):
    return stale_reason(result, study or result.study, FAST)


@pytest.mark.parametrize("name", ["Sweep", "Available", "Unsettled", "Rounding", "Search"])
def test_a_result_of_the_last_release_holds_and_is_what_this_one_gives(kept, name):
    old, new = kept[name], run_study(kept[name].study, FAST)
    assert old.version == "1.1.0" and reason(old) == ""
    assert (old.data.values == new.data.values).all()
    for column in set(old.data.names) - {"availability"}:
        assert old.data.column(column) == pytest.approx(new.data.column(column), rel=1e-6, nan_ok=True)
    assert old.table()[0] == new.table()[0] and len(study_charts(old)) == len(study_charts(new))
    assert study_figures(old) == study_figures(new)


@pytest.mark.parametrize("name", ["Unsettled", "Rounding"])
def test_an_old_tolerance_result_is_ranked_by_todays_rules(kept, name):
    assert kept[name].message == run_study(kept[name].study, FAST).message
    assert "What matters most" not in kept[name].message


def test_old_indices_whose_runs_do_not_give_intervals_are_still_shown(kept):
    old = kept["Unsettled"]
    indices = {key: {"first_order": 0.2, "total": 0.5} for key in old.study.keys}
    short = replace(old, data=old.data.take(slice(-1)), findings=old.findings | {"sensitivity": indices})
    back = unpack_result(pack_result(short), FAST)
    assert [curve.name for curve in study_charts(back)[-1].curves] == ["First order", "Total"]
    assert study_tables(back)["sensitivity"].texts[0][-1] == "0.500"


def test_they_are_kept_through_another_save(document, tmp_path):
    save_document(tmp_path / "again.toml", document)
    assert load_document(tmp_path / "again.toml", pytest.fail).study_results == document.study_results


def test_only_points_whose_computation_changed_are_run_again(kept, computed):
    assert reason(kept["Faint"]) == "Stale: RBCom 1.1.0 computed 1 of its 2 points differently"
    run_study(kept["Sweep"].study, FAST, earlier=[kept["Sweep"]])
    run_study(replace(kept["Faint"].study, result="frames", method="none"), FAST, earlier=[kept["Faint"]])
    assert [scenario.pump_power for scenario in computed] == [1.13825]


def test_an_availability_just_short_of_1_is_stale_only_where_it_decided_the_answer(kept):
    assert "differently" in reason(
        replace(kept["Available"], study=replace(kept["Available"].study, target=1))
    )


def test_a_new_version_alone_leaves_a_result_fresh(monkeypatch):
    result = run_study(Sweep(vary="speed=400"), FAST)
    assert reason(unpack_result(pack_result(result) | {"version": "7.0.0"}, FAST)) == ""
    assert "RBCom 7.0.0" in reason(replace(result, version="7.0.0", revision="6.1.0"))
    assert "RBCom 1.0.0" in reason(replace(result, version="1.0.0"))
    monkeypatch.setattr(engine, "__version__", "1.10.0")
    assert reason(result) == ""
