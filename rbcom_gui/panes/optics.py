"""The tab that shows the cavity, its stability, and its loss against range."""

from functools import partial

from typing_extensions import override

from engine import Document, Scenario, face
from rbcom_gui.kit.jobs import describe_failure
from rbcom_gui.kit.latest_job import LatestJob
from rbcom_gui.kit.layout import column
from rbcom_gui.kit.messages import MessageLabel
from rbcom_gui.kit.pane import Pane
from rbcom_gui.plots.chart_grid import ChartGrid
from rbcom_gui.plots.chart_view import ChartView


class OpticsPane(Pane):
    """It follows the form and not the link, so that it waits for no frames."""

    manual = "optics.md"

    def __init__(self) -> None:
        super().__init__()
        self._job = LatestJob(self, shown_in=self)
        self._asked: Scenario | None = None
        self.summary, self.caveat = MessageLabel(), MessageLabel(role="muted")
        self.views = {key: ChartView() for key in face.OPTICS_CHARTS}
        self._grid = ChartGrid(list(self.views.values()), 2)
        column(self.summary, (self._grid, 1), self.caveat, on=self, margins=(0, 2, 0, 0), spacing=4)
        self._show_nothing("Computing…")

    @override
    def show_document(self, document: Document) -> None:
        if (scenario := document.scenario) != self._asked:
            self._asked = scenario
            self._job.request(partial(face.view_optics, scenario), partial(self._show, scenario), self._fail)

    def _show(self, scenario: Scenario, optics: face.OpticsView) -> None:
        self.summary.setText(optics.summary)
        self.caveat.setText(optics.caveat)
        self._grid.show_only([self.views[chart.key] for chart in optics.charts if chart.curves], 2)
        for chart in optics.charts:
            self.views[chart.key].set_chart(chart, scenario)

    def _fail(self, error: Exception) -> None:
        self._asked = None
        self._show_nothing(describe_failure(error))

    def _show_nothing(self, reason: str) -> None:
        self.summary.setText(reason)
        for key, view in self.views.items():
            view.set_chart(face.OPTICS_CHARTS[key].emptied(""))
