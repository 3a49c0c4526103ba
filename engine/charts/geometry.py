"""Where the receiver goes, and where on its way the link ends."""

import numpy as np

from engine.base.arrays import Array
from engine.base.units import format_quantity
from engine.charts.model import GREY, Axis, Chart, Curve
from engine.charts.thinning import extremes
from engine.link.link import Link

_RUNS = 1500  # a recorded track is thinned to the extremes of this many runs of samples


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


def _path_chart(link: Link, times: Array, positions: Array) -> Chart:
    track = link.scenario.track
    x, y = (positions[:, :2] - positions[0, :2]).T
    transmitter = -positions[0, :2]
    size, separation = float(np.hypot(np.ptp(x), np.ptp(y))), float(np.hypot(*transmitter))
    curves = [*_split(link, times, x, y), Curve("Start", x[:1], y[:1], 2, "points")]
    if 0 < size < 0.1 * separation:  # a far transmitter in view would shrink the path to a dot
        name = f"Beam from the transmitter, {format_quantity(link.cavity.motion.initial_range, 'm', 4)} away"
        beam_end = transmitter * (0.6 * size / separation)
    else:
        name, beam_end = "Beam", transmitter
        curves.append(Curve("Transmitter", transmitter[:1], transmitter[1:], 4, "points"))
    curves.append(Curve(name, np.array([beam_end[0], 0.0]), np.array([beam_end[1], 0.0]), 4, "dashed"))
    along, across = ("East", "North") if track is not None and track.geodetic else ("x", "y")
    axes = Axis(f"{along} from the start", "m"), Axis(across, "m")
    return Chart("geometry", "Path from above", *axes, tuple(curves), equal_aspect=True)


def _split(link: Link, times: Array, x: Array, y: Array) -> tuple[Curve, ...]:
    """One curve while the link is up, one after, and a mark between them."""
    last = int(np.searchsorted(times, link.duration or 0.0, side="right")) - 1
    curves = []
    for name, part, colour in (("Link down", slice(last, None), GREY), ("Link up", slice(last + 1), 0)):
        if (count := len(x[part])) > 1:
            chosen = np.union1d(extremes(x[part], count // _RUNS), extremes(y[part], count // _RUNS))
            curves.append(Curve(name, x[part][chosen], y[part][chosen], colour))
    end = slice(last, last + 1)
    if link.frames is None:
        return (Curve("At rest", x[end], y[end], 0, "points"),)
    survived = link.end_reason in ("track_end", "max_duration")
    return (*curves, Curve("Run ends" if survived else "Link ends", x[end], y[end], 1, "crosses"))
