"""A strided link's nats from a sample of its *pieces*, which are its cycles, or parts of long ones.

The steady rule is applied to thousands of pieces. A few dozen of those are solved, and their differences from
the rule correct its sum. Both samples are stratified, and their spread gives the error.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.link.record import Indices
from engine.optimise.long.crew import Crew
from engine.optimise.long.gaps import step_before
from engine.optimise.long.neighbours import Neighbours
from engine.optimise.long.route import GOLDEN, Route, ascending, unmodulated_level
from engine.optimise.long.steady import steady_rates
from engine.optimise.long.survey import SURVEYED, forecast_open, survey_strides
from engine.optimise.long.window import Effort, Window, solve_window

FEW_EVENTS = 32  # bursts, or compensations that are searched, which the proof takes as quickly

_MOST_CAPPED = 100_000  # strides, likewise, if the schedule stays at the cap
_PIECE = 16  # strides, where a cycle has more than twice as many
_RATED = 6000  # pieces to which the steady rule is applied
_PILOT, _MOST_SOLVED = 12, 80  # pieces
_WORK = 20_000  # elements in all their meshes; the pilot's tell how many pieces that allows
_MOST_ELEMENTS = 2500  # in one mesh
_JOBS = 4
_AIM, _MOST_ROUNDS = 1e-3, 8  # of each solve
_MEMORY = 5.0  # nepers that the beam forgets over the scene on each side of a piece
_SCENE_STEPS = (4, 32, 256)  # strides that are looked at for it, in turn
_DEVIATIONS = 3.0  # standard errors in the stated error


class Sampled(NamedTuple):
    nats: float
    error: float
    solved: int  # pieces
    pieces: int


def is_quickly_proved(route: Route) -> bool:
    strides, bursts = len(route.strides), int(route.final.sum())
    if len(_piece_edges(route)) <= FEW_EVENTS + 1:
        return True
    if bursts > FEW_EVENTS or strides > _MOST_CAPPED:
        return False
    return forecast_open(route) <= FEW_EVENTS


def sample_nats(route: Route, crew: Crew) -> Sampled:
    edges = _piece_edges(route)
    lengths, frames = np.diff(edges), int(edges[-1])
    rated, hits = _draw(lengths, _RATED)
    rates = steady_rates(route, edges[rated], edges[rated + 1])
    stands_for, rating_error = lengths.astype(float), 0.0  # frames
    if len(rated) < len(lengths):
        stands_for, rating_error = hits * (frames / _RATED), _standard_error(np.repeat(rates, hits)) * frames
    steady = float(rates @ stands_for)

    # Like pieces are put side by side: so they make good strata, and start from each other.
    firsts, ends = route.edges.searchsorted(edges[np.array([rated, rated + 1])])
    order = np.lexsort((rates, route.final[firsts - 1], route.final[ends - 1]))
    # Stored light gives nats where the rule gives none, so every frame has some chance to be drawn.
    chances = rates + (steady / frames or 1.0)
    sizes, count = (chances * stands_for)[order], _PILOT
    for _ in range(2):
        drawn, hits = _draw(sizes, count)
        chosen = order[drawn]
        nats, gaps, elements = _solve_pieces(route, firsts[chosen], ends[chosen], crew)
        affordable = min(int(_WORK / elements.mean()), _MOST_SOLVED)
        if affordable < 2 * count:
            break
        count = affordable

    # The optimum lies between the nats and the bound. Both are now taken for each frame and chance.
    scale = lengths[rated[chosen]] * chances[chosen]
    doubts = 0.5 * np.fmin(gaps / scale, 1.0)
    excesses = nats / scale + doubts - rates[chosen] / chances[chosen]
    weights, solving_error = sizes[drawn], 0.0
    if len(drawn) < len(sizes):
        weights = hits * (sizes.sum() / hits.sum())
        solving_error = _standard_error(np.repeat(excesses, hits)) * sizes.sum()
    error = _DEVIATIONS * math.hypot(solving_error, rating_error) + doubts @ weights
    return Sampled(steady + float(excesses @ weights), float(error), len(chosen), len(lengths))


def _solve_pieces(route: Route, firsts: Indices, ends: Indices, crew: Crew) -> Array:
    """Three rows: the nats, the gap and the elements of the strides from each of `firsts` to its end."""

    def solve(pieces: Indices) -> list[tuple[float, float, int]]:
        neighbours, effort = Neighbours(route), Effort(_AIM, _MOST_ROUNDS, crew.signals, _MOST_ELEMENTS)
        solved = (solve_window(route, _window(route, *piece), effort, neighbours, 0.0) for piece in pieces)
        return [(each.nats, each.gap, len(each.path.nodes)) for each in solved]

    jobs = crew.each("Estimating", solve, np.array_split(np.column_stack([firsts, ends]), _JOBS))
    return np.array([answer for job in jobs for answer in job]).T


def _piece_edges(route: Route) -> Indices:
    """In frames."""
    cycles = route.edges.searchsorted(route.cycles)
    long = np.flatnonzero(np.diff(cycles) > 2 * _PIECE)
    inner = (route.edges[cycles[i] + _PIECE : cycles[i + 1] - _PIECE // 2 : _PIECE] for i in long.tolist())
    return ascending(route.cycles, *inner)


def _draw(sizes: Array | Indices, count: int) -> tuple[Indices, Indices]:
    """One item from each of `count` equal shares of the sizes, and how often each was hit; or all, if no more.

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
    frames = route.edges[[start, first, end, end + _scene(route, end, 1)]].tolist()
    reach = math.sqrt(route.strides[start]["power"])
    return Window(*frames, unmodulated_level(route, start), step_before(reach))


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
