"""Why a link ends: a short code for programs and a sentence for people."""

from engine.base.arrays import Array
from engine.base.units import format_quantity
from engine.link import frame_loop as loop
from engine.link.cavity import Cavity

Ending = tuple[str, str]


def below_threshold(cavity: Cavity) -> Ending:
    pump = format_quantity(cavity.scenario.pump_power, "W", 6)
    threshold = format_quantity(cavity.threshold_power(cavity.motion.initial_range), "W", 6)
    return (
        "below_threshold",
        f"No beam forms: the pump power, {pump}, is not above the {threshold} threshold.",
    )


def at_rest(bound_rate: float, sustained_rate: float) -> Ending:
    return "never", (
        "The receiver is at rest, so the link never ends. It keeps up a steady "
        f"{format_quantity(sustained_rate, 'bit/s', 4)}; the bound on any one frame is "
        f"{format_quantity(bound_rate, 'bit/s', 4)}. Set a maximum duration to see frames."
    )


def stopped(cavity: Cavity, status: int, state: Array, final_range: float) -> Ending:
    """The ending of a frame loop that stopped with `status` in `state`."""
    scenario = cavity.scenario
    if status == loop.TOO_CLOSE:
        limit = format_quantity(scenario.min_range, "m")
        return "min_range", f"The receiver reached the transmitter: the run stops at a range of {limit}."
    if status == loop.OUT_OF_TIME:
        end = format_quantity(cavity.constants.end_time, "s")
        if cavity.constants.end_time != scenario.max_duration:
            return "track_end", f"The link survived the whole track, which lasts {end}."
        if state[loop.FRAME] == 0:
            return "max_duration", f"The maximum duration, {end}, is shorter than one frame."
        return "max_duration", f"The link was still up at the maximum duration of {end}."
    floor = format_quantity(scenario.min_rate, "bit/s")
    if state[loop.FRAME] == 0:
        return "min_rate", f"A beam forms, but not even the first frame can exceed the minimum rate, {floor}."
    return _collapse(cavity, state, final_range, floor)


def _collapse(cavity: Cavity, state: Array, final_range: float, floor: str) -> Ending:
    """Blame whichever raised the threshold more: the detuning or the range."""
    compensated = state[loop.COMPENSATIONS] > 0
    detuning = float(state[loop.PEAK] if compensated else abs(state[loop.DETUNING]))
    start = cavity.motion.initial_range
    if compensated and cavity.scenario.compensation_loss > 0:
        lossless_rate = cavity.rate(cavity.stable_power(final_range, detuning) ** 0.5, final_range)
        if lossless_rate > cavity.scenario.min_rate:
            return "compensation_loss", (
                f"The converter's loss of {cavity.scenario.compensation_loss:g} dB drained the beam "
                f"at a range of {format_quantity(final_range, 'm')}, until the rate fell to {floor}."
            )
    if cavity.threshold_power(final_range) > cavity.threshold_power(start, detuning) or (
        final_range > start
        and cavity.rate(cavity.stable_power(final_range) ** 0.5, final_range) <= cavity.scenario.min_rate
    ):
        return "range", (
            f"Range ended the link: at {format_quantity(final_range, 'm')} so much of the beam missed "
            f"the receiver that the rate fell to {floor}."
        )
    return "doppler", (
        f"Doppler shift ended the link: it moved the beam {format_quantity(detuning, 'Hz', 4)} off the "
        f"centre of the gain line, and the beam faded until the rate fell to {floor}."
    )
