"""One group of the form."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSizePolicy

from rbcom_gui.kit.layout import column, grid, held
from rbcom_gui.kit.widgets import icon, plain_label, set_role, tool_button


class Card(QFrame):
    """A heading over `grid`. A `foldable` card starts folded, and its heading is the `toggle`."""

    def __init__(self, title: str, foldable: bool) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._title = title
        self._in_use = False
        self.grid = grid(spacing=2)
        self._body = held(self.grid)
        self.grid.setHorizontalSpacing(3)
        self.grid.setColumnStretch(0, 1)
        self.toggle = tool_button(title, lambda: self.set_folded(not self.folded)) if foldable else None
        margins = (8, 3, 4, 3) if foldable else (8, 6, 4, 6)
        column(self.toggle or plain_label(title, "heading"), self._body, on=self, margins=margins, spacing=2)
        if self.toggle is not None:
            set_role(self.toggle, "heading")
            self.toggle.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            self.toggle.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            self.set_folded(True)

    @property
    def folded(self) -> bool:
        return self._body.isHidden()

    def set_folded(self, folded: bool) -> None:
        if self.toggle is not None:
            self._body.setHidden(folded)
            self.toggle.setIcon(icon("collapsed" if folded else "expanded"))
            self.toggle.setText(f"{self._title} (in use)" if folded and self._in_use else self._title)

    def set_in_use(self, in_use: bool) -> None:
        """A card unfolds when it comes into use, so that no value acts unseen."""
        if in_use != self._in_use:
            self._in_use = in_use
            self.set_folded(self.folded and not in_use)
