"""The steps of the method on a strided link, and the check of its answer."""

import math
import time

import numpy as np

from engine.base.arrays import Array
from engine.errors import LimitError, SolverError
from engine.link.link import Link
from engine.link.record import spread
from engine.monitor import Monitor
from engine.optimise.long.gaps import Step
from engine.optimise.long.route import Route, route_of
from engine.optimise.long.schedule import ELEMENT, Elements, LongSchedule
from engine.optimise.long.tallies import NO_STEP, SURVEYED, capped_step, survey
from engine.optimise.long.window import AIM, Window, solve_window
from engine.optimise.problem import problem_at
from engine.optimise.schedule import FEASIBILITY, MAX_HELD_FRAMES, OPTIMAL_GAP, Schedule, verdict

MAX_SEARCHED_EVENTS = 1_000_000  # those after which the schedule leaves the cap
AFFORDABLE_FRAMES = 5_000_000  # up to here, every frame is solved if striding proves too little

_DENSE = 16  # frames to an event; with fewer, solving every frame is quicker
_BATCH = 32_768  # spans between two looks at the monitor
_WINDOW = 256  # spans
_MEMORY = 40.0  # nepers; once a faint beam could have grown by this, what came before no longer matters
_FARTHEST = 4000  # spans; nor, to bound the memory, does what lies further than this
_CHECKED = 300  # frames of each kind


def solve(link: Link, monitor: Monitor, max_iterations: int | None) -> Schedule | None:
    """The schedule, or None if the link is better solved frame by frame."""
    started, route = time.perf_counter(), route_of(link)
    if link.frame_count <= min(_DENSE * len(route.spans), AFFORDABLE_FRAMES):
        return None
    search = _Search(link, route, monitor, max_iterations)
    if len(search.open) > MAX_SEARCHED_EVENTS:
        if link.frame_count <= MAX_HELD_FRAMES:
            return None
        raise LimitError(
            f"The method exact must search after each of {len(search.open):,} events, and the limit is "
            f"{MAX_SEARCHED_EVENTS:,}. Shorten the link with max_duration.",
            "method",
        )
    elements = search.run()
    bits_per_nat = link.symbols_per_frame / (2 * math.log(2))
    throughput, bound = search.nats * bits_per_nat, (search.nats + search.gap) * bits_per_nat * (1 + 1e-9)
    gap = 1 - throughput / bound if 0 < throughput <= bound < math.inf else math.nan
    if not gap <= OPTIMAL_GAP and link.frame_count <= AFFORDABLE_FRAMES and not search.at_limit:
        return None
    if math.isnan(gap):
        if link.frame_count <= MAX_HELD_FRAMES:
            return None
        raise SolverError(
            "The exact method found no schedule that passed its check. Shorten the link with max_duration."
        )
    status, message = verdict(gap, search.at_limit)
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
    check(link, schedule, elements)
    return schedule


def check(link: Link, schedule: Schedule, elements: Elements) -> None:
    """Raise `SolverError` unless eq. (9) and the caps allow a spread of frames, elements' ends among them."""
    edges = elements["start"][spread(0, len(elements), _CHECKED)]
    chosen = np.concatenate(
        [
            edges - 1,
            edges,
            spread(0, link.frame_count, _CHECKED),
            link.landmarks(0, link.frame_count, _CHECKED),
        ]
    )
    indices = np.unique(np.clip([chosen, chosen + 1], 0, link.frame_count - 1))
    fresh = np.isin(indices, link.burst_starts)
    p, (amplitude, mu) = problem_at(link, indices, fresh), schedule.at(indices)
    k = np.flatnonzero((np.diff(indices) == 1) & ~fresh[1:] & (amplitude[1:] > 0))
    entering, asked = p.retention[k] * (mu[k] * amplitude[k]) ** 2, amplitude[k + 1] ** 2 / (1 + FEASIBILITY)
    with np.errstate(divide="ignore"):
        needed = asked - entering + p.saturation[k] * np.log(asked / entering)
    if not (
        (needed <= p.pump).all() and (amplitude**2 <= p.cap**2 * (1 + FEASIBILITY)).all() and mu.min() >= 0
    ):
        raise SolverError("The exact method's schedule breaks a constraint.")


