"""The values that a study keeps, whatever the scenario says."""

from collections.abc import Mapping
from typing import Any

from engine.base.arrays import Triple
from engine.base.parameter import Declaration, is_unset
from engine.errors import InputError
from engine.messages import named, worded
from engine.motion.kinds import THE_PAPERS_MOTION
from engine.scenario import DECLARATIONS, resolve_key
from engine.studies.variables import VARIABLES

FIXABLE: dict[str, Declaration[Any]] = {**DECLARATIONS, **VARIABLES}

FixedValue = float | Triple | str | None
Fixed = tuple[tuple[str, FixedValue], ...]


def parse_fixed(fixed: object) -> Fixed:
    """Check a study's own values. What is read from a file, such as `track`, it may only set to none."""
    pairs: Any = list(fixed.items()) if isinstance(fixed, Mapping) else fixed
    if not isinstance(pairs, list | tuple) or not all(isinstance(p, tuple) and len(p) == 2 for p in pairs):
        raise InputError("fixed: give a table of keys and values.", "fixed")
    values: dict[str, FixedValue] = {}
    for name, value in pairs:
        key = resolve_key(name, FIXABLE)
        if key in values:
            raise InputError(named(key) + " is fixed twice. Keep one value.")
        if FIXABLE[key].names_file and not is_unset(value):
            raise InputError(worded("A study cannot have its own {}. Set it in the scenario.", named(key)))
        values[key] = FIXABLE[key].parse(value)
    return tuple(values.items())


def fixed_text(key: str, value: FixedValue) -> str:
    """What `parse_fixed` reads back exactly."""
    return FIXABLE[key].text(value)


def own_values(fixed: Fixed) -> dict[str, FixedValue]:
    """What `fixed` changes in a scenario. No `track` stands for the paper's motion, in place of any other."""
    values = dict(fixed)
    return {**THE_PAPERS_MOTION, **values} if "track" in values else values
