"""Cuts a link at seams that never depend on the cores, and solves each part: at the cap, or in windows."""

import math
from itertools import pairwise
from typing import NamedTuple

from engine.optimise.crew import Crew
from engine.optimise.long.gaps import NO_STEP, Step, echo_gap, step_before
from engine.optimise.long.neighbours import Neighbours
from engine.optimise.long.route import bits_per_nat, calm_frame, stride_of, unmodulated_level
from engine.optimise.long.schedule import Elements, capped_element, elements_of, joined
from engine.optimise.long.survey import MOST_STRIDES_AHEAD, Survey
from engine.optimise.long.tallies import capped_step
from engine.optimise.long.window import Effort, Solved, Window, solve_window

_WINDOW_ELEMENTS = 3000  # a window grows to about so many, which still fit in the processor's cache
_WINDOW_GROWTH = 4  # from one window's strides to the next's; the first is small, since it starts from cold
_KEPT_OVER_AHEAD = 4  # a window may always keep so many times the strides that it must look ahead
_ALIKE = 0.05  # bursts whose lengths differ by less than this share are taken in order of time
_CREDIT = 0.5  # the share of the gap left unspent so far that the next window may spend
_MOST_PARTS = 32
_LEAST_PART = 2.0  # times the root of the open strides; each part pays for one start from cold
_LEAST_SCENE = 4  # strides on each side of a seam within a burst
_PART_OVER_SCENE = 6  # a part that starts within a burst has at least so many times the strides of its scene
_LEAST_INNER_PART = 256  # and at least so many, since it also pays for that scene
_ROUNDED_DOWN = 1 - 1e-6  # for a share that was stored in single precision


class Seam(NamedTuple):
    """Where one part ends and the next begins."""

    frame: int  # the next part's first
    level: float | None = None  # that both parts keep to; None between bursts
    before: Step = NO_STEP  # bounds the reach
    rate: float = 0.0  # the bits of a frame nearby, if known


