"""The gain line and the motion of the form's link."""

from functools import partial

from typing_extensions import override

from engine.charts.cavity import gain_chart
from engine.charts.geometry import geometry_charts
from engine.charts.model import Chart
from engine.link.link import Link
from engine.monitor import Monitor
from rbcom_gui.kit.jobs import describe_failure
from rbcom_gui.kit.latest_job import LatestJob
from rbcom_gui.kit.pane import Pane
from rbcom_gui.live.controller import LiveController
from rbcom_gui.plots.chart_grid import ChartGrid
from rbcom_gui.plots.chart_view import ChartView
from rbcom_gui.plots.emptied import emptied


class GainAndPathPane(Pane):
    def __init__(self, controller: LiveController) -> None:
        super().__init__()
        self._controller = controller
        self._job = LatestJob(self)
        self._job.follow(self)
        self._link: Link | None = None
        self.views = [ChartView() for _ in range(4)]
        self.fill_with(ChartGrid(self.views, 2))
        controller.results_changed.connect(self._request)

    @override
    def manual_page(self) -> str:
        return "model.md"

    @override
    def charts(self) -> list[Chart]:
        return [view.current_chart() for view in self.views if view.has_data and not self._job.pending]

    def _request(self) -> None:
        live = self._controller.live
        if live is not None and live.result.link is not self._link:
            self._link = live.result.link
            self._job.request(partial(_charts_of, self._link), self._show, self._fail)

    def _show(self, charts: list[Chart]) -> None:
        for view, chart in zip(self.views, charts, strict=True):
            view.set_chart(chart)

    def _fail(self, error: Exception) -> None:
        reason = describe_failure(error)
        self._show([emptied(view.current_chart(), reason) for view in self.views])


def _charts_of(link: Link, _monitor: Monitor) -> list[Chart]:
    return [gain_chart(link), *geometry_charts(link)]
