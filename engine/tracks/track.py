"""A recorded track in memory."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.errors import InputError

Point = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Track:
    """Receiver positions over time, linear between samples.

    `times` are in seconds and are stored from 0. `positions` has a row per time: x, y, z in metres or,
    if `geodetic`, latitude and longitude in degrees and height in metres.
    """

    times: Array
    positions: Array
    name: str = "track"
    geodetic: bool = False
    notes: tuple[str, ...] = ()  # what reading dropped or assumed
    rows: NDArray[np.int64] | None = None  # each sample's row in the file that it was read from

    def __post_init__(self) -> None:
        times = np.array(self.times, dtype=float)
        positions = np.array(self.positions, dtype=float, order="C")
        if times.ndim != 1 or len(times) < 2 or positions.shape != (len(times), 3):
            raise InputError("track: it needs two or more samples of time, x, y and z.", "track")
        if not (np.isfinite(times).all() and np.isfinite(positions).all()):
            raise InputError("track: every time and position must be finite.", "track")
        with np.errstate(over="ignore"):
            times -= times[0]
        if not np.isfinite(times).all():
            raise InputError("track: its times are too far apart. Check their unit.", "track")
        if (stalled := np.flatnonzero(np.diff(times) <= 0)).size:
            raise InputError(f"track: time does not advance at {self.place(stalled[0] + 1)}.", "track")
        for name, array in (("times", times), ("positions", positions)):
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    def place(self, index: int) -> str:
        """How a message names a sample: by its row in the file, where that is known."""
        return f"sample {index + 1}" if self.rows is None else f"row {self.rows[index]}"

    @cached_property
    def digest(self) -> str:
        """Identifies the motion, whatever the track is called."""
        digest = hashlib.sha256(self.times.data)
        digest.update(self.positions.data)
        digest.update(bytes([self.geodetic]))
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Track) and self.digest == other.digest)

    def __hash__(self) -> int:
        return hash(self.digest)

    def relative_to(self, transmitter: Point) -> Array:
        """Positions in metres from the transmitter; east, north and up for a geodetic track."""
        if not self.geodetic:
            return self.positions - np.array(transmitter)
        if not any(transmitter) or abs(transmitter[0]) > 90 or abs(transmitter[1]) > 360:
            raise InputError(
                f"transmitter = {','.join(f'{part:g}' for part in transmitter)}: this track is geographic. "
                "Give the transmitter as latitude, longitude (degrees) and height (m).",
                "transmitter",
            )
        import pymap3d

        return np.column_stack(pymap3d.geodetic2enu(*self.positions.T, *transmitter))
