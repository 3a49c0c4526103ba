"""Sensible studies and ranges to start editing from."""

import math
from typing import Any, NamedTuple

from engine.errors import InputError
from engine.laser.results import LASER_RESULTS
from engine.scenario import PARAMETERS, Scenario
from engine.studies.fixed import FIXABLE
from engine.studies.requirements import Requirement
from engine.studies.spreads import Spread
from engine.studies.study_base import Study
from engine.studies.study_kinds import Search, Seek, Sweep, Tolerance
from engine.studies.variables import COVERED, PROBES, VARIABLES, Bounds, Vary, variable_label
from engine.studies.vector_parts import PARTS, XYZ, value_of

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
    "splitting_ratio": (0.0001, 0.5),
    "charging_share": (0.0, 0.9),
    "attenuation": (0.0, 5.0),
    "visibility": (1e3, 50e3),
    "rain_rate": (0.0, 10.0),
    "optics_loss": (0.0, 6.0),
    "detector_efficiency": (0.1, 1.0),
    "restart_delay": (1e-4, 0.1),
    "track_smoothing": (1e-4, 0.1),
    "gain_lifetime": (50e-6, 500e-6),
    "transmitter_view": (1.0, 90.0),
    "receiver_view": (1.0, 90.0),
    **dict.fromkeys(PARTS, (-2.5, 2.5)),
    **{key: (-10.0, 10.0) for key in PARTS if PARTS[key].unit == "°"},
    **{key: (-1.0, 1.0) for key in PARTS if not PARTS[key].unit},
    "detuning": (-300e9, 300e9),
    "relative_intensity": (0.001, 1.0),
}


class Variable(NamedTuple):
    """A key that a study may vary or fix, with what to start from. Only a number has a range."""

    key: str

    @property
    def label(self) -> str:
        return variable_label(self.key)

    @property
    def declaration(self) -> Any:
        return FIXABLE[self.key]

    @property
    def range(self) -> tuple[float, float]:
        parameter = VARIABLES[self.key]
        usual = parameter.default or 0.0
        return _RANGES.get(self.key) or parameter.slider or (usual / 2, min(2 * usual, parameter.maximum))

    def value_in(self, scenario: Scenario) -> Any:
        """The value that a study finds; a part that has none yet is 0."""
        try:
            return VARIABLES[self.key].default if self.key in PROBES else value_of(scenario, self.key)
        except InputError:
            return 0.0

    def vary(self, count: int = 20) -> Vary:
        low, high = self.range
        return Vary(self.key, (low, high), count, "log" if 0 < 100 * low <= high else "linear")

    def spread(self, scenario: Scenario) -> Spread:
        key, value = self.key, self.value_in(scenario)
        if key in PARTS:  # whose size says nothing of its doubt
            reach = self.range[1] / (5 if PARTS[key].unit == "°" else 50)
            return Spread(key, "range", *(round((value or 0.0) + each, 9) for each in (-reach, reach)))
        return Spread(key, "percent", 10) if value else Spread(key, "range", *self.range)


def suggested_floor(scenario: Scenario, count: int = 41) -> tuple[Vary, ...]:
    """A level square, as far either side of the transmitter as the receiver's start is from it, or 2.5 m."""
    reach = float(
        f"{max(math.dist(scenario.position or scenario.transmitter, scenario.transmitter), 2.5):.2g}"
    )
    centres = zip(XYZ[:2], scenario.transmitter, strict=False)
    return tuple(
        Vary(f"position.{name}", (round(at - reach, 9), round(at + reach, 9)), count) for name, at in centres
    )


def coverage_map(scenario: Scenario) -> Sweep:
    return Sweep(
        name="Coverage map", vary=suggested_floor(scenario, 101), result="steady_rate_bps", plot="map"
    )


def _room_studies(scenario: Scenario) -> list[tuple[Study, str]]:
    """For a receiver that has a position."""
    design = [Bounds("transmitter_defocus", -3e-4, 3e-4), Bounds("receiver_defocus", 0, 3e-4)]
    aims = [
        aim for aim in ("transmitter_axis", "receiver_axis") if getattr(scenario, aim.replace("axis", "view"))
    ]
    design = [each for each in design if each.key not in scenario.unused()]
    design += [Bounds("transmitter_axis.tilt", -30, 30)] * ("transmitter_axis" in aims)
    shared: dict[str, Any] = {"result": COVERED, "floor": suggested_floor(scenario)}
    widest = Search(name="Widest coverage", vary=design or "pump_power=10:400", **shared)
    studies: list[tuple[Study, str]] = [
        (coverage_map(scenario), "The floor that is served, and why not the rest"),
        (widest, "The optics and aim that serve the most floor"),
    ]
    if aims:
        aimed = Tolerance(name="Misaimed", spread=[f"{aim}=3°" for aim in aims], samples=64, **shared)
        studies.append((aimed, "What 3° of error in the aim does to coverage"))
    return studies


