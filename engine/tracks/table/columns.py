"""Which of a table's columns hold the time and the position."""

from dataclasses import dataclass, field

from engine.tracks.layout import SECONDS_IN, TrackLayout
from engine.tracks.remedies import ChoiceNeeded, Remedy
from engine.tracks.table import bodies
from engine.tracks.table.devices import PX4_LOCAL, Device
from engine.tracks.table.headings import UNIT_ALONE, Heading, best_claims, key_of, read_heading
from engine.tracks.table.quantities.clock import FRAME_KEYS, advances, measured_times, with_credible_times
from engine.tracks.table.text.cells import is_value
from engine.tracks.table.text.dates import is_date, is_date_or_clock
from engine.tracks.table.text.structure import Structure
from engine.tracks.table.unnamed import by_position

ROLES = ("time", "x", "y", "z")
GEODETIC_ROLES = ("time", "latitude", "longitude", "height")

_FRAMES = (
    ("x", "y", "z"),
    ("x", "y", "height"),
    ("north", "east", "down"),
    ("east", "north", "height"),
    ("east", "north", "z"),
    GEODETIC_ROLES[1:],
    ("latitude", "longitude", "z"),
)


@dataclass
class Columns:
    """`chosen` has the columns of time, x, y and z.

    Time has none if rows are counted, and z none if the track is flat. Otherwise `problem` says why.
    """

    chosen: list[int | None] = field(default_factory=lambda: [None] * 4)
    geodetic: bool = False
    measured: list[int] = field(default_factory=list)  # of times of measurement, to be preferred if sound
    rate: float | None = None  # Hz, if time is counted in frames
    flat: bool = False
    by_position: bool = False  # no header names them
    assumed: set[int] = field(default_factory=set)  # those that the file leaves room to doubt
    bodies: list[str] = field(default_factory=list)  # that stand side by side
    body: str | None = None
    problem: ChoiceNeeded | None = None
    notes: list[str] = field(default_factory=list)


def find_columns(table: Structure, device: Device, layout: TrackLayout) -> Columns:
    columns = Columns(geodetic=bool(layout.geodetic))
    try:
        _settle(columns, table, device, layout)
    except ChoiceNeeded as problem:
        columns.problem = columns.problem or problem
    return columns


def _settle(columns: Columns, table: Structure, device: Device, layout: TrackLayout) -> None:
    given = [_resolve(table, role, getattr(layout, role)) for role in ROLES]
    headings = with_credible_times(table)
    if given[1] is None or given[2] is None or layout.body is not None:
        headings = _of_one_body(columns, table, device, headings, layout.body)
    claims = best_claims(headings)
    frame = _frame_of(claims, layout)
    columns.geodetic = "latitude" in frame if layout.geodetic is None else layout.geodetic
    if claims:
        candidates = [claims.get(quantity, []) for quantity in frame]
        candidates.insert(0, _time_candidates(table, headings, claims, candidates))
        _narrow(columns, table, headings, candidates, given)
        if frame[0] in ("north", "east") and given[1] is None and not columns.geodetic:
            columns.notes.append(f"x, y and z are {frame[0]}, {frame[1]} and {frame[2]}.")
    elif None in given[1 : 3 if layout.flat else 4] or (given[0] is None and layout.rate is None):
        columns.by_position = True
        candidates = by_position(table, layout, given[0], known=bool(device.name))
        columns.assumed = {found[0] for found in candidates if len(found) == 1 and found[0] not in given}
        if not device.name and all(len(found) == 1 for found in candidates[1:]):
            numbers = ", ".join(str(column + 1) for found in candidates for column in found)
            what = "time and position" if candidates[0] else "the position"
            columns.notes.append(f"No header names the columns: {numbers} were taken as {what}.")
    else:
        candidates = [[], [], [], []]
    columns.rate = layout.rate or (device.rate if given[0] is None and not candidates[0] else None)
    frames = table.named(FRAME_KEYS)[:1]
    if columns.rate and claims:
        columns.rate = columns.rate if frames or layout.rate or device.owners else None
        candidates[0] = frames
    elif given[0] is not None and [given[0]] == frames and layout.time_unit is None:
        columns.rate = device.rate
    no_z = len(candidates) < 4 or (bool(claims) and not candidates[3])
    columns.flat = layout.flat or (given[3] is None and no_z)
    candidates = [*candidates, []][:4]
    if columns.geodetic and "latitude" not in claims and given[1:3] == [None, None]:
        _put_latitude_first(columns, table, candidates, on_a_map=bool(claims) and frame[0] != "north")
    _choose(
        columns,
        table,
        [found if own is None else [own] for own, found in zip(given, candidates, strict=True)],
    )
    time = columns.chosen[0]
    if columns.rate:
        counted = "rows" if time is None else f"frames of {table.title(time)}"
        columns.notes.append(f"Time is counted in {counted}, at {columns.rate:g} Hz.")
    elif time is not None:
        columns.measured = measured_times(table, time) if given[0] is None else []
    if columns.flat and not layout.flat:
        missing = "height" if columns.geodetic else "z"
        columns.notes.append(f"No column for {missing} was found: the track is flat, with {missing} 0 m.")
    if device.name == PX4_LOCAL:
        columns.notes.append("PX4 local position: x is north, y is east and z is down.")


