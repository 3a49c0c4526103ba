"""A table's positions, in metres or degrees, from whatever units and signs its columns have."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Array
from engine.errors import InputError
from engine.tracks.layout import DEGREES, METRES_IN, UNIT_NAMES, TrackLayout, unit_spelt
from engine.tracks.remedies import ChoiceNeeded, Remedy
from engine.tracks.table.columns import Columns
from engine.tracks.table.devices import MAVLINK, PX4_GLOBAL, Device
from engine.tracks.table.text.angles import angle_in, from_degrees_and_minutes, is_angle
from engine.tracks.table.text.cells import DECIMAL_READINGS, DecimalMarks, NumberColumn, quoted, unit_in
from engine.tracks.table.text.dates import is_date_or_clock
from engine.tracks.table.text.structure import Structure
from engine.tracks.wording import marked

_HEMISPHERE_WORDS = {"NS": ("n", "s", "north", "south"), "EW": ("e", "w", "east", "west")}
_HEMISPHERE_KEYS = {
    letters: rf"{letters[0]}_?{letters[1]}(_\w+)?|(gps_?)?{stem}\w*?_?(dir\w*|hem\w*|ref|{letters})".lower()
    for letters, stem in (("NS", "lat"), ("EW", "lon"))
}
_MARKED_ANGLE = re.compile(r"(?im)[NSW'′\"]|E(?![-+]?\d)|^\s*E|[°º ] ?\d")
_MENTIONED_UNIT = re.compile(
    r"(?i)(?:\bunits?\b\W{1,4}|\bin |[\[(]|[:=] |\b(?=(?:ft|feet) (?:a?msl|agl)))(?=([a-z]+)\b(?![/:-]| s\b))"
)


def stated_unit(table: Structure, column: int, allowed: tuple[str, ...], kind: str) -> str | None:
    """The unit in a column's header or its cells, if any. `kind` is time, length or angle."""
    unit = table.headings[column].unit if table.name(column) else None
    if unit is None and not (kind == "angle" and table.mostly(column, is_angle)):
        in_cells = Counter(map(unit_in, table.cells(column))).most_common(1)
        unit = in_cells[0][0] if in_cells else None
    if unit is None or unit in allowed:
        return unit
    if kind == "time" and table.mostly(column, is_date_or_clock):
        return None
    otherwise = f"write one of {', '.join(allowed)} in the header"
    raise ChoiceNeeded.because(
        f"“{unit[:40]}”, in {table.title(column)}, is not a known unit of {kind}.",
        Remedy("If it is in degrees, choose latitude and longitude", {"geodetic": True}, otherwise)
        if kind == "angle"
        else Remedy(f"Choose the {kind} unit", {f"{kind}_unit": allowed[0]}, otherwise),
    )


