"""Where a table begins among its titles and comments, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, zip_longest

import numpy as np

from engine.base.arrays import Array
from engine.errors import InputError, LimitError
from engine.tracks.layout import unit_spelt
from engine.tracks.source import HEAD_ROWS
from engine.tracks.table.headings import Heading, count_quantities, key_of, read_heading
from engine.tracks.table.text.cells import is_missing, is_value, rough_numbers
from engine.tracks.table.text.splitting import (
    SEPARATORS,
    SPACE,
    cells_of,
    find_separator,
    holds_data,
    is_comment,
    split_line,
    with_cells_unbroken,
)

_SAMPLE_ROWS = 50
_MAX_COLUMNS = 1000
_LATEST_START = 100_000  # the row by which a position must have come
_MESSAGE = re.compile(r"^([A-Z][A-Z0-9_]+|receiver)\.")  # as MAVLink's tools and PX4 put before a field


@dataclass(frozen=True)
class Structure:
    separator: str
    names: list[str]  # empty without a header
    preamble: list[str]  # every line above the first row of data
    sample: list[list[str]]  # the first rows that hold data
    width: int  # of the table; a row may leave out cells at its end
    header: int = -1  # its index in the preamble
    notes: tuple[str, ...] = ()

    @cached_property
    def keys(self) -> list[str]:
        return [key_of(name) for name in self._fields]

    @cached_property
    def headings(self) -> list[Heading]:
        return [read_heading(name) for name in self._fields]

    @cached_property
    def _fields(self) -> list[str]:
        """The names, less that of the message if they all come from one."""
        if len({match[0] for name in self.names if (match := _MESSAGE.match(name))}) != 1:
            return self.names
        return [name if (field := _MESSAGE.sub("", name)) in self.names else field for name in self.names]

    def named(self, pattern: str) -> list[int]:
        """The columns whose key fits `pattern`."""
        return [column for column, key in enumerate(self.keys) if re.fullmatch(pattern, key)]

    def name(self, column: int) -> str:
        """Empty where no header names the column."""
        return self.names[column] if column < len(self.names) else ""

    def title(self, column: int) -> str:
        """How a message names a column."""
        name = self.name(column)
        return f"column “{name[:40]}”" if name and self.names.count(name) == 1 else f"column {column + 1}"

    def titles(self, columns: Sequence[int]) -> str:
        """Briefly, without units: `“x”, “y”` or `columns 2, 3`. A long name tells most at its end."""
        names = [self.name(column) for column in columns]
        if all(name and self.names.count(name) == 1 for name in names):
            names = [re.sub(r"(?<=\w) ?[\[(]\D*[\])]$", "", name) for name in names]
            return ", ".join(f"“{name if len(name) <= 32 else '…' + name[-24:]}”" for name in names)
        return f"column{'s' * (len(columns) > 1)} {', '.join(str(column + 1) for column in columns)}"

    def reference(self, column: int) -> int | str:
        """How a layout names a column."""
        name = self.name(column)
        return (
            name if re.fullmatch(r"[^\W\d][\w ./()\[\]-]*", name) and self.names.count(name) == 1 else column
        )

    def cells(self, column: int) -> list[str]:
        """The sample's cells in `column`, less the missing ones."""
        return [row[column] for row in self.sample if column < len(row) and not is_missing(row[column])]

    def numbers(self, column: int) -> Array:
        """One for each row of the sample, NaN where it has none."""
        return rough_numbers([row[column] if column < len(row) else "" for row in self.sample])

    def mostly(self, column: int, test: Callable[[str], bool]) -> bool:
        cells = self.cells(column)
        return 2 * sum(map(test, cells)) > len(cells)


def find_structure(lines: Iterator[str], head: list[str]) -> Structure:
    """Make out a table from its first lines, which are moved to `head`. Raises `InputError`."""
    while len(head) < _LATEST_START and (stretch := list(islice(lines, HEAD_ROWS))):
        passed = len(head)
        head += stretch
        stretch = with_cells_unbroken(stretch)
        if separator := find_separator(stretch):
            # A long wait for the first position says nothing of the table.
            top = with_cells_unbroken(head[: min(passed, HEAD_ROWS)])
            return _structure_of(top + [""] * (passed - len(top)) + stretch, separator)
    if not any(line.strip() for line in head):
        raise InputError("It is empty.")
    raise InputError(
        f"No row{f' of the first {_LATEST_START:,}' if len(head) >= _LATEST_START else ''} has a time and a "
        "position. A track is a table of time, x, y and z."
    )


