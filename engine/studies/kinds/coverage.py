"""A coverage map. At rest, a receiver in view gets what its range gives, so few of its points need a run.

The others are interpolated against range. A gap is split until a run in its middle is nearly in line with
its ends, and the margin, which is known everywhere, shows nothing hidden in it.
"""

import logging

import numpy as np

from engine.base.arrays import Array, Mask
from engine.errors import LimitError
from engine.studies.floor import Floor
from engine.studies.point_table import INTERPOLATED, PART, PointTable, RowNumbers
from engine.studies.points import WHY, Outcome, scenario_with
from engine.studies.running.collector import Collector
from engine.studies.study_kinds import Sweep
from engine.studies.variables import COVERED, result_text

DARK_CAUSES = {  # the first that holds is given
    "min_range": "Within the minimum range",
    "transmitter_view": "Out of the transmitter's view",
    "receiver_view": "Out of the receiver's view",
    "dead_zone": "In a dead zone",
    "range": "Out of range",
}
RATE = "steady_rate_bps"
_RUN_RESULTS = (RATE, "charging_power_w")
_ALL_RUN = 150  # points, or fewer
_TABLE_ERROR = 0.002  # dB; a margin from the table of the loss is this close to a run's own
_BEND = 4e-3  # of a result: the most that a run may be off the line between its gap's ends
_MARGIN_ERROR = 2e-3  # of a margin: the most that it may be off its own parabola


def run(sweep: Sweep, collector: Collector) -> Outcome:
    floor = Floor(scenario_with(collector.scenario, sweep.own_values), sweep.vary, collector.monitor)
    margins = _margins(floor)
    surveyed = _Survey(collector, floor, margins)
    unknown = np.isnan(margins) & ~floor.too_close
    nearest = np.where(floor.too_close, np.inf, floor.ranges).argmin()
    unknown[nearest] = True  # so that even a dark map has a run's warnings
    lit = floor.in_view & (margins > -5 * _TABLE_ERROR) & ~unknown
    surveyed.fill(np.flatnonzero(~lit & ~unknown))
    surveyed.run(np.flatnonzero(unknown))
    if lit.any():
        surveyed.interpolate(np.flatnonzero(lit))
    return _outcome(collector.points())


def covered(points: PointTable) -> Mask:
    return points.column(RATE) > 0


def _margins(floor: Floor) -> Array:
    """NaN where a point is too close, or is to be run."""
    try:
        if len(floor.values) > _ALL_RUN:
            return np.where(floor.too_close, np.nan, floor.margins())
    except LimitError as refusal:
        logging.getLogger(__name__).info("Every point of the map is run: %s", refusal)
    return np.full(len(floor.values), np.nan)


