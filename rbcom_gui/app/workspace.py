"""Everything to the right of the form: the headline and the tabs."""

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from engine.charts.frames import FRAME_CHARTS, X_AXES
from engine.charts.model import Chart
from engine.document import Document
from rbcom_gui.kit.jobs import JobThread
from rbcom_gui.kit.widgets import combo_box
from rbcom_gui.live.controller import LiveController
from rbcom_gui.panes.frame_table import FrameTablePane
from rbcom_gui.panes.headline import Headline
from rbcom_gui.panes.notes import NotesPane
from rbcom_gui.panes.optimisers import OptimisersPane
from rbcom_gui.panes.pins import PinsPane
from rbcom_gui.plots.chart_grid import ChartGrid
from rbcom_gui.plots.chart_view import ChartView
from rbcom_gui.plots.linked_views import LinkedViews
from rbcom_gui.studies.pane import StudiesPane
from rbcom_gui.symbols.pane import SymbolsPane

TAB_TITLES = ("Frames", "Optimisers", "Gain and path", "Studies", "Symbols", "Table", "Pins", "Notes")


class Workspace(QWidget):
    def __init__(self, controller: LiveController, settings: QSettings) -> None:
        super().__init__()
        self._controller = controller
        # These outlive edits, which supersede whatever the link's thread is doing.
        self.study_jobs, self.symbol_jobs = JobThread(self), JobThread(self)
        self.headline = Headline(controller)
        self.linked = LinkedViews(self)
        self.frame_views = {key: self.linked.add_view(key) for key in FRAME_CHARTS}
        self.frames = ChartGrid(list(self.frame_views.values()), 3)
        self.optimisers = OptimisersPane(controller, self.linked)
        self.side = ChartGrid([ChartView() for _ in range(4)], 2)
        self.studies = StudiesPane(self.study_jobs, settings)
        self.symbols = SymbolsPane(self.symbol_jobs)
        self.table = FrameTablePane(controller)
        self.pins = PinsPane(controller)
        self.notes = NotesPane()

        self.tabs = QTabWidget()
        pages = (self.frames, self.optimisers, self.side, self.studies, self.symbols, self.table, self.pins)
        for page, title in zip((*pages, self.notes), TAB_TITLES, strict=True):
            self.tabs.addTab(page, title)
        self.x_axis = combo_box()
        self.x_axis.setAccessibleName("Horizontal axis of the frame plots")
        for key, text in zip(X_AXES, ("Against frame", "Against time"), strict=True):
            self.x_axis.addItem(text, key)
        self.tabs.setCornerWidget(self.x_axis)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 8, 2)
        layout.setSpacing(4)
        layout.addWidget(self.headline)
        layout.addWidget(self.tabs, 1)

        self.x_axis.currentIndexChanged.connect(lambda: self.linked.set_x_key(self.x_axis.currentData()))
        self.tabs.currentChanged.connect(self._show_axis_choice)
        controller.results_changed.connect(self._show_results)

    def show_document(self, document: Document) -> None:
        self.studies.set_scenario(document.scenario)
        self.studies.set_studies(document.studies)
        self.notes.show_notes(document.notes)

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
        return [*own, *self.studies.charts(), *self.symbols.charts()]

    def _show_results(self) -> None:
        controller = self._controller
        self.linked.set_layers(controller.layers())
        self.symbols.set_results(controller.results())
        if controller.live is not None:
            for view, chart in zip(self.side.views, controller.live.side_charts, strict=True):
                view.set_chart(chart)

    def _show_axis_choice(self) -> None:
        self.x_axis.setVisible(self.tabs.currentWidget() in (self.frames, self.optimisers))