class _Search:
    """Keeps spans at the cap where that is proved the best, and solves the others in windows."""

    def __init__(self, link: Link, route: Route, monitor: Monitor, most_rounds: int | None) -> None:
        self._route, self._monitor, self._most_rounds = route, monitor, most_rounds
        count = len(route.spans)
        surveyed, before = np.empty(count, SURVEYED), NO_STEP
        for start in range(0, count, _BATCH):
            monitor.report("Exact: following the detector's limit", start / count)
            before = survey(route, start, before, surveyed[start : start + _BATCH])
        self._nats, self._gaps = surveyed["nats"], surveyed["gap"]
        growth = np.where(route.final, 1e4, surveyed["growth"].clip(-50.0, 1e3))
        self._growth: Array = np.maximum.accumulate(np.append(0.0, growth.cumsum()))
        self._ends = np.flatnonzero(route.final) + 1

        starts = link.burst_starts
        series = link.at(starts)
        caps = np.array([link.cavity.cap(distance) for distance in series["range_m"].tolist()])
        self._first_levels = np.minimum(np.sqrt(series["beam_power_w"]) / caps, 1.0)
        self._gaps[np.append(0, self._ends[:-1])[self._first_levels < 1]] = math.inf
        self.open = np.flatnonzero(~np.isfinite(self._gaps))
        self.nats, self.gap, self.at_limit = 0.0, 0.0, False
        self._elements: list[Elements] = []

    def run(self) -> Elements:
        done = 0
        for end, level in zip(self._ends.tolist(), self._first_levels.tolist(), strict=True):
            self._solve_burst(done, end, level)
            done = end
        return np.concatenate(self._elements)

    def _solve_burst(self, done: int, end: int, level: float) -> None:
        before: Step = NO_STEP
        capped = level == 1  # and known to join the survey's spans
        while done < end:
            self._monitor.report("Exact: optimising", done / len(self._gaps))
            needed = int(self.open[np.searchsorted(self.open, done)]) if capped else done
            forgotten = int(np.searchsorted(self._growth, self._growth[needed] - _MEMORY)) - 1
            start = max(min(forgotten, needed - 1), needed - _FARTHEST, done)
            if start > done:
                self._keep_capped(done, start)
                before = capped_step(self._route, int(self._route.edges[start]) - 1)
            keep = self._window_end(needed, end)
            horizon = self._after(keep, end)
            keep = end if horizon == end else keep
            # Half of what the spans so far have left of their share of the gap may be spent here.
            credit = 0.5 * max(self.nats - self.gap / AIM, 0.0)
            window = Window(start, keep, horizon, level, before)
            solved = solve_window(self._route, window, credit, self._most_rounds, self._monitor)
            self._elements.append(solved.elements)
            self.nats, self.gap = self.nats + solved.nats, self.gap + solved.gap
            self.at_limit |= solved.at_limit
            last = solved.elements[-1]
            done, before, level = keep, solved.last, float(last["next_level"])
            capped = last["level"] == level == 1

    def _keep_capped(self, start: int, stop: int) -> None:
        self._elements.append(
            np.array([(self._route.edges[start], 1.0, 1.0, 0.0, 0.0, 0, 0.0, 0.0)], ELEMENT)
        )
        self.nats += float(self._nats[start:stop].sum())
        self.gap += float(self._gaps[start:stop].sum())

    def _window_end(self, needed: int, end: int) -> int:
        """Past the open spans that follow `needed` closely, and the beam's recovery from them."""
        keep = self._after(needed + 1, end)
        most = needed + max(_WINDOW, 4 * (keep - needed))
        while keep < min(most, end):
            following = self.open[np.searchsorted(self.open, min(self._after(keep, end), most)) - 1]
            if (further := self._after(int(following) + 1, end)) <= keep:
                break
            keep = further
        return keep

    def _after(self, span: int, end: int) -> int:
        """The span by which the beam has forgotten all before `span`."""
        return min(int(np.searchsorted(self._growth, self._growth[span] + _MEMORY)), span + _FARTHEST, end)
