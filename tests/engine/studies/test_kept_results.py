"""Results that another release stored. The document was saved by release 1.1.0, and is never edited."""

from dataclasses import replace
from pathlib import Path

import pytest

from engine import Scenario, Sweep, Vary, run_study
from engine.files.documents.disk import load_document, save_document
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
def test_a_result_of_another_release_opens_whole_and_is_stale(kept, name):
    old, new = kept[name], run_study(kept[name].study, FAST)
    assert old.version == "1.1.0" and reason(old) == "Stale: it was computed by RBCom 1.1.0"
    if name == "Search":  # today's tries other designs, and so the old ones are run again
        assert new.answer.values == pytest.approx(old.answer.values, rel=1e-4)
        same = Sweep(vary=[Vary(old.study.keys[0], old.data.values[:, 0])], method=old.study.method)
        again = run_study(same, FAST).data
    else:
        again = new.data
    assert (old.data.values == again.values).all()
    for column in set(old.data.names) - {"availability"}:
        assert old.data.column(column) == pytest.approx(again.column(column), rel=1e-6, nan_ok=True)
    assert old.table()[0] == new.table()[0] and len(study_charts(old)) == len(study_charts(new))
    assert [table[0] for table in study_figures(old)] == [table[0] for table in study_figures(new)]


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


def test_no_point_of_another_release_is_taken_over(kept, computed):
    fresh = run_study(kept["Sweep"].study, FAST, earlier=[kept["Sweep"]])
    assert len(computed) == len(fresh.data) and reason(fresh) == ""
    run_study(fresh.study, FAST, earlier=[unpack_result(pack_result(fresh), FAST)])
    assert len(computed) == len(fresh.data)


@pytest.mark.parametrize("version", ["1.0.0", "1.1.9", "7.0.0"])
def test_an_earlier_or_a_later_release_makes_a_link_that_restarts_stale(version):
    result = run_study(Sweep(vary="speed=400", fixed={"restart_delay": 1e-3, "max_duration": 5e-3}), FAST)
    assert version in reason(unpack_result(pack_result(result) | {"version": version}, FAST))
