"""What P1 needs to know of any frame of a strided link."""

import bisect
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.base.search import last_not_after
from engine.link.constants import Constants, Trail
from engine.link.frame_loop import NO_FRAMES, Beams, Frames
from engine.link.link import Link
from engine.link.losses import losses_in
from engine.link.record import Indices
from engine.link.striding.line import Line, conditions_at, place_at
from engine.link.striding.record import StrideRecord
from engine.link.striding.strides import Strides, beam_at, open_stride
from engine.physics.capacity import amplitude_cap, swing_scale
from engine.scenario import SPEED_OF_LIGHT

MOST_NEPERS = 300.0  # exponents are held to this, so that products of their powers stay finite
GOLDEN = (math.sqrt(5) - 1) / 2


class Route(NamedTuple):
    """A strided link, as the kernels take it."""

    constants: Constants
    path: Trail
    strides: Strides
    beams: Beams
    edges: Indices  # stride i is the frames from edges[i] to before edges[i + 1]
    final: NDArray[np.bool_]  # the stride ends a burst
    cycles: Indices  # the frames at which a burst starts or the converter acts, and then the end
    corners: Indices  # -1, then each frame before a knot of the loss: its echo must meet another band's cap
    none: Frames  # an empty table, for kernels that could record frames


class Leg(NamedTuple):
    """One stride, opened so that any of its frames can be worked out."""

    start: int
    stop: int
    line: Line
    transmission: float  # of the converter, in the first frame
    next_cap: float  # of the frame after the last; 0 if the burst ends


class Frame(NamedTuple):
    """As one entry of a `Problem`. A kernel whose `frame` is `Any` takes whatever has the fields it reads."""

    cap: float
    next_cap: float
    scale: float
    retention: float
    saturation: float


# Sorted, since Numba warns if a kernel takes both a record and a longer one that begins like it.
FRAME_RECORD = np.dtype([(name, float) for name in sorted(Frame._fields)])


def route_of(link: Link) -> Route:
    assert link.run is not None and isinstance(link.run.record, StrideRecord)
    record, count = link.run.record, link.frame_count
    edges, final = np.append(record.strides["frame"], count), np.zeros(len(record.strides), bool)
    final[np.searchsorted(edges, link.burst_starts) - 1] = True  # -1 for the first, which is the last stride
    cycles = merged(np.append(link.burst_starts, count), record.compensated(0, count, count))
    c, path, corners = link.cavity.constants, link.cavity.path, np.array([-1])
    if len(knots := path.losses[0, 1:-1]):
        ranges = link.cavity.motion.ranges_at(np.append(record.strides["time"], link.end_time))
        corners = merged(corners, edges[np.flatnonzero(np.diff(knots.searchsorted(ranges, "right")))] - 1)
    return Route(c, path, record.strides, record.beams, edges, final, cycles, corners, NO_FRAMES)


def count_below(values: Indices | Array, value: float) -> int:
    """As np.searchsorted, which at every call lets go of the GIL, and must then wait for it."""
    return bisect.bisect_left(values.data, value)


def stride_of(route: Route, frame: int) -> int:
    """The stride that holds `frame`; for the link's end, the one after the last."""
    return count_below(route.edges, int(frame) + 1) - 1


def bits_per_nat(route: Route, strides: Indices | int) -> Array:
    """Eq. (22): what a sum of the frames' U ln 2 is worth in `strides`. Each burst has its own N."""
    bursts = route.beams["frame"].searchsorted(route.edges[strides], "right") - 1
    return route.beams["bandwidth_range"][bursts] * (2 / SPEED_OF_LIGHT / math.log(2))


def ends_a_burst(route: Route, stop: int) -> bool:
    """Whether the frame before `stop` is a burst's last. The link's start counts too."""
    stride = stride_of(route, stop)
    return bool(route.edges[stride] == stop and route.final[stride - 1])


def calm_frame(route: Route, stride: int) -> int:
    """The middle of the longer of `stride` and the one before. Beside an event, prices are touchy."""
    before, start, stop = route.edges[stride - 1 : stride + 2].tolist()
    return (before + start) // 2 if start - before > stop - start else (start + stop) // 2


