import tomllib

import numpy as np
import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, LimitError, Scenario
from engine.results.scalars import RESULTS
from engine.scenario import PARAMETERS
from engine.studies.examples.paper_panels import PANELS
from engine.studies.examples.starters import Variable, starter_studies
from engine.studies.kinds.table import KINDS, study_from_table, study_to_table
from engine.studies.requirements import Requirement
from engine.studies.spreads import Spread
from engine.studies.study_kinds import GOALS, Search, Seek, Sweep, Tolerance
from engine.studies.variables import VARIABLES, Bounds, Vary


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("speed=0:1:11", (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1)),
        ("Speed = 18 km/h : 36 km/h : 3", (5, 7.5, 10)),
        ("speed=10:1:2", (10, 1)),
        ("speed=1:1000:4:LOG", (1, 10, 100, 1000)),
        ("speed=3:9:1", (3,)),
        ("speed=5:5:3", (5,)),
        ("speed=100,200 m/s,36 km/h", (100, 200, 10)),
        ("speed=1,5; 2,5", (1.5, 2.5)),
        ("compensation_trigger=none,10 GHz", (None, 1e10)),
        ("max_received_power=0 dBm:20 dBm:3:log", (0.001, 0.01, 0.1)),
    ],
)
def test_values_as_people_write_them(text, values):
    assert Vary.parse(text).values() == values


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("speed", "KEY=START:STOP:COUNT"),
        ("speed=1:2", "KEY=START:STOP:COUNT"),
        ("sped=1,2", "Did you mean speed"),
        ("track=a,b", "not a number"),
        ("speed=", "empty"),
        ("speed=1:2:0", "count"),
        ("speed=1:2:2.5", "count"),
        ("speed=1:2:-3", "count"),
        ("speed=1:2:3:cubic", "linear or log"),
        ("speed=0:2:3:log", "above 0"),
        ("speed=1,nan", "speed = “nan”"),
        ("speed=1:inf:3", "speed = “inf”"),
        ("speed=1 W,2 W", "same kind"),
        ("initial_range=1,000", "ambiguous"),
        ("direction_angle=0:200:3", "out of range"),
        ("max_duration=none:1:3", "needs a value"),
        ("speed=1:2:999999999999", "limit of 100,000"),
    ],
)
def test_bad_values_are_refused_with_the_remedy(text, complaint):
    with pytest.raises(InputError, match=complaint):
        Vary.parse(text)


def test_the_limit_counts_every_combination():
    with pytest.raises(LimitError, match="1,000,000 points"):
        Sweep(vary=["speed=1:2:1000", "pump_power=1:2:1000"])


@pytest.mark.parametrize(
    ("table", "complaint"),
    [
        ({}, "vary is missing"),
        ({"kind": "plot"}, "Choose sweep, seek"),
        ({"vary": 3}, "vary"),
        ({"vary": ["speed=1,2", "speed=3"]}, "varied twice"),
        ({"vary": "speed=1,2", "refin": True}, "Did you mean refine"),
        ({"vary": "speed=1,2", "refine": "yes"}, "true or false"),
        ({"vary": "speed=1,2", "plot": "map"}, "two varied keys"),
        ({"vary": "speed=1,2", "result": "luck"}, "Choose frames"),
        ({"vary": "speed=1,2", "result": "throughput", "method": "none"}, "Use the method exact"),
        ({"vary": "speed=1,2", "name": 4}, "name"),
        ({"vary": "speed=1,2", "fixed": [1]}, "table of keys"),
        ({"vary": "speed=1,2", "fixed": {"track": "a.csv"}}, "own track"),
        ({"vary": "detuning=1,2"}, "Choose the result gain"),
        ({"goal": "at_least", "key": "speed", "low": 1, "high": 2}, "target"),
        ({"goal": "maximize", "key": "speed", "low": 1, "high": 1}, "different ends"),
        ({"goal": "at_least", "key": "speed", "low": 1, "high": 2, "target": "3 W"}, "same kind as s"),
    ],
)
def test_a_bad_table_is_refused_by_name(table, complaint):
    with pytest.raises(InputError, match=f"^Study .*{complaint}"):
        study_from_table(table)


def values_of(key):
    return st.floats(PARAMETERS[key].minimum, PARAMETERS[key].maximum)


@st.composite
def studies(draw):
    first, second, third = draw(st.permutations(list(PARAMETERS)))[:3]
    low, high = sorted(draw(st.lists(values_of(first), min_size=2, max_size=2, unique=True)))
    shared = {"name": draw(st.text(max_size=20)) + "=$<b>光", "fixed": {third: draw(values_of(third))}}
    kind = draw(st.sampled_from(list(KINDS)))
    target = Requirement("at_most", draw(st.sampled_from(list(RESULTS))), draw(st.floats(0, 1)))
    drawn = {"require": draw(st.sampled_from([(), [target, "survive"]])), "seed": draw(st.integers(0, 99))}
    if kind == "search":
        return Search(
            vary=Bounds(first, low, high), result=draw(st.sampled_from([first, "frames"])), **drawn | shared
        )
    if kind == "tolerance":
        normal = Spread(second, "normal", draw(values_of(second)), draw(st.floats(1e-30, 1e9)))
        spread = [
            Spread(first, "range", low, high),
            normal,
            Spread(third, "percent", draw(st.floats(1e-3, 500))),
        ]
        return Tolerance(spread=spread, **drawn | shared)
    if kind == "seek":
        goal, target = draw(st.sampled_from(GOALS)), draw(st.floats(0, 1e20))
        return Seek(key=first, low=low, high=high, goal=goal, target=target, **shared)
    spacing = "log" if low > 0 and draw(st.booleans()) else "linear"
    listed = Vary(second, draw(st.lists(values_of(second), min_size=1, max_size=4)))
    return Sweep(vary=[Vary(first, (high, low), 7, spacing), listed], refine=draw(st.booleans()), **shared)


@given(studies() | st.sampled_from([panel.study for panel in PANELS]))
def test_any_study_survives_toml_exactly(study):
    assert study_from_table(tomllib.loads(tomli_w.dumps(study_to_table(study)))) == study


@given(studies())
def test_every_value_of_a_range_is_allowed(study):
    for spread in getattr(study, "spread", ())[:2]:
        drawn = spread.about(None).values_at(np.linspace(0, 1, 5))
        assert all(PARAMETERS[spread.key].parse(value) == value for value in drawn)
    for vary in study.vary if isinstance(study, Sweep) else ():
        assert all(PARAMETERS[vary.key].parse(value) == value for value in vary.values())


def test_every_key_has_a_range_to_start_from():
    assert all(len(Variable(key).vary().values()) == 20 for key in VARIABLES)
    assert len(starter_studies(Scenario())) == 12
