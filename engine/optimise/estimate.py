"""The throughput of a link with many events, from a sample of them (docs/long-links.md)."""

import math
from dataclasses import dataclass

import numpy as np

from engine.link.link import Link
from engine.monitor import Monitor

_SAMPLES = 32


@dataclass(frozen=True)
class Estimate:
    """The optimum's `throughput`, give or take `error` (both in bits). Nothing about it is proved."""

    throughput: float
    error: float
    message: str


def estimate_link(link: Link, monitor: Monitor | None = None) -> Estimate | None:
    """What the method exact would give for `link`. None if its events are so few that exact is as quick."""
    from engine.optimise.long.route import route_of
    from engine.optimise.long.tallies import NO_STEP
    from engine.optimise.long.window import Window, solve_window

    if not link.strided or link.bursts + link.compensations <= 2 * _SAMPLES:
        return None
    monitor, route = monitor or Monitor(), route_of(link)
    ends = np.flatnonzero(route.final) + 1
    acted = np.flatnonzero(np.diff(route.spans["compensations"]))
    cuts = np.unique(np.concatenate([[0], ends, acted]))
    lengths = np.diff(route.edges[cuts])
    order = np.argsort(lengths, kind="stable")
    chosen = order[
        np.searchsorted(lengths[order].cumsum(), (np.arange(_SAMPLES) + 0.5) / _SAMPLES * link.frame_count)
    ]
    rates = []
    for number, piece in enumerate(chosen):
        monitor.report("Estimating", number / _SAMPLES)
        burst = int(np.searchsorted(ends, cuts[piece], side="right"))
        start = max(cuts[max(piece - 1, 0)], ends[burst - 1] if burst else 0)
        horizon = min(cuts[min(piece + 3, len(cuts) - 1)], ends[burst])
        first = link.at(route.edges[start])
        level = min(math.sqrt(first["beam_power_w"][0]) / link.cavity.cap(first["range_m"][0]), 1.0)
        nats = [
            solve_window(route, Window(start, keep, horizon, level, NO_STEP), 0.0, 2, monitor).nats
            if keep > start
            else 0.0
            for keep in cuts[piece : piece + 2]
        ]
        rates.append((nats[1] - nats[0]) / lengths[piece])
    bits = np.array(rates) * link.frame_count / _SAMPLES * link.symbols_per_frame / (2 * math.log(2))
    throughput, error = float(bits.sum()), 2 * float(np.linalg.norm(np.diff(bits)))
    message = f"Estimated from a sample of the events, to within {100 * error / throughput:.2g}%. Not proved."
    return Estimate(throughput, error, message)
