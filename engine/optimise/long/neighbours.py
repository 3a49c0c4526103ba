"""Starts a window from what like cycles found. A *cycle* runs from a compensation or restart to the next."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.record import Indices
from engine.optimise.long.route import Route, count_below, ends_a_burst
from engine.optimise.long.start import MARK, NO_MARKS, Marks

_BLOAT = 1.5  # a mesh is dropped once its heirs have refined it to this many times its first size
_UNLIKE = 1.3  # cycles whose lengths differ by this factor are no neighbours
_NO_NODES = np.empty(0, np.int64)

Kind = tuple[bool, bool]  # whether a cycle starts a burst, and whether it ends one
# What a window starts from. Either may be empty. The nodes ascend, but may repeat or lie outside the window.
Hint = tuple[Indices, Marks]


class _Pattern(NamedTuple):
    length: int  # frames
    shares: Array  # of that, at which the nodes lie
    first_size: int  # the nodes that it had before it was first handed on
    marks: Marks  # from the cycle's start to its end

    def suits(self, length: int) -> bool:
        return self.length / _UNLIKE < length < self.length * _UNLIKE


class Neighbours:
    """The last mesh and marks of each kind of cycle, to be stretched over the next."""

    def __init__(self, route: Route) -> None:
        self._route = route
        self._patterns: dict[Kind, _Pattern] = {}

    def hint(self, start: int, stop: int) -> Hint:
        """For the frames from `start` to `stop`. It has marks only if every cycle there has a neighbour."""
        cycles, hints, complete = self._route.cycles, [], True
        for kind, edges in self._runs(count_below(cycles, start + 1) - 1, count_below(cycles, stop)):
            pattern = self._patterns.get(kind)
            if pattern and all(pattern.suits(end - first) for first, end in pairwise(edges.tolist())):
                hints.append(_stretched(pattern.shares, pattern.marks, edges, start))
            else:
                complete = False
        if len(hints) == 1 and complete:
            return hints[0]
        nodes = np.concatenate([_NO_NODES, *(nodes for nodes, _ in hints)])
        if not complete:
            return nodes, NO_MARKS
        *earlier, last = (marks for _, marks in hints)
        return nodes, np.concatenate([*(marks[:-1] for marks in earlier), last])

    def learn(self, nodes: Indices, marks: Marks, refined: bool) -> None:
        """From the whole cycles within `nodes`. Unless these were `refined`, the old shares are kept."""
        cycles = self._route.cycles
        for kind, edges in self._runs(count_below(cycles, nodes[0]), count_below(cycles, nodes[-1] + 1) - 1):
            places = [count_below(nodes, edge) for edge in edges.tolist()]
            low, high = sorted(pairwise(places), key=lambda pair: pair[1] - pair[0])[(len(places) - 1) // 2]
            length, old = int(nodes[high] - nodes[low]), self._patterns.pop(kind, None)
            if old is not None and not old.suits(length):
                old = None
            shares = (nodes[low:high] - nodes[low]) / length if refined or old is None else old.shares
            first_size = len(shares) if old is None else old.first_size
            if len(shares) <= _BLOAT * first_size:
                self._patterns[kind] = _Pattern(length, shares, first_size, marks[low : high + 1])

    def _runs(self, first: int, end: int) -> Iterator[tuple[Kind, Indices]]:
        """The edges of the cycles from number `first` to `end`, within one burst, in runs of one kind."""
        if end > first:
            route = self._route
            opens, closes = ends_a_burst(route, route.cycles[first]), ends_a_burst(route, route.cycles[end])
            for low, high in pairwise(sorted({first, first + opens, end - closes, end})):
                yield (opens and low == first, closes and high == end), route.cycles[low : high + 1]


@compiled(nogil=False)
def _stretched(shares: Array, marks: Marks, edges: Indices, origin: int) -> Hint:
    """A pattern's nodes and marks in each of the cycles between `edges`. Positions count from `origin`."""
    cycles, each = len(edges) - 1, len(marks) - 1
    nodes, new = np.empty(cycles * len(shares), np.int64), np.empty(cycles * each + 1, MARK)
    for k in range(cycles):
        length = edges[k + 1] - edges[k]
        for i in range(len(shares)):
            nodes[k * len(shares) + i] = edges[k] + int(shares[i] * length + 0.5)
        for i in range(each + 1):
            share = (marks[i].position - marks[0].position) / (marks[each].position - marks[0].position)
            new[k * each + i] = marks[i]
            new[k * each + i].position = edges[k] - origin + share * length
    return nodes, new
