"""A binary search for kernels. Numba's `searchsorted` is slow to compile."""

from typing import Any

from engine.base.compiled import compiled


@compiled
def last_not_after(values: Any, value: Any) -> int:
    """The last index at which the ascending `values` are at most `value`; 0 if none is."""
    low, high = 0, len(values)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if values[middle] <= value else (low, middle)
    return low
