"""The gain line and the motion of the form's link."""

from functools import partial

from engine.charts.cavity import gain_chart
from engine.charts.geometry import geometry_charts
from engine.charts.model import Chart
from engine.link.link import Link
from engine.monitor import Monitor
from rbcom_gui.kit.jobs import JobThread, describe_failure
from rbcom_gui.live.controller import LiveController
from rbcom_gui.live.work import give_way
from rbcom_gui.plots.chart_grid import ChartGrid
from rbcom_gui.plots.chart_view import ChartView


class GainAndPathPane(ChartGrid):
    def __init__(self, controller: LiveController) -> None:
        super().__init__([ChartView() for _ in range(4)], 2)
        self._controller = controller
        self._jobs = JobThread(self)
        self._link: Link | None = None
        controller.results_changed.connect(self._request)

    def _request(self) -> None:
        """In sight, one job at a time, so that a drag is drawn. Out of sight, only the last one matters."""
        live, visible = self._controller.live, self.isVisible()
        if live is not None and live.result.link is not self._link and not (visible and self._jobs.busy):
            self._link = live.result.link
            self._jobs.submit(partial(_charts_of, self._link, visible), self._show, describe_failure)

    def _show(self, charts: list[Chart]) -> None:
        for view, chart in zip(self.views, charts, strict=True):
            view.set_chart(chart)
        self._request()


def _charts_of(link: Link, urgent: bool, monitor: Monitor) -> list[Chart]:
    if not urgent:
        give_way(link, monitor)
    return [gain_chart(link), *geometry_charts(link)]
