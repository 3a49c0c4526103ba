"""One run: a link and, with a method, its schedule."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from engine.base.display import Facts, Readable
from engine.errors import check_choice
from engine.keys import Columns, Summary
from engine.link.budget import ranges_text
from engine.link.columns import FRAME_COLUMNS
from engine.link.link import FrameColumns, Link, link_within
from engine.link.record import Indices
from engine.monitor import Monitor
from engine.optimise.estimate import estimate_link
from engine.optimise.methods import (
    METHODS,
    OWN,
    check_request,
    frame_limit,
    method_and_schedule,
    optimise_link,
    replayed_schedule,
)
from engine.optimise.own import ScheduleLike
from engine.optimise.problem import frame_rates
from engine.optimise.schedule import Estimate, Schedule
from engine.results.scalars import ESTIMATE, SCALARS, summarise
from engine.results.warnings import run_warnings
from engine.results.wording import link_sentences, played_text, schedule_sentences, value_text
from engine.scenario import Scenario

RUN_METHODS = ("none", *METHODS, ESTIMATE)


@dataclass(frozen=True, eq=False, repr=False)
class Result(Readable):
    """One run. It prints as a table, also in a notebook.

    Args:
        link: What Algorithm 1 found.
        schedule: An optimiser's answer. None with no method, at rest, and for an estimate.
        estimate: In place of a schedule, where the method "estimate" sampled the link.
    """

    link: Link
    schedule: Schedule | None = None
    estimate: Estimate | None = None

    def summary(self) -> Summary:
        """[The scalar results](command-line.md#results). A value that does not exist is None, never NaN."""
        return cast(Summary, summarise(self.link, self.schedule or self.estimate))

    def columns(self, start: int = 0, stop: int | None = None) -> Columns:
        """[The frame table](files.md#tables) as arrays, from the index `start` to before `stop`."""
        series = self.link.series(start, stop)
        return self._table(np.arange(*slice(start, stop).indices(self.link.frame_count)), series)

    def chunks(self, size: int = 65_536, start: int = 0, stop: int | None = None) -> Iterator[Columns]:
        """`columns` in pieces of `size` frames, for links too long to hold."""
        for first, series in self.link.chunks(size, start, stop):
            yield self._table(np.arange(first, first + len(series["time_s"])), series)

    def at(self, indices: ArrayLike) -> Columns:
        """`columns` at ascending `indices`, which count from 0."""
        return self._table(np.array(indices, np.int64, ndmin=1), self.link.at(indices))

    def _table(self, indices: Indices, series: FrameColumns) -> Columns:
        columns: dict[str, Any] = {"frame": indices + 1, **series}
        columns["compensations"] = series["compensations"].astype(np.int64)
        columns["distance_moved_m"] = self.link.cavity.motion.course.path_lengths(series["time_s"])
        if self.schedule is not None:
            amplitude, mu = self.schedule.at(indices)
            rates = frame_rates(self.link, series, amplitude, mu)
            columns |= {"amplitude_sqrt_w": amplitude, "mu": mu, "rate_bps": rates}
            columns["schedule_power_w"] = amplitude**2
            if (played := replayed_schedule(self.link, self.schedule)) is not self.schedule:
                columns["replayed_rate_bps"] = frame_rates(self.link, series, *played.at(indices))
        keys = (*FRAME_COLUMNS, "replayed_rate_bps")
        return cast(Columns, {key: columns[key] for key in keys if key in columns})

    def _facts(self) -> tuple[Facts, list[str]]:
        return result_rows(self), [*result_sentences(self), *run_warnings(self.link)]


def result_rows(result: Result) -> list[tuple[str, str]]:
    """A label and a value with its unit, for each scalar result that applies."""
    summary: Mapping[str, Any] = result.summary()
    rows = [
        (scalar.bound_label if result.schedule else scalar.label, value_text(scalar, summary))
        for key, scalar in SCALARS.items()
        if scalar.sweepable and scalar.applies(result.link.scenario) and summary.get(key) is not None
    ]
    if result.link.cavity.loss.has_dead_zones:
        rows.append((SCALARS["working_ranges_m"].label, ranges_text(summary["working_ranges_m"]) or "none"))
    return rows


def result_sentences(result: Result) -> list[str]:
    """Why the link ended, and how far to trust its throughput."""
    trust = [result.estimate.message] if result.estimate else schedule_sentences(result.schedule)
    if result.schedule and (played := replayed_schedule(result.link, result.schedule)).played_by:
        trust.append(
            f"Played on the true gain, it carries {played_text(played.throughput, played.played_by)}."
        )
    return [*link_sentences(result.link), *trust]


def run(
    scenario: Scenario,
    method: str = "exact",
    *,
    max_iterations: int | None = None,
    seed: int = 0,
    schedule: ScheduleLike | None = None,
    monitor: Monitor | None = None,
    every_frame: bool = False,
) -> Result:
    """Compute a link and optimise its throughput: `compute_link`, then `optimise_link`.

    Args:
        scenario: The link's parameters.
        method: One of [the methods](methods.md), "none", or "estimate". That samples a link with many
            events, and gives no schedule; on any other link it is "exact".
        max_iterations: Stops the optimiser after this many.
        seed: Of the random start of "spca-printed".
        schedule: [Your own](schedules.md), to play in place of an optimum: an `OwnSchedule`, formulas, or a
            table's path.
        monitor: Hears of progress, and can stop the run.
        every_frame: Never strides. It is slow, and serves as a reference.

    Raises:
        InputError: An argument is bad, or the link is past a limit.

    Source: Algorithm 1 and the throughput problem of arXiv:2403.16694.
    """
    check_choice("method", method, RUN_METHODS)
    method, own = method_and_schedule(method, schedule, monitor)
    if method != "none":
        check_request("exact" if method == ESTIMATE else method, 0, max_iterations, seed)
    link = link_within(scenario, monitor, frame_limit(method), every_frame)
    optimise = partial(optimise_link, max_iterations=max_iterations, seed=seed, schedule=own)
    return answered(link, method, monitor, optimise)


def answered(link: Link, method: str, monitor: Monitor | None, optimise: Callable[..., Schedule]) -> Result:
    """`link` with the answer of any of `RUN_METHODS`. `optimise` is called as `optimise_link` is."""
    if method == "none" or (link.frames is None and method != OWN):  # which is refused, not ignored
        return Result(link)
    if method == ESTIMATE and (estimate := estimate_link(link, monitor)):
        return Result(link, estimate=estimate)
    return Result(link, optimise(link, "exact" if method == ESTIMATE else method, monitor=monitor))
