"""The methods side by side: what each claims, and what the true gain medium lets it deliver."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

from engine.link.link import Link
from engine.monitor import Monitor
from engine.optimise.methods import METHODS
from engine.optimise.problem import problem_of
from engine.optimise.replay import best_constant_mu, replayed_throughput
from engine.optimise.schedule import Schedule


@dataclass(frozen=True)
class ComparisonRow:
    label: str
    status: str  # a `Schedule.status`, or "baseline"
    claimed: float  # bits
    replayed: float  # bits, when the schedule's μ_k are played on the true gain
    gap: float | None  # the share of the exact method's upper bound that `replayed` falls short by
    gain_overdraw: float
    seconds: float


def compare(link: Link, schedules: Sequence[Schedule], monitor: Monitor | None = None) -> list[ComparisonRow]:
    """A row for each of `link`'s schedules, then one for the best constant μ. No frames give no rows."""
    if not link.frames:
        return []
    if any(len(schedule.mu) != link.frames for schedule in schedules):
        raise ValueError("A schedule belongs to another link.")
    monitor = monitor or Monitor()
    problem = problem_of(link, monitor)
    bound = min((each.upper_bound for each in schedules if each.upper_bound is not None), default=None)

    def gap(bits: float) -> float | None:
        return max(0.0, 1 - bits / bound) if bound else None

    rows = []
    for each in schedules:
        label, bits = METHODS[each.method].label, replayed_throughput(problem, each.mu, monitor)
        rows.append(
            ComparisonRow(
                label, each.status, each.throughput, bits, gap(bits), each.gain_overdraw, each.seconds
            )
        )
    started = time.perf_counter()
    mu = best_constant_mu(problem, monitor)
    bits = replayed_throughput(problem, mu, monitor)
    shown = f"{mu:.3g}" if mu < 0.99 else f"1 − {1 - mu:.2g}"
    seconds = time.perf_counter() - started
    return [*rows, ComparisonRow(f"Constant μ = {shown}", "baseline", bits, bits, gap(bits), 0.0, seconds)]
