"""Everything to the right of the form: the headline, and a tab for each `Pane`."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QSettings, Qt, Signal
from PySide6.QtWidgets import QWidget

from engine import Document
from rbcom_gui.documents.history import History
from rbcom_gui.forms.scenario_form import ScenarioForm
from rbcom_gui.kit.commands import Command, Entry
from rbcom_gui.kit.inputs import ComboBox
from rbcom_gui.kit.layout import column
from rbcom_gui.kit.pane import LazyPane, Pane
from rbcom_gui.kit.tabs import Tabs
from rbcom_gui.kit.widgets import Act
from rbcom_gui.live.controller import LiveController
from rbcom_gui.panes.budget import BudgetPane
from rbcom_gui.panes.column_plot import ColumnPlotPane
from rbcom_gui.panes.frame_table import FrameTablePane
from rbcom_gui.panes.frames import FramesPane
from rbcom_gui.panes.gain_and_path import GainAndPathPane
from rbcom_gui.panes.headline import Headline
from rbcom_gui.panes.notes import NotesPane
from rbcom_gui.panes.optimisers import OptimisersPane
from rbcom_gui.panes.pins import PinsPane
from rbcom_gui.plots.chart_view import ChartView
from rbcom_gui.studies.pane import StudiesPane
from rbcom_gui.symbols.pane import SymbolsPane

_Pane = TypeVar("_Pane", bound=Pane)


class Workspace(QWidget):
    pane_built = Signal()  # a lazy one, with its threads
    preset_requested = Signal(str)
    scenario_chosen = Signal(str, object)  # an undo step's description, and the scenario
    table_export_requested = Signal(str, object, object, bool)

    def __init__(
        self, controller: LiveController, form: ScenarioForm, history: History, settings: QSettings
    ) -> None:
        super().__init__()
        self._controller, self._form, self._history = controller, form, history
        # First, so that the plots are being traced while the other panes follow.
        controller.results_changed.connect(self._show_results)
        self.panes: list[Pane] = []  # of the tabs
        self._followers: list[Pane] = []  # those, and then what the lazy ones have built
        self.headline = Headline(controller)
        axes = {"frame": "Against frame", "time_s": "Against time", "any": "Any column…"}
        self.x_axis = ComboBox("Horizontal axis of the frame plots", axes)
        self.tabs = Tabs(self.x_axis)
        self.tabs.setMinimumHeight(160)  # so that a long headline cannot push the window off a small screen
        self.frames = self.add_tab(FramesPane(), "Frames")
        self.linked, self.frame_views = self.frames.linked, self.frames.views
        self.optimisers = self.add_tab(OptimisersPane(controller, self.linked), "Optimisers")
        self.side = self.add_tab(GainAndPathPane(controller), "Gain and path")
        self.budget = self.add_tab(BudgetPane(controller), "Budget")
        self.laser = self.add_tab(LazyPane("laser.pane:LaserPane"), "Laser")
        self.studies = self.add_tab(StudiesPane(settings), "Studies")
        self.symbols = self.add_tab(SymbolsPane(), "Symbols")
        self.table = self.add_tab(FrameTablePane(controller), "Table")
        self.notes = self.add_tab(NotesPane(), "Notes")
        self.optics = self.add_tab(LazyPane("panes.optics:OpticsPane"), "Optics", on_demand=True)
        self.pins = self.add_tab(PinsPane(controller), "Pins", on_demand=True)
        self.column_plot = self.add_tab(ColumnPlotPane(controller), "Any plot", on_demand=True)
        self.fitting = self.add_tab(LazyPane("fitting.pane:FitPane"), "Fit", on_demand=True)
        self.fitting.built.connect(self._connect_fit)
        column(self.headline, (self.tabs, 1), on=self, margins=(0, 0, 8, 2), spacing=4)

        self.x_axis.currentIndexChanged.connect(self._choose_x_axis)
        history.follow(self.headline.document_edited, form.document_edited)
        self.headline.coverage_button.clicked.connect(lambda: self._with_studies(self.studies.map_coverage))
        self.tabs.currentChanged.connect(self._follow_tab)

    def add_tab(self, pane: _Pane, title: str, on_demand: bool = False) -> _Pane:
        """A tab that is `on_demand` stays out of sight until it is asked for."""
        self.tabs.setTabVisible(self.tabs.addTab(pane, title), not on_demand)
        self.panes.append(pane)
        self._adopt(title, pane)
        if isinstance(pane, LazyPane):
            pane.built.connect(partial(self._adopt, title))
            pane.built.connect(lambda built: built.show_document(self._history.document))
            pane.built.connect(self.pane_built)
        return pane

    def _adopt(self, title: str, pane: Pane) -> None:
        self._followers.append(pane)
        self._history.follow(pane.document_edited)
        pane.scenario_chosen.connect(partial(self.scenario_chosen.emit, f"Load values from {title}"))
        pane.table_export_requested.connect(self.table_export_requested)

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
        def of_studies(key: str, text: str, act: Act, keys: str = "", icon: str = "") -> Command:
            return Command(key, "Run", text, partial(self._with_studies, act), keys, icon, 1)

        tabs = [
            Command(f"tab_{n}", "View", self.tabs.tabText(n - 1), partial(self.show_tab, n - 1), keys)
            for n in range(1, self.tabs.count() + 1)
            for keys in [f"Ctrl+{n}" if n < 10 else ""]
        ]
        return [
            *tabs,
            Command("fit_plots", "View", "Fit &Plots", self.fit_plots, "Ctrl+0", "fit", 1),
            of_studies("run_all_studies", "Run &All Studies", self.studies.run_all, "Ctrl+Shift+R"),
            of_studies("coverage", "Map the Co&verage", self.studies.map_coverage),
            of_studies("rank", "&What Matters Most?", self.studies.rank_parameters),
            of_studies("gallery", "Paper's &Figures…", self.studies.open_gallery, "Ctrl+G", "figures"),
            Command("fit", "Run", "Fit to &Measurements…", partial(self.show_pane, self.fitting), group=1),
            Command("pin", "Run", "&Pin Run", self.pins.pin_current, "Ctrl+D", "pin", 2),
        ]

    def start_afresh(self) -> None:
        for pane in self._followers:
            pane.start_afresh()
        self.fit_plots()

    def show_document(self, document: Document) -> None:
        for pane in self._followers:
            pane.show_document(document)
        if document.pins:
            self.reveal(self.pins)
        if document.scenario.loss_model != "paper":
            self.reveal(self.optics)
        if document.fit:
            self.reveal(self.fitting)

    def views_in_sight(self) -> list[ChartView]:
        return [view for view in self.findChildren(ChartView) if view.isVisible()]

    def fit_plots(self) -> None:
        for view in self.findChildren(ChartView):
            view.fit()

    def invalid_fields(self, part: QWidget | None = None) -> list[str]:
        """The labels of the invalid fields in the form, and in the pane that holds `part` or else in all."""
        panes = [pane for pane in self._followers if part is None or pane.isAncestorOf(part)]
        return [*self._form.invalid_fields(), *filter(None, (pane.invalid_field() for pane in panes))]

    def manual_page(self) -> str:
        """The manual's page for the tab in sight."""
        return next((pane.manual_page() for pane in self._followers[::-1] if pane.isVisible()), "guide.md")

    def _connect_fit(self, pane: Any) -> None:
        pane.fitted.connect(self._history.keep_fit)
        pane.example_requested.connect(partial(self.preset_requested.emit, "fit"))
        pane.study_made.connect(partial(self._with_studies, self.studies.add_and_run))

    def _with_studies(self, act: Callable[..., object], *arguments: object) -> None:
        self.show_pane(self.studies)
        act(*arguments)

    def _show_results(self) -> None:
        controller = self._controller
        self.linked.set_layers(controller.layers())
        self.symbols.set_results(controller.results())

    def _choose_x_axis(self) -> None:
        if (key := self.x_axis.value) == "any":
            self.x_axis.present(self.linked.x_key)
            self.show_pane(self.column_plot)
        elif key != self.linked.x_key:
            self.linked.set_x_key(key)

    def _follow_tab(self) -> None:
        self.reveal(self.tabs.currentWidget())
        self.x_axis.setVisible(self.tabs.currentWidget() in (self.frames, self.optimisers))
