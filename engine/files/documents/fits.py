"""A document's `[fit]`: the measurements, bit for bit, the parameters to find, and their fit."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from engine import __version__
from engine.base.names import with_known_keys
from engine.base.packed_lines import Unpacker, pack_line
from engine.errors import InputError, about, as_damage
from engine.fitting.headings import meanings_of, parameter_keys
from engine.fitting.measurements import FIT_ROWS, Column, FitSetup, Measurements, cells_of, read_measurements
from engine.fitting.outcome import Fit
from engine.messages import for_json, from_json
from engine.scenario import Scenario

_KEYS = ("keys", "file", "assign", "name", "notes", "columns", "result", "digest", "data")
_INPUTS = ("setup", "start")


def pack_fit(
    setup: FitSetup, fit: Fit | None, scenario: Scenario, values: Mapping[str, Any]
) -> dict[str, Any]:
    """`values` are those of `scenario` as stored. `data` holds the rows' numbers, and then each column."""
    data = setup.data
    columns = [{k: v for k, v in vars(each).items() if v and k != "values"} for each in data.columns]
    table: dict[str, Any] = {"keys": setup.keys, "name": data.name, "notes": data.notes, "columns": columns}
    if fit is not None and replace(fit, version=__version__).is_for(setup, scenario):  # it keeps its own
        names = (each.name for each in fields(fit) if each.name not in _INPUTS)
        result = json.dumps({name: for_json(getattr(fit, name)) for name in names})
        table |= {"result": result, "digest": _digest(setup, scenario, values, result)}
    numbers = np.array([data.lines, *(each.values for each in data.columns)], "<f8")
    return table | {"data": list(map(pack_line, numbers))}


def unpack_fit(
    given: Mapping[str, Any], folder: Path, unpacker: Unpacker, scenario: Scenario, values: Mapping[str, Any]
) -> tuple[FitSetup, Fit | None]:
    """A result is dropped if the text of anything that it rests on has been edited."""
    table = with_known_keys(given, _KEYS)
    damaged = 'it is damaged. Give its table anew, as file = "data.csv".'
    with about("fit"), as_damage(damaged, "fit", but=InputError):
        data = read_measurements(folder / table["file"]) if "file" in table else _unpacked(table, unpacker)
        setup = FitSetup(data.assigned(table.get("assign", {})), parameter_keys(table.get("keys", [])))
        meanings_of(setup.data)
    if table.get("digest") != _digest(setup, scenario, values, table.get("result")):
        return setup, None
    found = json.loads(table["result"], object_hook=from_json)
    found["intervals"] = {key: ends and tuple(ends) for key, ends in found["intervals"].items()}
    found |= {name: tuple(found[name]) for name in ("at_limit", "warnings")}
    return setup, Fit(setup, scenario, **found)


def _unpacked(table: Mapping[str, Any], unpacker: Unpacker) -> Measurements:
    lines, *numbers = (unpacker.numbers([line], "<f8", 8 * FIT_ROWS).tolist() for line in table["data"])
    columns = [_column(*each) for each in zip(table["columns"], numbers, strict=True)]
    return Measurements(
        str(table["name"]), tuple(columns), tuple(map(int, lines)), tuple(map(str, table["notes"]))
    )


def _column(facts: Mapping[str, Any], values: list[float]) -> Column:
    name, unit, use, problem = (str(facts.get(key, "")) for key in ("name", "unit", "use", "problem"))
    return Column(name, unit or None, cells_of(values), use, problem)


def _digest(setup: FitSetup, scenario: Scenario, values: Mapping[str, Any], result: object) -> str:
    """It leaves out the defaults, so that a later release, with more parameters, finds the same."""
    columns = [[each.name, each.unit, each.use, each.values] for each in setup.data.columns]
    inputs = setup.keys, columns, {key: values[key] for key in scenario.differences(Scenario())}, result
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
