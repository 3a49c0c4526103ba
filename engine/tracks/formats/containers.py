"""Files that hold several tables: a workbook's sheets, and a PX4 log's topics."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from engine.errors import InputError, LimitError
from engine.tracks.layout import TrackLayout
from engine.tracks.preview import Preview
from engine.tracks.remedies import ChoiceNeeded, Remedy, listed
from engine.tracks.table.reader import preview_lines, read_lines
from engine.tracks.track import Track
from engine.tracks.wording import marked


@dataclass(frozen=True)
class Container:
    format: str
    noun: str  # for one of its tables
    names: Sequence[str]  # the likeliest first
    lines: Callable[[str], Iterator[str]]  # of the table of that name

    def read(self, name: str, layout: TrackLayout) -> Track:
        table = self._chosen(layout)
        try:
            track = read_lines(self.lines(table), name, layout)
        except InputError as error:
            others = [other for other in self.names if other != table]
            if not others or isinstance(error, LimitError):
                raise
            error.args = (f"{self.noun.capitalize()} “{table[:40]}”, beside {listed(others)}: {error}",)
            raise
        several = len(self.names) > 1
        note = f"Of its {self.noun}s ({listed(self.names)}), “{table[:40]}” was read."
        which = marked(f"{self.noun} “{table[:40]}”", several and layout.table is None)
        read_as = which + re.sub(r"^[^,:]*", "", track.read_as)
        return replace(track, notes=track.notes + (note,) * several, read_as=read_as)

    def preview(self, name: str, layout: TrackLayout) -> Preview:
        table = self._chosen(layout)
        preview = preview_lines(self.lines(table), name, layout)
        return replace(preview, format=self.format, tables=list(self.names), table=table)

    def _chosen(self, layout: TrackLayout) -> str:
        """The table that the layout names, or else the first that looks like a track."""
        if layout.table is None:
            return self._likeliest() if len(self.names) > 1 else self.names[0]
        for name in self.names:
            if name.casefold() == layout.table.casefold():
                return name
        raise ChoiceNeeded.because(
            f"It has no {self.noun} “{layout.table[:40]}” with positions, but {listed(self.names)}.",
            Remedy(f"Choose the {self.noun}", {"table": self.names[0]}),
        )

    def _likeliest(self) -> str:
        """Named columns count for more than columns in the right order, and those for more than none."""
        unnamed, unsettled = [], []
        for name in self.names:
            if (columns := preview_lines(self.lines(name), "", TrackLayout()).columns) is None:
                continue
            if columns.problem and not columns.bodies:
                unsettled.append(name)
            elif columns.by_position:
                unnamed.append(name)
            else:
                return name
        return next(iter((*unnamed, *unsettled, *self.names)))
