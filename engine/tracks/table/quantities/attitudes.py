"""A table's attitudes: those of the body whose position was read, in that position's frame.

Where the names or the format leave either in doubt, they are left out with a note. They never refuse a table.
"""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.tracks.layout import DEGREES, TrackLayout
from engine.tracks.table.columns import find_columns
from engine.tracks.table.devices import AUTOPILOTS, QUALISYS, TUM, VICON
from engine.tracks.table.header import ChosenColumns, Header, TrackTable
from engine.tracks.table.meanings import owner_of
from engine.tracks.table.unnamed import are_unit, pose_matrix
from engine.tracks.track import UNIT_TOLERANCE
from engine.tracks.wording import count_text, marked

_FROM_NORTH_EAST_DOWN = np.array([[0.0, 1, 0], [1, 0, 0], [0, 0, -1]])
_ANY_ATTITUDE = re.compile(r"(?<![a-z])q\W?\d|quat|orient|euler|rot|^r[xyz]$|roll|pitch")
_QUATERNION, _MATRIX, _HELICAL = "unit quaternion", "rotation matrix", "rotation vector"
_EULER = "turn about z, the new y and the new x"


class _LeftOut(Exception):
    """With the reason."""


def read_attitudes(log: TrackTable, kept: NDArray[np.intp]) -> tuple[Array | None, str]:
    """For the table's rows at the indices `kept`, with what was read in words."""
    head, columns = log.head, log.found
    try:
        kind, parts = _named(head, columns) if head.names else _unnamed(head, columns.position)
        if not parts:
            return None, ""
        axes, notes = _axes(head, columns, log.layout, kind)
        values = np.column_stack([log.rough_numbers(column)[kept] for column in parts])
        turns = _quaternions(kind, values, head.meanings[parts[0]].unit, log.rows[kept])
    except _LeftOut as reason:
        log.notes.append(f"No attitudes were kept: {reason}.")
        return None, ""
    notes += [f"The angles were read as a {kind}."] * (kind in (_EULER, _HELICAL))
    log.notes += notes
    source = "a rotation matrix" if kind == _MATRIX else head.titles(parts)
    # The body's axes are renamed as the track's are. A mirror image turns the other way.
    turned = turns[:, :3] @ axes.T * round(np.linalg.det(axes))
    text = marked(f"attitude in {source}", bool(notes) or not head.names)
    return np.column_stack([turned, turns[:, 3]]), text


def _named(head: Header, columns: ChosenColumns) -> tuple[str, list[int]]:
    first, owners = columns.position[0], dict(enumerate(head.device.owners))
    own = [c for c in range(len(head.names)) if owners.get(c) == owners.get(first) and c != first]
    names = {re.sub(r" ?[\[(]\D*[\])]$", "", head.names[column].lower()): column for column in own}
    if head.device.name == QUALISYS:  # which numbers it by columns, and whose angles turn in any order
        return _MATRIX, [names["rot[8]"] - 8 + n for n in (0, 3, 6, 1, 4, 7, 2, 5, 8) if "rot[8]" in names]
    kinds = [(_QUATERNION, axes + real) for real in "wrs0" for axes in ("xyz", "ijk")]
    helical = head.device.name == VICON and not re.search("Euler|XYZ", "".join(head.preamble))
    kinds += [(_HELICAL, "rx ry rz")] if helical else [(_EULER, "yaw pitch roll")]
    found = [
        (kind, parts)
        for kind, words in kinds
        for parts in _sets(names, *(words if kind == _QUATERNION else words.split()))
        if words[-1] not in "rs0" or "q" in head.keys[parts[0]]
    ]
    whose = [owner_of(head.name(parts[0])) for _, parts in found]
    quantity, doubt, _ = head.meanings[first]
    rivals = (c for c, each in enumerate(head.meanings) if each.quantity == quantity and each.doubt <= doubt)
    bodies = {owner_of(head.name(column)) for column in rivals}
    body = owner_of(head.name(first))
    body = frozenset() if body not in whose and len(bodies) == 1 else body  # the only one need not be named
    fitting = [each for each, owner in zip(found, whose, strict=True) if owner == body or head.device.owners]
    if found and not fitting:
        raise _LeftOut(f"{head.titles(found[0][1])} and {head.titles([first])} may be of different bodies")
    if sum(kind == fitting[0][0] for kind, _ in fitting) > 1:
        raise _LeftOut("several could be meant")
    if not found and sum(bool(_ANY_ATTITUDE.search(name)) for name in names) >= 3:
        raise _LeftOut("the order of their parts is not known. Name a quaternion's qx, qy, qz and qw")
    return fitting[0] if fitting else ("", [])


