"""A table's attitudes. They are kept only where the order of their parts is known, and never refuse it."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array, Mask
from engine.tracks.layout import TrackLayout
from engine.tracks.table.columns import Columns, find_columns
from engine.tracks.table.devices import ARDUPILOT, MAVLINK, PX4_GLOBAL, QUALISYS, TUM, Device
from engine.tracks.table.text.structure import Structure
from engine.tracks.track import UNIT_TOLERANCE
from engine.tracks.wording import count_text, marked

_SAME_AXES = np.eye(3)
_FROM_NORTH_EAST_DOWN = np.array([[0.0, 1, 0], [1, 0, 0], [0, 0, -1]])
_WISHED_FOR = re.compile(r"(?<![a-z])(sp|setpoint|ref|target|des|desired|cmd|goal|delta|err|error)(?![a-z])")
_NUMBERED = r"(\w+_)?(q|quat\w*|orientation)_?\d?"


class AttitudeReader:
    """`columns` are a quaternion's x, y, z and w, or a rotation matrix by rows, or none."""

    def __init__(self, table: Structure, device: Device, columns: Columns, layout: TrackLayout) -> None:
        self.notes: list[str] = []
        self.text = ""  # what was read
        self._table, self._axes = table, _SAME_AXES
        position = [column for column in columns.chosen[1:] if column is not None]
        self.columns = (
            self._named(device, columns, position) if table.names else self._unnamed(device, position)
        )
        self._assumed = not table.names
        if self.columns and columns.geodetic:
            north_first = device.name in (PX4_GLOBAL, MAVLINK, ARDUPILOT) or table.named(r"(\w+_)?ned(_\w+)?")
            self._axes, self._assumed = _FROM_NORTH_EAST_DOWN if north_first else _SAME_AXES, True
            frame = "north, east and down" if north_first else "east, north and up"
            self.notes.append(f"The attitudes were taken to refer to {frame}.")
        elif self.columns and (layout.x, layout.y, layout.z) != (None, None, None):
            own = find_columns(table, device, replace(layout, x=None, y=None, z=None, flat=False)).chosen[1:]
            if set(position) <= set(own):
                order = [own.index(column) for column in position]
                self._axes = _SAME_AXES[order + [axis for axis in range(3) if axis not in order]]
            elif position != sorted(position):
                self.columns = self._left_out("their axes cannot be matched with the chosen columns")
            else:
                self._assumed = True

    @np.errstate(all="ignore")
    def read(self, values: Array, rows: NDArray[np.int64]) -> Array | None:
        """The attitudes in the track's axes. `values` has the columns' numbers in the file's `rows`."""
        if len(self.columns) == 4:
            sound, kind = _are_unit(values), "unit quaternion"
        else:
            matrices, kind = values.reshape(-1, 3, 3), "rotation"
            errors = np.abs(matrices @ matrices.transpose(0, 2, 1) - _SAME_AXES).max(axis=(1, 2))
            sound = (errors <= UNIT_TOLERANCE) & (np.linalg.det(np.nan_to_num(matrices)) > 0)
        if not sound.all():
            self._left_out(
                count_text(int((~sound).sum()), "row", f"had no {kind}", int(rows[sound.argmin()]))
            )
            return None
        source = self._table.titles(self.columns) if len(self.columns) == 4 else "a rotation matrix"
        self.text = f"attitude in {marked(source, self._assumed)}"
        if len(self.columns) == 9:
            from scipy.spatial.transform import Rotation

            values = Rotation.from_matrix(matrices).as_quat()
        # The body's axes are renamed as the track's are. A mirror image turns the other way.
        turned = values[:, :3] @ self._axes.T * round(np.linalg.det(self._axes))
        return np.column_stack([turned, values[:, 3]])

    def _named(self, device: Device, columns: Columns, position: list[int]) -> list[int]:
        names = {
            name.lower(): column
            for column, name in enumerate(self._table.names)
            if column not in position and (not device.owners or device.owners[column:][:1] == (columns.body,))
        }
        if device.name == QUALISYS and "rot[8]" in names:  # which numbers it by columns
            return [names["rot[8]"] - 8 + row + 3 * column for row in range(3) for column in range(3)]
        found = {name: parts for name in names if (parts := _quaternion_of(name, names))}
        if columns.body and not device.owners:
            own = re.compile(rf"(?<!\d){re.escape(columns.body.lower())}(?!\d)")
            found = {name: parts for name, parts in found.items() if own.search(name)}
        if len(found) > 1:
            return self._left_out("several quaternions could be meant")
        if not found and len(self._table.named(_NUMBERED)) >= 4:
            return self._unordered()
        return next(iter(found.values()), [])

    def _unnamed(self, device: Device, position: list[int]) -> list[int]:
        first, table = min(position), self._table
        if table.width in (12, 13, 16, 17) and first >= 3 and max(position) > first + 3:  # KITTI
            start = table.width % 4
            return [start + 4 * row + column for row in range(3) for column in range(3)]
        if device.name == TUM and max(position) <= 3:
            return [4, 5, 6, 7]
        for start in (max(position) + 1, first - 4):
            if _are_unit(np.column_stack([table.numbers(max(start, 0) + part) for part in range(4)])).all():
                return self._unordered()
        return []

    def _unordered(self) -> list[int]:
        return self._left_out("the order of a quaternion's parts is not known. Name them qx, qy, qz and qw")

    def _left_out(self, reason: str) -> list[int]:
        self.notes = [f"No attitudes were kept: {reason}."]
        return []


def _quaternion_of(name: str, names: dict[str, int]) -> list[int]:
    """The columns of x, y, z and w, if `name` is that of a real part and the others differ in its letter."""
    for real in () if _WISHED_FOR.search(name) else re.finditer("[wrs0]" if "q" in name else "w", name[:200]):
        for letters in ("xyz", "ijk"):
            parts = [name[: real.start()] + letter + name[real.end() :] for letter in letters]
            if all(part in names for part in parts):
                return [names[part] for part in (*parts, name)]
    return []


@np.errstate(all="ignore")
def _are_unit(quaternions: Array) -> Mask:
    return np.abs(np.linalg.norm(quaternions, axis=1) - 1) <= UNIT_TOLERANCE
