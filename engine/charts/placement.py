"""Placing the transmitter beside a track: a first suggestion, and what a place gives."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Array
from engine.base.units import format_quantity
from engine.charts.model import Axis, Chart, Curve
from engine.charts.thinning import extremes
from engine.errors import InputError
from engine.link.cavity import Cavity
from engine.link.motion import motion_of
from engine.monitor import Monitor
from engine.scenario import Scenario
from engine.tracks.track import Point, Track

_RANGES = (1000.0, 500.0, 200.0, 100.0, 50.0, 20.0, 10.0, 5.0, 2.0, 1.0)  # m
_DIRECTIONS = ((-1.0, 0.0, 0.0), (0.0, -1.0, 0.0), (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
_RUNS = 1000  # the path is thinned to the extremes of this many runs of samples


@dataclass(frozen=True)
class Placement:
    """A scenario's track and transmitter at a glance. With a `problem`, the scenario cannot run."""

    chart: Chart | None
    summary: str = ""
    warning: str = ""
    problem: str = ""


def suggest_transmitter(scenario: Scenario, track: Track, monitor: Monitor) -> Point:
    """A place clear of `track` from which a beam forms, if the scenario's pump allows one."""
    clear = None
    for directions in _candidates(scenario, track):
        for point in directions:
            monitor.check()
            placed = replace(scenario, track=track, transmitter=point)
            try:
                motion = motion_of(placed)
            except InputError as error:
                if error.key == "transmitter":
                    continue
                return point  # no place mends this track
            if Cavity(placed, motion).stable_power(motion.initial_range) > 0:
                return point
            clear = clear or point
            break  # the beam depends on the range alone
    return clear or _beside_start(track, np.array(_DIRECTIONS[0]) * scenario.initial_range)


def _candidates(scenario: Scenario, track: Track) -> Iterator[list[Point]]:
    """The transmitter of the track that is being replaced, then rings ever nearer to the start."""
    if scenario.track is not None and scenario.track.geodetic == track.geodetic:
        yield [scenario.transmitter]
    for distance in (scenario.initial_range, *(near for near in _RANGES if near < scenario.initial_range)):
        yield [_beside_start(track, np.array(direction) * distance) for direction in _DIRECTIONS]


def _beside_start(track: Track, offset: Array) -> Point:
    """The point at `offset` (m) from the first sample, in round figures."""
    start = track.positions[0]
    decimals = 0 if np.abs(offset).max() >= 50 else 3
    if track.geodetic:
        import pymap3d

        latitude, longitude, _ = pymap3d.enu2geodetic(*offset, *start)
        height = round(float(start[2] + offset[2]), decimals)
        return round(float(latitude), decimals + 5), round(float(longitude), decimals + 5), height
    x, y, z = (round(float(part), decimals) + 0.0 for part in np.clip(start + offset, -1e9, 1e9))
    return x, y, z


def describe_placement(scenario: Scenario, track: Track, transmitter: Point, whole: bool) -> Placement:
    """Check `transmitter` against `track`. Unless `whole`, a far transmitter is left out of the chart."""
    try:
        placed = replace(scenario, track=track, transmitter=transmitter)
        positions = track.relative_to(placed.transmitter)
    except InputError as error:
        return Placement(None, problem=str(error))
    chart = _path_chart(track, positions, placed.transmitter, whole)
    try:
        motion = motion_of(placed)
    except InputError as error:
        return Placement(chart, problem=str(error))
    start, nearest, furthest = (
        f"{distance:,.2f}"
        for distance in (
            motion.initial_range,
            motion.closest_approaches().min(),
            np.linalg.norm(positions, axis=1).max(),
        )
    )
    top_speed = format_quantity(float(np.linalg.norm(motion.velocities, axis=1).max()), digits=3)
    summary = f"Range {start} m at the start, {nearest} to {furthest} m in all. Top speed {top_speed} m/s."
    cavity, warning = Cavity(placed, motion), ""
    if not cavity.stable_power(motion.initial_range) > 0:
        threshold = format_quantity(cavity.threshold_power(motion.initial_range), "W", 4)
        warning = (
            f"No beam forms at this range: it needs over {threshold} of pump power. "
            "Move the transmitter closer, or raise the pump power afterwards."
        )
    return Placement(chart, summary, warning)


def _path_chart(track: Track, positions: Array, transmitter: Point, whole: bool) -> Chart:
    """In the track's own coordinates; a geodetic one east and north of its start."""
    origin = -positions[0, :2] if track.geodetic else np.array(transmitter[:2])
    run = len(positions) // _RUNS
    chosen = np.union1d(extremes(positions[:, 0], run), extremes(positions[:, 1], run))
    x, y = (positions[chosen, :2] + origin).T
    curves = [Curve("Path", x, y, 0), Curve("Start", x[:1], y[:1], 2, "points")]
    size, separation = float(np.hypot(np.ptp(x), np.ptp(y))), float(np.hypot(*positions[0, :2]))
    if not whole and 0 < size < 0.1 * separation:
        name, end = "Beam from the transmitter", origin + positions[0, :2] * (1 - 0.6 * size / separation)
    else:
        name, end = "Beam", origin
        curves.append(Curve("Transmitter", origin[:1], origin[1:], 1, "points"))
    curves.append(Curve(name, np.array([end[0], x[0]]), np.array([end[1], y[0]]), 4, "dashed"))
    along, across = ("East from the start", "North") if track.geodetic else ("x", "y")
    return Chart("track", "Path from above", Axis(along, "m"), Axis(across, "m"), tuple(curves), None, True)
