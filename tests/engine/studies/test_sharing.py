"""A study's points share what they have in common, and each is still what a run of its own gives."""

import gc
import pickle
import weakref
from collections import Counter

import numpy as np
import pytest

from engine import Scenario, Sweep, Track, run, run_study
from engine.link import link, view
from engine.loss import measured

TIMES = np.linspace(0, 0.02, 50)
RANGES = np.linspace(900, 1100, 30)


def flight():
    track = Track(TIMES, np.column_stack([1000 + 100 * TIMES, 9 * np.sin(500 * TIMES), 0 * TIMES]))
    table = np.column_stack([RANGES, 3 + np.sin(RANGES)]).tolist()
    values = {"transmitter_view": 0.4, "restart_delay": 1e-3, "charging_share": 0.1}
    return Scenario(track=track, loss_model="table", loss_table=table, **values)


SCENARIOS = {
    "flight": flight(),
    "strided": Scenario(initial_range=3, speed=0.5, max_duration=0.005, charging_share=0.1),
    "at rest": Scenario(speed=0, charging_share=0.1),
}


@pytest.mark.parametrize("name", SCENARIOS)
def test_each_point_is_its_own_run(name):
    vary = ["noise_density=4e-21,1e-20", "max_received_power=0.01,0.02", "charging_efficiency=0.1,0.3"]
    views = ["transmitter_view=0.3,0.4"] * (name == "flight")
    result = run_study(Sweep(vary=views + vary, method="exact"), SCENARIOS[name], workers=1)
    for point in result.points:
        apart = run(pickle.loads(pickle.dumps(result.scenario_of(point)))).summary()
        assert not point.error and point.summary == {key: apart[key] for key in point.summary}


@pytest.mark.parametrize(("key", "links"), [("pump_power", 3), ("max_received_power", 1)])
def test_what_is_alike_is_computed_once(monkeypatch, key, links):
    calls = Counter()
    for module, name in ((link, "run_bursts"), (view, "fill_crossings"), (measured, "LossTable")):

        def counted(*arguments, name=name, usual=getattr(module, name)):  # noqa: B008
            calls[name] += 1
            return usual(*arguments)

        monkeypatch.setattr(module, name, counted)
    scenario = flight().with_values({"transmitter_view": 0.37 + links / 1000})
    run_study(Sweep(vary=f"{key}=100,150,200"), scenario, workers=1)
    assert calls == {"run_bursts": links, "fill_crossings": 1, "LossTable": 1}


def test_nothing_is_held_after_the_study():
    scenario = flight().with_values({"track": Track(TIMES, 1001 + np.outer(TIMES, [1, 0, 0]))})
    track = weakref.ref(scenario.track)
    run_study(Sweep(vary="pump_power=100,200"), scenario, workers=1)
    del scenario
    gc.collect()
    assert track() is None
