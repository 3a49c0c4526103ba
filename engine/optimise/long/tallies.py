"""The nats and the gap of each element of a path."""

from typing import Any

import numpy as np

from engine.base.compiled import compiled
from engine.link.record import Indices
from engine.optimise.crew import Signals, new_signals, stopped
from engine.optimise.exact.utility import nats
from engine.optimise.long.element import ABANDONED, TALLY, Element, Tallies, tally
from engine.optimise.long.gaps import NO_STEP, Step, echo_gap
from engine.optimise.long.path import LevelPath
from engine.optimise.long.pulses import dip_at, dip_of, last_phase, phase_before
from engine.optimise.long.route import Route, leg_at
from engine.optimise.long.samples import SAMPLED_FRAME, SAMPLES


@compiled
def tally_path(
    route: Route, path: LevelPath, start: int, before: Step, out: Tallies, signals: Signals
) -> Step:
    """Fill `out` for the elements from `start`, which follow the frame `before`. Returns their last frame.

    Each gap includes the quadrature's error. One between two elements is shared between them.
    """
    nodes, levels, trends, prices, dark_from = path
    if not len(out):
        return before
    c, samples, leg = route.constants, np.empty(SAMPLES, SAMPLED_FRAME), leg_at(route, nodes[start])
    for i in range(start, start + len(out)):
        if stopped(signals):
            return before
        if nodes[i] >= leg.stop:
            leg = leg_at(route, nodes[i])
        level, next_level = (levels[i], levels[i + 1]) if i < dark_from else (ABANDONED, ABANDONED)
        element = Element(
            nodes[i], nodes[i + 1], level, next_level, trends[i, 0], trends[i, 1], prices[i], prices[i + 1]
        )
        row = out[i - start]
        last = tally(c, leg, element, before.next_reach, samples, row)
        row.gap += row.error
        if i == dark_from:  # the last echo is thrown away
            before = Step(
                before.retention, before.saturation, before.floor, 0.0, before.reach, 0.0, before.price
            )
        if before.price > 0.0:
            between = echo_gap(before, row.first_price, c.pump)
            row.gap += 0.5 * between
            out[max(i - start - 1, 0)].gap += 0.5 * between
        before = last
    _join_pulses(nodes[start:], out)
    for i in range(len(out)):
        if not out[i].gap < np.inf:
            out[i].gap = np.inf
    return before


@compiled
def _join_pulses(nodes: Indices, out: Tallies) -> None:
    """Carry the dip backwards through each run of pulsed elements, from none at its end.

    What is left at its start is sent by the first frame, on top of its own swing, which is always feasible. A
    run that then carries less than the plain swings is given up.
    """
    stop = len(out)
    while stop > 0:
        first, dip, gain = stop, 0.0, 0.0
        while first > 0 and out[first - 1].number > 0.0:
            first -= 1
            row, length = out[first], nodes[first + 1] - nodes[first]
            row.last_dip = dip
            phase = phase_before(row, length, length)
            row.first_dip = dip = dip_of(row, phase)
            row.worth *= last_phase(row) - phase  # from here on, of the pulses over the mean
            gain += row.gain + row.worth
        if first < stop:
            opening = _opening_nats(out[first], nodes[first + 1] - nodes[first])
            out[first].first_dip = 0.0
            if gain + opening > 0.0:
                for i in range(first, stop):
                    opening += out[i].worth
                _add_nats(out[first], opening)
            else:
                for i in range(first, stop):
                    _add_nats(out[i], -out[i].gain)
                    out[i].number = 0.0
        stop = first - 1


@compiled
def _opening_nats(row: Any, length: int) -> float:
    """What a run's first frame gains by also sending the dip that the sawtooth would have there."""
    swing = row.first_swing - row.first_dip + dip_at(row, length, 1)
    return nats(row.first_scale * (swing + row.first_dip)) - nats(row.first_scale * swing)


@compiled
def _add_nats(row: Any, added: float) -> None:
    """The dual bound, which is the nats and the gap, stays as it is."""
    row.nats, row.gap, row.lasting = row.nats + added, row.gap - added, row.lasting - added


def capped_step(route: Route, index: int) -> Step:
    """The frame at `index`, kept at the cap."""
    path = LevelPath(np.array([index, index + 1]), np.ones(2), np.zeros((1, 2)), np.ones(2), 2)
    return tally_path(route, path, 0, NO_STEP, np.empty(1, TALLY), new_signals())
