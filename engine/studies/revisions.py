"""The releases that changed how a point is computed. A stored point holds until one of them touches it.

A release that changes any result of a run, beyond rounding, adds a row to `_CHANGES`.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Mask
from engine.studies.point_table import PointTable
from engine.studies.requirements import Requirement

_STRIDED_FRAMES = 200_000  # release 1.1 strode over longer links


class _Change(NamedTuple):
    release: str
    touches: Callable[[PointTable], Mask]  # the points of earlier releases that it computes differently
    # For a change that is too slight to spoil a study by itself: the points that it judges differently.
    overturns: Callable[[PointTable, Requirement], Mask] | None = None


def _every_point(points: PointTable) -> Mask:
    return np.ones(len(points), bool)


def _strided_with_a_gap(points: PointTable) -> Mask:
    """On faint links, the strided optimiser fell short of the optimum, and said that a gap remained."""
    return points.has("status", "gap_remains") & (points.column("frames") > _STRIDED_FRAMES)


def _never_down(points: PointTable) -> Mask:
    """Their availability fell short of 1 by a part of a frame."""
    return (points.column("longest_outage_s") == 0) & (points.column("availability") < 1)


def _short_of_availability(points: PointTable, requirement: Requirement) -> Mask:
    target = requirement.target if requirement.result == "availability" else None
    return points.column("availability") <= (-1 if target is None else target)


_CHANGES = (  # oldest first
    _Change("1.1.0", _every_point),
    _Change("1.2.0", _strided_with_a_gap),
    _Change("1.2.0", _never_down, _short_of_availability),
)
LAST_REVISION = _CHANGES[-1].release


def outdated(
    points: PointTable, version: str, revision: str, judged_by: Sequence[Requirement] | None = None
) -> Mask:
    """Which `points` this release would compute differently. `version` and `revision` are their result's.

    Given the requirements that they are `judged_by`, a slight change counts only where it overturns one.
    """
    found = np.full(len(points), precedes(LAST_REVISION, revision))  # what a later release changed is unknown
    for change in _CHANGES:
        if precedes(version, change.release):
            touched = change.touches(points)
            if change.overturns is not None and judged_by is not None:
                touched &= np.any([change.overturns(points, each) for each in judged_by], axis=0)
            found |= touched
    return found


def precedes(version: str, other: str) -> bool:
    first, second = ([int(part) for part in re.findall(r"[0-9]{1,9}", each)[:3]] for each in (version, other))
    return first < second