def _structure_of(head: list[str], separator: str) -> Structure:
    rows: list[list[str]] = []
    for line in head:
        rows.append(cells_of(line, separator) if line else [])
        if len(rows[-1]) > _MAX_COLUMNS and holds_data(rows[-1]):
            raise LimitError(
                f"It has over {_MAX_COLUMNS:,} columns, which is the limit. Keep time, x, y and z."
            )
    filled = list(islice((index for index, cells in enumerate(rows) if holds_data(cells)), 4 * _SAMPLE_ROWS))
    if not filled:
        raise InputError("Its rows are too long to be a table of time, x, y and z.")
    widths = Counter(len(rows[index]) for index in filled)
    width = max(widths, key=lambda count: (widths[count], count))
    first = next(index for index in filled if len(rows[index]) == width)
    # Details of the export may look like data, so a header may also stand a little below such a row.
    header, names = _find_header(
        head[: min(first + 20, filled[-1])], rows, first, separator, width, max(widths)
    )
    start = next(
        index
        for index, cells in enumerate(rows)
        if index > header and (holds_data(cells) or _is_gap(cells, width))
        if header >= 0 or index >= first or is_value(cells[0]) or is_missing(cells[0])
    )
    if names:
        names = _with_groups(names, rows[header - 1] if header else [])
        names = _with_units(names, _row_of_units(head[:start], header, separator, len(names)))
    sample = [rows[index] for index in filled if index >= start][:_SAMPLE_ROWS]
    notes: tuple[str, ...] = ()
    if header < 0 and _numbers_the_columns(sample):
        start, sample = rows.index(sample[0], start) + 1, sample[1:]
        notes = (f"Row {start} numbers the columns, and was not read as a sample.",)
    width = max(len(names), width if header < 0 or is_comment(head[header]) else 0)
    return Structure(separator, names, head[:start], sample, width, header, notes)


@np.errstate(all="ignore")
def _numbers_the_columns(sample: list[list[str]]) -> bool:
    """Whether the first row is 0, 1, 2, 3, as pandas writes, and the others do not carry on from it."""
    numbers = rough_numbers([cell for cell in sample[0] if cell])
    if numbers[0] not in (0, 1) or (np.diff(numbers) != 1).any():
        return False
    values = np.array([rough_numbers(row) for row in sample if len(row) == len(sample[0])])
    steps = np.diff(values, axis=0)
    if len(steps) < 2:
        return False
    return not steps[0, 0] > 0 or bool((np.abs(steps[0]) > 3 * np.abs(steps[1:]).max(axis=0)).any())


def _is_gap(cells: list[str], width: int) -> bool:
    """Whether this is a row of the table that lacks values, as before a receiver has a fix."""
    known = [is_value(cell) for cell in cells if not is_missing(cell)]
    return any(known) and (all(known) or (len(cells) == width and any(map(is_missing, cells))))


def _find_header(
    lines: list[str], rows: list[list[str]], first: int, separator: str, width: int, widest: int
) -> tuple[int, list[str]]:
    """The header's index and names: the line that names most quantities, or else one as wide as the data."""
    best: tuple[int, int, list[str]] = (0, -1, [])
    for index, line in enumerate(lines):
        if re.search(r"[^\W\d]", line) and not holds_data(rows[index]):
            names = _names_in(line, separator, width)
            count = min(count_quantities(names), 4)
            if is_comment(line) or separator == SPACE:  # prose may mention x, y and z
                fits = count >= 3 and (width <= len(names) <= widest or count == len(names) == 4)
            else:
                fits = count >= 3 or not any(map(is_value, names))
            if fits and count >= (2 if index < first else 3) and (count > best[0] or index < first):
                best = max(best, (count, index, names))
    if best[0]:
        return best[1:]
    for index in reversed(range(first)):
        names = _names_in(lines[index], separator, width) if rows[index] else []
        if names and not any(map(is_value, names)):
            if count_quantities(names) >= 3:
                raise InputError(
                    f"Row {index + 1} names {len(names)} columns, but the rows below have {width}. "
                    "Give each column one name, without spaces."
                )
            wordy = separator == SPACE and not count_quantities(names) and not all(map(_as_unit, names))
            if width <= len(names) and sum(map(bool, names)) >= 3 and not wordy:
                return index, names
    return -1, []


