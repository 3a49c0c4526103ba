"""The light and dark looks."""

from dataclasses import dataclass
from functools import partial
from typing import cast

from PySide6.QtCore import QObject, QSettings, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from engine import face
from rbcom_gui.kit.commands import Command, Entry, Submenu

THEME_CHOICES = {"system": "Follow the &System", "light": "&Light", "dark": "&Dark"}


@dataclass(frozen=True)
class Look:
    window: str
    panel: str
    border: str
    text: str
    muted: str
    accent: str
    on_accent: str
    error: str
    warning: str
    warning_ground: str
    curves: tuple[str, ...]

    def curve(self, index: int) -> str:
        return self.curves[index % len(self.curves)]

    def blank(self, colour: str) -> str:
        """Of a map's cells that have no value, which must not outshine those that have."""
        hue, saturation, lightness, _ = cast(tuple, QColor(colour).getHsl())
        return QColor.fromHsl(hue, saturation, lightness - 110).name() if self is DARK else colour


LIGHT = Look(
    window="#f2f4f7",
    panel="#ffffff",
    border="#d3d9e1",
    text="#1b2430",
    muted="#586474",
    accent="#0067a5",
    on_accent="#ffffff",
    error="#b3261e",
    warning="#7a4f00",
    warning_ground="#fff1cf",
    curves=face.COLOURS,
)
DARK = Look(
    window="#191d23",
    panel="#22272f",
    border="#3b434f",
    text="#e5e9ef",
    muted="#a0aab8",
    accent="#58aef0",
    on_accent="#0c1620",
    error="#ff8f86",
    warning="#f3c969",
    warning_ground="#453814",
    curves=("#4aa3e8", "#f57c2f", "#25c497", "#e094c0", "#f0b82f", "#a5dcfa", "#a3a9b2"),  # the same hues
)


def current_look() -> Look:
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


class Theme(QObject):
    """Applies the chosen look, and follows the system's while the choice is "system"."""

    def __init__(self, settings: QSettings, parent: QObject) -> None:
        super().__init__(parent)
        self._settings = settings
        self._finished = False
        self.choose(str(settings.value("theme", "system")))
        QApplication.styleHints().colorSchemeChanged.connect(self._follow)

    def finish(self) -> None:
        """Apply the style sheet, once the widgets are made: under one, each new parent restyles them all."""
        self._finished = True
        self._follow(QApplication.styleHints().colorScheme())

    def commands(self) -> list[Entry]:
        choices = [
            Command(f"{key}_theme", "themes", text, partial(self.choose, key), checked=partial(self._is, key))
            for key, text in THEME_CHOICES.items()
        ]
        return [Submenu("themes", "View", "&Theme", group=2), *choices]

    def choose(self, choice: str) -> None:
        self.choice = choice if choice in THEME_CHOICES else "system"
        self._settings.setValue("theme", self.choice)
        self._follow(QApplication.styleHints().colorScheme())

    def _is(self, choice: str) -> bool:
        return choice == self.choice

    def _follow(self, scheme: Qt.ColorScheme) -> None:
        dark = scheme == Qt.ColorScheme.Dark if self.choice == "system" else self.choice == "dark"
        look = DARK if dark else LIGHT
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        if not (self._finished or application.styleSheet()):
            application.setStyle("Fusion")
        if application.styleSheet() != (sheet := _style_sheet(look)):
            application.setPalette(_palette(look))
            if self._finished:
                application.setStyleSheet(sheet)


def _palette(look: Look) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(look.panel), QColor(look.window))
    for colour, roles in (
        (look.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (look.panel, (role.Base, role.Button, role.ToolTipBase)),
        (look.window, (role.AlternateBase,)),
        (look.accent, (role.Highlight, role.Link, role.Accent)),
        (look.on_accent, (role.HighlightedText,)),
        (look.muted, (role.PlaceholderText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    faded = QColor(look.muted)
    faded.setAlpha(150)
    for each in (role.WindowText, role.Text, role.ButtonText, role.Highlight, role.Accent):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded)
    return palette


def _style_sheet(look: Look) -> str:
    return f"""
    *[role="card"] {{ background: {look.panel}; border: 1px solid {look.border}; border-radius: 6px; }}
    *[role="spotlight"] {{ border: 3px solid {look.curve(4)}; border-radius: 6px; background: none; }}
    *[role="tour"] {{ background: {look.panel}; border: 2px solid {look.accent}; border-radius: 8px; }}
    QLabel[role="muted"], QLabel[role="stale figure"] {{ color: {look.muted}; }}
    *[role="banner"] {{ background: {look.warning_ground}; border-radius: 4px; }}
    QLabel[role="error"] {{ color: {look.error}; }}
    QLabel[role="warning"] {{
        color: {look.warning}; background: {look.warning_ground}; border-radius: 4px; padding: 2px 6px; }}
    QLabel[role="heading"], QToolButton[role="heading"] {{ font-weight: 600; }}
    QLabel[role="figure"], QLabel[role="stale figure"] {{ font-size: 17px; font-weight: 600; }}
    QLineEdit {{
        border: 1px solid {look.border}; border-radius: 4px; padding: 2px 3px; background: {look.panel}; }}
    QLineEdit:focus {{ border-color: {look.accent}; }}
    QLineEdit:disabled {{ background: {look.window}; }}
    QLineEdit[role="invalid"] {{ border-color: {look.error}; }}
    QPushButton[role="primary"] {{
        background: {look.accent}; color: {look.on_accent}; font-weight: 600;
        border: 2px solid {look.accent}; border-radius: 4px; padding: 3px 12px; }}
    QPushButton[role="primary"]:focus, QPushButton[role="primary"]:hover {{ border-color: {look.text}; }}
    QPushButton[role="primary"]:disabled {{
        background: {look.border}; border-color: {look.border}; color: {look.muted}; }}
    QToolButton::menu-indicator {{ image: none; }}
    QToolBar {{ border: none; spacing: 3px; padding: 2px 6px; }}
    QTabWidget::pane {{ border: none; }}
    QTabBar::tab {{
        padding: 5px 12px; margin-bottom: 4px; color: {look.muted}; border-bottom: 2px solid transparent; }}
    QTabBar[role="fitted"]::tab {{ padding: 5px 0; }}
    QTabBar::tab:selected {{ color: {look.text}; border-bottom-color: {look.accent}; }}
    QTabBar::tab:hover {{ color: {look.text}; }}
    QTabBar::tab:focus {{ background: {look.panel}; }}
    QTableWidget::item {{ padding: 0 8px 0 2px; }}
    QTableWidget::item:selected {{ background: {look.accent}; color: {look.on_accent}; }}
    QScrollBar {{ background: transparent; }}
    QScrollBar:vertical {{ width: 12px; }}
    QScrollBar:horizontal {{ height: 12px; }}
    QScrollBar::handle {{
        background: {look.border}; border-radius: 4px; margin: 2px; min-height: 28px; min-width: 8px; }}
    QScrollBar::handle:hover {{ background: {look.muted}; }}
    QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
    QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
    QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
    QCheckBox::indicator:unchecked, QListWidget::indicator:unchecked {{
        border: 1px solid {look.muted}; border-radius: 2px; }}
    QStatusBar::item {{ border: none; }}
    """
