"""The comparison of the methods as a table, the same in the window, a CSV and the report."""

from collections.abc import Sequence

from engine.base.units import format_quantity
from engine.optimise.comparison import ComparisonRow
from engine.optimise.schedule import FEASIBILITY
from engine.results.wording import percent_rounded_up

_HEADER = ("Method", "Claimed", "Replayed", "Gap to best", "Overdraw", "Time", "Status")
_FILE_HEADER = ("method", "claimed_bits", "replayed_bits", "gap", "gain_overdraw", "time_s", "status")

COMPARISON_KEY = (
    "Replayed: what the method's μ delivers through the true, saturating gain. Gap to best: how far that "
    "falls short of the proved limit for any schedule. Overdraw: how much more power a frame "
    "asks for than the echo returns. The unmodulated bound is another thing: the rate of the undimmed beam."
)


def comparison_table(rows: Sequence[ComparisonRow]) -> tuple[tuple[str, ...], list[tuple[object, ...]]]:
    """At full precision, for files."""
    return _FILE_HEADER, [
        (row.label, row.claimed, row.replayed, row.gap, row.gain_overdraw, row.seconds or None, row.status)
        for row in rows
    ]


def comparison_text(rows: Sequence[ComparisonRow]) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    return _HEADER, [_cells(row) for row in rows]


def _cells(row: ComparisonRow) -> tuple[str, ...]:
    return (
        row.label,
        format_quantity(row.claimed, "bit", 6),
        format_quantity(row.replayed, "bit", 6),
        "–" if row.gap is None else percent_rounded_up(row.gap),
        "none" if row.gain_overdraw <= FEASIBILITY else f"{100 * row.gain_overdraw:.3g}%",
        format_quantity(row.seconds, "s", 3) if row.seconds else "–",  # a stopped run was not timed
        row.status.replace("_", " "),
    )
