"""What the window offers for a link that dies before its track or time limit ends."""

from dataclasses import dataclass, replace

from engine.base.units import format_quantity
from engine.link.ending import RUN_LIMITS
from engine.link.link import Link
from engine.scenario import Scenario
from rbcom_gui.live.work import LiveRun

_RESTART_DELAY = 1e-3  # s
_TRIGGER_SHARE = 0.35  # of the greatest detuning, which leaves the beam most of its power


@dataclass(frozen=True)
class Remedy:
    """One click sets `scenario`. With `pin_as`, the present run is first pinned under that name."""

    text: str
    meaning: str
    scenario: Scenario
    pin_as: str = ""


def remedies(live: LiveRun) -> list[Remedy]:
    """Both for a link that dies early. For one that has either, the other in its place."""
    scenario, link = live.scenario, live.result.link
    restarts, compensates = scenario.restart_delay is not None, scenario.compensation_trigger is not None
    offers: list[Remedy] = []
    if scenario.track is None and scenario.max_duration is None:  # nothing says how long it should last
        return offers
    if not restarts:
        delay = f"start again {format_quantity(_RESTART_DELAY, 's')} after each drop (an assumed delay)."
        restarting = replace(scenario, restart_delay=_RESTART_DELAY)
        if _dies_early(link):
            offers.append(Remedy("Restart after each drop", f"Let the link {delay}", restarting))
        elif live.uncompensated is not None and _dies_early(live.uncompensated.result.link):
            instead = replace(restarting, compensation_trigger=None)
            meaning = f"Pin this run, then turn compensation off and let the link {delay}"
            offers.append(Remedy("Compare with restarts", meaning, instead, "With compensation"))
    if not compensates and (reach := live.summary["max_detuning_hz"]) and link.frame_count:
        trigger = float(f"{_TRIGGER_SHARE * reach:.1g}")
        action = f"the beam to the centre of the gain line at a detuning of {format_quantity(trigger, 'Hz')}."
        if not restarts and _dies_early(link):
            compensated = replace(scenario, compensation_trigger=trigger)
            offers.append(Remedy("Compensate the Doppler shift", f"Return {action}", compensated))
        elif restarts and (link.bursts > 1 or _dies_early(link)):
            instead = replace(scenario, compensation_trigger=trigger, restart_delay=None)
            meaning = f"Pin this run, then turn restarts off and return {action}"
            offers.append(Remedy("Compare with compensation", meaning, instead, "With restarts"))
    return offers


def _dies_early(link: Link) -> bool:
    return link.frame_count > 0 and link.end_reason not in RUN_LIMITS
