"""The help pages and the About box."""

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
        self.resize(760, 640)

    def show_page(self, page: str) -> None:
        self.tabs.setCurrentIndex(list(PAGES).index(page))
        self.show()
        self.raise_()


def show_about(parent: QWidget) -> None:
    QMessageBox.about(
        parent,
        "About RBCom",
        f"<h3>RBCom {__version__}</h3><p>Design mobile resonant beam communication links.</p>"
        "<p>The model is that of <i>Design and Performance of Resonant Beam Communications, "
        "Part II: Mobile Scenario</i> (arXiv:2403.16694).</p>",
    )
