"""Everything to the right of the form: the headline and the tabs.

A tab's pane joins in by having any of these:

- `commands()`, its entries in the menus;
- `show_document(document)`, called whenever the document changes;
- `document_edited`, a signal of an undo step's description, its gesture or None, and the changed fields;
- `jobs`, a `JobThread` that Stop reaches;
- `charts()`, its plots for Export All.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QSettings, Qt, Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from engine.charts.frames import FRAME_CHARTS, X_AXES
from engine.charts.model import Chart
from engine.document import Document
from rbcom_gui.kit.commands import Command, Entry
from rbcom_gui.kit.jobs import JobThread
from rbcom_gui.kit.tabs import Tabs
from rbcom_gui.kit.widgets import combo_box
from rbcom_gui.live.controller import LiveController
from rbcom_gui.panes.budget import BudgetPane
from rbcom_gui.panes.column_plot import ColumnPlotPane
from rbcom_gui.panes.frame_table import FrameTablePane
from rbcom_gui.panes.gain_and_path import GainAndPathPane
from rbcom_gui.panes.headline import Headline
from rbcom_gui.panes.notes import NotesPane
from rbcom_gui.panes.optimisers import OptimisersPane
from rbcom_gui.panes.pins import PinsPane
from rbcom_gui.plots.chart_grid import ChartGrid
from rbcom_gui.plots.chart_view import ChartView
from rbcom_gui.plots.linked_views import LinkedViews
from rbcom_gui.studies.pane import StudiesPane
from rbcom_gui.symbols.pane import SymbolsPane


class Workspace(QWidget):
    document_edited = Signal(str, object, object)

    def __init__(self, controller: LiveController, settings: QSettings) -> None:
        super().__init__()
        self._controller = controller
        # First, so that the plots are being traced while the other panes follow.
        controller.results_changed.connect(self._show_results)
        # These outlive edits, which supersede whatever the link's thread is doing.
        self.study_jobs, self.symbol_jobs = JobThread(self), JobThread(self)
        self.headline = Headline(controller)
        self.linked = LinkedViews(self)
        self.frame_views = {key: self.linked.add_view(key) for key in FRAME_CHARTS}
        self.frames = ChartGrid(list(self.frame_views.values()), 3)
        self.optimisers = OptimisersPane(controller, self.linked)
        self.side = GainAndPathPane(controller)
        self.column_plot = ColumnPlotPane(controller)
        self.budget = BudgetPane(controller)
        self.studies = StudiesPane(self.study_jobs, settings)
        self.symbols = SymbolsPane(self.symbol_jobs)
        self.table = FrameTablePane(controller)
        self.pins = PinsPane(controller)
        self.notes = NotesPane()

        self.x_axis = combo_box()
        self.x_axis.setAccessibleName("Horizontal axis of the frame plots")
        for key, text in zip(X_AXES, ("Against frame", "Against time"), strict=True):
            self.x_axis.addItem(text, key)
        self.x_axis.addItem("Any column…", "any")
        self.tabs = Tabs(self.x_axis)
        self.tabs.setMinimumHeight(160)  # so that a long headline cannot push the window off a small screen
        self.add_tab(self.frames, "Frames")
        self.add_tab(self.optimisers, "Optimisers")
        self.add_tab(self.side, "Gain and path")
        self.add_tab(self.budget, "Budget")
        self.add_tab(self.studies, "Studies")
        self.add_tab(self.symbols, "Symbols")
        self.add_tab(self.table, "Table")
        self.add_tab(self.pins, "Pins", on_demand=True)
        self.add_tab(self.notes, "Notes")
        self.add_tab(self.column_plot, "Any plot", on_demand=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 8, 2)
        layout.setSpacing(4)
        layout.addWidget(self.headline)
        layout.addWidget(self.tabs, 1)

        self.x_axis.currentIndexChanged.connect(self._choose_x_axis)
        self.headline.document_edited.connect(self.document_edited)
        self.tabs.currentChanged.connect(self._follow_tab)

    def add_tab(self, pane: QWidget, title: str, on_demand: bool = False) -> None:
        """A tab that is `on_demand` stays out of sight until it is asked for."""
        self.tabs.setTabVisible(self.tabs.addTab(pane, title), not on_demand)
        if hasattr(pane, "document_edited"):
            pane.document_edited.connect(self.document_edited)

    def reveal(self, pane: QWidget) -> None:
        if not self.tabs.isTabVisible(number := self.tabs.indexOf(pane)):
            self.tabs.setTabVisible(number, True)

    def show_pane(self, pane: QWidget) -> None:
        self.reveal(pane)
        self.tabs.setCurrentWidget(pane)

    def show_tab(self, number: int) -> None:
        self.tabs.setCurrentIndex(number)
        self.tabs.setFocus(Qt.FocusReason.ShortcutFocusReason)

    def commands(self) -> list[Entry]:
        studies = self.studies

        def of_studies(act: Callable[[], None]) -> Callable[[], None]:
            return partial(self._turn_to, studies, act)

        tabs = [
            Command(f"tab_{n}", "View", self.tabs.tabText(n - 1), partial(self.show_tab, n - 1), keys)
            for n in range(1, self.tabs.count() + 1)
            for keys in [f"Ctrl+{n}" if n < 10 else ""]
        ]
        return [
            *tabs,
            Command("fit_plots", "View", "Fit &Plots", self.fit_plots, "Ctrl+0", "fit", 1),
            Command(
                "run_all_studies",
                "Run",
                "Run &All Studies",
                of_studies(studies.run_all),
                "Ctrl+Shift+R",
                group=1,
            ),
            Command("rank", "Run", "&What Matters Most?", of_studies(studies.rank_parameters), group=1),
            Command(
                "gallery",
                "Run",
                "Paper's &Figures…",
                of_studies(studies.open_gallery),
                "Ctrl+G",
                "figures",
                1,
            ),
            *(entry for commands in self._of_panes("commands") for entry in commands()),
        ]

    def job_threads(self) -> list[JobThread]:
        return [self.study_jobs, self.symbol_jobs, *self._of_panes("jobs")]

    def show_document(self, document: Document) -> None:
        self.studies.set_scenario(document.scenario)
        self.studies.set_studies(document.studies)
        for show in self._of_panes("show_document"):
            show(document)
        if document.pins:
            self.reveal(self.pins)

    def views_in_sight(self) -> list[ChartView]:
        return [view for view in self.findChildren(ChartView) if view.isVisible()]

    def fit_plots(self) -> None:
        self.linked.fit()
        for view in self.side.views:
            view.fit()

    def charts(self) -> list[Chart]:
        """Every plot that has data, as the user has them."""
        views = [*self.frame_views.values(), self.optimisers.convergence, *self.side.views]
        own = [view.current_chart() for view in views if view.has_data]
        return [*own, *(chart for charts in self._of_panes("charts") for chart in charts())]

    def _of_panes(self, name: str) -> list[Any]:
        panes = map(self.tabs.widget, range(self.tabs.count()))
        return [getattr(pane, name) for pane in panes if hasattr(pane, name)]

    def _turn_to(self, pane: QWidget, act: Callable[[], None]) -> None:
        self.show_pane(pane)
        act()

    def _show_results(self) -> None:
        controller = self._controller
        self.linked.set_layers(controller.layers())
        self.symbols.set_results(controller.results())

    def _choose_x_axis(self) -> None:
        if (key := self.x_axis.currentData()) not in X_AXES:
            self.x_axis.setCurrentIndex(self.x_axis.findData(self.linked.x_key))
            self.show_pane(self.column_plot)
        elif key != self.linked.x_key:
            self.linked.set_x_key(key)

    def _follow_tab(self) -> None:
        self.reveal(self.tabs.currentWidget())
        self.x_axis.setVisible(self.tabs.currentWidget() in (self.frames, self.optimisers))
