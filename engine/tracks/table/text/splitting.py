"""Cutting a table's lines into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from engine.errors import InputError
from engine.tracks.table.text.cells import is_missing, is_value
from engine.tracks.table.text.dates import DATE_THEN_CLOCK

SPACE = " "  # any run of blanks
SEPARATORS = ("\t", ";", ",", "|", SPACE)

_COMMENT = re.compile(r"""\s*"?(?:#(?![A-Z/0]+[!?]|N/A)|%|//|```)""")
_LINES_TO_JUDGE = 60
_LINES_IN_A_CELL = 20

Row = tuple[int, list[str]]  # its number in the file, from 1, and its cells


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def split_line(line: str, separator: str) -> list[str]:
    """One line on its own, however it is quoted."""
    if separator == SPACE:
        return _split_at_blanks(line)
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def cells_of(line: str, separator: str) -> list[str]:
    """As `split_line`, less any comment. A blank row has no cells."""
    cells = split_line(_without_comment(line), separator)
    return cells if any(cells) else []


def split_rows(lines: Iterable[str], separator: str, first_row: int) -> Iterator[Row]:
    """Every row that is neither blank nor a comment. A quoted cell may run over several lines."""
    lines = map(_without_comment, lines)
    if separator == SPACE:
        for row, line in enumerate(lines, first_row):
            if cells := _split_at_blanks(line):
                yield row, cells
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    row = first_row
    try:
        for cells in reader:
            if any(cells) and (cells[0].strip() or "".join(cells).strip()):
                yield row, cells
            row = first_row + reader.line_num
    except csv.Error:
        raise InputError(f"Row {row} has a quotation mark that does not enclose a cell. Remove it.") from None


def with_cells_unbroken(lines: list[str]) -> list[str]:
    """Move the rest of a quoted cell up into the line where it begins. Lines keep their numbers."""
    lines = list(lines)
    unpaired = [index for index, line in enumerate(lines) if line.count('"') % 2 and not is_comment(line)]
    for first, last in zip(unpaired[::2], unpaired[1::2], strict=False):
        if last - first <= _LINES_IN_A_CELL:
            lines[first : last + 1] = [" ".join(lines[first : last + 1])] + [""] * (last - first)
    return lines


def holds_data(cells: list[str]) -> bool:
    return sum(map(is_value, cells[:64])) >= 3


def find_separator(lines: list[str]) -> str | None:
    """The separator that makes the most rows of values of one width, with the least left over."""
    lines = [text for line in lines if re.search(r"\d", text := _without_comment(line)[:4000])]
    # Counted from the end, where the data is sure to have begun.
    judged = lines[:: -max(len(lines) // _LINES_TO_JUDGE, 1)]

    def score(separator: str) -> tuple[int, int]:
        split = (split_line(line, separator) for line in judged if separator in line or separator == SPACE)
        rows = [cells for cells in split if holds_data(cells)]
        left_over = sum(not is_value(cell) and not is_missing(cell) for cells in rows for cell in cells[:64])
        return max(Counter(map(len, rows)).values(), default=0), -left_over

    scores = {separator: score(separator) for separator in SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best][0] else None


def _without_comment(line: str) -> str:
    if "#" in line or "%" in line or "/" in line or "`" in line:
        if is_comment(line):
            return ""
        if '"' not in line:
            return re.split(r"\s(?:#(?![A-Z/0]+[!?]|N/A)|//)", line, maxsplit=1)[0]
    return line


def _split_at_blanks(line: str) -> list[str]:
    if ":" in line:
        line = DATE_THEN_CLOCK.sub(r"\1T", line)
    if '"' in line:
        return [inside or bare for inside, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
    return line.split()
