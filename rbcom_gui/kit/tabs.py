"""Tabs that close ranks in a narrow window, before any has to scroll out of sight."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QTabBar, QTabWidget, QWidget

_LEAST_PADDING, _EASY_PADDING, _MOST_PADDING = 7, 16, 24  # pixels, both sides together


class Tabs(QTabWidget):
    """`accessory` sits beside the tabs. When they need its room it moves to `annex`, placed elsewhere."""

    def __init__(self, accessory: QWidget) -> None:
        super().__init__()
        self._accessory, self._corner, self.annex = accessory, QWidget(), QWidget()
        for home in (self._corner, self.annex):
            QHBoxLayout(home).setContentsMargins(0, 0, 0, 0)
        self._bar = _Bar(self)
        self.setTabBar(self._bar)
        self._bar.setDrawBase(False)
        self.setCornerWidget(self._corner)
        self._move_accessory(self._corner)

    def setTabVisible(self, index: int, visible: bool) -> None:
        super().setTabVisible(index, visible)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()
        super().resizeEvent(event)

    def _fit(self) -> None:
        """Room is kept for the accessory even while it is hidden, so that the tabs never jump."""
        widths = [self._bar.text_width(n) for n in range(self.count()) if self.isTabVisible(n)]
        spare, count = self.width() - sum(widths), max(len(widths), 1)
        beside = spare - self._accessory.sizeHint().width() - 4
        crowded = beside < count * _EASY_PADDING
        self._move_accessory(self.annex if crowded else self._corner)
        self._bar.padding = min(max((spare if crowded else beside) // count, _LEAST_PADDING), _MOST_PADDING)
        self.setIconSize(self.iconSize())  # the bar then asks for its tabs' sizes again

    def _move_accessory(self, home: QWidget) -> None:
        if (parent := self._accessory.parentWidget()) is not home and (layout := home.layout()) is not None:
            hidden = parent is not None and not self._accessory.isVisibleTo(parent)
            layout.addWidget(self._accessory)
            self._accessory.setHidden(hidden)


class _Bar(QTabBar):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.padding = _MOST_PADDING
        self.setProperty("role", "fitted")
        self.setExpanding(False)

    def text_width(self, index: int) -> int:
        return self.fontMetrics().horizontalAdvance(self.tabText(index))

    def tabSizeHint(self, index: int) -> QSize:
        return QSize(self.text_width(index) + self.padding, super().tabSizeHint(index).height())

    def minimumTabSizeHint(self, index: int) -> QSize:
        return self.tabSizeHint(index)
