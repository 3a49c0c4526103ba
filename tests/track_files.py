"""Generated tracks, and the files that recorders would write for them."""

import io
import struct
import zipfile
from datetime import UTC, datetime, timedelta
from functools import reduce
from operator import xor

import numpy as np

from engine.tracks.layout import TrackLayout
from engine.tracks.reading import read_track
from engine.tracks.track import Track

EPOCH_NS = 1_700_000_000_123_456_789
PX4_HEADER = (
    "timestamp,timestamp_sample,ref_timestamp,ref_lat,ref_lon,x,y,z,delta_xy[0],vx,vy,vz,xy_valid,z_valid"
)


def weave(count, step=0.01):
    """A receiver that drifts along x while it swings in all three directions."""
    times = np.arange(count) * step
    positions = np.column_stack(
        [0.8 * times + 0.05 * np.sin(9 * times), 2 * np.cos(3 * times) - 2, 1.5 + 0.3 * np.sin(5 * times)]
    )
    return Track(times, positions.round(6))


def _samples(track, ticks_per_second):
    ticks = np.rint(track.times * ticks_per_second).astype(np.int64)
    return zip(ticks.tolist(), track.positions.tolist(), strict=True)


def rows(header, row, count=4):
    return header + "\n" + "".join(f"{row(i) if callable(row) else row.format(i=i)}\n" for i in range(count))


def tum_text(track):
    rows = (
        "{}.{:09d} {} {} {} 0 0 0 1\n".format(*divmod(EPOCH_NS + ns, 10**9), *position)
        for ns, position in _samples(track, 10**9)
    )
    return "# a generated trajectory\n# timestamp tx ty tz qx qy qz qw\n" + "".join(rows)


def euroc_text(track):
    rows = (f"{EPOCH_NS + ns},{x},{y},{z},1,0.5,0.1\n" for ns, (x, y, z) in _samples(track, 10**9))
    header = "#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], v_RS_R_x [m s^-1]\n"
    return header + "".join(rows)


def px4_text(track):
    boot = 1_500_000_000  # 25 minutes, which as seconds would pass for a date
    rows = (
        f"{boot + us},{boot + us - 90},0,nan,nan,{x},{y},{z},0.0,0.1,0.2,0.3,1,1\n"
        for us, (x, y, z) in _samples(track, 10**6)
    )
    return f"{PX4_HEADER}\n{''.join(rows)}"


def iso_text(track):
    start = datetime(2024, 2, 29, 23, 59, 59, 900_000, UTC)
    rows = (
        f"{(start + timedelta(microseconds=us)).isoformat()},{x},{y},{z}\n"
        for us, (x, y, z) in _samples(track, 10**6)
    )
    return "time,x,y,z\n" + "".join(rows)


def gpx_document(points):
    """The first point is in row 4."""
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<gpx version="1.1" creator="test" xmlns="http://www.topografix.com/GPX/1/1">\n'
        "<trk><name>Flug über Zürich</name><trkseg>\n" + "\n".join(points) + "\n</trkseg></trk></gpx>\n"
    )


def gpx_points(count):
    """Northwards from 47° N, 8° E, by 1e-5° and 0.5 m of height each second."""
    start = datetime(2024, 3, 1, 12)
    return [
        f'<trkpt lat="{47 + index / 1e5:.5f}" lon="8.0"><ele>{400 + index / 2}</ele>'
        f"<time>{(start + timedelta(seconds=index)).isoformat()}Z</time></trkpt>"
        for index in range(count)
    ]


def nmea_sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\n"


def gga(clock, minutes=0.0, quality=1, height="520.0", talker="GN"):
    return nmea_sentence(
        f"{talker}GGA,{clock},3324.0000,S,070{36 + minutes:07.4f},W,{quality},08,1.0,{height},M,47,M,,"
    )


def rmc(clock, day, status="A"):
    return nmea_sentence(f"GNRMC,{clock},{status},3324.0000,S,07036.0000,W,0.2,90.0,{day},,,A")


