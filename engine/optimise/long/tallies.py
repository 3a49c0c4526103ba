"""Tallies of many elements: of whole spans kept at the cap, and of a solved mesh."""

import math

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.record import Indices
from engine.link.striding.spans import last_not_after
from engine.optimise.long.element import DARK, Element, tally
from engine.optimise.long.gaps import Step, echo_gap
from engine.optimise.long.route import Frame, Route, growth_of, leg_of
from engine.optimise.long.samples import SAMPLE, SAMPLES

TALLY = np.dtype(
    [*((name, "f8") for name in ("nats", "error", "gap", "lasting", "pulse", "bow")), ("pulses", "i8")]
)
Tallies = np.ndarray  # of TALLY
SURVEYED = np.dtype([("nats", "f8"), ("gap", "f8"), ("growth", "f8")])

QUADRATURE = 2e-7  # the error allowed, as a share of the nats
CAPPED_GAP = 1e-6  # the gap up to which a span is kept at the cap without a search, likewise
NO_STEP = Step(Frame(0.0, 0.0, 0.0, 0.0, 0.0), 0.0, 0.0, 0.0, 0.0, 0.0)  # before a burst's first frame


@compiled
def survey(route: Route, start: int, before: Step, out: np.ndarray) -> Step:
    """Fill `out` for the spans from `start`, kept at the cap, which follow the frame `before`.

    A gap includes the quadrature's error, and is infinite where the cap cannot be kept or is not the best.
    `growth` is roughly that of a faint beam, in nepers. Returns the last frame.
    """
    c, samples = route.constants, np.empty(SAMPLES, SAMPLE)
    for number in range(start, start + len(out)):
        leg, row = leg_of(route, number), out[number - start]
        whole = leg.stop - leg.start
        first, length = leg.start, 1 if leg.transmission < 1.0 else whole
        row.nats = row.gap = row.growth = 0.0
        while first < leg.stop:
            end = min(first + length, leg.stop)
            found = tally(c, leg, Element(first, end, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0), 0.0, samples)
            if found.pulses.number > 0 or not found.gap * (end - first) <= CAPPED_GAP * found.nats * whole:
                row.gap = math.inf
            elif found.error > QUADRATURE * found.nats and row.gap < math.inf:
                length = (end - first + 1) // 2
                continue
            row.nats += found.nats
            row.gap += found.gap + found.error
            if before.price > 0.0 and row.gap < math.inf:
                row.gap += echo_gap(before, found.first_price, c.pump)
            growth = growth_of(found.first_frame, c.pump) + growth_of(found.last.frame, c.pump)
            row.growth += 0.5 * growth * (end - first)
            if end - first == 1 or row.gap == math.inf:
                length = whole
            elif found.error < 0.03 * QUADRATURE * found.nats:
                length *= 2
            first, before = end, found.last
        if route.final[number] or not row.gap <= (CAPPED_GAP + QUADRATURE) * row.nats:
            row.gap = math.inf
        if route.final[number] or not before.floor <= before.frame.cap:
            before = NO_STEP
    return before


@compiled
def tally_mesh(
    route: Route,
    nodes: Indices,
    levels: Array,
    trends: Array,
    prices: Array,
    dark_from: int,
    before: Step,
    out: Tallies,
) -> Step:
    """Fill `out` for the first elements of a mesh, which follow the frame `before`. Returns their last frame.

    A gap between two elements is shared between them.
    """
    c, samples = route.constants, np.empty(SAMPLES, SAMPLE)
    leg = leg_of(route, last_not_after(route.edges, nodes[0]))
    for i in range(len(out)):
        if nodes[i] >= leg.stop:
            leg = leg_of(route, last_not_after(route.edges, nodes[i]))
        level, next_level = (levels[i], levels[i + 1]) if i < dark_from else (DARK, DARK)
        element = Element(
            nodes[i], nodes[i + 1], level, next_level, trends[i, 0], trends[i, 1], prices[i], prices[i + 1]
        )
        found, row = tally(c, leg, element, before.next_reach, samples), out[i]
        row.nats, row.error, row.gap, row.lasting = found.nats, found.error, found.gap, found.lasting
        row.pulses, row.pulse, row.bow = found.pulses
        if i == dark_from:  # the last echo is thrown away
            before = Step(before.frame, before.floor, 0.0, before.reach, 0.0, before.price)
        if before.price > 0.0:
            between = echo_gap(before, found.first_price, c.pump)
            row.gap += 0.5 * between
            out[max(i - 1, 0)].gap += 0.5 * between
        before = found.last
    return before


def capped_step(route: Route, index: int) -> Step:
    """The frame at `index`, kept at the cap."""
    nodes, ones = np.array([index, index + 1]), np.ones(2)
    return tally_mesh(route, nodes, ones, np.zeros((1, 2)), ones, 1, NO_STEP, np.empty(1, TALLY))
