"""Where elements begin: close together near events and the threshold, and wherever the gap is large."""

import functools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.base.search import last_not_after
from engine.link.record import Indices
from engine.optimise.long.route import FRAME_RECORD, Route, frame_of, growth_of, leg_at, merged, store_frame

FIRST, LAST, MIDDLE = range(3)  # of an element's frames

_AROUND_JUMP = (-4, -2, -1, 1, 2, 3, 5, 9, 17)  # frames from the start of a cycle
_ROUGH = 0.25  # nepers; the most by which a faint beam's growth may vary over a first element
STEEP = 2.0  # nepers; the most by which it may decay or revive
_SUNK = 1.0  # nepers; a beam that must be this far below its peak is reviving
_ROUGH_PARTS = 4  # into which such an element is split

_MOST_PARTS = 8  # into which a round of refining splits an element
_MOST_PROGRESS = 8.0  # the factor by which a round aims to lower the gap; bolder ones give larger meshes
_UNDERSHOOT = 0.7  # the last round aims at this share of the gap allowed
_INFEASIBLE = 1e6  # times the gap allowed: what an infinite gap counts for
_MUCH_LONGER = 16  # times its neighbour; such an element is graded towards it


class Mesh(NamedTuple):
    nodes: Indices  # the first frame of each element, and then the end
    frames: np.ndarray  # of FRAME_RECORD, (elements, 2): the FIRST and the LAST
    growths: Array  # (elements, 3): nepers by which a faint level grows in the FIRST, LAST and MIDDLE frame


def first_mesh(route: Route, borders: Indices, inherited: Indices) -> Mesh:
    """Across the ascending `borders`, with nodes at those, at and around events, and as `inherited`."""
    mesh = describe(route, _first_nodes(route.edges, route.cycles, route.corners, borders, inherited))
    while (rough := _rough(mesh)).any():
        mesh = describe(route, split(mesh.nodes, np.where(rough, _ROUGH_PARTS, 1)))
    return mesh


@compiled(nogil=False)
def _first_nodes(
    edges: Indices, cycles: Indices, corners: Indices, borders: Indices, inherited: Indices
) -> Indices:
    start, stop = borders[0], borders[-1]
    jumps = merged(_between(cycles, start, stop), np.array([start, stop]))
    nodes = merged(_between(edges, start, stop), _between(corners, start, stop))
    for offset in _AROUND_JUMP:
        shifted = jumps.copy()
        for i in range(len(shifted)):
            shifted[i] += offset
        nodes = merged(nodes, shifted)
    return merged(borders, _between(merged(nodes, inherited), start, stop))


@compiled
def _between(frames: Indices, start: int, stop: int) -> Indices:
    """Those of the ascending `frames` that are after `start` and not after `stop`."""
    first, last = last_not_after(frames, start), last_not_after(frames, stop)
    return frames[first + (frames[first] <= start) : last + (frames[last] <= stop)]


@compiled
def describe(route: Route, nodes: Indices) -> Mesh:
    c, count = route.constants, len(nodes) - 1
    frames, growths = np.empty((count, 2), FRAME_RECORD), np.empty((count, 3))
    leg = leg_at(route, nodes[0])
    for i in range(count):
        if nodes[i] >= leg.stop:
            leg = leg_at(route, nodes[i])
        first, last = float(nodes[i] - leg.start), float(nodes[i + 1] - 1 - leg.start)
        for which, j in enumerate((first, last, 0.5 * (first + last))):
            if which == FIRST or last > first:
                frame = frame_of(c, leg, j)
                growth = growth_of(frame, c.pump)
                if frame.next_cap > 0.0:
                    growth -= math.log(frame.next_cap / frame.cap)
            growths[i, which] = growth
            if which != MIDDLE:
                store_frame(frames[i, which], frame)
    return Mesh(nodes, frames, growths)


