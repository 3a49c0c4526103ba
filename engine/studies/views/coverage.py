"""A coverage map: the floor in each of its colourings, with the transmitter and why each point fails."""

from dataclasses import replace
from typing import cast

import numpy as np

from engine.charts.model import Blank, Curve
from engine.studies.kinds.coverage import DARK_CAUSES, covered
from engine.studies.points import WHY, StudyResult
from engine.studies.study_kinds import Sweep
from engine.studies.variables import COVERED, MAP_RESULTS, STUDY_RESULTS, result_text
from engine.studies.vector_parts import XYZ
from engine.studies.views.shared import BAD, AxisScale, ChartDraft, StudyChart, heat_map


def charts(result: StudyResult) -> list[StudyChart]:
    """The study's own result comes first. Charging is left out unless it is that, or there is some."""
    offered = [key for key in MAP_RESULTS if key != "charging_power_w" or (result.data.column(key) > 0).any()]
    return [_chart(result, key) for key in dict.fromkeys([result.study.result, *offered])]


def caption(sweep: Sweep) -> str:
    label = STUDY_RESULTS[sweep.result].label
    return f"{label}, in colour, for a receiver at rest at each place. The legend says why the rest fail."


def _chart(result: StudyResult, key: str) -> StudyChart:
    sweep, points = cast(Sweep, result.study), result.data
    x, y, colour = *map(AxisScale, sweep.keys), AxisScale(key, sweep.log_result)
    cells, rows = heat_map(sweep, points, colour(points.column(key)), (x, y, colour))
    assert cells is not None and rows is not None
    # The colours start from 0, or a ripple would look as large as the whole.
    top = np.nan_to_num(colour(points.column(key))[covered(points)]).max(initial=0.0)
    scale = replace(cells.axis, limits=(0.0, top) if top and not sweep.log_result else None)
    blanks = (
        Blank(name, np.append(points.has(WHY, cause), False)[rows], look)
        for look, (cause, name) in enumerate(DARK_CAUSES.items(), -1)
    )
    own = dict(sweep.fixed)
    place = cast(tuple[float, ...], own.get("transmitter", result.scenario.transmitter))
    at = [own.get(f"transmitter.{name[-1]}", place[XYZ.index(name[-1])]) for name in sweep.keys]
    across, up = np.array(at, float)[:, None]
    under = rows[np.abs(cells.y - up).argmin(), np.abs(cells.x - across).argmin()]
    share = result_text(COVERED, float(covered(points).mean()), 3) if result.status == "complete" else ""
    name = "Transmitter" + (share and f", covering {share}")  # a figure's panel has a legend, but no title
    drawing = ChartDraft(result)
    drawing.add(Curve(name, across, up, BAD, "points"), [under] * int(under >= 0))
    drawing.problems(points.failed, points.failed, points.values[:, 0], points.values[:, 1])
    axes = replace(x.axis, label=sweep.keys[0][-1]), replace(y.axis, label=sweep.keys[1][-1])
    cells = replace(cells, axis=scale, blanks=tuple(blanks))
    marks: dict = {"cell_rows": rows, "heat_map": cells, "remark": share and f" ({share} covered)"}
    return drawing.chart(STUDY_RESULTS[key].label, *axes, key == sweep.result, equal_aspect=True, **marks)
