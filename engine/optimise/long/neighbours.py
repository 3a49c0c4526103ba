"""Starts a window from what like cycles have found. A *cycle* runs from one compensation or restart to the next."""

from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.link.record import Indices
from engine.optimise.long.route import Route, ends_a_burst
from engine.optimise.long.start import MARK, NO_MARKS, Marks

_BLOAT = 1.5  # a mesh is dropped once its heirs have refined it to this many times its first size
_UNLIKE = 2.0  # cycles whose lengths differ by this factor are no neighbours

Kind = tuple[bool, bool]  # whether a cycle starts a burst, and whether it ends one


class Hint(NamedTuple):
    """What a window starts from. Either may be empty."""

    nodes: Indices
    marks: Marks


class _Pattern(NamedTuple):
    length: int  # frames
    shares: Array  # of that, at which the nodes lie
    first_size: int  # the nodes that it had before it was first handed on
    marks: Marks  # from the cycle's start to its end


class Neighbours:
    """The last mesh and marks of each kind of cycle, to be stretched over the next."""

    def __init__(self, route: Route) -> None:
        self._route = route
        self._patterns: dict[Kind, _Pattern] = {}

    def hint(self, start: int, stop: int) -> Hint:
        """For the frames from `start` to `stop`. It has marks only if every cycle there has a neighbour."""
        first, end = self._route.cycles.searchsorted([start + 1, stop])
        edges = self._route.cycles[first - 1 : end + 1]
        nodes, marks, known = [np.empty(0)], [], 0
        for kind, starts, lengths in self._runs(edges):
            pattern = self._patterns.get(kind)
            if (
                pattern
                and pattern.length < _UNLIKE * lengths.min()
                and lengths.max() < _UNLIKE * pattern.length
            ):
                nodes.append((lengths[:, None] * pattern.shares + (starts - start)[:, None]).ravel())
                marks.append(_stretched(pattern, starts - start, lengths, starts[-1] == edges[-2]))
                known += len(starts)
        whole = NO_MARKS if known < len(edges) - 1 else marks[0] if len(marks) == 1 else np.hstack(marks)
        return Hint(start + np.concatenate(nodes).round().astype(np.int64), whole)

    def learn(self, nodes: Indices, marks: Marks, refined: bool) -> None:
        """From the whole cycles within `nodes`. Unless these were `refined`, a mesh is kept free of rounding."""
        first, end = self._route.cycles.searchsorted([nodes[0], nodes[-1] + 1])
        for kind, starts, lengths in self._runs(self._route.cycles[first:end]):
            lows, highs = nodes.searchsorted(starts), nodes.searchsorted(starts + lengths)
            typical = np.argsort(highs - lows, kind="stable")[len(lows) // 2] if len(lows) > 1 else 0
            low, high, length = lows[typical], highs[typical], int(lengths[typical])
            own, old = marks[low : high + 1].copy(), self._patterns.pop(kind, None)
            own["position"] -= own["position"][0]
            if old is not None and not old.length / _UNLIKE < length < old.length * _UNLIKE:
                old = None
            shares = own["position"][:-1] / length if refined or old is None else old.shares
            first_size = len(shares) if old is None else old.first_size
            if len(shares) <= _BLOAT * first_size:
                self._patterns[kind] = _Pattern(length, shares, first_size, own)

    def _runs(self, edges: Indices) -> list[tuple[Kind, Indices, Indices]]:
        """The cycles between `edges`, which lie in one burst, in runs of one kind: their starts and lengths."""
        count = len(edges) - 1
        if count < 1:
            return []
        lengths = edges[1:] - edges[:-1]
        opens, closes = ends_a_burst(self._route, edges[0]), ends_a_burst(self._route, edges[-1])
        cuts = sorted({0, int(opens), count - int(closes), count})
        return [
            ((opens and low == 0, closes and high == count), edges[low:high], lengths[low:high])
            for low, high in zip(cuts, cuts[1:])
        ]


def _stretched(pattern: _Pattern, starts: Indices, lengths: Indices, with_end: bool) -> Marks:
    """The pattern's marks for each of a run of cycles."""
    marks = np.empty(len(starts) * (len(pattern.marks) - 1) + 1, MARK)
    rows = marks[:-1].reshape(len(starts), -1)
    rows[:], marks[-1] = pattern.marks[:-1], pattern.marks[-1]
    rows["position"] = (lengths / pattern.length)[:, None] * rows["position"] + starts[:, None]
    marks[-1]["position"] = starts[-1] + lengths[-1]
    return marks if with_end else marks[:-1]
