"""Times and positions that state no unit: it asks, unless only one is plausible."""

import numpy as np

from engine.base.arrays import Array
from engine.base.units import format_quantity
from engine.tracks.layout import BARE_CLOCK, METRES_IN, SECONDS_IN, UNIT_NAMES
from engine.tracks.remedies import ChoiceNeeded, Choices
from engine.tracks.samples import METRES_IN_A_DEGREE
from engine.tracks.table.header import TrackTable
from engine.tracks.table.quantities.positions import stated_unit

_UNIX_TIMES = (9.4e8, 4.1e9)  # s: the years 2000 to 2100
_EPOCHS = {  # the seconds from each to 1970, and the units that count from it
    "Unix time": (0, ("s", "ms", "us", "ns", "100ns")),
    "Windows file time": (11_644_473_600, ("100ns",)),
    ".NET time": (62_135_596_800, ("100ns",)),
}
_SPREADSHEET_DAYS = (36_500, 73_000)  # the same years
_STEPS = (1e-6, 60.0)  # s between samples
_FASTEST_CRAFT, _FASTEST_IN_AIR, _FASTEST_IN_SPACE = 340.0, 1e3, 1e4  # m/s
_SPACE = 5e4  # m of height
_JITTER = 0.1  # s; over less, a position's noise may pass for speed
_ON_EARTH = 1e6  # m; coordinates beyond it are from the Earth's centre, or a map's


def infer_time_unit(
    origin: float, stamps: Array, metres: Array, usual: str | None, title: str
) -> tuple[str, list[str]]:
    """The unit of ascending `stamps`, which count from `origin`, and a note on it. Raises `InputError`.

    `usual` is the unit of the device that wrote them, if that is known.
    """
    first, step = origin + stamps[0], float(np.median(np.diff(stamps[:10_001])))
    length = np.linalg.norm(np.diff(metres, axis=0), axis=1).sum()

    def paced(unit: str) -> bool:
        return _STEPS[0] <= step * SECONDS_IN[unit] <= _STEPS[1]

    if usual and paced(usual) and (usual == "s" or step >= 100):
        return usual, []
    for epoch, (start, units) in _EPOCHS.items():
        for unit in units:
            if _UNIX_TIMES[0] <= first * SECONDS_IN[unit] - start <= _UNIX_TIMES[1] and paced(unit):
                return unit, [f"No time unit is given: it was read as {epoch} in {UNIT_NAMES[unit]}."]
    may_be_days = _SPREADSHEET_DAYS[0] <= first <= _SPREADSHEET_DAYS[1] and step < 9e-4
    may_be_milliseconds = step >= 1 and length <= _FASTEST_CRAFT * np.ptp(stamps) / 1000
    if not may_be_days and not may_be_milliseconds and step <= 3600:
        return "s", ["No time unit is given: seconds were assumed."]
    likely = ["s", "d"] if may_be_days else _likely_units(step)
    raise ChoiceNeeded.between(
        f"The time unit is unclear: {title} advances by {step:.6g} a row.",
        _readings(*likely),
        f"write the unit in the header: “time [{likely[-1]}]”",
    )


