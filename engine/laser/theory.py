"""How a laser at rest answers a small disturbance: the closed forms of any textbook on lasers."""

import math

from engine.link.cavity import Cavity
from engine.scenario import SPEED_OF_LIGHT

_BUILD_UP = 30.0  # ln of the beam over the emission that it grows from, generously
_DECAYS = 16.0  # of the slowest disturbance, which end even a long train of spikes


class Response:
    """At the link's start, above the threshold. The forms hold while the gain changes little in a frame."""

    def __init__(self, cavity: Cavity) -> None:
        c = cavity.constants
        self.frame = 2 * cavity.motion.initial_range / SPEED_OF_LIGHT  # T, in seconds
        self.lifetime = cavity.scenario.gain_lifetime  # τ, in seconds
        self.loss = -cavity.start_losses.log_retention  # l = -ln R
        self.pumping = max(c.pump / (c.centre_saturation * self.loss), 1 + 1e-15)  # r: pump over threshold
        self.damping = 2 * self.lifetime / self.pumping  # s, in which the ringing falls to 1/e
        self._stiffness = self.loss * (self.pumping - 1) / (self.frame * self.lifetime)

    @property
    def relaxation(self) -> float | None:
        """The ringing's frequency (Hz), or None if it is overdamped."""
        square = self._stiffness - self.damping**-2
        return math.sqrt(square) / (2 * math.pi) if square > 0 else None

    @property
    def switch_on(self) -> float:
        """A time (s) by which a beam that starts in the dark has long settled."""
        build_up = _BUILD_UP * self.frame / (self.loss * (self.pumping - 1))
        recovery = self.lifetime * min(-math.log1p(-1 / self.pumping), 2.0)
        rate = 1 / self.damping
        if self.relaxation is None:  # the slower root, in the form that keeps its digits
            rate = self._stiffness / (rate + math.sqrt(rate**2 - self._stiffness))
        return build_up + recovery + _DECAYS * max(1 / rate, 2 * self.frame)
