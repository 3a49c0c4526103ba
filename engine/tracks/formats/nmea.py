"""Reading NMEA 0183 sentences with pynmeagps."""

import math
import re
from array import array
from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from datetime import date, time
from pathlib import Path
from typing import Any

import numpy as np
import pynmeagps

from engine.base.arrays import Array
from engine.errors import InputError
from engine.monitor import Monitor
from engine.tracks import source
from engine.tracks.layout import EVERY_BODY, TrackLayout
from engine.tracks.preview import Preview, text_preview
from engine.tracks.samples import Samples, flat_without_heights, has_position, rough_metres, usable_samples
from engine.tracks.table import bodies
from engine.tracks.table.quantities import quality
from engine.tracks.track import Track
from engine.tracks.wording import count_text, geodetic_text

_POSITION_KINDS = ("GGA", "GNS", "RMC", "GLL")  # the first two have heights
_SENTENCE = re.compile(r"\$(?!P)[A-Z]{2}(GGA|GNS|RMC|GLL|GST|ZDA),[ -#%-)+-~]{0,200}(\*[0-9A-Fa-f]{2})?")
_DAY = 86_400
_ROW, _SECONDS, _DATE, _LATITUDE, _LONGITUDE, _HEIGHT, _VALID, _ACCURACY, _TALKER = _FACTS = range(9)
_QUALITY_OF_MODE = {"N": 0, "E": 6, "M": 7, "S": 8}  # in GGA's numbers; the other modes are fixes
_SAME_ANTENNA = 0.02  # m


def read(path: Path, layout: TrackLayout, monitor: Monitor) -> Track:
    source.refuse_surplus(path, (b"\n",), monitor)
    found, damaged = _sentences(path, monitor)
    skipped = []
    if damaged:
        which = count_text(len(damaged), "damaged sentence", "", damaged[0])
        skipped.append(f"Skipped {which}: the checksum or a field is wrong.")
    if not any(kind in found for kind in _POSITION_KINDS):
        raise InputError(
            " ".join(["It is NMEA, but has no GGA, GNS, RMC or GLL sentence with a position.", *skipped])
        )
    dated = np.concatenate(
        [np.empty((0, len(_FACTS))), *(found[each] for each in ("RMC", "ZDA") if each in found)]
    )
    talker, chosen = "", []
    if layout.body not in (None, EVERY_BODY):
        placing = _talkers(np.concatenate([found[kind] for kind in _POSITION_KINDS if kind in found]))
        talker = bodies.choose(list(placing), layout.body)
        chosen = bodies.chosen_note(talker, list(placing))
        found = {
            kind: own for kind, all_ in found.items() if len(own := all_[all_[:, _TALKER] == placing[talker]])
        }
    kinds = [kind for kind in _POSITION_KINDS if kind in found]
    most = max(found[kind][:, _VALID].sum() for kind in kinds)
    kind = next(kind for kind in kinds if found[kind][:, _VALID].sum() >= min(most, max(2, most / 20)))
    fixes = found[kind]
    if len(fixes) > source.MAX_ROWS:
        raise source.too_many_rows()
    positions, rows = fixes[:, _LATITUDE:_VALID].copy(), fixes[:, _ROW].astype(np.int64)
    samples = Samples(_times(fixes, dated), positions, rows)
    flat = flat_without_heights(samples, "sentence")
    if layout.body is None and _are_several_receivers(samples, fixes):
        bodies.choose(list(_talkers(fixes)), None)
    marked = {} if layout.keep_invalid else {f"{kind}'s fix status": fixes[:, _VALID] == 0}
    samples, dropped = usable_samples(samples, True, "sentence", marked)
    accuracy = quality.typical(found["GST"][:, _ACCURACY]) if "GST" in found else None
    times, notes = (samples.times - samples.times[0]).round(6), (*skipped, *dropped, *chosen, *flat)
    read_as = f"NMEA's {talker}{kind} sentences: {geodetic_text(bool(flat))}"
    return Track(times, samples.positions, path.name, True, notes, samples.rows, accuracy, read_as=read_as)


def preview(path: Path, layout: TrackLayout, monitor: Monitor) -> Preview:
    with closing(source.text_blocks(path, monitor, amid_binary=True)) as blocks:
        return text_preview("NMEA", source.lines_of(blocks))


def _talkers(facts: Array) -> dict[str, float]:
    """Their two letters, and the number that stands for them."""
    return {int(code).to_bytes(2, "big").decode(): code for code in np.unique(facts[:, _TALKER])}


