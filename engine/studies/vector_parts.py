"""The numbers in a scenario's vectors, for studies to vary: `position.x`, or an aim's `.tilt` and `.pan`."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

import numpy as np

from engine.base.arrays import Array
from engine.base.parameter import Parameter
from engine.declarations import Direction, Vector
from engine.errors import InputError
from engine.messages import worded
from engine.scenario import DECLARATIONS, Scenario

XYZ = ("x", "y", "z")
TURNS = {
    "tilt": "Turns it up towards +z or, if it is vertical, towards +x.",
    "pan": "Turns it to the left, seen from above or, if it is vertical, towards +y.",
}
AIMS = tuple(key for key, each in DECLARATIONS.items() if isinstance(each, Direction))


def _parts_of(vector: Vector) -> dict[str, Parameter]:
    parts = dict.fromkeys(XYZ, vector.part)
    if vector.key in AIMS:
        turn = replace(vector.part, unit="°", minimum=-180, maximum=180)
        parts = {name: replace(turn, help=meaning) for name, meaning in TURNS.items()} | parts
    return {
        (key := f"{vector.key}.{name}"): replace(part, key=key, label=f"{vector.label}, {name}")
        for name, part in parts.items()
    }


VECTORS = {key: _parts_of(each) for key, each in DECLARATIONS.items() if isinstance(each, Vector)}
PARTS = {key: part for parts in VECTORS.values() for key, part in parts.items()}


def whole_key(key: str) -> str:
    """The scenario's key that `key` is, or is a part of."""
    return key.partition(".")[0]


def in_parts(values: Mapping[str, Any]) -> dict[str, Any]:
    """`values` with each vector in its parts. Those of an unset one are None, and an aim's turns are 0."""
    parts = {key: value for key, value in values.items() if key not in VECTORS}
    for key in VECTORS.keys() & values.keys():
        own = dict(zip(XYZ, values[key] or [None] * 3, strict=True)) | dict.fromkeys(TURNS, 0.0)
        parts = {part: own[part.partition(".")[2]] for part in VECTORS[key]} | parts
    return parts


def with_parts(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """As `Scenario.with_values`, with parts too.

    The other parts of an unset vector are 0. Those of an unset aim face the other end, where that is after
    the other changes.
    """
    whole = {key: value for key, value in changes.items() if key not in PARTS}
    touched = dict.fromkeys(whole_key(key) for key in changes if key in PARTS)
    for key in (key for key in touched if key not in AIMS):
        whole[key] = _moved(key, whole.get(key, getattr(scenario, key)) or (0.0, 0.0, 0.0), changes)
    scenario = scenario.with_values(whole)
    aims = {
        key: _turned(key, _moved(key, _aim(scenario, key), changes), changes)
        for key in touched
        if key in AIMS
    }
    return scenario.with_values(aims) if aims else scenario


def value_of(scenario: Scenario, key: str) -> float | None:
    """The value of a numeric parameter, or of a part."""
    vector, _, name = key.partition(".")
    if name not in XYZ:
        return 0.0 if name else cast(float | None, getattr(scenario, key))
    whole = _aim(scenario, vector) if vector in AIMS else getattr(scenario, vector)
    return float(whole[XYZ.index(name)]) if whole else 0.0


def _aim(scenario: Scenario, key: str) -> tuple[float, ...]:
    if (given := getattr(scenario, key)) is not None:
        return tuple(given)
    if key == "receiver_mount":
        raise InputError(worded("{receiver_mount}: it is not set, so it has no parts. Set it first."), key)
    start = scenario.motion.course.positions[0]
    return tuple((_unit(start) * (1 if key == "transmitter_axis" else -1)).tolist())


def _moved(key: str, vector: tuple[float, ...], changes: Mapping[str, Any]) -> tuple[float, ...]:
    return tuple(changes.get(f"{key}.{name}", old) for name, old in zip(XYZ, vector, strict=True))


def _turned(key: str, aim: tuple[float, ...], changes: Mapping[str, Any]) -> tuple[float, ...]:
    """One turn, by the hypotenuse of the tilt and the pan: so neither comes first."""
    tilt, pan = (math.radians(changes.get(f"{key}.{name}", 0.0)) for name in TURNS)
    if not (tilt or pan) or not any(aim):
        return aim
    ahead, angle = _unit(np.array(aim)), math.hypot(tilt, pan)
    up, left = np.eye(3)[:2]
    if ahead[:2].any():
        left = _unit(np.array([-ahead[1], ahead[0], 0.0]))
        up = np.cross(ahead, left)
    turned = math.cos(angle) * ahead + math.sin(angle) / angle * (tilt * up + pan * left)
    return tuple(turned.round(12).tolist())


def _unit(vector: Array) -> Array:
    return vector / math.hypot(*vector)
