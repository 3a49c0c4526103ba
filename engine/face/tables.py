"""Tables on their way to a file. Each is made only as it is written, in the job's thread."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from engine.files.atomic import place_for
from engine.files.tables import writing
from engine.monitor import Monitor
from engine.results import Result

Written = tuple[Path, list[str]]  # the place, and what the user should know
_UNFINISHED = {
    "stopped": "This run was stopped before it converged, so its schedule is unfinished.",
    "estimated": "This run's throughput is an estimate. It has no schedule until its proof is done.",
}


class TableExport(NamedTuple):
    name: str
    write: Callable[..., None]  # takes what `write_csv` does, but for the table
    note: str = ""
    whole: bool = True

    @classmethod
    def of(cls, name: str, make: Callable[[], Any], note: str = "", whole: bool = True) -> "TableExport":
        """`make` gives the header and the rows."""
        return cls(name, lambda path, **how: writing.write_csv(path, *make(), **how), note, whole)

    def save(self, path: Path, decimal_comma: bool, monitor: Monitor) -> Written:
        place, notes = place_for(path, self.whole)
        self.write(place, decimal_comma=decimal_comma, monitor=monitor)
        return place, notes + [self.note] * bool(self.note)


def run_table(result: Result, name: str, rows: range | None = None) -> TableExport:
    """A run's "outages", "summary" or `rows` of "frames". The file's name tells how it was made."""
    if name == "outages":
        return TableExport.of(name, partial(writing.outage_table, result))
    summary = TableExport.of(name, partial(writing.summary_table, result))
    write = partial(writing.write_frames, result=result, rows=rows) if name == "frames" else summary.write
    method, status = (result.schedule.method, result.schedule.status) if result.schedule else ("exact", "")
    note = _UNFINISHED.get(ending := "estimated" if result.estimate else status, "")
    name += f"-{method}" * (method != "exact") + f"-{ending}" * bool(note)
    return TableExport(name, write, note, not note)
