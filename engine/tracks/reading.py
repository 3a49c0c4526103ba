"""Opening a track file of any format."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from engine.errors import InputError
from engine.messages import worded
from engine.monitor import Monitor, abandonable
from engine.tables import text
from engine.tracks.formats.known import Format, format_of
from engine.tracks.layout import TrackLayout
from engine.tracks.preview import Preview, text_preview
from engine.tracks.remedies import ChoiceNeeded, Venue, spelt
from engine.tracks.track import Track, trim


def read_track(
    path: str | os.PathLike[str], layout: TrackLayout | None = None, monitor: Monitor | None = None
) -> Track:
    """Read a table of time and position, GPX, NMEA, a PX4 log or an Excel workbook.

    The track's `read_as` and `notes` say what was read, dropped or assumed. Raises `InputError`, which names
    the file and the row or the cause. Where the values allow two readings, it names the layout for each.

    Args:
        path: The file. Its content decides the format.
        layout: Corrects how it is read, and trims it.
        monitor: Hears of progress, and can stop the reading.
    """
    return read_track_for(Venue.PYTHON, os.fspath(path), layout or TrackLayout(), monitor)


def read_track_for(
    place: Venue, path: str | Path, layout: TrackLayout, monitor: Monitor | None = None
) -> Track:
    """As `read_track`, with the remedies that `place` offers."""
    return abandonable(partial(_read, place, path, layout), monitor)


def _read(place: Venue, path: str | Path, layout: TrackLayout, monitor: Monitor) -> Track:
    with _opened(path, place) as (kind, file):
        if kind.row_mark:
            text.refuse_surplus(file, kind.row_mark, monitor)
        if kind.tables:
            track = resolve_name(kind.tables)(file, monitor).read(file.name, layout, monitor)
        else:
            track = resolve_name(kind.reader)(file, layout, monitor)
        return trim(track, layout.start, layout.end)


def read_as_before(path: Path, layout: TrackLayout, monitor: Monitor | None = None) -> Track:
    """For a document before format 4, which names no layout where a reading was then taken unasked."""
    try:
        return read_track_for(Venue.DOCUMENT, path, layout, monitor)
    except ChoiceNeeded as error:
        former: dict[str, Any] = {k: v for k, v in error.remedy.former.items() if not getattr(layout, k)}
        if (completed := replace(layout, **former)) == layout:
            raise
        track = read_as_before(path, completed, monitor)
        note = f"It was read as when the document was saved: {spelt(former, Venue.DOCUMENT)}."
        object.__setattr__(track, "notes", (*track.notes, note))  # a copy would forget what was trimmed
        return track


def preview_track(path: str | Path, layout: TrackLayout, monitor: Monitor) -> Preview:
    """How `read_track` sees the file's beginning, even if it cannot read the rest."""
    return abandonable(partial(_preview, path, layout), monitor)


def _preview(path: str | Path, layout: TrackLayout, monitor: Monitor) -> Preview:
    with _opened(path, Venue.DIALOG) as (kind, file):
        if kind.reader:
            return text_preview(kind.name, next(text.text_blocks(file, monitor, True)).split("\n"))
        preview = resolve_name(kind.tables)(file, monitor).preview(file.name, layout)
        return replace(preview, format=kind.name) if preview.table else preview


@contextmanager
def _opened(given: str | Path, place: Venue) -> Iterator[tuple[Format, Path]]:
    """Every refusal that passes through gains the file's name, and its remedy."""
    path = Path(os.path.expanduser(given))  # noqa: PTH111 (it never raises)
    name = "" if place is Venue.DIALOG else worded("{track} = “{}”: ", path.name)  # the dialog's title has it
    try:
        found = format_of(text.first_bytes(path), path.suffix.lower())
        if found.conversion:
            raise InputError(f"It is {found.name}. {found.conversion}")
        yield found, path
    except ChoiceNeeded as error:
        raise ChoiceNeeded(name + f"{error} {error.remedy.sentence(place)}", error.remedy) from None
    except InputError as error:
        raise type(error)(name + str(error), "track") from None
    except OSError as error:
        reason = f"it cannot be read ({error.strerror or error}). Check the path."
        raise InputError(worded("{track} = “{}”: {}", path, reason)) from None
