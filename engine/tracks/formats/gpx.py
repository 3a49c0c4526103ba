"""Reading GPX with gpxpy, a few hundred points at a time, so that a long file can be stopped."""

import html
import math
import re
from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import gpxpy
import numpy as np
from gpxpy.gpx import GPXException, GPXTrackPoint

from engine.base.arrays import Mask
from engine.errors import InputError, LimitError
from engine.monitor import Monitor
from engine.tracks import source
from engine.tracks.layout import EVERY_BODY, TrackLayout
from engine.tracks.preview import Preview, text_preview
from engine.tracks.samples import Samples, flat_without_heights, usable_samples
from engine.tracks.table import bodies
from engine.tracks.table.quantities.quality import NO_FIX
from engine.tracks.table.text.cells import quoted
from engine.tracks.track import Track
from engine.tracks.wording import geodetic_text

_PIECE_LENGTH = 50_000  # characters
_LONGEST_PIECE = 4_000_000
_POINT = re.compile(r"<trkpt\b([^<>]*)>")
_POINT_END = re.compile(r"</trkpt\s*>|<trkpt\b[^<>]*/>")
_PARENT = re.compile(r"<(gpx|trk|trkseg)(?:\s[^<>]*)?(?<!/)>")
_TRACK = re.compile(r"<trk(?:\s[^<>]*)?>(?:\s*<name>([^<]*))?")
_CLOSING = "</trkseg></trk></gpx>"
_NOT_MARKUP = re.compile(r"(?s)<!--.*?(?:-->|(\Z))|<!\[CDATA\[(.*?)(?:\]\]>|(\Z))|<\?xml\s[^<>]*>")
_UNUSED = re.compile(
    r"<(fix|sat|[hvp]dop|magvar|geoidheight|ageofdgpsdata|dgpsid|course|speed|number)>([^<]*)</\1>"
)
_TIME = re.compile(r"<time>\s*([^<>\s]+(?: [^<>\s]+)?)\s*</time>")


def read(path: Path, layout: TrackLayout, monitor: Monitor) -> Track:
    source.refuse_surplus(path, (b"<trkpt",), monitor)
    with closing(source.text_blocks(path, monitor)) as blocks:
        samples, fixed, segments, tracks = _points(blocks)
    own, notes = _of_one_track(samples, tracks, layout.body)
    samples = samples.where(own)
    if segments > 1 and own.all():
        notes.append(f"Its {segments:,} segments were joined by straight lines.")
    flat = flat_without_heights(samples, "point")
    marked = {} if layout.keep_invalid else {"<fix>": ~fixed[own]}
    samples, dropped = usable_samples(samples, True, "point", marked)
    read_as = f"GPX's track points: {geodetic_text(bool(flat))}"
    said = (*dropped, *flat, *notes)
    return Track(samples.times, samples.positions, path.name, True, said, samples.rows, read_as=read_as)


def preview(path: Path, layout: TrackLayout, monitor: Monitor) -> Preview:
    with closing(source.text_blocks(path, monitor)) as blocks:
        return text_preview("GPX", next(blocks).split("\n"))


def _of_one_track(
    samples: Samples, tracks: list[tuple[str, int]], given: str | None
) -> tuple[Mask, list[str]]:
    """Tracks that follow one another are one path. Those that overlap in time are several bodies."""
    names = [name for name, _ in tracks]
    counts = Counter(names)
    names = [name if name and counts[name] == 1 else f"{name} {n}".strip() for n, name in enumerate(names, 1)]
    codes = np.searchsorted([first for _, first in tracks], np.arange(len(samples.times)), side="right") - 1
    timed = np.isfinite(samples.times)
    overlap = (np.diff(samples.times[timed]) < 0)[np.diff(codes[timed]) != 0].any()
    if given == EVERY_BODY or (given is None and not overlap):
        return np.ones(len(codes), bool), []
    body = bodies.choose(names, given)
    return codes == names.index(body), bodies.chosen_note(body, names)


def _points(blocks: Iterator[str]) -> tuple[Samples, Mask, int, list[tuple[str, int]]]:
    """The points, which have a fix, the number of segments, and each track's name and first point."""
    parts: list[Samples] = []
    fixed: list[bool] = []
    tracks: list[tuple[str, int]] = []
    origin: datetime | None = None
    count = segments = 0
    for opening, text, ending, first_row in _pieces(blocks):
        points = _parse(opening, text, ending, first_row)
        starts = [match.start() for match in _POINT.finditer(text)]
        if len(starts) != len(points):
            raise InputError(
                f"A <trkpt> after row {first_row} is outside <trk> and <trkseg>. Move it inside."
            )
        for track in _TRACK.finditer(text):
            tracks.append((html.unescape(track[1] or "").strip(), count + bisect(starts, track.start())))
        fixed += [point.type_of_gpx_fix != "none" for point in points]
        if (count := count + len(points)) > source.MAX_ROWS:
            raise source.too_many_rows()
        segments += sum(match[1] == "trkseg" for match in _PARENT.finditer(text))
        rows = first_row + np.cumsum(
            [text.count("\n", a, b) for a, b in zip([0, *starts], starts, strict=False)]
        )
        times = np.full(len(points), math.nan)
        for index, point in enumerate(points):
            if point.time is not None:
                time = (
                    point.time if point.time.tzinfo else point.time.replace(tzinfo=UTC)
                )  # as GPX defines it
                origin = origin or time
                times[index] = (time - origin).total_seconds()
            elif stamp := re.search(r"<time>([^<]+)<", _POINT_END.split(text[starts[index] :], 1)[0]):
                raise InputError(
                    f"Row {rows[index]}: {quoted(stamp[1])} is not a time. Write it as 2024-03-01T12:00:00Z."
                )
        positions = np.array([(p.latitude, p.longitude, p.elevation) for p in points], dtype=float)
        parts.append(Samples(times, positions.reshape(-1, 3), rows.astype(np.int64)))
    if not count:
        raise InputError(
            "It has no track points (<trkpt>). Export a recorded track, not a route or waypoints."
        )
    if origin is None:
        raise InputError("Its points have no times, so their speed is unknown. Export the track with times.")
    return Samples.joined(parts), np.array(fixed), segments, tracks


