"""Each element's trend and curve (see `weights_at`), which let a long one follow a beam whose swing is held.

Where the swing is free, a straight element's error costs only its square. Where it is held at 0 or at U's
knee, the error itself is lost, so the element takes the shape that such a beam would follow.
"""

import math
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.optimise.exact.echo import echo
from engine.optimise.long.mesh import FIRST, LAST, STEEP, Mesh, sunken
from engine.optimise.long.route import bend_of
from engine.optimise.long.start import Marks
from engine.physics.gain import UNKNOWN_GAIN

_SAG_MARGIN = 4.5  # times the sag of the growth: twice, since retention is of power, and as much again
_OFF_CAP = 0.999  # a higher level follows the cap
_MOST_RELAXATION = 1.0  # nepers; a beam that forgets more within an element does not follow from its start
_MOST_SENT = 0.02  # nepers; the swings of one that sends more depend too much on the marks' levels


@compiled
def shaped(mesh: Mesh, marks: Marks, pump: float) -> tuple[Array, np.ndarray]:
    """The trends and curves, from `marks` for each node or, with none, for a faint and silent beam.

    Also returns the frames, with less retention at a silent element's ends, so that its middle is feasible if
    they are.
    """
    nodes, frames, growths = mesh.nodes, mesh.frames.copy(), mesh.growths
    trends, reviving = np.zeros((len(growths), 2)), sunken(mesh)
    for i in range(len(growths)):
        length, (first, last, middle) = nodes[i + 1] - nodes[i], growths[i]
        if length == 1:
            continue
        rise, sag = 0.5 * (first + last) * length, 0.5 * (first + last) - middle
        if len(marks):
            reviving[i] = math.log(marks[i + 1].level / marks[i].level) > 0.5 * rise
        follows = (reviving[i] and rise < 2.0 * STEEP) or min(first, last, middle) < 0.0
        if len(marks) and marks[i].held >= 0.0 and max(marks[i].level, marks[i + 1].level) < _OFF_CAP:
            rates = _held_rates(frames[i, FIRST], frames[i, LAST], length, marks[i], marks[i + 1].level, pump)
            if abs(rates[0]) + abs(rates[1]) < 4.0 * STEEP / length:
                follows, first, last = True, rates[0], rates[1]
                sag = max(sag, 0.0) + abs(rates[2]) if marks[i].held == 0.0 else 0.0
        if follows:
            rise = 0.5 * (first + last) * length
            curve = 0.5 * (last - first) * length * length / (length - 1.0)
            trends[i, 0], trends[i, 1] = np.float32(rise), np.float32(curve)  # as a schedule stores them
            kept = math.exp(-_SAG_MARGIN * max(sag, 0.0))
            frames[i, FIRST].retention *= kept
            frames[i, LAST].retention *= kept
    return trends, frames


@compiled
def _held_rates(
    first: Any, last: Any, length: int, mark: Any, next_level: float, pump: float
) -> tuple[float, float, float]:
    """Nepers of growth in the first and the last frame, and the sag that saturation adds midway.

    The first is NaN if the element is too long to tell.
    """
    opening, pull = _rate(first, mark.level, mark.held, pump)
    closing, next_pull = _rate(last, next_level, mark.held, pump)
    sent = mark.held / (last.scale * last.cap * next_level)  # the share of the amplitude, in a frame
    if not (max(pull, next_pull) * length < _MOST_RELAXATION and sent * length < _MOST_SENT):
        return math.nan, 0.0, 0.0
    # Saturation takes about pull / 2 from the rate, and pull goes as the level's square.
    midway = math.sqrt(abs(pull * next_pull)) * math.exp(-0.25 * (closing - opening) * length)
    return opening, closing, 0.5 * (midway - 0.5 * (pull + next_pull))


@compiled
def _rate(frame: Any, level: float, held: float, pump: float) -> tuple[float, float]:
    """How the level grows in a frame whose z is `held`, and its *pull*: its fall for each neper of floor."""
    floor = frame.cap * level - held / frame.scale
    if not floor > 0.0:
        return math.nan, 0.0
    amplitude = echo(floor, frame.retention, pump, frame.saturation, UNKNOWN_GAIN, 0)[0]
    return math.log(amplitude / (frame.next_cap * level)), 1.0 - bend_of(floor, amplitude, frame)[0]
