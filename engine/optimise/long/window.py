"""Solves a run of spans, refining its mesh until the gap is small."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.link.record import Indices
from engine.monitor import Monitor
from engine.optimise.exact.utility import CHORD_SLOPE
from engine.optimise.exact.worker import Worker, new_signals
from engine.optimise.long import mesh
from engine.optimise.long.barrier import MOST_STEPS, Ends, solve_levels
from engine.optimise.long.element import DARK
from engine.optimise.long.gaps import Step
from engine.optimise.long.prices import dark_prices, node_prices
from engine.optimise.long.route import Frame, Route
from engine.optimise.long.schedule import ELEMENT, Elements
from engine.optimise.long.tallies import TALLY, Tallies, tally_mesh

AIM = 3e-6  # the gap at which refining stops, as a share of the nats

_MOST_ROUNDS = 16
_PATIENCE = 3  # rounds in a row that hardly lower the gap
_QUICK = 10_000  # elements
_MOST_ELEMENTS = 200_000


class Window(NamedTuple):
    """The spans from `start` to `keep` are kept. Those from there to `horizon` only show what lies ahead."""

    start: int
    keep: int
    horizon: int
    level: float  # of the first frame
    before: Step  # the frame before it


@dataclass(frozen=True)
class Solved:
    elements: Elements
    nats: float
    gap: float  # in nats, with the quadrature's error; infinite if a frame is not feasible
    last: Step
    at_limit: bool = False  # refining was stopped by `most_rounds`


class _Path(NamedTuple):
    nodes: Indices
    levels: Array
    trends: Array
    prices: Array
    dark_from: int  # the first element that is abandoned

    def after(self, count: int) -> "_Path":
        return _Path(
            self.nodes[count:],
            self.levels[count:],
            self.trends[count:],
            self.prices[count:],
            self.dark_from - count,
        )


@np.errstate(all="ignore")  # whatever is not finite shows as an infinite gap
def solve_window(
    route: Route, window: Window, credit: float, most_rounds: int | None, monitor: Monitor
) -> Solved:
    """`credit` is nats already won whose share of the gap is still unspent."""
    nodes, path, best, stalls = mesh.first_nodes(route, window.start, window.horizon), None, None, 0
    kept_until, seen_until = route.edges[window.keep], route.edges[(window.keep + window.horizon) // 2]
    for round_number in range(1, _MOST_ROUNDS + 1):
        monitor.check()
        path = _solve_path(route, window, nodes, path, monitor)
        # The near part of what lies ahead is refined too, so that the next window starts from its prices.
        kept, seen = np.searchsorted(nodes, [kept_until, seen_until]).tolist()
        tallies = np.zeros(len(nodes) - 1, TALLY)
        last = tally_mesh(route, *path, window.before, tallies[:kept])
        if seen > kept:
            tally_mesh(route, *path.after(kept), last, tallies[kept:seen])
        gaps = np.nan_to_num(tallies["gap"] + tallies["error"], nan=np.inf, posinf=np.inf)
        found = Solved(
            _elements(path, tallies[:kept]),
            float(tallies["nats"][:kept].sum()),
            float(gaps[:kept].sum()),
            last,
        )
        stalls = stalls + 1 if best is not None and found.gap > 0.8 * best.gap else 0
        if best is None or found.gap < 1.05 * best.gap:
            best = found
        allowed = AIM * (float(tallies["nats"].sum()) + credit) + 0.1 * float(tallies["lasting"].sum())
        mendable = np.maximum(gaps - tallies["lasting"], 0.0)
        if mendable.sum() <= allowed or stalls == _PATIENCE:
            break
        if round_number == most_rounds:
            return replace(best, at_limit=True)
        nodes = mesh.refined(nodes, mendable, allowed)
        if not len(path.nodes) < len(nodes) <= _MOST_ELEMENTS:
            break
    assert best is not None
    return best


def _solve_path(
    route: Route, window: Window, nodes: Indices, earlier: _Path | None, monitor: Monitor
) -> _Path:
    pump = route.constants.pump
    frames, growths = mesh.describe(route, nodes)
    trends = mesh.trends_for(nodes, growths, earlier and (earlier.nodes, earlier.levels))
    levels, ends, barrier = _solve_levels(
        monitor, mesh.allowing_for_sag(frames, growths, trends), nodes, trends, pump, window.level
    )
    prices, dark_from = node_prices(nodes, levels, ends, barrier), len(nodes)
    if window.keep == window.horizon and (idle := _first_idle(frames, ends, barrier)) < len(frames):
        # Abandon the link once no beam that is kept could be worth its price later.
        least = dark_prices(nodes[idle:], frames[idle:], pump)
        if (cheap := np.flatnonzero(least[:-1] <= 1.001 * prices[idle:-1])).size:
            dark_from = idle + int(cheap[0])
            prices[dark_from + 1 :] = least[cheap[0] + 1 :]
    _snap_to_cap(nodes, levels, trends, ends, barrier)
    return _Path(nodes, levels, trends, prices, dark_from)


def _solve_levels(monitor: Monitor, frames: Array, *arguments: Any) -> tuple[Array, Ends, float]:
    """In a second thread, if it may take long enough to be worth stopping."""
    if len(frames) < _QUICK:
        return solve_levels(frames, *arguments, new_signals())  # type: ignore[call-arg]
    with Worker(monitor, MOST_STEPS) as worker:
        return worker.run("Exact: optimising near the threshold", solve_levels, frames, *arguments)


def _first_idle(frames: Array, ends: Ends, barrier: float) -> int:
    """The element from which only the barrier keeps the beam alive."""
    z = frames[:, :, Frame._fields.index("scale")] * (ends["amplitude"] - ends["floor"])
    return int(np.flatnonzero(CHORD_SLOPE * z.max(axis=1) > 20 * barrier).max(initial=0)) + 1


def _snap_to_cap(nodes: Indices, levels: Array, trends: Array, ends: Ends, barrier: float) -> None:
    """Raise the levels that press hard against the cap, and that only the barrier holds below it.

    Prices on the cap follow from the swing, and at U's knee they do not; so those levels stay.
    """
    swings = ends["amplitude"] - ends["floor"]
    pressing = 5 * barrier / (ends["price"] * swings).min(axis=1)
    harmless = 1e-4 * np.minimum(np.diff(nodes) * (swings / ends["amplitude"]).min(axis=1), 1.0)
    plain = ~trends.any(axis=1) & (np.abs(ends["corner"]).min(axis=1) > 1e-3)
    room, inner = np.where(plain, np.minimum(pressing, harmless), 0.0), levels[1:-1]
    inner[1 - inner < np.minimum(room[:-1], room[1:])] = 1.0


def _elements(path: _Path, tallies: Tallies) -> Elements:
    count, elements = len(tallies), np.empty(len(tallies), ELEMENT)
    elements["start"] = path.nodes[:count]
    elements["level"], elements["next_level"] = path.levels[:count], path.levels[1 : count + 1]
    elements["level"][path.dark_from :] = elements["next_level"][path.dark_from :] = DARK
    elements["trend"], elements["curve"] = path.trends[:count].T
    for key in ("pulses", "pulse", "bow"):
        elements[key] = tallies[key]
    return elements
