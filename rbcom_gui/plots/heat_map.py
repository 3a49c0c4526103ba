"""A heat map as pyqtgraph's images, with its colour bar."""

from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from engine import face
from rbcom_gui.kit.theme import Look
from rbcom_gui.plots.axis import Ruler
from rbcom_gui.plots.scales import Array, Extent, Projection, span_around, span_of, to_view
from rbcom_gui.plots.stage import Stage

_GAP, _BAR, _MARGIN = 10, 14, 4  # pixels
_BAR_CELL = 2, 3  # of a PlotItem's layout, to the right of its axes


class ColourBar:
    """Stands beside `plot` from the first heat map that it shows."""

    def __init__(self, plot: pg.PlotItem) -> None:
        self._plot = plot
        self.item = pg.ColorBarItem(width=_BAR, interactive=False, colorMapMenu=False)
        for side in ("left", "top", "bottom"):
            self.item.hideAxis(side)
        self.item.layout.setContentsMargins(_GAP, 0, _MARGIN, 0)
        self.item.setParentItem(plot)
        self.item.hide()
        self.ruler = Ruler(self.item.axis)

    def show(self, cells: face.HeatMap, height: float, look: Look) -> None:
        if not self.item.isVisible():
            self._plot.layout.addItem(self.item, *_BAR_CELL)
            self.item.show()
        levels = _levels(cells)
        self.item.setColorMap(_colour_map(cells.colours))
        self.item.setLevels(levels)
        self.ruler.show(cells.axis, levels, height, look)
        self.item.setFixedWidth(_GAP + _BAR + _MARGIN + self.ruler.item.fixedWidth)

    def hide(self) -> None:
        if self.item.isVisible():
            self._plot.layout.removeItem(self.item)
            self.item.hide()


def draw_cells(
    stage: Stage, cells: face.HeatMap, edges: list[Array], projection: Projection, ratio: float, look: Look
) -> None:
    """Cells may be of any size, so the part in view is resampled, at `ratio` samples to a pixel."""
    (left, right), (bottom, top) = projection.x_extent, projection.y_extent
    rect = QRectF(left, bottom, right - left, top - bottom)
    for blank in cells.shown_blanks:
        plain = np.array([QColor(look.blank(blank.colour_and_hatch[0])).getRgb()] * 2, np.uint8)
        image = _in_view(np.where(blank.cells, 1.0, np.nan), edges, projection, ratio)
        stage.take(_image).setImage(image, levels=(0, 1), lut=plain, rect=rect)
    image, shades = _in_view(_values(cells), edges, projection, ratio), _shades(cells.colours)
    stage.take(_image).setImage(image, levels=_levels(cells), lut=shades, rect=rect)


def _values(cells: face.HeatMap) -> Array:
    """On the colour bar's scale, and NaN where a cell takes no colour."""
    values = to_view(cells.drawn, cells.axis.log)
    return np.where(np.isfinite(values), values, np.nan)


def _levels(cells: face.HeatMap) -> Extent:
    return (
        span_of(cells.axis.limits, cells.axis.log) or span_around([_values(cells).ravel()], 0) or (0.0, 1.0)
    )


def _in_view(values: Array, edges: list[Array], projection: Projection, ratio: float) -> Array:
    """One value for each pixel: the greatest, where cells share one, so that no thin ridge is lost."""
    values, area = np.pad(values, 1, constant_values=np.nan), projection.area
    for axis, borders, (low, high), pixels in (
        (0, edges[1], projection.y_extent, area.height()),
        (1, edges[0], projection.x_extent, area.width()),
    ):
        count = max(round(pixels * ratio), 1)
        firsts = np.searchsorted(borders, low + (np.arange(count + 1) + 0.5) * (high - low) / count)
        distinct, places = np.unique(firsts, return_inverse=True)
        greatest = np.fmax.reduceat(values.take(range(distinct[-1] + 1), axis), distinct, axis)
        values = greatest.take(places[:-1], axis)
    return values


@cache
def _colour_map(name: str) -> pg.ColorMap:
    return pg.colormap.get(name)


@cache
def _shades(name: str) -> Array:
    shades: Array = _colour_map(name).getLookupTable(nPts=255)  # which leaves one of 256 for a blank
    return shades


def _image() -> pg.ImageItem:
    return pg.ImageItem(axisOrder="row-major")
