"""The devices and programs whose tables are known, and what their headers leave unsaid."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

from engine.tracks.layout import METRES_IN, unit_spelt
from engine.tracks.table.text.cells import rough_numbers
from engine.tracks.table.text.splitting import SPACE, cells_of, split_line
from engine.tracks.table.text.structure import Structure

PX4_LOCAL, PX4_GLOBAL, MAVLINK = "PX4 local position", "PX4 global position", "MAVLink"
ARDUPILOT, TUM, QUALISYS = "ArduPilot", "TUM", "Qualisys"

_PX4_LOCAL_KEYS = {"timestamp_sample", "ref_timestamp", "xy_valid", "z_valid", "xy_reset_counter", "z_deriv"}
_PX4_GLOBAL_KEYS = {"timestamp_sample", "time_utc_usec", "alt_ellipsoid", "lat_lon_reset_counter"}
_VICON_SECTION = re.compile(r'"?(Objects|Segments|Trajectories|Joints|Devices|Model Outputs)"?[\s,;]*')
_VICON_POSITIONS = ("Objects", "Segments", "Trajectories")
_QUALISYS_6D = ["X", "Y", "Z", "Angle 1", "Angle 2", "Angle 3", "Residual", *(f"Rot[{n}]" for n in range(9))]
_STATED_RATE = re.compile(
    r"(?i)(?:(?:frame|sampl\w+|capture)[ _]?(?:rate|frequency)|^\W*(?:frequency|rate|fps))"
    r"(?:\W{1,3}hz)?\W{1,4}(\d{1,6}(?:\.\d+|,\d+$)?)(?![\d.]| ?[km]hz)"
)


@dataclass(frozen=True)
class Device:
    """What wrote a table. With no `name`, it is not known."""

    name: str = ""
    time_unit: str | None = None
    length_unit: str | None = None
    rate: float | None = None  # of frames, in Hz
    owners: tuple[str, ...] = ()  # in motion capture, the body that each column belongs to
    main_body: str | None = None  # the only rigid body, where the rest are markers


def recognise(table: Structure, file_name: str) -> tuple[Structure, Device]:
    """The device, and the table with the names that its several header rows add up to."""
    top = [split_line(line, table.separator) or [""] for line in table.preamble if line.strip()]
    for index, (title, *_) in enumerate(top):
        if table.header >= 0 and title.title() in _VICON_POSITIONS and _is_vicon(top[index:]):
            return _vicon(table, top[index:])
        if table.header >= 0 and title.title() == "Format Version":
            return _optitrack(table, top[index:])
        if title.upper() == "NO_OF_FRAMES":
            return _qualisys(table, top[index:])
        if title == "PathFileType" and len(top) > index + 3:
            return _trc(table, top[index:])
    return table, replace(_by_names(table, file_name.lower()), rate=_stated_rate(table.preamble))


def one_section(lines: Iterator[str]) -> Iterator[str]:
    """Where a file holds several tables, blank all but one of positions: rows keep their numbers."""
    first = list(islice(lines, 60))
    if len(first) > 2 and first[0].startswith("PathFileType"):  # TRC's facts look like a row of data
        first[2] = f"#{first[2]}"
    lines = chain(first, lines)
    if any(line.startswith("# Fix,Provider,") for line in first):  # Android's GnssLogger mixes its rows
        return (line if line.startswith(("Fix,", "# Fix,")) else "" for line in lines)
    return _vicon_positions(lines) if first and _VICON_SECTION.fullmatch(first[0]) else lines


def _vicon_positions(lines: Iterator[str]) -> Iterator[str]:
    found = False
    for line in lines:
        if section := _VICON_SECTION.fullmatch(line):
            if found:
                return
            found = section[1] in _VICON_POSITIONS
        yield line if found else ""


def _by_names(table: Structure, file_name: str) -> Device:
    keys = set(table.keys)
    if {"timestamp", "x"} <= keys and (_PX4_LOCAL_KEYS & keys or "local_position" in file_name):
        return Device(PX4_LOCAL, "us", "m")
    if table.named(r"(\w+_)?lat|latitude(_deg)?"):
        topic = re.search("vehicle_g(ps|lobal)_position|sensor_gps|(sensor|vehicle)_gnss", file_name)
        if "timestamp" in keys and (topic or _PX4_GLOBAL_KEYS & keys or {"eph", "satellites_used"} <= keys):
            return Device(PX4_GLOBAL, "us", "m")
        if table.named(r"(\w+_)?time_(usec|boot_ms)") and table.named(r"(\w+_)?(eph|relative_alt)"):
            return Device(MAVLINK, None, "m")
        if "lng" in keys and keys & {"time_us", "gms", "nsats"}:
            return Device(ARDUPILOT, None, "m")
    if "field_header_stamp" in keys:
        return Device("ROS", "ns", "m")
    if "p_rs_r_x" in keys:
        return Device("EuRoC", "ns", "m")
    if {"tx", "ty", "tz"} <= keys and "frame" not in keys:
        return Device(TUM, "s", "m")
    return Device(TUM, "s", "m") if not keys and table.separator == SPACE and table.width == 8 else Device()


def _stated_rate(lines: list[str]) -> float | None:
    return next((_rate(match[1]) for line in lines if (match := _STATED_RATE.search(line[:4000]))), None)


def _rate(cell: str) -> float | None:
    rate = float(rough_numbers([cell])[0])
    return rate if 1e-6 <= rate <= 1e9 else None


def _spread(cells: list[str], width: int) -> list[str]:
    """A label stands for the empty cells to its right."""
    labels = [""]
    for cell in (cells + [""] * width)[:width]:
        labels.append(cell or labels[-1])
    return labels[1:]


def _is_vicon(top: list[list[str]]) -> bool:
    return len(top) > 3 and top[3][0].title() == "Frame"


def _vicon(table: Structure, top: list[list[str]]) -> tuple[Structure, Device]:
    """The rows are the section, the rate, the bodies, the columns and their units."""
    owners = [body_name(label) for label in _spread(top[2], table.width)]
    units = (top[4] if len(top) > 4 else []) + [""] * table.width
    names = [f"{name} [{unit}]" if unit else name for name, unit in zip(top[3], units, strict=False)]
    return replace(table, names=names), Device("Vicon", None, "mm", _rate(top[1][0]), tuple(owners))


def body_name(label: str) -> str:
    """Vicon's `Global Angle uav:uav` is `uav`."""
    label = re.sub(r"^(Global|Local) Angle (\(\w+\) )?", "", label.strip())
    subject, _, segment = label.partition(":")
    return subject if subject == segment else label


