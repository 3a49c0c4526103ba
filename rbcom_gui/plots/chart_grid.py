"""Several charts side by side, any one of which can fill the space. In a small window they scroll."""

import math
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QWidget

from rbcom_gui.kit.widgets import tool_button
from rbcom_gui.plots.chart_view import ChartView

_LEAST = QSize(280, 180)  # pixels, of a view that can still be read
_SPACING = 6


class ChartGrid(QScrollArea):
    def __init__(self, views: Sequence[ChartView], columns: int) -> None:
        super().__init__()
        self.views = list(views)
        self._most_columns = self._columns = columns
        self._enlarged: ChartView | None = None
        self._page = QWidget()
        self._grid = QGridLayout(self._page)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(_SPACING)
        self.setWidget(self._page)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for view in views:
            button = tool_button("Enlarge this plot, or show the others again", "expand")
            button.setCheckable(True)
            button.toggled.connect(partial(self._enlarge, view))
            view.header.addWidget(button)
        self._arrange()

    def sizeHint(self) -> QSize:
        return _LEAST

    def minimumSizeHint(self) -> QSize:
        return QSize(_LEAST.width(), 60)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        columns = min(max(self.width() // (_LEAST.width() + _SPACING), 1), self._most_columns)
        if columns != self._columns:
            self._columns = columns
            self._arrange()
        self._size_page()

    def _enlarge(self, chosen: ChartView, enlarged: bool) -> None:
        self._enlarged = chosen if enlarged else None
        self._arrange()
        self._size_page()

    def _shape(self) -> tuple[int, int]:
        return (1, 1) if self._enlarged else (math.ceil(len(self.views) / self._columns), self._columns)

    def _arrange(self) -> None:
        rows, columns = self._shape()
        for number, view in enumerate(self.views):
            self._grid.removeWidget(view)
            self._grid.addWidget(view, *((0, 0) if self._enlarged else divmod(number, columns)))
            view.setHidden(self._enlarged not in (None, view))
            self._grid.setRowStretch(number, int(number < rows))
            self._grid.setColumnStretch(number, int(number < columns))

    def _size_page(self) -> None:
        """By hand, so that a legend that wraps does not lay the whole window out again."""
        rows, room = self._shape()[0], self.viewport().size()
        least = rows * (_LEAST.height() + _SPACING) - _SPACING if rows > 1 else 0
        self._page.resize(room.width(), max(room.height(), least))
