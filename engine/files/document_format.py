"""A document as TOML text, and back. docs/files.md describes the format."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from engine.document import Document, Pin
from engine.errors import InputError, LimitError
from engine.files.lenient_toml import parse_toml
from engine.files.packed_tracks import pack_track, track_id, unpack_track
from engine.scenario import KEYS, PARAMETERS, Scenario, resolve_key
from engine.studies.study import study_from_table, study_to_table
from engine.tracks.track import Track

FORMAT_VERSION = 1
MAX_TEXT_BYTES = 1_000_000  # of everything but the samples of tracks

_SECTIONS = ("format_version", "version", "notes", "scenario", "studies", "pins", "tracks")
_KINDS = {str: "text in quotes", bool: "true or false", list: "a list of tables", dict: "a table"}


def document_pieces(document: Document) -> Iterator[str]:
    """The text, in pieces, since tracks can make it long."""
    pins = [
        {"name": pin.name, "visible": pin.visible, "scenario": _scenario_table(pin.scenario)}
        for pin in document.pins
    ]
    studies = [study_to_table(study) for study in document.studies]
    # A multi-line TOML string is easier to read, but cannot keep a carriage return.
    text = "# An RBCom document\n" + tomli_w.dumps(
        {"format_version": FORMAT_VERSION, "notes": document.notes},
        multiline_strings="\r" not in document.notes,
    )
    text += "\n" + tomli_w.dumps({"scenario": _scenario_table(document.scenario)})
    for name, tables in (("studies", studies), ("pins", pins)):
        for table in tables:  # one at a time, since short ones would otherwise be written inline
            text += f"\n[[{name}]]\n{_nested(name, table)}"
    if len(text.encode(errors="replace")) > MAX_TEXT_BYTES - 50_000:  # with room for the tracks' names
        raise too_much_text()
    scenarios = (document.scenario, *(pin.scenario for pin in document.pins))
    tracks = {track_id(each.track): each.track for each in scenarios if each.track is not None}
    yield text
    for track in tracks.values():
        yield from pack_track(track)


def parse_document(text: str, folder: Path) -> Document:
    """A track that is named by its path is looked for from `folder`."""
    table = parse_toml(text)
    if not table:
        raise InputError('It holds no keys. A document needs at least one, such as: speed = "18 km/h"')
    _check_version(table)
    top = _with_known_keys(table, (*_SECTIONS, *KEYS))
    tracks = {name: unpack_track(each) for name, each in _section(top, "tracks", dict, {}).items()}
    loose = [(key, value) for key, value in top.items() if key in KEYS]
    scenario = _scenario([*loose, *_section(top, "scenario", dict, {}).items()], tracks, folder)
    studies = tuple(study_from_table(each) for each in _section(top, "studies", list, []))
    pins = tuple(_pin(each, n, tracks, folder) for n, each in enumerate(_section(top, "pins", list, []), 1))
    return Document(scenario, studies, pins, _section(top, "notes", str, ""))


def too_much_text() -> LimitError:
    return LimitError(
        f"A document may hold {MAX_TEXT_BYTES / 1e6:g} MB besides its tracks, and this is larger."
    )


def _scenario_table(scenario: Scenario) -> dict[str, Any]:
    """Every parameter is written, so that a later change of a default cannot change the document."""
    table: dict[str, Any] = {key: scenario.value_text(key) for key in PARAMETERS}
    if scenario.track is not None:
        table["track"] = track_id(scenario.track)
    if scenario.track is not None or any(scenario.transmitter):
        table["transmitter"] = ", ".join(map(repr, scenario.transmitter))
    return table


def _nested(name: str, table: Mapping[str, Any]) -> str:
    text = tomli_w.dumps({key: value for key, value in table.items() if not isinstance(value, dict)})
    for key, value in table.items():
        if isinstance(value, dict):
            text += f"\n[{name}.{key}]\n{tomli_w.dumps(value)}"
    return text


def _check_version(table: Mapping[str, Any]) -> None:
    """Before any other key, since a newer format may have keys that this one lacks."""
    for key, value in table.items():
        if key.lower().replace("-", "_").replace(" ", "_") in ("format_version", "version"):
            digits = str(value).removesuffix(".0")
            if not (digits.isascii() and digits.isdigit() and len(digits) < 10 and int(digits) > 0):
                raise InputError(f"{key} = “{digits[:40]}” is no version. Write {FORMAT_VERSION}.", key)
            if int(digits) > FORMAT_VERSION:
                raise InputError(
                    f"{key} = {digits}: it was saved by a newer RBCom, and this one reads up to version "
                    f"{FORMAT_VERSION}. Update RBCom to open it.",
                    key,
                )


def _with_known_keys(table: Any, known: tuple[str, ...]) -> dict[str, Any]:
    pairs = list(table.items()) if isinstance(table, dict) else table
    resolved: dict[str, Any] = {}
    for name, value in pairs:
        key = resolve_key(name, known)
        if key in resolved:
            raise InputError(f"{key} is given twice. Keep one value.", key)
        resolved[key] = value
    return resolved


def _section(table: Mapping[str, Any], key: str, kind: type, default: Any) -> Any:
    value = table.get(key, default)
    if not isinstance(value, kind) or (
        isinstance(value, list) and not all(isinstance(v, dict) for v in value)
    ):
        raise InputError(f"{key} must be {_KINDS[kind]}.", key)
    return value


def _scenario(pairs: Any, tracks: Mapping[str, Track], folder: Path) -> Scenario:
    values = _with_known_keys(pairs, KEYS)
    track = values.get("track")
    if isinstance(track, str) and track.strip().lower() not in ("", "none"):
        values["track"] = tracks.get(track) or folder / Path(track).expanduser()
    return Scenario(**values)


def _pin(table: dict[str, Any], number: int, tracks: Mapping[str, Track], folder: Path) -> Pin:
    try:
        table = _with_known_keys(table, ("name", "visible", "scenario"))
        scenario = _scenario(_section(table, "scenario", dict, {}), tracks, folder)
        return Pin(
            _section(table, "name", str, f"Pin {number}"), scenario, _section(table, "visible", bool, True)
        )
    except InputError as error:
        raise type(error)(f"Pin {number}: {error}", error.key) from None
