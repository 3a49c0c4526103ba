"""Computing points. Each is the single run, on whichever worker it happens."""

import math
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from typing import Any, cast

from engine.errors import OUT_OF_MEMORY, Cancelled, InputError, SolverError
from engine.laser.results import laser_results
from engine.link.cavity import Cavity
from engine.link.link import Link, link_within, shared_link
from engine.monitor import Monitor, abandonable
from engine.optimise.cores import using_cores
from engine.optimise.estimate import estimate_bursts
from engine.optimise.methods import METHODS, check_request, frame_limit, optimise_link
from engine.optimise.own import OwnSchedule
from engine.optimise.schedule import Estimate, Schedule
from engine.physics.gain import log_gain
from engine.results import answered
from engine.results.scalars import summarise
from engine.results.warnings import warnings_of
from engine.scenario import Scenario
from engine.studies.floor import Floor
from engine.studies.point_table import Point, Values
from engine.studies.points import COSTLY, LEFT_OUT, changes_at, scenario_with
from engine.studies.study_base import Study
from engine.studies.variables import COVERED

_POLL_SECONDS = 0.005
_BATCH_SECONDS = 0.05
_MANY_EVENTS = 10_000  # with more, a summary can keep Stop waiting

_last = threading.local()


class MemoryGate:
    """Holds the optimisers that have a frame limit, together, to the memory of one run at that limit.

    A run's share is its frames over its method's limit. Runs enter in turn, so a long one cannot starve.
    """

    def __init__(self) -> None:
        self._waiting, self._shares = list[object](), list[float]()

    @contextmanager
    def room_for(self, share: float, monitor: Monitor) -> Iterator[None]:
        """Only the first in line may add a share, so no lock is needed."""
        self._waiting.append(ticket := object())
        try:
            while self._waiting[0] is not ticket or (self._shares and sum(self._shares) + share > 1):
                monitor.check()
                time.sleep(_POLL_SECONDS)
            self._shares.append(share)
        finally:
            self._waiting.remove(ticket)
        try:
            yield
        finally:
            self._shares.remove(share)


def evaluate_batch(
    base: Scenario, study: Study, batch: list[Values], monitor: Monitor, gate: MemoryGate | None = None
) -> list[Point]:
    """The first points of `batch`: quick ones share the cost of a task, and slow ones hold up no others."""
    points, deadline = [], time.monotonic() + _BATCH_SECONDS
    with suppress(Cancelled), using_cores(1):  # the other cores are the other workers'
        for values in batch:
            points.append(_evaluate(base, study, values, monitor, gate or MemoryGate()))
            if time.monotonic() > deadline:
                break
    return points


def _evaluate(base: Scenario, study: Study, values: Values, monitor: Monitor, gate: MemoryGate) -> Point:
    """A failure becomes the point's `error`. Only `Cancelled` is raised."""
    link: Link | None = None
    try:
        monitor.check()
        changes = changes_at(study, values)
        scenario = scenario_with(base, changes)
        if study.gain_only:
            return Point(values, _gain(scenario, changes))
        share = {COVERED: Floor(scenario, study.floor, monitor).covered_share()} if study.floor else {}
        if study.share_only:
            return Point(values, {**share, "warnings": warnings_of(scenario)})
        link = _link_of(scenario, study.method, monitor)
        answer: Schedule | Estimate | None = estimate_bursts(link, monitor) if study.rough else None
        if answer is None:
            result = answered(link, study.method, monitor, partial(_optimise, gate, study.schedule))
            answer = result.schedule or result.estimate
        spared = COSTLY.difference(study.results) if link.strided and not study.in_full else ()
        events = link.compensations + link.bursts + len(link.cavity.motion.corners)
        summed = partial(summarise, link, answer, {*LEFT_OUT, *spared})
        summary = abandonable(lambda _: summed(), monitor) if events > _MANY_EVENTS else summed()
        if study.laser_results:
            summary |= laser_results(scenario, study.laser_results, monitor)
        return Point(values, summary | share)
    except Cancelled:
        raise
    except InputError as error:
        return _failure(values, link, str(error), refused=True)
    except SolverError as error:
        monitor.check()  # Ctrl-C also reaches a solver's process, whose death is then no failure
        return _failure(values, link, str(error))
    except MemoryError:
        return _failure(values, link, OUT_OF_MEMORY)
    except Exception as error:  # one point's fault must not lose the rest
        return _failure(values, link, f"Failed unexpectedly: {type(error).__name__}: {error}")


def _link_of(scenario: Scenario, method: str, monitor: Monitor) -> Link:
    """A worker holds on to its last link, so the next shares its motion, its loss or its very frames.

    A link that is too long for SPCA is still computed, since it is quick and its numbers are kept.
    """
    limit = None if method in METHODS and METHODS[method].linearised else frame_limit(method)
    link = shared_link(_last.link, scenario) if vars(_last).get("method") == method else None
    _last.link, _last.method = link or link_within(scenario, monitor, limit=limit), method
    return cast(Link, _last.link)


def _optimise(
    gate: MemoryGate, own: OwnSchedule | None, link: Link, method: str, monitor: Monitor
) -> Schedule:
    """An optimiser waits for memory, and cannot hold the GIL."""
    check_request(method, link.frame_count)
    limit = METHODS[method].max_frames
    with nullcontext() if limit is None else gate.room_for(link.frame_count / limit, monitor):
        return optimise_link(link, method, schedule=own, monitor=monitor, isolated=True)


def _failure(values: Values, link: Link | None, error: str, refused: bool = False) -> Point:
    summary: Mapping[str, Any] = {}
    with suppress(Exception):  # the summary may be what failed
        summary = {} if link is None else summarise(link, without=LEFT_OUT)
    return Point(values, summary, error, refused)


def _gain(scenario: Scenario, changes: Mapping[str, Any]) -> dict[str, float | None]:
    """Eq. (9) at the study's detuning and intensity."""
    cavity = Cavity(scenario, scenario.motion)
    power = (changes.get("relative_intensity") or 0.0) * scenario.saturation_intensity * scenario.gain_area
    exponent = log_gain(power, cavity.constants.pump, cavity.saturation(changes.get("detuning") or 0.0))
    gain = math.exp(exponent) if exponent < math.log(sys.float_info.max) else None
    return {"gain": gain, "gain_db": 10 * exponent / math.log(10)}
