"""The answer of an optimiser: a schedule, or only an estimate of its bits."""

from dataclasses import dataclass, field
from typing import cast

from engine.base.arrays import Array
from engine.link.link import Link
from engine.link.record import Indices
from engine.optimise.delivery import Delivery, delivery_by_frames

OPTIMAL_GAP = 1e-5  # the largest gap that is called optimal
MAX_HELD_FRAMES = 30_000_000  # in a schedule's arrays
FEASIBILITY = 1e-9  # relative, for every constraint of P1
SOUND = ("optimal", "converged", "played")  # the statuses that call for no remark
UNFINISHED = ("iteration_limit", "stopped", "running")  # the statuses of a schedule that was cut short


@dataclass(frozen=True, eq=False)
class Schedule:
    """What to send in every frame, checked against the problem that its method solves.

    Attributes:
        method: The optimiser that made it.
        amplitude: A_k, in √W. Past 30 million frames it raises `LimitError`, as `mu` does: use `stretch`.
        mu: μ_k, the lowest amplitude as a share of A_k; 1 in a frame that carries no data.
        throughput: Eq. (22), in bits.
        upper_bound: Bits that no schedule can exceed, if the method proves one.
        status: "optimal", "converged", "gap_remains", "stalled", "iteration_limit", "stopped" or "running".
            A schedule of your own is "played".
        message: The status in a sentence.
        history: The bits at the start and after each iteration.
        gain_overdraw: The largest share by which a frame asks for more power than the medium returns.
        seconds: The time taken.
        died_in: The frame, if any, from which the beam of a played schedule is too weak for `min_rate`.
        played_by: In the replay of an SPCA schedule, the part that was followed: "amplitude" or "mu".
    """

    method: str
    amplitude: Array = field(repr=False)
    mu: Array = field(repr=False)
    throughput: float
    status: str
    message: str
    history: tuple[float, ...] = field(repr=False)
    gain_overdraw: float
    upper_bound: float | None = None
    seconds: float = 0.0
    died_in: int | None = None
    played_by: str = ""

    @property
    def gap(self) -> float | None:
        """The share of `upper_bound` that the throughput falls short by."""
        if self.upper_bound is None:
            return None
        return max(0.0, 1 - self.throughput / self.upper_bound) if self.upper_bound > 0 else 0.0

    @property
    def frames(self) -> int:
        """How many frames it covers."""
        return len(self.mu)

    def stretch(self, start: int = 0, stop: int | None = None) -> tuple[Array, Array]:
        """`amplitude` and `mu`, sliced like a list, on a link of any length."""
        return self.amplitude[start:stop], self.mu[start:stop]

    def at(self, indices: Indices) -> tuple[Array, Array]:
        """`amplitude` and `mu` at ascending `indices`."""
        return self.amplitude[indices], self.mu[indices]

    def delivery(self, link: Link) -> Delivery:
        if "_delivered" not in self.__dict__:  # as `cached_property` does, since it has only the one link
            self.__dict__["_delivered"] = self._delivery(link)
        return cast(Delivery, self.__dict__["_delivered"])

    def _delivery(self, link: Link) -> Delivery:
        return delivery_by_frames(link, self.stretch)


@dataclass(frozen=True)
class Estimate:
    """What the method exact would give, from a sample of a link's events. Nothing about it is proved.

    Attributes:
        throughput: The optimum of problem P1, in bits.
        error: In bits, either way: three standard errors of the sample, what its solves left open, and 0.2%.
        message: The same in a sentence.
    """

    throughput: float
    error: float
    message: str


def verdict(gap: float, at_limit: bool) -> tuple[str, str]:
    """The status and the message of a schedule that is within `gap` of its upper bound."""
    if gap <= OPTIMAL_GAP:
        return "optimal", f"Optimal: proved to be within {100 * OPTIMAL_GAP:g}% of the best possible."
    within = f"The schedule is feasible, and proved to be within {100 * gap:.3g}% of the best possible"
    if at_limit:
        return "iteration_limit", f"Stopped at the iteration limit. {within}."
    return "gap_remains", f"{within}. The problem is not concave here, so the true shortfall may be smaller."
