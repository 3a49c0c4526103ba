"""The look and the model of every table, and a small one of text that copies to a spreadsheet."""

from collections.abc import Sequence

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import (
    QApplication,
    QHeaderView,
    QSizePolicy,
    QTableView,
    QTableWidget,
    QTableWidgetItem,
)

from engine import face
from rbcom_gui.kit.widgets import uses_decimal_comma

Index = QModelIndex | QPersistentModelIndex
_Table = tuple[Sequence[str], Sequence[Sequence[object]]]


def make_plain(table: QTableView, name: str, align: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft) -> None:
    """Striped rows of one line, to be read and not edited."""
    table.setAccessibleName(name)
    table.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
    table.setTabKeyNavigation(False)
    table.setAlternatingRowColors(True)
    table.setShowGrid(False)
    table.setWordWrap(False)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 7)
    table.horizontalHeader().setDefaultAlignment(align | Qt.AlignmentFlag.AlignVCenter)
    table.horizontalHeader().setHighlightSections(False)


class FlatModel(QAbstractTableModel):
    """A table of `length` rows under its `titles`. Set both within a reset."""

    titles: Sequence[str] = ()
    length = 0

    def rowCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else self.length

    def columnCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else len(self.titles)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> str | None:
        wanted = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self.titles[section] if wanted and section < len(self.titles) else None


class TextTable(QTableWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._header: Sequence[str] = ()
        self._rows: Sequence[Sequence[str]] = ()
        self._copied: _Table = (), ()
        make_plain(self, name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)

    def fill(
        self, header: Sequence[str], rows: Sequence[Sequence[str]], copied: _Table | None = None
    ) -> None:
        """`copied` is the same table as a spreadsheet should get it, if that differs."""
        self._copied = copied or (header, rows)
        if (header, rows) == (self._header, self._rows):
            return
        self._header, self._rows = header, rows
        self.setColumnCount(len(header))
        self.setRowCount(len(rows))
        self.setHorizontalHeaderLabels(list(header))
        for row, cells in enumerate(rows):
            for column, text in enumerate(cells):
                self.setItem(row, column, QTableWidgetItem(text))
        self._stretch_if_room()

    def fit_height(self) -> None:
        """Take just the height of the rows, now and whenever a scroll bar comes or goes."""
        self.setSizeAdjustPolicy(QTableWidget.SizeAdjustPolicy.AdjustToContents)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.horizontalScrollBar().rangeChanged.connect(self.updateGeometry)

    def minimumSizeHint(self) -> QSize:
        return super().minimumSizeHint().boundedTo(self.sizeHint())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._stretch_if_room()

    def _stretch_if_room(self) -> None:
        """Stretching would also squeeze the last column, and cut its text."""
        header = self.horizontalHeader()
        widths = [max(self.sizeHintForColumn(n), header.sectionSizeHint(n)) for n in range(header.count())]
        header.setStretchLastSection(sum(widths) <= self.viewport().width())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            chosen = sorted(index.row() for index in self.selectionModel().selectedRows())
            header, rows = self._copied
            text = face.clipboard_text(header, [rows[row] for row in chosen] or rows, uses_decimal_comma())
            QApplication.clipboard().setText(text)
        else:
            super().keyPressEvent(event)
