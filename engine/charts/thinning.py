"""Fewer points for the screen, each a true sample, with every extreme and both ends kept."""

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array


def outline(x: Array, y: Array, runs: int = 1500) -> NDArray[np.intp]:
    """The indices, ascending, of both ends and the extremes of `x` and `y` in each of about `runs` runs."""
    if len(x) < 3 * runs:
        return np.arange(len(x))
    size = len(x) // runs
    starts, keep = np.arange(0, len(x), size), np.zeros(len(x), bool)
    keep[[0, -1]] = True
    for values in (x, y):  # the last, partial run is where a link collapses, so it is filled up
        rows = np.pad(values, (0, -len(x) % size), "edge").reshape(-1, size)
        keep[starts + rows.argmin(axis=1)] = keep[starts + rows.argmax(axis=1)] = True
    return np.flatnonzero(keep)
