"""The steps of the method, and the check of its answer."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from operator import call
from typing import Any

import numpy as np

from engine.base.arrays import Array
from engine.errors import SolverError
from engine.monitor import Monitor
from engine.optimise.crew import FRAMES_DONE, Crew, Returned
from engine.optimise.exact.certificate import dual_bound
from engine.optimise.exact.chain import Chain, Plan, chain_of, empty_plan
from engine.optimise.exact.grid import round_to_pulses, search_grid
from engine.optimise.exact.pulses import drop_spent_frames, fit_thresholds
from engine.optimise.exact.shooting import find_least_prices, sweep
from engine.optimise.exact.tightening import tightened_bound
from engine.optimise.exact.utility import price_of
from engine.optimise.problem import Problem
from engine.optimise.schedule import FEASIBILITY, Schedule, verdict

_AIM = 5e-6  # the gap at which the search stops
_MOST_RESTARTS = 3
_MOST_REFINEMENTS = 4
_BRIEF = 50_000  # frames; one pass over them is over before a stop could be missed
_CHUNK = 1 << 18  # frames between two looks at the monitor


def solve(problem: Problem, monitor: Monitor, max_iterations: int | None = None, seed: int = 0) -> Schedule:
    """The best schedule found and a bound on all others. Nothing is random, so `seed` has no effect."""
    history = [problem.part(0, 1).throughput(problem.cap[:1], np.zeros(1))]  # all of the beam in frame 1
    with Crew(monitor, 1) as crew:
        search = _Search(problem, crew, monitor)
        for _ in search.iterations():
            history.append(search.throughput)
            if search.gap <= _AIM or len(history) - 1 == max_iterations:
                break
    overdraw = check(problem, search.best, monitor)
    if not search.throughput <= search.bound < math.inf:
        raise SolverError("The exact method's throughput and its upper bound contradict each other.")
    status, message = verdict(search.gap, len(history) - 1 == max_iterations)
    return Schedule(
        "exact", *search.best, search.throughput, status, message, tuple(history), overdraw, search.bound
    )


def check(problem: Problem, plan: Plan, monitor: Monitor) -> float:
    """Raise `SolverError` unless `plan` meets every constraint of P1. Returns its gain overdraw."""
    overdraw = 0.0
    for start in range(0, problem.frames, _CHUNK):
        monitor.report("Exact: checking the schedule", start / problem.frames)
        stop = start + _CHUNK + 1
        part, amplitude, mu = problem.part(start, stop), plan.amplitude[start:stop], plan.mu[start:stop]
        violation = part.violation(amplitude, mu)
        if not violation <= FEASIBILITY:
            raise SolverError(f"The exact method's schedule breaks a constraint by {violation:.3g} relative.")
        if violation > 0.0:
            overdraw = max(overdraw, part.gain_overdraw(amplitude, mu))
    return overdraw


class _Search:
    """The best plan so far, with its throughput, and the bound on all plans; both in bits."""

    def __init__(self, problem: Problem, crew: Crew, monitor: Monitor) -> None:
        self._problem, self._crew, self._monitor = problem, crew, monitor
        self._bits_per_nat = problem.symbols_per_frame / (2 * math.log(2))
        self._chain = self._pass("Exact: preparing", chain_of, problem, crew.signals)
        self._guide, self._prices = empty_plan(problem.frames), np.empty(problem.frames)
        self.best, self.throughput, self.bound = self._guide, 0.0, math.inf
        # A strong first beam is best spent over several frames, with swings of about this size.
        swing = min(problem.cap[0], 2 * math.sqrt(problem.pump))
        self._first_price = price_of(swing, problem.scale[0], problem.cap[0], self._chain.threshold[0])

    @property
    def gap(self) -> float:
        return 1 - self.throughput / self.bound

    def iterations(self) -> Iterator[None]:
        """Pauses after each iteration. The first solves the concave problem, which nearly always suffices."""
        run, chain = self._run, self._chain
        for _ in range(_MOST_RESTARTS):
            better_start = self._solve_and_prove()
            yield
            if not better_start:
                break

        guide, prices = self._guide, self._prices
        plan = empty_plan(self._problem.frames)
        run("Exact: placing pulses", round_to_pulses, chain, guide, plan)
        plan = self._refine(self._fit(plan))
        yield

        run("Exact: searching a grid", search_grid, chain, guide, prices, plan)
        plan = self._refine(self._fit(plan))
        yield

        for _ in range(_MOST_REFINEMENTS):
            before = self.throughput
            run("Exact: refining", fit_thresholds, chain, self.best)
            plan = self._refine(plan)
            yield
            if self.throughput - before < 0.01 * (self.bound - before):
                return

    def _run(self, text: str, kernel: Callable[..., Returned], *arguments: Any) -> Returned:
        """`kernel(*arguments)`, in the crew's thread."""
        signals, frames = self._crew.signals, self._problem.frames
        signals[FRAMES_DONE] = 0
        jobs = [partial(kernel, *arguments)]
        return self._crew.each(text, call, jobs, lambda: int(signals[FRAMES_DONE]) / frames)[0]

    def _pass(self, text: str, kernel: Callable[..., Returned], *arguments: Any) -> Returned:
        """As `_run`, for a kernel that visits each frame once. A short link needs no second thread."""
        if self._problem.frames > _BRIEF:
            return self._run(text, kernel, *arguments)
        returned = kernel(*arguments)
        self._monitor.report(text, 0.0)  # afterwards, so that what a stopped kernel returns is never used
        return returned

    def _solve_and_prove(self) -> bool:
        """Returns whether the proof points to a better first price, and so to another local optimum."""
        if self.throughput > 0.0 and self.best is self._guide:
            self._guide = empty_plan(self._problem.frames)
        self._sweep("Exact: optimising", self._guide, self._prices)
        loose = self._chain.least  # whose memory is free until the next sweep
        proof = (self._chain, self._guide, self._prices, loose)
        nats = self._pass("Exact: proving the bound", dual_bound, *proof, 0, len(loose))
        self.bound = min(self.bound, nats * self._bits_per_nat)
        self._consider(self._guide)
        if self.gap <= _AIM or not loose.any():
            return False
        nats, price = self._run("Exact: tightening the bound", tightened_bound, *proof)
        self.bound = min(self.bound, nats * self._bits_per_nat)
        moved = min(abs(price / each - 1) for each in (self._prices[0], self._first_price)) > 0.01
        self._first_price = price
        return bool(moved)

    def _sweep(self, text: str, plan: Plan, prices: Array) -> None:
        def both_ways(chain: Chain) -> None:
            find_least_prices(chain)
            sweep(chain, self._first_price, plan, prices)

        self._run(text, both_ways, self._chain)

    def _fit(self, plan: Plan) -> Plan:
        """Aim the next sweep at `plan`, and consider it. Returns memory for that sweep."""
        self._run("Exact: refining", fit_thresholds, self._chain, plan)
        return self._consider(plan)

    def _refine(self, plan: Plan) -> Plan:
        self._sweep("Exact: refining", plan, np.empty(self._problem.frames))
        return self._consider(plan)

    def _consider(self, plan: Plan) -> Plan:
        """Keep `plan` if it is the best so far. Returns memory for the next attempt: the loser's."""
        negligible = 1e-12 * self.bound / self._bits_per_nat
        self._pass("Exact: adding up", drop_spent_frames, self._chain, plan, negligible)
        throughput = 0.0
        for start in range(0, self._problem.frames, _CHUNK):
            self._monitor.check()
            stop = start + _CHUNK
            part = self._problem.part(start, stop)
            throughput += part.throughput(plan.amplitude[start:stop], plan.mu[start:stop])
        if throughput > self.throughput:
            self.throughput, self.best, plan = throughput, plan, self.best
        return empty_plan(self._problem.frames) if plan is self._guide else plan  # the guide is still needed
