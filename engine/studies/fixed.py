"""The values that a study keeps, whatever the scenario says."""

from collections.abc import Mapping
from typing import Any

from engine.errors import InputError
from engine.scenario import KEYS, parse_direction, resolve_key
from engine.studies.variables import PROBES, VARIABLES
from engine.tracks.track import Point

AXIS = "transmitter_axis"

FixedValue = float | Point | None
Fixed = tuple[tuple[str, FixedValue], ...]


def parse_fixed(fixed: object) -> Fixed:
    """Check a study's own values. Besides numbers, it may set `transmitter_axis`, and `track` to none."""
    pairs: Any = list(fixed.items()) if isinstance(fixed, Mapping) else fixed
    if not isinstance(pairs, list | tuple) or not all(isinstance(p, tuple) and len(p) == 2 for p in pairs):
        raise InputError("fixed: give a table of keys and values.", "fixed")
    values: dict[str, FixedValue] = {}
    for name, value in pairs:
        key = resolve_key(name, [*KEYS, *PROBES])
        if key in values:
            raise InputError(f"{key} is fixed twice. Keep one value.", key)
        if key == "track" and str(value).strip().lower() in ("none", "off"):
            values[key] = None
        elif key == AXIS:
            values[key] = parse_direction(value)
        elif key in VARIABLES:
            values[key] = VARIABLES[key].parse(value)
        else:
            raise InputError(f"A study cannot have its own {key}. Set it in the scenario.", key)
    return tuple(values.items())


def fixed_text(key: str, value: FixedValue) -> str:
    """What `parse_fixed` reads back exactly."""
    if isinstance(value, tuple):
        return ", ".join(repr(part).removesuffix(".0") for part in value)
    return "none" if value is None else VARIABLES[key].text(value)
