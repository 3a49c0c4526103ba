"""The Help menu's entries for the manual, the desktop's menu and the About box."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMessageBox, QWidget

from engine import __version__
from rbcom_gui.desktop import menu_entry
from rbcom_gui.kit.commands import Command, Entry
from rbcom_gui.kit.dialogs import show_problem

_PAGES = {"tutorial": "T&utorial", "equations": "&Equations", "keys": "&Keyboard and Mouse"}


def help_commands(
    window: QWidget, show_page: Callable[[str], None], page_in_sight: Callable[[], str]
) -> list[Entry]:
    about, switch = partial(_show_about, window), partial(_switch_entry, window)
    text = "Show in the A&pplications Menu"
    entry = Command("menu_entry", "Help", text, switch, group=1, checked=menu_entry.is_installed)
    return [
        Command("manual", "Help", "&Manual for This Tab", lambda: show_page(page_in_sight()), "F1"),
        *(
            Command(f"help_{page}", "Help", text, partial(show_page, f"{page}.md"))
            for page, text in _PAGES.items()
        ),
        *([entry] if menu_entry.SUPPORTED else []),
        Command("about", "Help", "&About RBCom", about, group=9, role=QAction.MenuRole.AboutRole),
    ]


def _switch_entry(window: QWidget) -> None:
    try:
        (menu_entry.remove if menu_entry.is_installed() else menu_entry.install)()
    except OSError as error:
        show_problem(window, "The applications menu was not changed.", str(error))


def _show_about(parent: QWidget) -> None:
    QMessageBox.about(
        parent,
        "About RBCom",
        f"<h3>RBCom {__version__}</h3><p>Design mobile resonant beam communication links.</p>"
        "<p>The model is that of <i>Design and Performance of Resonant Beam Communications, "
        "Part II: Mobile Scenario</i> (arXiv:2403.16694).</p>",
    )
