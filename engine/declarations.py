"""The kinds of input other than a number: vectors, choices, formulas, tables and tracks."""

import contextlib
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, cast

from engine.base.arrays import Triple
from engine.base.formula import parse_formulas
from engine.base.parameter import Declaration, Parameter, Value
from engine.base.units import split_quantity
from engine.base.words import joined
from engine.errors import InputError, LimitError, about
from engine.messages import named, worded
from engine.tracks.track import Track
from engine.tracks.wording import extent_text

MAX_TABLE_ROWS = 10_000

LookupRows = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class _Described(Declaration[Value]):
    label: str
    group: str
    help: str


@dataclass(frozen=True)
class Vector(_Described[Triple]):
    """Three numbers: a sequence, or text such as `1,2,3` or `1,5; 2; 0 km`. A unit at the end is for all."""

    unit: str = ""
    limit: float = 1e9  # of each part's size

    argument_type = "Sequence[float | str] | NDArray[np.floating] | str"
    range_text = "three numbers, as x, y, z"

    @cached_property
    def part(self) -> Parameter:
        """Any one of the three."""
        limits = -self.limit, self.limit
        return Parameter(self.label, "", self.unit, *limits, self.group, self.help, key=self.key, default=0.0)

    @property
    def shown_unit(self) -> str:
        return self.unit

    def _read(self, value: Any, bare_unit: str | None) -> Triple:
        parts = self._parts(value)
        unit = None
        if isinstance(value, str):
            with contextlib.suppress(ValueError):  # which `parse` words better
                *others, last = (split_quantity(part)[1] for part in parts)
                unit = None if any(others) else last or None
        return cast(Triple, tuple(self.part.parse(part, unit) for part in parts))

    def _parts(self, value: object) -> list[Any]:
        parts = list(value) if isinstance(value, Iterable) else []
        if isinstance(value, str):
            splits = (value.strip().strip("()[]").split(separator) for separator in (";", ", ", ",", None))
            parts = next((split for split in splits if len(split) == 3), [])
        if len(parts) != 3:
            raise self.refusal(value, "it is no vector")
        return parts

    def _written(self, value: Triple) -> str:
        return f"{', '.join(repr(part).removesuffix('.0') for part in value)} {self.shown_unit}".strip()


@dataclass(frozen=True)
class Direction(Vector):
    """A vector whose length does not matter."""

    def _read(self, value: Any, bare_unit: str | None) -> Triple:
        if not any(direction := super()._read(value, bare_unit)):
            raise self.refusal(value, "it points nowhere", "a direction, such as 0,0,-1, or none")
        return direction


@dataclass(frozen=True)
class Location(Vector):
    """Latitude and longitude in degrees, and a height. A unit is for its own part alone."""

    unit: str = "m"

    shown_unit = ""

    def _read(self, value: Any, bare_unit: str | None) -> Triple:
        parts = [
            part.strip().removesuffix("°") if isinstance(part, str) else part for part in self._parts(value)
        ]
        return cast(Triple, tuple(map(self.part.parse, parts)))


@dataclass(frozen=True)
class Choice(_Described[str]):
    """One of a few words."""

    options: Mapping[str, str] = field(hash=False)  # each word, and what the form calls it

    argument_type = "str"

    @property
    def range_text(self) -> str:
        return joined(list(self.options), "or")

    def _read(self, value: Any, bare_unit: str | None) -> str:
        if (word := str(value).strip().lower()) not in self.options:
            raise self.refusal(value, "there is no such choice")
        return word


@dataclass(frozen=True)
class Formulas(_Described[str]):
    """Text with one formula for each of `parts`, or a sequence of them."""

    parts: tuple[str, ...]
    names: tuple[str, ...]  # of the variables

    argument_type = "Sequence[float | str] | str"

    @property
    def range_text(self) -> str:
        return f"formulas for {', '.join(self.parts)}, in {' and '.join(self.names)}"

    def split(self, value: str) -> list[str]:
        """The formula of each part."""
        return [each.text for each in parse_formulas(self.key, value, self.names, len(self.parts))]

    def _read(self, value: Any, bare_unit: str | None) -> str:
        text = ", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
        text = " ".join(text.split())
        self.split(text)
        return text


