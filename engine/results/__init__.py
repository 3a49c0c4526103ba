"""One run: a link and, with a method, its schedule."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from engine.base.display import Readable, Rows
from engine.keys import Columns as Columns
from engine.keys import Summary
from engine.link.link import Link, Series, compute_link
from engine.link.record import Indices
from engine.monitor import Monitor
from engine.optimise.methods import check_request, optimise_link
from engine.optimise.problem import frame_rates
from engine.optimise.schedule import Schedule
from engine.results.quantities import FRAME_COLUMNS
from engine.results.scalars import summarise
from engine.results.warnings import run_warnings
from engine.results.wording import result_rows, schedule_sentences
from engine.scenario import Scenario


@dataclass(frozen=True, eq=False, repr=False)
class Result(Readable):
    link: Link
    schedule: Schedule | None = None

    def summary(self) -> Summary:
        """The object that `rbcom run --json` prints. A value that does not exist is None, never NaN."""
        return cast(Summary, summarise(self.link, self.schedule))

    def columns(self, start: int = 0, stop: int | None = None) -> Columns:
        """The frame table, sliced like a list, under the names of the CSV's columns."""
        series = self.link.series(start, stop)
        return self._table(np.arange(*slice(start, stop).indices(self.link.frame_count)), series)

    def chunks(self, size: int = 65_536, start: int = 0, stop: int | None = None) -> Iterator[Columns]:
        """`columns` in pieces of `size` frames, for links too long to hold."""
        for first, series in self.link.chunks(size, start, stop):
            yield self._table(np.arange(first, first + len(series["time_s"])), series)

    def at(self, indices: ArrayLike) -> Columns:
        """`columns` at ascending `indices`, which count from 0."""
        return self._table(np.array(indices, np.int64, ndmin=1), self.link.at(indices))

    def _table(self, indices: Indices, series: Series) -> Columns:
        columns: dict[str, Any] = {"frame": indices + 1, **series}
        columns["compensations"] = series["compensations"].astype(np.int64)
        if self.schedule is not None:
            amplitude, mu = self.schedule.at(indices)
            rates = frame_rates(self.link, series, amplitude, mu)
            columns |= {"amplitude_sqrt_w": amplitude, "mu": mu, "rate_bps": rates}
        return cast(Columns, {key: columns[key] for key in FRAME_COLUMNS if key in columns})

    def _facts(self) -> tuple[Rows, list[str]]:
        sentences = [self.link.explanation, *schedule_sentences(self.schedule), *run_warnings(self.link)]
        return result_rows(self), sentences


def run(
    scenario: Scenario,
    method: str = "exact",
    *,
    max_iterations: int | None = None,
    seed: int = 0,
    monitor: Monitor | None = None,
    every_frame: bool = False,
) -> Result:
    """Compute the link and optimise it. With the method "none", or at rest, there is no schedule."""
    if method != "none":
        check_request(method, 0, max_iterations, seed)
    link = compute_link(scenario, monitor, every_frame=every_frame)
    if method == "none" or link.frames is None:
        return Result(link)
    return Result(
        link, optimise_link(link, method, max_iterations=max_iterations, seed=seed, monitor=monitor)
    )
