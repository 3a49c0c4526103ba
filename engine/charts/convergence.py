"""How each optimiser's throughput grew."""

from collections.abc import Sequence

import numpy as np

from engine.charts.model import Axis, Chart, Curve
from engine.optimise.methods import METHODS
from engine.optimise.schedule import Schedule


def convergence_chart(schedules: Sequence[Schedule], stale: Sequence[Schedule] = ()) -> Chart:
    """The iterates of the SPCA methods, against the level that the exact method reached."""
    iterated = [each for each in (*schedules, *stale) if not METHODS[each.method].proves]
    curves = [
        Curve(
            _name(each, each in stale),
            np.arange(len(each.history), dtype=float),
            np.array(each.history),
            METHODS[each.method].colour,
            "dotted" if each in stale else "line+points",
        )
        for each in iterated
    ]
    span = np.array([0.0, max((len(each.history) - 1 for each in iterated), default=0) or 1])
    curves += [
        Curve(f"{method.label}, on the true gain", span, np.full(2, each.throughput), method.colour, "dashed")
        for each in schedules
        if (method := METHODS[each.method]).proves and iterated
    ]
    return Chart(
        "convergence",
        "SPCA convergence",
        Axis("Iteration", whole=True),
        Axis("Throughput", "bit"),
        tuple(curves),
        placeholder="Run SPCA to watch it converge",
    )


def _name(schedule: Schedule, stale: bool) -> str:
    remarks = ["stopped"] * (schedule.status == "stopped") + ["stale"] * stale
    return METHODS[schedule.method].label + (f" ({', '.join(remarks)})" if remarks else "")
