"""A strided link's bits from a sample of its *blocks*, which are its cycles, or parts of long ones.

The steady rule is applied to thousands of blocks. A few dozen of those are solved, and their differences from
the rule correct its sum. Both samples are stratified, and their spread gives the error.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.link.link import Link
from engine.link.record import Indices
from engine.monitor import Monitor
from engine.optimise.crew import Crew
from engine.optimise.long.gaps import step_before
from engine.optimise.long.neighbours import Neighbours
from engine.optimise.long.route import GOLDEN, Route, bits_per_nat, merged, route_of, unmodulated_level
from engine.optimise.long.steady import steady_rates
from engine.optimise.long.survey import SURVEYED, forecast_open, survey_strides
from engine.optimise.long.window import Effort, Window, solve_window
from engine.optimise.schedule import Estimate

FEW_EVENTS = 32  # bursts, or compensations that are searched, which the proof takes as quickly

_MOST_CAPPED = 100_000  # strides, likewise, if the schedule stays at the cap
_BLOCK = 16  # strides, where a cycle has more than twice as many
_RATED = 6000  # blocks to which the steady rule is applied
_PILOT, _USUAL, _MOST_SOLVED = 12, 80, 200  # draws
_GOOD = 0.01  # the error, as a share, with which the usual draws will do; it falls about as their number
_WORK = 24_000  # elements in all their meshes; the pilot's tell how many blocks that allows
_MOST_ELEMENTS, _MORE_ELEMENTS = 1200, 200  # in a mesh, and more for each block in it
_JOBS = 8
_AIM, _MOST_ROUNDS = 7e-4, 8  # of each solve
_MOST_MISSED = 0.03  # the share of its nats by which a solve is taken to fall short, at the most
_MEMORY = 5.0  # nepers that the beam forgets over the scene on each side of a block
_SCENE_STEPS = (4, 32, 256)  # strides that are looked at for it, in turn
_DEVIATIONS = 3.0  # standard errors in the stated error
_LEAST_ERROR = 2e-3  # as a share; for blocks that are too rare to be drawn, and for what the scenes leave out


def estimate_strided(link: Link, monitor: Monitor) -> Estimate | None:
    """As `estimate_link`. A pilot sample is drawn, and then larger ones while they are worth their cost."""
    edges = _block_edges(route := route_of(link))
    if len(edges) <= FEW_EVENTS + 1 or _is_mostly_capped(route):
        return None
    rated, count = _rate(route, edges), _PILOT
    with Crew(monitor) as crew:
        while True:
            bits, error, solved, elements = _correct(route, rated, count, crew)
            wanted = _MOST_SOLVED if error * count / _USUAL > _GOOD * bits else _USUAL
            following = min(int(_WORK / elements), wanted)
            if following < 2 * count or solved == len(rated.rates):
                break
            count = following
    if not 0 < bits < math.inf:
        return None
    error += _LEAST_ERROR * bits
    message = (
        f"Estimated from {solved:,} of the link's {len(edges) - 1:,} stretches between events, "
        f"to within about {100 * error / bits:.2g}%. It is not proved."
    )
    return Estimate(bits, error, message)


def _is_mostly_capped(route: Route) -> bool:
    """Whether the proof has so little to search that it is as quick."""
    few = route.final.sum() <= FEW_EVENTS and len(route.strides) <= _MOST_CAPPED
    return bool(few and forecast_open(route) <= FEW_EVENTS)


class _Rated(NamedTuple):
    """Blocks, with like ones side by side: so they make good strata, and start from each other."""

    firsts: Indices  # strides
    ends: Indices
    rates: Array  # the nats of a frame, by the steady rule
    stands_for: Array  # frames of the link, each times its bits per nat
    error: float  # the standard error of the rule's sum over those


def _rate(route: Route, edges: Indices) -> _Rated:
    sizes: Array = np.diff(edges) * bits_per_nat(route, route.edges.searchsorted(edges[:-1]))
    drawn, hits = _draw(sizes, _RATED)
    starts, stops = edges[drawn], edges[drawn + 1]
    rates, stands_for, error = steady_rates(route, starts, stops), sizes, 0.0
    if len(sizes) > _RATED:
        total = float(sizes.sum())
        stands_for, error = hits * np.float64(total / _RATED), _standard_error(np.repeat(rates, hits)) * total
    firsts, ends = route.edges.searchsorted(starts), route.edges.searchsorted(stops)
    order = np.lexsort((rates, route.final[firsts - 1], route.final[ends - 1]))
    return _Rated(firsts[order], ends[order], rates[order], stands_for[order], error)


def _correct(route: Route, rated: _Rated, count: int, crew: Crew) -> tuple[float, float, int, float]:
    """From `count` draws: the bits, their error, the blocks solved, and a typical one's elements."""
    steady = float(rated.rates @ rated.stands_for)
    # Stored light gives nats where the rule gives none, so every frame has some chance to be drawn.
    mean_rate = steady / float(rated.stands_for.sum()) or 1.0
    chances = rated.rates + mean_rate
    sizes = chances * rated.stands_for
    drawn, hits = _draw(sizes, count)
    firsts, ends = rated.firsts[drawn], rated.ends[drawn]
    nats, gaps, elements = _solve_blocks(route, firsts, ends, mean_rate, crew)

    # The optimum lies between the nats and the bound: midway, unless the bound is plainly loose.
    scale = (route.edges[ends] - route.edges[firsts]) * chances[drawn]
    missed = np.fmin(0.5 * gaps, _MOST_MISSED * nats)
    doubts = np.fmin(gaps - missed, np.maximum(nats, _MOST_MISSED * scale)) / scale
    excesses = (nats + missed) / scale - rated.rates[drawn] / chances[drawn]
    weights, spread = sizes[drawn], 0.0
    if len(sizes) > count:
        weights = hits * (sizes.sum() / count)
        spread = _standard_error(np.repeat(excesses, hits)) * sizes.sum()
    error = _DEVIATIONS * math.hypot(spread, rated.error) + doubts @ weights
    return steady + float(excesses @ weights), float(error), len(drawn), float(np.median(elements))


