"""Where the receiver goes, and where on its way the link drops and ends."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.base.units import format_quantity
from engine.charts.model import GREY, Axis, Chart, Curve, Style
from engine.charts.outages import CAUSE_LOOKS, outage_shades
from engine.charts.thinning import outline
from engine.charts.view import ROOM, TRANSMITTER_COLOUR, cones_from_above, cones_from_the_side
from engine.link.link import Link
from engine.link.outages import CAUSES, drop_causes

_FEW_DROPS = 60  # more are marked with small dots
_CELLS = 500  # across the path; of the drops in one cell, only the first is marked
_MOST_GAPS = 200  # outages that break a curve; of more, only the long ones do


def geometry_charts(link: Link, side: bool = False) -> list[Chart]:
    """The path from above and, if it has height or `side`, from the side; then the range and radial speed."""
    journey, motion = _Journey(link), link.cavity.motion
    positions, times = journey.positions, journey.times
    lines, velocities = motion.ranging.vectors_at(times)
    ranges = np.sqrt(np.einsum("ij,ij->i", lines, lines))
    radial_speeds = np.einsum("ij,ij->i", lines, velocities) / np.maximum(ranges, 1e-300)
    origin = -positions[0] if motion.origin is None else np.array(motion.origin)
    labels = list(motion.directions)
    if motion.origin is None:
        labels[::2] = [f"{label} from the start" for label in labels[::2]]

    def seen(key: str, axes: list[int], cones: list[Curve]) -> Chart:
        x, y = (positions + origin)[:, axes].T
        path = journey.curves(x, y, journey.drop_marks(origin, axes))
        order = [*axes, 3 - sum(axes)]
        ends = (positions[0] + origin)[order], origin[order]
        chart = path_chart(key, path, *ends, (labels[axes[0]], labels[axes[1]]), bool(ranges[0] <= ROOM))
        return replace(chart, curves=(*chart.curves, *cones))

    paths = [seen("geometry", [0, 1], cones_from_above(link, positions, origin))]
    aims = np.array([end.first_axis for end in link.cavity.ends.values()])
    if side or positions[:, 2].any() or aims[:, 2].any():
        spread = np.ptp(np.vstack([positions, np.zeros(3), aims * ranges[0]]), axis=0)
        along = int(spread[1] > 1.05 * spread[0])
        chart = seen("side", [along, 2], cones_from_the_side(link, positions, origin, along))
        paths.append(replace(chart, title="Path from the side"))
    shades = tuple(replace(shade, name="") for shade in outage_shades(link, "time_s"))

    def in_time(key: str, title: str, axis: Axis, values: Array) -> Chart:
        return Chart(key, title, Axis("Time", "s"), axis, journey.curves(times, values), shades=shades)

    speed = in_time("radial_speed", "Radial speed", Axis("Outward speed", "m/s"), radial_speeds)
    return [*paths, in_time("range", "Range", Axis("Range", "m"), ranges), speed]


def path_chart(
    key: str,
    path: Sequence[Curve],
    start: Array,
    transmitter: Array,
    labels: tuple[str, str],
    whole: bool = False,
) -> Chart:
    """`path` seen from above, with its `start` and the beam from the `transmitter`, both points in space.

    Unless `whole`, a transmitter is left out if it is so far away that it would shrink the path to a dot.
    """
    x, y = (np.concatenate(parts) for parts in zip(*((c.x, c.y) for c in path), strict=True))
    size = math.hypot(np.nanmax(x) - np.nanmin(x), np.nanmax(y) - np.nanmin(y))
    separation = math.dist(start[:2], transmitter[:2])
    curves = [*path, Curve("Start", start[:1], start[1:2], 2, "points")]
    if not whole and 0 < size < 0.1 * separation:
        name = f"Beam from the transmitter, {format_quantity(math.dist(start, transmitter), 'm', 4)} away"
        end = start + (transmitter - start) * (0.6 * size / separation)
    else:
        name, end = "Beam", transmitter
        curves.append(Curve("Transmitter", end[:1], end[1:2], TRANSMITTER_COLOUR, "points"))
    beam = np.column_stack([end[:2], start[:2]])
    curves.append(Curve(name, beam[0], beam[1], TRANSMITTER_COLOUR, "dashed"))
    axes = Axis(labels[0], "m"), Axis(labels[1], "m")
    return Chart(key, "Path from above", *axes, tuple(curves), equal_aspect=True)


class _Journey:
    """The motion that the link ran on, sampled: all of it or, if it is endless, as much as the run took."""

    def __init__(self, link: Link) -> None:
        self._link = link
        course, whole = link.cavity.motion.course, not link.cavity.motion.uniform
        restarts = link.scenario.restart_delay is not None
        self._end = link.end_time if link.frame_count else 0.0
        last = course.times[-1] if whole else (restarts and link.span) or self._end
        outages = link.outages[link.outages[:, 0] < self._end] if restarts else np.empty((0, 2))
        self._up = "Link up"
        if len(outages) > _MOST_GAPS:
            outages = outages[np.diff(outages)[:, 0] > last / _MOST_GAPS]
            self._up = "Link up, with drops"
        self._outages = np.vstack([outages, [self._end, math.inf]])
        corners = np.append(outages, self._end)
        times = np.concatenate([np.linspace(0, last, 400), corners, course.times if whole else []])
        times.sort(kind="stable")
        self.times = times[np.diff(times, prepend=-1) > 0]
        self._corners = np.searchsorted(self.times, corners)
        self.positions = course.vectors_at(self.times)[0]

    def drop_marks(self, origin: Array, axes: list[int]) -> list[Curve]:
        """Where each burst but the last ends, along `axes` with the transmitter at `origin`, by cause."""
        link = self._link
        if link.run is None or link.bursts < 2:
            return []
        places = (link.cavity.motion.course.vectors_at(link.run.times[:-1, 1])[0] + origin)[:, axes]
        causes = drop_causes(link.cavity, link.run)[:-1]
        cells = np.round(places / (np.ptp(self.positions[:, axes], axis=0).max() or 1.0) * _CELLS) @ [1, 1j]
        style: Style = "points" if len(places) <= _FEW_DROPS else "dots"
        marks, present = [], np.unique(causes)
        for cause in present:
            words, colour = CAUSE_LOOKS[CAUSES[cause]]
            own = causes == cause
            x, y = places[own][np.sort(np.unique(cells[own], return_index=True)[1])].T
            marks.append(Curve("Drops" if len(present) == 1 else f"Drops: {words}", x, y, colour, style))
        return marks

    def curves(self, x: Array, y: Array, marks: Sequence[Curve] = ()) -> tuple[Curve, ...]:
        """One curve for while the link is up, one for while it is down, any `marks`, and its end."""
        end = self._corners[-1:]
        if self._link.frames is None:
            return (Curve("At rest", x[end], y[end], 0, "points"),)
        chosen = outline(x, y)
        if len(chosen) < len(x):
            chosen = np.union1d(chosen, self._corners)
        middles = (self.times[chosen[:-1]] + self.times[chosen[1:]]) / 2
        down = np.searchsorted(self._outages.ravel(), middles) % 2 == 1
        curves = [
            Curve(name, *_legs(x[chosen], y[chosen], legs), colour)
            for name, legs, colour in (("Link down", down, GREY), (self._up, ~down, 0))
            if legs.any()
        ]
        survived = self._link.end_reason in ("track_end", "max_duration") and self._link.survived
        return (*curves, *marks, Curve("Run ends" if survived else "Link ends", x[end], y[end], 1, "crosses"))


def _legs(x: Array, y: Array, chosen: NDArray[np.bool_]) -> tuple[Array, Array]:
    """The `chosen` steps from each point to the next, with a gap between those that do not join."""
    points = np.flatnonzero(np.append(chosen, False) | np.append(False, chosen))
    gaps = np.flatnonzero(~chosen[points[:-1]]) + 1
    if not gaps.size:
        return x[points], y[points]
    return np.insert(x[points], gaps, x[points[gaps]]), np.insert(y[points], gaps, np.nan)
