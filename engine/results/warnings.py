"""Why a run's answer may not be what its user takes it for."""

from contextlib import suppress

from engine.base.units import format_quantity
from engine.errors import InputError
from engine.link.link import Link, compute_link
from engine.monitor import Monitor
from engine.results.track_warnings import track_warnings
from engine.scenario import Scenario


def run_warnings(link: Link, with_flags: bool = False) -> list[str]:
    """Sentences, none if all is well. `with_flags`, a remedy is worded for the command line."""
    motion, limited = link.cavity.motion, link.scenario.receiver_view is not None
    assumed = [motion.view_caveat] if limited and motion.view_caveat and not motion.has_attitudes else []
    return link.scenario.warnings() + assumed + track_warnings(link, with_flags) + _loss_warnings(link)


def warnings_of(scenario: Scenario, monitor: Monitor | None = None) -> list[str]:
    """Those of a run, for a result that runs no link itself. Only a log's flaws need one to be judged."""
    if scenario.track is not None:
        with suppress(InputError):  # as when it is too long
            return run_warnings(compute_link(scenario, monitor))
    with suppress(InputError):  # a motion that cannot be followed is reported where it is run
        return scenario.warnings() + scenario.loss.warnings(scenario.motion.initial_range)
    return scenario.warnings()


def _loss_warnings(link: Link) -> list[str]:
    cavity = link.cavity
    found = link.scenario.loss.warnings(cavity.motion.range_bounds(link.end_time)[0])
    if len(guessed := cavity.guessed_ranges):
        near, far = (format_quantity(each, "m", 3) for each in guessed[[0, -1]].tolist())
        found.append(
            f"Between {near} and {far} the cavity is too wide to solve at every range, so the working ranges "
            "there are estimated from rays."
        )
    return found
