"""Why a link ends: a short code for programs and a sentence for people."""

import math

import numpy as np

from engine.base.arrays import Array
from engine.base.units import format_quantity, round_figure
from engine.base.words import joined
from engine.link.budget import dead_zone_sentences, no_beam_sentence
from engine.link.cavity import Cavity
from engine.link.constants import view_lost
from engine.link.frame_loop import OUT_OF_TIME, OUT_OF_VIEW, TOO_CLOSE, State
from engine.link.outages import CAUSES, fade_cause, outages_by_cause, refused_range
from engine.link.restarts import Bursts
from engine.link.view import ROUNDING, EndName

Ending = tuple[str, str]

RUN_LIMITS = ("track_end", "max_duration", "min_range")  # the reasons that end the run, and not the beam
_DOWN_THROUGH = {
    "out_of_view": "out of view",
    "doppler": "after Doppler drops",
    "range": "out of range",
    "compensation_loss": "through the converter's loss",
}


def at_rest(bound_rate: float, sustained_rate: float) -> Ending:
    return "never", (
        "The receiver is at rest, so the link never ends. It keeps up a steady "
        f"{format_quantity(sustained_rate, 'bit/s', 4)}; the bound on any one frame is "
        f"{format_quantity(bound_rate, 'bit/s', 4)}. Set a maximum duration to see frames."
    )


def ended(cavity: Cavity, run: Bursts) -> Ending:
    restarts = cavity.scenario.restart_delay is not None
    if restarts and len(run.starts) and not (run.survived and run.times[-1, 0] == 0):
        reason, sentence = _restarted(cavity, run)
        zone = [] if run.survived else dead_zone_sentences(cavity, cavity.motion.range_at(cavity.horizon))
        ends = ["It is down at the end."] if zone else []
        return reason, " ".join([sentence, *_view_in_outages(cavity, run, reason), *ends, *zone])
    if cavity.start_power > 0:
        reason, sentence = _stopped(cavity, run)
    else:
        reason, sentence = "below_threshold", no_beam_sentence(cavity)
    if restarts and not run.survived:
        sentence = " ".join([sentence, "Every restart fails too.", *_view_in_outages(cavity, run, reason)])
    return reason, sentence


def time_down(by_cause: dict[str, Array]) -> str:
    """How long each cause of `outages_by_cause` kept the link down, the longest first."""
    totals = sorted(((float(np.diff(times).sum()), cause) for cause, times in by_cause.items()), reverse=True)
    parts = [f"{format_quantity(total, 's', 3)} {_DOWN_THROUGH[cause]}" for total, cause in totals]
    return f"It was down for {joined(parts)}." if parts else ""


def explains_outages(cavity: Cavity, bursts: int, reason: str) -> bool:
    """Whether `ended` gives their causes: if a view was ever lost, unless it has said just that."""
    return len(cavity.path.hidden) > 0 and (bursts > 0 or reason != "out_of_view")


def _view_in_outages(cavity: Cavity, run: Bursts, reason: str) -> list[str]:
    """Sentences on the causes of the outages and the views that would do."""
    if not explains_outages(cavity, len(run.starts), reason):
        return []
    down = time_down(outages_by_cause(cavity, run, run.outages(cavity.horizon)))
    return [down, _views_that_would_do(cavity)] if down else []


def views_needed(cavity: Cavity) -> dict[EndName, float]:
    """The half-angle (degrees) for each end whose view is too narrow, rounded up to three digits."""
    narrow = (cavity.ends[side] for side, hidden in cavity.hidden.items() if len(hidden))
    return {end.side: round_figure(end.angle_needed(cavity.horizon) - ROUNDING, 3, up=True) for end in narrow}


def _views_that_would_do(cavity: Cavity) -> str:
    needs = [f"{angle:g}° at the {side}" for side, angle in views_needed(cavity).items()]
    until = "for ever" if cavity.span is None else "throughout"
    return f"A half-angle of {joined(needs)} would keep the ends in view {until}."


