"""A table's positions, in metres or degrees, from whatever units and signs its columns have."""

import re
from collections.abc import Collection

import numpy as np

from engine.base.arrays import Array
from engine.errors import InputError
from engine.tables.cells import ANGLE, is_angle, is_date_or_clock, is_missing, rough_numbers
from engine.tables.table import UnclearDecimalMark
from engine.tables.units import unit_spelt
from engine.tracks.layout import DEGREES, METRES_IN, UNIT_NAMES
from engine.tracks.remedies import ChoiceNeeded, Remedy
from engine.tracks.table.devices import MAVLINK, PX4_GLOBAL
from engine.tracks.table.header import Header, TrackTable
from engine.tracks.wording import marked

_HEMISPHERES = {"lat": ("north", "south"), "lon": ("east", "west")}
_MENTIONED_UNIT = re.compile(
    r"(?i)(?:\bunits?\b\W{1,4}|\bin |[\[(]|[:=] |\b(?=(?:ft|feet) (?:a?msl|agl)))(?=([a-z]+)\b(?![/:-]| s\b))"
)


def stated_unit(head: Header, column: int, allowed: Collection[str], kind: str) -> str | None:
    """The unit in a column's header or its cells, if any. `kind` is time, length or angle."""
    unit = head.meanings[column].unit
    if unit is None and not (kind == "angle" and head.mostly(column, is_angle)):
        unit = (written := head.unit_in_cells(column)) and (unit_spelt(written) or written)
    if unit is None or unit in allowed:
        return unit
    if kind == "time" and head.mostly(column, is_date_or_clock):
        return None
    otherwise = f"write one of {', '.join(allowed)} in the header"
    raise ChoiceNeeded(
        f"“{unit[:40]}”, in {head.title(column)}, is not a known unit of {kind}.",
        Remedy("If it is in degrees, choose latitude and longitude", {"geodetic": True}, otherwise)
        if kind == "angle"
        else Remedy(f"Choose the {kind} unit", {f"{kind}_unit": next(iter(allowed))}, otherwise),
    )


def read_positions(log: TrackTable) -> tuple[Array, str, bool]:
    """The positions, their units in words, and whether the unit of length was assumed."""
    head, columns, layout, notes = log.head, log.found, log.layout, log.notes
    angles, values = columns.position[: 2 * columns.geodetic], np.zeros((len(log.rows), 3))
    form, signed = "degrees", False
    for axis, (column, stem) in enumerate(zip(angles, _HEMISPHERES, strict=False)):
        if layout.geodetic is None:
            stated_unit(head, column, (DEGREES,), "angle")
        values[:, axis], signed = _angles(log, column, stem)
    lengths = columns.position[len(angles) :]
    stated = [layout.length_unit or stated_unit(head, c, METRES_IN, "length") for c in lengths]
    usual, size = head.device.length_unit, np.nan_to_num(np.abs(values[:, :2]), posinf=0)
    if head.device.name in (PX4_GLOBAL, MAVLINK) and (size > 360).any():
        if mark := log.assumed_mark:
            raise UnclearDecimalMark(f"Numbers such as 1{mark}250 are ambiguous here.")
        values, usual, form = values / 1e7, "mm", "degrees times 1e7"
        notes.append("Angles were read as degrees times 1e7, and heights as millimetres.")
    elif signed and (size > (90, 360)).any() and (size % 100 < 60).all() and (size < (9001, 18001)).all():
        values[:, :2] = np.sign(values[:, :2]) * (size // 100 + size % 100 / 60)
        form = marked("ddmm.mmmm", True)
        notes.append("Angles were read as degrees and minutes: ddmm.mmmm.")
    if None in stated:
        _ask_if_mentioned(head, lengths[stated.index(None)], stated, usual)
        notes += ["No length unit is given: metres were assumed."] * (not usual and not any(stated))
    units = [unit or usual or "m" for unit in stated]
    for axis, (column, unit) in enumerate(zip(lengths, units, strict=True), len(angles)):
        numerator, denominator = METRES_IN[unit].as_integer_ratio()
        values[:, axis] = log.numbers(column, unit, METRES_IN) * numerator / denominator
    assumed = None in stated and not (usual and head.names)  # with no header, it has only a device's shape
    length_words = marked(" and ".join(UNIT_NAMES[unit] for unit in dict.fromkeys(units)), assumed)
    words = [form] * bool(angles) + [length_words]
    return values, ", and ".join(filter(None, words)), assumed


def _ask_if_mentioned(head: Header, column: int, stated: list[str | None], usual: str | None) -> None:
    """Ask if another column, a title or a comment speaks of a length unit other than metres."""
    lines = [line for index, line in enumerate(head.preamble) if index != head.header]
    mentioned = (unit_spelt(word) for line in lines for word in _MENTIONED_UNIT.findall(line))
    units = (*stated, *(unit for unit in mentioned if unit != "in"))
    other = next((unit for unit in units if unit in METRES_IN and unit != "m"), None)
    if other and other != usual:
        raise ChoiceNeeded.between(
            f"The file mentions {UNIT_NAMES[other]}, but {head.title(column)} has no unit.",
            {UNIT_NAMES[unit]: {"length_unit": unit} for unit in (other, "m")[: 2 - any(stated)]},
            f"give each column one: “x [{other}]”",
        )


def _angles(log: TrackTable, column: int, stem: str) -> tuple[Array, bool]:
    """A latitude or a longitude, and whether its cells or another column give a hemisphere."""
    head, words = log.head, _HEMISPHERES[stem]
    plus, minus = (word[0] for word in words)
    if written := any(map(is_angle, head.cells(column))):
        angles = np.array([_angle(log, column, *each, stem) for each in enumerate(log.texts(column))])
    else:
        angles = log.numbers(column, DEGREES)
    if parts := head.named(rf"{stem}\w*_arc(min|sec)"):  # RTKLIB's, where -0 keeps its sign
        angles = np.copysign(abs(angles) + log.numbers(parts[0]) / 60 + log.numbers(parts[-1]) / 3600, angles)
    named = head.named(rf"{plus}_?{minus}(_\w+)?|(gps_?)?{stem}\w*?_?(dir\w*|hem\w*|ref|{plus}{minus})")
    for other in (*named, column + 1, column - 1):
        if other in log.columns and head.mostly(other, lambda cell: cell.lower() in (*words, plus, minus)):
            negative = [cell.lower() in (minus, words[1]) for cell in log.texts(other)]
            return np.where(negative, -abs(angles), angles), True
    negated = re.search(rf"(?:°|deg\w*) ?{minus.upper()}\b(?! ?/)", head.name(column))
    return -angles if negated else angles, written


def _angle(log: TrackTable, column: int, index: int, cell: str, stem: str) -> float:
    """As in `33.4S` or `33°24'00"S`."""
    plus, minus = (word[0] for word in _HEMISPHERES[stem])
    if match := ANGLE.fullmatch(cell):
        letter = "".join(filter(None, match.group("before", "after"))).lower()
        parts = rough_numbers([part or "0" for part in match.group("degrees", "minutes", "seconds")])
        if letter in ("", plus, minus) and max(parts[1:]) <= 60:
            negative = match["sign"] in ("-", "−") or letter == minus
            return (parts[0] + parts[1] / 60 + parts[2] / 3600) * (-1 if negative else 1)
    if is_missing(cell):
        return np.nan
    what = "latitude" if stem == "lat" else "longitude"
    raise InputError(log.fault(index, column, cell, f"is no {what}. Correct it."))
