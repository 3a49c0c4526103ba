"""One run: a link and, with a method, its schedule."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Array
from engine.link.link import Link, compute_link
from engine.monitor import Monitor
from engine.optimise.methods import check_request, optimise_link
from engine.optimise.problem import frame_rates
from engine.optimise.schedule import Schedule
from engine.results.quantities import FRAME_COLUMNS
from engine.results.scalars import summarise
from engine.scenario import Scenario

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Result:
    link: Link
    schedule: Schedule | None = None

    def summary(self) -> dict[str, Any]:
        """The object that `rbcom run --json` prints. A value that does not exist is None, never NaN."""
        return summarise(self.link, self.schedule)

    def columns(self, start: int = 0, stop: int | None = None) -> Columns:
        """The frame table, sliced like a list, under the names of the CSV's columns."""
        first = slice(start, stop).indices(self.link.frame_count)[0]
        return self._with_schedule(first, self.link.series(start, stop))

    def chunks(self, size: int = 65_536, start: int = 0, stop: int | None = None) -> Iterator[Columns]:
        """`columns` in pieces of `size` frames, for links too long to hold."""
        for first, series in self.link.chunks(size, start, stop):
            yield self._with_schedule(first, series)

    def _with_schedule(self, first: int, series: dict[str, Array]) -> Columns:
        stop = first + len(series["time_s"])
        columns: Columns = {"frame": np.arange(first + 1, stop + 1), **series}
        columns["compensations"] = series["compensations"].astype(np.int64)
        if self.schedule is not None:
            amplitude, mu = self.schedule.amplitude[first:stop], self.schedule.mu[first:stop]
            rates = frame_rates(self.link, series, amplitude, mu)
            columns |= {"amplitude_sqrt_w": amplitude, "mu": mu, "rate_bps": rates}
        return {key: columns[key] for key in FRAME_COLUMNS if key in columns}


def run(
    scenario: Scenario,
    method: str = "exact",
    *,
    max_iterations: int | None = None,
    seed: int = 0,
    monitor: Monitor | None = None,
) -> Result:
    """Compute the link and optimise it. With the method "none", or at rest, there is no schedule."""
    if method != "none":
        check_request(method, 0, max_iterations, seed)
    link = compute_link(scenario, monitor)
    if method == "none" or link.frames is None:
        return Result(link)
    return Result(
        link, optimise_link(link, method, max_iterations=max_iterations, seed=seed, monitor=monitor)
    )
