"""The table of a study's points."""

from functools import lru_cache

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QTableView, QWidget

from engine import face
from rbcom_gui.kit.text_table import FlatModel, Index, make_plain
from rbcom_gui.kit.widgets import plain_tooltip


class PointModel(FlatModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.show_points(None)

    def show_points(self, shown: face.ShownResult | None) -> None:
        self.beginResetModel()
        self.columns = shown.columns() if shown else {}
        self.names, self.titles = list(self.columns), [title for title, _ in self.columns.values()]
        self.length = len(shown.listed) if shown else 0
        self._cells = lru_cache(1)(shown.cells if shown else lambda _: {})  # a row is read for each cell
        self.endResetModel()

    def data(self, index: Index, role: int = 0) -> str | None:
        wanted = role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole)
        if not (wanted and (cell := self._cells(index.row()).get(self.names[index.column()]))):
            return None
        return cell[0] if role == Qt.ItemDataRole.DisplayRole else plain_tooltip(str(cell[1]))


class PointTableView(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.points = PointModel(self)
        self.setModel(self.points)
        make_plain(self, "Points")
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setToolTip("Double-click a row, or press Enter, to load its scenario")
        self.horizontalHeader().setDefaultSectionSize(self.fontMetrics().horizontalAdvance("0" * 17))

    def show_points(self, shown: face.ShownResult | None) -> None:
        self.points.show_points(shown)
        header = self.horizontalHeader()
        room = self.fontMetrics().horizontalAdvance("≈ 000.0 Mbit/s (estimate)  ")
        for column, (name, (_, estimated)) in enumerate(self.points.columns.items()):
            width = header.defaultSectionSize() * (4 if name == "error" else 1)
            header.resizeSection(column, max(width, header.sectionSizeHint(column), room * estimated))