def _pieces(blocks: Iterator[str]) -> Iterator[tuple[str, str, str, int]]:
    """The text cut after points: the tags that open a piece, its text, those that close it, its first row."""
    parents: dict[str, str] = {}
    pending, row = "", 1
    for block in blocks:
        pending = _NOT_MARKUP.sub(_without_non_markup, pending + block)
        if "<!ENTITY" in pending:
            raise InputError("It declares XML entities, which GPX does not use. Remove its DOCTYPE.")
        unclosed = re.search(r"<!--|<!\[CDATA\[", pending)
        start, end = 0, unclosed.start() if unclosed else len(pending)
        while cut := _POINT_END.search(pending, start + _PIECE_LENGTH, end):
            text = pending[start : cut.end()]
            yield "".join(parents.values()), text, _CLOSING, row
            parents |= {match[1]: " ".join(match[0].split()) for match in _PARENT.finditer(text)}
            start, row = cut.end(), row + text.count("\n")
        pending = pending[start:]
        if len(pending) > _LONGEST_PIECE:
            raise LimitError(f"No track point comes within {_LONGEST_PIECE:,} characters of row {row}.")
    yield "".join(parents.values()), pending, "", row


def _without_non_markup(match: re.Match[str]) -> str:
    """Comments and CDATA may hold what looks like a point. Rows keep their numbers."""
    if match[1] is not None or match[3] is not None:  # it ends in a later block
        return match[0]
    return re.sub(r"[<&]", " ", match[2]) if match[2] is not None else "\n" * match[0].count("\n")


def _parse(opening: str, text: str, ending: str, first_row: int) -> list[GPXTrackPoint]:
    if not opening and not re.search(r"<gpx\b", text):
        raise InputError("It is XML, but not GPX. Convert it to GPX or to a table of time, x, y and z.")
    try:
        return _points_in(opening + text + ending)
    except (GPXException, ValueError) as error:
        if position := getattr(error.__cause__, "position", None):
            reason = str(error.__cause__).partition(":")[0]
            raise InputError(
                f"Row {first_row + position[0] - 1} is not valid XML ({reason}). Mend it or export it again."
            ) from None
        for point in _POINT.finditer(text):
            fields = point[1] + _POINT_END.split(text[point.start() :], 1)[0]
            for value in re.findall(r"""(?:\bl(?:at|on)\s*=\s*["']|<ele>)([^"'<]*)""", fields):
                if not re.fullmatch(r"\s*([+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?)?\s*", value):
                    row = first_row + text.count("\n", 0, point.start())
                    raise InputError(
                        f"Row {row}: {quoted(value)} is not a number. GPX writes numbers as -12.5."
                    ) from None
        raise InputError(f"It is not valid GPX: {str(error)[:200]}. Mend it or export it again.") from None


def _points_in(document: str) -> list[GPXTrackPoint]:
    # gpxpy refuses a point with no position and overlooks a padded time: let both reach the count.
    document = _POINT.sub(_with_position, document)
    document = _TIME.sub(lambda match: f"<time>{match[1]}</time>" + "\n" * match[0].count("\n"), document)
    document = _UNUSED.sub(_within_schema, document)
    tracks = gpxpy.parse(document).tracks
    return [point for track in tracks for segment in track.segments for point in segment.points]


def _within_schema(field: re.Match[str]) -> str:
    """gpxpy refuses a file for a stray value in any field. Of these, only that there is no fix matters."""
    value = field[2].strip()
    none = field[1] == "fix" and (value == "0" or NO_FIX.fullmatch(value) is not None)
    return "<fix>none</fix>" * none + "\n" * field[0].count("\n")


def _with_position(tag: re.Match[str]) -> str:
    if len(re.findall(r"""\bl(?:at|on)\s*=\s*["']\s*[^"'\s]""", tag[1])) == 2:
        return tag[0]
    newlines = "\n" * tag[0].count("\n")
    return f'<trkpt lat="nan" lon="nan"{newlines}{"/" if tag[1].endswith("/") else ""}>'
