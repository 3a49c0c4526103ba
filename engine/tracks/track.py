"""A recorded track in memory."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array, Triple
from engine.errors import InputError
from engine.messages import named

UNIT_TOLERANCE = 0.02  # of a quaternion's length; two decimals keep within half of it
_TOO_FEW = "The start and the end leave fewer than two samples."


@dataclass(frozen=True, eq=False)
class Track:
    """Receiver positions over time, linear between samples.

    Two tracks are equal if their times, positions and attitudes are. Raises `InputError`.

    Args:
        times: In seconds, ascending. They are stored from 0.
        positions: A row for each time: x, y, z in metres.
        name: What messages and documents call it.
        geodetic: Whether the positions are latitude and longitude in degrees (WGS 84) and height in metres.
        notes: What reading dropped or assumed.
        rows: Each sample's row in the file that it was read from.
        accuracy: The horizontal error that the log typically states, in metres.
        trimmed: How long after the file's first sample it starts, in seconds.
        attitudes: A row for each time: x, y, z, w of the unit quaternion that turns the body's axes into
            the track's, which are east, north and up if it is geodetic. None if they are unknown.
        read_as: The columns and units that it was read from, in words.
    """

    times: Array
    positions: Array
    name: str = "track"
    geodetic: bool = False
    notes: tuple[str, ...] = ()
    rows: NDArray[np.int64] | None = None
    accuracy: float | None = None
    trimmed: float = 0.0
    attitudes: Array | None = None
    read_as: str = field(default="", kw_only=True)
    whole: "Track | None" = field(default=None, init=False, repr=False)  # that `trim` cut it from

    def __post_init__(self) -> None:
        times = np.array(self.times, dtype=float)
        positions = np.array(self.positions, dtype=float, order="C")
        if times.ndim != 1 or len(times) < 2 or positions.shape != (len(times), 3):
            raise InputError("A track needs two or more samples of time, x, y and z.", "track")
        if not (np.isfinite(times).all() and np.isfinite(positions).all()):
            raise InputError("Every time and position of a track must be finite.", "track")
        with np.errstate(over="ignore"):
            times -= times[0]
        if not np.isfinite(times).all():
            raise InputError("The track's times are too far apart. Check their unit.", "track")
        if (stalled := np.flatnonzero(np.diff(times) <= 0)).size:
            raise InputError(f"The track's time does not advance at {self.place(stalled[0] + 1)}.", "track")
        arrays = {"times": times, "positions": positions}
        if self.attitudes is not None:
            arrays["attitudes"] = self._unit_attitudes(len(times))
        for name, array in arrays.items():
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    def kept_samples(self) -> tuple[int, int]:
        """The index in `whole` of the first sample, and of the one after the last."""
        whole = self.whole
        first = 0 if whole is None else int(np.searchsorted(whole.times + whole.trimmed, self.trimmed))
        return first, first + len(self.times)

    @np.errstate(over="ignore")
    def _unit_attitudes(self, count: int) -> Array:
        attitudes = np.array(self.attitudes, dtype=float, order="C")
        if attitudes.shape != (count, 4):
            raise InputError("A track's attitudes need a row of x, y, z and w for each sample.", "track")
        lengths = np.linalg.norm(attitudes, axis=1)
        if (broken := np.flatnonzero(~(np.abs(lengths - 1) <= UNIT_TOLERANCE))).size:
            raise InputError(f"The attitude at {self.place(broken[0])} is no unit quaternion.", "track")
        lengths[np.abs(lengths - 1) < 1e-14] = 1  # so that a copy has the same bits
        return attitudes / lengths[:, None]

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "whole": None}  # a worker needs only what is followed

    def place(self, index: int) -> str:
        """How a message names the sample at `index`: by its row in the file, where that is known."""
        return f"sample {index + 1}" if self.rows is None else f"row {self.rows[index]}"

    @cached_property
    def digest(self) -> str:
        """Identifies the motion, whatever the track is called."""
        digest = hashlib.sha256(self.times.data)
        digest.update(self.positions.data)
        digest.update(bytes([self.geodetic]))
        if self.attitudes is not None:
            digest.update(self.attitudes.data)
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Track) and self.digest == other.digest)

    def __hash__(self) -> int:
        return hash(self.digest)

    def in_metres(self) -> Array:
        """The positions; for a geodetic track, east, north and up from its first."""
        return _east_north_up(self.positions, self.positions[0]) if self.geodetic else self.positions

    def relative_to(self, transmitter: Triple) -> Array:
        """Positions in metres from `transmitter`, given as they are; east, north and up if geodetic."""
        if not self.geodetic:
            return self.positions - np.array(transmitter)
        if not any(transmitter) or abs(transmitter[0]) > 90 or abs(transmitter[1]) > 360:
            raise InputError(
                named("transmitter") + f" = {','.join(f'{part:g}' for part in transmitter)}: this track is "
                "geographic. Give the transmitter as latitude, longitude (degrees) and height (m)."
            )
        return _east_north_up(self.positions, np.array(transmitter))


def trim(track: Track, start: float | None, end: float | None) -> Track:
    """The samples from `start` to `end`, in seconds from the first of the track's file.

    None leaves that end where it is. A trim that `track.whole` remembers may be widened again.
    """
    whole = track.whole or track
    times, slack = whole.times + whole.trimmed, 1e-8  # since times are quoted to nine digits
    first, stop = track.kept_samples()
    if start is not None:
        first = int(np.searchsorted(times, start * (1 - slack)))
    if end is not None:
        stop = int(np.searchsorted(times, end * (1 + slack), side="right"))
    if stop - first < 2:
        ends = (track.times + track.trimmed if None in (start, end) else times)[[0, -1]]
        raise InputError(f"{_TOO_FEW} Choose them between {ends[0]:.6g} and {ends[1]:.6g} s.", "track")
    return track if (first, stop) == track.kept_samples() else part_of(whole, first, stop)


def part_of(whole: Track, first: int, stop: int) -> Track:
    """The samples from the index `first` to before `stop`. Raises `InputError`."""
    times, kept = whole.times + whole.trimmed, slice(first, stop)
    if len(part_times := times[kept]) == len(times):
        return whole
    if len(part_times) < 2:
        raise InputError(_TOO_FEW, "track")
    note = f"Trimmed to the samples from {part_times[0]:.6g} to {part_times[-1]:.6g} s."
    part = replace(
        whole,
        times=whole.times[kept],
        positions=whole.positions[kept],
        rows=None if whole.rows is None else whole.rows[kept],
        attitudes=None if whole.attitudes is None else whole.attitudes[kept],
        notes=(*whole.notes, note),
        trimmed=float(part_times[0]),
    )
    object.__setattr__(part, "whole", whole)
    return part


def _east_north_up(positions: Array, origin: Array) -> Array:
    import pymap3d

    return np.column_stack(pymap3d.geodetic2enu(*positions.T, *origin))