def nmea_text(count):
    clocks = (f"{i // 36000:02d}{i // 600 % 60:02d}{i % 600 / 10:05.2f}" for i in range(count))
    return "".join(gga(clock, index % 1000 / 1e4) for index, clock in enumerate(clocks))


def ulog_bytes(**topics):
    """Each topic maps its fields to their values. `timestamp` comes first, and the others are doubles."""

    def message(kind, payload):
        return struct.pack("<Hc", len(payload), kind) + payload

    formats, data = [], []
    for number, (name, fields) in enumerate(topics.items()):
        declared = "".join(f"double {field};" for field in list(fields)[1:])
        formats.append(message(b"F", f"{name}:uint64_t timestamp;{declared}".encode()))
        data.append(message(b"A", struct.pack("<BH", 0, number) + name.encode()))
        layout = f"<HQ{len(fields) - 1}d"
        data += [
            message(b"D", struct.pack(layout, number, *row)) for row in zip(*fields.values(), strict=True)
        ]
    return b"ULog\x01\x12\x35\x01" + bytes(8) + b"".join(formats + data)


def local_position(track, valid=1):
    x, y, z = track.positions.T
    stamps = np.rint(track.times * 1e6).astype(int) + 20_000_000
    return {"timestamp": stamps.tolist(), "x": x, "y": y, "z": z, "xy_valid": 0 * x + valid}


def workbook_bytes(sheets, first_row=1, extra_rows=""):
    """`sheets` maps names to rows of text, numbers, datetimes and None."""

    def cell(place, value):
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'
        if isinstance(value, datetime):
            return f'<c r="{place}" s="1"><v>{(value - datetime(1899, 12, 30)) / timedelta(days=1)!r}</v></c>'
        return "" if value is None else f'<c r="{place}"><v>{value!r}</v></c>'

    schemas = "http://schemas.openxmlformats.org"
    kinds = f"{schemas}/officeDocument/2006/relationships"
    main = f'xmlns="{schemas}/spreadsheetml/2006/main" xmlns:r="{kinds}"'
    relationships = f'<Relationships xmlns="{schemas}/package/2006/relationships">{{}}</Relationships>'
    numbered = list(enumerate(sheets, 1))
    listed = "".join(f'<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>' for n, name in numbered)
    targets = (
        f'<Relationship Id="r{n}" Type="{kinds}/worksheet" Target="worksheets/{n}.xml"/>' for n, _ in numbered
    )
    parts = {
        "_rels/.rels": relationships.format(
            f'<Relationship Id="r" Type="{kinds}/officeDocument" Target="xl/workbook.xml"/>'
        ),
        "xl/workbook.xml": f"<workbook {main}><sheets>{listed}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": relationships.format("".join(targets)),
        "xl/styles.xml": f'<styleSheet {main}><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/>'
        "</cellXfs></styleSheet>",
    }
    for n, name in numbered:
        rows = "".join(
            f'<row r="{r}">{"".join(cell(f"{chr(66 + c)}{r}", value) for c, value in enumerate(row))}</row>'
            for r, row in enumerate(sheets[name], first_row)
        )
        parts[f"xl/worksheets/{n}.xml"] = (
            f"<worksheet {main}><sheetData>{rows}{extra_rows}</sheetData></worksheet>"
        )
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return data.getvalue()


def sheet_rows(track):
    return [
        ["time [s]", "x [m]", "y [m]", "z [m]"],
        *np.column_stack([track.times, track.positions]).tolist(),
    ]


def noisy_pass(seed=0, count=121, noise=0.3):
    """At 1 km, 5 m/s and 90°, sampled at 10 Hz."""
    times = np.arange(count) / 10
    exact = np.column_stack([1000 + 0 * times, 5 * times, 0 * times])
    return Track(times, exact + np.random.default_rng(seed).normal(0, noise, exact.shape))


def read_content(folder, content, name="flight.csv", **layout):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_track(folder / name, TrackLayout(**layout))