class PositionReader:
    def __init__(
        self, table: Structure, device: Device, columns: Columns, layout: TrackLayout, marks: DecimalMarks
    ) -> None:
        self.notes: list[str] = []
        self._device, self._marks = device, marks
        self._columns = [column for column in columns.chosen[1:] if column is not None]
        angles = self._columns[:2] if columns.geodetic else []
        for column in angles if layout.geodetic is None else []:
            stated_unit(table, column, (DEGREES,), "angle")
        self._angles = [
            _AngleColumn(table, column, letters, marks)
            for column, letters in zip(angles, _HEMISPHERE_WORDS, strict=False)
        ]
        lengths = self._columns[len(angles) :]
        stated = [layout.length_unit or stated_unit(table, c, tuple(METRES_IN), "length") for c in lengths]
        self._unstated = None in stated
        # A table with no header only has the shape of a device's.
        self.unit_assumed = self._unstated and not (device.length_unit and table.names)
        self.plane_has_unit = any(stated[:2])
        self._angle_form = "degrees"
        if self._unstated:
            self._check_assumed_unit(table, lengths, stated)
        self._units = [unit or device.length_unit or "m" for unit in stated]
        self._lengths = [
            NumberColumn(table.title(column), unit, METRES_IN, marks)
            for column, unit in zip(lengths, self._units, strict=True)
        ]
        self._titles = [table.title(column) for column in self._columns]

    def _check_assumed_unit(self, table: Structure, lengths: list[int], stated: list[str | None]) -> None:
        others = [unit for unit in stated if unit not in (None, "m")] or _units_in_preamble(table)
        if others and others[0] != self._device.length_unit:
            units = others[:1] if any(stated) else [others[0], "m"]
            raise ChoiceNeeded.between(
                f"The file mentions {UNIT_NAMES[others[0]]}, "
                f"but {table.title(lengths[stated.index(None)])} has no unit.",
                {UNIT_NAMES[unit]: {"length_unit": unit} for unit in units},
                f"give each column one: “x [{others[0]}]”",
            )
        if not self._device.length_unit and not any(stated):
            self.notes.append("No length unit is given: metres were assumed.")

    def units_text(self) -> str:
        lengths = " and ".join(UNIT_NAMES[unit] for unit in dict.fromkeys(self._units))
        units = [self._angle_form] * bool(self._angles) + [marked(lengths, self.unit_assumed)] * bool(lengths)
        return ", and ".join(units)

    def learn(self, batch: Sequence[list[str]]) -> None:
        for column, title in zip(self._columns, self._titles, strict=True):
            self._marks.learn(title, "\n".join([cells[column] for cells in batch]))

    def read(self, batch: Sequence[list[str]], rows: Sequence[int]) -> Array:
        positions = np.zeros((len(rows), 3))
        for axis, angles in enumerate(self._angles):
            positions[:, axis] = angles.read(batch, rows)
        for axis, (lengths, unit) in enumerate(
            zip(self._lengths, self._units, strict=True), len(self._angles)
        ):
            column = self._columns[axis]
            positions[:, axis] = lengths.read([cells[column] for cells in batch], rows)[1]
            if unit != "m":
                with np.errstate(over="ignore"):
                    positions[:, axis] *= METRES_IN[unit].numerator
                positions[:, axis] /= METRES_IN[unit].denominator
        return positions

    def rescale(self, positions: Array) -> None:
        """Turn angles that only the whole table shows to be no degrees into degrees, in place."""
        if self._angles and self._device.name in (PX4_GLOBAL, MAVLINK):
            if (np.abs(positions[:, :2]) > 360).any():
                if self._marks.assumed:
                    cause = f"Numbers such as 1{self._marks.assumed}250 are ambiguous here."
                    raise ChoiceNeeded.between(cause, DECIMAL_READINGS)
                positions /= (1e7, 1e7, 1000 if self._unstated else 1)
                self._angle_form = "degrees times 1e7"
                self._units = ["mm" if self._unstated else unit for unit in self._units]
                self.notes.append("Angles were read as degrees times 1e7, and heights as millimetres.")
        elif any(angles.has_hemispheres for angles in self._angles):
            degrees = from_degrees_and_minutes(positions[:, :2])
            if degrees is not None:
                positions[:, :2] = degrees
                self._angle_form = marked("ddmm.mmmm", True)
                self.notes.append("Angles were read as degrees and minutes: ddmm.mmmm.")


class _AngleColumn:
    """A latitude or a longitude. Its hemisphere may be in its cells, its name, or a column of its own."""

    def __init__(self, table: Structure, column: int, letters: str, marks: DecimalMarks) -> None:
        self._column, self._letters = column, letters
        self._numbers = NumberColumn(table.title(column), DEGREES, {}, marks)
        words = _HEMISPHERE_WORDS[letters]
        self._negative_words = words[1::2]
        beside = [c for c in (column + 1, column - 1) if 0 <= c < table.width]
        nearby = [*table.named(_HEMISPHERE_KEYS[letters]), *beside]
        self._hemisphere = next(
            (c for c in nearby if table.mostly(c, lambda cell: cell.lower() in words)), None
        )
        name = table.name(column)
        self._negated = re.search(rf"(?:°|deg\w*) ?{letters[1]}\b(?! ?/)", name) is not None
        self._in_three_cells = bool(name) and table.keys[column + 1 : column + 3] == [
            f"{table.keys[column]}_{part}" for part in ("arcmin", "arcsec")
        ]
        self.has_hemispheres = self._hemisphere is not None or table.mostly(column, is_angle)

    def read(self, batch: Sequence[list[str]], rows: Sequence[int]) -> Array:
        if self._in_three_cells:
            cells = [" ".join(map(str.strip, row[self._column : self._column + 3])) for row in batch]
        else:
            cells = [row[self._column] for row in batch]
        written = {}
        if _MARKED_ANGLE.search("\n".join(cells)):
            for index, cell in enumerate(cells):
                if (angle := angle_in(cell, self._letters)) is not None:
                    written[index], cells[index] = angle, "0"
                elif is_angle(cell):
                    raise InputError(
                        f"Row {rows[index]}, {self._numbers.title}: {quoted(cell)} is no "
                        f"{'latitude' if self._letters == 'NS' else 'longitude'}. Correct it."
                    )
        angles = np.array(self._numbers.read(cells, rows)[1])
        angles[list(written)] = list(written.values())
        if self._hemisphere is not None:
            negative = [row[self._hemisphere].strip().lower() in self._negative_words for row in batch]
            return np.where(negative, -np.abs(angles), angles)
        return -angles if self._negated else angles


def _units_in_preamble(table: Structure) -> list[str]:
    """Length units other than metres that a title or a comment speaks of."""
    lines = [line for index, line in enumerate(table.preamble) if index != table.header]
    units = [unit_spelt(word) for line in lines for word in _MENTIONED_UNIT.findall(line)]
    return [unit for unit in units if unit in METRES_IN and unit not in ("m", "in")]
