"""Plots in a grid, with their frames of one size and in line.

Matplotlib's constrained layout fills one area of a page, and only after the ticks are chosen. A report has
several areas on a page, and the ticks depend on the room that is left for the frame.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure as MplFigure
from matplotlib.transforms import Bbox

from engine.base.arrays import Array
from engine.figures.plot import Drawn, Plot
from engine.files.images.drawing import Entries
from engine.files.images.legends import legend_in_rows, shared_entries
from engine.files.images.panels import PanelArtist
from engine.files.images.typesetting import ImageOptions

CRAMPED_WARNING = "Its text leaves no room for the plots. Make it larger, or its font smaller."

_EDGE = 1.5  # points, left clear about the whole
_LEAST_FRAME = 14.0  # points
_PASSES = 4
_MOST_SHARED_PIXELS = 4_000_000
_shared_renderer = lru_cache(2)(RendererAgg)  # one to lay out with, and one to draw


class _Canvas(FigureCanvasAgg):
    def get_renderer(self) -> RendererAgg:
        """Sheets of one size share their pixels and the measures of their text, unless they are large."""
        width, height = self.get_width_height(physical=True)
        small = width * height < _MOST_SHARED_PIXELS
        return _shared_renderer(width, height, self.figure.dpi) if small else super().get_renderer()


def new_sheet(width: float, height: float) -> MplFigure:
    """In points."""
    sheet = MplFigure((width / 72, height / 72), dpi=144, facecolor="white")
    _Canvas(sheet)  # which measures the text
    return sheet


def draw_plots(
    sheet: MplFigure,
    plots: Sequence[Plot],
    columns: int,
    area: Sequence[float],
    options: ImageOptions,
    wide_first: bool = False,
) -> Drawn:
    """`area` is left, bottom, width and height, in points. A `wide_first` plot takes two places.

    Needs `paper_style`.
    """
    artists = [PanelArtist(sheet, plot, options, options.legend == "panels") for plot in plots]
    if options.legend != "panels":
        names = (plot.letter.strip("()") or f"panel {n}" for n, plot in enumerate(plots, 1))
        entries = shared_entries({name: artist.entries for name, artist in zip(names, artists, strict=True)})
        area = _add_shared_legend(sheet, entries, area, options) if entries else area
    spans = [(n + wide_first if n else 0, n + wide_first) for n in range(len(plots))]  # first and last place
    rows, size = math.ceil((len(plots) + wide_first) / columns), options.font_size
    margins = np.zeros((rows * columns, 4))
    margins[: len(plots) + wide_first] = 4 * size, 0.5 * size, 3 * size, 1.5 * size
    for _ in range(_PASSES):
        before, margins = margins, np.zeros_like(margins)
        for artist, (first, last), boxes in zip(
            artists, spans, _spanned(before, spans, columns, area, size), strict=True
        ):
            left, right, bottom, top = artist.fit(*boxes)
            margins[first, [0, 2, 3]], margins[last, 1] = (left, bottom, top), right
        if np.abs(margins - before).max() < 1:
            break
    places = _spanned(margins, spans, columns, area, size)
    for artist, boxes in zip(artists, places, strict=True):
        artist.place(*boxes)
    warnings = [
        f"{_name_of(plot, number)}: {sentence}" if len(plots) > 1 else sentence
        for number, (plot, artist) in enumerate(zip(plots, artists, strict=True), 1)
        for sentence in artist.finish()
    ]
    cramped = min(places[-1][0].size) < max(_LEAST_FRAME + 1, 2 * size)
    return Drawn([artist.limits() for artist in artists], warnings + [CRAMPED_WARNING] * bool(cramped))


def _name_of(plot: Plot, number: int) -> str:
    return (
        f"“{plot.chart.title}”" if plot.chart.title and not plot.letter else f"Panel {plot.letter or number}"
    )


def _add_shared_legend(
    sheet: MplFigure, entries: Entries, area: Sequence[float], options: ImageOptions
) -> Sequence[float]:
    """Returns the area that is left for the plots."""
    left, bottom, width, height = area
    legend = legend_in_rows(sheet, entries, 0.92 * options.font_size, width - 2 * _EDGE)
    tall = legend.get_window_extent().height * 72 / sheet.dpi
    taken, above = tall + _EDGE + 0.3 * options.font_size, options.legend == "above"
    top = bottom + (height - _EDGE if above else tall + _EDGE)
    legend.set_bbox_to_anchor(((left + width / 2) / 72, top / 72), sheet.dpi_scale_trans)
    return left, bottom if above else bottom + taken, width, height - taken


def _spanned(
    margins: Array, spans: Sequence[tuple[int, int]], columns: int, area: Sequence[float], size: float
) -> list[tuple[Bbox, Bbox]]:
    """The frame and the cell of each span of places in the grid, which runs row by row from the top."""
    grid = margins.reshape(-1, columns, 4)
    across = _share(area[0], area[2], grid[:, :, 0].max(axis=0), grid[:, :, 1].max(axis=0), 1.2 * size)
    up = _share(area[1], area[3], grid[::-1, :, 2].max(axis=1), grid[::-1, :, 3].max(axis=1), size)
    return [
        (Bbox.from_extents(x[1], y[1], end[2], y[2]), Bbox.from_extents(x[0], y[0], end[3], y[3]))
        for first, last in spans
        for x, end, y in [(across[first % columns], across[last % columns], up[-1 - first // columns])]
    ]


def _share(start: float, length: float, before: Array, after: Array, gap: float) -> list[Array]:
    """Along one direction: the start of each cell, the two ends of its frame, and the cell's end."""
    spare = length - 2 * _EDGE - gap * (len(before) - 1) - before.sum() - after.sum()
    frame, stretches = max(spare / len(before), _LEAST_FRAME), []
    start += _EDGE
    for lead, tail in zip(before, after, strict=True):
        stretches.append(start + np.cumsum([0, lead, frame, tail]))
        start = stretches[-1][-1] + gap
    return stretches
