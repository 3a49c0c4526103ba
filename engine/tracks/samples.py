"""From the rows of a file to the samples of a track: what is dropped, and what is refused."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array, Mask
from engine.errors import InputError
from engine.tracks.remedies import ChoiceNeeded, Remedy
from engine.tracks.track import Track
from engine.tracks.wording import count_text, marked

METRES_IN_A_DEGREE = 111e3
_NEAR_NULL_ISLAND = 0.01  # degrees; a simulation may really start at 0, 0


@dataclass(frozen=True)
class Fixes:
    """Times in any one unit, positions, and each one's row in the file. A missing value is NaN."""

    times: Array
    positions: Array
    rows: NDArray[np.int64]

    def where(self, kept: Mask) -> "Fixes":
        return self if kept.all() else Fixes(self.times[kept], self.positions[kept], self.rows[kept])


def has_position(positions: Array) -> Mask:
    return np.logical_and.reduce([np.isfinite(axis) for axis in positions.T])


def rough_metres(positions: Array, geodetic: bool) -> Array:
    """Good enough to tell a short step from a long one."""
    return positions * ((METRES_IN_A_DEGREE, METRES_IN_A_DEGREE, 1.0) if geodetic else 1.0)


def stray_zeros(positions: Array, reach: float) -> Mask:
    """The positions that are exactly zero although the path never comes within `reach` of there."""
    distances = np.abs(positions).max(axis=1, initial=0)
    zero = distances == 0
    return zero & ~np.any(distances[~zero] < reach)


def usable_samples(
    samples: Fixes, geodetic: bool, noun: str, marks: Mapping[str, Mask]
) -> tuple[Fixes, list[str]]:
    """The samples that have a position and a new time, and a count of the others. Raises `InputError`.

    `marks` has the samples that the file itself calls invalid, under the name of what says so.
    """
    notes: list[str] = []

    def keep(kept: Mask, reason: str) -> Fixes:
        if which := count_text(samples.rows[~kept], noun, reason):
            notes.append(f"Dropped {which}.")
        return samples.where(kept)

    if flat := geodetic and np.isnan(samples.positions[:, 2]).all():
        samples.positions[:, 2] = 0.0
    remaining, placed = np.ones(len(samples.times), bool), has_position(samples.positions)
    for mark, invalid in marks.items():
        samples = keep(~invalid[remaining], f"that {mark} marks as having no valid position")
        remaining &= ~invalid
        if (remaining & placed).sum() < 2 <= placed.sum():
            raise ChoiceNeeded(
                f"It has no valid position: {mark} marks {invalid.sum():,} of its {len(invalid):,} "
                f"{noun}s as invalid.",
                Remedy(f"Keep the invalid {noun}s", {"keep_invalid": True}, "use a log that has a fix"),
            )
    samples = keep(has_position(samples.positions), "without a position")
    if geodetic:
        nowhere = stray_zeros(samples.positions[:, :2], _NEAR_NULL_ISLAND)
        samples = keep(~nowhere, "at latitude 0, longitude 0, which receivers write without a fix")
    samples = keep(np.isfinite(samples.times), "without a time")
    if (backwards := np.flatnonzero(samples.times[1:] < samples.times[:-1])).size:
        before, row = samples.rows[backwards[0] : backwards[0] + 2]
        raise InputError(
            f"Time runs backwards at row {row}, which is earlier than row {before}. "
            "Sort the rows by time, or keep one recording in a file."
        )
    advancing = np.diff(samples.times, prepend=-np.inf) > 0
    samples = keep(advancing, "with a repeated time stamp")
    if len(advancing) > 3 * len(samples.times):
        notes.append("Most stamps repeat: a spreadsheet may have rounded them.")
    if (left := len(samples.times)) < 2:
        needed = f"A track needs two or more {noun}s with a time and a position, and this has {left}."
        raise InputError(" ".join([needed, *notes]))
    if geodetic and (off := np.flatnonzero((np.abs(samples.positions[:, :2]) > (90, 360)).any(axis=1))).size:
        place = "latitude {:.10g}, longitude {:.10g}".format(*samples.positions[off[0]])
        raise InputError(f"Row {samples.rows[off[0]]}: {place} is no place on Earth. Give both in degrees.")
    return samples, notes + [f"No {noun} has a height: the track is flat, at a height of 0 m."] * bool(flat)


def receivers_track(
    samples: Fixes, name: str, noun: str, marks: Mapping[str, Mask], source: str, notes: list[str]
) -> Track:
    """For a geographic format that leaves nothing open."""
    height = marked("no height", True) if np.isnan(samples.positions[:, 2]).all() else "height as metres"
    samples, dropped = usable_samples(samples, True, noun, marks)
    times = (samples.times - samples.times[0]).round(6)
    read_as = f"{source}: time in UTC; latitude, longitude as degrees; {height}"
    return Track(times, samples.positions, name, True, (*notes, *dropped), samples.rows, read_as=read_as)
