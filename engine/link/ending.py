"""Why a link ends: a short code for programs and a sentence for people."""

import math

from engine.base.units import format_quantity
from engine.link.budget import no_beam_sentence
from engine.link.cavity import Cavity
from engine.link.frame_loop import OUT_OF_TIME, TOO_CLOSE, State
from engine.link.restarts import Bursts, span_of

Ending = tuple[str, str]

RUN_LIMITS = ("track_end", "max_duration", "min_range")  # the reasons that end the run, and not the beam


def at_rest(bound_rate: float, sustained_rate: float) -> Ending:
    return "never", (
        "The receiver is at rest, so the link never ends. It keeps up a steady "
        f"{format_quantity(sustained_rate, 'bit/s', 4)}; the bound on any one frame is "
        f"{format_quantity(bound_rate, 'bit/s', 4)}. Set a maximum duration to see frames."
    )


def ended(cavity: Cavity, run: Bursts) -> Ending:
    restarts = cavity.scenario.restart_delay is not None
    if restarts and len(run.starts) and not (run.survived and run.times[-1, 0] == 0):
        return _restarted(cavity, run)
    if cavity.start_power > 0:
        reason, sentence = _stopped(cavity, run.status, run.state)
    else:
        reason, sentence = "below_threshold", no_beam_sentence(cavity)
    return reason, f"{sentence} Every restart fails too." if restarts and not run.survived else sentence


def _restarted(cavity: Cavity, run: Bursts) -> Ending:
    span = span_of(cavity) or math.inf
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


def _stopped(cavity: Cavity, status: int, state: State) -> Ending:
    """The ending of a frame loop that stopped with `status` in `state`."""
    scenario = cavity.scenario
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
    if state.frame == 0:
        return "min_rate", f"A beam forms, but not even the first frame can exceed the minimum rate, {floor}."
    return _collapse(cavity, state, math.hypot(*cavity.motion.position_at(state.time)), floor)


def _collapse(cavity: Cavity, state: State, final_range: float, floor: str) -> Ending:
    """Blame whichever raised the threshold more: the detuning or the range."""
    compensated = state.compensations > 0
    detuning = state.peak if compensated else abs(state.detuning)
    start = cavity.motion.initial_range
    if compensated and cavity.scenario.compensation_loss > 0:
        lossless_rate = cavity.bound_rate(final_range, detuning)
        if lossless_rate > cavity.scenario.min_rate:
            return "compensation_loss", (
                f"The converter's loss of {cavity.scenario.compensation_loss:g} dB drained the beam "
                f"at a range of {format_quantity(final_range, 'm')}, until the rate fell to {floor}."
            )
    if cavity.threshold_power(final_range) > cavity.threshold_power(start, detuning) or (
        final_range > start and cavity.bound_rate(final_range) <= cavity.scenario.min_rate
    ):
        return "range", (
            f"Range ended the link: at {format_quantity(final_range, 'm')} so much of the beam missed "
            f"the receiver that the rate fell to {floor}."
        )
    return "doppler", (
        f"Doppler shift ended the link: it moved the beam {format_quantity(detuning, 'Hz', 4)} off the "
        f"centre of the gain line, and the beam faded until the rate fell to {floor}."
    )
