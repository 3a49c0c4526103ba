"""Labels, buttons and the other small widgets that the whole window shares."""

import html
from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar

from PySide6.QtCore import QLocale, QSize, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QLabel, QMenu, QProgressBar, QPushButton, QScrollArea, QToolButton, QWidget

import resources
from engine import Progress

Widget = TypeVar("Widget", bound=QWidget)
Act = Callable[[], object]


@cache
def icon(name: str) -> QIcon:
    if not name:
        return QIcon()
    drawing = QIcon(str(resources.FOLDER / "icons" / f"{name}.svg"))
    finished = QIcon()
    for size in (16, 18, 24, 32, 36, 64, 128):
        pixmap = drawing.pixmap(QSize(size, size), 1.0)
        faded = QPixmap(pixmap.size())  # Qt's own disabled look is brighter than the icon on a dark ground
        faded.fill(Qt.GlobalColor.transparent)
        with QPainter(faded) as painter:
            painter.setOpacity(0.35)
            painter.drawPixmap(0, 0, pixmap)
        finished.addPixmap(pixmap)
        finished.addPixmap(faded, QIcon.Mode.Disabled)
    return finished


def set_role(widget: QWidget, role: str) -> None:
    """Choose among the looks that the theme's style sheet defines."""
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def described(widget: Widget, name: str = "", tip: str = "") -> Widget:
    """With the `name` that a screen reader says, and a plain text as its tooltip."""
    widget.setAccessibleName(name)
    widget.setToolTip(tip and plain_tooltip(tip))
    return widget


class Scrolling(QScrollArea):
    """Unless it is a `tab_stop`, only its content takes the focus."""

    def __init__(self, content: QWidget | None = None, sideways: bool = False, tab_stop: bool = True) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        if not tab_stop:
            self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        if not sideways:
            self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        if content is not None:
            self.setWidget(content)


class ProgressBar(QProgressBar):
    """Hidden until it follows a job. While that cannot tell how far it is, the bar only shows life."""

    def __init__(self, name: str = "Progress", size: tuple[int, int] | None = None) -> None:
        super().__init__(maximum=0, textVisible=False)
        self.setAccessibleName(name)
        self.hide()
        if size is not None:
            self.setFixedSize(*size)

    def follow(self, progress: Progress, show: bool = True) -> None:
        self.setMaximum(1000 if progress.fraction else 0)
        self.setValue(round(1000 * (progress.fraction or 0)))
        if show:
            self.show()


def plain_label(text: str = "", role: str = "", wrap: bool = True, **properties: Any) -> QLabel:
    """A label that never takes its text for markup."""
    label = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap, **properties)
    label.setText(text)
    label.setProperty("role", role)
    return label


def say(label: QLabel, text: str, role: str | None = None) -> None:
    """Show `text`. With none, the label takes no room."""
    label.setText(text)
    label.setVisible(bool(text))
    if role is not None:
        set_role(label, role)


def elided(widget: QWidget, text: str, width: int | None = None) -> str:
    """As much of `text` as fits in `widget`, or in `width`."""
    return widget.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, width or widget.width())


def plain_tooltip(text: str) -> str:
    """`text` as a tooltip that wraps and shows markup literally."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>"


def push_button(text: str, on_click: Act | None = None, tip: str = "", role: str = "") -> QPushButton:
    """In a dialog, Enter does not press it."""
    button = described(QPushButton(text, autoDefault=False), tip=tip)
    button.setProperty("role", role)
    if on_click is not None:
        button.clicked.connect(lambda: on_click())
    return button


primary_button = partial(push_button, role="primary")


def tool_button(
    name: str, on_click: Act | QMenu | None = None, tip: str = "", icon_name: str = "", sign: str = ""
) -> QToolButton:
    """A flat button. If it shows an icon or a `sign`, `name` is its tooltip and what a screen reader says."""
    button = described(QToolButton(autoRaise=True), name, name if icon_name or sign else tip)
    button.setIcon(icon(icon_name))
    button.setText("" if icon_name else sign or name)
    if isinstance(on_click, QMenu):
        button.setMenu(on_click)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    elif on_click is not None:
        button.clicked.connect(lambda: on_click())
    return button


def filled_on_opening(menu: QMenu, fill: Callable[[QMenu], object]) -> QMenu:
    def refill() -> None:
        menu.clear()
        fill(menu)

    menu.aboutToShow.connect(refill)
    return menu


def uses_decimal_comma() -> bool:
    """Whether a spreadsheet on this system expects one in what is pasted."""
    return QLocale.system().decimalPoint() == ","
