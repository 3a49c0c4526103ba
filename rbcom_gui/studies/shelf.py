"""The document's studies, each with the last result that it gave."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from engine.charts.model import Chart
from engine.scenario import Scenario
from engine.studies.charts import file_key
from engine.studies.points import result_columns
from engine.studies.study import MAX_NAME_LENGTH, Study, Sweep
from rbcom_gui.studies.work import Shown


@dataclass(eq=False)
class Entry:
    study: Study
    shown: Shown | None = None
    error: str = ""  # why the last run was refused

    def stale_reason(self, scenario: Scenario) -> str:
        """Empty if the result is what the study would give now."""
        if self.shown is None:
            return ""
        if not _alike(self.shown.result.study, self.study):
            return "Stale: the study has changed"
        return "" if self.shown.result.applies_to(scenario) else "Stale: the scenario has changed"

    def chart(self, scenario: Scenario) -> Chart | None:
        """Under the study's present name, and marked if stale, since it may be exported."""
        if self.shown is None:
            return None
        chart = self.shown.drawing.chart
        title = self.study.name + chart.title.removeprefix(self.shown.result.study.name)
        title += " (stale)" if self.stale_reason(scenario) else ""
        return replace(chart, key=file_key(self.study.name), title=title)

    def needs_only_redrawing(self, scenario: Scenario) -> bool:
        """Whether the study has changed, but only in how it shows points that are all at hand."""
        if self.shown is None or not self.stale_reason(scenario):
            return False
        result, new = self.shown.result, self.study
        old = result.study
        return (
            isinstance(old, Sweep)
            and isinstance(new, Sweep)
            and (old.vary, old.fixed, old.refine, new.refine) == (new.vary, new.fixed, False, False)
            and new.method in ("none", old.method)
            and new.result in result_columns(old)
            and result.status == "complete"
            and result.applies_to(scenario)
            and self.shown.first_problem is None
        )


def matched(entries: list[Entry], studies: Iterable[Study]) -> list[Entry]:
    """Entries for `studies`, in which each keeps the result that it had before an edit, an undo or a move."""
    studies, spare = list(studies), list(entries)
    found: dict[int, Entry] = {}
    for same in (lambda a, b: a == b, lambda a, b: a.name == b.name and type(a) is type(b), _alike):
        for place, study in enumerate(studies):
            if place not in found and (entry := next((e for e in spare if same(e.study, study)), None)):
                spare.remove(entry)
                entry.study, found[place] = study, entry
    return [found.get(place) or Entry(study) for place, study in enumerate(studies)]


def unused_name(name: str, taken: Iterable[str], pattern: str = "{} ({})") -> str:
    taken, candidate, number = set(taken), name, 1
    while candidate in taken:
        number += 1
        candidate = pattern.format(name[: MAX_NAME_LENGTH - 10], number)
    return candidate


def _alike(first: Study, second: Study) -> bool:
    """Equal but for the name."""
    return type(first) is type(second) and vars(first) | {"name": ""} == vars(second) | {"name": ""}
