"""What one image shows, and its bytes as PNG, SVG or PDF, on white.

The painter's process imports this, so it imports none of the physics.
"""

import io
import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from PIL import Image

from engine import __version__
from engine.charts.model import Chart
from engine.errors import LimitError
from engine.figures.plot import JOURNAL_SIZES, Drawn, Plot
from engine.files.documents.png import MAX_PIXELS, chunks_carrying
from engine.files.images import typesetting
from engine.files.images.typesetting import ImageOptions, glyph_warnings, needs_type_3, paper_style, text_of
from engine.monitor import Monitor

if TYPE_CHECKING:
    from engine.figures.figure import Figure

IMAGE_FORMATS = ("png", "svg", "pdf")

# With no date, the same figure gives the same file.
_METADATA = {"pdf": {"Creator": f"RBCom {__version__}", "CreationDate": None}, "svg": {"Date": None}}


@dataclass(frozen=True, eq=False)
class Sheet:
    """What one image shows. The size in `options` is that of the whole."""

    plots: Sequence[Plot]
    columns: int
    options: ImageOptions
    wide_first: bool = False  # the first plot takes two places

    @classmethod
    def of_charts(cls, charts: Sequence[Chart], options: ImageOptions) -> "Sheet":
        """A grid in which each chart has the size in `options`. A map at its head takes up a spare place."""
        columns = max(math.ceil(math.sqrt(len(charts))), 1)
        rows = math.ceil(len(charts) / columns)
        whole = replace(options, width_mm=columns * options.width_mm, height_mm=rows * options.height_mm)
        spare = len(charts) < rows * columns
        wide_first = spare and charts[0].heat_map is not None and not charts[0].equal_aspect
        return cls([Plot(chart) for chart in charts], columns, whole, wide_first)

    @classmethod
    def of_chart(cls, chart: Chart) -> "Sheet":
        """At a size that suits it."""
        wide = ImageOptions(*JOURNAL_SIZES["Two columns"], font_size=8)
        return cls.of_charts([chart], ImageOptions() if chart.picture is None else wide)

    @classmethod
    def of_figure(cls, figure: "Figure", plots: Sequence[Plot]) -> "Sheet":
        options = ImageOptions(**{each.name: getattr(figure, each.name) for each in fields(ImageOptions)})
        return cls(plots, figure.shape[1], options)

    @property
    def unfinished(self) -> bool:
        """Whether a result that it should show is still to be computed, or was cut short."""
        return any(plot.computable for plot in self.plots)

    @property
    def problem(self) -> str:
        """Why it cannot be drawn; empty if it can."""
        pixels = self.options.width_mm * self.options.height_mm * (self.options.dpi / 25.4) ** 2
        excess = f"The image would have over {MAX_PIXELS // 10**6} million pixels. Lower its dpi or size."
        return excess if pixels > MAX_PIXELS else ""

    @property
    def needs_type_3(self) -> bool:
        return needs_type_3(text_of([plot.chart for plot in self.plots]))

    def font_warnings(self, pdf: str) -> list[str]:
        """What to say of the file that is called `pdf`."""
        return [f"{pdf} {typesetting.TYPE_3_WARNING}"] * self.needs_type_3


def png_bytes(
    sheet: Sheet, carried: bytes | None = None, monitor: Monitor | None = None
) -> tuple[bytes, Drawn]:
    (image,), drawn = images_of(sheet, ["png"], carried, monitor or Monitor())
    return image, drawn


def images_of(
    sheet: Sheet, kinds: Sequence[str], carried: bytes | None, monitor: Monitor
) -> tuple[list[bytes], Drawn]:
    """Lays the sheet out once, for any number of formats. The layout depends on neither format nor dpi."""
    from engine.files.images.layout import draw_plots, new_sheet

    options = sheet.options
    if sheet.problem:
        raise LimitError(sheet.problem)

    def image(kind: str) -> bytes:
        monitor.check()
        file = io.BytesIO()
        if kind == "png":  # plots are runs of one colour, which Z_RLE packs as well in half the time
            chunks, dpi = None if carried is None else chunks_carrying(carried), options.dpi
            _pixels(page, dpi).save(file, kind, dpi=(dpi, dpi), pnginfo=chunks, compress_type=zlib.Z_RLE)
        else:
            page.savefig(file, format=kind, dpi=options.dpi, metadata=_METADATA[kind])
        return file.getvalue()

    with paper_style(options, sheet.needs_type_3):
        page = new_sheet(*(size := options.points))
        drawn = draw_plots(page, sheet.plots, sheet.columns, (0, 0, *size), options, sheet.wide_first)
        drawn = drawn._replace(warnings=drawn.warnings + glyph_warnings(page))
        return [image(kind) for kind in kinds], drawn


def _pixels(page: Any, dpi: int) -> Image.Image:
    """With no channel for transparency, which would only take time to pack."""
    page.set_dpi(dpi)
    page.canvas.draw()
    return Image.frombytes("RGB", page.canvas.get_width_height(), page.canvas.buffer_rgba(), "raw", "RGBX")
