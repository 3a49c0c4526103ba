"""The scenario's form as data: its groups, the lists that fill several fields, and the label of each key."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from engine import scenario as groups
from engine.laser.media import MEDIA, SOURCES
from engine.motion.model import Motion
from engine.optimise.methods import METHODS
from engine.scenario import DECLARATIONS, MOTION_KEYS, Scenario
from engine.studies.variables import STUDY_RESULTS, VARIABLES

_FIRST_DURATION = 10.0  # s, for a motion that needs one
_VACUUM: dict[str, float | None] = {"attenuation": 0.0, "visibility": None, "rain_rate": 0.0}
_VISIBILITIES = {
    "Very clear": 50e3,
    "Clear": 23e3,
    "Thin haze": 10e3,
    "Haze": 4e3,
    "Thick haze": 2e3,
    "Light fog": 800.0,
    "Fog": 200.0,
    "Dense fog": 50.0,
}
_RAIN_RATES = {
    "Drizzle": 0.25,
    "Light rain": 2.5,
    "Moderate rain": 7.5,
    "Heavy rain": 25.0,
    "Cloudburst": 100.0,
}
_WEATHERS = (
    {"Vacuum (the paper's)": _VACUUM}
    | {name: _VACUUM | {"visibility": value} for name, value in _VISIBILITIES.items()}
    | {name: _VACUUM | {"rain_rate": value} for name, value in _RAIN_RATES.items()}
)
GLOSSARY = {"max_iterations": "Iteration limit", "method": "Optimiser", "none": "None"} | {
    key: each.label
    for table in list[Mapping[str, Any]]([METHODS, STUDY_RESULTS, VARIABLES, DECLARATIONS])
    for key, each in table.items()
}


class NamedSets(NamedTuple):
    label: str
    tip: str
    choices: Mapping[str, Mapping[str, float | None]]  # a scenario's values, by their name
    sources: Mapping[str, str] = {}


class Group(NamedTuple):
    folded: bool = False  # until one of its values is changed
    hint: str = ""
    named: NamedSets | None = None


_WEATHER = NamedSets("Weather", "Fills the attenuation, visibility and rain with typical values.", _WEATHERS)
_MEDIUM = NamedSets(
    "Medium", "Fills the saturation intensity, the linewidth and the lifetime.", MEDIA, SOURCES
)
FORM = dict.fromkeys(groups.GROUPS, Group()) | {
    groups.REAL_LINK: Group(True, named=_WEATHER),
    groups.REAL_MEDIUM: Group(True, named=_MEDIUM),
    groups.VIEW: Group(True, "The views are half-angles, from the axis to the edge."),
    groups.CHARGING: Group(True),
    groups.RESTARTS: Group(
        True, "After each drop the link starts again, to the end of the track or the maximum duration."
    ),
}


def motion_values(kind: type[Motion], now: Scenario, earlier: Scenario | None) -> dict[str, object]:
    """What changes `now` to a `kind` of motion: as it was `earlier`, or like the straight line on show."""
    values = {key: getattr(earlier or Scenario, key) for key in MOTION_KEYS}
    if earlier is None:
        line = (now if now.motion.uniform else Scenario()).motion
        origin = line.origin or (0.0, 0.0, 0.0)
        position, velocity = line.course.positions[0] + origin, line.course.velocities[0]
        if like := kind.like_line(_rounded(position), _rounded(velocity)):
            values |= like | {"transmitter": origin}
    if kind.needs_duration:
        values["max_duration"] = now.max_duration or _FIRST_DURATION
    if values["receiver_mount"] is not None:
        values["receiver_axis"] = None
    return values


def _rounded(vector: Iterable[float]) -> Any:
    return tuple(float(f"{part:.12g}") for part in vector)
