"""The sections of the report, and the user's choice among them."""

from dataclasses import dataclass

from engine.base.fields import declare
from engine.errors import check_choice

SECTIONS = {
    "results": "Results",
    "method": "Method and certificate",
    "parameters": "Parameters",
    "notes": "Notes",
    "budget": "Link budget",
    "optics": "Optics",
    "comparison": "Comparison of methods",
    "pins": "Pinned runs",
    "plots": "Plots of the run",
    "laser": "The laser in time",
    "fit": "Fit to measurements",
    "studies": "Studies",
    "symbols": "Symbols",
    "figures": "Figures",
    "limits": "What the model leaves out",
}


@dataclass(frozen=True, kw_only=True)
class ReportChoices:
    """With `compute`, what has no result yet is computed for an export; without, it is named as missing."""

    leave_out: tuple[str, ...] = declare((), options=SECTIONS)
    compute: bool = True
    laser: bool = False  # it is simulated only if asked for

    def __post_init__(self) -> None:
        for key in self.leave_out:
            check_choice("leave_out", key, SECTIONS)