def _solve_blocks(route: Route, firsts: Indices, ends: Indices, mean_rate: float, crew: Crew) -> Array:
    """Three rows: the nats, the gap and the elements, for the strides from each of `firsts` to its end."""
    windows = [_window(route, first, end) for first, end in zip(firsts, ends, strict=True)]
    groups: list[list[int]] = []  # of blocks whose scenes overlap, and which are solved as one
    for i in np.argsort(firsts).tolist():
        if not groups or windows[i].start >= windows[groups[-1][-1]].horizon:
            groups.append([])
        groups[-1].append(i)
    groups.sort()
    answers = np.empty((3, len(windows)))

    def solve(numbers: Indices) -> None:
        neighbours = Neighbours(route)
        for group in (groups[number] for number in numbers):
            last = windows[group[-1]]
            window = windows[group[0]]._replace(keep=last.keep, horizon=last.horizon)
            effort = Effort(_AIM, _MOST_ROUNDS, crew.signals, _MOST_ELEMENTS + _MORE_ELEMENTS * len(group))
            credit = mean_rate * (window.keep - window.first)  # so that a faint block is solved less finely
            solved = solve_window(route, window, effort, neighbours, credit)
            nodes = solved.path.nodes
            for i in group:
                own = solved.tallies[slice(*nodes.searchsorted(windows[i][1:3]) - solved.first)]
                answers[:, i] = own["nats"].sum(), own["gap"].sum(), len(nodes) / len(group)

    crew.each("Estimating", solve, np.array_split(np.arange(len(groups)), _JOBS))
    return answers


def _block_edges(route: Route) -> Indices:
    """In frames."""
    cycles = route.edges.searchsorted(route.cycles)
    long = np.flatnonzero(np.diff(cycles) > 2 * _BLOCK)
    inner = (route.edges[cycles[i] + _BLOCK : cycles[i + 1] - _BLOCK // 2 : _BLOCK] for i in long.tolist())
    return merged(route.cycles, np.concatenate([route.cycles[:0], *inner]))


def _draw(sizes: Array, count: int) -> tuple[Indices, Indices]:
    """An item from each of `count` equal shares of the sizes, and how often each was hit; or all, if few.

    The places within the shares are uneven, so that no period of the items can hide.
    """
    if len(sizes) <= count:
        return np.arange(len(sizes)), np.ones(len(sizes), np.int64)
    shares, reached = np.arange(count), np.cumsum(sizes, dtype=float)
    places = (shares + (shares * shares * GOLDEN + 0.5) % 1) / count
    hits = np.bincount(reached.searchsorted(places * reached[-1]))
    return np.flatnonzero(hits), hits[hits > 0]


def _standard_error(values: Array) -> float:
    """Of the mean of one value from each stratum, by successive differences."""
    return math.sqrt(float(np.sum(np.diff(values) ** 2)) / (2 * len(values) * (len(values) - 1)))


def _window(route: Route, first: int, end: int) -> Window:
    """For the strides from `first` to `end`, with enough of their burst on each side."""
    start = first - _scene(route, first, -1)
    opening, tallied, kept, closing = route.edges[[start, first, end, end + _scene(route, end, 1)]].tolist()
    before = step_before(math.sqrt(route.strides[start]["power"]))
    return Window(opening, tallied, kept, closing, unmodulated_level(route, start), before)


def _scene(route: Route, edge: int, side: int) -> int:
    """How many strides before (`side` -1) or after (1) `edge` the beam remembers, within its burst."""
    for most in _SCENE_STEPS:
        if route.final[edge - 1]:
            return 0
        low, high = (max(edge - most, 0), edge) if side < 0 else (edge, min(edge + most, len(route.strides)))
        rows = np.empty(high - low, SURVEYED)
        survey_strides(route, low, rows)
        # A beam far above the threshold forgets no faster than its stored light leaks away.
        forgotten = np.minimum(rows["growth"], rows["lost"] * np.diff(route.edges[low : high + 1]))
        last = route.final[np.arange(low, high) - (side < 0)]
        if (enough := np.flatnonzero((forgotten[::side].cumsum() >= _MEMORY) | last[::side])).size:
            return int(enough[0]) + 1
    return high - low
