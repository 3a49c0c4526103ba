"""Tabs that close ranks in a narrow window, before any has to scroll out of sight."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QTabBar, QTabWidget

_LEAST_PADDING, _MOST_PADDING = 7, 24  # pixels, both sides together


class Tabs(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setTabBar(_Bar(self))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setIconSize(self.iconSize())  # the bar then asks for its tabs' sizes again
        super().resizeEvent(event)


class _Bar(QTabBar):
    def __init__(self, tabs: QTabWidget) -> None:
        super().__init__(tabs)
        self._tabs = tabs
        self.setProperty("role", "fitted")
        self.setExpanding(False)

    def tabSizeHint(self, index: int) -> QSize:
        """Room is kept for the corner's widget even while that is hidden, so that the tabs never jump."""
        corner = self._tabs.cornerWidget()
        widths = [self._text_width(n) for n in range(self.count()) if self.isTabVisible(n)]
        spare = self._tabs.width() - sum(widths) - (corner.sizeHint().width() + 4 if corner else 0)
        padding = min(max(spare // max(len(widths), 1), _LEAST_PADDING), _MOST_PADDING)
        return QSize(self._text_width(index) + padding, super().tabSizeHint(index).height())

    def minimumTabSizeHint(self, index: int) -> QSize:
        return self.tabSizeHint(index)

    def _text_width(self, index: int) -> int:
        return self.fontMetrics().horizontalAdvance(self.tabText(index))
