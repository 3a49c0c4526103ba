"""What a search runs: descents from the peaks of a scan. Results have cliffs, so none needs slopes."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.results.scalars import ESTIMATE
from engine.studies.kinds.designs import UNMET, designs_at, energies_of, front, places_of, scores, values_at
from engine.studies.point_table import PointTable
from engine.studies.requirements import Requirement
from engine.studies.running.collector import Collector
from engine.studies.study_base import gives
from engine.studies.study_kinds import Search

SLOW_FRAMES = 50_000  # a scan with a longer link is followed sparingly
FRONT = "front"  # the part of the study that traces trade-offs
_OVERHANG = 0.02  # of each range; what is drawn beyond an end runs at the end, so a limit can be the answer
_FRONT_RUNS, _FRONTS_TRACED = 24, 3
_FIRST_STEP, _RETRY_STEP, _COARSE, _NEAR = 0.15, 0.04, 0.015, 0.001  # shares of the ranges
_SHRINK, _GROW = 0.4, 1.2
_MOST_RETRIES, _WORTH_A_RETRY = 6, 20  # the second in units of what is worth a step
_HOPES, _GUESSES_A_KEY, _NEAREST_A_KEY = 3, 200, 12  # runs in a round; places weighed; runs that tell
_LINE_RUNS = 10  # along each key
_RIPPLE, _MARGIN_RIPPLE = 0.05, 0.005  # the least shares that count; only the margin is free of teeth
_RUGGED_STARTS, _RUGGED_SCAN = 6, 4  # where results ripple: so many more, and so many times as dense


class _Effort(NamedTuple):
    runs_a_key: int  # at most
    starts: int  # peaks of the scan that are descended from
    scan_a_key: int
    idle_retries: int  # descents from the best that may gain little
    front_rounds: int
    last_step: float
    worth_a_step: float  # a share of the goal


_THOROUGH, _SPARING = _Effort(1500, 3, 32, 3, 4, 1e-5, 1e-6), _Effort(500, 1, 16, 2, 1, 2e-4, 5e-5)


class Climber:
    """All but its last runs are `rough`: they are estimated, wherever that is quicker than a proof."""

    def __init__(self, search: Search, collector: Collector) -> None:
        self._search, self._collector, self._count = search, collector, len(search.vary)
        self._rng, self._effort = np.random.default_rng(search.seed), _SPARING
        self._origin, self._tops = self._rng.random(self._count), list[Array]()
        self._estimable = search.method == "exact" and all(gives(ESTIMATE, each) for each in search.results)

    def climb(self) -> bool:
        """Find the best peak, descend again in case a better ledge is near, and end with proofs.

        Returns whether that settled within the limit of runs.
        """
        if not (self._run(self._scan(_SPARING.scan_a_key)).column("frames") > SLOW_FRAMES).any():
            self._effort = _THOROUGH
        starts, size = self._effort.starts, self._effort.scan_a_key
        self._explore(starts, size)
        if self._ripples(_LINE_RUNS):
            self._explore(starts + _RUGGED_STARTS, _RUGGED_SCAN * size)
            self._ripples(_RUGGED_SCAN * _LINE_RUNS)
            self._explore(starts + 2, _RUGGED_SCAN * size)
        idle = 0
        for _ in range(_MOST_RETRIES):
            before = self._known()[0].min()
            gain = before - self._descend(_RETRY_STEP, _NEAR)[1]
            idle += gain <= _WORTH_A_RETRY * self._least_gain(before)
            if idle == self._effort.idle_retries:
                break
        for requirement in self._search.require[:_FRONTS_TRACED]:
            for _ in range(self._effort.front_rounds):
                self._trace_front(requirement)
        self._descend(_NEAR, self._effort.last_step, rough=False)
        return self._may_use(1.0)

    def _explore(self, starts: int, size_a_key: int) -> None:
        """Scan, and descend from the best peaks among the runs, but for the tops of earlier descents."""
        self._run(self._scan(size_a_key))
        energies, places = self._known()
        step = min(0.8 * (size_a_key * self._count) ** (-1 / self._count), _FIRST_STEP)
        fresh = (places[row] for row in _peaks(energies, places) if not self._is_top(places[row]))
        for start in islice(fresh, starts):
            self._tops.append(self._descend(step, _COARSE, start)[0])

    def _is_top(self, place: Array) -> bool:
        return any(np.abs(top - place).max() < 2 * _COARSE for top in self._tops)

    def _ripples(self, size: int) -> bool:
        """Run each key's whole range through the best design. Does any result turn back more than once?"""
        energies, places = self._known()
        along = (np.arange(size) + self._rng.uniform(0.1, 0.9, size)) / size
        lines = np.where(np.eye(self._count)[:, None], along[:, None], places[energies.argmin()])
        runs = self._run(lines.reshape(-1, self._count))
        least = dict.fromkeys(self._search.results, _RIPPLE) | {"margin_db": _MARGIN_RIPPLE}
        return any(
            _turns(line, least[key]) > 1 for key in least for line in runs.column(key).reshape(-1, size)
        )

    def _descend(
        self, first: float, last: float, start: Array | None = None, rough: bool = True
    ) -> tuple[Array, float]:
        """Move from `start`, or else the best design, in steps that shrink unless they gain.

        A round moves each key alone, both ways, which stays on a narrow ledge of the others. To follow the
        edge of a requirement it then moves them all, to where the runs so far promise most. A miss there
        corrects the next guess.
        """
        steps, place = np.full(self._count, first), np.zeros(0) if start is None else start
        while True:
            points, (energies, places) = self._collector.points(), self._known()
            best = int((energies if start is None else np.abs(places - place).sum(axis=1)).argmin())
            place, energy = places[best], energies[best]
            if steps.max() <= last or not self._may_use(0.8 if rough else 1.0):
                return place, energy
            if points.estimated[best] and not rough and self._search.method != ESTIMATE:
                self._collector.prove(points[best].values)
                continue
            alone = [sign * np.diag(steps * self._rng.uniform(0.5, 1.5, self._count)) for sign in (1, -1)]
            tries = (place + np.vstack(alone)[np.tile(steps > last, 2)]).clip(0, 1)
            found, least = energies_of(self._search, self._run(tries, rough=rough)), self._least_gain(energy)
            for _ in range(_HOPES):
                there, hope = self._hope(place, steps)
                if hope < min(found.min(), energy) - least:
                    tries = np.vstack([tries, there])
                    found = energies_of(self._search, self._run(tries, rough=rough))
            moves = np.abs(tries - place)[found < energy - least].max(axis=0, initial=0.0)
            steps = np.maximum(_SHRINK * steps, _GROW * moves).clip(last / 10, _FIRST_STEP)
            place = tries[found.argmin()] if found.min() < energy else place

    def _hope(self, place: Array, steps: Array) -> tuple[Array, float]:
        """The place within about `steps` that promises most, and its energy."""
        search, shape = self._search, (_GUESSES_A_KEY * self._count, self._count)
        places = places_of(search, points := self._collector.points())
        for zoom in (1, 0.15):
            near = (place + self._rng.normal(0, zoom * steps, shape)).clip(0, 1)
            guesses = _guessed(points, places / steps, {*search.results, "margin_db"}, near / steps)
            values = np.column_stack(list(map(values_at, search.vary, near.T)))
            hopes = energies_of(search, replace(guesses, values=values))
            place = near[hopes.argmin()]
        return place, hopes.min()

    def _trace_front(self, requirement: Requirement) -> None:
        """Runs crowd round the answer, so fill the widest gaps of the front, and try beside them."""
        search, rng, points = self._search, self._rng, self._collector.points()
        best = points.take(front(search, requirement, points))
        if len(best) < 2:
            return
        drawn = np.column_stack([scores(search, best), best.measured(requirement.result)])
        gaps = np.linalg.norm(np.diff(drawn, axis=0) / np.ptp(drawn, axis=0), axis=1)
        chosen, shares = rng.choice(len(gaps), _FRONT_RUNS, p=gaps / gaps.sum()), places_of(search, best)
        between = shares[chosen] + rng.random((_FRONT_RUNS, 1)) * (shares[chosen + 1] - shares[chosen])
        self._run(between + rng.normal(0, 0.03, between.shape), FRONT)

    def _scan(self, size_a_key: int) -> Array:
        """Multiples of irrational steps, which are evenly spread however many are taken."""
        ratio = max(np.roots([1, *[0] * (self._count - 1), -1, -1]).real)  # for one key, the golden one
        turns = np.outer(np.arange(size_a_key * self._count), ratio ** -np.arange(1.0, self._count + 1))
        return (self._origin + turns) % 1 * (1 + 2 * _OVERHANG) - _OVERHANG

    def _run(self, places: Array, part: str = "", rough: bool = True) -> PointTable:
        activity = "Tracing the trade-off" if part else "Searching"
        method = ESTIMATE if rough and self._estimable else ""
        return self._collector.compute(designs_at(self._search, places), activity, part, method)

    def _known(self) -> tuple[Array, Array]:
        """The energy and the place of each run so far."""
        points = self._collector.points()
        return energies_of(self._search, points), places_of(self._search, points)

    def _may_use(self, share: float) -> bool:
        return self._collector.count < share * self._effort.runs_a_key * self._count

    def _least_gain(self, energy: float) -> float:
        """An energy is the arcsinh of the goal, so a share of a small goal is less of it."""
        return self._effort.worth_a_step * min(abs(energy - UNMET * (energy >= UNMET)), 1.0)


