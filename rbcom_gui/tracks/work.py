"""What the import dialog does in its thread. The engine's modules load there too, since some are slow."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from engine.monitor import Monitor
from engine.scenario import Scenario
from engine.tracks.layout import TrackLayout
from engine.tracks.track import Point, Track

if TYPE_CHECKING:
    from engine.charts.placement import Placement
    from engine.tracks.reading import Preview


@dataclass(frozen=True)
class Reading:
    track: Track
    suggestion: Point


def preview(path: Path, layout: TrackLayout, monitor: Monitor) -> "Preview":
    from engine.tracks.reading import preview_track

    return preview_track(path, layout, monitor)


def read(path: Path, layout: TrackLayout, scenario: Scenario, monitor: Monitor) -> Reading:
    from engine.charts.placement import suggest_transmitter
    from engine.tracks.reading import read_track

    track = read_track(path, layout, monitor)
    hash(track)  # which the track keeps, so that comparing scenarios costs the GUI thread nothing
    monitor.report("Placing the transmitter")
    return Reading(track, suggest_transmitter(scenario, track, monitor))


def place(scenario: Scenario, track: Track, transmitter: Point, whole: bool) -> "Placement":
    from engine.charts.placement import describe_placement

    return describe_placement(scenario, track, transmitter, whole)
