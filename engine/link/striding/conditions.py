"""What the frames of a strided link meet, without its unmodulated beam, at a fraction of a replay's cost.

Within a stride all of it is smooth, so only a few frames come from the closed form. Parabolas through those
give the others, over so short a way that their error is below rounding.
"""

from engine.base.compiled import compiled
from engine.base.search import last_not_after
from engine.link.constants import Constants, Trail
from engine.link.frame_loop import Beams, Frames, Strides
from engine.link.striding.line import Line, conditions_at, place_at
from engine.link.striding.strides import beam_at, open_stride

_WAY = 2e-6  # the share of its range that the receiver may move under one parabola
_MOST_NEPERS = 5e-5  # by which a table's loss may change under one
_MOST_FRAMES = 128  # under one


@compiled
def fill_conditions(
    strides: Strides, beams: Beams, c: Constants, path: Trail, first: int, out: Frames
) -> None:
    """The time, detuning, transmittance, bandwidth and retention of the frames from `first`."""
    i = 0
    while i < len(out):
        number = last_not_after(strides["frame"], first + i)
        event = strides[number].frame - first
        end = min(strides[number + 1].frame - first, len(out)) if number + 1 < len(strides) else len(out)
        beam = beam_at(beams, first + i)
        line = open_stride(strides[number], beam, c, path, out[i:]).line  # which records the event's frame
        steepness = (abs(line.band.out_slope) + abs(line.band.back_slope)) * line.distance
        i, way = max(i, event + 1), _WAY / max(1.0, steepness * _WAY / _MOST_NEPERS)
        while i < end:
            count = min(end - i, int(min(way / line.step + 1.0, _MOST_FRAMES)))
            _fill_parabola(c, line, i - event, out[i : i + count])
            i += count


@compiled
def _fill_parabola(c: Constants, line: Line, j: int, out: Frames) -> None:
    half = 0.5 * max(len(out) - 1, 1e-9)
    a, b, z = _values(c, line, float(j)), _values(c, line, j + half), _values(c, line, j + 2.0 * half)
    for i in range(len(out)):
        x, row = i / half, out[i]
        u, v = x * (2.0 - x), 0.5 * x * (x - 1.0)
        row.time_s = a[0] + (u * (b[0] - a[0]) + v * (z[0] - a[0]))
        row.detuning_hz = a[1] + (u * (b[1] - a[1]) + v * (z[1] - a[1]))
        row.transmittance = a[2] + (u * (b[2] - a[2]) + v * (z[2] - a[2]))
        row.bandwidth_hz = a[3] + (u * (b[3] - a[3]) + v * (z[3] - a[3]))
        row.round_trip_retention = a[4] + (u * (b[4] - a[4]) + v * (z[4] - a[4]))


@compiled
def _values(c: Constants, line: Line, j: float) -> tuple[float, float, float, float, float]:
    place, now = place_at(c, line, j), conditions_at(c, line, j)
    return place.time, place.detuning, now.transmittance, now.bandwidth, now.retention
