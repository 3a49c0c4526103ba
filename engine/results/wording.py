"""Results in words, the same in the window, the terminal and the report."""

import math

from engine.base.units import format_quantity
from engine.optimise.methods import METHODS
from engine.optimise.schedule import Schedule
from engine.results import Result
from engine.results.quantities import RESULTS

OVERDRAW_TOLERANCE = 1e-9


def result_rows(result: Result) -> list[tuple[str, str]]:
    """A label and a value with its unit, for each scalar result that applies."""
    summary = result.summary()
    left_out = {"gain_overdraw"}
    if result.link.scenario.compensation_trigger is None:
        left_out |= {"compensations", "compensation_rate_hz"}
    return [
        (quantity.label, format_quantity(summary[key], quantity.unit, 6))
        for key, quantity in RESULTS.items()
        if summary.get(key) is not None and key not in left_out
    ]


def percent_rounded_up(share: float) -> str:
    """Two digits, never below the true figure, and no finer than rounding can vouch for."""
    percent = max(100 * share, 1e-6)
    decimals = max(0, 1 - math.floor(math.log10(percent)))
    text = f"{math.ceil(percent * 10**decimals - 1e-9) / 10**decimals:.{decimals}f}"
    return f"{text.rstrip('0').rstrip('.') if decimals else text}%"


def certificate_text(schedule: Schedule) -> str:
    if schedule.gap is None or len(schedule.mu) == 0:
        return ""
    text = f"The exact schedule is within {percent_rounded_up(schedule.gap)} of the best possible."
    return text if schedule.status == "optimal" else f"{text} It is not proved optimal."


def schedule_sentences(schedule: Schedule | None) -> list[str]:
    """How the optimiser ended, and whether its schedule can be played."""
    if schedule is None or len(schedule.mu) == 0:
        return []
    proved = schedule.status == "optimal" and schedule.gap is not None
    sentences = [
        certificate_text(schedule) if proved else f"{METHODS[schedule.method].label}: {schedule.message}"
    ]
    if schedule.gain_overdraw > OVERDRAW_TOLERANCE:
        sentences.append(
            f"It asks for up to {100 * schedule.gain_overdraw:.3g}% more power than the echo returns, "
            "so the real gain medium cannot play it."
        )
    return sentences
