"""The comparison of the methods as a table, the same in the window, a CSV and the report."""

from collections.abc import Sequence

from engine.base.units import format_quantity
from engine.link.link import Link
from engine.monitor import Monitor
from engine.optimise.comparison import ComparisonRow, compare
from engine.optimise.schedule import FEASIBILITY, Schedule
from engine.results.wording import percent_rounded_up, played_text

_HEADER = ("Method", "Claimed", "Replayed", "Gap to best", "Overdraw", "Time", "Status")
_FILE_COLUMNS = "method claimed_bits replayed_bits gap gain_overdraw time_s status replayed_by died_in_frame"


class Comparison(list[ComparisonRow]):
    key = (
        "Replayed: what the schedule carries through the true, saturating gain. SPCA's is played by its "
        "amplitudes and by its μ, and the better is given. Gap to best: how far that falls short of the "
        "proved limit for any schedule. Overdraw: how much more power a frame asks for than the echo "
        "returns. The unmodulated bound is another thing: the rate of the undimmed beam."
    )

    @classmethod
    def of(cls, link: Link, schedules: Sequence[Schedule], monitor: Monitor) -> "Comparison":
        return cls(compare(link, schedules, monitor))

    def table(self) -> tuple[list[str], list[tuple[object, ...]]]:
        """At full precision, for files."""
        return _FILE_COLUMNS.split(), [_values(row) for row in self]

    def text(self) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
        return _HEADER, [_cells(row) for row in self]


def _values(row: ComparisonRow) -> tuple[object, ...]:
    figures = row.claimed, row.replayed, row.gap, row.gain_overdraw, row.seconds or None
    return row.label, *figures, row.status, row.played_by or None, row.died_in


def _cells(row: ComparisonRow) -> tuple[str, ...]:
    return (
        row.label,
        format_quantity(row.claimed, "bit", 6),
        played_text(row.replayed, row.played_by),
        "–" if row.gap is None else percent_rounded_up(row.gap),
        "none" if row.gain_overdraw <= FEASIBILITY else f"{100 * row.gain_overdraw:.3g}%",
        format_quantity(row.seconds, "s", 3) if row.seconds else "–",  # a stopped run was not timed
        f"beam died in frame {row.died_in:,}" if row.died_in else row.status.replace("_", " "),
    )