class _Survey:
    """Fills the map's rows, which are numbered as the `floor`'s places."""

    def __init__(self, collector: Collector, floor: Floor, margins: Array) -> None:
        self._collector, self._floor, self._margins = collector, floor, margins
        self._found = np.zeros((len(margins), len(_RUN_RESULTS)))  # NaN where a run failed
        self._known, self._done = np.zeros((2, len(margins)), bool)  # found, and also written
        self._reasons = np.select(
            [floor.too_close, margins > 0], ["min_range", "out_of_view"], "below_threshold"
        )
        reach = floor.cavity.working_ranges[:, 1].max(initial=0.0)
        gap = (floor.ranges < reach) & floor.cavity.scenario.loss.has_dead_zones
        hidden = floor.hidden["transmitter"], floor.hidden["receiver"]
        self._causes = np.select([floor.too_close, *hidden, gap], list(DARK_CAUSES)[:-1], "range")

    def run(self, rows: RowNumbers) -> None:
        values = [self._floor.values[row] for row in rows]
        points = self._collector.compute(values)
        found = np.nan_to_num(np.column_stack([points.column(result) for result in _RUN_RESULTS]))
        self._found[rows] = np.where(points.failed[:, None], np.nan, found)
        self._reasons[rows] = [point.summary.get("end_reason", "") for point in points]
        self._known[rows] = self._done[rows] = True
        self._collector.write(values, {RATE: self._found[rows, 0], WHY: self._why(rows)})

    def fill(self, rows: RowNumbers) -> None:
        """With what is known of them, in place of runs."""
        columns = {f"{side}_angle_deg": angles[rows] for side, angles in self._floor.angles.items()}
        columns |= dict(zip(_RUN_RESULTS, self._found[rows].T, strict=True))
        columns |= {"margin_db": self._margins[rows], "end_reason": self._reasons[rows], WHY: self._why(rows)}
        columns[PART] = np.full(len(rows), INTERPOLATED)
        self._done[rows] = True
        self._collector.write([self._floor.values[row] for row in rows], columns)

    def interpolate(self, rows: RowNumbers) -> None:
        """One of `rows` stands for each range. Each round runs the middles of the gaps still open."""
        ranges = self._floor.ranges
        _, first, twins = np.unique(np.log(ranges[rows]).round(12), return_index=True, return_inverse=True)
        gaps, stand_ins = [rows[first]], rows[first][twins]
        self.run(np.unique(gaps[0][[0, -1]]))
        while not self._done[rows].all():
            gaps = [gap for gap in gaps if len(gap) > 2]
            middles = [np.abs(ranges[gap[1:-1]] - ranges[gap[[0, -1]]].mean()).argmin() + 1 for gap in gaps]
            self.run(np.array([gap[at] for gap, at in zip(gaps, middles, strict=True)], np.intp))
            split = [(gap, at) for gap, at in zip(gaps, middles, strict=True) if not self._settles(gap, at)]
            gaps = [half for gap, at in split for half in (gap[: at + 1], gap[at:])]
            due = self._known[stand_ins] & ~self._done[rows]
            for known in (self._found, self._reasons):
                known[rows[due]] = known[stand_ins[due]]
            failed = np.isnan(self._found[rows, 0])
            self.run(rows[due & failed])
            self.fill(rows[due & ~failed])

    def _settles(self, gap: RowNumbers, middle: int) -> bool:
        """Take the gap's results from the parabola through its three runs, if those are nearly in line."""
        runs, ranges = gap[[0, middle, -1]], self._floor.ranges
        along, at = ((ranges[rows] - ranges[gap[0]]) / np.ptp(ranges[gap]) for rows in (gap, runs))
        found, margins = self._found[runs], self._margins[gap]
        bend = np.abs(found[1] - (1 - at[1]) * found[0] - at[1] * found[2]) / (4 * at[1] * (1 - at[1]))
        if len(set(self._reasons[runs])) > 1 or not (bend <= _BEND * found[1]).all():
            return False
        parabola = np.vander(along, 3) @ np.linalg.inv(np.vander(at, 3))
        if (np.abs(parabola @ self._margins[runs] - margins) > _TABLE_ERROR + _MARGIN_ERROR * margins).any():
            return False
        self._found[gap], self._reasons[gap], self._known[gap] = parabola @ found, self._reasons[gap[0]], True
        return True

    def _why(self, rows: RowNumbers) -> Array:
        return np.where(self._found[rows, 0] == 0, self._causes[rows], "")


def _outcome(points: PointTable) -> Outcome:
    up, counts = covered(points), {cause: int(points.has(WHY, cause).sum()) for cause in DARK_CAUSES}
    share = result_text(COVERED, float(up.mean()), 3)
    sentences = [f"A receiver at rest is covered at {up.sum():,} of {len(points):,} points: {share}."]
    if up.any():
        low, high = (result_text(RATE, pick(points.column(RATE)[up]), 4) for pick in (np.min, np.max))
        sentences.append(f"There the steady rate is {high if low == high else f'from {low} to {high}'}.")
    sentences += [f"{DARK_CAUSES[cause]}: {count:,}." for cause, count in counts.items() if count]
    sentences += [f"Failed: {points.failed.sum():,}."] * bool(points.failed.any())
    findings = {COVERED: float(up.mean()), "covered": int(up.sum()), "uncovered": counts}
    return Outcome(" ".join(sentences), None, findings)
