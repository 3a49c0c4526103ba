"""How each optimiser's throughput grew."""

from collections.abc import Sequence

import numpy as np

from engine.charts.model import Axis, Chart, Curve, Style
from engine.optimise.methods import METHODS, replayed_schedule
from engine.optimise.schedule import Schedule
from engine.results import Result


def with_replays(*results: Result) -> list[Schedule]:
    """Their schedules, each claim followed by what it carries."""
    pairs = ((it.schedule, replayed_schedule(it.link, it.schedule)) for it in results if it.schedule)
    return list(dict.fromkeys(each for pair in pairs for each in pair))


def convergence_chart(schedules: Sequence[Schedule], stale: Sequence[Schedule] = ()) -> Chart:
    """The iterates of the SPCA methods, against the levels of the exact method and of any replays."""
    curves = []
    for each in (*schedules, *stale):
        if (method := METHODS[each.method]).linearised and not each.played_by:
            bits, name = np.array(each.history), _name(each, each in stale)
            steps = np.arange(len(bits), dtype=float)
            style: Style = "dotted" if each in stale else "line+points"
            curves.append(Curve(name, steps, bits, method.colour, style, run=method.label, series=""))
    span = np.array([0.0, max((len(curve.x) - 1 for curve in curves), default=0) or 1])
    for each in schedules if curves else ():
        if (method := METHODS[each.method]).proves or each.played_by:
            name = f"{method.label}, {'replayed' if each.played_by else 'on the true gain'}"
            style = "dotted" if each.played_by else "dashed"
            level = np.full(2, each.throughput)
            curves.append(Curve(name, span, level, method.colour, style, run=method.label))
    axes, hint = (Axis("Iteration", whole=True), Axis("Throughput", "bit")), "Run SPCA to watch it converge"
    return Chart("convergence", "SPCA convergence", *axes, tuple(curves), placeholder=hint)


def _name(schedule: Schedule, stale: bool) -> str:
    remarks = ["stopped"] * (schedule.status == "stopped") + ["stale"] * stale
    return METHODS[schedule.method].label + (f" ({', '.join(remarks)})" if remarks else "")