def _sets(names: dict[str, int], *words: str) -> list[list[int]]:
    """The columns whose names differ only in having each of `words`."""
    stems = ((n[: at.start()], n[at.end() :]) for n in names for at in re.finditer(words[-1], n[:200]))
    sets = ([names.get(before + word + after, -1) for word in words] for before, after in stems)
    return [parts for parts in sets if -1 not in parts]


def _unnamed(head: Header, position: list[int]) -> tuple[str, list[int]]:
    if (matrix := pose_matrix(head)) is not None and set(position) <= set(matrix[:, 3]):
        return _MATRIX, matrix[:, :3].ravel().tolist()
    if head.device.name == TUM and max(position) <= 3:
        return _QUATERNION, [4, 5, 6, 7]
    if any(are_unit(head, range(start, start + 4)) for start in range(min(head.width - 3, 20))):
        raise _LeftOut("the order of a quaternion's parts is not known. Name them qx, qy, qz and qw")
    return "", []


def _axes(head: Header, columns: ChosenColumns, layout: TrackLayout, kind: str) -> tuple[Array, list[str]]:
    """The matrix that takes the axes of the file's attitudes to the track's, and a note if it is assumed."""
    if columns.geodetic:
        if head.device.name in AUTOPILOTS or head.named(r"(\w+_)?ned(_\w+)?"):
            return _FROM_NORTH_EAST_DOWN, ["The attitudes were taken to refer to north, east and down."]
        if kind == _EULER:
            raise _LeftOut("nothing says if yaw counts from north or from east")
        return np.eye(3), ["The attitudes were taken to refer to east, north and up."]
    position = columns.position
    own = find_columns(head, replace(layout, x=None, y=None, z=None, flat=False)).position
    own = own if set(position) <= set(own) else sorted(position)
    quantities = [head.meanings[column].quantity for column in own]
    if quantities[:2] == ["east", "north"] and (own[1] < own[0] or kind == _EULER):
        raise _LeftOut("nothing says if they refer to north, east and down or to east, north and up")
    order = [own.index(column) for column in position]
    return np.eye(3)[order + [axis for axis in range(3) if axis not in order]], []


def _quaternions(kind: str, values: Array, unit: str | None, rows: NDArray[np.int64]) -> Array:
    sound = np.isfinite(values).all(axis=1)
    if kind == _QUATERNION:
        sound = np.abs(np.linalg.norm(values, axis=1) - 1) <= UNIT_TOLERANCE
    elif kind == _MATRIX:
        values = np.nan_to_num(values).reshape(-1, 3, 3)
        errors = np.abs(values @ values.transpose(0, 2, 1) - np.eye(3)).max(axis=(1, 2))
        sound = (errors <= UNIT_TOLERANCE) & (np.linalg.det(values) > 0)
    elif unit not in (DEGREES, "rad") and (unit or not (np.abs(values) > 2 * np.pi + 0.01).any()):
        raise _LeftOut("their unit is not known. Head each angle with [deg] or [rad]")
    if not sound.all():
        raise _LeftOut(count_text(rows[~sound], "row", f"had no {kind}"))
    if kind == _QUATERNION:
        return values
    from scipy.spatial.transform import Rotation

    if kind == _MATRIX:
        return Rotation.from_matrix(values).as_quat()
    angles = values if unit == "rad" else np.radians(values)
    turns = Rotation.from_rotvec(angles) if kind == _HELICAL else Rotation.from_euler("ZYX", angles)
    return turns.as_quat()
