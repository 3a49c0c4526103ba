"""The page that starts a study: one of each kind, and the paper's figures."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy

from engine import Scenario, face
from rbcom_gui.kit.flow import FlowLayout
from rbcom_gui.kit.layout import STRETCH, column, held
from rbcom_gui.kit.widgets import Scrolling, plain_label, say

_MOST_COLUMNS = 4
_CARD_MARGINS = 26
_PAPER_NOTE = (
    "Li, Tian, Huang, Liu and Zhou, “Design and Performance of Resonant Beam Communications, Part II: Mobile "
    "Scenario” (arXiv:2403.16694). The curves' speeds and ranges are our choice, since the paper omits them."
)


class StudyCard(QPushButton):
    def __init__(self, title: str, detail: str) -> None:
        super().__init__()
        self.title, self.detail = plain_label(title, "heading", False), plain_label(detail, "muted", False)
        self.setAccessibleName(f"{title}: {detail}")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        column(self.title, self.detail, STRETCH, on=self, margins=(10, 6, 6, 6), spacing=1)
        for label in (self.title, self.detail):
            label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def sizeHint(self) -> QSize:
        return QSize(self.detail.sizeHint().width() + _CARD_MARGINS, 2 * self.fontMetrics().height() + 16)


class Gallery(Scrolling):
    chosen = Signal(object)  # a study

    def __init__(self) -> None:
        super().__init__()
        self._scenario = Scenario()
        roomy = Scenario(position=(1, 0, 0), velocity=(0, 1, 0), receiver_view=45)  # it has every starter
        self.starter_cards = [StudyCard(it.name, detail) for it, detail in face.starter_studies(roomy)]
        self.panel_cards = {
            panel.figure: StudyCard(f"Fig. {panel.figure}", panel.title.capitalize())
            for panel in face.PAPER_PANELS
        }
        self.difference_note = plain_label(role="warning", visible=False)
        starters = FlowLayout(*self.starter_cards, most_columns=_MOST_COLUMNS)
        panels = FlowLayout(*self.panel_cards.values(), most_columns=_MOST_COLUMNS)
        start = plain_label("Start a study of the scenario in the form", "heading")
        paper = plain_label("Redraw a figure of the paper", "heading"), plain_label(_PAPER_NOTE, "muted")
        page = column(start, starters, 10, *paper, self.difference_note, panels, STRETCH)
        self.setWidget(held(page, margins=(2, 4, 6, 4)))
        for card in self.starter_cards:
            card.clicked.connect(lambda _=False, card=card: self._start(card.title.text()))
        for panel in face.PAPER_PANELS:
            self.panel_cards[panel.figure].clicked.connect(lambda _=False, s=panel.study: self.chosen.emit(s))

    def set_scenario(self, scenario: Scenario) -> None:
        self._scenario = scenario
        if self.isVisible():
            self._describe()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._describe()

    def _start(self, name: str) -> None:
        starters = face.starter_studies(self._scenario)
        self.chosen.emit(next(study for study, _ in starters if study.name == name))

    def _describe(self) -> None:
        scenario = self._scenario
        details = {study.name: detail for study, detail in face.starter_studies(scenario)}
        for card in self.starter_cards:
            card.setVisible(card.title.text() in details)
            card.detail.setText(details.get(card.title.text(), card.detail.text()))
        changed = face.differences_from_paper(scenario)
        note = f"The figures follow the form, which differs from the paper in: {', '.join(changed)}."
        say(self.difference_note, note if changed else "")
