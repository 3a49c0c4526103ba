"""Several charts side by side, any one of which can fill the space."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QGridLayout, QWidget

from rbcom_gui.kit.widgets import tool_button
from rbcom_gui.plots.chart_view import ChartView


class ChartGrid(QWidget):
    def __init__(self, views: Sequence[ChartView], columns: int) -> None:
        super().__init__()
        self.views = list(views)
        self._columns = columns
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(6)
        for number, view in enumerate(views):
            button = tool_button("Enlarge this plot, or show the others again", "expand")
            button.setCheckable(True)
            button.toggled.connect(partial(self._enlarge, view))
            view.header.addWidget(button)
            self._grid.addWidget(view, *divmod(number, columns))
        self._enlarge(self.views[0], False)

    def _enlarge(self, chosen: ChartView, enlarged: bool) -> None:
        chosen_row, chosen_column = divmod(self.views.index(chosen), self._columns)
        for number, view in enumerate(self.views):
            row, column = divmod(number, self._columns)
            self._grid.setRowStretch(row, int(not enlarged or row == chosen_row))
            self._grid.setColumnStretch(column, int(not enlarged or column == chosen_column))
            view.setHidden(enlarged and view is not chosen)