def _names_in(line: str, separator: str, width: int) -> list[str]:
    """Cut a header into names. In a comment, or among blanks, it may be cut otherwise than the data."""
    line = line[:20_000]
    loose = is_comment(line) or separator == SPACE
    line = re.sub(r"""^\s*("?)[#%/]+ ?(?:[^\W\d][\w ]{0,20}: )?""", r"\1", line)
    if re.match(r"\s*(GPST|UTC|JST)\b", line):
        line = _rtklib_header(line, separator, width)
    readings = [_name_cells(line, separator)]
    if loose:
        readings += [_name_cells(line, other) for other in SEPARATORS if other != separator]
        readings.append(re.split(r"\s{2,}", line.strip()))
    fitting = [names for names in readings if len(names) == width]
    return max(fitting or readings, key=count_quantities)


def _rtklib_header(line: str, separator: str, width: int) -> str:
    """RTKLIB gives one name to degrees, minutes and seconds, and one to the week and its seconds."""
    parts = separator.join([r"\1(deg)", r"\1_arcmin", r"\1_arcsec"])
    line = re.sub(r"""(latitude|longitude)\(d'"\)""", parts, line)
    return f"week{separator}{line.lstrip()}" if len(_name_cells(line, separator)) == width - 1 else line


def _name_cells(line: str, separator: str) -> list[str]:
    if separator != SPACE:
        return split_line(line, separator)
    line = re.sub(r"(?i)\bdate +time\b", "datetime", line)
    if re.fullmatch(r"(\s*[\[(][^\[(]*[\])])+\s*", line):
        return line.split()
    names = re.findall(r'"([^"]*)"|([^\s\[(]+(?: ?[\[(][^\[(\])]*[\])])?)', line)
    return [inside or bare.rstrip(",;") for inside, bare in names]


def _as_unit(cell: str) -> str | None:
    """As in `mm`, `[s]` and `ft msl`."""
    return unit_spelt(re.sub(r"(?i)[ _](a?msl|agl|wgs\S*|baro|hae)$", "", cell.strip("[]() ")))


def _with_groups(names: list[str], above: list[str]) -> list[str]:
    """Complete the names from a row of groups above."""
    if len(above) == len(names) and sum(map(bool, above)) > 1:
        group, completed = "", []
        for name, over in zip(names, above, strict=True):
            group = over or group
            completed.append(f"{group} {name}".strip() if not name or names.count(name) > 1 else name)
            if (unit := re.search(r"[\[(][^\[(]*[\])]", group)) and not re.search(r"[\[(]", completed[-1]):
                completed[-1] += f" {unit[0]}"
        return completed
    return names


def _row_of_units(preamble: list[str], header: int, separator: str, width: int) -> list[str]:
    """The units in a row below the header or just above it. Any but a plain row below must fit it well."""
    for index in (*range(header + 1, len(preamble)), *range(header - 1, max(header - 3, -1), -1)):
        line = preamble[index]
        plain = index > header and not is_comment(line)
        cells = cells_of(line, separator) if plain else _names_in(line, separator, width)
        count = sum(_as_unit(cell) is not None for cell in cells)
        fits = len(cells) == width and count >= 2 and not any(map(is_value, cells))
        if fits or (plain and count):
            return cells
    return []


def _with_units(names: list[str], units: list[str]) -> list[str]:
    pairs = zip_longest(names, (unit.strip("[]() ") for unit in units[: len(names)]), fillvalue="")
    return [f"{name} [{unit}]" if unit else name for name, unit in pairs]
