"""The help pages and the About box."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QMessageBox,
    QTabWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

import resources
from engine import __version__
from rbcom_gui.kit.commands import Command, Entry
from rbcom_gui.kit.widgets import resize_within_screen

PAGES = {"equations": "Equations", "keys": "Keyboard and Mouse"}

_STYLE = """
h3 { margin-top: 18px; }
.equation { margin-left: 28px; font-size: large; }
td { padding: 3px 16px 3px 0; }
"""


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("RBCom Help")
        self.tabs = QTabWidget()
        for page, title in PAGES.items():
            browser = QTextBrowser()
            browser.document().setDefaultStyleSheet(_STYLE)
            browser.document().setDocumentMargin(16)
            browser.setHtml((resources.FOLDER / "help" / f"{page}.html").read_text("utf-8"))
            self.tabs.addTab(browser, title)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(self.tabs)
        layout.addWidget(buttons)
        resize_within_screen(self, 760, 640)

    def show_page(self, page: str) -> None:
        self.tabs.setCurrentIndex(list(PAGES).index(page))
        self.show()
        self.raise_()


def help_commands(window: QWidget, show_page: Callable[[str], None]) -> list[Entry]:
    about = partial(_show_about, window)
    return [
        *(
            Command(
                f"help_{page}", "Help", f"&{title}", partial(show_page, page), "F1" * (page == "equations")
            )
            for page, title in PAGES.items()
        ),
        Command("about", "Help", "&About RBCom", about, group=9, role=QAction.MenuRole.AboutRole),
    ]


def _show_about(parent: QWidget) -> None:
    QMessageBox.about(
        parent,
        "About RBCom",
        f"<h3>RBCom {__version__}</h3><p>Design mobile resonant beam communication links.</p>"
        "<p>The model is that of <i>Design and Performance of Resonant Beam Communications, "
        "Part II: Mobile Scenario</i> (arXiv:2403.16694).</p>",
    )
