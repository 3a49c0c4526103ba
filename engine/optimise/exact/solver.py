"""The steps of the method, and the check of its answer."""

import math

import numpy as np

from engine.errors import SolverError
from engine.monitor import Monitor
from engine.optimise.exact.certificate import dual_bound
from engine.optimise.exact.chain import chain_of, empty_plan
from engine.optimise.exact.shooting import find_least_prices, sweep
from engine.optimise.exact.worker import Worker
from engine.optimise.problem import Problem
from engine.optimise.schedule import Schedule


def solve(problem: Problem, monitor: Monitor, max_iterations: int | None = None, seed: int = 0) -> Schedule:
    plan, least, prices = empty_plan(problem.frames), np.empty(problem.frames), np.empty(problem.frames)
    with Worker(monitor, problem.frames) as worker:
        chain = worker.run("Exact: preparing", chain_of, problem)
        worker.run("Exact: preparing", find_least_prices, chain, least)
        worker.run("Exact: optimising", sweep, chain, least, plan, prices)
        nats = worker.run("Exact: proving", dual_bound, chain, plan, prices)
    bound = nats * problem.symbols_per_frame / (2 * math.log(2))
    throughput, overdraw = problem.throughput(*plan), problem.gain_overdraw(*plan)
    if not (overdraw <= 1e-9 and throughput <= bound):
        raise SolverError(f"The exact schedule failed its check ({overdraw}, {throughput}, {bound}).")
    gap = 1 - throughput / bound
    status = "optimal" if gap <= 1e-5 else "gap_remains"
    message = f"Within {100 * gap:.2g}% of the best possible."
    return Schedule("exact", *plan, throughput, status, message, (0.0, throughput), overdraw, bound)