def ranking_study(scenario: Scenario, result: str = "") -> Tolerance:
    """Every parameter that is in use, at 10%. The limits of the run are no part of the link.

    Without a `result`, it looks at the throughput, or at rest at the steady rate.
    """
    unused = {"max_duration", "min_range", *scenario.unused(laser=result in LASER_RESULTS)}
    if not scenario.motion.sight_turns:
        unused |= {"receiver_view"} if scenario.transmitter_axis else {"receiver_view", "transmitter_view"}
    spread = [
        Spread(key, "percent", 10) for key in PARAMETERS if key not in unused and getattr(scenario, key)
    ]
    result = result or ("steady_rate_bps" if _never_ends(scenario) else "throughput_bits")
    return Tolerance(name="What matters most?", spread=spread, result=result, samples=0)


def _never_ends(scenario: Scenario) -> bool:
    return scenario.motion.at_rest and not scenario.has_end


def starter_studies(scenario: Scenario) -> list[tuple[Study, str]]:
    """Studies of each kind that suit `scenario`, each with a line that says what it is."""
    other_motion = "initial_range" in scenario.unused()
    pump_powers = Variable("pump_power").vary()
    family = Vary("linewidth", (60e9, 120e9, 240e9)) if other_motion else Vary("speed", (2, 5, 10))
    across = Variable("linewidth").vary(8) if other_motion else Variable("initial_range").vary(29)
    timed = scenario.has_end
    ending: dict[str, Any] = {} if timed else {"max_duration": 1.0}
    restarting = ending | ({"restart_delay": 1e-3} if scenario.restart_delay is None else {})
    uncertain = (Spread("saturation_intensity", "range", 1.2e7, 2.9e7), Spread("pump_power", "percent", 5),
                 Spread("pump_efficiency", "percent", 10))  # fmt: skip
    judged = "steady_rate_bps" if _never_ends(scenario) else "duration_s"
    target = Requirement("survive") if timed else Requirement("at_least", "duration_s", 0.06)
    design = (Bounds("pump_power", 33, 400), Bounds("splitting_ratio", 0.0001, 0.5))
    at_rest: dict[str, Any] = {"velocity": None} if scenario.position else {"track": None, "speed": 0.0}
    at_rest |= {"max_duration": 1e-3, "restart_delay": None}
    extras = ("max_duration", "restart_delay", "compensation_trigger")
    as_in_paper = {key: None for key in extras if getattr(scenario, key) is not None}
    as_in_paper |= {"track": None} if other_motion else {}
    other_end = {} if scenario.transmitter_view is None else {"transmitter_view": None}
    # fmt: off
    view = [
        (Seek(name="Field of view", key="receiver_view", low=0.01, high=180, result="availability",
              target=0.95, fixed=restarting | other_end),
         "The receiver's least view for 95% availability"),
    ]
    return [
        *(_room_studies(scenario) if scenario.position else ()),
        (Sweep(name="Sweep", vary=(pump_powers,), result="duration_s"),
         "One parameter against one result"),
        (Sweep(name="Family of curves", vary=(pump_powers, family), result="duration_s"),
         "A curve for each value of another"),
        (Sweep(name="Map", vary=(pump_powers, across), result="duration_s", plot="map"),
         "Two parameters, the result in colour"),
        (Sweep(name="Takeover", vary="speed=1:100:9:log", result="takeover_s", log_result=True,
               fixed=as_in_paper),
         "When new light displaces the beam, by speed"),
        (Seek(name="Reach a target", key="pump_power", low=10, high=2000, target=0.2),
         "The least pump power for 0.2 s of link"),
        (Seek(name="Find the best", key="pump_power", low=10, high=400, goal="maximise", result="efficiency"),
         "The most efficient pump power"),
        (Seek(name="Survive", key="compensation_trigger", low=1e9, high=1e12, goal="survive",
              prefer="largest", fixed=ending),
         f"The largest trigger that lasts {'to the end' if timed else '1 s'}"),
        (Seek(name="Stay available", key="pump_power", low=10, high=2000, result="availability", target=0.99,
              fixed=restarting),
         "The least pump power for 99% availability"),
        *(view if scenario.motion.sight_turns else ()),
        (Search(name="Design search", vary=design, require=Requirement("at_least", "delivered_s", 0.05)),
         "The most efficient pump and splitter for 50 ms of data"),
        (Search(name="Design at rest", vary=design, require=Requirement("at_least", "mean_rate_bps", 12e9),
                fixed=at_rest),
         "The same for 12 Gbit/s at rest, as in Part I"),
        (Tolerance(spread=uncertain, result=judged, require=() if _never_ends(scenario) else target,
                   samples=256),
         "The result's spread, and the odds of a target"),
        (ranking_study(scenario),
         "Every parameter at ±10%, ranked"),
    ]
    # fmt: on
