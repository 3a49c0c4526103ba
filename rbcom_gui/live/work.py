"""The jobs that the background thread runs for the window. Each returns something ready to draw."""

from dataclasses import dataclass, replace

from engine.charts.cavity import gain_chart
from engine.charts.frames import overview_of
from engine.charts.geometry import geometry_charts
from engine.charts.model import Chart
from engine.charts.overview import Overview
from engine.errors import InputError, SolverError
from engine.link.link import Link, compute_link
from engine.monitor import Monitor
from engine.optimise.isolation import optimise_isolated
from engine.optimise.methods import check_request, optimise_link
from engine.optimise.schedule import Schedule
from engine.results import Result
from engine.scenario import Scenario
from rbcom_gui.kit.jobs import PreparingMonitor

UNASKED_FRAME_LIMIT = 3_000_000  # a longer link is optimised only on request, for the memory that it takes
_SHOW_LINK_FIRST_FROM = 60_000  # frames


@dataclass(frozen=True, eq=False)
class LiveRun:
    """The form's scenario, computed. Without a `schedule`, `note` may say why."""

    link: Overview
    side_charts: list[Chart]
    schedule: Overview | None = None
    uncompensated: Overview | None = None
    note: str = ""
    awaits_request: bool = False

    @property
    def result(self) -> Result:
        return (self.schedule or self.link).result

    @property
    def scenario(self) -> Scenario:
        return self.link.result.link.scenario


def compute_live(scenario: Scenario, first: bool, monitor: Monitor) -> LiveRun:
    """The link, then its exact schedule.

    The link is reported ahead if it is long, or the `first`, whose optimiser may have to compile.
    """
    link = compute_link(scenario, monitor)
    live = LiveRun(overview_of(Result(link), monitor), [gain_chart(link), *geometry_charts(link)])
    if first or link.frame_count >= _SHOW_LINK_FIRST_FROM:
        note = "Optimising. The very first start compiles for a few seconds." if first else "Optimising…"
        monitor.report("Optimising", partial=replace(live, note=note))
    if link.compensations:
        try:
            plain = compute_overlay(replace(scenario, compensation_trigger=None), monitor)
            live = replace(live, uncompensated=plain)
        except InputError:  # longer than the limit: there is nothing to compare with
            pass
    return with_schedule(live, monitor, UNASKED_FRAME_LIMIT)


def with_schedule(live: LiveRun, monitor: Monitor, frame_limit: int | None = None) -> LiveRun:
    link = live.link.result.link
    if link.frames is None:
        return live
    try:
        check_request("exact", link.frames)
        if frame_limit is not None and link.frames > frame_limit:
            note = f"A link of over {frame_limit:,} frames takes much memory, so it is optimised on request."
            return replace(live, note=note, awaits_request=True)
        schedule = optimise_link(link, "exact", monitor=monitor)
    except (InputError, SolverError) as error:
        return replace(live, note=f"No schedule. {error}", awaits_request=False)
    return replace(live, schedule=_schedule_overview(link, schedule, monitor), note="", awaits_request=False)


def compute_overlay(scenario: Scenario, monitor: Monitor) -> Overview:
    """Another scenario, with its exact schedule where that comes cheaply, to lay over the form's."""
    link = compute_link(scenario, monitor)
    schedule = None
    if link.frames is not None and link.frames <= UNASKED_FRAME_LIMIT:
        schedule = optimise_link(link, "exact", monitor=monitor)
    return overview_of(Result(link, schedule), monitor)


def compute_spca(
    scenario: Scenario, method: str, max_iterations: int | None, seed: int, monitor: Monitor
) -> Overview:
    """Each iterate is reported as an `Overview` too. The solver runs in a child process that Stop kills."""
    link = compute_link(scenario, monitor)
    relay = PreparingMonitor(monitor, lambda iterate: _schedule_overview(link, iterate, monitor))
    schedule = optimise_isolated(link, method, max_iterations=max_iterations, seed=seed, monitor=relay)
    return _schedule_overview(link, schedule, monitor)


def _schedule_overview(link: Link, schedule: Schedule, monitor: Monitor) -> Overview:
    return overview_of(Result(link, schedule), monitor, with_link=False)
