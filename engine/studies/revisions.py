"""The releases that changed how a point is computed. A stored point holds until one of them touches it.

A release that changes any result of a run, beyond rounding, adds a row to `_REVISIONS`.
"""

import re
from collections.abc import Callable

import numpy as np

from engine.base.arrays import Mask
from engine.studies.point_table import PointTable

_STRIDED_FRAMES = 200_000  # release 1.1 strode over longer links


def _every_point(points: PointTable) -> Mask:
    return np.ones(len(points), bool)


def _strided_with_a_gap(points: PointTable) -> Mask:
    """On faint links, the strided optimiser fell short of the optimum, and said that a gap remained."""
    return points.has("status", "gap_remains") & (points.column("frames") > _STRIDED_FRAMES)


# For each such release, oldest first: the points of earlier releases that it computes differently.
_REVISIONS: dict[str, Callable[[PointTable], Mask]] = {
    "1.1.0": _every_point,
    "1.2.0": _strided_with_a_gap,
}
LAST_REVISION = list(_REVISIONS)[-1]


def outdated(points: PointTable, version: str, revision: str) -> Mask:
    """Which `points` this release would compute differently. The other two are as in `StudyResult`."""
    if precedes(LAST_REVISION, revision):  # a later release changed something, and this one cannot know what
        return _every_point(points)
    since = [touched(points) for release, touched in _REVISIONS.items() if precedes(version, release)]
    return np.logical_or.reduce([~_every_point(points), *since])


def precedes(version: str, other: str) -> bool:
    first, second = ([int(part) for part in re.findall(r"[0-9]{1,9}", each)[:3]] for each in (version, other))
    return first < second
