"""One plot of a sheet: its limits, ticks, labels and legend, for whatever room it is given."""

import math
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure as MplFigure
from matplotlib.legend import Legend
from matplotlib.ticker import NullLocator
from matplotlib.transforms import Bbox

from engine.base.arrays import Array
from engine.charts.label_units import split_label
from engine.charts.model import Axis
from engine.charts.ticks import labelled_ticks
from engine.figures.plot import Plot
from engine.files.images.annotations import draw_annotations, separate
from engine.files.images.drawing import PictureArtist, chosen_limits, draw_heat_map, draw_marks, placeable
from engine.files.images.legends import covers_data, legend_in_a_gap, legend_in_rows, legend_inside
from engine.files.images.typesetting import ImageOptions, text_width, wrapped


class PanelArtist:
    """Boxes are in points from the sheet's lower left corner. Needs `paper_style`."""

    def __init__(self, figure: MplFigure, plot: Plot, options: ImageOptions, own_legend: bool) -> None:
        self._figure, self._plot, self._size = figure, plot, options.font_size
        chart = plot.chart
        self._axes = axes = figure.add_axes((0, 0, 1, 1))
        axes.set(**{f"{name}scale": "log" for name, axis in (("x", chart.x), ("y", chart.y)) if axis.log})
        self.entries = [] if chart.picture else draw_marks(axes, plot, options.greyscale)
        self._bar = self._note = None
        self._legend: Legend | None = None
        self._legend_place = plot.panel.legend
        self._legend_drop = self._left = 0.0
        if chart.picture is not None:
            axes.add_artist(PictureArtist(axes, chart.picture, options.font_size, options.greyscale))
        elif chart.heat_map is not None:
            mesh, more = draw_heat_map(axes, chart, plot.panel.colour_bar, options.greyscale)
            self.entries += more
            self._cells = mesh.get_datalim(axes.transData)
            self._bar = figure.colorbar(mesh, cax=figure.add_axes((0, 0, 1, 1))).ax
            self._legend_place = "below" if self._legend_place == "best" else self._legend_place
        elif not any(curve.visible and len(curve.x) for curve in chart.curves):
            self._note = axes.text(0.5, 0.5, "", ha="center", va="center", transform=axes.transAxes)
        if options.grid and self._bar is None and self._note is None:
            axes.xaxis.grid(not chart.x.categories)
            axes.yaxis.grid(not chart.y.categories)
        needless = len(self.entries) < 2 and all(
            name in (chart.title, chart.y.label) for name, _ in self.entries
        )
        if needless or plot.panel.legend == "none":
            self.entries = []
        if not (own_legend and self.entries):
            self._legend_place = "none"
        self._view = self._set_limits()
        self._shows_data = not self._has_axes or self._has_data_in_view()
        self._labels = draw_annotations(axes, chart, options.greyscale) if self._has_axes else []

    @property
    def _has_axes(self) -> bool:
        return self._note is None and self._plot.chart.picture is None

    def limits(self) -> dict[str, tuple[float, float]]:
        """As drawn, under the names of a panel's axes."""
        found = {"x": self._axes.get_xlim(), "y": self._axes.get_ylim()}
        return found if self._bar is None else found | {"colour_bar": self._bar.get_ylim()}

    def fit(self, frame: Bbox, cell: Bbox) -> tuple[float, ...]:
        """Label the plot for a `frame` in `cell`. Returns the room taken: left, right, below and above."""
        axes, chart, size = self._axes, self._plot.chart, self._size
        self._move(frame := self._in_shape(frame))
        if chart.equal_aspect:
            half = max(self._view.width / frame.width, self._view.height / frame.height) / 2 or 1.0
            x, y = self._view.intervalx.mean(), self._view.intervaly.mean()
            axes.set_xlim(x - half * frame.width, x + half * frame.width)
            axes.set_ylim(y - half * frame.height, y + half * frame.height)
        across, up = (frame.intervalx, cell.intervalx), (frame.intervaly, cell.intervaly)
        if self._plot.letter:
            title = f"{self._plot.letter} {chart.title}".strip()
            axes.set_title("\n".join(wrapped(title, cell.x1 - frame.x0, size, "bold")), loc="left")
        else:
            title, middle = _centred(chart.title, *across, size, "bold")
            axes.set_title(title, x=middle)
        if self._note is not None:
            self._note.set_text("\n".join(wrapped(chart.placeholder or "No data", 0.9 * frame.width, size)))
            axes.set(xticks=[], yticks=[])
            axes.minorticks_off()
        elif chart.picture is None:
            self._label(axes.xaxis, chart.x, *across, frame.width / max(len(chart.x.categories), 1))
            self._label(axes.yaxis, chart.y, *up, 0.4 * cell.width)
        if self._bar is not None and chart.heat_map is not None:
            self._label(self._bar.yaxis, chart.heat_map.axis, *up, cell.width)
        boxes = [each.get_tightbbox(for_layout_only=True) for each in (axes, self._bar) if each is not None]
        whole = self._in_points(Bbox.union([box for box in boxes if box is not None]))
        self._left = frame.x0 - whole.x0
        self._legend_drop = frame.y0 - whole.y0 + 0.3 * size
        below = self._add_legend(frame, cell)
        return self._left, whole.x1 - frame.x1, frame.y0 - whole.y0 + below, whole.y1 - frame.y1

    def _in_shape(self, frame: Bbox) -> Bbox:
        """A map that is to scale fills its frame, which therefore takes its shape."""
        if not (self._plot.chart.equal_aspect and self._plot.chart.heat_map):
            return frame
        shape = min(max(abs(self._view.height / self._view.width), 0.25), 4.0)
        return frame.shrunk_to_aspect(shape).anchored("C", frame)

    def place(self, frame: Bbox, cell: Bbox) -> None:
        self._move(frame := self._in_shape(frame))
        if not self._plot.chart.y.categories:  # the y labels of a column stand in line
            self._axes.yaxis.labelpad += min(frame.x0 - cell.x0 - self._left, 3 * self._size)
        if self._legend is not None and self._legend_place == "below":
            half = self._in_points(self._legend.get_window_extent()).width / 2
            middle = max(min(frame.intervalx.mean(), cell.x1 - half), cell.x0 + half)
            anchor = middle / 72, (frame.y0 - self._legend_drop) / 72
            self._legend.set_bbox_to_anchor(anchor, self._figure.dpi_scale_trans)

    def finish(self) -> list[str]:
        """Once it is placed, part its labels. Returns a sentence on each thing that it fails to show."""
        chart, axes = self._plot.chart, self._axes
        if not self._has_axes:
            return []
        found = [] if self._shows_data else ["The limits or the scale of its axes exclude all its data."]
        found += [f"There is no room for the label “{text}”." for text in separate(axes, self._labels)]
        for mark in self._plot.panel.marks:
            pairs = (mark.x, axes.get_xlim()), (mark.y, axes.get_ylim())
            if any(at is not None and not low <= at <= high for at, (low, high) in pairs):
                found.append(
                    f"{f'The mark “{mark.text}”' if mark.text else 'A line'} lies outside its limits."
                )
        for axis in chart.axes.values():
            _, held, size = split_label(axis.label, axis.unit)
            if held and not (size or axis.categories):
                shown = f"multiples of {axis.unit}" if axis.unit else "plain numbers"
                found.append(
                    f"The label “{axis.label}” loses its unit, since its axis can show only {shown}."
                )
        return found

    def _has_data_in_view(self) -> bool:
        axes = self._axes
        if self._bar is not None:
            return bool(axes.viewLim.fully_overlaps(self._cells))
        return covers_data(axes, axes.bbox.padded(1e-3))

    def _move(self, frame: Bbox) -> None:
        sheet = 72 * self._figure.get_size_inches()
        self._axes.set_position(Bbox(frame.get_points() / sheet))
        if self._bar is not None:
            bar = Bbox.from_bounds(frame.x1 + 0.5 * self._size, frame.y0, 0.8 * self._size, frame.height)
            self._bar.set_position(Bbox(bar.get_points() / sheet))

    def _in_points(self, box: Bbox) -> Bbox:
        return Bbox(box.get_points() * 72 / self._figure.dpi)

    def _add_legend(self, frame: Bbox, cell: Bbox) -> float:
        """The height that it takes below the plot. A legend that has once gone there stays there."""
        axes, entries, size = self._axes, self.entries, 0.92 * self._size
        if self._legend_place == "best":
            if legend_in_a_gap(axes, entries, size, frame.width) is None:
                self._legend_place = "below"
        elif self._legend_place not in ("below", "none"):
            legend_inside(axes, entries, size, self._legend_place, frame.width)
        if self._legend_place != "below":
            return 0.0
        self._legend = self._legend or legend_in_rows(axes, entries, size, cell.width)
        return self._in_points(self._legend.get_window_extent()).height + 0.3 * self._size

    def _set_limits(self) -> Bbox:
        axes, chart, panel = self._axes, self._plot.chart, self._plot.panel
        if any(label.side != "centre" for label in chart.labels):
            axes.margins(0.12 if chart.y.categories else 0.03, 0.03 if chart.y.categories else 0.12)
        axes.update_datalim([(label.x, label.y) for label in chart.labels])
        for rule in chart.rules if chart.heat_map is None else ():
            axes.update_datalim([[rule.value] * 2], rule.on == "x", rule.on == "y")
        for along_x, axis in ((True, chart.x), (False, chart.y)):
            if axis.categories:
                axes.update_datalim([[-0.4] * 2, [len(axis.categories) - 0.6] * 2], along_x, not along_x)
        axes.autoscale_view()
        x = chosen_limits(*(chart.x.limits or axes.get_xlim()), panel.x, chart.x)
        narrowed = x != axes.get_xlim()
        axes.set_xlim(x)
        if narrowed and chart.heat_map is None and (seen := self._values_between(*x)).size:
            axes.dataLim.intervaly = seen.min(), seen.max()  # y follows what is in view
            axes.autoscale_view(scalex=False)
        low, high = axes.get_ylim()
        if high - low < 1e-9 * abs(high):  # flat but for rounding
            low, high = low - 0.05 * abs(low), high + 0.05 * abs(high)
        axes.set_ylim(chosen_limits(*(chart.y.limits or (low, high)), panel.y, chart.y))
        return axes.viewLim.frozen() if narrowed or chart.heat_map else axes.viewLim.expanded(1.12, 1.12)

    def _values_between(self, low: float, high: float) -> Any:
        chart = self._plot.chart
        found = [np.array([rule.value for rule in chart.rules if rule.on == "y"])]
        found.append(np.array([label.y for label in chart.labels if low <= label.x <= high]))
        for curve in (each for each in chart.curves if each.visible and each.style != "area"):
            if curve.style in ("bars", "hbars"):
                found += curve.rectangles()[2:]
            else:
                found += [y[(curve.x >= low) & (curve.x <= high)] for y in (curve.y, *(curve.band or ()))]
        values = np.concatenate(found)
        return values[np.isfinite(values) & placeable(values, chart.y)]

    def _label(self, target: Any, axis: Axis, frame: Array, cell: Array, name_room: float) -> None:
        """The same ticks and SI prefix as on screen. `frame` and `cell` are stretches along the axis."""
        size, upright, length = self._size, target.axis_name == "y", frame[1] - frame[0]
        low, high = map(math.log10 if axis.log else float, target.get_view_interval())
        width_of = None if upright else partial(text_width, size=size)
        ticks, title = labelled_ticks(axis, low, high, length, 2.4 * size, width_of)
        texts, look = [text for _, text in ticks], dict[str, Any]()
        if axis.categories and texts:
            texts, look = _category_names(texts, upright, length, name_room, size)
        target.set_ticks([10**at if axis.log else at for at, _ in ticks], texts, **look)
        target.set_minor_locator(NullLocator())
        title, middle = _centred(title if axis.label.strip() else "", frame, cell, size)
        target.set_label_text(title, **{target.axis_name: middle})


def _category_names(
    names: list[str], upright: bool, length: float, room: float, size: float
) -> tuple[list[str], dict[str, Any]]:
    """The names, wrapped, and their style. Where wrapping will not do, they shrink or slant."""
    if upright:
        wrap = length >= 2.4 * size * len(names)
        look: dict[str, Any] = {"size": min(size, length / len(names) / 1.1)}
    else:
        wrap = all(text_width(word, size) < 0.95 * room for name in names for word in name.split())
        slanted = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
        look = {"rotation": 0, "ha": "center", "rotation_mode": "default"} if wrap else slanted
    return ["\n".join(wrapped(name, room if wrap else math.inf, size)) for name in names], look


def _centred(text: str, frame: Array, cell: Array, size: float, weight: str = "normal") -> tuple[str, float]:
    """`text` wrapped to the cell, and its middle as a share of the frame: 0.5, unless it would stick out."""
    lines = wrapped(text, cell[1] - cell[0], size, weight)
    half = max(text_width(line, size, weight) for line in lines) / 2
    middle = max(min(frame.mean(), cell[1] - half), cell[0] + half)
    return "\n".join(lines), float((middle - frame[0]) / (frame[1] - frame[0]))
