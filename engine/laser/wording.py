"""The laser's results in words, for the window, the terminal and the report."""

from collections.abc import Mapping
from typing import Any

from engine.base.units import format_quantity
from engine.laser.quantities import SHOWN_RESULTS

Summary = Mapping[str, Any]

CAVEAT = (
    "This is a model, not a measurement. The new light is amplified noise, and the model does not show "
    "whether it can carry data. K₀ and the throughput stay the paper's."
)
_EARLY_ENDS = {
    "track_end": "The run ends with the track, after {}.",
    "min_range": "The run ends after {}, when the receiver reaches the transmitter.",
    "out_of_view": "The run ends after {}, when one end leaves the other's field of view.",
    "work": "The run was kept to {}, since more is slow to compute. Give a duration to go further.",
}
_DARK = 1e-4  # of the stable power, or of the most that a held beam may send


def _text(value: float, unit: str) -> str:
    return format_quantity(value, unit, 3)


def result_rows(summary: Summary, start: str | None = None) -> list[tuple[str, str]]:
    """The labels and values of the results that belong to `start`, or else of all that the run has."""
    if summary["status"] == "no_beam":
        return []
    return [
        (result.label, "none" if value is None else _text(value, result.unit))
        for result in SHOWN_RESULTS
        for value in [summary[result.key]]
        if start in (None, result.start) and (value is not None or result.start == summary["start"])
    ]


def motion_sentences(summary: Summary, paper_end: float | None, faintest: float) -> list[str]:
    """What became of the light, beside the paper's answer.

    `paper_end` is when (s) Algorithm 1's beam dies, if it is known to. `faintest` is the usual power (W).
    """
    takeover, power, duration = summary["takeover_s"], summary["late_power_w"], summary["duration_s"]
    if power < _DARK * faintest:
        after = "the cavity goes dark"
    else:
        detuning, width = summary["late_detuning_hz"], summary["late_width_hz"]
        place = "at" if abs(detuning) < width / 2 else f"at {_text(abs(detuning), 'Hz')} from"
        after = f"the cavity stays lit: {_text(power, 'W')}, {place} the line's centre"
    if summary["start"] == "dark":
        sentences = [f"Over {_text(duration, 's')} from darkness, {after.replace('stays lit', 'lights')}."]
    elif takeover is None:
        sentences = [f"No new light displaces the first beam within {_text(duration, 's')}, and {after}."]
    else:
        paper = (
            "keeps the first beam" if paper_end is None else f"ends the link after {_text(paper_end, 's')}"
        )
        sentences = [
            f"New light displaces the first beam after {_text(takeover, 's')}, and {after}.",
            f"The paper, which assumes one frequency and no spontaneous emission, {paper}.",
        ]
    return sentences + ending_sentences(summary)


def ending_sentences(summary: Summary) -> list[str]:
    """Why the run was shorter than it might have been, if it was."""
    ending = _EARLY_ENDS.get(summary["end_reason"])
    return [ending.format(_text(summary["duration_s"], "s"))] if ending else []


def switch_on_sentence(summary: Summary) -> str:
    """For a free run from darkness."""
    peak, settling, duration = summary["peak_power_w"], summary["settling_s"], summary["duration_s"]
    if summary["build_up_s"] is None:
        return (
            f"After a blockage the beam does not reach half its stable power within {_text(duration, 's')}."
        )
    spike = (
        f"with a spike of {_text(peak, 'W')}" if peak > 1.05 * summary["stable_power_w"] else "with no spike"
    )
    calm = f"is still over 5% from its stable power after {_text(duration, 's')}"
    return (
        f"After a blockage an undimmed beam returns {spike}, "
        f"and {calm if settling is None else 'settles in ' + _text(settling, 's')}."
    )


def detector_warning(received: float, limit: float) -> str:
    """For a peak that puts `received` (W) on a detector that may take `limit` (W); or nothing."""
    if received <= limit:
        return ""
    return f"Its peak puts {_text(received, 'W')} on the detector, whose limit is {_text(limit, 'W')}."
