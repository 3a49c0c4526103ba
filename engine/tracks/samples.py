"""From the rows of a file to the samples of a track: what is dropped, and what is refused."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.errors import InputError


@dataclass(frozen=True)
class Samples:
    """Times in any one unit, positions, and each one's row in the file. A missing value is NaN."""

    times: Array
    positions: Array
    rows: NDArray[np.int64]

    @staticmethod
    def joined(parts: "list[Samples]") -> "Samples":
        return Samples(
            np.concatenate([np.empty(0), *(part.times for part in parts)]),
            np.concatenate([np.empty((0, 3)), *(part.positions for part in parts)]),
            np.concatenate([np.empty(0, np.int64), *(part.rows for part in parts)]),
        )

    def where(self, kept: NDArray[np.bool_]) -> "Samples":
        return self if kept.all() else Samples(self.times[kept], self.positions[kept], self.rows[kept])


def has_position(positions: Array) -> NDArray[np.bool_]:
    finite = np.isfinite(positions)
    return finite[:, 0] & finite[:, 1] & finite[:, 2]


def usable_samples(samples: Samples, geodetic: bool, noun: str = "row") -> tuple[Samples, list[str]]:
    """The samples that have a position and a new time, and a count of the others. Raises `InputError`."""
    notes = []

    def keep(kept: NDArray[np.bool_], reason: str) -> Samples:
        if count := len(kept) - int(kept.sum()):
            where = f"{'' if count == 1 else 'the first is '}row {samples.rows[kept.argmin()]}"
            notes.append(f"Dropped {count:,} {noun}{'' if count == 1 else 's'} {reason} ({where}).")
        return samples.where(kept)

    samples = keep(has_position(samples.positions), "without a position")
    samples = keep(np.isfinite(samples.times), "without a time")
    if (backwards := np.flatnonzero(samples.times[1:] < samples.times[:-1])).size:
        before, row = samples.rows[backwards[0] : backwards[0] + 2]
        raise InputError(
            f"Time runs backwards at row {row}, which is earlier than row {before}. "
            "Sort the rows by time, or keep one recording in a file."
        )
    advancing = np.ones(len(samples.times), bool)
    advancing[1:] = samples.times[1:] > samples.times[:-1]
    samples = keep(advancing, "with a repeated time stamp")
    if len(advancing) > 3 * len(samples.times):
        notes.append("Most stamps repeat: a spreadsheet may have rounded them.")
    if (left := len(samples.times)) < 2:
        needed = f"A track needs two or more {noun}s with a time and a position, and this has {left}."
        raise InputError(" ".join([needed, *notes]))
    if geodetic and (off := np.flatnonzero((np.abs(samples.positions[:, :2]) > (90, 360)).any(axis=1))).size:
        latitude, longitude, _ = samples.positions[off[0]]
        raise InputError(
            f"Row {samples.rows[off[0]]}: latitude {latitude:.10g}, longitude {longitude:.10g} is no place "
            "on Earth. Give both in degrees."
        )
    return samples, notes
