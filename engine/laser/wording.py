"""The laser's results in words, for the window, the terminal and the report."""

from collections.abc import Mapping
from typing import Any

from engine.base.units import format_quantity
from engine.laser.quantities import SHOWN_RESULTS, Takeover

LaserSummary = Mapping[str, Any]

CAVEAT = (
    "This is a model, not a measurement. The new light is amplified noise, and the model does not show "
    "whether it can carry data. K₀ and the throughput stay the paper's."
)
_EARLY_ENDS = {
    "track_end": "The run ends with the track, after {}.",
    "max_duration": "The run ends with the path, after {}.",
    "min_range": "The run ends after {}, when the receiver reaches the transmitter.",
    "out_of_view": "The run ends after {}, when one end leaves the other's field of view.",
    "work": "The run was kept to {}, since more is slow to compute. Give a duration to go further.",
}
_RANGES = {"late_detuning_hz": "late_detuning_range_hz", "late_width_hz": "late_width_range_hz"}
_DARK = 1e-4  # of the stable power, or of the most that a held beam may send


def _text(value: float, unit: str) -> str:
    return format_quantity(value, unit, 3)


def result_rows(summary: LaserSummary, start: str | None = None) -> list[tuple[str, str]]:
    """The labels and values of the results that belong to `start`, or else of all that the run has."""
    if summary["status"] == "no_beam":
        return []
    return [
        (result.label, _figure(summary, result.key, result.unit))
        for result in SHOWN_RESULTS
        if start in (None, result.start)
        and (summary[result.key] is not None or result.start == summary["start"])
        and (summary["held"] or result.key != "bits_before_takeover")
    ]


def _figure(summary: LaserSummary, key: str, unit: str, signed: bool = True) -> str:
    """A result or, where more slices would move it, the range that it lies in."""
    if summary[key] is None:
        return "none"
    ends = summary[_RANGES[key]] if key in _RANGES else None
    values = sorted(value if signed else abs(value) for value in ends or [summary[key]])
    return " to ".join(format_quantity(value, unit, 2 if ends else 3) for value in values)


def motion_sentences(summary: LaserSummary, paper_end: float | None, faintest: float) -> list[str]:
    """What became of the light, beside the paper's answer.

    `paper_end` is when (s) Algorithm 1's beam dies, if it is known to. `faintest` is the usual power (W).
    """
    takeover, power, duration = summary["takeover_s"], summary["late_power_w"], summary["duration_s"]
    state = "dark"
    if power >= _DARK * faintest:
        place = f"at {_figure(summary, 'late_detuning_hz', 'Hz', signed=False)} from"
        if abs(summary["late_detuning_hz"]) < summary["late_width_hz"] / 2:
            place = "at"
        state = f"lit: {_text(power, 'W')}, {place} the line's centre"
    late = f"{_text(duration, 's')} the cavity is {state}."
    if summary["start"] == "dark":
        sentences = [f"From darkness, after {late}"]
    elif takeover is None:
        sentences = [f"No new light displaces the first beam in this run. After {late}"]
    else:
        paper = "keeps the first beam"
        if paper_end is not None:
            beyond = ", which this run does not reach" if paper_end > duration else ""
            paper = f"ends the link after {_text(paper_end, 's')}{beyond}"
        sentences = [
            f"New light displaces the first beam after {_text(takeover, 's')}. After {late}",
            f"The paper, which assumes one frequency and no spontaneous emission, {paper}.",
        ]
    if summary["late_detuning_range_hz"]:
        sentences.append("The light may gather into pulses too short to follow, so its spectrum has a range.")
    return sentences + ending_sentences(summary)


def held_sentence(found: Takeover) -> str:
    """When a beam that carries data is displaced; nothing if it was not followed at all."""
    if found.time is None or found.bits is None:
        held = f"No new light displaces the held beam within {_text(found.followed, 's')}."
        return held if found.followed else ""
    soon = ", before the first compensation" * found.before_compensation
    after = f"{_text(found.time, 's')} and {_text(found.bits, 'bit')}"
    return f"New light displaces the held beam after {after}{soon}."


def ending_sentences(summary: LaserSummary) -> list[str]:
    """Why the run was shorter than it might have been, if it was."""
    ending = _EARLY_ENDS.get(summary["end_reason"])
    return [ending.format(_text(summary["duration_s"], "s"))] if ending else []


def switch_on_sentence(summary: LaserSummary) -> str:
    """For a free run from darkness."""
    peak, settling = summary["peak_power_w"], summary["settling_s"]
    duration = _text(summary["duration_s"], "s")
    if summary["build_up_s"] is None:
        return f"After a blockage the beam does not reach half its stable power within {duration}."
    spike = f"a spike of {_text(peak, 'W')}" if peak > 1.05 * summary["stable_power_w"] else "no spike"
    calm = f"is still over 5% from its stable power after {duration}"
    if settling is not None:
        calm = f"settles in {_text(settling, 's')}"
    return f"After a blockage a free beam returns with {spike}, and {calm}."


def detector_warning(received: float, limit: float) -> str:
    """For a peak that puts `received` (W) on a detector that may take `limit` (W); or nothing."""
    if received <= limit:
        return ""
    return f"Its peak puts {_text(received, 'W')} on the detector, whose limit is {_text(limit, 'W')}."
