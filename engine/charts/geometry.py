"""Where the receiver goes, and where on its way the link ends."""

import math
from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Array
from engine.base.units import format_quantity
from engine.charts.model import GREY, Axis, Chart, Curve
from engine.charts.thinning import outline
from engine.link.link import Link


def geometry_charts(link: Link) -> list[Chart]:
    """The path seen from above, then the range and the radial speed over time."""
    times, positions, velocities = _samples(link)
    ranges = np.linalg.norm(positions, axis=1)
    radial_speeds = np.einsum("ij,ij->i", positions, velocities) / ranges
    time = Axis("Time", "s")
    return [
        _path_chart(link, times, positions),
        Chart("range", "Range", time, Axis("Range", "m"), _split(link, times, times, ranges)),
        Chart(
            "radial_speed",
            "Radial speed",
            time,
            Axis("Outward speed", "m/s"),
            _split(link, times, times, radial_speeds),
        ),
    ]


def _samples(link: Link) -> tuple[Array, Array, Array]:
    """Times, positions and velocities: all of a track, or a straight line for as long as the link lasts."""
    motion, end = link.cavity.motion, link.duration or 0.0
    if link.scenario.track is None:
        times = np.linspace(0, end, 400 if end else 1)
    else:
        times = np.union1d(motion.times, np.append(np.linspace(0, motion.times[-1], 400), end))
    segments = np.minimum(np.searchsorted(motion.times, times, side="right"), len(motion.velocities)) - 1
    velocities = motion.velocities[segments]
    positions = motion.positions[segments] + velocities * (times - motion.times[segments])[:, None]
    return times, positions, velocities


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
        curves.append(Curve("Transmitter", end[:1], end[1:2], 4, "points"))
    curves.append(Curve(name, np.array([end[0], start[0]]), np.array([end[1], start[1]]), 4, "dashed"))
    axes = Axis(labels[0], "m"), Axis(labels[1], "m")
    return Chart(key, "Path from above", *axes, tuple(curves), equal_aspect=True)


def _path_chart(link: Link, times: Array, positions: Array) -> Chart:
    track = link.scenario.track
    x, y = (positions[:, :2] - positions[0, :2]).T
    along, across = ("East", "North") if track is not None and track.geodetic else ("x", "y")
    labels = f"{along} from the start", across
    return path_chart("geometry", _split(link, times, x, y), np.zeros(3), -positions[0], labels)


def _split(link: Link, times: Array, x: Array, y: Array) -> tuple[Curve, ...]:
    """One curve while the link is up, one after, and a mark between them."""
    last = int(np.searchsorted(times, link.duration or 0.0, side="right")) - 1
    curves = []
    for name, part, colour in (("Link down", slice(last, None), GREY), ("Link up", slice(last + 1), 0)):
        if len(x[part]) > 1:
            chosen = outline(x[part], y[part])
            curves.append(Curve(name, x[part][chosen], y[part][chosen], colour))
    end = slice(last, last + 1)
    if link.frames is None:
        return (Curve("At rest", x[end], y[end], 0, "points"),)
    survived = link.end_reason in ("track_end", "max_duration")
    return (*curves, Curve("Run ends" if survived else "Link ends", x[end], y[end], 1, "crosses"))
