"""The jobs that the background threads run for the window. Each returns something ready to draw."""

import logging
import time
from dataclasses import replace
from functools import partial

from engine.base.warm_up import LASER_KERNELS, LONG_LINKS, OPTICS, warm_up
from engine.charts.cavity import gain_chart
from engine.charts.frames import overview_of
from engine.charts.geometry import geometry_charts
from engine.charts.model import Chart
from engine.charts.overview import Overview
from engine.charts.view import angle_chart
from engine.errors import InputError, SolverError
from engine.face.remedies import remedies
from engine.face.runs import LiveRun
from engine.link.link import Link, link_within
from engine.monitor import Monitor
from engine.optimise.estimate import estimate_link
from engine.optimise.methods import OWN, frame_limit, optimise_link
from engine.optimise.own import OwnSchedule
from engine.results import Result
from engine.results.wording import link_sentences
from engine.scenario import Scenario

_SHOW_LINK_FIRST_FROM = 60_000  # frames
_PAUSE_BEFORE_PROOF = 0.25  # s, in which the next edit of a drag comes, and finds the cores free
# Jobs that compile what an edit may soon need. The laser's is the first.
WARM_UPS = [partial(warm_up, kernels) for kernels in (LASER_KERNELS, OPTICS, LONG_LINKS)]


def compute_live(scenario: Scenario, first: bool, monitor: Monitor) -> LiveRun:
    """The link, then its exact schedule or, where events are many, an estimate.

    The link is reported ahead if it is long, or the `first`, whose optimiser may have to compile.
    """
    link = link_within(scenario, monitor, limit=frame_limit("exact"))
    if first or link.frame_count >= _SHOW_LINK_FIRST_FROM:
        monitor.report("Optimising", partial=_live_run(Result(link), "Optimising…"))
    return _live_run(*_answered(link, monitor), _uncompensated(link, monitor))


def compute_overlay(scenario: Scenario, monitor: Monitor) -> Overview:
    """Another scenario, answered like the form's, to lay over it."""
    link = link_within(scenario, monitor, limit=frame_limit("exact"))
    return overview_of(_answered(link, monitor)[0])


def compute_proof(estimated: Result, monitor: Monitor) -> LiveRun:
    """The exact schedule in place of an estimate. If there can be none, the estimate stays, with a note."""
    for _ in range(25):
        time.sleep(_PAUSE_BEFORE_PROOF / 25)
        monitor.check()
    result, note = _optimised(estimated.link, monitor)
    return _live_run(result if result.schedule else estimated, note)


def compute_played(link: Link, own: OwnSchedule, monitor: Monitor) -> Overview:
    if (limit := frame_limit(OWN)) and link.frame_count > limit.frames:
        raise limit.refusal(link.scenario, can_stride=False)
    return overview_of(Result(link, optimise_link(link, schedule=own, monitor=monitor)), with_link=False)


def link_charts(link: Link, _monitor: Monitor) -> list[Chart]:
    """The gain and the motion. The angles are of use on a track or a path, or where a view limits them."""
    scenario = link.scenario
    angles = not scenario.motion.uniform or scenario.transmitter_view or scenario.receiver_view
    return [gain_chart(link), *geometry_charts(link), *([angle_chart(link)] if angles else [])]


def _live_run(result: Result, note: str, uncompensated: Overview | None = None) -> LiveRun:
    explanation = " ".join(link_sentences(result.link))
    offers = remedies(result.link, uncompensated.result.link if uncompensated else None)
    return LiveRun(overview_of(result), result.summary(), uncompensated, note, explanation, offers)


def _answered(link: Link, monitor: Monitor) -> tuple[Result, str]:
    try:
        estimate = estimate_link(link, monitor)
    except (InputError, SolverError) as error:
        logging.getLogger(__name__).info("No estimate, so the proof is awaited: %s", error)
        estimate = None
    return _optimised(link, monitor) if estimate is None else (Result(link, estimate=estimate), "")


def _optimised(link: Link, monitor: Monitor) -> tuple[Result, str]:
    """The link with its exact schedule, or without one and with the reason."""
    if link.frames is None:
        return Result(link), ""
    try:
        return Result(link, optimise_link(link, monitor=monitor)), ""
    except (InputError, SolverError) as error:
        return Result(link), "No schedule. " + str(error)


def _uncompensated(link: Link, monitor: Monitor) -> Overview | None:
    if not link.compensations:
        return None
    try:
        return compute_overlay(replace(link.scenario, compensation_trigger=None), monitor)
    except InputError:  # past a limit: there is nothing to compare with
        return None
