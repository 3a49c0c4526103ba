"""A goal seek's runs, and its settings in words."""

from typing import cast

import numpy as np

from engine.charts.model import GREY, Curve
from engine.studies.points import StudyResult
from engine.studies.study_base import Settings
from engine.studies.study_kinds import Seek
from engine.studies.variables import STUDY_RESULTS, extreme_name, variable_label, variable_name
from engine.studies.views.shared import ANSWER, GOOD, AxisScale, ChartDraft, StudyChart


def charts(result: StudyResult) -> list[StudyChart]:
    seek, points = cast(Seek, result.study), result.data
    x, y = AxisScale(seek.key, seek.bounds.log), AxisScale(seek.result)
    xs, ys, every = x(points.values[:, 0]), y(points.column(seek.result)), np.ones(len(points), bool)
    drawing = ChartDraft(result)
    drawing.points("Runs", xs, ys, every, GOOD, "line+points")
    if seek.target is not None:
        drawing.add(Curve("Target", x([seek.low, seek.high]), y([seek.target] * 2), GREY, "dashed"))
    if result.answer is not None:
        drawing.points("Answer", xs, ys, points.rows_of(result.answer), ANSWER, "points")
    drawing.problems(every, np.isnan(ys), xs, ys)
    return [drawing.chart("Plot", x.axis, y.axis, True)]


def settings(seek: Seek) -> Settings:
    return [(variable_label(seek.key), seek.bounds.words), ("Goal", _goal(seek))]


def caption(seek: Seek) -> str:
    label = STUDY_RESULTS[seek.result].label
    return f"{label} against {variable_name(seek.key)}, at each value tried in the search for {_goal(seek)}."


def _goal(seek: Seek) -> str:
    if seek.requirement is None:
        return f"the {extreme_name(seek.result, seek.goal)}"
    return f"the {seek.prefer} value with which {seek.requirement.words}"
