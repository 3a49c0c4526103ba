"""The one table of track formats. Reading, and which files the window offers and opens, follow from it."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Format:
    """A format is known by `signature`, a pattern that is searched for in the file's first bytes.

    `reader` names a module in `engine.tracks`, with `read(path, layout, monitor) -> Track` and
    `preview(path, layout, monitor) -> Preview`. A format with no reader is refused, with `conversion`.
    """

    name: str
    suffixes: tuple[str, ...]
    signature: bytes
    reader: str = ""
    conversion: str = ""
    needs_suffix: bool = False  # where the signature alone says too little


_XML = rb"\A\s*(```\w*\s*)?(?=<(\?xml|!--|!DOCTYPE|gpx|kml|TrainingCenter))"
_ZIP = rb"\APK\x03\x04"
# At a line's start, after a logger's stamp, or amid binary messages; not in a table's cell.
_SENTENCE = rb"(?m)(^NMEA,|^[^,;#%\n]{0,60}|[\0-\x08][^\0-\x08\n]{0,200})\$(G[A-Z]|BD|IN|II)[A-Z]{3},"
_ROS = "Export its positions as CSV, with `rostopic echo -p -b FILE TOPIC` or PlotJuggler."
_ROS_2 = "Export its positions as CSV, with PlotJuggler."
_NUMPY = 'Save its rows as CSV: `numpy.savetxt("track.csv", rows, delimiter=",", header="t [s],x,y,z")`.'
_ARDUPILOT = "Export its positions as CSV: `mavlogdump.py --format csv --types {} FILE > track.csv`."
_GPSBABEL = "Convert it: `gpsbabel -i {} -f FILE -o gpx -F track.gpx`."
_AS_CSV = "Save the table as CSV."

# The first that fits counts.
FORMATS = (
    Format("PX4 log", (".ulg",), rb"\AULog\x01", "formats.ulog"),
    Format("a ROS bag", (".bag",), rb"\A#ROSBAG", conversion=_ROS),
    Format("a ROS 2 bag (MCAP)", (".mcap",), rb"\A\x89MCAP", conversion=_ROS_2),
    Format("a ROS 2 bag or another SQLite database", (".db3",), rb"\ASQLite format 3", conversion=_ROS_2),
    Format("an ArduPilot log", (".bin",), rb"\A\xa3\x95|\AFMT, ?128,", conversion=_ARDUPILOT.format("POS")),
    Format(
        "an ArduPilot or MAVLink telemetry log",
        (".tlog",),
        rb"\A.{8}[\xfd\xfe]",
        conversion=_ARDUPILOT.format("GLOBAL_POSITION_INT"),
        needs_suffix=True,
    ),
    Format(
        "KMZ, which is zipped KML",
        (".kmz",),
        _ZIP + rb".{26}[^\0]{0,200}?\.kml",
        conversion="Unpack it first.",
    ),
    Format(
        "a NumPy file",
        (".npy", ".npz"),
        rb"\A\x93NUMPY|" + _ZIP + rb".{26}[^\0]{0,200}?\.npy",
        conversion=_NUMPY,
    ),
    Format("an OpenDocument workbook", (".ods",), _ZIP + rb".{26}mimetype", conversion=_AS_CSV),
    Format("Excel workbook", (".xlsx", ".xlsm"), _ZIP, "formats.workbook"),
    Format("an old or encrypted Excel workbook", (".xls",), rb"\A\xd0\xcf\x11\xe0", conversion=_AS_CSV),
    Format(
        "compressed",
        (),
        rb"\A(\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd)",
        conversion="Unpack it first.",
    ),
    Format("a Garmin FIT file", (".fit",), rb"\A.{8}\.FIT", conversion=_GPSBABEL.format("garmin_fit")),
    Format(
        "a C3D file", (".c3d",), rb"\A.P", conversion="Export its trajectories as CSV.", needs_suffix=True
    ),
    Format(
        "a MATLAB, HDF5 or Parquet file",
        (),
        rb"\A(MATLAB \d\.\d MAT|\x89HDF|PAR1)",
        conversion=_AS_CSV,
    ),
    Format("KML, not GPX", (".kml",), _XML + rb"(?!.*<gpx\b).*<kml\b", conversion=_GPSBABEL.format("kml")),
    Format(
        "TCX, not GPX",
        (".tcx",),
        _XML + rb".*<TrainingCenterDatabase",
        conversion=_GPSBABEL.format("gtrnctr"),
    ),
    Format("GnssLogger", (), rb"(?m)^# Fix,Provider,", "table.reader"),
    Format("GPX", (".gpx",), _XML, "formats.gpx"),
    Format(
        "NMEA",
        (".nmea", ".nma", ".ubx"),
        _SENTENCE,
        "formats.nmea",
    ),
    Format(
        "a u-blox log with no NMEA", (), rb"\A\xb5\x62", conversion="Convert it to a .pos file with RTKLIB."
    ),
    Format("an IGC flight log", (".igc",), rb"\AA[^\n]*\nH[FO]DTE", conversion=_GPSBABEL.format("igc")),
    Format(
        "JSON", (".geojson",), rb'\A\s*(\[\s*)?\{\s*"', conversion="Convert it to GPX, or to CSV with times."
    ),
    Format(
        "an ns-2 movement script",
        (".ns_movements",),
        rb"(?m)^\s{0,9}\$(node_\(\d+\) set [XYZ]_|ns_? at )",
        conversion="It gives goals and speeds: export the positions as a table of time, node, x and y.",
    ),
    Format(
        "Table",
        (".csv", ".tsv", ".txt", ".tum", ".dat", ".pos", ".llh", ".trc", ".log"),
        rb"",
        "table.reader",
    ),
)

READ_SUFFIXES = tuple(suffix for each in reversed(FORMATS) if each.reader for suffix in each.suffixes)
TRACK_SUFFIXES = frozenset(suffix for each in FORMATS for suffix in each.suffixes)  # some are refused by name


def format_of(head: bytes, suffix: str) -> Format:
    """The format of a file that begins with `head`."""
    return next(
        each
        for each in FORMATS
        if re.search(each.signature, head, re.DOTALL) and (not each.needs_suffix or suffix in each.suffixes)
    )
