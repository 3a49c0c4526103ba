"""Where a legend goes: in the plot where it covers nothing, else below it."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox

from engine.files.images.drawing import Entries
from engine.files.images.typesetting import text_width, wrapped

_PLACES: tuple[Any, ...] = (
    "upper right",
    "upper left",
    "lower left",
    "lower right",
    "center right",
    "center left",
    "lower center",
)
_HANDLE = 4.0  # font sizes, with the space about it


def legend_inside(axes: Axes, entries: Entries, size: float, place: str, room: float) -> Legend:
    return _legend(axes, entries, _names(entries, room, size), loc=place)


def legend_in_a_gap(axes: Axes, entries: Entries, size: float, room: float) -> Legend | None:
    """A legend that covers no data, or None if the plot has no such place."""
    legend = legend_inside(axes, entries, size, _PLACES[0], room)
    for place in _PLACES:
        legend.set_loc(place)
        box = legend.get_window_extent()
        if box.height < 0.7 * axes.bbox.height and box.width < axes.bbox.width and not _covers(axes, box):
            return legend
    legend.remove()
    return None


def legend_in_rows(axes: Axes, entries: Entries, size: float, room: float) -> Legend:
    """In as few rows as `room` points allow, for the caller to anchor by the middle of its top."""
    names = _names(entries, room, size)
    widths = [max(text_width(line, size) for line in name.split("\n")) + _HANDLE * size for name in names]
    for rows in range(1, len(names) + 1):
        columns = math.ceil(len(names) / rows)
        # Matplotlib fills the first columns with one more than the others.
        starts = [n * (len(names) // columns) + min(n, len(names) % columns) for n in range(columns + 1)]
        if sum(max(widths[starts[n] : starts[n + 1]]) for n in range(columns)) <= room:
            break
    return _legend(axes, entries, names, loc="upper center", ncols=columns, borderaxespad=0, frameon=False)


def _names(entries: Entries, room: float, size: float) -> list[str]:
    return ["\n".join(wrapped(name, max(room - _HANDLE * size, 4 * size), size)) for name, _ in entries]


def _legend(axes: Axes, entries: Entries, names: list[str], **how: Any) -> Legend:
    legend = axes.legend([handle for _, handle in entries], ["-"] * len(names), **how)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)  # afterwards, since Matplotlib may drop a label that starts with an underscore
    legend.set_in_layout(False)
    return legend


def _covers(axes: Axes, box: Bbox) -> bool:
    for line in axes.lines:
        path = line.get_transform().transform_path(line.get_path())
        joined = line.get_linestyle() != "None"
        if box.padded(3).count_contains(path.vertices) or (joined and path.intersects_bbox(box, False)):
            return True
    areas = [each for each in axes.collections if each.get_zorder() >= 1]  # not the shades behind the data
    return any(text.get_window_extent().overlaps(box) for text in axes.texts) or any(
        area.get_transform().transform_path(path).intersects_bbox(box)
        for area in areas
        for path in area.get_paths()
    )
