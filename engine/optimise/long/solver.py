"""The steps of the method on a strided link, and the check of its answer."""

import logging
import math
import time
from functools import reduce
from itertools import pairwise

import numpy as np

from engine.errors import LimitError, SolverError
from engine.link.link import Link
from engine.link.record import spread
from engine.messages import worded
from engine.monitor import Monitor
from engine.optimise.crew import Crew
from engine.optimise.long.gaps import echo_gap
from engine.optimise.long.parts import Part, find_seams, least_bits
from engine.optimise.long.route import Route, bits_per_nat, merged, route_of, stride_of
from engine.optimise.long.schedule import LongSchedule, joined
from engine.optimise.long.survey import Survey, forecast_open
from engine.optimise.long.window import AIM, Effort
from engine.optimise.problem import problem_at
from engine.optimise.schedule import FEASIBILITY, MAX_HELD_FRAMES, OPTIMAL_GAP, Schedule, verdict

MAX_SEARCHED_EVENTS = 1_000_000  # those after which the schedule leaves the cap
AFFORDABLE_FRAMES = 5_000_000  # up to here, every frame is solved where that is quicker or proves more

_AFFORDABLE_BURST = 3_000_000  # frames, likewise, which take 300 MB while they are solved
_DENSE, _DENSE_OPEN = 20, 40  # frames that cost as much as a stride, and as much more if it is open
_MOST_EXCUSED = 6e-4  # of a gap due to small pulses; solving every frame would mend under a tenth of that
_ROUNDING = 1e-9  # as a share of the bound
_CHECKED = 300  # frames of each kind

_log = logging.getLogger(__name__)


def solve(link: Link, monitor: Monitor, max_iterations: int | None) -> tuple[Schedule | None, bool]:
    """The schedule, if striding gives one, and whether every frame should be solved as well or instead."""
    started, route = time.perf_counter(), route_of(link)
    affordable = _is_affordable(link)
    if affordable and _is_dense(route):
        _log.info("The events are so dense that every frame is solved")
        return None, True
    if len(route.strides) > MAX_SEARCHED_EVENTS and forecast_open(route) > MAX_SEARCHED_EVENTS:
        if link.frame_count <= MAX_HELD_FRAMES:
            return None, True
        fact = f"would have to search after more than {MAX_SEARCHED_EVENTS:,} events, which is its limit"
        remedy = worded("Use the method {estimate}, or shorten the link with {max_duration}.")
        raise LimitError(worded("The method {exact} {}. {}", fact, remedy), "method")
    with Crew(monitor) as crew:
        survey = Survey(route, crew)
        parts, seam_gap = _solve_parts(survey, Effort(AIM, max_iterations, crew.signals), crew)
    throughput, at_limit = sum(part.bits for part in parts), any(part.at_limit for part in parts)
    bound = (throughput + seam_gap + sum(part.gap for part in parts)) * (1 + _ROUNDING)
    elements = joined([part.elements.pop() for part in parts])
    gap = 1 - throughput / bound if 0 < throughput <= bound < math.inf else math.nan
    excused = min(2 * sum(part.pulsing for part in parts) / (throughput or 1.0), _MOST_EXCUSED)
    improvable = affordable and gap > OPTIMAL_GAP + excused and not at_limit
    if improvable:
        _log.info("Striding left a gap of %.2g, so every frame is solved too", gap)
    if math.isnan(gap):
        _log.info("Striding found no feasible schedule")
        if link.frame_count <= MAX_HELD_FRAMES:
            return None, True
        fact = "The exact method found no schedule that passed its check. "
        raise SolverError(fact + worded("Shorten the link with {max_duration}."))
    status, message = verdict(gap, at_limit)
    message += " The sums over the frames are by quadrature, and the bound includes its estimated error."
    if status == "gap_remains" and link.frame_count <= MAX_HELD_FRAMES:
        message += " Running every frame may narrow the gap."
    first = problem_at(link, np.zeros(1, np.int64), np.ones(1, bool))
    schedule = LongSchedule(
        route,
        elements,
        method="exact",
        throughput=throughput,
        status=status,
        message=message,
        history=(first.throughput(first.cap, np.zeros(1)), throughput),
        gain_overdraw=0.0,
        upper_bound=bound,
        seconds=time.perf_counter() - started,
    )
    check(link, schedule, elements.all)
    return schedule, improvable


def _is_affordable(link: Link) -> bool:
    longest = np.diff(link.burst_starts, append=link.frame_count).max()
    return bool(link.frame_count <= AFFORDABLE_FRAMES and longest <= _AFFORDABLE_BURST)


def _is_dense(route: Route) -> bool:
    """Whether solving every frame is the quicker."""
    spare = route.edges[-1] - _DENSE * len(route.strides)
    return bool(spare <= _DENSE_OPEN * len(route.strides) and spare <= _DENSE_OPEN * forecast_open(route))


def check(link: Link, schedule: Schedule, elements: np.ndarray) -> None:
    """Raise `SolverError` unless eq. (9) and the caps allow a spread of frames, elements' ends among them."""
    edges = elements["start"][spread(0, len(elements), _CHECKED)]
    even, corners = spread(0, link.frame_count, _CHECKED), link.landmarks(0, link.frame_count, _CHECKED)
    chosen = reduce(merged, [np.maximum(edges - 1, 0), edges, even, corners])
    indices = merged(chosen, np.minimum(chosen + 1, link.frame_count - 1))
    fresh = link.burst_starts[link.burst_starts.searchsorted(indices, "right") - 1] == indices
    follows = (np.diff(indices) == 1) & ~fresh[1:]
    if not problem_at(link, indices, fresh).violation(*schedule.at(indices), follows) <= FEASIBILITY:
        raise SolverError("The exact method's schedule breaks a constraint.")


def _solve_parts(survey: Survey, effort: Effort, crew: Crew) -> tuple[list[Part], float]:
    """The solved parts, and the gap across their seams. Parts that join badly are solved again as one."""
    seams, frames = find_seams(survey, effort, crew), survey.route.edges[-1]
    reserve = least_bits(seams)
    parts = [Part(survey, effort, start, stop, reserve) for start, stop in pairwise(seams)]
    while True:
        waiting = sorted((part for part in parts if not part.elements), key=Part.hardness, reverse=True)
        crew.each(
            "Exact: optimising", Part.solve, waiting, lambda: sum(p.frames_done for p in parts) / frames
        )
        gaps = [_gap_between(one, other, survey, effort) for one, other in pairwise(parts)]
        if math.isfinite(sum(gaps)):
            return parts, sum(gaps)
        _log.info("Solving again across %d seams", sum(map(math.isinf, gaps)))
        for i in reversed([i for i, gap in enumerate(gaps) if math.isinf(gap)]):
            parts[i : i + 2] = [Part(survey, effort, parts[i].start, parts[i + 1].stop, reserve)]


def _gap_between(one: Part, other: Part, survey: Survey, effort: Effort) -> float:
    """Infinite if it would be most of the gap of the two, or if a seam's level may have done them harm."""
    if one.stop.level is None:
        return 0.0
    worth = float(bits_per_nat(survey.route, stride_of(survey.route, one.stop.frame)))
    gap = worth * echo_gap(one.last, other.first_price, survey.route.constants.pump)
    return gap if gap <= effort.aim * (one.bits + other.bits) + one.gap + other.gap < math.inf else math.inf
