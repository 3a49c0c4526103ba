"""The throughput of a link with many events, from a sample of them (docs/long-links.md)."""

import numpy as np

from engine.link.link import Link
from engine.monitor import Monitor
from engine.optimise.methods import solve_bursts
from engine.optimise.problem import problem_of
from engine.optimise.schedule import Estimate

_SAMPLED_BURSTS, _LEAST_FRAMES, _MOST_ERROR = 4, 50_000, 0.02


def estimate_link(link: Link, monitor: Monitor | None = None) -> Estimate | None:
    """Estimate the optimum's throughput by solving a few dozen of the link's bursts or compensations.

    The same link always gives the same estimate. The method is in docs/development/strides.md.

    Args:
        link: From `compute_link`.
        monitor: Hears of the progress, and can stop it, which raises `Cancelled`.

    Returns:
        None if the link is short, or its events are so few or so plain that the method exact is as quick.
    """
    if not (link.strided and link.frames):
        return None
    from engine.optimise.long.estimating import estimate_strided  # a short link never loads it

    return estimate_strided(link, monitor or Monitor())


def estimate_bursts(link: Link, monitor: Monitor) -> Estimate | None:
    """For a search, on a link of many bursts that is too short for strides. None if they differ too much.

    A few are solved, and the bits of a symbol are interpolated between them. The last may be cut short.
    """
    if link.strided or link.bursts < 2 * _SAMPLED_BURSTS or link.frame_count < _LEAST_FRAMES:
        return None
    edges = np.append(link.burst_starts, link.frame_count)
    symbols, every = np.diff(edges) * link.symbols_at(link.burst_starts), np.arange(link.bursts)
    solved = np.append(np.linspace(0, link.bursts - 2, _SAMPLED_BURSTS - 1).round().astype(int), every[-1])
    problems = (problem_of(link, monitor, *edges[each : each + 2].tolist()) for each in solved)
    bits = [solve_bursts([each], 1, "exact", None, 0, monitor).throughput for each in problems]
    rates = np.array(bits) / symbols[solved]
    whole = float(np.interp(every, solved, rates) @ symbols)
    bend = np.abs(np.interp(solved[:-1], solved[[0, -2]], rates[[0, -2]]) - rates[:-1]).max()
    error = float(bend * symbols.sum()) + 0.002 * whole
    return Estimate(whole, error, "") if error < _MOST_ERROR * whole else None
