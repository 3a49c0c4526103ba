"""One convex subproblem, solved by Clarabel through cvxpy."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from engine.monitor import Monitor

# Exponential cones can stop the solver short. Shorter steps keep it further from their boundary.
_ATTEMPTS = ({"max_step_fraction": 0.9}, {"max_step_fraction": 0.7, "equilibrate_enable": False})


def solutions(program: cp.Problem, monitor: Monitor) -> Iterator[bool]:
    """Solve `program`, and again with more careful settings for as long as the caller asks for more.

    At each yield the variables hold finite values, which the caller must still check. The yielded flag
    says whether the solver held them to be optimal.
    """
    monitor.check()
    data, chain, inverse = program.get_problem_data(cp.CLARABEL, solver_opts={"accept_unknown": True})
    for settings in _ATTEMPTS:
        monitor.check()
        answer = chain.solve_via_data(program, data, solver_opts=dict(settings))
        monitor.check()
        solution = chain.invert(answer, inverse)  # `Problem.solve` would also print warnings
        values = solution.primal_vars.values()
        if values and all(np.isfinite(value).all() for value in values):
            with np.errstate(all="ignore"):
                program.unpack(solution)
            yield str(answer.status) in ("Solved", "AlmostSolved")
