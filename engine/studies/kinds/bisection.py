"""Splitting the gap between two values of a parameter, as refinement and goal seek both do."""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Scale(NamedTuple):
    """The range in which a search moves."""

    low: float
    high: float
    log: bool

    def share(self, a: float, b: float) -> float:
        """How much of the range lies between `a` and `b`."""
        if self.log:
            return abs(math.log(b / a)) / math.log(self.high / self.low)
        return abs(b - a) / (self.high - self.low)

    def between(self, a: float, b: float) -> float | None:
        """The shortest decimal near the middle, so that it can be read and typed; None if there is none."""
        low, high = sorted((a, b))
        middle = math.sqrt(low * high) if self.log else (low + high) / 2
        slack = min(middle - low, high - middle) / 4
        decimals = (float(f"{middle:.{digits}g}") for digits in range(1, 16))
        return next((x for x in decimals if abs(x - middle) <= slack and low < x < high), None)


def peaks(scores: Sequence[float]) -> list[int]:
    """The indices, ends included, of the scores that no neighbour exceeds and some neighbour is below."""
    found = []
    for index, score in enumerate(scores):
        around = scores[max(index - 1, 0) : index + 2]
        if score == max(around) > min(around):
            found.append(index)
    return found
