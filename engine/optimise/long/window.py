"""Solves a run of spans, refining its mesh until the gap is small."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.link.record import Indices
from engine.monitor import Monitor
from engine.optimise.exact.utility import CHORD_SLOPE
from engine.optimise.exact.worker import Worker
from engine.optimise.long import mesh
from engine.optimise.long.barrier import MOST_STEPS, Ends, solve_levels
from engine.optimise.long.element import DARK
from engine.optimise.long.gaps import Step
from engine.optimise.long.prices import dark_prices, node_prices
from engine.optimise.long.route import Frame, Route
from engine.optimise.long.schedule import ELEMENT, Elements
from engine.optimise.long.tallies import TALLY, tally_mesh

_AIM = 3e-6  # the gap at which refining stops, as a share of the nats
_MOST_ROUNDS = 16
_PATIENCE = 3  # rounds in a row that hardly lower the gap
_QUICK = 10_000  # elements
_MOST_ELEMENTS = 200_000


@dataclass(frozen=True)
class Solved:
    elements: Elements
    nats: float
    gap: float  # in nats, with the quadrature's error; infinite if a frame is not feasible
    last: Step
    at_limit: bool  # refining was stopped by `most_rounds`


@np.errstate(all="ignore")  # whatever is not finite shows as an infinite gap
def solve_window(
    route: Route,
    spans: tuple[int, int, int],
    level: float,
    before: Step,
    credit: float,
    most_rounds: int | None,
    monitor: Monitor,
) -> Solved:
    """Of the spans (start, keep, horizon), keep those before `keep`; the others only show what lies ahead.

    The first frame has `level`, and follows `before`. `credit` is nats already won, whose share of the gap
    is still unspent.
    """
    start, keep, horizon = spans
    nodes, best, earlier = mesh.first_nodes(route, start, horizon), None, None
    stalls = 0
    for round_number in range(1, min(most_rounds or _MOST_ROUNDS, _MOST_ROUNDS) + 1):
        monitor.check()
        frames, growths = mesh.describe(route, nodes)
        trends = mesh.trends_for(nodes, growths, earlier)
        mesh.allow_for_sag(frames, growths, trends)
        levels, ends, barrier = _solve(monitor, frames, nodes, trends, route.constants.pump, level)
        kept = int(np.searchsorted(nodes, route.edges[keep]))
        dark_from = _first_dark(frames, ends, barrier) if keep == horizon else len(nodes)
        prices = node_prices(nodes, levels, ends, barrier)
        if dark_from < len(frames):
            prices[dark_from + 1 :] = dark_prices(
                nodes[dark_from:], frames[dark_from:], route.constants.pump
            )[1:]
        _snap_to_cap(nodes, levels, trends, ends, barrier)
        earlier = nodes, levels
        tallies = np.empty(kept, TALLY)
        last = tally_mesh(route, nodes, levels, trends, prices, dark_from, before, tallies)

        gaps = np.nan_to_num(tallies["gap"] + tallies["error"], nan=np.inf, posinf=np.inf)
        elements = np.empty(kept, ELEMENT)
        elements["start"], elements["level"], elements["next_level"] = (
            nodes[:kept],
            levels[:kept],
            levels[1 : kept + 1],
        )
        elements["trend"], elements["curve"] = trends[:kept].T
        for key in ("pulses", "pulse", "bow"):
            elements[key] = tallies[key]
        elements["level"][dark_from:] = elements["next_level"][dark_from:] = DARK
        found = Solved(
            elements, float(tallies["nats"].sum()), float(gaps.sum()), last, round_number == most_rounds
        )
        stalls = stalls + 1 if best is not None and found.gap > 0.8 * best.gap else 0
        if best is None or found.gap < best.gap:
            best = found
        allowed = _AIM * (found.nats + credit) + 0.1 * float(tallies["lasting"].sum())
        mendable = np.pad(np.maximum(gaps - tallies["lasting"], 0.0), (0, len(nodes) - 1 - kept))
        if mendable.sum() <= allowed or stalls == _PATIENCE:
            break
        finer = mesh.refined(nodes, mendable, allowed)
        if not len(nodes) < len(finer) <= _MOST_ELEMENTS:
            break
        nodes = finer
    assert best is not None
    return best


def _solve(monitor: Monitor, frames: Array, *arguments: Any) -> tuple[Array, Ends, float]:
    """`solve_levels`, in a second thread if it may take long enough to be worth stopping."""
    if len(frames) < _QUICK:
        return solve_levels(frames, *arguments, np.zeros(2, np.int64))  # type: ignore[call-arg]
    with Worker(monitor, MOST_STEPS) as worker:
        return worker.run("Exact: optimising near the threshold", solve_levels, frames, *arguments)


def _first_dark(frames: Array, ends: Ends, barrier: float) -> int:
    """The element from which only the barrier keeps the beam alive."""
    z = frames[:, :, Frame._fields.index("scale")] * (ends["amplitude"] - ends["floor"])
    return int(np.flatnonzero(CHORD_SLOPE * z.max(axis=1) > 20 * barrier).max(initial=0)) + 1


def _snap_to_cap(nodes: Indices, levels: Array, trends: Array, ends: Ends, barrier: float) -> None:
    """Raise the levels that press hard against the cap, and that only the barrier holds below it.

    Prices on the cap follow from the swing, and at U's knee they do not; so those levels stay.
    """
    swings = ends["amplitude"] - ends["floor"]
    pressing = 5 * barrier / (ends["price"] * swings).min(axis=1)
    harmless = 1e-4 * np.diff(nodes) * (swings / ends["amplitude"]).min(axis=1)
    room = np.where(
        ~trends.any(axis=1) & (np.abs(ends["corner"]).min(axis=1) > 1e-3),
        np.minimum(np.minimum(pressing, harmless), 1e-4),
        0.0,
    )
    inner = levels[1:-1]
    inner[1 - inner < np.minimum(room[:-1], room[1:])] = 1.0