@compiled(nogil=False)
def merged(one: Indices, other: Indices) -> Indices:
    """The numbers in two ascending arrays, each once."""
    out, count, i, j = np.empty(len(one) + len(other), np.int64), 0, 0, 0
    while i < len(one) or j < len(other):
        if j == len(other) or (i < len(one) and one[i] <= other[j]):
            out[count], i = one[i], i + 1
        else:
            out[count], j = other[j], j + 1
        if count == 0 or out[count] != out[count - 1]:
            count += 1
    return out[:count]


@compiled(borrows=True)
def leg_of(route: Route, number: int) -> Leg:
    c, stride, next_cap = route.constants, route.strides[number], 0.0
    beam = beam_at(route.beams, stride.frame)
    opened = open_stride(stride, beam, c, route.path, route.none)
    if not route.final[number]:
        following = open_stride(route.strides[number + 1], beam, c, route.path, route.none)
        next_cap = _cap_at(c, following.line, following.line.distance)
    transmission = c.converter_transmission if opened.state.compensations > stride.compensations else 1.0
    return Leg(route.edges[number], route.edges[number + 1], opened.line, transmission, next_cap)


@compiled(borrows=True)
def leg_at(route: Route, frame: int) -> Leg:
    return leg_of(route, last_not_after(route.edges, frame))


@compiled(nogil=False)
def unmodulated_level(route: Route, number: int) -> float:
    """The level of Algorithm 1's beam at the start of a stride. In a burst's first frame, eq. (27)."""
    cap = frame_of(route.constants, leg_of(route, number), 0.0).cap
    return min(math.sqrt(route.strides[number].power) / cap, 1.0)


@compiled(inline="always")
def store_frame(record: Any, frame: Frame) -> None:
    record.cap, record.next_cap, record.scale, record.retention, record.saturation = frame


@compiled
def frame_of(c: Constants, leg: Leg, j: float) -> Frame:
    """The frame `j` after the leg's first. Between whole numbers it varies smoothly."""
    now, next_cap = conditions_at(c, leg.line, j), leg.next_cap
    if j + 1.0 < leg.stop - leg.start:
        next_cap = _cap_at(c, leg.line, place_at(c, leg.line, j + 1.0).distance)
    scale = swing_scale(now.transmittance, now.bandwidth, c.splitting_ratio, c.noise_density)
    retention = now.retention * leg.transmission if j == 0.0 else now.retention
    return Frame(_cap(c, now.transmittance), next_cap, scale, retention, now.saturation)


@compiled
def growth_of(frame: Any, pump: float) -> float:
    """ln φ'(0): how a faint amplitude grows in this frame. No amplitude grows faster."""
    return 0.5 * (math.log(frame.retention) + pump / frame.saturation)


@compiled
def weights_at(trend: float, curve: float, share: float) -> tuple[float, float]:
    """What an element's two nodes add to its level when `share` of it has passed.

    The level is a straight line times the exponential of a parabola, which rises by `trend` over the element.
    So it is linear in the nodes, which keeps the problem concave, and can still follow a silent beam.
    """
    if trend == 0.0 and curve == 0.0:
        return 1.0 - share, share
    bow = curve * share * (share - 1.0)
    return (1.0 - share) * math.exp(trend * share + bow), share * math.exp(trend * (share - 1.0) + bow)


@compiled
def level_at(element: Any, share: float) -> float:
    if element.level == element.next_level and element.trend == 0.0 and element.curve == 0.0:
        return element.level
    own, following = weights_at(np.float64(element.trend), np.float64(element.curve), share)
    return min(own * element.level + following * element.next_level, 1.0)


@compiled
def bend_of(floor: float, amplitude: float, frame: Any) -> tuple[float, float]:
    """d ln φ / d ln x and d ln φ' / d ln x, at a `floor` whose echo is `amplitude`."""
    entering, leaving, s = frame.retention * floor * floor, amplitude * amplitude, frame.saturation
    elasticity = (entering + s) / (leaving + s)
    bend = 2.0 * entering / (entering + s) + (entering - leaving * (1.0 + 2.0 * elasticity)) / (leaving + s)
    return elasticity, bend


@compiled
def _cap(c: Constants, transmittance: float) -> float:
    return amplitude_cap(transmittance, c.splitting_ratio, c.max_received_power)


@compiled(forceinline=True)
def _cap_at(c: Constants, line: Line, distance: float) -> float:
    return _cap(c, losses_in(c.losses, line.band, distance).transmittance)
