"""Each kind of declaration, and the rule for values that are unused."""

import numpy as np
import pytest

from engine import InputError, LimitError, Scenario, Sweep, Track, load_document, run
from engine.base.parameter import Parameter
from engine.cli.main import main
from engine.declarations import Choice, Lookup
from engine.document import Pin
from engine.files.tables.writing import summary_table
from engine.results.differences import difference_table

TRACK = Track([0, 0.001], [[1000, 0, 0], [1000.01, 0, 0]])
CHOICE = Choice("Model", "", "", {"paper": "The paper's", "table": "A table"}, key="model", default="paper")
COLUMNS = (
    Parameter("Range", "", "m", 0, 1e9, "", "", key="range_m"),
    Parameter("Loss", "", "dB", 0, 1e3, "", "", key="loss_db"),
)
TABLE = Lookup("Losses", "", "", COLUMNS, key="losses")


def test_a_choice_is_read_in_any_case_and_a_refusal_lists_the_options():
    assert CHOICE.parse(" Table") == "table"
    with pytest.raises(InputError, match=r"^model = “tabel”.*paper or table"):
        CHOICE.parse("tabel")


def test_a_table_is_sorted_and_stored_exactly():
    rows = TABLE.parse([("2 km", 0.1 + 0.2), (1, 3), (1, 3)])
    assert (
        rows == ((1, 3), (2000, 0.1 + 0.2)) == TABLE.parse(TABLE.stored(rows)) == TABLE.parse(np.array(rows))
    )


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([(1, 2)], "too few"),
        (5, "too few"),
        ([(1, 2), (1, 3)], "differ at 1 m"),
        ([(1, 2), (2, -3)], "row 2: loss_db"),
        ([(1, 2), (2, None)], "row 2: A value is missing"),
        ([(1, 2, 3), (2, 3, 4)], "row 1"),
    ],
)
def test_a_bad_table_names_the_cause(rows, cause):
    with pytest.raises(InputError, match=cause):
        TABLE.parse(rows)


def test_a_table_has_a_limit():
    with pytest.raises(LimitError):
        TABLE.parse([(row, 1) for row in range(10_001)])


def test_a_unit_after_a_geographic_height_is_the_heights_alone():
    track = Track([0, 1], [[47, 8, 400], [47, 8.001, 400]], geodetic=True)
    assert Scenario(track=track, transmitter="47.1°, 8°, 0.4 km").transmitter == (47.1, 8, 400)


@pytest.mark.parametrize(("version", "place"), [(3, (1, 2, 3000)), (4, (1000, 2000, 3000))])
def test_a_stored_vector_keeps_the_value_that_it_had(tmp_path, version, place):
    (tmp_path / "a.toml").write_text(f'format_version = {version}\ntransmitter = "1, 2, 3 km"')
    assert load_document(tmp_path / "a.toml").scenario.transmitter == place


@pytest.mark.parametrize(
    ("values", "key"),
    [
        ({"transmitter": "1,2,3"}, "transmitter"),
        ({"track_smoothing": 0.1}, "track_smoothing"),
        ({"track": TRACK, "speed": 20}, "speed"),
        ({"compensation_loss": 1}, "compensation_loss"),
        ({"compensation_delay": 1}, "compensation_delay"),
    ],
)
def test_an_unused_value_is_said_to_be_so_and_is_not_reported(values, key):
    scenario = Scenario(max_duration=1e-4, **values)
    result = run(scenario, "none")
    assert [warning for warning in result.summary()["warnings"] if warning.startswith(f"{key} is unused")]
    header, (row,) = summary_table(result)
    assert row[header.index(key)] is None and row[header.index("pump_power")] == 200
    plain = scenario.with_values({key: getattr(Scenario(), key)})
    assert plain.warnings() == []
    assert difference_table(scenario, [Pin("", plain)], [result, run(plain, "none")])[1] == []


def test_the_command_line_names_an_unused_value_even_if_it_is_the_default(capsys):
    assert main(["run", "--method", "none", "--set", "transmitter=0,0,0", "--set", "gain_lifetime=1ms"]) == 0
    notes = capsys.readouterr().err
    assert notes.count("transmitter is unused") == notes.count("gain_lifetime is unused") == 1


@pytest.mark.parametrize("key", ["compensation_loss", "gain_lifetime", "track_smoothing"])
def test_a_study_of_an_unused_value_is_refused(key):
    with pytest.raises(InputError, match=f"{key} is unused"):
        Sweep(vary=f"{key}=0.1,0.2").check(Scenario())


def test_a_value_is_in_use_where_the_study_sets_what_it_needs():
    study = Sweep(vary=["compensation_loss=1,2", "compensation_trigger=1e9,2e9"])
    assert "compensation_loss" in Scenario().unused().keys() - study.unused(Scenario()).keys()
