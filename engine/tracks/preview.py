"""The beginning of a track file, as its reader sees it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from engine.tracks.table.columns import GEODETIC_ROLES, ROLES, Columns

PREVIEW_ROWS = 50


@dataclass(frozen=True)
class Preview:
    """Where the file is no table, `columns` is None and each row is one cell of text."""

    format: str
    names: list[str]
    rows: list[tuple[int, list[str]]]  # each with its number in the file
    columns: Columns | None = None
    tables: list[str] = field(default_factory=list)  # the sheets or topics to choose among
    table: str | None = None

    def roles(self) -> dict[int, str]:
        """What each column that is read holds."""
        if self.columns is None:
            return {}
        roles = zip(self.columns.chosen, GEODETIC_ROLES if self.columns.geodetic else ROLES, strict=True)
        return {column: role for column, role in roles if column is not None}


def text_preview(format_name: str, lines: Iterable[str]) -> Preview:
    printable = ("".join(filter(str.isprintable, line[:300].expandtabs())) for line in lines)
    rows = [(row, [line]) for row, line in enumerate(islice(printable, PREVIEW_ROWS), 1)]
    return Preview(format_name, [format_name], rows)
