"""What the steps of reading share: a table's header and device, its chosen columns, and its rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from engine.tables.cells import is_value
from engine.tables.structure import Structure
from engine.tables.table import Table
from engine.tracks.layout import TrackLayout
from engine.tracks.remedies import ChoiceNeeded, Remedy
from engine.tracks.table.meanings import Meaning, key_of, meaning_of

_MESSAGE = re.compile(r"^([A-Z][A-Z0-9_]+|receiver)\.")  # as MAVLink's tools and PX4 put before a field


@dataclass(frozen=True)
class Device:
    """What wrote a table. With no `name`, it is not known."""

    name: str = ""
    time_unit: str | None = None
    length_unit: str | None = None
    rate: float | None = None  # of frames, in Hz
    owners: tuple[str, ...] = ()  # in motion capture, the body that each column belongs to
    main_body: str | None = None  # the only rigid body, where the rest are markers


@dataclass(frozen=True)
class Header(Structure):
    device: Device = field(default_factory=Device)

    @cached_property
    def keys(self) -> list[str]:
        return [key_of(name) for name in self._fields]

    @cached_property
    def meanings(self) -> list[Meaning]:
        """One for each column, named or not."""
        return [meaning_of(name) for name in self._fields] + [Meaning()] * (self.width - len(self.names))

    @cached_property
    def _fields(self) -> list[str]:
        """The names, less that of the message if they all come from one."""
        if len({match[0] for name in self.names if (match := _MESSAGE.match(name))}) != 1:
            return self.names
        return [name if (bare := _MESSAGE.sub("", name)) in self.names else bare for name in self.names]

    def named(self, pattern: str) -> list[int]:
        """The columns whose key fits `pattern`."""
        return [column for column, key in enumerate(self.keys) if re.fullmatch(pattern, key)]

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
        plain = re.fullmatch(r"[^\W\d][\w ./()\[\]-]*", name) and self.names.count(name) == 1
        return name if plain else column

    def other_column(self, key: str, used: Sequence[int | None], otherwise: str) -> Remedy:
        """Advises the first column of values that is not in use for the layout's `key`, if there is one."""
        spare = [c for c in range(min(self.width, 50)) if c not in used and self.mostly(c, is_value)]
        return Remedy("Choose a column", {key: self.reference(spare[0])} if spare else {}, otherwise)


@dataclass
class ChosenColumns:
    """`chosen` has the columns of time, x, y and z.

    Time has none if rows are counted, and z none if the track is flat. Otherwise `problem` says why.
    """

    chosen: list[int | None] = field(default_factory=lambda: [None] * 4)
    geodetic: bool = False
    measured: list[int] = field(default_factory=list)  # of times of measurement, to be preferred if set
    rate: float | None = None  # Hz, if time is counted in frames
    flat: bool = False
    assumed: set[int] = field(default_factory=set)  # those that the file leaves room to doubt
    bodies: list[str] = field(default_factory=list)  # that stand side by side
    body: str | None = None
    problem: ChoiceNeeded | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def position(self) -> list[int]:
        return [column for column in self.chosen[1:] if column is not None]


class TrackTable(Table):
    """A table whose columns have been chosen."""

    head: Header
    found: ChosenColumns
    layout: TrackLayout
