"""Reading NMEA 0183 sentences. Only a few fields count, and pynmeagps took five times as long over all."""

import math
import re
from array import array
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import reduce
from operator import xor
from pathlib import Path

import numpy as np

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
_FIELDS = {
    "GGA": ("-", "time", "lat", "north", "lon", "east", "quality", "-", "-", "height", "unit"),
    "GNS": ("-", "time", "lat", "north", "lon", "east", "modes", "-", "-", "height"),
    "RMC": ("-", "time", "status", "lat", "north", "lon", "east", "-", "-", "date", "-", "-", "modes"),
    "GLL": ("-", "lat", "north", "lon", "east", "time", "status", "modes"),
    "GST": ("-", "time", "-", "-", "-", "-", "error"),
    "ZDA": ("-", "time", "day", "month", "year"),
}
_CLOCK = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-5]\d)(\.\d{1,6})?")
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
    found: dict[tuple[str, bool], array[float]] = defaultdict(lambda: array("d"))
    damaged = []
    for row, line in enumerate(text.lines_of(text.text_blocks(path, monitor, amid_binary=True)), 1):
        for sentence in _SENTENCE.finditer(line):
            try:
                facts = _facts(row, sentence[0], sentence[1])
                found[sentence[1], bool(sentence[2])].extend(facts)
            except ValueError:
                damaged.append(row)
    checked = any(has_sum for _, has_sum in found)  # then a sentence with no checksum was cut short
    damaged += [int(row) for key, each in found.items() if key[1] != checked for row in each[:: len(_FACTS)]]
    tables = {key[0]: np.reshape(each, (-1, len(_FACTS))) for key, each in found.items() if key[1] == checked}
    for facts_of_kind in tables.values():  # until here, the column holds the quality
        facts_of_kind[:, _VALID] = ~quality.without_nmea_fix(facts_of_kind[:, _VALID])
    return tables, sorted(damaged)


def _facts(row: int, sentence: str, kind: str) -> tuple[float, ...]:
    """Raises `ValueError` if it is damaged. Older receivers leave out the last fields."""
    body, _, checksum = sentence[1:].rstrip().partition("*")
    if checksum and reduce(xor, body.encode()) != int(checksum, 16):
        raise ValueError("wrong checksum")
    field = dict(zip(_FIELDS[kind], body.split(","), strict=False)).get
    seconds = ordinal = math.nan
    if clock := _CLOCK.fullmatch(field("time", "")):
        seconds = 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3]) + float(clock[4] or 0)
    if (day := field("date", "")) or kind == "ZDA":
        with suppress(ValueError, OverflowError):
            year = (int(day[4:]) - 69) % 100 + 1969 if len(day) == 6 else int(field("year", ""))
            ordinal = date(year, int(field("month", day[2:4])), int(field("day", day[:2]))).toordinal()
    grade = int(field("quality", "1") or 0)
    if modes := [_QUALITY_OF_MODE.get(mode, 1) for mode in field("modes", "")]:
        grade = 1 if 1 in modes else max(modes)  # GNS has one for each constellation
    grade = min(grade, 9) if field("status", "A") == "A" else 0
    place = (
        _degrees(field("lat", ""), field("north") == "S"),
        _degrees(field("lon", ""), field("east") == "W"),
    )
    height = _number(field("height")) * (0.3048 if field("unit") in ("F", "f") else 1)
    return (
        row,
        seconds,
        ordinal,
        *place,
        height,
        grade,
        _number(field("error")),
        256 * ord(body[0]) + ord(body[1]),
    )


def _number(cell: str | None) -> float:
    return value if cell and abs(value := float(cell)) < 1e15 else math.nan


def _degrees(cell: str, negative: bool) -> float:
    """From degrees and minutes, as in `4807.038`."""
    if (point := cell.find(".")) < 4:
        return math.nan
    degrees = round(abs(_number(cell[: point - 2])) + _number(cell[point - 2 :]) / 60, 10)
    return -degrees if negative else degrees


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
