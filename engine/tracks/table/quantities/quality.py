"""What a table says of its own positions: which have no fix or were reset, and their accuracy."""

import re

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array, Mask
from engine.tables.cells import rough_numbers
from engine.tracks.layout import METRES_IN
from engine.tracks.samples import Fixes, stray_zeros
from engine.tracks.table.devices import AUTOPILOTS, PX4_GLOBAL, PX4_LOCAL
from engine.tracks.table.header import Header, TrackTable
from engine.tracks.wording import count_text

_RECEIVER = r"((gps|gnss|nav|rtk|pos|position|pose|solution|tracking)_?)?"
_FLAGS = rf"{_RECEIVER}((is_?)?(valid|validity|tracked)|(has_?)?fix(_?(ok|valid))?)|(xy|lat_lon)_valid"
_GRADES = rf"{_RECEIVER}(fix_?(quality|qual|q|status|state|indicator)|quality|qual|q)"  # 0 is no fix
_FIX_TYPES = rf"{_RECEIVER}(fix_?(type|mode)|mode|status)|(field_)?status_status"  # numbered in several ways
NO_FIX = re.compile(
    r"(?i)no[\s_-]?(fix|gps|sol\w*|signal|pos\w*)|fix[\s_-]?not.*|invalid|void|none|false|no|v|lost"
)
_ACCURACIES = (
    r"(gps_|position_|location_)?((horizontal|horiz|hor|h)_?)?(accuracy|acc(?<!^acc)|error(?<!^error))(_m|_meters)?|"
    r"sd[nx]|hrms"
)
_LOST_MARKER_REACH = 0.05  # m; motion capture writes 0, 0, 0 for what it cannot see
_LEAP = 5  # times the speed that a path keeps under
# For the column of one of PX4's coordinates: its estimator's counter of resets, and the size of the latest.
_RESETS = {"x": ("xy", "xy[0]"), "y": ("xy", "xy[1]"), "z": ("z", "z"), "alt": ("alt", "alt")}
_RESETS |= dict.fromkeys(("lat", "lon"), ("lat_lon", ""))
_COUNTER_VALUES = 256


def marked_rows(log: TrackTable) -> dict[str, Mask]:
    """The rows that have no fix, under the title of each column that may say so."""
    head, columns = log.head, log.found
    patterns = [_FLAGS] if columns.flat else [_FLAGS, "(z|alt)_valid"]
    if columns.geodetic or head.named("ns|sd[nx]"):
        patterns += [_GRADES, _FIX_TYPES]
    marks = {}
    for column in head.named("|".join(patterns)):
        if column not in columns.chosen and column in log.columns:
            labels, codes = log.labels(column)
            marks[head.title(column)] = np.append(_without_fix(head, column, labels), False)[codes]
    return marks


def lost_rows(samples: Fixes, valid: Mask, motion_capture: bool) -> Mask:
    """Those at 0, 0, 0 that the path leaps to and from, as when a tracker has lost its target."""
    path, lost = samples.where(valid), np.zeros(len(valid), bool)
    zero = np.count_nonzero(path.positions, axis=1) == 0
    if zero.any() and (moving := ~zero[1:] & ~zero[:-1] & (np.diff(path.times) > 0)).sum() >= 8:
        speeds = np.linalg.norm(np.diff(path.positions, axis=0), axis=1) / np.diff(path.times)
        runs = np.append(0, (edges := zero[1:] != zero[:-1]).cumsum())
        gentle = np.flatnonzero(edges & (speeds <= _LEAP * np.quantile(speeds[moving], 0.99)))
        lost[valid] = zero & ~np.isin(runs, runs[[gentle, gentle + 1]])
    return lost | (motion_capture and stray_zeros(samples.positions, _LOST_MARKER_REACH))


def _without_fix(head: Header, column: int, labels: list[str]) -> Mask:
    """Which of a column's distinct cells mean that there is no fix."""
    values, key = rough_numbers(labels), head.keys[column]
    if head.device.name in AUTOPILOTS and key in ("fix_type", "status"):
        invalid = values < 2
    elif re.fullmatch(_FIX_TYPES, key):
        # Where 3 or more is a fix in space, 1 is none. ROS counts from -1, and NMEA's quality from 0.
        as_autopilots = "type" in key or "lng" in head.keys
        in_space = 3 in values or 6 in values or (as_autopilots and (values > 3).any())
        invalid = values < (2 if in_space else 1 if "fix" in key else 0)
    elif "qual" in key and not (values > 9).any():
        invalid = without_nmea_fix(values)
    else:
        invalid = values < 1
    return np.array([NO_FIX.fullmatch(label) is not None for label in labels], bool) | invalid


def without_nmea_fix(qualities: Array) -> Mask:
    """By GGA's numbers: 0 is none, and 7 typed in. 6, reckoned, and 8, simulated, do where no fix is."""
    none, made_up = (qualities < 1) | (qualities == 7), np.isin(qualities, (6, 8))
    return none | (made_up & (~none & ~made_up).any())


def accuracy(log: TrackTable, kept: NDArray[np.intp]) -> float | None:
    """The horizontal accuracy that the rows `kept` state, in metres. MAVLink's `eph` is none."""
    head, geodetic = log.head, log.found.geodetic
    for column in head.named("eph" if head.device.name in (PX4_LOCAL, PX4_GLOBAL) else _ACCURACIES):
        # Receivers give a bare hAcc in millimetres as often as in metres.
        key = head.keys[column]
        unit = head.meanings[column].unit or ("m" if key == "eph" or (geodetic and "accuracy" in key) else "")
        if unit in METRES_IN and column in log.columns:
            return typical(log.rough_numbers(column)[kept] * float(METRES_IN[unit]))
    return None


def typical(accuracies: Array) -> float | None:
    values = accuracies[(accuracies > 0) & (accuracies < 1e6)]
    return float(np.median(values)) if len(values) else None


def take_out_resets(log: TrackTable, samples: Fixes) -> list[str]:
    """Shift the positions after each reset back, in place, and say so."""
    index = {name.lower(): column for column, name in enumerate(log.head.names)}
    kept = np.searchsorted(log.rows, samples.rows)
    waits, gaps, found = np.diff(samples.times), np.diff(kept) > 1, np.zeros(len(kept) - 1, bool)
    for axis, column in enumerate(log.found.position):
        counted, sized = _RESETS.get(log.head.name(column).lower(), ("", ""))
        counter, size = index.get(f"{counted}_reset_counter"), index.get(f"delta_{sized}")
        if counter is None:
            continue
        counts = np.nan_to_num(np.diff(log.rough_numbers(counter)[kept]) % _COUNTER_VALUES)
        steps, reset = np.diff(samples.positions[:, axis]), counts != 0
        # The log holds only the latest size. Failing that, the vehicle keeps the speed that it had.
        middles = samples.times[1:] - waits / 2
        speeds = 0.0 if reset.all() else np.interp(middles, middles[~reset], (steps / waits)[~reset])
        sizes = np.full(len(steps), np.nan) if size is None else log.rough_numbers(size)[kept[1:]]
        logged, unexplained = (counts == 1) & np.isfinite(sizes), steps - speeds * waits
        # After dropped rows, a reset undoes drift that is not in the path, unless the step shows it.
        reset &= ~gaps | (logged & (np.abs(unexplained - sizes) < np.abs(unexplained)))
        found |= reset
        samples.positions[1:, axis] -= np.where(reset, np.where(logged, sizes, unexplained), 0.0).cumsum()
    which = count_text(samples.rows[1:][found], "reset", "of the estimator")
    return [f"Took out {which}: such a jump is no motion."] * bool(which)
