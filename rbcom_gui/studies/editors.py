"""The form of each kind of study."""

from engine import Bounds, Correlation, Requirement, Search, Seek, Spread, Study, Sweep, Tolerance, Vary, face
from rbcom_gui.kit.inputs import NarrowBox, check_box, line_edit
from rbcom_gui.kit.layout import STRETCH
from rbcom_gui.kit.widgets import tool_button
from rbcom_gui.studies.editor import StudyEditor
from rbcom_gui.studies.fields import ErrorLabel, TargetField, beside
from rbcom_gui.studies.rows import BoundsRow, RequirementRow, RowList, SpreadRow
from rbcom_gui.studies.vary_editor import VaryEditor

_DIRECTIONS = {"maximise": "Maximise", "minimise": "Minimise"}
_GOALS = {
    "at_least": "Reach at least",
    "at_most": "Stay at or below",
    **_DIRECTIONS,
    "survive": "Survive the track or duration",
}
_PREFERENCES = {"least": "The least value that does", "largest": "The largest that does"}


class SweepEditor(StudyEditor):
    def __init__(self) -> None:
        super().__init__()
        self._vary = RowList(VaryEditor, "+ Vary another", self._another, face.allowed(Sweep, "vary").counts)
        self.varied: list[VaryEditor] = self._vary.rows
        self.add_button = self._vary.add_button
        self.add_button.setToolTip("Add a parameter, for a family of curves or a map")
        self.plot = NarrowBox("Show as", {"curves": "Curves", "map": "Heat map"})
        self.log_result = check_box("Logarithmic result")
        tip = "Afterwards, add points along the first parameter where the result turns or jumps"
        self.refine = check_box("Refine peaks and cliffs", tip=tip)
        self._bind(vary=self._vary, plot=self.plot, log_result=self.log_result, refine=self.refine)
        lines = *self._result_lines, ("Show as", self.plot)
        self._lay_out(lines, self._vary, self.error, self.refine, self.log_result)

    def _show(self, study: Sweep) -> None:
        self._offer_map()

    def _another(self) -> Vary | None:
        spare = self._spare(self._vary, "speed", "pump_power")
        return spare and spare.vary(3)

    def _offer_map(self) -> None:
        self.form.setRowVisible(self.plot, len(self.varied) == 2)
        if len(self.varied) != 2:
            self.plot.present("curves")

    def _build(self) -> Sweep:
        self._offer_map()
        return Sweep(**self._arguments(self._vary.keys()))


class SeekEditor(StudyEditor):
    def __init__(self) -> None:
        super().__init__()
        self.bounds = BoundsRow()
        self.bounds.remove.hide()
        self.goal, self.prefer = NarrowBox("Goal", _GOALS), NarrowBox("Answer", _PREFERENCES)
        self.target = TargetField(self.read)
        tip = "Turn this goal seek into a design search"
        self.widen_button = tool_button("+ More parameters or requirements", self._widen, tip)
        self._bind(goal=self.goal, prefer=self.prefer)
        result, *method = self._result_lines
        goal = ("Goal", self.goal), result, ("Target", self.target), ("Answer", self.prefer)
        self._lay_out((self.bounds, self.error, *goal, *method), beside(self.widen_button, STRETCH))
        self.bounds.changed.connect(self.read)

    def _show(self, study: Seek) -> None:
        self.bounds.show_item(study.bounds)
        self.target.show_target(study.result, study.target)
        self._suit_goal()

    def _suit_goal(self) -> bool:
        """Show the rows that the goal needs. Returns whether it has a target."""
        goal = self.goal.value
        has_target = goal in ("at_least", "at_most")
        self.form.setRowVisible(self.target, has_target)
        self.form.setRowVisible(self.result, goal != "survive")
        self.form.setRowVisible(self.prefer, goal not in _DIRECTIONS)
        return has_target

    def _build(self) -> Seek:
        has_target, bounds = self._suit_goal(), self.bounds.item()
        shared = self._arguments([bounds.key])
        self.target.show_target(shared["result"])
        return Seek(target=self.target.checked_value() if has_target else None, **vars(bounds) | shared)

    def _widen(self) -> None:
        if self.study is not None:
            self.edited.emit(self._build().as_search(), None)


