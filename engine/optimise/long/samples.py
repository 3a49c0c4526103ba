"""The few frames of an element that stand for all of them."""

import math
from typing import Any

import numpy as np

from engine.base.compiled import compiled
from engine.optimise.exact.echo import slope
from engine.optimise.long.gaps import Step
from engine.optimise.long.route import Frame, growth_of

SAMPLES = 5  # evenly spaced from the first frame to the last; a shorter element has one for each frame
_FIELDS = (
    *Frame._fields,
    *("amplitude", "echo", "floor", "reach", "next_reach", "price"),  # as in a `Step`
    "nats",
    "gap",
    "room",  # how far a silent frame would climb towards the path; see `pulses`
    "pulsed",  # the mean nats of a frame here, if the swings are gathered into pulses
)
SAMPLED_FRAME = np.dtype([(name, float) for name in _FIELDS])
Samples = np.ndarray  # of SAMPLED_FRAME


@compiled
def step_in(s: Any, price: float) -> Step:
    return Step(s.retention, s.saturation, s.floor, s.echo, s.reach, s.next_reach, price)


@compiled
def steepness_in(s: Any) -> float:
    """φ' at the sample's floor."""
    return slope(s.floor, s.echo, s.retention, s.saturation)


@compiled
def log_slope(s: Any, pump: float) -> float:
    """ln φ', also where the beam has ended."""
    return math.log(steepness_in(s)) if s.echo > 0.0 else growth_of(s, pump)
