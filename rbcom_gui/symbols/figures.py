"""The headline numbers of a symbol simulation."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QVBoxLayout, QWidget

from engine.symbols.wording import Figure
from rbcom_gui.kit.flow import FlowLayout
from rbcom_gui.kit.widgets import plain_label, set_role


class FigureRow(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.tiles: list[tuple[QLabel, ...]] = []
        self._row = FlowLayout(spacing=4)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(12, 3, 0, 3)
        layout.addLayout(self._row)
        self.hide()

    def show_figures(self, figures: Sequence[Figure]) -> None:
        while len(self.tiles) < len(figures):
            tile = tuple(plain_label(role=role) for role in ("muted", "heading", "muted"))
            column = QVBoxLayout(holder := QWidget())
            column.setContentsMargins(0, 0, 14, 0)
            column.setSpacing(0)
            for label in tile:
                label.setWordWrap(False)
                label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
                column.addWidget(label)
            self._row.addWidget(holder)
            self.tiles.append(tile)
        for tile, figure in zip(self.tiles, figures, strict=False):
            for label, text in zip(tile, figure, strict=True):
                label.setText(text)
        self.setVisible(bool(figures))

    def set_stale(self, stale: bool) -> None:
        for _, value, _ in self.tiles:
            set_role(value, "muted" if stale else "heading")