def _frame_of(claims: dict[str, list[int]], layout: TrackLayout) -> tuple[str, ...]:
    frames = [frame for frame in _FRAMES if layout.geodetic is not False or "latitude" not in frame]
    if layout.geodetic and "latitude" in claims:
        frames = [frame for frame in frames if "latitude" in frame]
    return max(
        frames, key=lambda frame: (frame[0] in claims) + (frame[1] in claims) + 0.9 * (frame[2] in claims)
    )


def _put_latitude_first(
    columns: Columns, table: Structure, candidates: list[list[int]], on_a_map: bool
) -> None:
    """For degrees under other names. On a map x is the longitude, and no latitude exceeds 90°."""
    if len(candidates[1]) == len(candidates[2]) == 1:
        pair = (candidates[1] + candidates[2])[:: -1 if on_a_map else 1]
        pair.sort(key=lambda column: bool((abs(table.numbers(column)) > 90).any()))
        candidates[1:3] = pair[:1], pair[1:]
        columns.assumed.update(pair)
        columns.notes.append(f"Latitude was taken from {table.title(pair[0])}, and longitude from the other.")


def _of_one_body(
    columns: Columns, table: Structure, device: Device, headings: list[Heading], given: str | None
) -> list[Heading]:
    """Where bodies stand side by side, the headings with only the chosen body's positions left in."""
    owners, names = (device.owners, table.names) if device.owners else bodies.owners_by_name(table.names)
    own = [read_heading(name) if owner else Heading() for owner, name in zip(owners, names, strict=False)]
    quantities: dict[str, set[str | None]] = {}
    for owner, heading in zip(owners, own, strict=False):
        quantities.setdefault(owner, set()).add(heading.quantity)
    found = [owner for owner, has in quantities.items() if any(set(frame[:2]) <= has for frame in _FRAMES)]
    claims = best_claims(headings)
    settled = any(all(len(claims.get(quantity, ())) == 1 for quantity in frame[:2]) for frame in _FRAMES)
    if not found or (not device.owners and given not in found and (settled or len(found) == 1)):
        return headings
    columns.bodies = found
    columns.body = bodies.choose(found, given, device.main_body)
    columns.notes += bodies.chosen_note(columns.body, found)
    chosen = [heading if heading.quantity in ("time", "date") else Heading() for heading in headings]
    for column, heading in enumerate(own[: len(chosen)]):
        if owners[column] == columns.body and heading.quantity:
            chosen[column] = heading
    return chosen


