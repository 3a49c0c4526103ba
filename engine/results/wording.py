"""Results in words, the same in the window, the terminal and the report."""

import math
from collections.abc import Mapping
from typing import Any

from engine.base.units import format_quantity
from engine.link.ending import explains_outages, time_down
from engine.link.link import Link
from engine.optimise.methods import METHODS
from engine.optimise.schedule import FEASIBILITY, Schedule
from engine.results.scalars import Scalar

# What the report and the manual say of the model's reach.
MODEL_LIMITS = (
    "K₀ and the throughput follow one frequency, with a gain that answers at once and no spontaneous "
    "emission. Nd:YAG's lifetime is 230 µs, far longer than a symbol: the laser in time shows what those "
    "assumptions change. Turbulence and pointing are left out, and so is the field of view unless it is set.",
    "The paper's noise, −174 dBm/Hz, is 13.7 dB below the quantum limit: at 1064 nm even a perfect detector "
    "has −160.3 dBm/Hz of shot noise. Unless a detector efficiency is set, shot noise is left out. Unless "
    "they are set too, the air is a vacuum and the optics are lossless.",
    "The longest experiment that we found spans 30 m (Opt. Express 30, 33767). A beam of hundreds of watts "
    "is a hazard, and RBCom makes no safety assessment.",
)


def value_text(scalar: Scalar, summary: Mapping[str, Any], digits: int = 6) -> str:
    """One number of `summary`, with its unit. An estimate says so, and has fewer digits."""
    if scalar.estimable and summary.get("status") == "estimated":
        return f"≈ {scalar.text(summary[scalar.key], min(digits, 4))} (estimate)"
    return scalar.text(summary[scalar.key], digits)


def link_sentences(link: Link) -> list[str]:
    """Why the link ended and, if it restarts, what its outages came from."""
    was_down = link.scenario.restart_delay is not None and link.outages_by_cause
    if was_down and not explains_outages(link.cavity, link.bursts, link.end_reason):
        return [link.explanation, time_down(link.outages_by_cause)]
    return [link.explanation]


def played_text(bits: float, played_by: str) -> str:
    way = {"amplitude": " by its amplitudes", "mu": " by its μ"}.get(played_by, "")
    return format_quantity(bits, "bit", 6) + way


def percent_rounded_up(share: float) -> str:
    """Two digits, never below the true figure, and no finer than rounding can vouch for."""
    percent = max(100 * share, 1e-6)
    decimals = max(0, 1 - math.floor(math.log10(percent)))
    text = f"{math.ceil(percent * 10**decimals - 1e-9) / 10**decimals:.{decimals}f}"
    return f"{text.rstrip('0').rstrip('.') if decimals else text}%"


def certificate_text(schedule: Schedule) -> str:
    if schedule.gap is None or schedule.frames == 0:
        return ""
    text = f"The exact schedule is within {percent_rounded_up(schedule.gap)} of the best possible."
    return text if schedule.status == "optimal" else f"{text} It is not proved optimal."


def schedule_sentences(schedule: Schedule | None) -> list[str]:
    """How the optimiser ended, and whether its schedule can be played."""
    if schedule is None or schedule.frames == 0:
        return []
    proved = schedule.status == "optimal" and schedule.gap is not None
    sentences = [
        certificate_text(schedule) if proved else f"{METHODS[schedule.method].label}: {schedule.message}"
    ]
    if schedule.gain_overdraw > FEASIBILITY:
        sentences.append(
            f"It asks for up to {100 * schedule.gain_overdraw:.3g}% more power than the echo returns."
        )
    return sentences
