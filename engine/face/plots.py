"""A plot as the user sees it, on its way to a file or the clipboard."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from engine.charts.frames import Layer
from engine.charts.model import Chart
from engine.document import Document
from engine.face.tables import TableExport, Written
from engine.figures.labels import TypedLabel, label_text, relabelled, remembered
from engine.files.documents.sharing import without_positions
from engine.files.images.sheet import Sheet, png_bytes
from engine.files.images.typesetting import ImageOptions
from engine.files.images.writing import save_sheet
from engine.files.tables.charts import chart_table, table_remark
from engine.files.tables.writing import clipboard_text
from engine.monitor import Monitor

Resolution = Callable[[float, float], int]  # the dpi for a width and a height in mm


class Rendering(NamedTuple):
    """An image as its file will be."""

    png: bytes
    sheet: Sheet
    limits: list[dict[str, tuple[float, float]]]  # of each plot's axes
    warnings: list[str]
    bad_formulas: Mapping[str, str] = {}  # the problem of each text that has one


def render(sheet: Sheet, resolution: Resolution | None, monitor: Monitor) -> Rendering:
    options = sheet.options
    dpi = resolution(options.width_mm, options.height_mm) if resolution else options.dpi
    monitor.check()
    png, drawn = png_bytes(replace(sheet, options=replace(options, dpi=dpi)))
    return Rendering(png, sheet, *drawn)


@dataclass(frozen=True, eq=False)
class ShownPlot:
    chart: Chart
    layers: Sequence[Layer]  # behind a plot of frames
    document: Document  # has the labels of earlier exports
    carried: Document  # what a PNG holds
    options: Mapping[str, Any] = field(default_factory=dict)  # of its image; with none, those that suit it

    def texts(self) -> dict[tuple[str, str], str]:
        """Each that its image shows, by its part and the chart's own words."""
        chart = self.chart
        own = [("title", chart.title), *((part, axis.label) for part, axis in chart.axes.items())]
        own += [("curve", each.name) for each in chart.curves if each.visible and each.name and chart.axes]
        return {each: label_text(self.document.labels, chart, *each) for each in own}

    def styled(self, texts: Mapping[tuple[str, str], str], **options: Any) -> "ShownPlot":
        key = self.chart.key
        typed = [TypedLabel(plot=key, part=part, original=own, text=it) for (part, own), it in texts.items()]
        document = replace(self.document, labels=remembered(self.document.labels, typed))
        return replace(self, document=document, options=options)

    @property
    def sheet(self) -> Sheet:
        chart = relabelled(self.chart, self.document.labels)
        options = ImageOptions(**self.options)
        return Sheet.of_charts([chart], options) if self.options else Sheet.of_chart(chart)

    def rendered(self, resolution: Resolution | None, monitor: Monitor) -> Rendering:
        return render(self.sheet, resolution, monitor)

    def save(self, path: Path, positions: bool, monitor: Monitor) -> Written:
        carried = self.carried if positions else without_positions(self.carried)
        return path, save_sheet([path], self.sheet, carried, monitor)

    def table(self) -> TableExport:
        data = self.chart, self.layers
        return TableExport.of(self.chart.key, partial(chart_table, *data), table_remark(*data))

    def data_text(self, decimal_comma: bool, monitor: Monitor) -> str:
        return clipboard_text(*chart_table(self.chart, self.layers), decimal_comma, monitor)
