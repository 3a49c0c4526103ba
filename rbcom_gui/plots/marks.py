"""What a chart draws beside its curves: shades, rules and labels."""

from collections.abc import Iterator
from itertools import chain
from typing import Literal

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPen

from engine import face
from rbcom_gui.kit.theme import Look
from rbcom_gui.plots.curves import draw_boxes
from rbcom_gui.plots.pens import fill_brush, line_pen, small_font, small_metrics, text_width
from rbcom_gui.plots.scales import Projection, to_view
from rbcom_gui.plots.stage import Stage

_DIRECTIONS = {"centre": (0, 0), "left": (-1, 0), "right": (1, 0), "above": (0, -1), "below": (0, 1)}
_HATCH_OPACITY = 0.7
_SHADE_LEVELS = 16  # of opacity
_PADDING = 1  # pixels about a text


class RuleLine(pg.PlotCurveItem):
    """A line across the view.

    An `InfiniteLine` is moved by its position, and Qt ignores a move of less than 1e-12, or of less than that
    share: it could mark neither a cross-section in m² nor one frame among 1e13.
    """

    def place(self, on: Literal["x", "y"], at: float, projection: Projection, pen: QPen) -> None:
        x, y = ((at, at), projection.y_extent) if on == "x" else (projection.x_extent, (at, at))
        self.setData(np.array(x), np.array(y), pen=pen)


def draw_shades(stage: Stage, chart: face.Chart, projection: Projection, look: Look) -> None:
    """As bars of the plot's height: hundreds of `LinearRegionItem`s would be too slow."""
    for shade in chart.shades:
        ends = (to_view(edge, chart.x.log) for edge in (shade.starts, shade.stops))
        # Whole pixels, since shares lie side by side and must not overlap. A whole outage has at least one.
        lefts, rights = (projection.across(end).round() for end in ends)
        levels = np.where((rights > lefts) | (shade.shares == 1), np.ceil(shade.shares * _SHADE_LEVELS), 0)
        full = _HATCH_OPACITY if shade.hatched else shade.opacity
        for level in np.unique(levels[levels > 0]).tolist():  # bars of one brush are painted in one call
            edges = [projection.x_at(end[levels == level]) for end in (lefts, rights)]
            edges += [np.full(len(edges[0]), end) for end in projection.y_extent]
            brush = fill_brush(look.curve(shade.colour), full * level / _SHADE_LEVELS, shade.hatched)
            draw_boxes(stage, edges, projection, brush)


def draw_rules_and_labels(stage: Stage, chart: face.Chart, projection: Projection, look: Look) -> None:
    area = projection.area
    texts: list[tuple[str, float, float, str]] = []
    for rule in chart.rules:
        at = float(to_view(rule.value, chart.x.log if rule.on == "x" else chart.y.log))
        if rule.on == "x":
            x, y = projection.across(at), area.top()
            side = "left" if x + text_width(rule.text) + 8 > area.right() else "right"
        else:
            x, y, side = area.right(), projection.down(at), "above"
        if projection.holds(x, y):
            stage.take(RuleLine).place(
                rule.on, at, projection, line_pen(look.curve(rule.colour), "dashed", True)
            )
            texts.append((rule.text, x, y, side))
    for label in chart.labels:
        x = float(projection.across(to_view(label.x, chart.x.log)))
        y = float(projection.down(to_view(label.y, chart.y.log)))
        if projection.holds(x, y):
            texts.append((label.text, x, y, label.side))
    taken: list[QRectF] = []
    for text, x, y, side in texts:
        free = (box for box in _places(text, x, y, side, area) if not any(map(box.intersects, taken)))
        if text and (box := next(free, None)) is not None:  # one with no room waits for a closer zoom
            taken.append(box)
            item = stage.take(_text)
            item.setParentItem(stage.plot.vb)  # so that it is placed in pixels, for `RuleLine`'s reason
            item.setText(text, look.text)
            item.fill = fill_brush(look.panel, 0.7)
            item.setPos(round(box.left() - area.left()), round(box.top() - area.top()))


def _places(text: str, x: float, y: float, side: str, area: QRectF) -> Iterator[QRectF]:
    """Where in `area` the `text` of a pixel may go, best first: on its `side`, or lines away from there."""
    lines = text.split("\n")
    width = max(map(text_width, lines)) + 2 * _PADDING
    height = len(lines) * small_metrics().height() + 2 * _PADDING
    right, down = _DIRECTIONS[side]
    left, top = x - width / 2 + right * (width / 2 + 4), y - height / 2 + down * (height / 2 + 2)
    left = max(min(left, area.right() - width), area.left())
    top = max(min(top, area.bottom() - height), area.top())
    for shift in chain([0], *((n, -n) for n in range(1, 6))):
        box = QRectF(left, top + shift * (height + 1), width, height)
        if shift == 0 or (area.top() <= box.top() and box.bottom() <= area.bottom()):
            yield box


def _text() -> pg.TextItem:
    item = pg.TextItem()
    item.setFont(small_font())
    item.textItem.document().setDocumentMargin(_PADDING)
    return item
