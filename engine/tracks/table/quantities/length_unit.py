"""Positions that state no unit are metres, unless another unit makes as good sense of their speed."""

from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Array
from engine.base.units import format_quantity
from engine.tracks.remedies import ChoiceNeeded, Choices
from engine.tracks.samples import METRES_IN_A_DEGREE
from engine.tracks.table.quantities.time_unit import FASTEST_CRAFT
from engine.tracks.table.text.structure import Structure

_FASTEST_IN_AIR, _FASTEST_IN_SPACE = 1e3, 1e4  # m/s
_SPACE = 5e4  # m of height
_JITTER = 0.1  # s; over less, a position's noise may pass for speed
_ON_EARTH = 1e6  # m; coordinates beyond it are from the Earth's centre, or a map's


def ask_if_degrees(
    table: Structure, columns: Sequence[int], seconds: Array, positions: Array, timed: bool
) -> None:
    """Ask if the first two `columns` are a place on Earth, and move as a vehicle could.

    Unless `timed`, the time's unit is in doubt too, and only an ordinary craft's speed counts.
    """
    placed = positions[:, :2].any(axis=1)  # a receiver with no fix writes 0, 0
    seconds, plane = seconds[placed], positions[placed, :2]
    reach = np.abs(plane).max(axis=0, initial=0)
    if not placed.any() or reach.min() > 90 or reach.max() > 360 or np.median(np.abs(plane).max(axis=1)) <= 1:
        return  # within a degree of 0, 0 there is only sea, and the origin of every local frame
    fastest = _FASTEST_IN_SPACE if positions[:, 2].max() > _SPACE else _FASTEST_IN_AIR
    speed = _usual_speed(seconds, plane) * METRES_IN_A_DEGREE
    coarse = (plane == plane.round(2)).all()  # to a kilometre
    if speed > (fastest if timed else FASTEST_CRAFT) or (coarse and not (timed and speed)):
        return
    readings: dict[str, Choices] = {}
    for first in (1, 0) if table.names else (0, 1):  # on a map, x is the longitude
        if reach[first] <= 90:
            latitude, longitude = (table.reference(columns[axis]) for axis in (first, 1 - first))
            label = f"degrees with {table.titles([columns[first]])} as latitude"
            readings[label] = {"geodetic": True, "x": latitude, "y": longitude}
    raise ChoiceNeeded.between(
        f"Nothing says if {table.titles(columns[:2])} are lengths, or latitude and longitude in degrees.",
        readings | {"metres": {"geodetic": False}},
        "name them “lat” and “lon”, or “x [m]” and “y [m]”",
    )


def ask_if_millimetres(table: Structure, columns: Sequence[int], seconds: Array, positions: Array) -> None:
    """Ask if metres would make it faster than sound throughout."""
    step = max(min(int(np.searchsorted(seconds, seconds[0] + _JITTER)), len(seconds) // 5), 1)
    speed = _usual_speed(seconds[::step], positions[::step])
    if len(seconds) > 4 and speed > FASTEST_CRAFT and np.abs(positions).max() < _ON_EARTH:
        raise ChoiceNeeded.between(
            f"No length unit is given for {table.titles(columns)}, and in metres it would move at "
            f"{format_quantity(speed, 'm/s', 3)}.",
            {"millimetres": {"length_unit": "mm"}, "metres": {"length_unit": "m"}},
            "give each column one: “x [mm]”",
        )


@np.errstate(all="ignore")
def _usual_speed(seconds: Array, positions: Array) -> float:
    """The median while it moves, so that neither rests nor leaps count. A log may repeat a position."""
    new = np.append(True, np.diff(positions, axis=0).any(axis=1))
    speeds = np.linalg.norm(np.diff(positions[new], axis=0), axis=1) / np.diff(seconds[new])
    return float(np.median(speeds)) if len(speeds) else 0.0
