"""The steady rule: the best swing that a fixed amplitude and floor could keep up. It is no bound."""

import math

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.link.record import Indices
from engine.optimise.exact.utility import CHORD_SLOPE
from engine.optimise.long.route import GOLDEN, Frame, Route, frame_of, leg_at
from engine.physics.capacity import KAPPA

_FRAMES = 12  # that stand for a stretch
_SECTIONS = 8  # of the golden search
_MOST_SPARE_GAIN = 4.0  # nepers; with more, the floor is all but 0


@compiled
def steady_rates(route: Route, starts: Indices, stops: Indices) -> Array:
    """The mean nats of a frame, in each of the ascending stretches from `starts` to `stops`."""
    c, rates, leg = route.constants, np.zeros(len(starts)), leg_at(route, starts[0])
    for i in range(len(starts)):
        for k in range(_FRAMES):
            index = starts[i] + int((k + 0.5) / _FRAMES * (stops[i] - starts[i]))
            if index >= leg.stop:
                leg = leg_at(route, index)
            frame = frame_of(c, leg, max(float(index - leg.start), 0.5))  # never the converter's own frame
            z = frame.scale * _best_swing(frame, c.pump)
            rates[i] += min(CHORD_SLOPE * z, math.log1p(KAPPA * z)) / _FRAMES
    return rates


@compiled
def _best_swing(frame: Frame, pump: float) -> float:
    """By a golden search over the *spare* gain: ln G less the round trip's loss, which the swing uses up."""
    loss = -math.log(frame.retention)
    low, high = 0.0, pump / frame.saturation - loss
    if not high > 0.0:
        return 0.0
    high = min(high, _MOST_SPARE_GAIN)
    inner = GOLDEN * high
    best = _swing(frame, pump, loss, inner)
    for _ in range(_SECTIONS):
        other = low + high - inner
        swing = _swing(frame, pump, loss, other)
        if swing > best:
            best, inner, other = swing, other, inner
        low, high = (low, other) if other > inner else (other, high)
    return best


@compiled
def _swing(frame: Frame, pump: float, loss: float, spare: float) -> float:
    """Eq. (9) gives the amplitude that leaves the medium with that gain."""
    share = math.exp(-0.5 * spare)  # μ
    power = (pump - frame.saturation * (loss + spare)) / (1.0 - frame.retention * share * share)
    return min(math.sqrt(power), frame.cap) * (1.0 - share)
