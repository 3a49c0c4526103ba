"""A table of any subject, from a file or pasted, and its columns as parameters. Errors name only the row."""

import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path

from engine.base.parameter import Parameter
from engine.base.units import convert, plain_unit
from engine.errors import InputError, LimitError
from engine.monitor import Monitor, abandonable
from engine.tables import text
from engine.tables.structure import Subject, count_words, find_structure
from engine.tables.table import Heading, Table
from engine.tables.units import is_unit, unit_spelt

AnyPath = str | os.PathLike[str]

_ANY = [Subject(least, count_words, "a number") for least in (2, 1)]
Sizes = Mapping[str, Fraction]

_SYNONYMS = {"distance": "range", "length": "range", "separation": "range", "losses": "loss"}
_IDLE_WORDS = {"measured", "cavity", "link", "round", "trip", "roundtrip", "diffraction"}


def read_table(path: AnyPath, monitor: Monitor | None = None, most_rows: int | None = None) -> Table:
    """Text, or the first sheet of a workbook that holds a table. Raises `InputError`."""
    path = Path(os.path.expanduser(path))  # noqa: PTH111 (it never raises)
    return abandonable(partial(_first_table, path, most_rows), monitor)


def _first_table(path: Path, most_rows: int | None, monitor: Monitor) -> Table:
    try:
        if not text.first_bytes(path).startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return _table(text.lines_of(text.text_blocks(path, monitor)), monitor, most_rows)
    except OSError as error:
        raise InputError(f"It cannot be read ({error.strerror or error}). Check the path.") from None
    from engine.tables.workbook import Workbook

    book = Workbook(path, monitor)
    for name in book.names:
        try:
            table = _table(book.lines(name), monitor, most_rows)
            table.notes += [f"Of its sheets, “{name[:40]}” was read."] * (len(book.names) > 1)
            return table
        except InputError as error:
            if isinstance(refusal := error, LimitError):
                break
    raise refusal


def table_from_text(pasted: str, most_rows: int | None = None) -> Table:
    """Raises `InputError`."""
    return _table(iter(pasted.replace("\ufeff", "").splitlines()), Monitor(), most_rows)


def _table(lines: Iterator[str], monitor: Monitor, most_rows: int | None) -> Table:
    head = find_structure(lines, *_ANY)
    return Table(head, lines, range(head.width), monitor, most_rows=most_rows)


def read_columns(table: Table, wanted: Sequence[Parameter], sizes: Sizes) -> dict[int, list[float | None]]:
    """Each row's values, by its line. Columns are found by their labels or, with no header, in order.

    A cell may name a unit of its own, among `sizes`.
    """
    headings = table.headings
    if not any(heading.name for heading in headings) and len(headings) == len(wanted):
        found = [(column, heading.unit) for column, heading in enumerate(headings)]
    else:
        found = [_column_of(parameter, table, wanted) for parameter in wanted]
    columns = [
        _values(table, *each, parameter.unit, sizes) for each, parameter in zip(found, wanted, strict=True)
    ]
    return {row: values for row, *values in zip(table.rows.tolist(), *columns, strict=True)}


def _column_of(parameter: Parameter, table: Table, wanted: Sequence[Parameter]) -> tuple[int, str | None]:
    meanings = map(_meaning, table.headings)
    found = [
        (column, unit) for column, (name, unit) in enumerate(meanings) if name == parameter.label.lower()
    ]
    if len(found) != 1:
        names = ", ".join(f"“{heading.name[:30]}”" for heading in table.headings[:8] if heading.name)
        keys = " and one ".join(each.key for each in wanted)
        raise InputError(
            f"{'Several columns are' if found else 'No column is'} named as the {parameter.label.lower()}"
            f"{names and f', among {names}'}. Head one column {keys}."
        )
    return found[0]


def _meaning(heading: Heading) -> tuple[str, str | None]:
    """The name and the unit in such as `range_m`, `Distance (cm)` or `Round-trip loss`."""
    words = [word for word in re.findall(r"[^\W_]+|%", heading.name) if word.lower() not in _IDLE_WORDS]
    unit = None if heading.unit == "-" else heading.unit
    if len(words) > 1 and (is_unit(words[-1]) or words[-1].lower() == "db"):
        suffix = words.pop()
        unit = unit or suffix
    name = " ".join(words).lower()
    return _SYNONYMS.get(name, name), unit


def _values(table: Table, column: int, unit: str | None, own: str, sizes: Sizes) -> list[float | None]:
    unit = own if unit is None or unit.lower() == own.lower() else unit_spelt(unit) or unit
    try:
        return [
            None if math.isnan(number) else convert(Decimal(repr(number)), plain_unit(unit), plain_unit(own))
            for number in table.numbers(column, unit, sizes).tolist()
        ]
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{table.title(column)}: {error}.") from None
