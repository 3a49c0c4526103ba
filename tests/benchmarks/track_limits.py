"""Reading a track at each stated limit: time, peak memory, and the longest wait for Stop to be heard.

Run: python -m tests.benchmarks.track_limits [NAME]...
It needs 2 GB of disk and some minutes. Times are the processor's.
"""

import io
import struct
import zipfile
from datetime import datetime, timedelta
from functools import partial

from engine import read_track
from tests import track_files as files
from tests.benchmarks.within_limits import main, measure

ROWS = 2_000_000
START = datetime(2024, 3, 1)


def lines(top, row, count=ROWS, bottom=""):
    def write(path):
        with path.open("w") as file:
            file.write(top)
            file.writelines(map(row, range(count)))
            file.write(bottom)

    return write


def stamp(i):
    return (START + timedelta(seconds=i)).isoformat()


def workbook(path, width=12, cell='<c r="{column}{{0}}"><v>{{0}}.5</v></c>', count=1_000_000):
    """About Excel's most rows. With the usual cells, that is nearly the most bytes."""
    small = zipfile.ZipFile(
        io.BytesIO(files.workbook_bytes({"A": [["t [s]", "x [m]", *"yzabcdefghijklmnop"[: width - 2]]]}))
    )
    row = '<row r="{0}">' + "".join(cell.format(column=chr(ord("B") + n)) for n in range(width)) + "</row>"
    row = row.replace("<c>", '<c r="B{0}">', 1)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in small.namelist():
            top, end, bottom = small.read(name).partition(b"</sheetData>")
            with archive.open(name, "w") as file:
                file.write(top)
                for first in range(2, count if end else 0, 1000):
                    file.write("".join(map(row.format, range(first, first + 1000))).encode())
                file.write(end + bottom)


def ulog(path, count=ROWS, others=10):
    """As in a real log, most of its bytes are the messages of other topics."""
    position, sensor = (
        dict.fromkeys(("timestamp", *"xyz"), ()),
        dict.fromkeys(("timestamp", *"abcdefghij"), ()),
    )
    filler = struct.pack("<HcH", 90, b"D", 1) + bytes(88)
    with path.open("wb") as file:
        file.write(files.ulog_bytes(vehicle_local_position=position, sensor_combined=sensor))
        for i in range(count):
            file.write(
                struct.pack("<HcHQ3d", 34, b"D", 0, 10**7 + 10**4 * i, i / 1e3, 2, 3) + others * filler
            )


def columns(count, rows):
    return lines(
        "t [s],x [m],y,z" + ",spare" * (count - 4) + "\n",
        lambda i: f"{i},{i / 10},2,3{',1' * (count - 4)}\n",
        rows,
    )


GPX_TOP, _, GPX_END = files.gpx_document(["@"]).partition("@")
PLAIN_CELL = "<c><v>{{0}}</v></c>"
WIDE = ",0.12345678" * 88
CASES = {
    "poses": lines("", lambda i: f"{1_700_000_000 + i / 100:.4f} {i / 1e3} 0.25 1.5 0 0 0.6 0.8\n"),
    "dates": lines("time,id,lat,lon,alt\n", lambda i: f"{stamp(i)},a,{48 + i / 1e7:.7f},11.5,520\n"),
    "2 GB": lines("t [s],x [m],y,z" + ",spare" * 88 + "\n", lambda i: f"{i},{i / 10},2,3{WIDE}\n"),
    "GPX": lines(
        GPX_TOP,
        lambda i: f'<trkpt lat="47" lon="8"><ele>4</ele><time>{stamp(i)}Z</time></trkpt>\n',
        ROWS,
        GPX_END,
    ),
    "NMEA": lines("", lambda i: files.gga(f"{i // 360_000:02}{i // 6000 % 60:02}{i % 6000 / 100:05.2f}")),
    "1,000 columns in 2 GB": columns(1000, 990_000),
    "a late start": lines("Log\n" * 99_990 + "t [s],x [m],y,z\n", lambda i: f"{i},{i},2,3\n", 1000),
    "workbook": workbook,
    "20 million cells": partial(workbook, width=19, cell=PLAIN_CELL, count=999_000),
    "PX4 log of 2 GB": ulog,
    "past the rows": columns(4, ROWS + 1),
    "past the columns": columns(1001, 100_000),
    "past the bytes": lambda path: path.open("wb").truncate(2 * 10**9 + 1),
    "past the cells": partial(workbook, width=19, cell=PLAIN_CELL, count=1_001_000),
    "past the rows of a PX4 log": partial(ulog, count=ROWS + 1, others=0),
}


def step(name, path):
    measure(f"{name} ({path.stat().st_size / 1e6:,.0f} MB)", lambda it: read_track(path, monitor=it))


if __name__ == "__main__":
    main(__spec__.name, CASES, lambda name, path: CASES[name](path), step)
