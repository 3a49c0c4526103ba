"""The numbers behind a chart, as a table."""

import math
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from engine.charts.frames import FRAME_CHARTS, X_AXES
from engine.charts.model import Axis, Chart
from engine.errors import LimitError
from engine.files.tables import Table
from engine.results import Result

MAX_VIEW_ROWS = 100_000


def chart_table(chart: Chart, result: Result | None = None) -> Table:
    """The visible curves or the cells. A frame plot is thinned, so its rows come from `result` instead."""
    if result is not None and chart.key in FRAME_CHARTS:
        return _frames_in_view(chart, result)
    if (cells := chart.heat_map) is not None:
        header = [_title(axis) for axis in (chart.x, chart.y, cells.axis)]
        return header, [
            (x, y, cells.values[j, i]) for j, y in enumerate(cells.y) for i, x in enumerate(cells.x)
        ]
    curves = [curve for curve in chart.curves if curve.visible]
    header = [
        f"{c.name}: {_title(axis)}" if c.name else _title(axis) for c in curves for axis in (chart.x, chart.y)
    ]
    return header, zip_longest(*(values.tolist() for curve in curves for values in (curve.x, curve.y)))


def frame_rows(result: Result, keys: Sequence[str], start: int, stop: int) -> Iterator[tuple[object, ...]]:
    for chunk in result.chunks(2048, start, stop):
        yield from zip(*(chunk[key].tolist() for key in keys), strict=True)


def _frames_in_view(chart: Chart, result: Result) -> Table:
    link = result.link
    start, stop = 0, link.frame_count
    if chart.x.limits is not None and stop:
        low, high = chart.x.limits
        if chart.x.label == X_AXES["frame"].label:
            start, stop = max(math.ceil(low) - 1, 0), max(min(math.floor(high), stop), 0)
        else:
            start, stop = link.index_at(low), link.index_at(high) + 1
    if stop - start > MAX_VIEW_ROWS:
        raise LimitError(
            f"{stop - start:,} frames are in view, and the limit here is {MAX_VIEW_ROWS:,}. "
            "Zoom in, or export every frame as CSV."
        )
    keys = [
        key for key in ("frame", "time_s", *FRAME_CHARTS[chart.key].columns) if key in result.columns(0, 0)
    ]
    return keys, frame_rows(result, keys, start, stop)


def _title(axis: Axis) -> str:
    return axis.scaled(1.0)[1]