@compiled(nogil=False)
def _rough(mesh: Mesh) -> NDArray[np.bool_]:
    """Whether each element is too long for its trend to follow a silent beam."""
    nodes, _, growths = mesh
    rough = sunken(mesh)
    for i in range(len(rough)):
        length, (first, last, middle) = nodes[i + 1] - nodes[i], growths[i]
        least = min(first, last, middle)
        spread = max(first, last, middle) - least
        uneven = length * spread > _ROUGH and spread > 0.5 * least
        steep = length * least < -STEEP or (rough[i] and length * least > STEEP)
        rough[i] = length > 1 and (uneven or steep)
    return rough


@compiled
def sunken(mesh: Mesh) -> NDArray[np.bool_]:
    """Whether each element starts while even a silent beam would be far below where it was."""
    nodes, _, growths = mesh
    sunken, depth = np.empty(len(growths), np.bool_), 0.0
    for i in range(len(growths)):
        sunken[i] = depth > _SUNK
        growth = (growths[i, FIRST] + growths[i, LAST] + growths[i, MIDDLE]) / 3.0
        depth = max(depth - growth * (nodes[i + 1] - nodes[i]), 0.0)
    return sunken


def refined(nodes: Indices, gaps: Array, allowed: float, stalls: int) -> Indices:
    """`nodes` with more of them in the elements that have the largest `gaps`.

    A coarse element also spoils prices far away. So after `stalls` rounds in vain, lesser gaps count too.
    """
    lengths = np.diff(nodes)
    gaps = _blamed(lengths, np.minimum(gaps, _INFEASIBLE * allowed))
    parts = _fewest_parts(gaps, max(_UNDERSHOOT * allowed, gaps.sum() / _MOST_PROGRESS ** (1 + stalls)))
    # Beside a much shorter element, a quick change may lie hidden at the near end.
    extra, ends = [], nodes[1:-1]
    for side, own, neighbours in ((1, slice(1, None), lengths[:-1]), (-1, slice(-1), lengths[1:])):
        steep = (parts[own] > 1) & (lengths[own] > _MUCH_LONGER * neighbours)
        if steep.any():
            ratios = lengths[own][steep] / neighbours[steep]
            for step in (2.0, np.minimum(np.cbrt(ratios), _MOST_PARTS), ratios**0.5, ratios**0.75):
                extra.append(ends[steep] + side * (neighbours[steep] * step).astype(np.int64))
    return functools.reduce(merged, extra, split(nodes, parts))


@compiled
def _fewest_parts(gaps: Array, wanted: float) -> Indices:
    """Into how many parts to split each element for the gaps to sum to `wanted`.

    A gap falls as the square of the parts. They are then fewest if in proportion to its cube root, and the
    factor is found by bisection.
    """
    roots, parts, largest = np.empty(len(gaps)), np.ones(len(gaps), np.int64), 0.0
    for i in range(len(gaps)):
        roots[i] = gaps[i] ** (1.0 / 3.0)
        largest = max(largest, roots[i])
    if not largest > 0.0:
        return parts
    low, high = 1.0 / largest, 1e4 / largest
    for _ in range(12):
        factor, left = math.sqrt(low * high), 0.0
        for i in range(len(gaps)):
            left += gaps[i] / max(int(factor * roots[i]), 1) ** 2
        low, high = (factor, high) if left > wanted else (low, factor)
    for i in range(len(gaps)):
        parts[i] = min(max(int(high * roots[i]), 1), _MOST_PARTS)
    return parts


def _blamed(lengths: Indices, gaps: Array) -> Array:
    """`gaps`, with those of single frames moved to the nearest longer element on each side."""
    longer, blamed = np.flatnonzero(lengths > 1), np.zeros(len(gaps))
    between = np.bincount(np.cumsum(lengths > 1), gaps * (lengths == 1), len(longer) + 1)
    blamed[longer] = gaps[longer] + 0.5 * (between[:-1] + between[1:])
    return blamed


def split(nodes: Indices, parts: Indices) -> Indices:
    """`nodes` with each element in so many equal `parts`, or in single frames if those are fewer."""
    lengths = np.diff(nodes)
    parts = np.minimum(parts, lengths)
    owner = np.repeat(np.arange(len(parts)), parts)
    place = np.arange(len(owner)) - (np.cumsum(parts) - parts)[owner]
    return np.append(nodes[owner] + lengths[owner] * place // parts[owner], nodes[-1])
