"""A document as TOML text, and back. docs/files.md describes the format."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import tomli_w

from engine.base.names import as_key, with_known_keys
from engine.base.packed_lines import Unpacker
from engine.base.parameter import is_unset
from engine.document import Document, Pin, StoredRun
from engine.errors import InputError, about
from engine.figures.figure import Figure
from engine.figures.labels import TypedFor, TypedLabel
from engine.figures.plain import from_table, to_table
from engine.figures.sections import ReportChoices
from engine.files.documents.lenient_toml import check_text_size, parse_long_toml, with_formulas_restored
from engine.files.documents.packed_tracks import pack_track, track_from, track_id, unpack_track
from engine.files.documents.schedules import pack_schedule, pack_table, schedule_reader, unpack_schedule
from engine.laser.settings import LaserSettings
from engine.monitor import Monitor
from engine.scenario import DECLARATIONS, GEOGRAPHIC_TRANSMITTER, KEYS, Scenario
from engine.symbols.settings import SymbolSettings
from engine.tracks.remedies import Venue
from engine.tracks.track import Track

FORMAT_VERSION = 4  # what an older format lacks takes a default which changes no result

_Result = TypeVar("_Result")
_SCENARIO_KEYS = (*KEYS, "track_layout")
_SETTINGS = {"report": ReportChoices, "laser": LaserSettings, "symbols": SymbolSettings}  # written if changed
_SECTIONS: tuple[str, ...] = ("format_version", "version", "notes", "scenario", "studies", "pins", "tracks")
_SECTIONS += ("figures", "labels", "typed_for", "study_results", "spca", "symbols_method", "fit", *_SETTINGS)
_SECTIONS += ("schedule", "schedule_tables")
_KINDS = {str: "text in quotes", bool: "true or false", list: "a list of tables", dict: "a table"}


def document_pieces(document: Document) -> Iterator[str]:
    """The text, in pieces, since tracks and results can make it long."""
    from engine.studies.kinds.table import study_to_table
    from engine.studies.stored import pack_result, paired

    top = {"format_version": FORMAT_VERSION, "notes": document.notes}
    top |= {} if document.schedule is None else {"schedule": document.schedule.name}
    if document.symbols_method != Document.symbols_method:
        top["symbols_method"] = document.symbols_method
    # A multi-line TOML string is easier to read, but cannot keep a carriage return.
    text = "# An RBCom document\n" + tomli_w.dumps(top, multiline_strings="\r" not in document.notes)
    sections = {"scenario": (values := _scenario_table(document.scenario))}
    sections |= {name: settings for name in _SETTINGS if (settings := to_table(getattr(document, name)))}
    text += "\n" + tomli_w.dumps(sections)
    pins = [
        {"name": pin.name, "visible": pin.visible, "scenario": _scenario_table(pin.scenario)}
        for pin in document.pins
    ]
    for name, tables in (
        ("studies", map(study_to_table, document.studies)),
        ("pins", pins),
        ("figures", map(to_table, document.figures)),
        ("labels", map(to_table, document.labels)),
        ("typed_for", map(to_table, document.typed_for)),
    ):
        text += "".join(_listed(name, table) for table in tables)
    stored = [
        ("study_results", pack_result(result), result.scenario)
        for result in paired(document.studies, document.study_results)
        if result is not None
    ]
    stored += [("spca", pack_schedule(run.schedule), run.scenario) for run in document.spca]
    results = [_around_data(name, table | {"scenario": _scenario_table(of)}) for name, table, of in stored]
    studies = (*document.studies, *(result.study for result in document.study_results))
    for own in dict.fromkeys([document.schedule, *(study.schedule for study in studies)]):
        if own is not None and not own.formulas:
            results.append(_around_data("schedule_tables", pack_table(own)))
    if document.fit is not None:
        from engine.files.documents.fits import pack_fit

        fit = pack_fit(document.fit, document.fit_result, document.scenario, values)
        results.append(_around_data("fit", fit, listed=False))
    size = sum(len(part.encode(errors="replace")) for part in (text, *(h + t for h, _, t in results)))
    check_text_size(size + 50_000)  # with room for the tracks' names
    yield text
    for head, lines, tail in results:
        yield head
        yield from (f"'{line}',\n" for line in lines)  # single quotes let a TOML parser skip through
        yield tail
    scenarios = (document.scenario, *(pin.scenario for pin in document.pins), *(each[2] for each in stored))
    tracks = {track_id(each.track): each.track for each in scenarios if each.track is not None}
    for track in tracks.values():
        yield from pack_track(track)


def parse_document(
    text: str,
    folder: Path,
    warn: Callable[[str], object] = warnings.warn,
    layout: Mapping[str, object] | None = None,
    monitor: Monitor | None = None,
) -> Document:
    """A track that is named by its path is looked for from `folder`. `warn` hears of losses."""
    table = parse_long_toml(text, monitor := monitor or Monitor())
    if not table:
        raise InputError('It holds no keys. A document needs at least one, such as: speed = "18 km/h"')
    version = version_of(table)
    top = with_known_keys(table, (*_SECTIONS, *_SCENARIO_KEYS))
    for key in top.keys() & {"figures", "labels", "pins", "studies"}:
        top[key] = with_formulas_restored(top[key])
    unpacker = Unpacker(len(text), monitor)
    tracks = {name: unpack_track(each, unpacker) for name, each in _section(top, "tracks", dict).items()}
    read_scenario = partial(_scenario, tracks, folder, version, monitor)
    schedule_named = schedule_reader(_section(top, "schedule_tables", list), folder, unpacker)
    loose = [(key, value) for key, value in top.items() if key in _SCENARIO_KEYS]

    def numbered(key: str) -> Iterator[tuple[int, Any]]:
        return enumerate(_section(top, key, list), 1)

    def results(key: str, name: str, unpack: Callable[[Any, Scenario], _Result]) -> Iterator[_Result]:
        for number, each in numbered(key):
            try:
                if not isinstance(values := each.pop("scenario", None), dict):
                    raise InputError("Its scenario is missing.")
                yield unpack(each, read_scenario(values))
            except InputError as error:
                warn(f"Stored {name} {number} was left out. {error}")

    def stored_run(table: Any, scenario: Scenario) -> StoredRun:
        return StoredRun(scenario, unpack_schedule(table, unpacker))

    scenario = read_scenario([*loose, *_section(top, "scenario", dict).items()], layout)
    fit, fit_result = None, None
    if given := _section(top, "fit", dict):
        from engine.files.documents.fits import unpack_fit

        fit, fit_result = unpack_fit(given, folder, unpacker, scenario, _scenario_table(scenario))
    studies, study_results = [], []
    if top.keys() & {"studies", "study_results"}:  # which are slow to import
        from engine.studies.kinds.table import study_from_table
        from engine.studies.stored import unpack_result

        studies = [study_from_table(each, version, schedule_named) for _, each in numbered("studies")]
        stored_result = partial(unpack_result, unpacker=unpacker, schedule_named=schedule_named)
        study_results = list(results("study_results", "study result", stored_result))
    return Document(
        scenario,
        tuple(studies),
        tuple(_pin(each, f"Pin {n}", read_scenario) for n, each in numbered("pins")),
        _section(top, "notes", str),
        tuple(from_table(Figure, each, f"Figure {n}") for n, each in numbered("figures")),
        tuple(from_table(TypedLabel, each, f"Label {n}") for n, each in numbered("labels")),
        study_results=tuple(study_results),
        spca=tuple(results("spca", "SPCA run", stored_run)),
        typed_for=tuple(from_table(TypedFor, each, "typed_for") for _, each in numbered("typed_for")),
        fit=fit,
        fit_result=fit_result,
        schedule=None if is_unset(top.get("schedule")) else schedule_named(top["schedule"]),
        symbols_method=_section(top, "symbols_method", str, Document.symbols_method),
        **{name: _settings(kind, _section(top, name, dict), name) for name, kind in _SETTINGS.items()},
    )


def _scenario_table(scenario: Scenario) -> dict[str, Any]:
    """Every parameter is written, so that a later change of a default cannot change the document."""
    values = ((key, getattr(scenario, key)) for key in KEYS)
    table = {key: scenario.declaration(key).stored(value) for key, value in values}
    return table | ({} if scenario.track is None else {"track": track_id(scenario.track)})


def _listed(name: str, table: Mapping[str, Any]) -> str:
    """One of a list of tables. Given the whole list, the library would write short ones inline."""
    return f"\n[[{name}]]\n" + tomli_w.dumps({name: table}).removeprefix(f"[{name}]\n")


def _around_data(name: str, table: dict[str, Any], listed: bool = True) -> tuple[str, list[str], str]:
    """The text before the lines of `data`, those lines, and the text after them."""
    facts = table | {"data": 0}
    text = _listed(name, facts) if listed else "\n" + tomli_w.dumps({name: facts})
    head, _, tail = text.partition("\ndata = 0\n")
    return f"{head}\ndata = [\n", table["data"], f"]\n{tail}"


def version_of(table: Mapping[str, Any]) -> int:
    """The format that a document states, or else the latest. Read it first: a newer one has unknown keys."""
    for key, value in table.items():
        if as_key(key) in ("format_version", "version"):
            digits = str(value).removesuffix(".0")
            if not (digits.isascii() and digits.isdigit() and len(digits) < 10 and int(digits) > 0):
                raise InputError(f"{key} = “{digits[:40]}” is no version. Write {FORMAT_VERSION}.", key)
            if int(digits) > FORMAT_VERSION:
                raise InputError(
                    f"{key} = {digits}: it was saved by a newer RBCom, and this one reads up to version "
                    f"{FORMAT_VERSION}. Update RBCom to open it.",
                    key,
                )
            return int(digits)
    return FORMAT_VERSION


def _settings(kind: Any, table: dict[str, Any], name: str) -> Any:
    """The laser's and the symbols' check their own values, which may be text with units."""
    if kind is ReportChoices:
        return from_table(kind, table, name)
    with about(name):
        return kind(**with_known_keys(table, kind.__dataclass_fields__))


def _section(table: Mapping[str, Any], key: str, kind: type, default: Any = None) -> Any:
    value: Any = table.get(key, kind() if default is None else default)
    items = value if isinstance(value, list) else []
    if not isinstance(value, kind) or not all(isinstance(each, dict) for each in items):
        raise InputError(f"{key} must be {_KINDS[kind]}.", key)
    return value


def _scenario(
    tracks: Mapping[str, Track],
    folder: Path,
    version: int,
    monitor: Monitor,
    pairs: Any,
    more_layout: Mapping[str, object] | None = None,
) -> Scenario:
    monitor.check()
    values = with_known_keys(pairs, _SCENARIO_KEYS)
    track, layout = values.get("track"), values.pop("track_layout", {})
    if more_layout and isinstance(layout, dict):
        layout = {**layout, **more_layout}
    if isinstance(track, str) and track.strip().lower() not in ("", "none"):
        source = tracks.get(track) or folder / Path(track).expanduser()
        values["track"] = track_from(source, layout, Venue.DOCUMENT, version < 4, monitor)
    elif layout:
        track_from(None, layout, Venue.DOCUMENT)  # which refuses it
    for key, value in values.items():
        is_path = isinstance(value, str) and "\n" not in value and not is_unset(value)
        if is_path and DECLARATIONS[key].names_file:
            values[key] = folder / Path(value).expanduser()
        elif version < 4 and key in ("transmitter", "transmitter_axis") and not is_unset(value):
            values[key] = replace(GEOGRAPHIC_TRANSMITTER, key=key).parse(value)  # each part had its own unit
    return Scenario(**values)


def _pin(table: dict[str, Any], name: str, read_scenario: Callable[[Any], Scenario]) -> Pin:
    with about(name):
        table = with_known_keys(table, ("name", "visible", "scenario"))
        scenario = read_scenario(_section(table, "scenario", dict))
        return Pin(_section(table, "name", str, name), scenario, _section(table, "visible", bool, True))
