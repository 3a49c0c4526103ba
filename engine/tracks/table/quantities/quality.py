"""What a table says of its own positions: which rows have no fix, and how accurate the rest are."""

import re
from collections.abc import Sequence

import numpy as np

from engine.base.arrays import Array, Mask
from engine.tracks.layout import METRES_IN
from engine.tracks.table.columns import Columns
from engine.tracks.table.devices import ARDUPILOT, MAVLINK, PX4_GLOBAL, PX4_LOCAL, Device
from engine.tracks.table.text.cells import rough_numbers
from engine.tracks.table.text.structure import Structure

_RECEIVER = r"((gps|gnss|nav|rtk|pos|position|pose|solution|tracking)_?)?"
_FLAGS = rf"{_RECEIVER}((is_?)?(valid|validity|tracked)|(has_?)?fix(_?(ok|valid))?)|(xy|lat_lon)_valid"
_HEIGHT_FLAGS = r"(z|alt)_valid"
_GRADES = rf"{_RECEIVER}(fix_?(quality|qual|q|status|state|indicator)|quality|qual|q)"  # 0 is no fix
_FIX_TYPES = rf"{_RECEIVER}(fix_?(type|mode)|mode|status)|(field_)?status_status"  # numbered in several ways
NO_FIX = re.compile(
    r"(?i)no[\s_-]?(fix|gps|sol\w*|signal|pos\w*)|fix[\s_-]?not.*|invalid|void|none|false|no|v|lost"
)
_ACCURACIES = (
    r"(gps_|position_|location_)?((horizontal|horiz|hor|h)_?)?(accuracy|acc(?<!^acc)|error(?<!^error))(_m|_meters)?|"
    r"sd[nx]|hrms"
)


def mark_columns(table: Structure, columns: Columns) -> list[int]:
    """The columns that may mark a row as having no fix."""
    patterns = [_FLAGS] if columns.flat else [_FLAGS, _HEIGHT_FLAGS]
    if columns.geodetic or table.named("ns|sd[nx]"):
        patterns += [_GRADES, _FIX_TYPES]
    return [column for column in table.named("|".join(patterns)) if column not in columns.chosen]


def without_fix(table: Structure, device: Device, column: int, labels: list[str]) -> Mask:
    """Which of a column's distinct cells mean that there is no fix."""
    values, key = rough_numbers(labels), table.keys[column]
    if device.name in (PX4_GLOBAL, MAVLINK, ARDUPILOT) and key in ("fix_type", "status"):
        invalid = values < 2
    elif re.fullmatch(_FIX_TYPES, key):
        # Where 3 or more is a fix in space, 1 is none. ROS counts from -1, and NMEA's quality from 0.
        as_autopilots = "type" in key or "lng" in table.keys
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


def accuracy_column(table: Structure, device: Device, geodetic: bool) -> tuple[int, float] | None:
    """The column of the stated horizontal accuracy, and the metres in its unit."""
    found = table.named("eph") if device.name in (PX4_LOCAL, PX4_GLOBAL) else table.named(_ACCURACIES)
    for column in found:
        unit = table.headings[column].unit
        if unit in METRES_IN:
            return column, float(METRES_IN[unit])
        # Receivers give a bare hAcc in millimetres as often as in metres.
        if unit is None and (table.keys[column] == "eph" or (geodetic and "accuracy" in table.keys[column])):
            return column, 1.0
    return None


def typical(accuracies: Array | Sequence[float]) -> float | None:
    values = np.asarray(accuracies, dtype=float)
    values = values[(values > 0) & (values < 1e6)]
    return float(np.median(values)) if len(values) else None
