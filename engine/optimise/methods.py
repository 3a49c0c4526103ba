"""The optimisers by name, with their limits."""

import time
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from engine.errors import InputError, LimitError
from engine.link.link import Link
from engine.monitor import Monitor
from engine.optimise.linearised import PowerProblem
from engine.optimise.problem import Problem, problem_of
from engine.optimise.schedule import Schedule


@dataclass(frozen=True)
class Method:
    """`module` has `solve(problem, monitor, max_iterations, seed) -> Schedule`, and loads on first use."""

    label: str
    module: str
    max_frames: int


METHODS = {
    "exact": Method("Exact", "engine.optimise.exact", 30_000_000),
    "spca": Method("SPCA", "engine.optimise.spca", 200_000),
    "spca-printed": Method("SPCA as printed", "engine.optimise.spca_printed", 20_000),
}
METHOD_CHOICES = ("none", *METHODS)


def check_request(method: str, frames: int, max_iterations: int | None = None, seed: int = 0) -> None:
    """Raise `InputError` unless `method` can take a link of `frames` frames with these options."""
    if method not in METHODS:
        raise InputError(f"method = “{method}” is unknown. Choose {', '.join(METHOD_CHOICES)}.", "method")
    if max_iterations is not None and max_iterations < 1:
        raise InputError(f"max_iterations = {max_iterations}: give 1 or more.", "max_iterations")
    if seed < 0:
        raise InputError(f"seed = {seed}: give 0 or more.", "seed")
    if frames > METHODS[method].max_frames:
        able = "exact" if frames <= METHODS["exact"].max_frames else "none"
        raise LimitError(
            f"The method {method} takes at most {METHODS[method].max_frames:,} frames, and this link has "
            f"{frames:,}. Use the method {able}, or shorten the link with max_duration.",
            "method",
        )


def optimise_link(
    link: Link,
    method: str = "exact",
    *,
    max_iterations: int | None = None,
    seed: int = 0,
    monitor: Monitor | None = None,
) -> Schedule:
    """Choose A_k and μ_k for the most throughput. Iterates reach `monitor` as `Progress.partial`."""
    check_request(method, link.frame_count, max_iterations, seed)
    if link.frames is None:
        raise InputError("This link never ends, so it has no schedule. Set max_duration.", "max_duration")
    if link.frames == 0:
        nothing, bound = np.empty(0), 0.0 if method == "exact" else None
        return Schedule(method, nothing, nothing, 0.0, "optimal", "No frame is sent.", (0.0,), 0.0, bound)
    monitor = monitor or Monitor()
    import_module(METHODS[method].module)  # loading it is no part of the time taken
    started = time.perf_counter()
    schedule = solve_problem(problem_for(link, method, monitor), method, max_iterations, seed, monitor)
    return replace(schedule, seconds=time.perf_counter() - started)


def problem_for(link: Link, method: str, monitor: Monitor) -> Problem:
    """All that `method` needs to know of `link`."""
    problem = problem_of(link, monitor)
    if method != "spca-printed":
        return problem
    received_share = link.scenario.splitting_ratio * link.series()["link_loss"]
    return PowerProblem(**vars(problem), received_share=received_share)


def solve_problem(
    problem: Problem, method: str, max_iterations: int | None, seed: int, monitor: Monitor
) -> Schedule:
    """Run `method` on a problem of one frame or more that has passed `check_request`."""
    solve = import_module(METHODS[method].module).solve
    started = time.perf_counter()
    schedule: Schedule = solve(problem, monitor, max_iterations, seed)
    return replace(schedule, seconds=time.perf_counter() - started)
