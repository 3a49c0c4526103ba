"""Sensible studies and ranges to start editing from."""

from engine.scenario import Scenario
from engine.studies.study import Seek, Study, Sweep
from engine.studies.variables import VARIABLES, Vary

_RANGES = {
    "pump_power": (20.0, 400.0),
    "speed": (1.0, 50.0),
    "initial_range": (200.0, 3000.0),
    "compensation_trigger": (10e9, 300e9),
    "compensation_loss": (0.0, 3.0),
    "compensation_delay": (0.0, 0.1),
    "max_duration": (0.01, 1.0),
    "max_received_power": (1e-3, 10.0),
    "noise_density": (10**-20.4, 10**-14.4),
    "detuning": (-300e9, 300e9),
    "relative_intensity": (0.001, 1.0),
}


def suggested_range(key: str) -> tuple[float, float]:
    parameter = VARIABLES[key]
    usual = parameter.default or 0.0
    return _RANGES.get(key) or parameter.slider or (usual / 2, min(2 * usual, parameter.maximum))


def suggested_vary(key: str, count: int = 20) -> Vary:
    low, high = suggested_range(key)
    return Vary(key, (low, high), count, "log" if 0 < 100 * low <= high else "linear")


def starter_studies(scenario: Scenario) -> list[tuple[Study, str]]:
    """One study of each kind that suits `scenario`, with a line that says what it is."""
    on_track = scenario.track is not None
    pump_powers = suggested_vary("pump_power")
    family = Vary("linewidth", (60e9, 120e9, 240e9)) if on_track else Vary("speed", (2, 5, 10))
    across = suggested_vary("linewidth", 8) if on_track else suggested_vary("initial_range", 29)
    timed = on_track or scenario.max_duration is not None
    # fmt: off
    return [
        (Sweep(name="Sweep", vary=(pump_powers,), result="duration_s"),
         "One parameter against one result"),
        (Sweep(name="Family of curves", vary=(pump_powers, family), result="duration_s"),
         "A curve for each value of another"),
        (Sweep(name="Map", vary=(pump_powers, across), result="duration_s", plot="map"),
         "Two parameters, the result in colour"),
        (Seek(name="Reach a target", key="pump_power", low=10, high=2000, target=0.2),
         "The least pump power for 0.2 s of link"),
        (Seek(name="Find the best", key="pump_power", low=10, high=400, goal="maximise", result="efficiency"),
         "The most efficient pump power"),
        (Seek(name="Survive", key="compensation_trigger", low=1e9, high=1e12, goal="survive",
              prefer="largest", fixed=() if timed else (("max_duration", 1.0),)),
         f"The largest trigger that lasts {'the track' if on_track else 'to the end' if timed else '1 s'}"),
    ]
    # fmt: on
