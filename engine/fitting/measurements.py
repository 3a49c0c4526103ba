"""A table of measurements as it was read, with what the user has said of its columns."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from engine.errors import InputError, LimitError, about
from engine.monitor import Monitor

if TYPE_CHECKING:
    from engine.tables.table import Table

FIT_ROWS = 10_000  # at most
MAX_COLUMNS = 200
MAX_FIT_BYTES = 20_000_000
LEFT_ALONE = "none"

_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_WITH_UNIT = re.compile(r"(?P<name>.*?)\s*(?:[\[(](?P<unit>[^\[(]*)[\])])?\s*", re.DOTALL)


@dataclass(frozen=True)
class Column:
    name: str
    unit: str | None  # as it was written
    values: tuple[float | None, ...]  # in that unit; None for an empty cell
    use: str = ""  # a parameter, a result, `<result>_error` or `LEFT_ALONE`; empty leaves it to the name
    problem: str = ""  # why its cells are no numbers

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})".strip() if self.unit else self.name


@dataclass(frozen=True)
class Measurements:
    """A table to fit, as `read_measurements` gives it.

    Attributes:
        name: That of its file.
        notes: What the reader assumed, as sentences.
    """

    name: str
    columns: tuple[Column, ...] = field(repr=False)
    lines: tuple[int, ...] = field(repr=False, compare=False)  # where each row stood in the file
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        _check_size(len(self.lines), len(self.columns))
        if any(len(column.values) != len(self.lines) for column in self.columns):
            raise InputError("The columns differ in length. Give None where a value is missing.", "data")

    def title(self, number: int) -> str:
        """How a message names a column, which `number` counts from 0."""
        heading = self.columns[number].heading
        alone = heading and sum(column.heading == heading for column in self.columns) == 1
        return f"“{heading[:40]}”" if alone else f"column {number + 1}"

    def assigned(self, columns: Mapping[str | int, str]) -> "Measurements":
        """A copy in which some columns, by heading or by number from 1, hold what `columns` says."""
        changed = list(self.columns)
        for name, use in columns.items():
            column = changed[number := self._number_of(str(name).strip())]
            key, unit = _name_and_unit(use)
            changed[number] = replace(column, use=key, unit=column.unit if unit is None else unit or None)
        return replace(self, columns=tuple(changed))

    def _number_of(self, name: str) -> int:
        if name.isdecimal() and 0 < int(name[:9]) <= len(self.columns):
            return int(name) - 1
        bare, unit = _name_and_unit(name)
        found = [
            number
            for number, column in enumerate(self.columns)
            if column.name.casefold() == bare.casefold() and unit in (None, column.unit)
        ]
        if len(found) != 1:
            titles = ", ".join(map(self.title, range(len(self.columns))))
            raise InputError(
                f"{'Several columns are' if found else 'No column is'} headed “{name[:60]}”. Give its "
                f"number, from 1, or one of {titles}.",
                "column",
            )
        return found[0]


@dataclass(frozen=True)
class FitSetup:
    """What a document keeps: the data, and the parameters to find."""

    data: Measurements
    keys: tuple[str, ...] = ()


def read_measurements(
    source: str | os.PathLike[str] | Mapping[str, Iterable[float | None]], monitor: Monitor | None = None
) -> Measurements:
    """Read a [table of measurements](fitting.md#the-table).

    Args:
        source: A text table or a workbook, or else columns by heading, as in a dict or a pandas DataFrame.
        monitor: Can stop the reading.

    Raises:
        InputError: It cannot be read. The message names the file and the cause.
        LimitError: It has more than 10,000 rows.
    """
    if not isinstance(source, str | os.PathLike):
        columns = tuple(_given_column(str(heading), values) for heading, values in source.items())
        return Measurements("data", columns, tuple(range(1, len(columns[0].values) + 1 if columns else 0)))
    from engine.tables.reading import read_table

    with about((path := Path(source)).name, "data"):
        _check_bytes(path.stat().st_size if os.path.isfile(path) else 0)  # noqa: PTH113 (it never raises)
        return _from_table(path.name, read_table(path, monitor, most_rows=FIT_ROWS))


def pasted_measurements(text: str) -> Measurements:
    from engine.tables.reading import table_from_text

    _check_bytes(len(text))
    return _from_table("Pasted table", table_from_text(text, FIT_ROWS))


def _from_table(name: str, table: "Table") -> Measurements:
    _check_size(len(table.rows), len(table.headings))
    columns = []
    for number, heading in enumerate(table.headings):
        try:
            values, problem = cells_of(table.numbers(number)), ""
        except InputError as error:
            values, problem = (None,) * len(table.rows), str(error)
        words, unit = _name_and_unit(heading.name)
        if unit and heading.unit not in (None, unit):  # as in "Output (meter 2) [mW]"
            words = heading.name
        columns.append(Column(words, heading.unit or unit, values, problem=problem))
    assumed = [f"“{table.assumed_mark}” was taken for the decimal mark."] if table.assumed_mark else []
    return Measurements(name, tuple(columns), tuple(table.rows.tolist()), (*table.notes, *assumed))


def _given_column(heading: str, values: Iterable[float | None]) -> Column:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"“{heading[:40]}”: give a column as a list of numbers.", "data")
    values = list(values)
    try:
        return Column(*_name_and_unit(heading), cells_of(values))
    except (TypeError, ValueError):
        problem = f"Column “{heading[:40]}” holds something other than numbers."
        return Column(*_name_and_unit(heading), (None,) * len(values), problem=problem)


def cells_of(values: Iterable[float | None]) -> tuple[float | None, ...]:
    return tuple(
        None if value is None or not math.isfinite(float(value)) else float(value) for value in values
    )


def _name_and_unit(heading: str) -> tuple[str, str | None]:
    match = _WITH_UNIT.fullmatch(heading.strip()[:200].translate(_WIDE_BRACKETS))
    assert match is not None
    return match["name"], match["unit"] and match["unit"].strip()


def _check_bytes(size: int) -> None:
    if size > MAX_FIT_BYTES:
        raise LimitError(f"It is larger than {MAX_FIT_BYTES / 1e6:g} MB, the limit of a fit's data.", "data")


def _check_size(rows: int, columns: int) -> None:
    if rows > FIT_ROWS:
        raise LimitError(
            f"It has {rows:,} rows, and a fit takes {FIT_ROWS:,} at most. Average the repeated ones.", "data"
        )
    if columns > MAX_COLUMNS:
        raise LimitError(f"It has {columns:,} columns, and a fit takes {MAX_COLUMNS} at most.", "data")
