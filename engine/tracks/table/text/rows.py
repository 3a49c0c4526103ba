"""The rows of a table that hold its data, and the text among and below them that does not."""

from collections.abc import Iterator

from engine.errors import InputError
from engine.tracks.table.text.cells import is_missing, is_value, quoted
from engine.tracks.table.text.splitting import SPACE, Row
from engine.tracks.table.text.structure import Structure


def whole_rows(rows: Iterator[Row], table: Structure, time_column: int, notes: list[str]) -> Iterator[Row]:
    """Rows with a cell in every column that is read, less repeated headers and the text below the table."""
    width = table.width
    # Among blanks, a row that lacks a cell does not show which.
    least = _leading_values(table) if table.separator == SPACE else 0
    time_name = table.names[time_column] if time_column < len(table.names) else None
    footer: list[Row] = []
    for row in rows:
        number, cells = row
        if len(cells) > width:
            _check_surplus(row, table)
        elif len(cells) < width:
            stamp = cells[time_column : time_column + 1] or cells[:1]
            if len(cells) < least or len(cells) <= time_column:
                cells[:] = [""] * time_column + (stamp if not is_value(stamp[0]) else [])
            cells += [""] * (width - len(cells))
        stamp_cell = cells[time_column]
        if not stamp_cell[:1].isdigit() and not is_value(stamp_cell) and not is_missing(stamp_cell):
            if stamp_cell.strip() == time_name:
                continue
            if not any(character.isdigit() for character in stamp_cell) or not any(map(is_value, cells)):
                footer = footer or [row]
                continue
        if footer:  # it was no footer: reading it says what is wrong
            yield footer.pop()
        yield row
    if footer:
        number, cells = footer[0]
        notes.append(f"Ignored the text from row {number} on, {quoted(cells[time_column])}.")


def _leading_values(table: Structure) -> int:
    counts = sorted(
        next(
            (index for index, cell in enumerate(cells) if not is_value(cell) and not is_missing(cell)),
            len(cells),
        )
        for cells in table.sample
    )
    return counts[len(counts) // 2]


def _check_surplus(row: Row, table: Structure) -> None:
    """A remark beyond the last column is harmless, but a number that holds the separator shifts the rest."""
    number, cells = row
    surplus = [cell for cell in cells[table.width :] if cell.strip()]
    if not surplus:
        return
    last = table.width - 1
    pushed_into_text = is_value(cells[last]) and not any(map(is_value, table.cells(last)))
    if is_value(surplus[0]) or pushed_into_text:
        raise InputError(
            f"Row {number} has {table.width + len(surplus)} cells, but the table has {table.width} columns. "
            "Name every column, and put quotes around any number that holds the separator."
        )
