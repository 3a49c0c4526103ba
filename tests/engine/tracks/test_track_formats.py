"""PX4 logs, NMEA and workbooks, and the formats that are refused by name."""

import contextlib
import random
from datetime import datetime, timedelta
from functools import partial

import numpy as np
import pytest

from engine import Cancelled, InputError, LimitError, Monitor, read_track
from engine.tracks import source
from engine.tracks.formats import workbook
from tests import track_files as files
from tests.track_files import gga, rmc

WEAVE = files.weave(20)
GPS = {
    "timestamp": [1_000_000, 1_200_000, 1_400_000],
    "lat": [0, 481e6, 481e6],
    "lon": [0, 115e6, 115e6 + 10],
    "alt": [0, 520e3, 520e3],
    "eph": [99, 0.8, 0.8],
    "fix_type": [0, 3, 3],
    "satellites_used": [0, 9, 9],
}
BINARY = {
    "log.ulg": files.ulog_bytes(vehicle_local_position=files.local_position(WEAVE), sensor_gps=GPS),
    "book.xlsx": files.workbook_bytes({"Flight": files.sheet_rows(WEAVE)}),
    "log.nmea": (files.nmea_text(20) + rmc("000002.00", "050324")).encode(),
}


@pytest.fixture
def read(tmp_path):
    return partial(files.read_content, tmp_path)


def test_a_px4_log_gives_its_local_position_or_the_topic_asked_for(read):
    assert read(BINARY["log.ulg"]) == read(files.px4_text(WEAVE))
    gps = read(BINARY["log.ulg"], table="sensor_gps")
    assert gps.positions.tolist() == [[48.1, 11.5, 520], [48.1, 11.500001, 520]]
    assert (gps.times[1], gps.accuracy) == (0.2, 0.8)
    with pytest.raises(InputError, match=r"no topic “wind”.*“sensor_gps”"):
        read(BINARY["log.ulg"], table="wind")


def test_a_px4_log_with_no_valid_local_position_falls_back_or_says_why(read):
    invalid = files.local_position(WEAVE, valid=0)
    assert (
        "“sensor_gps” was read"
        in read(files.ulog_bytes(vehicle_local_position=invalid, sensor_gps=GPS)).notes[-1]
    )
    with pytest.raises(InputError, match="xy_valid"):
        read(files.ulog_bytes(vehicle_local_position=invalid))
    with pytest.raises(InputError, match="no positions"):
        read(files.ulog_bytes(wind=GPS))


def test_nmea_drops_what_has_no_fix_or_a_wrong_checksum(read):
    lines = [gga("235957", quality=0), gga("235958"), gga("235959").replace("520", "620"), gga("000001", 0.6)]
    track = read("".join(lines) + gga("000002")[:-12])
    assert track.times.tolist() == [0, 3]
    assert track.positions.tolist() == [[-33.4, -70.6, 520], [-33.4, -70.61, 520]]
    assert "2 damaged sentences (the first is row 3)" in track.notes[0]
    assert "no valid position (row 1)" in track.notes[1]


def test_nmea_takes_dates_from_rmc_and_is_flat_without_gga(read):
    days = [("100000", "050324"), ("100001", "050324"), ("090000", "070324")]
    track = read("".join(gga(clock) + rmc(clock, day) for clock, day in days))
    assert track.times.tolist() == [0, 1, 47 * 3600]
    flat = read(rmc("095959", "050324", "V") + "".join(rmc(*day) for day in days))
    assert flat.times.tolist() == track.times.tolist()
    assert "flat" in flat.notes[-1]


@pytest.mark.parametrize(
    "wrap",
    [
        lambda line: f"NMEA,{line.strip()},1709632800000\n".encode(),
        lambda line: b"\xb5\x62\x01\x07\x00\x03\xff\xfe" * 20 + line.encode(),
        lambda line: f"[2024-03-05 10:00] {line[:-4]}\r\n".encode(),
        lambda line: line.encode("utf-16-le"),
    ],
    ids=["phone", "amid binary", "stamped, no checksum", "UTF-16"],
)
def test_nmea_is_found_in_whatever_carries_it(read, wrap):
    assert read(b"".join(map(wrap, files.nmea_text(9).splitlines(True)))) == read(files.nmea_text(9))