def _time_candidates(
    table: Structure, headings: list[Heading], claims: dict[str, list[int]], positions: list[list[int]]
) -> list[int]:
    """Without a column named for time: one of dates, or the only column left, if it runs like a clock."""
    named = claims.get("time", [])
    if named and headings[named[0]].doubt != UNIT_ALONE:
        return named
    left = [c for c in range(table.width) if not any(c in rivals for rivals in positions) and table.cells(c)]
    dated = [column for column in left if table.mostly(column, is_date_or_clock)]
    timed = [column for column in dated if not table.mostly(column, is_date)]
    if named or dated:
        return named or timed or dated
    if len(left) != 1 or left[0] >= len(headings):
        return []
    heading = table.headings[left[0]]
    return left if heading.unit in SECONDS_IN and advances(table, left[0], heading) else []


def _narrow(
    columns: Columns,
    table: Structure,
    headings: list[Heading],
    candidates: list[list[int]],
    given: list[int | None],
) -> None:
    """Of rival times, one with a unit will do. Of rival heights, which differ by a datum, the first will."""
    with_unit = [column for column in candidates[0] if column < len(headings) and headings[column].unit]
    if len(candidates[0]) > 1 and len(with_unit) == 1 and given[0] is None:
        candidates[0] = with_unit
        columns.assumed.update(with_unit)
        columns.notes.append(f"Of the columns of time, {table.title(with_unit[0])} was read.")
    if columns.geodetic and len(candidates[3]) > 1 and len(candidates[1]) == 1 and given[3] is None:
        candidates[3] = candidates[3][:1]
        columns.assumed.update(candidates[3])
        columns.notes.append(f"Of the columns of height, {table.title(candidates[3][0])} was read.")


def _choose(columns: Columns, table: Structure, candidates: list[list[int]]) -> None:
    if columns.flat:
        candidates[3] = []
    columns.chosen = [found[0] if len(found) == 1 else None for found in candidates]
    used = [column for column in columns.chosen if column is not None]
    if len(set(used)) < len(used):
        twice = table.title(max(used, key=used.count))
        raise ChoiceNeeded.because(
            f"Two quantities are read from {twice}.", Remedy("Choose a column for each")
        )
    needed = (not columns.rate, True, True, not columns.flat)
    roles = GEODETIC_ROLES if columns.geodetic else ROLES
    for index, found in enumerate(candidates):
        if len(found) != 1 and needed[index]:
            raise _unsettled(table, index, roles[index], found, used)


def _resolve(table: Structure, role: str, given: int | str | None) -> int | None:
    if given is None or (isinstance(given, int) and 0 <= given < table.width):
        return given
    if isinstance(given, str):
        spellings = (table.names, given), ([*map(key_of, table.names)], key_of(given)), (table.keys, given)
        for names, wanted in spellings:
            if wanted in names:
                return names.index(wanted)
    raise ChoiceNeeded.because(
        f"It has no column “{str(given)[:40]}” for {role}.",
        Remedy(f"Give a name from its header, or an index from 0 to {table.width - 1}"),
    )


def spare_column(table: Structure, key: str, used: list[int]) -> dict[str, object]:
    """A layout that gives `key` the first column of values that is not in use, if there is one."""
    spare = (column for column in range(table.width) if column not in used and table.mostly(column, is_value))
    return {} if (column := next(spare, None)) is None else {key: table.reference(column)}


def _unsettled(table: Structure, index: int, role: str, found: list[int], used: list[int]) -> ChoiceNeeded:
    otherwise = "head the columns “time [s]”, “x [m]”, “y [m]” and “z [m]”"
    if rivals := [column for column in found if column not in used][:3]:
        readings = {table.title(column): {ROLES[index]: table.reference(column)} for column in rivals}
        cause = f"It is unclear which column holds {role}: {' or '.join(readings)}."
        return ChoiceNeeded.between(cause, readings, otherwise)
    remedy = Remedy("Choose the column", spare_column(table, ROLES[index], used), otherwise)
    if index == 0:
        remedy = Remedy("Give the rate of its frames or rows", {"rate": 100}, "choose the column of time")
    elif index == 3:
        remedy = Remedy("If its columns are time, x and y, make the track flat", {"flat": True}, "name them")
    return ChoiceNeeded.because(f"No column for {role} was found.", remedy)