def _turns(values: Array, least_share: float) -> int:
    changes = np.diff(values := values[np.isfinite(values)])
    rises = changes[np.abs(changes) > least_share * np.abs(values).max(initial=0.0)] > 0
    return int((rises[1:] != rises[:-1]).sum())


def _peaks(energies: Array, places: Array) -> list[int]:
    """The runs that none of their nearest neighbours beats, the best first."""
    order, most = np.argsort(energies, kind="stable"), 2 * places.shape[1] + 1
    neighbours = np.argpartition(_distances(places[order], places[order]), most)[:, :most]
    return list(order[neighbours.min(axis=1) == np.arange(len(order))].tolist())


def _distances(these: Array, those: Array) -> Array:
    return np.sqrt(sum(np.subtract.outer(a, b) ** 2 for a, b in zip(these.T, those.T, strict=True)))


def _guessed(points: PointTable, places: Array, results: Iterable[str], wanted: Array) -> PointTable:
    """What runs at `wanted` would give. `places` are those of the `points`; both are shares of the ranges.

    Each is a copy of the nearest run, which tells whether it has a beam, ends or fails. Its `results` are
    cubic radial splines through the runs around. So a search need run only the promising designs.
    """
    distances = np.linalg.norm(places - (middle := wanted.mean(axis=0)), axis=1)
    around = np.argsort(distances)[: 3 * _NEAREST_A_KEY * places.shape[1]]
    guesses = points.take(around[_distances(wanted, places[around]).argmin(axis=1)])
    for result in results:
        known = np.isfinite(values := points.judged(result)) & (~points.no_beam | (result == "margin_db"))
        rows = np.flatnonzero(known)[np.argsort(distances[known])][: _NEAREST_A_KEY * places.shape[1]]
        smooth = np.isfinite(guesses.column(result)) & (~guesses.no_beam | (result == "margin_db"))
        if smooth.any() and len(rows) > places.shape[1]:
            spline = _spline(places[rows] - middle, values[rows], wanted[smooth] - middle)
            guesses.numbers[smooth, guesses.names.index(result)] = spline
    return guesses


def _spline(places: Array, values: Array, wanted: Array) -> Array:
    """SciPy's `RBFInterpolator` is as slow to import as a short search, and refuses runs in one line."""

    def terms(at: Array) -> Array:
        return np.column_stack([_distances(at, places) ** 3, np.ones(len(at)), at])

    size, own = len(places), terms(places)
    sides = np.pad(own[:, size:].T, ((0, 0), (0, own.shape[1] - size)))
    weights = np.linalg.lstsq(np.vstack([own, sides]), np.pad(values - values[0], (0, len(sides))), 1e-14)[0]
    return terms(wanted) @ weights + values[0]
