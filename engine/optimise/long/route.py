"""What P1 needs to know of any frame of a strided link."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.base.compiled import kernel_part
from engine.link.constants import Constants, Path, loss_at
from engine.link.frame_loop import NO_FRAMES, Frames
from engine.link.link import Link
from engine.link.record import Indices
from engine.link.striding.line import Line, conditions_at, place_at
from engine.link.striding.record import StrideRecord
from engine.link.striding.spans import Spans, open_span
from engine.physics.capacity import amplitude_cap, swing_scale


class Route(NamedTuple):
    constants: Constants
    path: Path
    spans: Spans
    edges: Indices  # span i is the frames from edges[i] to before edges[i + 1]
    final: NDArray[np.bool_]  # the span ends a burst
    none: Frames


class Leg(NamedTuple):
    """One span."""

    start: int
    stop: int
    line: Line
    transmission: float  # of the converter, in the first frame
    next_cap: float  # of the frame after the last; 0 if the burst ends


class Frame(NamedTuple):
    """As one entry of a `Problem`."""

    cap: float
    next_cap: float
    scale: float
    retention: float
    saturation: float


def route_of(link: Link) -> Route:
    assert link.run is not None and isinstance(link.run.record, StrideRecord)
    spans = link.run.record.spans
    edges, final = np.append(spans["frame"], link.frame_count), np.zeros(len(spans), bool)
    final[np.searchsorted(edges, link.burst_starts) - 1] = True  # -1 for the first, which is the last span
    return Route(link.cavity.constants, link.cavity.path, spans, edges, final, NO_FRAMES)


@kernel_part
def leg_of(route: Route, number: int) -> Leg:
    c, span, next_cap = route.constants, route.spans[number], 0.0
    opened = open_span(span, c, route.path, route.none)
    if not route.final[number]:
        next_cap = _cap(
            c, loss_at(c, open_span(route.spans[number + 1], c, route.path, route.none).line.distance)
        )
    transmission = c.converter_transmission if opened.state.compensations > span.compensations else 1.0
    return Leg(route.edges[number], route.edges[number + 1], opened.line, transmission, next_cap)


@kernel_part
def frame_of(c: Constants, leg: Leg, j: float) -> Frame:
    """The frame `j` after the leg's first. Between whole numbers it varies smoothly."""
    now, next_cap = conditions_at(c, leg.line, j), leg.next_cap
    if j + 1.0 < leg.stop - leg.start:
        next_cap = _cap(c, loss_at(c, place_at(c, leg.line, j + 1.0).distance))
    scale = swing_scale(now.loss, now.bandwidth, c.splitting_ratio, c.noise_density)
    retention = now.retention * leg.transmission if j == 0.0 else now.retention
    return Frame(_cap(c, now.loss), next_cap, scale, retention, now.saturation)


@kernel_part
def growth_of(frame: Frame, pump: float) -> float:
    """ln φ'(0): how a faint amplitude grows in this frame. No amplitude grows faster."""
    return 0.5 * (math.log(frame.retention) + pump / frame.saturation)


@kernel_part
def weights_at(trend: float, curve: float, share: float) -> tuple[float, float]:
    """What an element's two nodes add to its level when `share` of it has passed.

    The level is a straight line times the exponential of a parabola, which rises by `trend` over the element.
    So it is linear in the nodes, which keeps the problem concave, and can still follow a silent beam.
    """
    if trend == 0.0 and curve == 0.0:
        return 1.0 - share, share
    bow = curve * share * (share - 1.0)
    return (1.0 - share) * math.exp(trend * share + bow), share * math.exp(trend * (share - 1.0) + bow)


@kernel_part
def level_at(element: Any, share: float) -> float:
    if element.level == element.next_level and element.trend == 0.0 and element.curve == 0.0:
        return element.level
    own, following = weights_at(element.trend, element.curve, share)
    return min(own * element.level + following * element.next_level, 1.0)


@kernel_part
def bend_of(floor: float, amplitude: float, frame: Frame) -> tuple[float, float]:
    """d ln φ / d ln x and d ln φ' / d ln x, at a `floor` whose echo is `amplitude`."""
    entering, leaving, s = frame.retention * floor * floor, amplitude * amplitude, frame.saturation
    elasticity = (entering + s) / (leaving + s)
    return elasticity, (entering - leaving * (1.0 + 2.0 * elasticity)) / (leaving + s) + 2.0 * entering / (
        entering + s
    )


@kernel_part
def _cap(c: Constants, loss: float) -> float:
    return amplitude_cap(loss, c.splitting_ratio, c.max_received_power)
