"""Solves a run of frames within one burst, refining its mesh until the gap is small."""

from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.link.record import Indices
from engine.optimise.crew import Signals, check_stop
from engine.optimise.long.barrier import Goal, solve_levels
from engine.optimise.long.element import TALLY, Tallies
from engine.optimise.long.gaps import Step
from engine.optimise.long.mesh import Mesh, describe, first_mesh, refined
from engine.optimise.long.neighbours import Neighbours
from engine.optimise.long.path import LevelPath, path_of
from engine.optimise.long.route import Route, count_below, ends_a_burst
from engine.optimise.long.shapes import shaped
from engine.optimise.long.start import NO_MARKS, Marks, resampled
from engine.optimise.long.tallies import tally_path

AIM = 3e-6  # the gap at which a proof stops refining, as a share of the nats

_TOLERATED = 2.2  # times the aim: the gap that a neighbour's mesh may leave, or one that has stopped gaining
_HEIRLOOM = 0.25  # of the most elements; a larger mesh is not inherited, since it leaves no room to refine
_LAST_BARRIER = 1 / 15  # of the aim; each of a frame's four barriers adds as much to the gap
_BESIDE_LASTING = 0.1  # the gap that refining may leave, as a share of the gap that it cannot mend
_FADING = 8.0  # nepers by which the weight of a gap falls over the scene, on each side
_MOST_ROUNDS = 32
_PATIENCE = 6  # rounds in a row that do not lower the gap to `_PROGRESS` of the least so far
_PROGRESS = 0.8
_AS_GOOD = 1.05  # times the least gap so far; of such rounds the last has the best nats


class Window(NamedTuple):
    """The frames from `first` to `keep` are kept. The rest, from `start` to `horizon`, only set the scene."""

    start: int
    first: int
    keep: int
    horizon: int
    level: float  # of the frame at `start`
    before: Step  # the frame before `first`
    pinned: float | None = None  # the level that must be left at `horizon`


class Effort(NamedTuple):
    aim: float  # the gap at which to stop, as a share of the nats
    most_rounds: int | None
    signals: Signals
    most_elements: int = 120_000  # which take 100 MB while they are solved


class Solved(NamedTuple):
    path: LevelPath
    first: int  # the first element that is kept
    tallies: Tallies  # of those that are kept
    nats: float
    gap: float  # in nats, with the quadrature's error; infinite if a frame is not feasible
    last: Step
    at_limit: bool = False  # refining was stopped by `most_rounds`

    @property
    def last_level(self) -> float:
        return float(self.path.levels[self.first + len(self.tallies)])


@np.errstate(all="ignore")  # whatever is not finite shows as an infinite gap
def solve_window(
    route: Route, window: Window, effort: Effort, neighbours: Neighbours, credit: float
) -> Solved:
    """`credit` is nats already won whose share of the gap is still unspent. `neighbours` learn the answer."""
    inherited, marks = neighbours.hint(window.start, window.horizon)
    if len(inherited) > _HEIRLOOM * effort.most_elements:
        inherited, marks = inherited[:0], NO_MARKS
    mesh, best, stalls = first_mesh(route, np.array(window[:4]), inherited), None, 0
    for round_number in range(1, _MOST_ROUNDS + 1):
        path, marks = _solve_path(route, window, effort, mesh, marks)
        first, kept = count_below(path.nodes, window.first), count_below(path.nodes, window.keep)
        tallies = np.zeros(len(mesh.frames), TALLY)
        own = tallies[first:kept]
        last = tally_path(route, path, first, window.before, own, effort.signals)
        check_stop(effort.signals)
        found = Solved(path, first, own, float(own["nats"].sum()), float(own["gap"].sum()), last)
        stalls = stalls + 1 if best is not None and found.gap > _PROGRESS * best.gap else 0
        if best is None or not found.gap > _AS_GOOD * best.gap:
            best, lesson = found, (path.nodes[first : kept + 1], marks[first : kept + 1], round_number > 1)

        lasting = float(own["lasting"].sum())
        allowed = effort.aim * (found.nats + credit) + _BESIDE_LASTING * lasting
        hard_to_better = stalls > 0 or (round_number == 1 and len(inherited) > 0)
        if hard_to_better and best.gap <= max(_TOLERATED * effort.aim * best.nats, allowed + lasting):
            break
        tally_path(route, path, 0, window.before, tallies[:first], effort.signals)
        tally_path(route, path, kept, last, tallies[kept:], effort.signals)
        mendable = np.maximum(tallies["gap"] - tallies["lasting"], 0.0)
        if len(own) < len(tallies):
            mendable *= _bearing(path.nodes, first, kept)
        if mendable.sum() <= allowed or stalls == _PATIENCE:
            break
        if round_number == effort.most_rounds:
            best = best._replace(at_limit=True)
            break
        nodes = refined(mesh.nodes, mendable, allowed, stalls)
        if not len(mesh.nodes) < len(nodes) <= effort.most_elements:
            break
        mesh = describe(route, nodes)
    assert best is not None
    neighbours.learn(*lesson)
    return best


def _bearing(nodes: Indices, first: int, kept: int) -> Array:
    """How much each element bears on those that are kept. The next window starts from the prices ahead."""
    borders, fading = nodes[[0, first, kept, -1]], [_FADING, 0.0, 0.0, _FADING]
    return np.exp(-np.interp(nodes[:-1] + 0.5, borders, fading))


def _solve_path(
    route: Route, window: Window, effort: Effort, mesh: Mesh, marks: Marks
) -> tuple[LevelPath, Marks]:
    """From `marks` if there are any and they lead to the optimum, and otherwise from cold."""
    pump, ends_burst = route.constants.pump, ends_a_burst(route, window.horizon)
    marks = resampled(marks, mesh.nodes) if len(marks) else NO_MARKS
    trends, frames = shaped(mesh, marks, pump)
    last_level = window.pinned or (marks[-1]["level"] if len(marks) and not ends_burst else 0.0)
    goal = Goal(window.level, float(last_level), window.pinned is not None, _LAST_BARRIER * effort.aim)
    optimum = solve_levels(mesh.nodes, frames, trends, pump, goal, marks, effort.signals)
    if len(marks) and not optimum.converged:
        optimum = solve_levels(mesh.nodes, frames, trends, pump, goal, NO_MARKS, effort.signals)
    check_stop(effort.signals)
    return path_of(mesh, trends, optimum, pump, ends_burst), optimum.marks