def _optitrack(table: Structure, top: list[list[str]]) -> tuple[Structure, Device]:
    """Rows above the header give each column's type, name and property. The first has the take's facts."""
    facts = dict(zip(map(str.title, top[0][::2]), top[0][1::2], strict=False))
    unit = unit_spelt(facts.get("Length Units", ""))
    rate = _rate(facts.get("Capture Frame Rate", "")) or _rate(facts.get("Export Frame Rate", ""))
    device = Device("OptiTrack", "s", unit if unit in METRES_IN else None, rate)
    header = cells_of(table.preamble[table.header], table.separator)
    types = next((i for i, row in enumerate(top) if {"Rigid Body", "Marker", "Bone"} & set(row)), len(top))
    properties = next((row for row in top[types:] if "Position" in row), None)
    if properties is None or types + 1 == len(top):
        return table, device
    kinds, labels, properties = (
        _spread(row, len(header)) for row in (top[types], top[types + 1], properties)
    )
    placed = [
        prop == "Position" and name in ("X", "Y", "Z") for prop, name in zip(properties, header, strict=True)
    ]
    first_kinds: dict[str, str] = {}  # a marker is listed twice: as solved, and as seen
    owners = [
        "" if not prop else label if first_kinds.setdefault(label, kind) == kind else f"{label} ({kind})"
        for kind, label, prop in zip(kinds, labels, properties, strict=True)
    ]
    names = [f"{prop} {name}".strip() for prop, name in zip(properties, header, strict=True)]
    bodies = {owner: kind for owner, kind, has in zip(owners, kinds, placed, strict=True) if has}
    rigid = [owner for owner, kind in bodies.items() if kind == "Rigid Body"]
    alone = len(rigid) == 1 and all(
        owner in rigid or ("Marker" in kind and (owner.startswith(rigid[0]) or ":" not in owner))
        for owner, kind in bodies.items()
    )
    device = replace(device, owners=tuple(owners), main_body=rigid[0] if alone else None)
    return replace(table, names=names), device


def _qualisys(table: Structure, top: list[list[str]]) -> tuple[Structure, Device]:
    """Its lengths are millimetres, and its header is optional. An empty column may follow a rigid body."""
    device = Device(QUALISYS, "s", "mm", _stated_rate(table.preamble))
    listing = next((row for row in top if row[0] in ("MARKER_NAMES", "BODY_NAMES")), [""])
    bodies, row = list(filter(None, listing[1:])), max(table.sample, key=lambda cells: sum(map(bool, cells)))
    each = _QUALISYS_6D if listing[0] == "BODY_NAMES" else list("XYZ")
    surplus = sum(map(bool, row)) - len(each) * len(bodies)
    if not bodies or surplus > 2:
        return table, device
    leading = ["Frame", "Time [s]"] if surplus == 2 or any(cells[0] == "Frame" for cells in top) else []
    if "Y" in table.names and table.names.index("Y") != len(leading) + 1:
        return table, device  # it has been rearranged, and its header knows best
    spaced = each is _QUALISYS_6D and row[len(leading) + len(each) :][:1] == [""]
    return _side_by_side(table, device, leading, bodies, each + [""] * spaced)


def _trc(table: Structure, top: list[list[str]]) -> tuple[Structure, Device]:
    """The rows are the file's type, the names of its facts, their values, and the markers."""
    unit = dict(zip(top[1], top[2], strict=False)).get("Units", "")
    each = [f"{axis} [{unit}]" if unit else axis for axis in "XYZ"]
    return _side_by_side(table, Device("TRC"), ["Frame", "Time [s]"], list(filter(None, top[3][2:])), each)


def _side_by_side(
    table: Structure, device: Device, leading: list[str], bodies: list[str], each: list[str]
) -> tuple[Structure, Device]:
    owners = [""] * len(leading) + [body for body in bodies for _ in each]
    names = leading + each * len(bodies)
    return replace(table, names=names, width=len(names)), replace(device, owners=tuple(owners))
