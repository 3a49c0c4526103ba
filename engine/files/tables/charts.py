"""The numbers behind a chart or a figure, as one table of the curves that its image shows."""

import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from string import ascii_lowercase
from typing import Any

from engine.charts.frames import FRAME_CHARTS, X_AXES, Layer, column_layers
from engine.charts.model import Axis, Chart, Curve
from engine.errors import LimitError
from engine.figures.catalogue import frame_series
from engine.figures.figure import Figure
from engine.figures.plot import Plot
from engine.files.figures.sources import Sources
from engine.files.tables.writing import HeaderAndRows, clipboard_text
from engine.link.link import Link
from engine.monitor import Monitor
from engine.results import Result

MAX_VIEW_ROWS = 100_000
AS_DRAWN = f"Over {MAX_VIEW_ROWS:,} frames are in view, so these are the curves as drawn, not the frames."


def chart_table(chart: Chart, layers: Sequence[Layer] = ()) -> HeaderAndRows:
    """The visible curves, or the cells. A frame plot is thinned, so its rows come from `layers` instead."""
    if tables := _frame_tables(chart, layers):
        return side_by_side(tables)
    if (cells := chart.heat_map) is not None:
        header = [_title(axis) for axis in (chart.x, chart.y, cells.axis)]
        return header, [
            (x, y, value if value > -math.inf else None)
            for y, row in zip(cells.y.tolist(), cells.values.tolist(), strict=True)
            for x, value in zip(cells.x.tolist(), row, strict=True)
        ]
    columns = [column for curve in chart.curves if curve.visible for column in _curve_columns(chart, curve)]
    for shade in chart.shades:
        columns += [
            (f"{shade.name} {end}: {_title(chart.x)}", values.tolist())
            for end, values in (("from", shade.starts), ("to", shade.stops))
        ]
    return [title for title, _ in columns], zip_longest(*(values for _, values in columns))


def table_remark(chart: Chart, layers: Sequence[Layer]) -> str:
    """What the user must be told if `chart_table` cannot give the true frames of a frame plot."""
    return AS_DRAWN if _shown_columns(chart, layers) and not _frame_tables(chart, layers) else ""


def side_by_side(tables: Sequence[HeaderAndRows]) -> HeaderAndRows:
    """One table, in which the shorter ones end in empty cells."""
    blanks = [(None,) * len(header) for header, _ in tables]
    return [title for header, _ in tables for title in header], (
        tuple(chain(*(part or blank for part, blank in zip(row, blanks, strict=True))))
        for row in zip_longest(*(rows for _, rows in tables))
    )


def frame_rows(result: Result, keys: Sequence[str], rows: range) -> Iterator[tuple[object, ...]]:
    for chunk in result.chunks(2048, rows.start, rows.stop):
        columns: Mapping[str, Any] = chunk
        yield from zip(*(columns[key].tolist() for key in keys), strict=True)


def frames_text(
    result: Result, keys: Sequence[str], rows: range, decimal_comma: bool, monitor: Monitor
) -> str:
    """For the clipboard."""
    if len(rows) > MAX_VIEW_ROWS:
        raise LimitError(f"At most {MAX_VIEW_ROWS:,} rows can be copied. Export the frames to CSV.")
    return clipboard_text(keys, frame_rows(result, keys, rows), decimal_comma, monitor)


def _curve_columns(chart: Chart, curve: Curve) -> list[tuple[str, list[Any]]]:
    columns: list[tuple[str, list[Any]]] = []
    for axis, values in ((chart.x, curve.x), (chart.y, curve.y)):
        names = [axis.categories[round(at)] for at in values] if axis.categories else None
        columns.append((_title(axis), names or values.tolist()))
    for end, values in zip(("low", "high"), curve.band or (), strict=False):
        columns.append((f"{_title(chart.y)}, {end}", values.tolist()))
    if curve.style in ("bars", "hbars"):
        along = chart.y if curve.style == "bars" else chart.x
        columns.append((f"{_title(along)}, base", (curve.base + 0 * curve.x).tolist()))
    # A curve with no name is a part of the first of its colour.
    parts = (
        f"{each.name}, {curve.style}" for each in chart.curves if each.name and each.colour == curve.colour
    )
    name = curve.name or next(parts, "")
    return [(f"{name}: {title}" if name else title, values) for title, values in columns]


