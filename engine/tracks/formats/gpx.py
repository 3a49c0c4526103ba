"""Reading GPX as a stream with expat, so that a long file can be stopped and each point has its row."""

import math
from array import array
from collections import Counter
from datetime import UTC, datetime
from pathlib import Path
from xml.parsers import expat

import numpy as np

from engine.errors import InputError
from engine.monitor import Monitor
from engine.tables import text
from engine.tables.cells import quoted
from engine.tracks.layout import EVERY_BODY, TrackLayout
from engine.tracks.samples import Fixes, receivers_track
from engine.tracks.table import bodies
from engine.tracks.table.quantities.quality import NO_FIX
from engine.tracks.track import Track


def read(path: Path, layout: TrackLayout, monitor: Monitor) -> Track:
    points = _Points(path, monitor)
    facts = np.array(points.facts).reshape(-1, 7)
    times, tracks = facts[:, 0], facts[:, 6]
    if not len(facts):
        raise InputError("It has no track points (<trkpt>). Export a track, not a route or waypoints.")
    if not (timed := np.isfinite(times)).any():
        raise InputError("Its points have no times, so their speed is unknown. Export the track with times.")
    notes = [f"Its {points.segments:,} segments were joined by straight lines."] * (points.segments > 1)
    # Tracks that follow one another are one path. Those that overlap in time are several bodies.
    overlap = (np.diff(times[timed]) < 0)[np.diff(tracks[timed]) != 0].any()
    if layout.body != EVERY_BODY and (overlap or layout.body is not None):
        counts = Counter(points.names)
        names = [n if n and counts[n] == 1 else f"{n} {i}".strip() for i, n in enumerate(points.names, 1)]
        facts = facts[tracks == names.index(bodies.choose(names, layout.body, notes := []))]
    samples = Fixes(facts[:, 0], facts[:, 1:4], facts[:, 4].astype(np.int64))
    marks = {} if layout.keep_invalid else {"<fix>": facts[:, 5] > 0}
    return receivers_track(samples, path.name, "point", marks, "GPX's track points", notes)


class _Points:
    """`facts` has each point's time, position, row, lack of a fix, and its track's index in `names`."""

    def __init__(self, path: Path, monitor: Monitor) -> None:
        self.facts, self.names, self.segments = array("d"), list[str](), 0
        self._open, self._text, self._point = [""], list[str](), dict[str, str]()
        self._origin: datetime | None = None
        self._parser = parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.buffer_text = self._text.append, True
        try:
            for index, block in enumerate(text.text_blocks(path, monitor)):
                parser.Parse(block if index else block.lstrip())
            parser.Parse("", True)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            raise InputError(f"Row {error.lineno} is not valid XML ({reason}). Export it again.") from None

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._open.append(name := name.rpartition(":")[2])
        self._text.clear()
        if name == "trkpt":
            self._point, self._row = attributes, self._parser.CurrentLineNumber
        elif name == "trk":
            self.names.append("")
        elif name == "trkseg":
            self.segments += 1
        elif len(self._open) == 2 and name != "gpx":
            raise InputError("It is XML, but not GPX. Convert it to GPX or to a table of time, x, y and z.")

    def _end(self, _: str) -> None:
        name, point = self._open.pop(), self._point
        if self._open[-1] == "trkpt":
            point[name] = "".join(self._text).strip()
        elif self._open[-1] == "trk" and name == "name":
            self.names[-1] = "".join(self._text).strip()
        elif name == "trkpt":
            lost = "fix" in point and (point["fix"] == "0" or NO_FIX.fullmatch(point["fix"]) is not None)
            self.facts.extend(map(self._number, ("time", "lat", "lon", "ele")))
            self.facts.extend((self._row, lost, len(self.names) - 1))
            if len(self.facts) > 7 * text.MAX_ROWS:
                raise text.too_many_rows()

    def _number(self, field: str) -> float:
        value = self._point.get(field, "").strip()
        try:
            if field != "time" or not value:
                return float(value or math.nan)
            time = datetime.fromisoformat(value)
        except ValueError:
            kind = "time, as 2024-03-01T12:00:00Z is" if field == "time" else "number, as -12.5 is"
            raise InputError(f"Row {self._row}: {quoted(value)} is not a {kind}.") from None
        time = time if time.tzinfo else time.replace(tzinfo=UTC)  # as GPX defines it
        self._origin = self._origin or time
        return (time - self._origin).total_seconds()
