"""Builds the menus and the toolbar from the commands that the features declare."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QPushButton, QToolBar, QToolButton, QWidget

from rbcom_gui.kit.commands import Command, Entry, Submenu
from rbcom_gui.kit.layout import STRETCH, held, row
from rbcom_gui.kit.widgets import filled_on_opening, icon, primary_button, tool_button

_MENUS = ("File", "Edit", "Run", "View", "Help")


class Menus:
    """Each entry's `QAction` or `QMenu` is an attribute, under the entry's key."""

    def __init__(self, window: QMainWindow, entries: Iterable[Entry], guest: QWidget) -> None:
        """`guest` gets a place in the toolbar."""
        self._entries = sorted(entries, key=lambda entry: entry.group)
        self._built: dict[str, QAction | QMenu] = {}
        for name in _MENUS:
            self._fill(window.menuBar().addMenu(f"&{name}"), name)
        if len(self._built) != len(self._entries):
            raise ValueError("A command's key is used twice, or its menu does not exist.")
        self._toolbar(window.addToolBar("Main"), guest)
        _ShortcutsFirst(window, [each for each in self._built.values() if isinstance(each, QAction)])

    def __getattr__(self, key: str) -> Any:
        try:
            return self._built[key]
        except KeyError:
            raise AttributeError(key) from None

    def _fill(self, menu: QMenu, name: str) -> None:
        entries = [entry for entry in self._entries if entry.menu == name]
        for before, entry in zip(entries[:1] + entries, entries, strict=False):
            if entry.group != before.group:
                menu.addSeparator()
            build: Any = self._submenu if isinstance(entry, Submenu) else _action
            self._built[entry.key] = build(menu, entry)

    def _submenu(self, parent: QMenu, entry: Submenu) -> QMenu:
        menu = parent.addMenu(entry.text)
        menu.setIcon(icon(entry.icon))
        if entry.fill is not None:
            filled_on_opening(menu, entry.fill)
        self._fill(menu, entry.key)
        return menu

    def _toolbar(self, bar: QToolBar, guest: QWidget) -> None:
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        bar.setIconSize(QSize(18, 18))
        bar.addActions([self.new, self.open, self.save])
        bar.addSeparator()
        bar.addActions([self.undo, self.redo])
        bar.addSeparator()
        bar.addWidget(_labelled("Presets", self.presets))
        bar.addWidget(_labelled("Paper's figures", self.gallery))
        bar.addWidget(_labelled("Pin run", self.pin))
        self.export_button = _labelled("Export", self.export)
        bar.addWidget(self.export_button)
        bar.addWidget(held(row(STRETCH)))
        bar.addWidget(guest)
        self.run_button, self.stop_button = primary_button("Run SPCA"), QPushButton(icon("stop"), "Stop")
        for button, action in ((self.run_button, self.run_spca), (self.stop_button, self.stop)):
            button.setToolTip(action.shortcut().toString(QKeySequence.SequenceFormat.NativeText))
            button.clicked.connect(action.trigger)
            action.enabledChanged.connect(button.setEnabled)
            bar.addWidget(button)


class _ShortcutsFirst(QObject):
    """Keeps the menus' keys from the focused field, which would take Ctrl+E, Ctrl+D or Ctrl+Z for itself.

    In another window, the same holds for the actions that were added to that window.
    """

    def __init__(self, window: QWidget, actions: list[QAction]) -> None:
        super().__init__(window)
        self._window, self._actions = window, actions
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow)  # a filter on the application would see every event

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride:
            return False
        assert isinstance(watched, QWidget) and isinstance(event, QKeyEvent)
        actions = self._actions if watched.window() is self._window else watched.window().actions()
        return any(QKeySequence(event.keyCombination()) in action.shortcuts() for action in actions)

    def _follow(self, old: QWidget | None, new: QWidget | None) -> None:
        if old is not None:
            old.removeEventFilter(self)
        if new is not None:
            new.installEventFilter(self)


def _action(menu: QMenu, command: Command) -> QAction:
    action = menu.addAction(icon(command.icon), command.text, lambda: command.run())
    if command.keys:
        action.setShortcuts([QKeySequence(command.keys)] if isinstance(command.keys, str) else command.keys)
    action.setMenuRole(command.role)
    if (checked := command.checked) is not None:
        action.setCheckable(True)
        menu.aboutToShow.connect(lambda: action.setChecked(checked()))
    return action


def _labelled(text: str, target: QMenu | QAction) -> QToolButton:
    button = tool_button(text, target if isinstance(target, QMenu) else target.trigger)
    button.setIcon(target.icon())
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button
