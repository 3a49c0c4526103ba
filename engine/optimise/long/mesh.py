"""Where elements begin: close together near events and the threshold, and wherever the gap is large."""

import math

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.record import Indices
from engine.link.striding.spans import last_not_after
from engine.optimise.long.route import Frame, Route, frame_of, growth_of, leg_of

_AFTER_JUMP = np.array([1, 2, 3, 5, 9, 17])  # frames
_BEFORE_JUMP = np.array([1, 2, 4])
_ROUGH = 0.25  # nepers; the most by which a faint beam's growth may vary over a first element
_STEEP = 2.0  # nepers; the most by which it may decay
_MOST_PARTS = 8

FIRST, LAST, MIDDLE = range(3)  # of an element's frames


def first_nodes(route: Route, start: int, stop: int) -> Indices:
    """The first frame of each element of the spans `start` to `stop`, and then the end."""
    edges = route.edges[start : stop + 1]
    counts = route.spans["compensations"][start : stop + 1]
    jumps = np.concatenate([edges[:1], edges[: len(counts) - 1][np.diff(counts) > 0], edges[-2:]])[:, None]
    nodes = np.concatenate([edges, (jumps + _AFTER_JUMP).ravel(), (jumps - _BEFORE_JUMP).ravel()])
    nodes = np.unique(np.clip(nodes, edges[0], edges[-1]))
    while True:
        growths = describe(route, nodes)[1]
        least, spread = growths.min(axis=1), np.ptp(growths, axis=1)
        lengths = np.diff(nodes)
        rough = ((lengths * spread > _ROUGH) & (spread > 0.5 * least)) | (lengths * least < -_STEEP)
        rough |= _reviving(nodes, growths) & (lengths * least > _STEEP)
        rough &= lengths > 1
        if not rough.any():
            return nodes
        nodes = split(nodes, np.where(rough, 4, 1))


def refined(nodes: Indices, gaps: Array, allowed: float) -> Indices:
    """`nodes` with more of them in the elements that have more than their share of the `allowed` gap."""
    lengths = np.diff(nodes)
    gaps = _blamed(lengths, np.minimum(gaps, 1e6 * allowed))
    # An element's gap falls at least as the square of its length. Then equal shares need the fewest parts.
    roots = np.sqrt(gaps / allowed)
    ascending = np.sort(roots)
    left_alone = ascending[int(np.searchsorted(np.cumsum(ascending**2), 0.3, side="right")) :]
    if not len(left_alone):
        return nodes
    wanted = np.ceil(roots * np.sqrt(len(left_alone))).clip(2, _MOST_PARTS)
    parts = np.where(roots >= left_alone[0], wanted, 1).astype(np.int64)
    # Beside a much shorter element, a quick change may lie hidden at the near end.
    extra, ends = [], nodes[1:-1]
    for side, own, neighbours in ((1, slice(1, None), lengths[:-1]), (-1, slice(-1), lengths[1:])):
        steep = (parts[own] > 1) & (lengths[own] > 16 * neighbours)
        ratios = lengths[own][steep] / neighbours[steep]
        for step in (np.full(len(ratios), 2.0), np.minimum(ratios**0.33, 8.0), ratios**0.5, ratios**0.75):
            extra.append(ends[steep] + side * (neighbours[steep] * step).astype(np.int64))
    return np.unique(np.concatenate([split(nodes, parts), *extra]))


def _blamed(lengths: Indices, gaps: Array) -> Array:
    """`gaps`, with those of single frames moved to the nearest longer element on each side."""
    longer, blamed = np.flatnonzero(lengths > 1), np.zeros(len(gaps))
    between = np.bincount(np.cumsum(lengths > 1), gaps * (lengths == 1), len(longer) + 1)
    blamed[longer] = gaps[longer] + 0.5 * (between[:-1] + between[1:])
    return blamed


def trends_for(nodes: Indices, growths: Array, earlier: tuple[Indices, Array] | None) -> Array:
    """Each element's trend and curve: a silent beam's where that decays or revives, and elsewhere none.

    The levels on an `earlier` mesh tell where it revives.
    """
    lengths = np.diff(nodes)
    rise = 0.5 * (growths[:, FIRST] + growths[:, LAST]) * lengths
    curve = 0.5 * (growths[:, LAST] - growths[:, FIRST]) * lengths * (lengths / np.maximum(lengths - 1, 1))
    if earlier is None:
        reviving = _reviving(nodes, growths)
    else:
        old_nodes, levels = earlier
        reviving = (
            np.diff(np.interp(nodes - nodes[0], old_nodes[:-1] - nodes[0], np.log(levels[:-1]))) > 0.5 * rise
        )
    silent = (lengths > 1) & ((reviving & (rise < 2 * _STEEP)) | (growths.min(axis=1) < 0))
    return np.column_stack([rise, curve]) * silent[:, None]


def allowing_for_sag(frames: Array, growths: Array, trends: Array) -> Array:
    """`frames` with less retention at a silent element's ends, so that its middle is feasible if they are."""
    sag, frames = (
        np.maximum(0.5 * (growths[:, FIRST] + growths[:, LAST]) - growths[:, MIDDLE], 0.0),
        frames.copy(),
    )
    frames[:, :, Frame._fields.index("retention")] *= np.exp(-4.5 * sag * trends.any(axis=1))[:, None]
    return frames


def _reviving(nodes: Indices, growths: Array) -> NDArray[np.bool_]:
    """Whether each element starts while even a silent beam would be far below where it was."""
    steps = np.minimum(growths.mean(axis=1) * np.diff(nodes), 1e3)
    heights = np.append(0.0, steps[:-1].cumsum())
    return np.maximum.accumulate(heights) - heights > 1.0


def split(nodes: Indices, parts: Indices) -> Indices:
    lengths = np.diff(nodes)
    parts = np.minimum(parts, lengths)
    owner = np.repeat(np.arange(len(parts)), parts)
    place = np.arange(len(owner)) - (np.cumsum(parts) - parts)[owner]
    return np.append(nodes[owner] + lengths[owner] * place // parts[owner], nodes[-1])


@compiled
def describe(route: Route, nodes: Indices) -> tuple[Array, Array]:
    """For each element, the frames at its two ends, and how a faint level grows there and midway."""
    c, count = route.constants, len(nodes) - 1
    frames, growths = np.empty((count, 2, 5)), np.empty((count, 3))
    leg = leg_of(route, last_not_after(route.edges, nodes[0]))
    for i in range(count):
        if nodes[i] >= leg.stop:
            leg = leg_of(route, last_not_after(route.edges, nodes[i]))
        first, last = float(nodes[i] - leg.start), float(nodes[i + 1] - 1 - leg.start)
        for which, j in enumerate((first, last, 0.5 * (first + last))):
            frame = frame_of(c, leg, j)
            growths[i, which] = growth_of(frame, c.pump)
            if frame.next_cap > 0.0:
                growths[i, which] -= math.log(frame.next_cap / frame.cap)
            for field in range(len(frame) if which != MIDDLE else 0):
                frames[i, which, field] = frame[field]
    return frames, growths
