"""A table's numbers in the model's units: what was set in each row, and what was measured."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from engine.base.arrays import Array
from engine.base.units import convert, plain_unit
from engine.errors import InputError, about
from engine.fitting.headings import RESULT_KEYS, ColumnUse, meanings_of
from engine.fitting.measurements import Measurements
from engine.messages import named
from engine.studies.variables import VARIABLES, quantity_of

_LEVEL = re.compile(r"dB(m|m?W)")


@dataclass(frozen=True, eq=False)
class Observations:
    """Only rows in which something was measured. The arrays have a column for each of `results`."""

    settings: list[dict[str, float | None]]
    results: tuple[str, ...]
    values: Array  # NaN where the cell is empty
    errors: Array  # one standard deviation; NaN for a result that has none
    lines: Array
    notes: tuple[str, ...] = ()

    @property
    def set_keys(self) -> tuple[str, ...]:
        return tuple(self.settings[0])

    def sample(self, most: int) -> "Observations":
        """About `most` rows, drawn so that each result keeps its share."""
        random, given = np.random.default_rng(0), ~np.isnan(self.values)
        drawn = [random.permutation(np.flatnonzero(own))[: -(-most // len(self.results))] for own in given.T]
        rows = np.unique(np.concatenate(drawn))
        taken = {name: getattr(self, name)[rows] for name in ("values", "errors", "lines")}
        return replace(self, settings=[self.settings[row] for row in rows], **taken)


def observations_of(data: Measurements) -> Observations:
    """Raises `InputError`, which names the row and the column."""
    meanings = meanings_of(data)
    places = _places(data, meanings)
    results = tuple(use for use in places if use in RESULT_KEYS)
    alone = ", ".join(data.title(n) for n, each in enumerate(meanings) if not each.key)
    if not results:
        raise InputError(
            "No column holds a measured result. Head one with a result's name, such as “Output (mW)”"
            + (f", or assign one of {alone}." if alone else "."),
            "column",
        )

    def numbers(use: str) -> Array:
        return _in_own_unit(data, places[use], meanings[places[use]])

    values = np.column_stack([numbers(key) for key in results])
    errors, lines = np.full(values.shape, np.nan), np.array(data.lines)
    for number, meaning in enumerate(meanings):
        if meaning.is_error:
            if meaning.key not in results:
                fact = f"{data.title(number)} holds errors, but no column holds "
                raise InputError(fact + named(meaning.key) + ".")
            of = results.index(meaning.key)
            unit = meaning.unit or meanings[places[meaning.key]].unit
            errors[:, of] = _errors(data, number, meaning._replace(unit=unit), values[:, of])
    kept = ~np.isnan(values).all(axis=1)
    if np.isnan(values).all(axis=0).any():
        raise InputError("A column of results is empty. Fill it in, or leave it alone.", "column")
    if (far := (np.abs(values) > 1e40) | (errors > 1e40) | (errors < 1e-40)).any():
        raise InputError(f"Row {lines[far.any(axis=1).argmax()]}: a value or its error is out of all range.")
    keys = [use for use in places if use in VARIABLES]
    table = np.column_stack([lines, *map(numbers, keys)])[kept].tolist()
    notes = [
        *data.notes,
        *([f"Left alone, as holding no numeric parameter or result: {alone}."] if alone else []),
    ]
    if not kept.all():
        notes.append(f"{np.sum(~kept):,} of {len(lines):,} rows have no measured value, and are left out.")
    settings = [_setting(keys, int(line), cells) for line, *cells in table]
    return Observations(settings, results, values[kept], errors[kept], lines[kept], tuple(notes))


def _places(data: Measurements, meanings: list[ColumnUse]) -> dict[str, int]:
    places: dict[str, int] = {}
    for number, meaning in enumerate(meanings):
        if meaning.key and places.setdefault(meaning.use, number) != number:
            raise InputError(
                f"Both {data.title(places[meaning.use])} and {data.title(number)} hold {meaning.use}. "
                "Assign one of them otherwise, or to none.",
                "column",
            )
    return places


def _setting(keys: list[str], line: int, cells: list[float]) -> dict[str, float | None]:
    """An empty cell switches an optional parameter off."""
    with about(f"Row {line}", "data"):
        return {k: VARIABLES[k].parse("" if np.isnan(c) else c) for k, c in zip(keys, cells, strict=True)}


def _in_own_unit(data: Measurements, number: int, meaning: ColumnUse) -> Array:
    column, target = data.columns[number], plain_unit(quantity_of(meaning.key).unit)
    if column.problem:
        raise InputError(column.problem, "data")
    values, unit = np.array(column.values, float), plain_unit(meaning.unit or "")
    if unit in ("", "-", target):
        return values
    try:
        size = convert(Decimal(1), unit, target)
    except ValueError as error:
        raise InputError(f"{data.title(number)} cannot hold {meaning.use}: {error}.", "column") from None
    scaled = size * (10 ** ((values.clip(max=2000) - 1) / 10) if _LEVEL.match(unit) else values)
    return np.array([float(f"{value:.15g}") for value in scaled.tolist()])  # 5% is exactly 0.05


def _errors(data: Measurements, number: int, meaning: ColumnUse, values: Array) -> Array:
    """Decibels, and percentages of what is no share itself, are relative to the value."""
    unit, target = (meaning.unit or "").strip(), quantity_of(meaning.key).unit
    if target != "dB" and (unit.startswith("dB") or (unit == "%" and target)):
        share = np.log(10) / 10 if unit.startswith("dB") else 0.01
        errors = share * np.abs(values) * _in_own_unit(data, number, meaning._replace(unit=None))
    else:
        errors = _in_own_unit(data, number, meaning)
    if (bad := ~(errors > 0) & ~np.isnan(values)).any():
        raise InputError(
            f"Row {data.lines[bad.argmax()]}, {data.title(number)}: an error must be given, and above 0, for "
            "every measured value. Give one, or assign the column to none.",
            "data",
        )
    return errors
