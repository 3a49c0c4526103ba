"""`rbcom track`: what is read from a track file."""

import argparse
from typing import Any

import numpy as np

from engine.base.units import format_quantity
from engine.cli import flags
from engine.cli.options import check_outputs, layout_table, print_json, write_table
from engine.cli.progress import say, step
from engine.errors import InputError
from engine.tracks.formats.known import READ_SUFFIXES
from engine.tracks.layout import layout_from_table
from engine.tracks.reading import read_track_for
from engine.tracks.remedies import MOST_LISTED, ChoiceNeeded, Venue
from engine.tracks.scatter import suggested_smoothing, track_scatter
from engine.tracks.track import Track
from engine.tracks.wording import extent_text, length_and_top_speed, reading_text, rough_length, time_text

_HEADERS = {
    False: ("time [s]", "x [m]", "y [m]", "z [m]"),
    True: ("time [s]", "latitude [deg]", "longitude [deg]", "height [m]"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add(parser, "file FILE", f"a track: {' '.join(READ_SUFFIXES)}")
    flags.add(parser, "--json", "print one JSON object")
    flags.add(parser, "--csv F", "write the samples as a plain table, which reads back")
    flags.add_shared(parser, "--layout", "--decimal-comma")


def execute(arguments: argparse.Namespace) -> int:
    layout = layout_from_table(layout_table(arguments))
    check_outputs(arguments)
    monitor = step()
    try:
        track = read_track_for(Venue.COMMAND_LINE, arguments.file, layout, monitor)
    except ChoiceNeeded as error:
        if len(names := error.remedy.bodies) <= MOST_LISTED:  # a refusal names only the first few
            raise
        raise InputError("\n  ".join([f"{error} They are:", *names]), error.key) from None
    if arguments.csv is not None:
        _write(arguments, track)
    facts = _facts(track)
    if arguments.json:
        print_json(facts)
    else:
        say(_as_text(track, facts))
    return 0


def _write(arguments: argparse.Namespace, track: Track) -> None:
    columns, header = [track.times, track.positions], list(_HEADERS[track.geodetic])
    if track.attitudes is not None:
        columns.append(track.attitudes)
        header += ["qx", "qy", "qz", "qw"]
    write_table(arguments, (header, (row.tolist() for row in np.column_stack(columns))))


def _facts(track: Track) -> dict[str, Any]:
    with np.errstate(all="ignore"):
        metres, waits = track.in_metres(), np.diff(track.times)
        length, top_speed = length_and_top_speed(track)
        measures = {
            "duration_s": track.times[-1],
            "interval_s": np.median(waits),
            "longest_interval_s": waits.max(),
            "path_length_m": length,
            "displacement_m": np.linalg.norm(metres[-1] - metres[0]),
            "top_speed_m_s": top_speed,
            "scatter_m": track_scatter(track),
            "suggested_smoothing_m": suggested_smoothing(track),
        }
    if not np.isfinite(list(measures.values())).all():
        raise InputError(
            f"track = “{track.name}”: its positions are impossibly far apart. Check its units.", "track"
        )
    return {
        "name": track.name,
        "samples": len(track.times),
        "geodetic": track.geodetic,
        "first": track.positions[0].tolist(),
        "last": track.positions[-1].tolist(),
        **{key: float(value) for key, value in measures.items()},
        "accuracy_m": track.accuracy,
        "notes": list(track.notes),
        "has_attitude": track.attitudes is not None,
        "reading": reading_text(track),
    }


def _as_text(track: Track, facts: dict[str, Any]) -> str:
    def position(key: str) -> str:
        return ", ".join(f"{part:.10g}" for part in facts[key])

    usual, longest = time_text(facts["interval_s"]), time_text(facts["longest_interval_s"])
    lines = {
        "Read": extent_text(track),
        "From": track.read_as,
        "Interval": f"{usual} as a rule, {longest} at most",
        "Coordinates": ", ".join(_HEADERS[track.geodetic][1:]),
        "First position": position("first"),
        "Last position": position("last"),
        "Path length": format_quantity(facts["path_length_m"], "m", 4),
        "Net displacement": format_quantity(facts["displacement_m"], "m", 4),
        "Top speed": format_quantity(facts["top_speed_m_s"], "m/s", 4),
        "Stated accuracy": rough_length(track.accuracy) if track.accuracy else "none",
        "Suggested smoothing": f"--set track_smoothing={facts['suggested_smoothing_m']:g}",
    }
    width = max(map(len, lines))
    return "\n".join([*(f"{label:{width}}  {text}" for label, text in lines.items()), *track.notes])