class _CheckedRows(LookupRows):
    """So that a copy of a scenario does not check its table again."""

    notes: tuple[str, ...] = ()  # on how its file was read


@dataclass(frozen=True)
class Lookup(_Described[LookupRows]):
    """Rows of numbers, in the order of the first column: a sequence of them, a file, or pasted lines."""

    columns: tuple[Parameter, ...]  # the key of each is its heading in a file

    argument_type = "Sequence[Sequence[float | str]] | NDArray[np.floating] | str | PathLike[str]"
    names_file = True

    @property
    def range_text(self) -> str:
        return f"two or more rows of {' and '.join(column.key for column in self.columns)}"

    def stored(self, value: LookupRows | None) -> object:
        return "none" if value is None else [", ".join(map(repr, row)) for row in value]

    def _read(self, value: Any, bare_unit: str | None) -> LookupRows:
        if isinstance(value, _CheckedRows):
            return value
        is_text = isinstance(value, str | os.PathLike)
        given, notes = self._from_text(value) if is_text else (dict(enumerate(_cells(value), 1)), [])
        if len(given) > MAX_TABLE_ROWS:
            raise LimitError(named(self.key) + f": it has over {MAX_TABLE_ROWS:,} rows. Thin it out.")
        if len(given) < 2:
            raise self.refusal(value, "it has too few rows")
        rows = sorted(dict.fromkeys(self._row(number, row) for number, row in given.items()))
        for row, following in pairwise(rows):
            if row[0] == following[0]:
                at = self.columns[0].text(row[0])
                raise InputError(named(self.key) + f": two rows differ at {at}. Keep one, or average them.")
        if len(rows) < 2:
            raise self.refusal(value, "its rows are all the same")
        checked = _CheckedRows(rows)
        checked.notes = tuple(named(self.key) + f": {note}" for note in notes)
        return checked

    def _row(self, number: int, row: object) -> tuple[float, ...]:
        with about(worded("{}, row {}", named(self.key), number), self.key):
            if len(cells := _cells(row)) != len(self.columns):
                raise InputError(f"Give {self.range_text}.")
            parsed = tuple(column.parse(cell) for column, cell in zip(self.columns, cells, strict=True))
            if None in parsed:
                raise InputError("A value is missing.")
        return cast(tuple[float, ...], parsed)

    def _from_text(self, source: str | os.PathLike[str]) -> tuple[Mapping[int, object], list[str]]:
        """The rows and the reader's notes. Text with a line break was pasted, and any other is a path."""
        from engine.tables.reading import read_columns, read_table, table_from_text
        from engine.tracks.layout import METRES_IN

        pasted = isinstance(source, str) and "\n" in source
        with about(named(self.key) + ("" if pasted else f" = “{Path(source).name[:60]}”"), self.key):
            table = (table_from_text if pasted else read_table)(os.fspath(source), most_rows=MAX_TABLE_ROWS)
            return read_columns(table, self.columns, METRES_IN), table.notes

    def _written(self, value: LookupRows) -> str:
        first = self.columns[0]
        return f"{len(value):,} rows, from {first.text(value[0][0])} to {first.text(value[-1][0])}"


def _cells(value: object) -> list[Any]:
    if isinstance(value, str):
        return value.split(";" if ";" in value else ",")
    return list(value) if isinstance(value, Iterable) else []


@dataclass(frozen=True)
class Recording(_Described[Track]):
    """A track, or the path of its file."""

    argument_type = "Track | str | PathLike[str]"
    names_file = True
    range_text = "the path of a track file"

    def form_text(self, value: Track | None) -> str:
        return "" if value is None else f"{value.name}\n{extent_text(value)}"

    def _read(self, value: Any, bare_unit: str | None) -> Track:
        if isinstance(value, Track):
            return value
        if not isinstance(value, str | os.PathLike):
            raise self.refusal(value, "it is no track")
        from engine.tracks.reading import read_track

        return read_track(value)

    def _written(self, value: Track) -> str:
        return value.name
