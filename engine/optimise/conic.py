"""One convex subproblem, solved by Clarabel through cvxpy."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from engine.monitor import Monitor

# Shorter steps keep a solver that stopped short further from the boundary of its cones.
_ATTEMPTS = ({"max_step_fraction": 0.95}, {"max_step_fraction": 0.7, "equilibrate_enable": False})


def solutions(program: cp.Problem, monitor: Monitor, steps: int = 200) -> Iterator[bool]:
    """Solve `program`, and again with more careful settings for as long as the caller asks for more.

    At each yield the variables hold finite values, which the caller must still check. The yielded flag
    says whether the solver held them to be optimal.
    """
    monitor.check()
    data, chain, inverse = program.get_problem_data(cp.CLARABEL, solver_opts={"accept_unknown": True})
    for attempt, settings in enumerate(_ATTEMPTS, 1):
        monitor.check()
        answer = chain.solve_via_data(program, data, solver_opts={**settings, "max_iter": attempt * steps})
        monitor.check()
        solution = chain.invert(answer, inverse)  # `Problem.solve` would also print warnings
        values = solution.primal_vars.values()
        if values and all(np.isfinite(value).all() for value in values):
            with np.errstate(all="ignore"):
                program.unpack(solution)
            yield str(answer.status) in ("Solved", "AlmostSolved")
