"""Generated tracks, and the files that recorders would write for them."""

from datetime import UTC, datetime, timedelta

import numpy as np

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
