"""The optimisers by name, with their limits, and how they are run on each of a link's bursts."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from importlib import import_module
from typing import cast
from weakref import WeakKeyDictionary

import numpy as np

from engine.errors import InputError, LimitError, check_choice
from engine.link.limits import FrameLimit
from engine.link.link import Link
from engine.messages import named, worded
from engine.monitor import Monitor, Progress, Relay
from engine.optimise.own import EXAMPLE, OwnSchedule, ScheduleLike, own_schedule
from engine.optimise.problem import Problem, problems_of
from engine.optimise.schedule import MAX_HELD_FRAMES, SOUND, Schedule, verdict


@dataclass(frozen=True)
class Method:
    """`module` has `solve(problem, monitor, max_iterations, seed) -> Schedule`, and loads on first use."""

    label: str
    module: str  # with a leading dot, within this package
    colour: int  # an index into the charts' colours
    max_frames: int | None = None
    long_module: str | None = None  # has `solve` for a link that was strided: see `engine.optimise.long`
    isolated: bool = False  # holds the GIL and cannot be interrupted, so it is run in a child process
    proves: bool = False  # gives an upper bound
    linearised: bool = False  # solves P3, so what it claims is not what it carries
    randomised: bool = False  # uses the seed


OWN = "own"  # no optimiser: it plays an `OwnSchedule`
METHODS = {
    "exact": Method("Exact", ".exact.solver", 0, long_module=".long.solver", proves=True),
    "spca": Method("SPCA", ".spca", 1, 200_000, isolated=True, linearised=True),
    "spca-printed": Method(
        "SPCA as printed", ".spca_printed", 2, 20_000, isolated=True, linearised=True, randomised=True
    ),
    OWN: Method("Your schedule", ".playing", 3, MAX_HELD_FRAMES),
}
_replays: WeakKeyDictionary[Schedule, Schedule] = WeakKeyDictionary()  # asked for wherever a claim is shown
_HELD = FrameLimit(MAX_HELD_FRAMES, "exact")


def frame_limit(method: str) -> FrameLimit | None:
    """For `link_within`, so that it refuses at once a link that `method` could not take."""
    if method == "none":
        return None
    if method in METHODS and (most := METHODS[method].max_frames) is not None:
        return FrameLimit(most, method, strides=False)
    return _HELD  # the estimate too, which leaves a link without strides to exact


def method_and_schedule(
    method: str, schedule: ScheduleLike | None, monitor: Monitor | None = None
) -> tuple[str, OwnSchedule | None]:
    """A schedule goes with the method `OWN`, which takes the place of the default."""
    if schedule is None and method == OWN:
        raise InputError(f"There is no schedule of yours to play. Give one, such as “{EXAMPLE}”.", "method")
    if schedule is not None and method not in ("", "exact", OWN):
        fact = "A schedule of yours is played in place of the method " + named(method)
        raise InputError(fact + ". Give only one.", "method")
    return (method, None) if schedule is None else (OWN, own_schedule(schedule, monitor))


def check_request(method: str, frames: int, max_iterations: int | None = None, seed: int = 0) -> None:
    """Raise `InputError` unless `method` can take a link of `frames` frames with these options."""
    check_choice("method", method, METHODS)
    if max_iterations is not None and max_iterations < 1:
        raise InputError(worded("{max_iterations} = {}: give 1 or more.", max_iterations))
    if seed < 0:
        raise InputError(f"seed = {seed}: give 0 or more.", "seed")
    if frames > (most := METHODS[method].max_frames or frames):
        fact = f"takes at most {most:,} frames, and this link has {frames:,}"
        remedy = worded("Use the method {exact}, or shorten the link with {max_duration}.")
        raise LimitError(worded("The method {} {}. {}", named(method), fact, remedy), "method")


def optimise_link(
    link: Link,
    method: str = "exact",
    *,
    max_iterations: int | None = None,
    seed: int = 0,
    schedule: ScheduleLike | None = None,
    monitor: Monitor | None = None,
    isolated: bool = False,
) -> Schedule:
    """Choose each frame's amplitude A_k and lowest share μ_k for the most throughput.

    Args:
        link: From `compute_link`. It must end.
        method: One of [the methods](methods.md).
        max_iterations: Stops the method after this many.
        seed: Of the random start of "spca-printed".
        schedule: [Your own](schedules.md), to play in place of an optimum: an `OwnSchedule`, formulas, or a
            table's path.
        monitor: Hears of progress, with any iterate as `Progress.partial`, and can stop the run.
        isolated: Runs SPCA, which cannot be interrupted, in a child process, so that a stop is at once.

    Raises:
        InputError: An argument is bad, or the link is past the method's limit.
        SolverError: No schedule passed its check.

    Source: Problems P1 and P3 of arXiv:2403.16694.
    """
    method, own = method_and_schedule(method, schedule, monitor)
    check_request(method, link.frame_count, max_iterations, seed)
    if link.frames is None:
        raise InputError(worded("This link never ends, so it has no schedule. Set {max_duration}."))
    traits, monitor = METHODS[method], monitor or Monitor()
    if link.frames == 0:
        nothing, bound = np.empty(0), 0.0 if traits.proves else None
        return Schedule(method, nothing, nothing, 0.0, "optimal", "No frame is sent.", (0.0,), 0.0, bound)
    if own is not None:
        return cast(Schedule, import_module(traits.module, __package__).play(link, own, monitor))
    strided: Schedule | None = None
    if link.strided and traits.long_module is not None:
        strided, improvable = import_module(traits.long_module, __package__).solve(
            link, monitor, max_iterations
        )
        if not improvable:
            return cast(Schedule, strided)
    if link.frames > MAX_HELD_FRAMES:
        raise _HELD.refusal(link.scenario, link.can_stride)
    problems = problems_of(link, monitor, watts=traits.linearised)
    if isolated and traits.isolated:
        from engine.base.child import run_isolated

        monitor.report("Starting the solver")
        request = list(problems), link.bursts, method, max_iterations, seed
        return run_isolated(solve_bursts, *request, monitor=monitor)
    plain = solve_bursts(problems, link.bursts, method, max_iterations, seed, monitor)
    if strided is not None and plain.status != "optimal" and strided.throughput > plain.throughput:
        return strided
    return plain


def replayed_schedule(link: Link, schedule: Schedule, monitor: Monitor | None = None) -> Schedule:
    """What the true gain makes of `schedule`: the better of playing its amplitudes and playing its μ_k.

    Small shortfalls in μ_k compound. Amplitudes are safe from that, but spend frames in a vain climb wherever
    they ask for far more than the medium has. A schedule that was made on the true gain is returned as it is.
    """
    if not (METHODS[schedule.method].linearised and schedule.frames) or schedule.played_by:
        return schedule
    if schedule not in _replays:
        ways = {name: OwnSchedule(**{name: getattr(schedule, name)}) for name in ("amplitude", "mu")}
        played = {name: optimise_link(link, schedule=own, monitor=monitor) for name, own in ways.items()}
        name, best = max(played.items(), key=lambda pair: pair[1].throughput)
        _replays[schedule] = replace(best, method=schedule.method, status=schedule.status, played_by=name)
    return _replays[schedule]


def solve_bursts(
    problems: Iterable[Problem],
    count: int,
    method: str,
    max_iterations: int | None,
    seed: int,
    monitor: Monitor,
) -> Schedule:
    """Run `method` on `count` problems of one frame or more, which have passed `check_request`."""
    solve = import_module(METHODS[method].module, __package__).solve  # loading is no part of the time taken
    started, parts = time.perf_counter(), list[Schedule]()

    def of_the_link(progress: Progress) -> Progress:
        """A burst's iterates are no schedule of the link."""
        done = (len(parts) + (progress.fraction or 0.0)) / count
        return Progress(f"Burst {len(parts) + 1:,} of {count:,}. {progress.text}", done)

    listener = monitor if count == 1 else Relay(monitor, of_the_link)
    for problem in problems:
        parts.append(solve(problem, listener, max_iterations, seed))
    return replace(parts[0] if count == 1 else _joined(parts), seconds=time.perf_counter() - started)


def _joined(parts: list[Schedule]) -> Schedule:
    iterations = range(max(len(part.history) for part in parts))
    history = [math.fsum(part.history[min(i, len(part.history) - 1)] for part in parts) for i in iterations]
    bounds = [part.upper_bound for part in parts if part.upper_bound is not None]
    whole = replace(
        parts[0],
        amplitude=np.concatenate([part.amplitude for part in parts]),
        mu=np.concatenate([part.mu for part in parts]),
        throughput=math.fsum(part.throughput for part in parts),
        history=tuple(history),
        gain_overdraw=max(part.gain_overdraw for part in parts),
        upper_bound=math.fsum(bounds) if bounds else None,
    )
    if whole.gap is not None:
        status, message = verdict(whole.gap, any(part.status == "iteration_limit" for part in parts))
    elif unsettled := [part for part in parts if part.status not in SOUND]:
        status = unsettled[0].status
        message = f"In {len(unsettled):,} of {len(parts):,} bursts: {unsettled[0].message}"
    else:
        status, message = whole.status, f"Converged in each of the {len(parts):,} bursts."
    return replace(whole, status=status, message=message)
