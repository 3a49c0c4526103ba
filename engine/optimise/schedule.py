"""The answer of an optimiser."""

from dataclasses import dataclass, field

from engine.base.arrays import Array


@dataclass(frozen=True, eq=False)
class Schedule:
    """A_k (√W) and μ_k for every frame, checked against the problem that its method solves.

    `status` is "optimal" (proved by `upper_bound`), "converged", "gap_remains", "stalled",
    "iteration_limit", or "running" for an iterate; `message` says the same in a sentence.
    """

    method: str
    amplitude: Array = field(repr=False)
    mu: Array = field(repr=False)  # 1 in a frame that carries no data
    throughput: float  # bits
    status: str
    message: str
    history: tuple[float, ...]  # the throughput at the start and after each iteration
    gain_overdraw: float
    upper_bound: float | None = None  # bits that no schedule of P1 can exceed
    seconds: float = 0.0  # time taken

    @property
    def gap(self) -> float | None:
        """The share of `upper_bound` that the throughput falls short by."""
        if self.upper_bound is None:
            return None
        return max(0.0, 1 - self.throughput / self.upper_bound) if self.upper_bound > 0 else 0.0
