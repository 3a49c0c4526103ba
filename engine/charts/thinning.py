"""Fewer points for the screen, each a true sample, with every extreme and both ends kept."""

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array


def extremes(values: Array, size: int) -> NDArray[np.intp]:
    """The indices, ascending, of both ends and of the least and greatest value in each run of `size`."""
    count = len(values)
    if size <= 2 or count <= 2:
        return np.arange(count)
    whole = count - count % size
    runs, starts = values[:whole].reshape(-1, size), np.arange(0, whole, size)
    keep = np.zeros(count, bool)
    keep[[0, -1]] = True
    keep[starts + runs.argmin(axis=1)] = keep[starts + runs.argmax(axis=1)] = True
    if whole < count:  # the last, partial run is where a link collapses
        keep[[whole + values[whole:].argmin(), whole + values[whole:].argmax()]] = True
    return np.flatnonzero(keep)


def outline(x: Array, y: Array, runs: int = 1500) -> NDArray[np.intp]:
    """The indices, ascending, of the `extremes` of both `x` and `y` in about `runs` runs."""
    if len(x) < 3 * runs:
        return np.arange(len(x))
    return np.union1d(extremes(x, len(x) // runs), extremes(y, len(y) // runs))
