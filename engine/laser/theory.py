"""How a laser at rest answers a small disturbance: the closed forms of any textbook on lasers."""

import math
from dataclasses import dataclass

from engine.link.cavity import Cavity
from engine.scenario import SPEED_OF_LIGHT

_BUILD_UP = 30.0  # ln of the beam over the emission that it grows from, generously
_DECAYS = 16.0  # of the slowest disturbance, which end even a long train of spikes


@dataclass(frozen=True)
class Response:
    """At the link's start, above the threshold. The forms hold while the gain changes little in a frame."""

    frame: float  # T, in seconds
    lifetime: float  # τ, in seconds
    loss: float  # l = -ln R
    pumping: float  # r: the pump over the threshold

    @classmethod
    def of(cls, cavity: Cavity) -> "Response":
        distance, c = cavity.motion.initial_range, cavity.constants
        loss = -cavity.log_retention(distance)
        pumping = max(c.pump / (c.centre_saturation * loss), 1 + 1e-15)
        return cls(2 * distance / SPEED_OF_LIGHT, cavity.scenario.gain_lifetime, loss, pumping)

    @property
    def damping(self) -> float:
        """The time (s) in which the ringing falls to 1/e: 2 τ / r."""
        return 2 * self.lifetime / self.pumping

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

    @property
    def _stiffness(self) -> float:
        return self.loss * (self.pumping - 1) / (self.frame * self.lifetime)
