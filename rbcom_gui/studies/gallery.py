"""The page that starts a study: one of each kind, and the paper's figures."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QPushButton, QScrollArea, QSizePolicy, QVBoxLayout, QWidget

from engine.scenario import Scenario
from engine.studies.paper import PANEL_KEYS, PANELS
from engine.studies.starters import starter_studies
from rbcom_gui.kit.widgets import plain_label

_COLUMNS = 4
_PAPER_NOTE = (
    "Li, Tian, Huang, Liu and Zhou, “Design and Performance of Resonant Beam Communications, Part II: Mobile "
    "Scenario” (arXiv:2403.16694). The curves' speeds and ranges are our choice, since the paper omits them."
)


class Card(QPushButton):
    def __init__(self, title: str, detail: str) -> None:
        super().__init__()
        self.title, self.detail = plain_label(title, "heading"), plain_label(detail, "muted")
        self.setAccessibleName(f"{title}: {detail}")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(10, 6, 6, 6)
        self._column.setSpacing(1)
        for label in (self.title, self.detail):
            label.setWordWrap(False)
            label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            self._column.addWidget(label)
        self._column.addStretch()

    def sizeHint(self) -> QSize:
        return QSize(160, 2 * self.fontMetrics().height() + 16)


class Gallery(QScrollArea):
    chosen = Signal(object)  # a study

    def __init__(self) -> None:
        super().__init__()
        self._starters = starter_studies(Scenario())
        self.starter_cards = [Card(study.name, detail) for study, detail in self._starters]
        self.panel_cards = {
            panel.figure: Card(f"Fig. {panel.figure}", panel.study.name.partition(": ")[2].capitalize())
            for panel in PANELS
        }
        self.difference_note = plain_label(role="warning")
        self.difference_note.hide()
        page = QWidget()
        column = QVBoxLayout(page)
        column.setContentsMargins(2, 4, 6, 4)
        column.addWidget(plain_label("Start a study of the scenario in the form", "heading"))
        column.addLayout(_grid(self.starter_cards, 3))
        column.addSpacing(10)
        column.addWidget(plain_label("Redraw a figure of the paper", "heading"))
        column.addWidget(plain_label(_PAPER_NOTE, "muted"))
        column.addWidget(self.difference_note)
        column.addLayout(_grid(list(self.panel_cards.values()), _COLUMNS))
        column.addStretch()
        self.setWidget(page)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        for number, card in enumerate(self.starter_cards):
            card.clicked.connect(lambda _=False, number=number: self.chosen.emit(self._starters[number][0]))
        for panel in PANELS:
            self.panel_cards[panel.figure].clicked.connect(lambda _=False, s=panel.study: self.chosen.emit(s))

    def set_scenario(self, scenario: Scenario) -> None:
        self._starters = starter_studies(scenario)
        for card, (_, detail) in zip(self.starter_cards, self._starters, strict=True):
            card.detail.setText(detail)
        own = {*PANEL_KEYS, "transmitter", "compensation_loss", "compensation_delay"}
        changed = [key.replace("_", " ") for key in scenario.differences(Scenario()) if key not in own]
        self.difference_note.setText(
            f"The figures follow the form, which differs from the paper in: {', '.join(changed)}."
        )
        self.difference_note.setVisible(bool(changed))


def _grid(cards: list[Card], columns: int) -> QGridLayout:
    grid = QGridLayout()
    grid.setSpacing(6)
    for number, card in enumerate(cards):
        grid.addWidget(card, *divmod(number, columns))
        grid.setColumnStretch(number % columns, 1)
    return grid
