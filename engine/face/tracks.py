"""The steps of importing a track, each with what the dialog shows of it."""

from dataclasses import dataclass
from pathlib import Path

from engine.base.arrays import Triple
from engine.link.link import compute_link
from engine.link.transmitter_site import suggest_transmitter
from engine.monitor import Monitor
from engine.results.track_warnings import track_warnings
from engine.scenario import Scenario
from engine.tracks.layout import TrackLayout
from engine.tracks.reading import read_track_for
from engine.tracks.remedies import Venue
from engine.tracks.scatter import suggested_smoothing
from engine.tracks.track import Track, trim
from engine.tracks.wording import reading_text, rough_length, time_text


@dataclass(frozen=True)
class Trimmed:
    """A track, and what is suggested for it."""

    track: Track
    transmitter: Triple
    smoothing: float
    reading: str

    @property
    def smoothing_offer(self) -> tuple[str, str]:
        """What to call taking the `smoothing`, and where that comes from."""
        if not self.smoothing:
            return "Follow a curve", "No noise shows: use a spline through every sample"
        stated = self.track.accuracy is not None
        source = "the accuracy that the log states, or its scatter" if stated else "the log's own scatter"
        return f"Smooth by {rough_length(self.smoothing)}", f"Suggested from {source}"


def read_for_dialog(path: Path, layout: TrackLayout, monitor: Monitor) -> Track:
    return read_track_for(Venue.DIALOG, path, layout, monitor)


def beyond_the_samples(whole: Track, start: float | None, end: float | None) -> str:
    """Why a document's track cannot be cut there: it may hold only the samples that a trim kept."""
    first, last = whole.trimmed, whole.trimmed + float(whole.times[-1])
    if (first if start is None else start) >= first * 0.99999 and (end or 0) <= last * 1.00001:
        return ""
    held = f"{time_text(first)} to {time_text(last)}"
    return f"The document holds only the samples from {held}. To have more, import the file again."


def trim_track(
    whole: Track, start: float | None, end: float | None, scenario: Scenario, monitor: Monitor
) -> Trimmed:
    track = trim(whole, start, end)
    hash(track)  # which the track keeps, so that comparing scenarios costs the GUI thread nothing
    transmitter = suggest_transmitter(scenario, track, monitor)
    return Trimmed(track, transmitter, suggested_smoothing(track), reading_text(track))


def judge_track(scenario: Scenario, monitor: Monitor) -> list[str]:
    return track_warnings(compute_link(scenario, monitor))