class _RequiringEditor(StudyEditor):
    def __init__(self, adding: str) -> None:
        super().__init__()
        counts = face.allowed(Search, "require").counts
        self.require = RowList(RequirementRow, adding, self._another_requirement, counts)
        self.seed = line_edit("Seed", "Another seed draws other points. The same seed gives the same answer.")
        self.number_error = ErrorLabel()
        self.error_places["seed"] = self.number_error, [self.seed]

    def _another_requirement(self) -> Requirement:
        taken = {row.result.value for row in self.require.rows}
        if taken & {"duration_s", "delivered_s"}:
            return Requirement("at_least", "margin_db", 3.0)
        proved = self.method.value == "exact"  # a schedule stops sending before the link's end
        return Requirement("at_least", "delivered_s" if proved else "duration_s", 0.02)


class ToleranceEditor(_RequiringEditor):
    def __init__(self) -> None:
        super().__init__("+ Add a target")
        row, counts = lambda: SpreadRow(lambda: self.fixed.scenario), face.allowed(Tolerance, "spread").counts
        self.spread = RowList(row, "+ Another parameter", self._another, counts)
        tip = "Each costs two runs, and one for each parameter. With 0, only the tornado is drawn."
        self.samples = line_edit("Samples", tip)
        self.error_places["samples"] = self.number_error, [self.samples]
        self._correlate: tuple[Correlation, ...] = ()
        self.correlations = check_box("Keep their correlations", lambda _: self.read())
        self._bind(spread=self.spread, require=self.require, samples=self.samples, seed=self.seed)
        lines = *self._result_lines, ("Samples", self.samples), ("Seed", self.seed), self.number_error
        spreads = "Uncertain parameters", self.spread, self.correlations, self.error
        self._lay_out(lines, *spreads, "The probability of", self.require)

    def _show(self, study: Tolerance) -> None:
        self._correlate = study.correlate
        self.correlations.setChecked(True)
        self.correlations.setVisible(bool(study.correlate))
        self.correlations.setToolTip("\n".join(each.words for each in study.correlate))

    def _another(self) -> Spread | None:
        spare = self._spare(self.spread, "saturation_intensity", "pump_power", "linewidth")
        return spare and spare.spread(self.fixed.scenario)

    def _build(self) -> Tolerance:
        keys = set(self.spread.keys() if self.correlations.isChecked() else ())
        correlate = [each for each in self._correlate if {each.first, each.second} <= keys]
        return Tolerance(correlate=correlate, **self._arguments(self.spread.keys()))


class SearchEditor(_RequiringEditor):
    def __init__(self) -> None:
        super().__init__("+ Add a requirement")
        self.vary = RowList(BoundsRow, "+ Change another", self._another, face.allowed(Search, "vary").counts)
        self.goal = NarrowBox("Goal", _DIRECTIONS)
        self._bind(vary=self.vary, goal=self.goal, require=self.require, seed=self.seed)
        lines = ("Goal", self.goal), *self._result_lines, ("Seed", self.seed), self.number_error
        self._lay_out(lines, "Parameters", self.vary, self.error, "Requirements", self.require)

    def _show(self, study: Search) -> None:
        self._offer_keys(study.keys)

    def _offer_keys(self, keys: tuple[str, ...]) -> None:
        """A varied parameter can be the goal too. If that one goes, the first takes its place."""
        labels = {**face.allowed(Study, "result").options, **{it: face.Variable(it).label for it in keys}}
        self.result.present(self.result.value if self.result.value in labels else keys[0], labels)

    def _another(self) -> Bounds | None:
        spare = self._spare(self.vary, "pump_power", "splitting_ratio")
        return spare and Bounds(spare.key, *spare.range)

    def _build(self) -> Search:
        self._offer_keys(keys := self.vary.keys())
        return Search(**self._arguments(keys))


EDITORS = {Sweep: SweepEditor, Seek: SeekEditor, Tolerance: ToleranceEditor, Search: SearchEditor}
