"""A recorded track in memory."""

import hashlib
from dataclasses import dataclass, replace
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
    accuracy: float | None = None  # m; the horizontal error that the log typically states
    trimmed: float = 0.0  # s; how long after the file's first sample it starts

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

    def in_metres(self) -> Array:
        """The positions; for a geodetic track, east, north and up from its first."""
        return _east_north_up(self.positions, self.positions[0]) if self.geodetic else self.positions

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
        return _east_north_up(self.positions, np.array(transmitter))


def trim(track: Track, start: float | None, end: float | None) -> Track:
    """The samples from `start` to `end`, in seconds from the first of the track's file."""
    times, slack = track.times + track.trimmed, 1e-8  # since times are quoted to nine digits
    first = int(np.searchsorted(times, (start or 0.0) * (1 - slack)))
    stop = len(times) if end is None else int(np.searchsorted(times, end * (1 + slack), side="right"))
    if stop - first == len(times):
        return track
    if stop - first < 2:
        raise InputError(
            "The start and the end leave fewer than two samples. "
            f"Choose them between {times[0]:.6g} and {times[-1]:.6g} s.",
            "track",
        )
    note = f"Trimmed to the samples from {times[first]:.6g} to {times[stop - 1]:.6g} s."
    return replace(
        track,
        times=track.times[first:stop],
        positions=track.positions[first:stop],
        rows=None if track.rows is None else track.rows[first:stop],
        notes=(*(other for other in track.notes if not other.startswith("Trimmed")), note),
        trimmed=float(times[first]),
    )


def _east_north_up(positions: Array, origin: Array) -> Array:
    import pymap3d

    return np.column_stack(pymap3d.geodetic2enu(*positions.T, *origin))