def _are_several_receivers(samples: Samples, fixes: Array) -> bool:
    """Whether talkers report different places at once, or lie far apart. A receiver may change talker."""
    valid = (fixes[:, _VALID] == 1) & has_position(samples.positions) & np.isfinite(samples.times)
    talkers, codes, counts = np.unique(fixes[valid, _TALKER], return_inverse=True, return_counts=True)
    if len(talkers) < 2:
        return False
    samples = replace(samples, positions=rough_metres(samples.positions, True)).where(valid)
    main, rest = samples.where(codes == counts.argmax()), samples.where(codes != counts.argmax())
    waits = np.diff(main.times)
    if len(waits):
        on_time = np.concatenate([[False], waits <= 1.5 * np.median(waits), [False]])
        at_once = on_time[np.searchsorted(main.times, rest.times)]
        if at_once.any():
            beside = np.column_stack([np.interp(rest.times, main.times, axis) for axis in main.positions.T])
            return bool(np.median(np.linalg.norm(rest.positions - beside, axis=1)[at_once]) > _SAME_ANTENNA)
    return bodies.are_apart(samples, codes)


def _sentences(path: Path, monitor: Monitor) -> tuple[dict[str, Array], list[int]]:
    """The facts of the sentences of each kind, and the rows of the damaged ones."""
    checked: dict[str, array[float]] = defaultdict(lambda: array("d"))
    unchecked: dict[str, array[float]] = defaultdict(lambda: array("d"))
    damaged = []
    with closing(source.text_blocks(path, monitor, amid_binary=True)) as blocks:
        for row, line in enumerate(source.lines_of(blocks), 1):
            for sentence in _SENTENCE.finditer(line):
                if (facts := _facts(sentence[0].rstrip(), bool(sentence[2]))) is None:
                    damaged.append(row)
                else:
                    talker = int.from_bytes(sentence[0][1:3].encode(), "big")
                    (checked if sentence[2] else unchecked)[sentence[1]].extend((row, *facts, talker))
    if checked:  # then a sentence with no checksum was cut short
        damaged += [int(row) for facts in unchecked.values() for row in facts[:: len(_FACTS)]]
    tables = {
        kind: np.array(facts).reshape(-1, len(_FACTS)) for kind, facts in (checked or unchecked).items()
    }
    for facts_of_kind in tables.values():  # until here, the column holds the quality
        facts_of_kind[:, _VALID] = ~quality.without_nmea_fix(facts_of_kind[:, _VALID])
    return tables, sorted(damaged)


def _facts(sentence: str, has_checksum: bool) -> tuple[float, ...] | None:
    try:
        message: Any = pynmeagps.NMEAReader.parse(
            (sentence if has_checksum else f"{sentence}*00").encode(),
            validate=pynmeagps.VALCKSUM if has_checksum else pynmeagps.VALNONE,
        )
    except (pynmeagps.NMEAParseError, pynmeagps.NMEATypeError, ValueError, OverflowError):
        return None
    if message is None:
        return None

    def number(name: str) -> float:
        value = getattr(message, name, None)
        return float(value) if isinstance(value, int | float) and abs(value) < 1e15 else math.nan

    clock, day = getattr(message, "time", None), getattr(message, "date", None)
    seconds = math.nan
    if isinstance(clock, time):
        seconds = 3600 * clock.hour + 60 * clock.minute + clock.second + clock.microsecond / 1e6
    try:
        ordinal: float = (
            day if isinstance(day, date) else date(message.year, message.month, message.day)
        ).toordinal()
    except (AttributeError, TypeError, ValueError, OverflowError):
        ordinal = math.nan
    grade = getattr(message, "quality", 1) or 0
    if modes := [_QUALITY_OF_MODE.get(mode, 1) for mode in getattr(message, "posMode", "")]:
        grade = 1 if 1 in modes else max(modes)  # GNS has one for each constellation
    if getattr(message, "status", "A") != "A":
        grade = 0
    height = number("alt") * (0.3048 if getattr(message, "altUnit", "") in ("F", "f") else 1)
    return seconds, ordinal, number("lat"), number("lon"), height, min(grade, 9), number("stdLat")


def _times(fixes: Array, dated: Array) -> Array:
    """Seconds from the first midnight. A fix has the date of the neighbour nearest in time of day."""
    seconds = fixes[:, _SECONDS]
    dated = dated[np.isfinite(dated[:, _SECONDS] + dated[:, _DATE]) & (dated[:, _VALID] == 1)]
    if not len(dated):
        timed = np.isfinite(seconds) & (fixes[:, _VALID] >= fixes[:, _VALID].max())
        midnights = np.zeros(len(seconds))
        midnights[np.flatnonzero(timed)[1:]] = np.diff(seconds[timed]) < -_DAY / 2
        return seconds + _DAY * midnights.cumsum()
    dated = dated[np.argsort(dated[:, _ROW], kind="stable")]
    after = np.searchsorted(dated[:, _ROW], fixes[:, _ROW])
    neighbours = dated[np.clip([after - 1, after], 0, len(dated) - 1)]
    lags = neighbours[:, :, _SECONDS] - seconds
    midnights = np.round(lags / _DAY)
    days = neighbours[:, :, _DATE] - dated[0, _DATE] + midnights
    distances = np.abs(lags - _DAY * midnights)
    return seconds + _DAY * np.where(distances[0] < distances[1], days[0], days[1])
