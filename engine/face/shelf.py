"""The document's studies, each with the last result that it gave."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from engine.base.names import unused_name
from engine.charts.model import Chart
from engine.face.studies import ShownResult, StudyJob
from engine.scenario import Scenario
from engine.studies.kinds.table import kind_of
from engine.studies.points import StudyResult, reusable
from engine.studies.runner import kept_text
from engine.studies.stored import matched, paired, renamed, stale_reason
from engine.studies.study_base import MAX_NAME_LENGTH, Study
from engine.studies.views.shared import file_key

_REMOVED_KEPT = 20  # for Undo to bring back with their results
_EARLIER_KEPT = 3  # of one study's results, likewise


@dataclass(eq=False)
class ShelfEntry:
    study: Study
    shown: ShownResult | None = None
    stored: StudyResult | None = None  # from the document, until it is ready to be shown
    error: str = ""  # why the last run was refused
    earlier: list[ShownResult] = field(default_factory=list)

    @property
    def result(self) -> StudyResult | None:
        return self.stored if self.shown is None else self.shown.result

    @property
    def manual_page(self) -> str:
        return kind_of(self.study).manual_page

    def results(self) -> list[StudyResult]:
        """Its present result and its earlier ones."""
        return [each for each in (self.result, *(shown.result for shown in self.earlier)) if each is not None]

    def show(self, shown: ShownResult) -> None:
        self._set_aside()
        self.shown, self.stored = shown, None

    def store(self, result: StudyResult | None) -> None:
        self._set_aside()
        self.shown, self.stored = None, result

    def recall(self, scenario: Scenario) -> bool:
        """Bring back an earlier result that holds, as after Undo, in place of a stale or unfinished one."""

        def merit(shown: ShownResult) -> int:
            fresh = not stale_reason(shown.result, self.study, scenario)
            return fresh * (1 + (shown.result.status == "complete"))

        if self.shown is None or not self.earlier:
            return False
        best = max([self.shown, *self.earlier], key=merit)
        if best is self.shown:
            return False
        self.earlier.remove(best)
        self.show(best)
        return True

    def _set_aside(self) -> None:
        """Finished results are the last to be dropped."""
        if self.shown is not None and self.shown.result.status != "running":
            kept = sorted([self.shown, *self.earlier], key=lambda each: each.result.status != "complete")
            self.earlier = kept[:_EARLIER_KEPT]

    def stale_reason(self, scenario: Scenario) -> str:
        """Empty if the result is what the study would give now."""
        return "" if self.result is None else stale_reason(self.result, self.study, scenario)

    def is_done(self, scenario: Scenario) -> bool:
        return (
            self.result is not None and self.result.status == "complete" and not self.stale_reason(scenario)
        )

    def charts(self, scenario: Scenario) -> list[Chart]:
        """Under the study's present name, and marked if stale, since they may be exported."""
        if self.shown is None:
            return []
        stale = " (stale)" if self.stale_reason(scenario) else ""
        return [drawing.under(self.study.name, stale) for drawing in self.shown.drawings]

    def points_file(self, shown: ShownResult) -> tuple[object, ...]:
        """A name fit for a file, the header, the rows, and whether they are all."""
        points, whole = shown.tables["points"], shown.result.status == "complete"
        return file_key(self.study.name) + "-incomplete" * (not whole), points.header, points.rows, whole

    def needs_only_redrawing(self, scenario: Scenario) -> bool:
        """Whether the study has changed, but only in how it shows points that are all at hand."""
        if self.shown is None or not self.stale_reason(scenario):
            return False
        result = self.shown.result
        return (
            self.study.same_points_as(result.study)
            and result.status == "complete"
            and bool(reusable(result, self.study).all())
            and result.applies_to(scenario)
            and self.shown.first_problem is None
        )


class Shelf:
    def __init__(self) -> None:
        self.entries: list[ShelfEntry] = []
        self._removed: deque[ShelfEntry] = deque(maxlen=_REMOVED_KEPT)

    def studies(self) -> tuple[Study, ...]:
        return tuple(entry.study for entry in self.entries)

    def results(self) -> tuple[StudyResult, ...]:
        """As the document keeps them: under their studies' names, and a running one as if stopped now."""
        kept = []
        for entry in self.entries:
            if (result := entry.result) is not None and len(result.data):
                if result.status == "running":
                    message = f"Stopped. {kept_text(result.study, len(result.data))}"
                    result = replace(result, status="stopped", message=message)
                kept.append(renamed(result, entry.study.name))
        return tuple(kept)

    def set_studies(self, studies: Sequence[Study]) -> None:
        """Each keeps the result that it had before an edit, an undo or a move."""
        found = matched(studies, [*self.entries, *reversed(self._removed)], lambda entry: entry.study)
        entries = [entry or ShelfEntry(study) for entry, study in zip(found, studies, strict=True)]
        for entry, study in zip(entries, studies, strict=True):
            entry.study = study
        gone = [entry for entry in (*self._removed, *self.entries) if entry not in entries]
        self.entries, self._removed = entries, deque(gone, _REMOVED_KEPT)

    def set_results(self, results: Iterable[StudyResult]) -> None:
        """Those of a document that was just opened."""
        for entry, result in zip(self.entries, paired(self.studies(), results), strict=True):
            entry.store(result)

    def clear(self) -> None:
        self.entries = []
        self._removed.clear()

    def job_for(
        self, entry: ShelfEntry, scenario: Scenario, placement: tuple[int | None, str | None]
    ) -> StudyJob:
        """It may take points from any result on the shelf."""
        earlier = [result for each in self.entries for result in each.results()]
        return StudyJob(entry.study, scenario, placement, earlier)

    def add(self, study: Study) -> ShelfEntry:
        name = unused_name(study.name, (each.name for each in self.studies()), MAX_NAME_LENGTH)
        self.entries.append(ShelfEntry(replace(study, name=name)))
        return self.entries[-1]

    def remove(self, entry: ShelfEntry) -> None:
        self.entries.remove(entry)
        self._removed.append(entry)
