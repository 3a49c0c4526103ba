"""The values at the cursor. They stand in place of the plot's tools and legend, and cover no data."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLabel, QWidget

from engine import face
from rbcom_gui.plots.fitting import PlacedChart
from rbcom_gui.plots.legend import Legend
from rbcom_gui.plots.pens import small_font, small_metrics, text_width
from rbcom_gui.plots.scales import Projection


class Readout(QWidget):
    """Lies over the `legend`, and over the header above it, which begins with the `title`."""

    def __init__(self, title: QLabel, legend: Legend, parent: QWidget) -> None:
        super().__init__(parent)
        self._title, self._legend, self.text = title, legend, ""
        title.setMinimumHeight(2 * small_metrics().height())
        self.heading, self.values = QLabel(self), QLabel(self)
        self.heading.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.heading.setIndent(4)
        self.values.setWordWrap(True)
        for label in (self.heading, self.values):
            label.setTextFormat(Qt.TextFormat.RichText)
            label.setFont(small_font())
            label.setBackgroundRole(QPalette.ColorRole.Base)
            label.setAutoFillBackground(True)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    def show_reading(self, reading: face.Reading) -> None:
        """The first line goes beside the title, and the rest below, unless they need the title's room too."""
        lines = [(name, f"{name}: {value}" if value else name) for name, value in reading]
        self.text = "\n".join(line for _, line in lines)
        self.setVisible(bool(lines))
        if not lines:
            return
        self.raise_()
        legend, title = self._legend, self._title
        self.setGeometry(title.geometry().united(legend.geometry()))
        width, header = self.width(), legend.y() - self.y()
        first, *rest = lines
        self.heading.setText(legend.marked([first], width))
        self.values.setText(legend.marked(rest, width))
        start = title.fontMetrics().horizontalAdvance(title.text()) + 8
        beside = (
            start + text_width(first[1]) + 24 <= width
            and self.values.heightForWidth(width) <= legend.height()
        )
        self.heading.setVisible(beside)
        if beside:
            self.heading.setGeometry(start, 0, width - start, header)
            self.values.setGeometry(0, header, width, legend.height())
            return
        self.values.setText(legend.marked(lines, width))
        if (lacking := self.values.heightForWidth(width) - self.height()) > 0:
            legend.setMinimumHeight(legend.height() + lacking)  # the plot gives way, until its curves change
            self.resize(width, self.height() + lacking)
        self.values.setGeometry(self.rect())


def reading_at(
    placed: PlacedChart, projection: Projection, position: QPointF
) -> tuple[float | None, face.Reading]:
    """Where the cursor goes, and the values of the cell under `position` or of the nearest data point."""
    chart = placed.chart
    if (cells := chart.heat_map) is not None:
        if (cell := placed.cell_at(position.x(), position.y())) is None:
            return None, ()
        i, j = cell
        reasons = ((blank.name, "") for blank in cells.blanks if blank.cells[j, i])
        value = next(reasons, cells.axis.reading(cells.values[j, i]))
        return position.x(), [value, chart.x.reading(cells.x[i]), chart.y.reading(cells.y[j])]
    if (nearest := placed.nearest_point(projection, position.x(), position.y())) is None:
        return None, ()
    _, number, index = nearest
    curve = chart.curves[number]
    lines = [(curve.name, ""), chart.x.reading(curve.x[index]), chart.y.reading(curve.y[index])]
    if curve.band is not None and np.isfinite(ends := [edge[index] for edge in curve.band]).all():
        lines.append(("Band", " to ".join(chart.y.text(end, 5) for end in ends)))
    return float(placed.curves[number].x[index]), list(filter(any, lines))