def find_seams(survey: Survey, effort: Effort, crew: Crew) -> list[Seam]:
    """From the link's start to its end, with about equally many open strides between them."""
    count = len(survey.open)
    size = math.ceil(max(count / _MOST_PARTS, _LEAST_PART * math.sqrt(count)))
    cuts = [0]
    for wanted in survey.open[size : count - size // 2 : size].tolist():
        first, end = survey.burst_of(wanted)
        start, horizon = _scene(survey, wanted)
        least = max(_PART_OVER_SCENE * (horizon - start), _LEAST_INNER_PART)
        inside = first + least // 2 <= wanted <= end - least // 2 and horizon - start < MOST_STRIDES_AHEAD
        if inside and end - first > size and wanted - cuts[-1] >= least:
            cuts.append(wanted)
        elif first > cuts[-1] and (wanted - first <= size or end - first <= least):
            cuts.append(first)
    seams = crew.each("Exact: dividing the link", lambda cut: _seam_at(survey, effort, cut), cuts)
    return [*(seam for seam in seams if seam is not None), Seam(int(survey.route.edges[-1]))]


def least_bits(seams: list[Seam]) -> float:
    """A low guess at the link's bits."""
    return sum(min(one.rate, other.rate) * (other.frame - one.frame) for one, other in pairwise(seams))


def _scene(survey: Survey, stride: int) -> tuple[int, int]:
    """The strides that bear on the level at `stride`."""
    return min(survey.before(stride), stride - _LEAST_SCENE), max(survey.after(stride), stride + _LEAST_SCENE)


def _seam_at(survey: Survey, effort: Effort, stride: int) -> Seam | None:
    """Within a burst, the level is that of the optimum of the scene. None if that cannot be trusted."""
    route, first = survey.route, survey.burst_of(stride)[0]
    if stride == first:
        return Seam(int(route.edges[stride]))
    # The medium adds at most the pump, so the power never exceeds both the first and pump / lost.
    lost = _ROUNDED_DOWN * float(survey.lost[first : stride + 1].min())
    before = step_before(math.sqrt(max(float(route.strides[first]["power"]), route.constants.pump / lost)))
    start, horizon = _scene(survey, stride)
    opening, tallied, closing = route.edges[[start, (start + stride) // 2, horizon]].tolist()
    window = Window(
        opening, tallied, calm_frame(route, stride), closing, unmodulated_level(route, start), before
    )
    solved = solve_window(route, window, effort, Neighbours(route), 0.0)
    rate = solved.nats * float(bits_per_nat(route, stride)) / (window.keep - window.first)
    return Seam(window.keep, solved.last_level, before, rate) if solved.gap < solved.nats else None


class Part:
    """`bits`, `gap` and `elements` hold once `solve` has run. The gap, in bits, leaves out the seams'."""

    def __init__(self, survey: Survey, effort: Effort, start: Seam, stop: Seam, reserve: float) -> None:
        """`reserve` is a low guess at the link's bits, whose share of the gap goes to its hardest windows."""
        self._survey, self._route, self._effort = survey, survey.route, effort
        self._reserve = reserve
        self.start, self.stop, self.frames_done = start, stop, 0
        self._at = start.frame  # the next frame to be solved
        self._worth = 0.0  # the bits in a nat of its burst
        self.bits, self.gap, self.at_limit = 0.0, 0.0, False
        self.pulsing = 0.0  # the part of the gap that small pulses must leave, however they are placed
        self.first_price, self.last = math.nan, NO_STEP  # of the first frame; the last frame
        self.elements: list[Elements] = []
        self._neighbours, self._strides_in_window = Neighbours(survey.route), 1

    def hardness(self) -> float:
        start, stop = stride_of(self._route, self.start.frame), stride_of(self._route, self.stop.frame)
        return self._survey.hardness(start, stop)

    def solve(self) -> None:
        """Burst by burst, in order of length, so that each starts from a like one."""
        route, start, stop = self._route, self.start, self.stop
        restarts = route.edges[self._survey.burst_edges]
        restarts = restarts[(restarts > start.frame) & (restarts < stop.frame)]
        edges = [start.frame, *restarts.tolist(), stop.frame]
        for first, end in sorted(pairwise(edges), key=lambda pair: math.log(pair[1] - pair[0]) // _ALIKE):
            self._at, self._worth = first, float(bits_per_nat(route, stride_of(route, first)))
            if first == start.frame and start.level is not None:
                self._solve_until(end, start.level, start.before, capped=False)
            else:
                level = unmodulated_level(route, stride_of(route, first))
                self._solve_until(end, level, NO_STEP, capped=level == 1)
        self.elements.sort(key=lambda batch: batch.all[0]["start"])
        self.elements = [joined(self.elements)]

    def _solve_until(self, stop: int, level: float, before: Step, capped: bool) -> None:
        """To the end of the burst or of the part. If `capped`, surveyed strides can follow `before`."""
        survey, route = self._survey, self._route
        end = stride_of(route, stop - 1) + 1
        pinned = self.stop.level if stop == self.stop.frame else None
        while self._at < stop:
            needed = stride = stride_of(route, self._at)
            if capped:
                needed = min(survey.next_open(stride), end - 1)
                if (start := min(survey.before(needed), needed - 1)) > stride:
                    before = self._keep_capped(stride, start, before)
            keep = self._window_end(needed, end)
            if (horizon := survey.after(keep)) >= end:
                window = Window(self._at, self._at, stop, stop, level, before, pinned)
            else:
                still_open = keep - 2 > needed and not math.isfinite(survey.gaps[keep - 1])
                cut = calm_frame(route, keep - 1) if still_open else int(route.edges[keep])
                window = Window(self._at, self._at, cut, int(route.edges[horizon]), level, before)
            solved = self._solve_window(window)
            level, before = solved.last_level, solved.last
            on_edge = route.edges[keep] == window.keep
            capped = on_edge and solved.path.levels[len(solved.tallies) - 1] == level == 1
        if pinned is not None and level != pinned:
            self.gap = math.inf

    def _keep_capped(self, start: int, stop: int, before: Step) -> Step:
        """The strides from `start` to `stop`. Returns their last frame."""
        if before.price > 0:  # the survey may have found the stride before infeasible, and given it no price
            price = capped_step(self._route, self._at).price
            self.gap += self._worth * echo_gap(before, price, self._route.constants.pump)
        self.elements.append(capped_element(self._at))
        self.bits += self._worth * float(self._survey.nats[start:stop].sum())
        self.gap += self._worth * float(self._survey.gaps[start:stop].sum())
        self._advance(int(self._route.edges[stop]))
        return capped_step(self._route, self._at - 1)

    def _solve_window(self, window: Window) -> Solved:
        credit = _CREDIT * max(self.bits - self.gap / self._effort.aim, 0.0)
        start, keep = stride_of(self._route, window.start), stride_of(self._route, window.keep)
        credit = max(credit, self._reserve * self._survey.hardness(start, keep))
        solved = solve_window(self._route, window, self._effort, self._neighbours, credit / self._worth)
        if window.start == self.start.frame:
            self.first_price = float(solved.tallies[0]["first_price"])
        self.elements.append(elements_of(solved.path, solved.tallies))
        self.bits, self.gap = self.bits + self._worth * solved.nats, self.gap + self._worth * solved.gap
        if len(self.elements[-1].pulsed):
            within_runs = (solved.tallies["number"] > 0) & (solved.tallies["first_dip"] > 0)
            self.pulsing += self._worth * float(solved.tallies["lasting"][within_runs].sum())
        self.at_limit |= solved.at_limit
        if window.keep == self.stop.frame:
            self.last = solved.last
        self._advance(window.keep)
        growth = min(_WINDOW_ELEMENTS / len(solved.tallies), _WINDOW_GROWTH)
        self._strides_in_window = int(growth * (keep - start))
        return solved

    def _advance(self, frame: int) -> None:
        self.frames_done, self._at = self.frames_done + frame - self._at, frame

    def _window_end(self, needed: int, end: int) -> int:
        """Past the open strides that follow `needed` closely, and the beam's recovery from them."""
        survey = self._survey
        keep = survey.after(needed + 1)
        most = min(needed + max(self._strides_in_window, _KEPT_OVER_AHEAD * (keep - needed)), end)
        while keep < most:
            following = survey.last_open(min(survey.after(keep), most), most)
            if (further := survey.after(following + 1)) <= keep:
                break
            keep = further
        return min(keep, end)
