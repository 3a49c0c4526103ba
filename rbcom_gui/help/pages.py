"""The former home of these names."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from rbcom_gui.help import commands
from rbcom_gui.help.window import HelpWindow as HelpWindow
from rbcom_gui.kit.commands import Entry


def help_commands(window: QWidget, show_page: Callable[[str], None]) -> list[Entry]:
    return commands.help_commands(window, show_page, lambda: "guide.md")