def _shown_columns(chart: Chart, layers: Sequence[Layer]) -> list[tuple[Layer, str, list[str]]]:
    """For each visible curve that comes from frames: its layer, its name, and its own columns."""
    x, y = chart.x.column, chart.y.column
    if chart.key in FRAME_CHARTS:
        series = ((layer, each) for layer in layers for each in layer.series_of(FRAME_CHARTS[chart.key]))
        found = [(layer, layer.curve_name(each), [each.column]) for layer, each in series]
    else:
        keys = [key for key in dict.fromkeys((x, y)) if key not in X_AXES]
        found = [(layer, name, keys) for name, layer in column_layers(layers, x, y)] if x and y else []
    visible = {curve.name for curve in chart.curves if curve.visible}
    return [each for each in found if each[1] in visible]


def _frame_tables(chart: Chart, layers: Sequence[Layer]) -> list[HeaderAndRows]:
    """Each link's frames, then the columns of its curves. None if too many frames are in view."""
    by_link: dict[int, list[HeaderAndRows]] = {}
    for layer, name, keys in _shown_columns(chart, layers):
        result, own = layer.overview.result, not (layer.name or layer.stale)
        if len(frames := frames_in_view(chart.x, result.link)) > MAX_VIEW_ROWS:
            return []
        axes = [key if own else f"{layer.name or name}: {key}" for key in X_AXES]
        tables = by_link.setdefault(0 if own else id(layer), [(axes, frame_rows(result, [*X_AXES], frames))])
        plain = own and (result.schedule is None or result.schedule.method == "exact")
        header = [key if plain else f"{name}: {key}" for key in keys]
        tables += [(header, frame_rows(result, keys, frames))] if keys else []
    return list(chain(*by_link.values()))


def frames_in_view(axis: Axis, link: Link) -> range:
    if axis.limits is None or axis.column not in X_AXES or not link.frame_count:
        return range(link.frame_count)
    low, high = axis.limits
    if axis.column == "frame":
        return range(max(math.ceil(low) - 1, 0), max(min(math.floor(high), link.frame_count), 0))
    return range(link.index_at(low), link.index_at(high) + 1) if low <= (link.end_time or 0) else range(0)


def _title(axis: Axis) -> str:
    return axis.scaled(1.0)[1]


def figure_table(figure: Figure, plots: Sequence[Plot], sources: Sources) -> tuple[HeaderAndRows, list[str]]:
    """The visible curves under their names in the figure, in base units, and what the user should know."""
    tables, notes = [], []
    for letter, plot in zip(ascii_lowercase, plots, strict=False):
        chart, thinned = _as_computed(figure, plot, sources)
        header, rows = chart_table(chart)
        tables.append(([f"({letter}) " * (len(plots) > 1) + title for title in header], rows))
        notes += [f"The data of “{figure.name}”: {AS_DRAWN}"] * thinned
    return side_by_side(tables), notes[:1]


def _as_computed(figure: Figure, plot: Plot, sources: Sources) -> tuple[Chart, bool]:
    """The chart with every frame in view in place of those drawn, and whether a run had too many for that."""
    chart, thinned = plot.source or plot.chart, False
    curves = [
        replace(curve, name=drawn.name, visible=drawn.visible)
        for curve, drawn in zip(chart.curves, plot.chart.curves, strict=True)
    ]
    low, high = plot.panel.x.low, plot.panel.x.high
    limits = None if low is None and high is None else (low or 0.0, sys.maxsize if high is None else high)
    runs, shown = {run.label: run for run in figure.runs}, frame_series(plot.panel)
    for place, curve in enumerate(curves):
        if curve.run not in runs or (series := shown.get(curve.known_as)) is None:
            continue
        result = sources.result_of(runs[curve.run])
        frames = frames_in_view(replace(chart.x, limits=limits), result.link)
        if len(frames) > MAX_VIEW_ROWS:
            thinned |= curve.visible
        else:
            columns: Mapping[str, Any] = result.columns(frames.start, frames.stop)
            x, y = columns[plot.panel.against], series.shown(columns[series.column])
            curves[place] = replace(curve, x=x, y=y, band=None)
    return replace(chart, curves=tuple(curves)), thinned
