"""A heat map's cells and its colour bar."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from engine.charts.model import NO_BEAM_COLOUR, Chart, cell_edges
from rbcom_gui.kit.theme import Look
from rbcom_gui.plots.axis import Span, ValueAxis, padded, to_view

_PIXELS = 900  # along each side of the part in view
_SHADES = pg.colormap.get("viridis").map(np.linspace(0, 1, 256))


class HeatMapItem(pg.ImageItem):
    """Cells may be of any size, so the part in view is resampled whenever the view moves."""

    def __init__(self, chart: Chart) -> None:
        super().__init__(axisOrder="row-major")
        heat_map = chart.heat_map
        assert heat_map is not None
        self.x_edges = to_view(cell_edges(heat_map.x, chart.x.log), chart.x.log)
        self.y_edges = to_view(cell_edges(heat_map.y, chart.y.log), chart.y.log)
        values = to_view(heat_map.values.ravel(), heat_map.axis.log).reshape(heat_map.values.shape)
        no_beam = np.zeros(values.shape, bool) if heat_map.no_beam is None else heat_map.no_beam
        known = np.isfinite(values) & ~no_beam
        self.span = padded(values[known].min(), values[known].max(), 0.0) if known.any() else (0.0, 1.0)
        shades = (values[known] - self.span[0]) / (self.span[1] - self.span[0])
        self._cells = np.zeros((*values.shape, 4), np.uint8)
        self._cells[known] = _SHADES[np.rint(255 * shades).astype(int)]
        self._cells[no_beam] = pg.colorTuple(QColor(NO_BEAM_COLOUR))
        self.setZValue(-10)

    def cell_at(self, x: float, y: float) -> tuple[int, int] | None:
        i, j = int(np.searchsorted(self.x_edges, x)) - 1, int(np.searchsorted(self.y_edges, y)) - 1
        return (i, j) if 0 <= i < len(self.x_edges) - 1 and 0 <= j < len(self.y_edges) - 1 else None

    def show_part(self, x_span: Span, y_span: Span) -> None:
        indices, bounds = [], []
        for edges, (low, high) in ((self.x_edges, x_span), (self.y_edges, y_span)):
            low, high = np.clip([low, high], edges[0], edges[-1])
            centres = low + (np.arange(_PIXELS) + 0.5) * (high - low) / _PIXELS
            indices.append(np.clip(np.searchsorted(edges, centres) - 1, 0, len(edges) - 2))
            bounds.append((low, high - low))
        self.setImage(self._cells.take(indices[0], axis=1).take(indices[1], axis=0), autoLevels=False)
        (left, width), (bottom, height) = bounds
        self.setVisible(bool(width > 0 and height > 0))
        self.setRect(QRectF(left, bottom, width, height))


class ColourBar:
    """Takes two cells in the top row of `layout`, from `column` on."""

    def __init__(self, layout: pg.GraphicsLayout, column: int) -> None:
        self._layout = layout
        self._axis = ValueAxis("right")
        self._box = pg.ViewBox(enableMouse=False, enableMenu=False)
        self._box.setFixedWidth(24)
        self._gradient = pg.ImageItem(_SHADES[:, None, :], axisOrder="row-major")
        self._box.addItem(self._gradient)
        self._axis.linkToView(self._box)
        layout.addItem(self._box, 0, column)
        layout.addItem(self._axis, 0, column + 1)

    def remove(self) -> None:
        self._layout.removeItem(self._axis)
        self._layout.removeItem(self._box)

    def describe(self, chart: Chart, span: Span, look: Look) -> None:
        assert chart.heat_map is not None
        self._axis.set_look(look)
        self._axis.set_axis(chart.heat_map.axis)
        self._gradient.setRect(QRectF(0, span[0], 1, span[1] - span[0]))
        self._box.setRange(xRange=(-0.7, 1), yRange=span, padding=0)  # with a gap on the left
