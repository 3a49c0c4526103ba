"""PX4's estimator resets: jumps of the estimate that are no motion of the vehicle."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from engine.base.arrays import Array, Mask
from engine.tracks.samples import Samples
from engine.tracks.table.text.structure import Structure
from engine.tracks.wording import count_text

# For the column of a coordinate: its counter of resets, and the size of the latest.
_RESETS = {
    "x": ("xy_reset_counter", "delta_xy_0"),
    "y": ("xy_reset_counter", "delta_xy_1"),
    "z": ("z_reset_counter", "delta_z"),
    "lat": ("lat_lon_reset_counter", None),
    "lon": ("lat_lon_reset_counter", None),
    "alt": ("alt_reset_counter", "delta_alt"),
}
_COUNTER_VALUES = 256

Resets = dict[int, tuple[int, int | None]]  # by axis: the columns of the counter and of the size


def reset_columns(table: Structure, positions: list[int | None]) -> Resets:
    index = {
        re.sub(r"[\W_]+", "_", name.lower()).strip("_"): column for column, name in enumerate(table.names)
    }
    return {
        axis: (index[counter], index.get(size or "?"))
        for axis, column in enumerate(positions)
        for name, (counter, size) in _RESETS.items()
        if column is not None and index.get(name) == column and counter in index
    }


def columns_of(resets: Resets) -> Iterator[int]:
    return (column for pair in resets.values() for column in pair if column is not None)


def take_out(samples: Samples, resets: Resets, values: Mapping[int, Array], gaps: Mask) -> list[str]:
    """Shift the positions after each reset back, in place, and say so.

    `values` has a row for each sample, and `gaps` says which steps pass over dropped rows.
    """
    waits, found = np.diff(samples.times), np.zeros(len(samples.times) - 1, bool)
    for axis, (counter, size) in resets.items():
        with np.errstate(all="ignore"):
            counts = np.nan_to_num(np.diff(values[counter]) % _COUNTER_VALUES)
            steps, reset = np.diff(samples.positions[:, axis]), counts != 0
            if not reset.any():
                continue
            # The log holds only the latest size. Failing that, the vehicle keeps the speed that it had.
            middles = samples.times[1:] - waits / 2
            speeds = 0.0 if reset.all() else np.interp(middles, middles[~reset], (steps / waits)[~reset])
            sizes = np.full(len(steps), np.nan) if size is None else values[size][1:]
            logged, unexplained = (counts == 1) & np.isfinite(sizes), steps - speeds * waits
            # After dropped rows, a reset undoes drift that is not in the path, unless the step shows it.
            reset &= ~gaps | (logged & (np.abs(unexplained - sizes) < np.abs(unexplained)))
            found |= reset
            samples.positions[1:, axis] -= np.where(reset, np.where(logged, sizes, unexplained), 0.0).cumsum()
    if not (count := int(found.sum())):
        return []
    which = count_text(count, "reset", "of the estimator", samples.rows[found.argmax() + 1])
    return [f"Took out {which}: such a jump is no motion."]
