"""The headline numbers of a symbol simulation."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel

from engine.symbols.wording import Figure
from rbcom_gui.kit.widgets import plain_label, set_role


class FigureRow(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.tiles: list[tuple[QLabel, ...]] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(12, 3, 12, 3)
        self._grid.setVerticalSpacing(0)
        self.hide()

    def show_figures(self, figures: Sequence[Figure]) -> None:
        while len(self.tiles) < len(figures):
            tile = tuple(plain_label(role=role) for role in ("muted", "heading", "muted"))
            for row, label in enumerate(tile):
                label.setWordWrap(False)
                label.setMinimumWidth(1)  # never force the window wider
                label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
                self._grid.addWidget(label, row, len(self.tiles))
            self.tiles.append(tile)
        for tile, figure in zip(self.tiles, figures, strict=False):
            for label, text in zip(tile, figure, strict=True):
                label.setText(text)
        self.setVisible(bool(figures))

    def set_stale(self, stale: bool) -> None:
        for _, value, _ in self.tiles:
            set_role(value, "muted" if stale else "heading")
