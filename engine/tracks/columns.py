"""Which of a table's columns hold the time and the position, and in which units."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

from engine.errors import InputError
from engine.tracks.cells import is_value, unit_in
from engine.tracks.dates import is_clock, is_date, is_date_or_clock
from engine.tracks.headings import Heading, read_heading
from engine.tracks.layout import (
    DATE_ORDERS,
    DEGREES,
    METRES_IN,
    SECONDS_IN,
    UNIT_NAMES,
    TrackLayout,
    unit_spelt,
)
from engine.tracks.splitting import SPACE
from engine.tracks.structure import Structure

ROLES = ("time", "x", "y", "z")
GEODETIC_ROLES = ("time", "latitude", "longitude", "height")

_FRAMES = (
    ("x", "y", "z"),
    ("x", "y", "height"),
    ("north", "east", "down"),
    ("east", "north", "height"),
    GEODETIC_ROLES[1:],
)
_PX4_NAMES = {"timestamp_sample", "ref_timestamp", "xy_valid", "z_valid", "xy_reset_counter", "z_deriv"}
_CHOOSE = "Choose the columns in the import dialog, or head them “time [s]”, “x [m]”, “y [m]” and “z [m]”."


@dataclass
class Columns:
    """`chosen` has the columns of time, x, y and z, or None; `problem` then says why."""

    chosen: list[int | None]
    geodetic: bool
    format: str  # "PX4", "EuRoC", "TUM" or none of them: ""
    date: int | None = None  # goes with a time of day
    validity: list[int] = field(default_factory=list)  # flags that are 0 where there is no position
    problem: str = ""
    notes: list[str] = field(default_factory=list)


def find_columns(table: Structure, layout: TrackLayout, file_name: str) -> Columns:
    headings = [read_heading(name) for name in table.names]
    claims = _best_claims(headings)
    frames = [frame for frame in _FRAMES if layout.geodetic is not False or "latitude" not in frame]
    if layout.geodetic and "latitude" in claims:
        frames = [GEODETIC_ROLES[1:]]
    frame = max(frames, key=lambda quantities: sum(quantity in claims for quantity in quantities))
    geodetic = "latitude" in frame if layout.geodetic is None else layout.geodetic
    columns = Columns([], geodetic, _format_of(table, file_name))
    candidates = [claims.get(quantity, []) for quantity in ("time", *frame)]
    candidates[0] = _time_candidates(table, claims, candidates)
    given = [_resolve(table, role, getattr(layout, role)) for role in ROLES]
    with_unit = [column for column in candidates[0] if column < len(headings) and headings[column].unit]
    if len(candidates[0]) > 1 and len(with_unit) == 1 and given[0] is None:
        candidates[0] = with_unit
        columns.notes.append(f"Of the columns of time, {table.title(with_unit[0])} was read.")
    if not claims:
        candidates = _by_position(table, columns, noted=None in given[: 3 if layout.flat else 4])
    elif frame[0] in ("north", "east") and given[1] is None:
        columns.notes.append(f"x, y and z are {frame[0]}, {frame[1]} and {frame[2]}.")
    for role, own, found in zip(GEODETIC_ROLES if geodetic else ROLES, given, candidates, strict=True):
        found = found if own is None else [own]
        unwanted = layout.flat and role in ("z", "height")
        columns.chosen.append(found[0] if len(found) == 1 and not unwanted else None)
        if len(found) != 1 and not unwanted and not columns.problem:
            columns.problem = _unsettled(table, role, found)
    used = [column for column in columns.chosen if column is not None]
    if len(set(used)) < len(used):
        twice = table.title(max(used, key=used.count))
        columns.problem = f"Two quantities are read from {twice}. Choose a column for each."
    if (time := columns.chosen[0]) is not None and any(map(is_clock, table.cells(time))):
        dates = (column for column in range(table.width) if _mostly(table, column, is_date))
        columns.date = next(dates, None)
    if columns.format == "PX4":
        columns.validity = [i for i, name in enumerate(table.names) if _key(name) in ("xy_valid", "z_valid")]
        columns.notes.append("PX4 local position: x is north, y is east and z is down.")
    return columns


def time_unit_of(table: Structure, column: int, layout: TrackLayout) -> str | None:
    """The time unit that the user or the file states, if any."""
    return layout.time_unit or _stated_unit(table, column, (*SECONDS_IN, *DATE_ORDERS), "time")


def position_units(table: Structure, columns: Columns, layout: TrackLayout) -> tuple[list[str], list[str]]:
    """The unit of each position column, and a note if it was assumed. Raises `InputError`."""
    positions = [column for column in columns.chosen[1:] if column is not None]
    angles, lengths = (positions[:2], positions[2:]) if columns.geodetic else ([], positions)
    for column in angles if layout.geodetic is None else []:
        _stated_unit(table, column, (DEGREES,), "angle")
    stated = [
        layout.length_unit or _stated_unit(table, column, tuple(METRES_IN), "length") for column in lengths
    ]
    notes = []
    if None in stated:
        if others := [unit for unit in stated if unit not in (None, "m")] or _units_in_preamble(table):
            bare = table.title(lengths[stated.index(None)])
            raise InputError(
                f"The file mentions {UNIT_NAMES[others[0]]}, but {bare} has no unit. Choose the length unit "
                f"in the import dialog, or give each column one: “x [{others[0]}]”."
            )
        if not columns.format and not any(stated):
            notes.append("No length unit is given: metres were assumed.")
    return [DEGREES] * len(angles) + [unit or "m" for unit in stated], notes


def _stated_unit(table: Structure, column: int, allowed: tuple[str, ...], kind: str) -> str | None:
    unit = read_heading(table.names[column]).unit if column < len(table.names) else None
    if unit is None:
        in_cells = Counter(map(unit_in, table.cells(column))).most_common(1)
        unit = in_cells[0][0] if in_cells else None
    if unit is not None and unit not in allowed:
        if kind == "time" and _mostly(table, column, is_date_or_clock):
            return None
        raise InputError(
            f"“{unit[:40]}”, in {table.title(column)}, is not a known unit of {kind}. Choose the column and "
            f"its unit in the import dialog, or write one of {', '.join(allowed)} in the header."
        )
    return unit


def _units_in_preamble(table: Structure) -> list[str]:
    """Length units other than metres that a title or a comment speaks of."""
    pattern = r"(?i)(?:\bunits?\b\W{1,4}|\bin |[\[(])(?=([a-z]+)\b(?!/| s\b))"
    lines = [
        line for line in table.preamble if not all(name[:1] and name in line for name in table.names or [""])
    ]
    units = [unit_spelt(word) for line in lines for word in re.findall(pattern, line)]
    return [unit for unit in units if unit in METRES_IN and unit not in ("m", "in")]


def _key(name: str) -> str:
    return re.sub(r"\W+", "_", re.sub(r"[\[(].*", "", name).strip().lower())


def _mostly(table: Structure, column: int, test: Callable[[str], bool]) -> bool:
    cells = table.cells(column)
    return 2 * sum(map(test, cells)) > len(cells)


def _format_of(table: Structure, file_name: str) -> str:
    keys = [_key(name) for name in table.names]
    if {"timestamp", "x"} <= set(keys) and (_PX4_NAMES & set(keys) or "local_position" in file_name.lower()):
        return "PX4"
    if "p_rs_r_x" in keys:
        return "EuRoC"
    bare = not keys and table.separator == SPACE and table.width == 8
    return "TUM" if bare or {"tx", "ty", "tz"} <= set(keys) else ""


def _best_claims(headings: list[Heading]) -> dict[str, list[int]]:
    """For each quantity, the columns that have the best claim to it."""
    claims: dict[str, list[int]] = {}
    for column, heading in sorted(enumerate(headings), key=lambda item: item[1].doubt):
        if heading.quantity is not None:
            rivals = claims.setdefault(heading.quantity, [])
            if not rivals or headings[rivals[0]].doubt == heading.doubt:
                rivals.append(column)
    return claims


def _time_candidates(table: Structure, claims: dict[str, list[int]], found: list[list[int]]) -> list[int]:
    """Without a column named for time: one of dates, or the only column left, unless it counts rows."""
    if found[0] or not claims:
        return found[0]
    left = [c for c in range(table.width) if not any(c in rivals for rivals in found) and table.cells(c)]
    dated = [column for column in left if _mostly(table, column, is_date_or_clock)]
    if dated:
        return [column for column in dated if not _mostly(table, column, is_date)] or dated
    headings = {c: read_heading(table.names[c]) for c in left if c < len(table.names)}
    return [column for column, heading in headings.items() if heading.unit in SECONDS_IN and len(left) == 1]


def _by_position(table: Structure, columns: Columns, noted: bool) -> list[list[int]]:
    """With no names to go by, time comes first and x, y and z follow."""
    filled = [column for column in range(table.width) if _mostly(table, column, is_value)]
    dated = [column for column in filled if _mostly(table, column, is_date_or_clock)]
    order = dated[-1:] + [column for column in filled if column not in dated]
    if len(order) > 4:
        whole = [all(re.fullmatch(r"-?\d{1,30}", cell) for cell in table.cells(column)) for column in order]
        counts = [int(cell) for cell in table.cells(order[0])] if whole[0] else []
        numbered = bool(counts) and all(after == before + 1 for before, after in pairwise(counts))
        cut_at_decimal_commas = table.separator == "," and len(order) >= 7 and all(whole)
        if table.names or cut_at_decimal_commas or (numbered and not columns.format):
            return [order] * 4
    if noted and not columns.format and len(order) >= 4:
        numbers = ", ".join(str(column + 1) for column in order[:4])
        columns.notes.append(f"No header names the columns: {numbers} were taken as time and position.")
    return [order[index : index + 1] for index in range(4)]


def _resolve(table: Structure, role: str, given: int | str | None) -> int | None:
    if given is None or (isinstance(given, int) and 0 <= given < table.width):
        return given
    for column, name in enumerate(table.names):
        if isinstance(given, str) and (given == name or _key(given) == _key(name)):
            return column
    raise InputError(
        f"It has no column “{str(given)[:40]}” for {role}. Give a name from its header, "
        f"or an index from 0 to {table.width - 1}."
    )


def _unsettled(table: Structure, role: str, found: list[int]) -> str:
    if found:
        rivals = " or ".join(table.title(column) for column in found[:3])
        return f"It is unclear which column holds {role}: {rivals}. {_CHOOSE}"
    flat = (
        " For a flat track choose “None” there, or add a column of zeros." if role in ("z", "height") else ""
    )
    return f"No column for {role} was found. {_CHOOSE}{flat}"