def test_a_workbook_gives_the_sheet_that_holds_a_track(read):
    start = datetime(2024, 3, 5, 23, 59, 59)
    dated = [
        ["Time", "Lat", "Lon", "Alt (ft)"],
        *([start + timedelta(seconds=i / 2), 48.125, "11,5", 1000] for i in range(4)),
    ]
    book = files.workbook_bytes(
        {"About": [["a", "b", "c"], [1, 2, 3]], "Empty": [], "GPS": dated, "Flight": files.sheet_rows(WEAVE)},
        3,
    )
    track = read(book)
    assert track.times.tolist() == [0, 0.5, 1, 1.5]
    assert track.positions[0].tolist() == [48.125, 11.5, 304.8]
    assert track.rows.tolist() == [4, 5, 6, 7]
    assert read(book, table="flight") == WEAVE


def test_a_workbook_is_refused_by_its_unpacked_size_and_its_span(read, monkeypatch):
    far = '<row r="1000000"><c r="XFD1000000"><v>1</v></c></row>'
    with pytest.raises(LimitError, match="spans more than 20,000,000 cells"):
        read(files.workbook_bytes({"Flight": files.sheet_rows(WEAVE)}, extra_rows=far))
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 100_000)
    padded = files.workbook_bytes({"Flight": files.sheet_rows(WEAVE)}, extra_rows=" " * 200_000)
    with pytest.raises(LimitError, match="unpacks to more than"):
        read(padded)
    size = padded.rindex(b"PK\x01\x02") + 24  # where the archive states the last member's
    with pytest.raises(LimitError, match="unpacks to more than"):
        read(padded[:size] + (1000).to_bytes(4, "little") + padded[size + 4 :])


@pytest.mark.parametrize("name", BINARY)
def test_each_format_obeys_the_limits_and_can_be_stopped(read, monkeypatch, tmp_path, name):
    assert len(read(BINARY[name], name).times) == 20
    monitor = Monitor()
    monitor.cancel()
    with pytest.raises(Cancelled):
        read_track(tmp_path / name, monitor=monitor)
    monkeypatch.setattr(source, "MAX_ROWS", 19)
    with pytest.raises(LimitError, match="more than 19 rows"):
        read(BINARY[name])
    monkeypatch.setattr(source, "MAX_BYTES", 100)
    with pytest.raises(LimitError, match="larger than"):
        read(BINARY[name])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", BINARY)
def test_a_damaged_file_gives_a_track_or_a_message_and_prints_nothing(read, capsys, name):
    chance = random.Random(2)
    for _ in range(150):
        data = bytearray(BINARY[name])
        for _ in range(chance.randrange(4)):
            data[chance.randrange(len(data))] = chance.randrange(256)
        with contextlib.suppress(InputError):
            track = read(bytes(data[: chance.choice((None, chance.randrange(len(data))))]))
            assert np.isfinite(track.positions).all()
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (b"#ROSBAG V2.0\n", "a.bag", "ROS bag.*rostopic"),
        (b"\x89MCAP0\r\n", "a.mcap", "ROS 2 bag.*CSV"),
        (b"SQLite format 3\0", "a.db3", "ROS 2 bag.*CSV"),
        (b"\xa3\x95\x80\x80YFMT\0", "a.bin", "ArduPilot.*mavlogdump"),
        ("FMT, 128, 89, FMT, BBnNZ\nGPS, 1, 2, 3, 4\n", "a.log", "ArduPilot.*mavlogdump"),
        (b"\0\5\xd0\1\2\3\4\5\xfd\x09", "a.tlog", "telemetry.*mavlogdump"),
        ('<?xml version="1.0"?>\n<kml><Placemark/></kml>', "a.txt", "KML.*gpsbabel"),
        (b"PK\x03\x04" + bytes(26) + b"doc.kml", "a.kmz", "KML.*Unpack"),
        (b"\x0e\x10\0\0\0\0\0\0.FIT", "a.fit", "FIT.*gpsbabel"),
        (b"\xd0\xcf\x11\xe0", "a.xls", "Excel.*CSV"),
    ],
)
def test_other_known_formats_are_refused_by_name_with_a_conversion(read, content, name, message):
    with pytest.raises(InputError, match=f"It is .*{message}"):
        read(content, name)
