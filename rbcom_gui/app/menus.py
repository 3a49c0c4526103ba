"""The menus and the toolbar."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QToolButton, QWidget

from engine.files.presets import presets
from rbcom_gui.app.workspace import TAB_TITLES
from rbcom_gui.help.pages import PAGES, show_about
from rbcom_gui.kit.theme import THEME_CHOICES
from rbcom_gui.kit.widgets import icon, primary_button, tool_button

if TYPE_CHECKING:
    from rbcom_gui.app.window import MainWindow

_Keys = QKeySequence.StandardKey


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        bar = window.menuBar()
        self._file_menu(bar.addMenu("&File"))
        self._edit_menu(bar.addMenu("&Edit"))
        self._run_menu(bar.addMenu("&Run"))
        self._view_menu(bar.addMenu("&View"))
        self._help_menu(bar.addMenu("&Help"))
        self._toolbar()

    def _file_menu(self, menu: QMenu) -> None:
        commands = self._window.commands
        self.new = _add(menu, "&New", commands.new, _Keys.New, "new")
        self.presets = menu.addMenu(icon("presets"), "New from &Preset")
        self.presets.aboutToShow.connect(self._list_presets)
        self.open = _add(menu, "&Open…", commands.choose_and_open, _Keys.Open, "open")
        self.recent = menu.addMenu("Open &Recent")
        self.recent.aboutToShow.connect(self._list_recent)
        _add(menu, "Import &Track…", commands.choose_track, "Ctrl+T")
        menu.addSeparator()
        self.save = _add(menu, "&Save", commands.save, _Keys.Save, "save")
        self.save_as = _add(menu, "Save &As…", commands.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        self.export = menu.addMenu(icon("export"), "&Export")
        self._export_menu(self.export)
        menu.addSeparator()
        _add(menu, "&Quit", self._window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _export_menu(self, menu: QMenu) -> None:
        exports = self._window.exports
        self.export_image = _add(
            menu, "Plot as &Image…", partial(exports.export_focused_view, "image"), "Ctrl+E"
        )
        self.export_frames = _add(menu, "Every &Frame as CSV…", exports.export_frames, "Ctrl+Shift+E")
        self.export_summary = _add(menu, "&Summary as CSV…", exports.export_summary)
        self.export_spca = menu.addMenu("S&PCA as CSV")
        self.export_spca.aboutToShow.connect(partial(exports.fill_spca_menu, self.export_spca))
        menu.addSeparator()
        self.export_report = _add(menu, "PDF &Report…", exports.export_report, "Ctrl+P")
        self.export_all = _add(menu, "Export &All…", exports.export_all)

    def _edit_menu(self, menu: QMenu) -> None:
        window = self._window
        self.undo = window.history.stack.createUndoAction(menu, "&Undo")
        self.redo = window.history.stack.createRedoAction(menu, "&Redo")
        for action, keys, name in ((self.undo, _Keys.Undo, "undo"), (self.redo, _Keys.Redo, "redo")):
            action.setShortcuts(keys)
            action.setIcon(icon(name))
            menu.addAction(action)
        menu.addSeparator()
        _add(
            menu,
            "Copy Plot as &Image",
            partial(window.exports.export_focused_view, "copy image"),
            "Ctrl+Shift+C",
        )
        _add(
            menu,
            "Copy Plot's &Data",
            partial(window.exports.export_focused_view, "copy data"),
            "Ctrl+Shift+D",
        )
        menu.addSeparator()
        self.reset = _add(menu, "Reset &All Parameters", window.reset_parameters, icon_name="reset")

    def _run_menu(self, menu: QMenu) -> None:
        window = self._window
        self.run_spca = _add(menu, "Run &SPCA", window.run_spca, "Ctrl+R")
        self.stop = _add(menu, "S&top", window.stop, "Ctrl+.", "stop")
        self.recompute = _add(menu, "&Compute Again", window.controller.recompute, "F5")
        _add(menu, "C&lear SPCA Results", window.controller.forget_spca)
        menu.addSeparator()
        self.pin = _add(menu, "&Pin Run", window.workspace.pins.pin_current, "Ctrl+D", "pin")
        self.gallery = _add(menu, "Paper's &Figures…", window.open_gallery, "Ctrl+G", "figures")

    def _view_menu(self, menu: QMenu) -> None:
        window = self._window
        for number, title in enumerate(TAB_TITLES):
            _add(menu, title, partial(window.show_tab, number), f"Ctrl+{number + 1}")
        menu.addSeparator()
        _add(menu, "Go to the &Form", window.focus_form, "Ctrl+L")
        _add(menu, "Fit &Plots", window.workspace.fit_plots, "Ctrl+0", "fit")
        themes = menu.addMenu("&Theme")
        self.themes = QActionGroup(themes)
        for choice, text in THEME_CHOICES.items():
            action = self.themes.addAction(_add(themes, text, partial(window.choose_theme, choice)))
            action.setCheckable(True)
            action.setChecked(choice == window.theme.choice)
        self.reset_layout = _add(menu, "&Reset Layout", window.reset_layout)

    def _help_menu(self, menu: QMenu) -> None:
        window = self._window
        for page, title in PAGES.items():
            _add(menu, f"&{title}", partial(window.show_help, page), "F1" if page == "equations" else None)
        self.tour = _add(menu, "&Tour", window.start_tour)
        menu.addSeparator()
        _add(menu, "&About RBCom", partial(show_about, window)).setMenuRole(QAction.MenuRole.AboutRole)

    def _toolbar(self) -> None:
        bar = self._window.addToolBar("Main")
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
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        bar.addWidget(gap)
        self.run_button, self.stop_button = primary_button("Run SPCA"), QPushButton(icon("stop"), "Stop")
        for button, action in ((self.run_button, self.run_spca), (self.stop_button, self.stop)):
            button.setToolTip(action.shortcut().toString(QKeySequence.SequenceFormat.NativeText))
            button.clicked.connect(action.trigger)
            action.enabledChanged.connect(button.setEnabled)
            bar.addWidget(button)

    def _list_presets(self) -> None:
        if self.presets.isEmpty():
            for name, document in presets():
                _add(self.presets, name, partial(self._window.commands.start_from, name, document))

    def _list_recent(self) -> None:
        commands = self._window.commands
        self.recent.clear()
        for path in commands.recent_files():
            _add(self.recent, str(path).replace("&", "&&"), partial(commands.open, path))
        self.recent.addSeparator()
        _add(self.recent, "&Clear List", commands.clear_recent_files).setEnabled(
            bool(commands.recent_files())
        )


def _add(
    menu: QMenu, text: str, act: Callable[[], object], keys: str | _Keys | None = None, icon_name: str = ""
) -> QAction:
    action = menu.addAction(text)
    action.triggered.connect(lambda: act())
    if keys is not None:
        action.setShortcut(QKeySequence(keys))
    if icon_name:
        action.setIcon(icon(icon_name))
    return action


def _labelled(text: str, target: QMenu | QAction) -> QToolButton:
    button = tool_button(text)
    button.setIcon(target.icon())
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    if isinstance(target, QMenu):
        button.setMenu(target)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    else:
        button.clicked.connect(target.trigger)
    return button
