"""The plots of every frame of the form's link."""

from typing_extensions import override

from engine.charts.frames import FRAME_CHARTS
from rbcom_gui.kit.jobs import JobThread
from rbcom_gui.kit.pane import Pane
from rbcom_gui.plots.chart_grid import ChartGrid
from rbcom_gui.plots.linked_views import LinkedViews


class FramesPane(Pane):
    def __init__(self, linked: LinkedViews) -> None:
        super().__init__()
        self._linked = linked
        self.views = {key: linked.add_view(key) for key in FRAME_CHARTS}
        self.grid = ChartGrid(list(self.views.values()), 3)
        self.fill_with(self.grid)

    @override
    def jobs(self) -> list[JobThread]:
        return self._linked.findChildren(JobThread)

    @override
    def fit_plots(self) -> None:
        self._linked.fit()
