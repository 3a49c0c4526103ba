"""The frame plots: one x axis for all, with detail and cursor values fetched off the GUI thread."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal

from engine import face
from rbcom_gui.kit.latest_job import LatestJob
from rbcom_gui.plots.chart_view import ChartView
from rbcom_gui.plots.scales import Extent, from_view


class LinkedViews(QObject):
    drawn = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        # Apart from the link's thread, so that zooming works during a solve.
        self._tracing, self._reading = LatestJob(self), LatestJob(self)
        self.x_key = "frame"
        self._views: list[tuple[str, ChartView]] = []
        self._layers: Sequence[face.Layer] = ()
        self._zoom: Extent | None = None
        self._past_end = self._failed = False
        self._log = False
        self._bins = 500  # until a view is in sight
        self._cursor: float | None = None

    @property
    def busy(self) -> bool:
        return self._tracing.busy or self._reading.busy

    @property
    def _limits(self) -> Extent | None:
        return None if self._past_end else self._zoom

    def add_view(self, key: str) -> ChartView:
        """A new view of the frame chart `key`."""
        view = ChartView(linked=True)
        view.set_chart(next(chart for chart in face.frame_charts([]) if chart.key == key))
        view.x_view_changed.connect(partial(self._follow, view))
        view.cursor_moved.connect(self._move_cursor)
        view.room_changed.connect(partial(self._follow_width, view))
        self._tracing.follow(view)
        self._views.append((key, view))
        return view

    def set_layers(self, layers: Sequence[face.Layer]) -> None:
        if layers == self._layers and not self._failed:
            return
        self._layers = layers
        # A zoom past the end of the link waits: typing "300" passes through 3, where there may be no beam.
        ends = (layer.end(self.x_key) for layer in layers if not layer.stale)
        self._past_end = self._zoom is not None and self._zoom[0] >= max(ends, default=0)
        self._request_charts()

    def set_x_key(self, x_key: str) -> None:
        self.x_key, self._zoom = x_key, None
        self._request_charts()

    def _follow(self, leader: ChartView) -> None:
        self._past_end = False
        self._zoom, self._log = leader.state.limits[0], bool(leader.state.log[0])
        self._request_charts()

    def _follow_width(self, view: ChartView) -> None:
        if view.isVisible() and view.bins != self._bins:
            self._bins = view.bins
            self._request_charts()

    def _request_charts(self) -> None:
        self._failed = False
        work = partial(face.frame_charts, self._layers, self.x_key, self._limits, self._log, bins=self._bins)
        self._tracing.request(work, self._draw, self._fail)

    def _draw(self, charts: list[face.Chart]) -> None:
        by_key = {chart.key: chart for chart in charts}
        for key, view in self._views:
            view.state.limits[0], view.state.log[0] = self._limits, self._log
            view.set_chart(by_key[key])
        if self._cursor is not None:
            self._move_cursor(self._cursor)
        self.drawn.emit()

    def _fail(self, error: Exception) -> None:
        self._failed = True
        self._move_cursor(None)
        for _, view in self._views:
            view.show_failure(error)

    def _move_cursor(self, x: float | None) -> None:
        self._cursor = x
        if x is None or self._failed:
            self._reading.forget()
            self._show_readouts(None, {})
            return
        view = self._views[0][1].current_chart().x.limits
        read = partial(face.frame_readouts, self._layers, self.x_key, from_view(x, self._log), view)
        self._reading.request(lambda _: read(), partial(self._show_readouts, x))

    def _show_readouts(self, x: float | None, readouts: dict[str, face.Reading]) -> None:
        for key, view in self._views:
            if view.isVisible() or x is None:
                view.show_readout(x, readouts.get(key, ()))