def ask_if_bare_clock(origin: float, elapsed: Array, title: str) -> None:
    """Ask if the stamps `origin + elapsed` may be hhmmss. That matters once they pass a whole minute."""
    stamps = (origin + elapsed).round(6)
    with_milliseconds = 1e6 <= stamps.max(initial=0) < 1e9 and not (stamps % 1).any()
    days, clocks = np.divmod(stamps / (1000 if with_milliseconds else 1), 1e6)
    hours, minutes, seconds = clocks // 1e4, clocks // 100 % 100, clocks % 100
    dated = ((days >= 1e5) & (days < 1e6)) | ((days > 1.9e7) & (days < 2.2e7))  # yymmdd, or yyyymmdd
    fits = (hours < 24) & (minutes < 60) & (seconds < 60) & ((days == 0) | (dated & (days % 100 < 32)))
    if len(stamps) < 2 or not fits.all() or np.ptp(clocks // 100) == 0:
        return
    steps = np.diff(stamps)
    if stamps[0] >= 1000 or np.ptp(np.diff(3600 * hours + 60 * minutes + seconds)) < np.ptp(steps):
        turn, step = np.flatnonzero(np.diff(clocks // 100))[0], float(np.median(steps))
        raise ChoiceNeeded.between(
            f"The time unit is unclear: {title} goes from {stamps[turn]:.16g} to {stamps[turn + 1]:.16g}.",
            _readings(BARE_CLOCK, "s", *_likely_units(step) * (step >= 10)),
            f"write the unit in the header: “time [{BARE_CLOCK}]”",
        )


def _likely_units(step: float) -> list[str]:
    """For stamps that advance by `step`. The last is the likeliest."""
    return ["s", "ms"] if step < 1000 else ["s", "ms", "100ns", "us"] if step < 1e6 else ["us", "ns"]


def _readings(*units: str) -> dict[str, dict[str, str]]:
    return {UNIT_NAMES[unit]: {"time_unit": unit} for unit in units}


def ask_if_degrees(log: TrackTable, seconds: Array, positions: Array, timed: bool) -> None:
    """Ask if the first two coordinates are a place on Earth, and move as a vehicle could.

    Unless `timed`, the time's unit is in doubt too, and only an ordinary craft's speed counts.
    """
    head, columns = log.head, log.found.position
    if log.layout.geodetic is not None or any(stated_unit(head, c, METRES_IN, "length") for c in columns[:2]):
        return
    placed = positions[:, :2].any(axis=1)  # a receiver with no fix writes 0, 0
    seconds, plane = seconds[placed], positions[placed, :2]
    reach = np.abs(plane).max(axis=0, initial=0)
    if not placed.any() or reach.min() > 90 or reach.max() > 360 or np.median(np.abs(plane).max(axis=1)) <= 1:
        return  # within a degree of 0, 0 there is only sea, and the origin of every local frame
    fastest = _FASTEST_IN_SPACE if positions[:, 2].max() > _SPACE else _FASTEST_IN_AIR
    speed = _usual_speed(seconds, plane) * METRES_IN_A_DEGREE
    coarse = (plane == plane.round(2)).all()  # to a kilometre
    if speed > (fastest if timed else _FASTEST_CRAFT) or (coarse and not (timed and speed)):
        return
    readings: dict[str, Choices] = {}
    for first in (1, 0) if head.names else (0, 1):  # on a map, x is the longitude
        if reach[first] <= 90:
            latitude, longitude = (head.reference(columns[axis]) for axis in (first, 1 - first))
            label = f"degrees with {head.titles([columns[first]])} as latitude"
            readings[label] = {"geodetic": True, "x": latitude, "y": longitude}
    raise ChoiceNeeded.between(
        f"Nothing says if {head.titles(columns[:2])} are lengths, or latitude and longitude in degrees.",
        readings | {"metres": {"geodetic": False}},
        "name them “lat” and “lon”, or “x [m]” and “y [m]”",
    )


def ask_if_millimetres(log: TrackTable, seconds: Array, positions: Array) -> None:
    """Ask if metres would make it faster than sound throughout."""
    step = max(min(int(np.searchsorted(seconds, seconds[0] + _JITTER)), len(seconds) // 5), 1)
    speed = _usual_speed(seconds[::step], positions[::step])
    if len(seconds) > 4 and speed > _FASTEST_CRAFT and np.abs(positions).max() < _ON_EARTH:
        raise ChoiceNeeded.between(
            f"No length unit is given for {log.head.titles(log.found.position)}. In metres it would move at "
            f"{format_quantity(speed, 'm/s', 3)}.",
            {"millimetres": {"length_unit": "mm"}, "metres": {"length_unit": "m"}},
            "give each column one: “x [mm]”",
        )


def _usual_speed(seconds: Array, positions: Array) -> float:
    """The median while it moves, so that neither rests nor leaps count. A log may repeat a position."""
    new = np.append(True, np.diff(positions, axis=0).any(axis=1))
    speeds = np.linalg.norm(np.diff(positions[new], axis=0), axis=1) / np.diff(seconds[new])
    return float(np.median(speeds)) if len(speeds) else 0.0
