"""The steps that the subcommands share: reading their inputs, checking and writing their outputs."""

import argparse
import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from engine.cli.progress import say, step
from engine.document import Document
from engine.errors import InputError
from engine.files import atomic
from engine.files.atomic import PathLike, check_writable
from engine.files.documents.disk import load_document, work_lost_by
from engine.files.documents.edits import edited
from engine.files.documents.packed_tracks import track_from
from engine.files.documents.sharing import positions_warning, without_positions
from engine.files.presets import PRESETS, preset_path
from engine.files.tables.writing import HeaderAndRows, write_csv
from engine.link.link import Link
from engine.optimise.methods import OWN
from engine.optimise.own import own_schedule
from engine.results.warnings import run_warnings
from engine.scenario import Scenario, resolve_key
from engine.tracks.remedies import Venue
from engine.tracks.wording import reading_text

if TYPE_CHECKING:
    from engine.charts.model import Chart


def _with_schedule(arguments: argparse.Namespace, document: Document) -> Document:
    """`document` with --schedule. The method `OWN` alone asks for the one that it has."""
    if arguments.schedule is not None:
        if arguments.method not in (None, OWN):
            note(f"--method {arguments.method} is unused: --schedule is played in its place.")
        document = edited(document, schedule=own_schedule(arguments.schedule, step("Reading the schedule")))
        arguments.method = OWN
    arguments.schedule = document.schedule if arguments.method == OWN else None
    return document


def layout_table(arguments: argparse.Namespace) -> dict[str, str]:
    return dict(_pairs("--layout", arguments.layout, "time_unit=ms"))


def _pairs(flag: str, settings: list[str], example: str) -> Iterator[tuple[str, str]]:
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(
                f"{flag} “{setting[:60]}” has no value. Write KEY=VALUE, as in {flag} {example}.", key
            )
        yield key, value


def read_document(
    arguments: argparse.Namespace, with_laser: bool = True, for_studies: bool = False
) -> Document:
    """FILE with the --set values, of which the last for a key counts. Warnings go to standard error.

    `for_studies`, they wait for `note_doubts`, since a study may use a value that a run would not.
    """
    values: dict[str, object] = {resolve_key(k): v for k, v in _pairs("--set", arguments.set, "speed=20")}
    layout, path = layout_table(arguments), str(values.get("track", ""))
    monitor = step()
    document = Document()
    if arguments.file is not None:
        own_layout = {} if "track" in values else layout
        document = load_document(_document_path(arguments.file), note, own_layout, monitor)
    if "track" in values or arguments.file is None:
        source = None if path.strip().lower() in ("", "none") else Path(path)
        values["track"] = track_from(source, layout, Venue.COMMAND_LINE, monitor=monitor)
    scenario = document.scenario.with_values(values)
    for key in document.scenario.differences(scenario):
        if key not in values:  # another motion has taken its place
            note(scenario.unused()[key])
    if not for_studies:
        note_doubts(arguments, scenario, scenario.unused(laser=with_laser))
    if scenario.track is not None:
        for line in (f"track {reading_text(scenario.track)}", *scenario.track.notes):
            note(line)
    document = edited(document, scenario=scenario)
    return _with_schedule(arguments, document) if "schedule" in arguments else document


def note_doubts(arguments: argparse.Namespace, scenario: Scenario, unused: Mapping[str, str]) -> None:
    """The scenario's warnings, with one for each of the `unused` keys that was set, even to its default."""
    ignored, given = scenario.ignored(), [resolve_key(each.partition("=")[0]) for each in arguments.set]
    idle = [unused[key] for key in (*ignored, *given) if key in unused and getattr(scenario, key) is not None]
    for warning in dict.fromkeys([*idle, *(x for x in scenario.warnings() if x not in ignored.values())]):
        note(warning)


def _document_path(file: str) -> PathLike:
    name = file.removeprefix("preset:")
    if name == file or Path(file).exists():
        return file
    if name not in PRESETS:
        raise InputError(f"There is no preset “{name[:60]}”. The presets are {', '.join(PRESETS)}.", "FILE")
    return preset_path(name)


def print_warnings(link: Link) -> None:
    warn(run_warnings(link, with_flags=True), link.scenario)


def warn(warnings: Iterable[str], scenario: Scenario) -> None:
    """A result's warnings, less those that `read_document` has given."""
    for warning in warnings:
        if warning not in scenario.warnings():
            say(f"rbcom: warning: {warning}", sys.stderr)


def note(text: str) -> None:
    say(f"rbcom: note: {text}", sys.stderr)


def check_outputs(arguments: argparse.Namespace, saved: Document | None = None) -> None:
    """Refuse, once the inputs are read and before any work, an output that cannot or must not be written.

    `saved` is what --save would write.
    """
    taken: dict[str, str] = {}
    for flag in ("--csv", "--png", "--save"):
        if (path := getattr(arguments, flag[2:], None)) is None:
            continue
        check_writable(path, flag, is_document=flag == "--save")
        if (other := taken.setdefault(os.path.realpath(path), flag)) != flag:
            raise InputError(f"{flag} = “{path}” is the same file as {other}. Choose another name.", flag)
        if flag != "--save" and Path(path).suffix.lower() == ".toml" and Path(path).exists():
            raise InputError(f"{flag} = “{path}” is a document. Choose another name.", flag)
        if flag == "--save" and saved is not None and (lost := work_lost_by(path, saved)):
            fact = f"would lose that document's {' and '.join(lost)}"
            raise InputError(f"--save = “{path}” {fact}. Choose another name, or delete it.", flag)


def place_for(path: PathLike, whole: bool) -> Path:
    """Where to write a result. One that is stopped or failed replaces no file, and a note says so."""
    place, notes = atomic.place_for(path, whole)
    for each in notes:
        note(each)
    return place


def write_table(arguments: argparse.Namespace, table: HeaderAndRows, whole: bool = True) -> None:
    """--csv, if it was given."""
    if arguments.csv is not None:
        path = place_for(arguments.csv, whole)
        write_csv(path, *table, decimal_comma=arguments.decimal_comma, monitor=step(f"Writing {path.name}"))


def write_image(
    arguments: argparse.Namespace, charts: Sequence["Chart"], carried: Document, whole: bool = True
) -> None:
    """--png. `carried` is what the image needs to be made again."""
    monitor = step("Drawing")
    from engine.files.images.sheet import Sheet
    from engine.files.images.typesetting import ImageOptions
    from engine.files.images.writing import image_format, save_sheet

    path = place_for(arguments.png, whole)
    if image_format(path) == "png":
        carried = with_chosen_positions(arguments, carried, path.name)
    for warning in save_sheet([path], Sheet.of_charts(charts, ImageOptions()), carried, monitor):
        note(warning)


def with_chosen_positions(arguments: argparse.Namespace, document: Document, holder: str) -> Document:
    if arguments.no_positions:
        return without_positions(document)
    if warning := positions_warning(document):
        note(f"{holder} {warning} --no-positions leaves them out.")
    return document


def prepare_folder(name: PathLike, files: Iterable[str]) -> Path:
    """Make FOLDER, and refuse it before any work if one of `files` cannot be written there."""
    folder = Path(name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"FOLDER = “{name}” cannot be made: {error.strerror}. Choose another.", "folder"
        ) from None
    for file in files:
        check_writable(folder / file, "FOLDER")
    return folder


def print_json(content: Mapping[str, object]) -> None:
    say(json.dumps(content, indent=2, allow_nan=False))
