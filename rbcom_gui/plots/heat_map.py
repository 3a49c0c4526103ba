"""A heat map's cells and its colour bar."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from engine.charts.model import NO_BEAM_COLOUR, Chart, cell_edges
from rbcom_gui.kit.theme import Look
from rbcom_gui.plots.axis import Ruler, ruler
from rbcom_gui.plots.navigation import viridis
from rbcom_gui.plots.scales import Projection, padded, to_view

_GAP, _BAR = 10, 14  # pixels


class PlacedHeatMap:
    """Cells may be of any size, so the part in view is resampled whenever the view moves."""

    def __init__(self, chart: Chart) -> None:
        heat_map = chart.heat_map
        assert heat_map is not None
        self.x_edges = to_view(cell_edges(heat_map.x, chart.x.log), chart.x.log)
        self.y_edges = to_view(cell_edges(heat_map.y, chart.y.log), chart.y.log)
        values = to_view(heat_map.values, heat_map.axis.log)
        no_beam = np.zeros(values.shape, bool) if heat_map.no_beam is None else heat_map.no_beam
        known = np.isfinite(values) & ~no_beam
        self._axis = heat_map.axis
        self._span = padded(values[known].min(), values[known].max(), 0.0) if known.any() else (0.0, 1.0)
        self._shades = viridis(256)
        shares = (values[known] - self._span[0]) / (self._span[1] - self._span[0])
        cells = np.zeros((*values.shape, 4), np.uint8)
        cells[known] = self._shades[np.rint(255 * shares).astype(int)]
        grey = QColor(NO_BEAM_COLOUR)
        cells[no_beam] = grey.red(), grey.green(), grey.blue(), 255
        self._cells = np.pad(cells.view(np.uint32)[..., 0], 1)  # blank all round

    def cell_at(self, x: float, y: float) -> tuple[int, int] | None:
        i, j = int(np.searchsorted(self.x_edges, x)) - 1, int(np.searchsorted(self.y_edges, y)) - 1
        return (i, j) if 0 <= i < len(self.x_edges) - 1 and 0 <= j < len(self.y_edges) - 1 else None

    def bar_width(self, height: float) -> float:
        """The room that the colour bar needs, with its axis."""
        return _GAP + _BAR + self._ruler(height).width

    def paint(self, painter: QPainter, projection: Projection, look: Look) -> None:
        area, ratio = projection.area, painter.device().devicePixelRatioF()
        columns, rows = (
            np.searchsorted(edges, low + (np.arange(count) + 0.5) * (high - low) / count)
            for edges, (low, high), count in (
                (self.x_edges, projection.x_span, round(area.width() * ratio)),
                (self.y_edges, projection.y_span, round(area.height() * ratio)),
            )
        )
        _paint_image(painter, area, self._cells.take(columns, axis=1).take(rows[::-1], axis=0))
        bar = QRectF(area.right() + _GAP, area.top(), _BAR, area.height())
        _paint_image(painter, bar, self._shades[::-1].copy().view(np.uint32))
        self._ruler(area.height()).paint(painter, bar, look)

    def _ruler(self, height: float) -> Ruler:
        return ruler(self._axis, self._span, height, "right")


def _paint_image(painter: QPainter, area: QRectF, pixels: NDArray[np.uint32]) -> None:
    height, width = pixels.shape
    painter.drawImage(area, QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888))
