"""The plots of every frame of the form's link."""

from engine import face
from rbcom_gui.kit.pane import Pane
from rbcom_gui.plots.chart_grid import ChartGrid
from rbcom_gui.plots.linked_views import LinkedViews


class FramesPane(Pane):
    def __init__(self) -> None:
        super().__init__()
        self.linked = LinkedViews(self)
        self.views = {chart.key: self.linked.add_view(chart.key) for chart in face.frame_charts([])}
        self.grid = ChartGrid(list(self.views.values()), 3)
        self.fill_with(self.grid)