def _out_of_view(cavity: Cavity, state: State) -> Ending:
    """Name the end that lost the other first, or both if they did so together."""
    lost = view_lost(cavity.path.hidden, math.nextafter(state.time, math.inf))
    ends = [cavity.ends[side] for side, edges in cavity.hidden.items() if lost in edges[::2]]
    end, when = ends[0], format_quantity(max(lost, 0.0), "s")
    other = "receiver" if end.side == "transmitter" else "transmitter"
    if lost < 0:
        angle = end.angles_at(np.zeros(1))[0]
        fact = f"The {other} starts {angle:.3g}° off the {end.side}'s axis, outside its {end.view:g}° view."
    elif len(ends) == 1:
        fact = f"The {end.side} lost the {other}, which left its {end.view:g}° view after {when}."
    else:
        fact = f"Each end lost the other after {when}, at the edge of its view."
    return "out_of_view", f"{fact} {_views_that_would_do(cavity)}"


def _restarted(cavity: Cavity, run: Bursts) -> Ending:
    span = cavity.span or math.inf
    if span < cavity.constants.end_time:
        reason, until = "min_range", "before the receiver reached the transmitter"
    elif span == cavity.scenario.max_duration:
        reason, until = "max_duration", "up to the maximum duration"
    else:
        reason, until = "track_end", "that the track lasts"
    count = len(run.starts)
    return reason, (
        f"With a restart after each drop, the link was up for {format_quantity(run.duration, 's')} of the "
        f"{format_quantity(span, 's')} {until}, in {count:,} burst{'' if count == 1 else 's'}."
    )


def _stopped(cavity: Cavity, run: Bursts) -> Ending:
    """The ending of a link of one burst, or of none."""
    scenario, status, state = cavity.scenario, run.status, run.state
    if status == OUT_OF_VIEW:
        return _out_of_view(cavity, state)
    if status == TOO_CLOSE:
        limit = format_quantity(scenario.min_range, "m")
        return "min_range", f"The receiver reached the transmitter: the run stops at a range of {limit}."
    if status == OUT_OF_TIME:
        end = format_quantity(cavity.constants.end_time, "s")
        if cavity.constants.end_time != scenario.max_duration:
            return "track_end", f"The link survived the whole track, which lasts {end}."
        if state.frame == 0:
            return "max_duration", f"The maximum duration, {end}, is shorter than one frame."
        return "max_duration", f"The link was still up at the maximum duration of {end}."
    floor = format_quantity(scenario.min_rate, "bit/s")
    last = cavity.motion.range_at(state.time)
    refused = refused_range(cavity, state.time) if cavity.loss.has_dead_zones else last  # it may meet a jump
    zone = dead_zone_sentences(cavity, refused)
    if zone and not cavity.retention(refused):
        return "range", " ".join(["Range ended the link: the receiver left the loss's table.", *zone])
    if state.frame == 0:
        return "min_rate", f"A beam forms, but not even the first frame can exceed the minimum rate, {floor}."
    reason, sentence = _collapse(cavity, run, last, refused, floor)
    return reason, " ".join([sentence, *zone])


def _collapse(cavity: Cavity, run: Bursts, last: float, refused: float, floor: str) -> Ending:
    ranges, (*_, detuning, compensated) = (cavity.motion.initial_range, last, refused), run.table.item(-1)
    reason = CAUSES[fade_cause(cavity.constants, cavity.path.losses, ranges, detuning, compensated)]
    if reason == "doppler":
        return reason, (
            f"Doppler shift ended the link: it moved the beam {format_quantity(detuning, 'Hz', 4)} off the "
            f"centre of the gain line, and the beam faded until the rate fell to {floor}."
        )
    final_range = format_quantity(last, "m")
    if reason == "range":
        return reason, (
            f"Range ended the link: at {final_range} so much of the beam missed "
            f"the receiver that the rate fell to {floor}."
        )
    return reason, (
        f"The converter's loss of {cavity.scenario.compensation_loss:g} dB drained the beam "
        f"at a range of {final_range}, until the rate fell to {floor}."
    )
