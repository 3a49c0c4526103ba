"""Reading NMEA 0183 sentences with pynmeagps."""

import math
import re
from array import array
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from datetime import date, time
from pathlib import Path
from typing import Any

import numpy as np
import pynmeagps

from engine.base.arrays import Array
from engine.errors import InputError
from engine.monitor import Monitor
from engine.tables import text
from engine.tracks.layout import EVERY_BODY, TrackLayout
from engine.tracks.samples import Fixes, receivers_track, rough_metres
from engine.tracks.table import bodies
from engine.tracks.table.quantities import quality
from engine.tracks.track import Track
from engine.tracks.wording import count_text

_POSITION_KINDS = ("GGA", "GNS", "RMC", "GLL")  # the first two have heights
_SENTENCE = re.compile(r"\$(?!P)[A-Z]{2}(GGA|GNS|RMC|GLL|GST|ZDA),[ -#%-)+-~]{0,200}(\*[0-9A-Fa-f]{2})?")
_DAY = 86_400
_ROW, _SECONDS, _DATE, _LATITUDE, _LONGITUDE, _HEIGHT, _VALID, _ACCURACY, _TALKER = _FACTS = range(9)
_QUALITY_OF_MODE = {"N": 0, "E": 6, "M": 7, "S": 8}  # in GGA's numbers; the other modes are fixes


def read(path: Path, layout: TrackLayout, monitor: Monitor) -> Track:
    found, damaged = _sentences(path, monitor)
    which = count_text(damaged, "damaged sentence")
    notes = [f"Skipped {which}: the checksum or a field is wrong."] * bool(which)
    if not (kinds := [kind for kind in _POSITION_KINDS if kind in found]):
        raise InputError(" ".join(["It is NMEA, but has no GGA, GNS, RMC or GLL with a position.", *notes]))
    dated = np.concatenate([found.get(kind, np.empty((0, len(_FACTS)))) for kind in ("RMC", "ZDA")])
    talker = ""
    if layout.body not in (None, EVERY_BODY):
        talkers = _talkers(np.concatenate([found[kind] for kind in kinds]))
        talker = bodies.choose(list(talkers), layout.body, notes)
        found = {kind: facts[facts[:, _TALKER] == talkers[talker]] for kind, facts in found.items()}
    most = max(found[kind][:, _VALID].sum() for kind in kinds)
    kind = next(kind for kind in kinds if found[kind][:, _VALID].sum() >= min(most, max(2, most / 20)))
    if len(fixes := found[kind]) > text.MAX_ROWS:
        raise text.too_many_rows()
    samples = Fixes(_times(fixes, dated), fixes[:, _LATITUDE:_VALID], fixes[:, _ROW].astype(np.int64))
    valid = (fixes[:, _VALID] == 1) & np.isfinite(samples.times)
    metres, codes = np.nan_to_num(rough_metres(samples.positions[valid], True)), fixes[valid, _TALKER]
    if layout.body is None and bodies.are_apart(samples.times[valid], metres, codes):  # or one changes talker
        bodies.choose(list(_talkers(fixes)), None, notes)
    marks = {} if layout.keep_invalid else {f"{kind}'s fix status": fixes[:, _VALID] == 0}
    track = receivers_track(samples, path.name, "sentence", marks, f"NMEA's {talker}{kind} sentences", notes)
    return replace(track, accuracy=quality.typical(found["GST"][:, _ACCURACY])) if "GST" in found else track


def _talkers(facts: Array) -> dict[str, float]:
    """Their two letters, and the number that stands for them."""
    return {int(code).to_bytes(2, "big").decode(): code for code in np.unique(facts[:, _TALKER])}


def _sentences(path: Path, monitor: Monitor) -> tuple[dict[str, Array], list[int]]:
    """The facts of the sentences of each kind, and the rows of the damaged ones."""
    checked: dict[str, array[float]] = defaultdict(lambda: array("d"))
    unchecked: dict[str, array[float]] = defaultdict(lambda: array("d"))
    damaged = []
    for row, line in enumerate(text.lines_of(text.text_blocks(path, monitor, amid_binary=True)), 1):
        for sentence in _SENTENCE.finditer(line):
            if (facts := _facts(sentence[0].rstrip(), bool(sentence[2]))) is None:
                damaged.append(row)
            else:
                talker = int.from_bytes(sentence[0][1:3].encode(), "big")
                (checked if sentence[2] else unchecked)[sentence[1]].extend((row, *facts, talker))
    if checked:  # then a sentence with no checksum was cut short
        damaged += [int(row) for facts in unchecked.values() for row in facts[:: len(_FACTS)]]
    tables = {kind: np.reshape(facts, (-1, len(_FACTS))) for kind, facts in (checked or unchecked).items()}
    for facts_of_kind in tables.values():  # until here, the column holds the quality
        facts_of_kind[:, _VALID] = ~quality.without_nmea_fix(facts_of_kind[:, _VALID])
    return tables, sorted(damaged)


def _facts(sentence: str, has_checksum: bool) -> tuple[float, ...] | None:
    whole, check = (sentence, pynmeagps.VALCKSUM) if has_checksum else (f"{sentence}*00", pynmeagps.VALNONE)
    try:
        message: Any = pynmeagps.NMEAReader.parse(whole.encode(), validate=check)
    except (pynmeagps.NMEAParseError, pynmeagps.NMEATypeError, ValueError, OverflowError):
        return None
    if message is None:
        return None

    def number(name: str) -> float:
        value = getattr(message, name, None)
        return float(value) if isinstance(value, int | float) and abs(value) < 1e15 else math.nan

    clock, day = getattr(message, "time", None), getattr(message, "date", None)
    seconds = ordinal = math.nan
    if isinstance(clock, time):
        seconds = 3600 * clock.hour + 60 * clock.minute + clock.second + clock.microsecond / 1e6
    with suppress(AttributeError, TypeError, ValueError, OverflowError):
        ordinal = (day or date(message.year, message.month, message.day)).toordinal()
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
