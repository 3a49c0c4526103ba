"""A symbol simulation's summary in words, for the window and the terminal."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from engine.base.units import format_quantity


class Figure(NamedTuple):
    label: str
    value: str
    detail: str


def headline_figures(summary: Mapping[str, Any]) -> list[Figure]:
    """The main numbers of `SymbolRun.summary`; none if no symbol was sent."""
    if not summary["symbols"]:
        return []

    def error_rate(label: str, key: str) -> Figure:
        interval = f"95%: {summary[f'{key}_low']:.3g} to {summary[f'{key}_high']:.3g}"
        return Figure(label, f"{summary[key]:.3g}", interval)

    def rate(key: str) -> str:
        return format_quantity(summary[key], "bit/s", 4)

    return [
        error_rate("Error rate, with normaliser", "ser"),
        Figure("Closed form", f"{summary['ser_closed_form']:.3g}", f"{summary['symbols']:,} symbols"),
        error_rate("Error rate, without", "ser_without_normaliser"),
        Figure(
            "Symbols needing w > 1",
            f"{summary['overdrawn_symbols']:,}",
            f"largest w: {summary['largest_w']:.6g}",
        ),
        Figure(
            f"Mean rate of {summary['order']}-PAM",
            rate("rate_pam_bps"),
            f"capacity: {rate('rate_lower_bound_bps')} to {rate('rate_upper_bound_bps')}",
        ),
    ]


def verdict(summary: Mapping[str, Any]) -> str:
    """What the numbers mean, in a sentence or two."""
    if not summary["symbols"]:
        return "No frame carries data, so no symbol was sent."
    if summary["overdrawn_symbols"]:
        return (
            "This schedule asks for more than the echo returns. Where w would have to exceed 1 the symbol "
            "falls short, so the closed form and the rates promise too much."
        )
    if summary["errors"] == 0 and summary["errors_without_normaliser"]:
        return "The normaliser removes the echo interference, and the noise is too weak to cause an error."
    if summary["errors"] == 0:
        return "No symbol was misread, with or without the normaliser."
    return "The normaliser removes the echo interference: the errors that remain come from the noise."
