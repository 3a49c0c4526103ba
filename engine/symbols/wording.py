"""A symbol simulation's summary in words, for the window and the terminal."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from engine.base.units import format_quantity


class KeyNumber(NamedTuple):
    label: str
    value: str
    detail: str


def headline_figures(summary: Mapping[str, Any]) -> list[KeyNumber]:
    """The main numbers of `SymbolRun.summary`; none if no symbol was sent."""
    if not summary["symbols"]:
        return []

    def error_rate(label: str, key: str) -> KeyNumber:
        interval = f"95%: {summary[f'{key}_low']:.3g} to {summary[f'{key}_high']:.3g}"
        return KeyNumber(label, f"{summary[key]:.3g}", interval)

    def rate(key: str) -> str:
        return format_quantity(summary[key], "bit/s", 4)

    low, high = rate("rate_lower_bound_bps"), rate("rate_upper_bound_bps")
    capacity = f"capacity: {low}" if low == high else f"capacity: {low} to {high}"
    largest = f"largest w: {summary['largest_w']:.6g}"
    return [
        error_rate("Error rate, with normaliser", "ser"),
        KeyNumber("Closed form", f"{summary['ser_closed_form']:.3g}", f"{summary['symbols']:,} symbols"),
        error_rate("Error rate, without", "ser_without_normaliser"),
        KeyNumber("Symbols needing w > 1", f"{summary['overdrawn_symbols']:,}", largest),
        KeyNumber(f"Mean rate of {summary['order']}-PAM", rate("rate_pam_bps"), capacity),
    ]


def verdict(summary: Mapping[str, Any]) -> str:
    """What the numbers mean, in a sentence or two."""
    if summary["frames"] == summary["link_frames"]:
        return _finding(summary)
    return (
        f"{_finding(summary)} The link is long, so this is a sample: {summary['frames']:,} of its "
        f"{summary['link_frames']:,} frames, from all along it."
    )


def _finding(summary: Mapping[str, Any]) -> str:
    if not summary["symbols"]:
        return "No frame carries data, so no symbol was sent."
    if summary["overdrawn_symbols"]:
        return (
            "This schedule asks for more than the echo returns. Where w would have to exceed 1 the symbol "
            "falls short, so the closed form and the rates promise too much."
        )
    if summary["errors"] == 0:
        opening = "No symbol was misread, with or without the normaliser."
        if summary["errors_without_normaliser"]:
            opening = (
                "The normaliser removes the echo interference, and the noise is too weak to cause an error."
            )
        return f"{opening} So the error rate is known only to be below {summary['ser_high']:.2g}."
    return "The normaliser removes the echo interference: the errors that remain come from the noise."
