"""Which strides are best kept at the cap. The others are *open*, and must be searched."""

import math

import numpy as np

from engine.base.arrays import Array
from engine.base.compiled import compiled
from engine.base.search import last_not_after
from engine.optimise.crew import Crew
from engine.optimise.long.element import TALLY, Element, tally
from engine.optimise.long.gaps import NO_STEP, echo_gap
from engine.optimise.long.route import GOLDEN, Route, count_below, growth_of, leg_of, unmodulated_level
from engine.optimise.long.samples import SAMPLED_FRAME, SAMPLES

SURVEYED = np.dtype(
    [
        ("nats", "f8"),
        ("gap", "f8"),  # with the quadrature's error; infinite if the stride is open
        ("growth", "f4"),  # roughly that of a faint beam, in nepers
        ("lost", "f4"),  # the least share that a round trip loses
    ]
)

_MEMORY = 40.0  # nepers; once a faint beam could have grown by this, what came before no longer matters
MOST_STRIDES_AHEAD = 4000  # nor, to bound the memory, does what lies further than this

_QUADRATURE = 2e-7  # the error allowed, as a share of the nats
_EASY = 0.03  # of that; the error grows as the fourth power of the length, so that can then be doubled
_CAPPED_GAP = 1e-6  # the gap up to which a stride is kept at the cap without a search, likewise
_GROWTH_RANGE = (-50.0, 1e3)  # nepers; a stride counts for no more, so that sums keep their digits
_BETWEEN_BURSTS = 1e4  # nepers; nothing is remembered across a restart
_BATCH = 8192  # strides in one job
_SAMPLED = 233  # strides in a forecast; a Fibonacci number, which the golden ratio spreads most evenly


class Survey:
    def __init__(self, route: Route, crew: Crew) -> None:
        self.route, rows = route, np.empty(len(route.strides), SURVEYED)
        crew.each(
            "Exact: following the detector's limit",
            lambda start: survey_strides(route, start, rows[start : start + _BATCH]),
            range(0, len(rows), _BATCH),
        )
        self.nats, self.gaps, self.lost = rows["nats"], rows["gap"], rows["lost"]
        self.open = np.flatnonzero(~np.isfinite(self.gaps))
        self.burst_edges = np.append(0, np.flatnonzero(route.final) + 1)  # in strides
        growth = np.where(route.final, _BETWEEN_BURSTS, rows["growth"].clip(*_GROWTH_RANGE))
        self._heights: Array = np.maximum.accumulate(np.append(0.0, growth.cumsum(dtype=float)))
        memories = self._heights.searchsorted(self._heights[self.open] + _MEMORY) - self.open
        self._hardness = np.append(0, np.minimum(memories, MOST_STRIDES_AHEAD).cumsum())

    def hardness(self, start: int, stop: int) -> float:
        """The share of the search that lies in these strides, if each costs as many as it remembers."""
        first, end = count_below(self.open, start), count_below(self.open, stop)
        return float((self._hardness[end] - self._hardness[first]) / self._hardness[-1])

    def burst_of(self, stride: int) -> tuple[int, int]:
        """The first stride of the burst that holds `stride`, and the one after its last."""
        following = count_below(self.burst_edges, stride + 1)
        return int(self.burst_edges[following - 1]), int(self.burst_edges[following])

    def next_open(self, stride: int) -> int:
        """The first open stride from `stride` on. There is one, since a burst's last is open."""
        return int(self.open[count_below(self.open, stride)])

    def last_open(self, stop: int, most: int) -> int:
        """The last open stride before `stop` or, if all from there are open, before `most`; else -1."""
        first, end = count_below(self.open, stop), count_below(self.open, most)
        count = end if end - first == most - stop else first
        return int(self.open[count - 1]) if count else -1

    def before(self, stride: int) -> int:
        """A stride such that the beam has forgotten all before it by `stride`. It may be in another burst."""
        forgotten = count_below(self._heights, float(self._heights[stride]) - _MEMORY) - 1
        return max(forgotten, stride - MOST_STRIDES_AHEAD)

    def after(self, stride: int) -> int:
        """The stride by which the beam has forgotten all before `stride`. It may be in another burst."""
        forgotten = count_below(self._heights, float(self._heights[stride]) + _MEMORY)
        return min(forgotten, stride + MOST_STRIDES_AHEAD)


def forecast_open(route: Route) -> float:
    """About how many strides are open, besides the last of each burst, from an even sample of them."""
    inner, row = np.flatnonzero(~route.final), np.empty(1, SURVEYED)
    shares = np.arange(0.5, count := min(len(inner), _SAMPLED))
    found = 0
    for stride in inner[np.sort((shares * GOLDEN % 1 * len(inner)).astype(np.int64))].tolist():
        survey_strides(route, stride, row)
        found += not math.isfinite(row["gap"][0])
    return found * len(inner) / max(count, 1)


@compiled
def survey_strides(route: Route, start: int, out: np.ndarray) -> None:
    """Fill `out` for the strides from `start`, kept at the cap."""
    c, samples, before = route.constants, np.empty(SAMPLES, SAMPLED_FRAME), NO_STEP
    scratch = np.empty(1, TALLY)
    for number in range(max(start - 1, 0), start + len(out)):  # the one before gives only its last frame
        leg, row = leg_of(route, number), out[max(number - start, 0)]
        whole, corner = leg.stop - leg.start, route.corners[last_not_after(route.corners, leg.stop - 1)]
        first, length = leg.start, 1 if leg.transmission < 1.0 else whole
        row.nats, row.gap, row.growth, row.lost = 0.0, 0.0, 0.0, 1.0
        starts_burst = number == 0 or route.final[number - 1]
        if route.final[number] or (starts_burst and unmodulated_level(route, number) < 1.0):
            row.gap = math.inf
        while first < leg.stop:
            end, found = min(first + length, corner if first < corner else leg.stop), scratch[0]
            last = tally(c, leg, Element(first, end, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0), 0.0, samples, found)
            close = found.gap * (end - first) <= _CAPPED_GAP * found.nats * whole
            if found.number > 0.0 or not close:
                row.gap = math.inf
            elif found.error > _QUADRATURE * found.nats and row.gap < math.inf:
                length = (end - first + 1) // 2
                continue
            row.nats += found.nats
            row.gap += found.gap + found.error
            if before.price > 0.0 and row.gap < math.inf:
                row.gap += echo_gap(before, found.first_price, c.pump)
            opening, middle = samples[0], samples[min(end - first, SAMPLES) // 2]
            simpson = growth_of(opening, c.pump) + 4.0 * growth_of(middle, c.pump) + growth_of(last, c.pump)
            row.growth += simpson / 6.0 * (end - first)
            row.lost = min(row.lost, 1.0 - max(opening.retention, last.retention))
            if end - first == 1 or row.gap == math.inf:
                length = whole
            elif found.error < _EASY * _QUADRATURE * found.nats:
                length *= 2
            first, before = end, last
        if not row.gap <= (_CAPPED_GAP + _QUADRATURE) * row.nats:
            row.gap = math.inf
        if route.final[number]:
            before = NO_STEP
